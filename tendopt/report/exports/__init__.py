"""A study as one file to hand on: a workbook, or a map layer."""

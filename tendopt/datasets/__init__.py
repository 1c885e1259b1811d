"""Data that ships with the package: the line-hauls, synthetic markets and the starter files."""

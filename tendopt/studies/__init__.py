"""Scenario files, and the studies that they describe."""

"""Builds the built-in rail network from its sources: `python -m scripts.rail_network`."""

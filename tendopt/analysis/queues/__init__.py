"""Waits at crowded stations, and the plans that allow for them."""

"""The rules that make a sited plan one that can be run: hills, a reserve, whole chargers, real stops.

docs/operations.md states them. Nothing here is the search's, which has its own arithmetic for them.
"""

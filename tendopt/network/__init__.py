"""Stations, links, and the route that each market takes."""

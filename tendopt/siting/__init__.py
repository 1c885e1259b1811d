"""Choosing charger sites, stops and tenders together."""

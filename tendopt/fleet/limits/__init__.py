"""Shared limits: what they count, for which markets, and the rows that they become."""

"""Sizing when the parameters are uncertain."""

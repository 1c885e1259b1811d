"""The search for a roll-out with a proven gap. It knows only arrays."""

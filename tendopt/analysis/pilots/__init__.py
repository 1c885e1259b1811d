"""Which pilot? Corridors as projects that stand alone."""

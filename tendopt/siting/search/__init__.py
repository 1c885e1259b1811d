"""The search for sites, on arrays alone. `run.py` lists its phases."""

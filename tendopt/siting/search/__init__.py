"""The search for sites, on arrays alone. `run.py` lists its phases.

Docstrings give an array's shape in markets, options (of all markets, in order), stations, rows (the
limits) and entries (the stations along each market's route, one route after another). A path is one
way to run a market: an option and its charging points. Costs are in dollars a year, and a price is in
dollars for its row's unit.

References
----------
Kuby and Lim (2005), "The flow-refueling location problem for alternative-fuel vehicles".
"""

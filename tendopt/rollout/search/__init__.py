"""The search for a roll-out with a proven gap. It knows only arrays.

Docstrings give an array's shape in assets (kinds of tender, sites, and a station's chargers or
berths), periods, and one period's rows (its limits). A `period` argument is a position, from 0. A
period's own costs and prices are in dollars a year, and those of the whole roll-out in present
dollars.
"""

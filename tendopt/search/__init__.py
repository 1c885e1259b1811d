"""The search for a plan with a proven gap. It knows arrays only, and nothing of trains.

The problem is a multiple-choice multidimensional knapsack: pick one option from each group, at
least cost, within shared limits. `run.search` calls the phases in order.

Docstrings give an array's shape in groups (the markets), options (of all groups, in order), rows (the
limits) and moves (changes of one group's option). Costs are in dollars a year, each row has its own
unit, and a price is in dollars for that unit.

References
----------
Kellerer, Pferschy and Pisinger (2004), "Knapsack Problems".
"""

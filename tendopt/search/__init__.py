"""The search for a plan with a proven gap. It knows arrays only, and nothing of trains.

The problem is a multiple-choice multidimensional knapsack: pick one option from each group, at
least cost, within shared limits. `run.search` calls the phases in order.
"""

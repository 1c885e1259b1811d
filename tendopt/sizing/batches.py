"""The cross-check's job for a worker. It imports the MIP itself, so that only the worker waits for Pyomo."""

import numpy as np

from tendopt.arrays import Floats
from tendopt.model.markets import Markets


def solve_batches(batches: list[Markets], solver: str) -> Floats:
    """Two rows: each market's number of tenders by the MIP, and the model's cost of that."""
    from tendopt.sizing import secants

    return np.hstack([secants.solve_each(markets, solver) for markets in batches])

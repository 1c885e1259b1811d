"""Fitting the sites' levels to their whole chargers, of which the load keeps some busy."""

import numpy as np

from tendopt.arrays import Floats, Ints
from tendopt.siting.search.paths import Paths
from tendopt.siting.search.pricing import Pricer
from tendopt.siting.search.problem import SitingProblem

MOST_PASSES = 6


def busy_chargers(problem: SitingProblem, paths: Paths) -> Floats:
    """By station, the chargers that the paths' energy keeps busy on average."""
    assert problem.timing is not None
    station = problem.routes.station[paths.entry]
    per_mile = problem.timing.busy_a_mile[paths.option[paths.path]]
    return np.bincount(station, per_mile * paths.miles, len(problem.candidate)).astype(np.float64)


def within_chargers(
    pricer: Pricer, levels: Ints, prices: Floats, chargers: Floats | None = None
) -> Ints:
    """The levels, lowered where the load leaves a site fewer free chargers, but never to none.

    Parameters
    ----------
    levels : (stations,)
        The free chargers that each site is to have.
    prices : (rows,)
        Each limit's price, in dollars a unit.
    chargers : (stations,)
        The most that each has; by default, those of a station that can get no more.
    """
    problem, capacity = pricer.problem, pricer.problem.capacity
    if chargers is None:
        chargers = problem.at_charger_rows(
            np.where(problem.is_room, capacity.usable, np.inf), np.inf
        )
    levels = np.minimum(levels, np.floor(chargers + 0.5)).astype(np.int64)
    for _ in range(MOST_PASSES if np.isfinite(chargers).any() else 0):
        pricer.solve(pricer.costs_on(levels, prices))
        free = np.floor(chargers - busy_chargers(problem, pricer.paths()) + 0.5)
        lowered = np.minimum(levels, np.maximum(free, 1)).astype(np.int64)
        if (lowered == levels).all():
            break
        levels = lowered
    return levels

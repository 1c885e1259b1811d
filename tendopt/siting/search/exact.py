"""Branch and bound on the path model, which closes the gap of a small problem."""

from dataclasses import replace

import numpy as np

from tendopt.arrays import Floats
from tendopt.search.incumbent import Incumbent, SearchResult
from tendopt.search.programs import search_program
from tendopt.siting.search.legs import Legs, list_legs, path_model
from tendopt.siting.search.problem import SitingProblem, Trips
from tendopt.solvers import highs


def solve_exactly(problem: SitingProblem, incumbent: Incumbent) -> None:
    legs, best = list_legs(problem), incumbent.best

    def callback(result: SearchResult) -> None:
        if result.solution is not None:
            trips = legs.trips_in(result.solution)
            incumbent.accept(trips, problem.cost_of(trips))
        incumbent.raise_bound(result.bound)
        if result.prices is not None:
            incumbent.set_prices(result.prices[: problem.row_count])

    start = None if best.solution is None else _as_columns(legs, best.solution)
    inner = Incumbent(incumbent.gap, incumbent.deadline, callback)
    inner.best = replace(best, solution=start, prices=None)
    search_program(path_model(legs), highs.solve, inner)


def _as_columns(legs: Legs, trips: Trips) -> Floats:
    problem, supply = legs.problem, legs.problem.supply
    is_open = problem.stations_of(trips)
    least = problem.sites.least_bought * problem.at_rows(is_open, 0)
    bought, excess = supply.cover(problem.used(trips), least=least)
    slacks = bought[np.isfinite(supply.unit_cost)], excess[np.isfinite(supply.penalty)]
    return np.concatenate([legs.columns_of(trips, is_open), *slacks])

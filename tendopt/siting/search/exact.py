"""Branch and bound on the path model, which closes the gap of a small problem."""

from dataclasses import replace

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.search.incumbent import Incumbent, SearchResult
from tendopt.search.programs import search_program
from tendopt.siting.search.legs import Legs, path_model
from tendopt.siting.search.paths import Paths
from tendopt.siting.search.problem import SitingProblem
from tendopt.siting.search.timed_legs import legs_of
from tendopt.solvers import highs


def solve_exactly(
    problem: SitingProblem, incumbent: Incumbent, is_useful: Bools | bool = True
) -> None:
    """Improve the incumbent, whose solution is `Paths`, until its gap is closed or time is up.

    Parameters
    ----------
    is_useful : (options,)
        False for an option that is in no plan better than the incumbent.
    """
    legs, best = legs_of(problem, is_useful), incumbent.best

    def callback(result: SearchResult) -> None:
        if result.solution is not None:
            paths = legs.paths_in(result.solution)
            incumbent.accept(paths, problem.cost_of(paths))
        incumbent.raise_bound(result.bound)
        if result.prices is not None:
            incumbent.set_prices(result.prices[: problem.row_count])

    start = None if best.solution is None else _as_columns(legs, best.solution)
    inner = Incumbent(incumbent.gap, incumbent.deadline, callback)
    inner.best = replace(best, solution=start, prices=None)
    search_program(path_model(legs), highs.solve, inner)


def _as_columns(legs: Legs, paths: Paths) -> Floats:
    problem, capacity = legs.problem, legs.problem.capacity
    is_open = problem.stations_of(paths)
    least = problem.sites.least_bought * problem.at_rows(is_open, 0)
    bought, excess = capacity.purchases(problem.used(paths), least=least)
    slacks = bought[np.isfinite(capacity.unit_cost)], excess[np.isfinite(capacity.penalty)]
    return np.concatenate([legs.columns_of(paths, is_open), *slacks])

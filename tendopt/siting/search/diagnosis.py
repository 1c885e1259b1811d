"""A sited fleet's job for a worker: the search, and the elastic relaxations that feed its diagnosis."""

import itertools
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.search.conflict import ELASTIC_GAP, Conflict, diagnose
from tendopt.search.incumbent import Incumbent, SearchResult
from tendopt.search.tuning import TUNING
from tendopt.siting.search import tuning
from tendopt.siting.search.compact import on_stations, passed_stations, rows_at, with_all_rows
from tendopt.siting.search.paths import Paths
from tendopt.siting.search.pricing import Pricer
from tendopt.siting.search.problem import SitingProblem
from tendopt.siting.search.run import stages

STAGES = 2  # of the search, for each elastic problem, and before the first is tried
ELASTIC = replace(tuning.BRIEF, swap_reach=tuning.TUNING.wide_swap_reach)


def search_or_diagnose(
    problem: SitingProblem,
    gap: float,
    deadline: float,
    report: Callable[[SearchResult | Conflict], None],
) -> None:
    """Search. While there is no plan, report how close the nearest one comes.

    Parameters
    ----------
    gap
        The relative gap at which to stop.
    deadline
        When to stop, in seconds as `time.time()` counts them.
    report
        Hears each better `SearchResult`, and each better `Conflict`.
    """
    stations = passed_stations(problem)
    rows = rows_at(problem, stations)
    problem = on_stations(problem, stations)

    def report_whole(found: SearchResult | Conflict) -> None:
        report(with_all_rows(found, rows))

    incumbent, hard = Incumbent(gap, deadline, report_whole), np.isinf(problem.capacity.top_price)
    for number in stages(problem, incumbent):
        if number + 1 == STAGES and incumbent.best.solution is None:
            nearest = _least_excess(problem, hard, deadline)
            if nearest.solution is not None:
                _offer_with_costs(problem, incumbent, nearest.solution)
                report_whole(_conflict(problem, nearest))
    if incumbent.best.infeasible:
        _diagnose(problem, min(deadline, time.time() + 2 * TUNING.diagnosis_seconds), report_whole)


def _offer_with_costs(problem: SitingProblem, incumbent: Incumbent, paths: Paths) -> None:
    """These paths were chosen with no regard for cost, so the cheapest on their sites are tried too."""
    cheapest = Pricer(problem).on_sites(problem.stations_of(paths), np.zeros(problem.row_count))
    for one in (paths, cheapest or paths):
        incumbent.accept(one, problem.cost_of(one))


def _diagnose(problem: SitingProblem, deadline: float, report: Callable[[Conflict], None]) -> None:
    hard = np.isinf(problem.capacity.top_price)
    nearest = _least_excess(problem, hard, deadline)
    conflict = _conflict(problem, nearest)
    if hard.sum() <= TUNING.most_tried_alone and nearest.prices is not None:
        conflict = conflict.involving(hard & (nearest.prices > 0))

    def ease(rows: Bools) -> Conflict:
        return _conflict(problem, _least_excess(problem, rows, deadline))

    # A sole limit has been eased alone already.
    diagnose(conflict, hard & (hard.sum() > 1), ease, report)


def _least_excess(problem: SitingProblem, eased: Bools, deadline: float) -> SearchResult:
    """The elastic relaxation: with no costs, these hard limits may be passed, as little as possible."""
    capacity = problem.capacity
    if np.flatnonzero(eased).tolist() == [problem.sites.count_row]:
        # The search for the fewest sites is then the same at any cap, so its number can be typed back.
        capacity = replace(capacity, amount=np.where(eased, 0.0, capacity.amount))
    size = np.abs(capacity.amount)
    size = np.where(size > 0, size, 1.0)
    is_hard = np.isinf(capacity.top_price)
    penalty = np.where(is_hard, np.where(eased, 1 / size, np.inf), 0)
    free = replace(capacity, penalty=penalty, unit_cost=np.full(len(size), np.inf))
    elastic = replace(problem, capacity=free).without_costs()
    incumbent = Incumbent(ELASTIC_GAP, deadline)
    for _ in itertools.islice(stages(elastic, incumbent, ELASTIC), STAGES):
        pass
    return incumbent.best


def _conflict(problem: SitingProblem, nearest: SearchResult) -> Conflict:
    def excess_of(paths: Paths) -> Floats:
        return (
            np.isinf(problem.capacity.top_price)
            * problem.capacity.purchases(problem.used(paths))[1]
        )

    return Conflict.of_elastic(nearest, problem.row_count, excess_of)

"""Loading the compiled code before the clock runs, by trying it on a problem of one link."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from tendopt.search.capacity import Capacity
from tendopt.siting.search import site_moves, subproblem
from tendopt.siting.search.annealing import Annealing, Neighbourhood, SiteValues
from tendopt.siting.search.packing import Packing
from tendopt.siting.search.pricing import Pricer
from tendopt.siting.search.problem import (
    FleetTerms,
    RouteArrays,
    Sites,
    SitingProblem,
    StationTerms,
    Timing,
)
from tendopt.siting.search.tuning import TUNING

_reported = 0  # the compilations that `load` has told of


def load(has_rooms: bool, is_timed: bool = False) -> bool:
    """Load the compiled code: if `has_rooms` that for packing too, or if `is_timed` that for operations.

    Returns
    -------
    bool
        Whether anything has been compiled since the last call, and not read from numba's cache.
    """
    global _reported
    _try_once(has_rooms, is_timed)
    before, _reported = _reported, _compilations()
    return _reported > before


def flat() -> None:
    """What every search without operations needs. A worker loads it while the files are read."""
    _try_once(False, False)


def timed() -> None:
    """The same with operations."""
    _try_once(False, True)


def _compilations() -> int:
    functions = (
        subproblem.solve_markets,
        subproblem.list_points,
        subproblem.place_in_turn,
        site_moves.try_moves,
    )
    # With NUMBA_DISABLE_JIT they are plain functions.
    return sum(len(one.stats.cache_misses) for one in functions if hasattr(one, "stats"))


@cache
def _try_once(has_rooms: bool, is_timed: bool) -> None:
    one, no_rows, no_terms = np.ones((1, 1)), np.zeros(0), np.zeros((0, 2))
    ends = np.array([0, 1])
    problem = SitingProblem(
        RouteArrays(
            2 * ends, ends, ends * 1.0, ends, np.array([1.0]), np.array([0]), np.array([False])
        ),
        FleetTerms(np.array([0]), one, one, 0 * one),
        StationTerms(no_terms.astype(np.int64), no_terms, one[:0], one[:0]),
        Sites(np.ones(2), -1, no_rows.astype(np.int64), no_rows, np.zeros(2, dtype=bool)),
        Capacity(no_rows, no_rows, no_rows),
    )
    if is_timed:
        by_station = dict.fromkeys(("height", "dwell"), np.zeros(2))
        names = "climb", "capacity", "wanted", "refill_hours", "most_hours", "busy_a_mile"
        arrays: dict[str, Any] = by_station | dict.fromkeys(names, one[0])
        timing = Timing(
            **arrays,
            charger_row=np.full(2, -1),
            connect_hours=0.0,
            spare_cost=0.0,
            swaps=np.array([False]),
            usual=ends[:1],
            level_count=ends[1:],
            first_link=2 * ends,
        )
        problem = replace(
            problem,
            fleet_terms=replace(problem.fleet_terms, per_hour=one),
            station_terms=replace(problem.station_terms, per_hour=one[:0]),
            timing=timing,
        )
    Pricer(problem).on_sites(problem.candidate, no_rows)
    near = Neighbourhood(problem, TUNING)
    every = problem.candidate
    Annealing(near, SiteValues(problem, no_rows), every, every, (0,)).run(0, lambda: True)
    if has_rooms:
        Packing(near).pack(problem.candidate, no_rows)

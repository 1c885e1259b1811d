"""Trying changes to the open sites, in compiled code. Only the markets that pass them are solved.

References
----------
Kuehn and Hamburger (1963), "A heuristic program for locating warehouses".
"""

from typing import NamedTuple

import numpy as np

from tendopt.arrays import Floats, Ints
from tendopt.siting.search.compiling import compiled, inlined
from tendopt.siting.search.problem import RouteArrays
from tendopt.siting.search.subproblem import (
    ReducedCosts,
    Scratch,
    SubproblemSolutions,
    solve_market,
)

NONE = -1  # in place of a station, in a move that only opens or only closes


class Passing(NamedTuple):
    """The markets that pass station s are market[start[s]:start[s + 1]], in the order of `rank`.

    Attributes
    ----------
    rank
        Each market's place by size, the largest first.
    ideal
        Each market's reduced cost with every site open.
    solved
        Room for the list of the markets that a move has solved.
    """

    start: Ints
    market: Ints
    rank: Ints
    ideal: Floats
    solved: Ints


class Moves(NamedTuple):
    """Move i closes `closing[i]` and opens `opening[i]`, if it adds under `allowed[i]` dollars.

    Attributes
    ----------
    site_cost : (stations,)
        What each costs while it is open, in dollars.
    count_cost : (stations + 2,)
        What each number of open sites costs beyond that.
    expected_gain
        As in `Tuning`.
    """

    closing: Ints
    opening: Ints
    allowed: Floats
    site_cost: Floats
    count_cost: Floats
    expected_gain: float


@compiled
def try_moves(
    routes: RouteArrays,
    costs: ReducedCosts,
    solutions: SubproblemSolutions,
    work: Scratch,
    passing: Passing,
    moves: Moves,
) -> int:
    """Try the moves in order, and return how many were made.

    Parameters
    ----------
    costs
        A site is open if its fixed charge is 0, and closed if that is infinite. Each move that is
        made changes them in place.
    solutions
        Each market's solution on the open sites. They are kept up to date.
    """
    fixed_charge, count, made = costs.fixed_charge, 0, 0
    for station in range(len(fixed_charge)):
        count += fixed_charge[station] == 0
    for i in range(len(moves.closing)):
        closing, opening = moves.closing[i], moves.opening[i]
        if (closing != NONE and fixed_charge[closing] > 0) or (
            opening != NONE and fixed_charge[opening] == 0
        ):
            continue
        allowed, new_count = moves.allowed[i], count
        if closing != NONE:
            fixed_charge[closing], allowed = np.inf, allowed + moves.site_cost[closing]
            new_count -= 1
        if opening != NONE:
            fixed_charge[opening], allowed = 0.0, allowed - moves.site_cost[opening]
            new_count += 1
        allowed -= moves.count_cost[new_count] - moves.count_cost[count]
        solved = _try(
            routes, costs, solutions, work, passing, closing, opening, allowed, moves.expected_gain
        )
        if solved >= 0:
            for k in range(solved):
                solve_market(routes, costs, solutions, work, passing.solved[k], np.bool_(True))
            count, made = new_count, made + 1
            continue
        if closing != NONE:
            fixed_charge[closing] = 0.0
        if opening != NONE:
            fixed_charge[opening] = np.inf
    return made


@inlined
def _try(
    routes: RouteArrays,
    costs: ReducedCosts,
    solutions: SubproblemSolutions,
    work: Scratch,
    passing: Passing,
    closing: int,
    opening: int,
    allowed: float,
    expected_gain: float,
) -> int:
    """The number of markets in `passing.solved`; -1 if their cost rises by more than is allowed."""
    market, rank = passing.market, passing.rank
    at_closed, closed_end, at_opened, opened_end = 0, 0, 0, 0
    if closing != NONE:
        at_closed, closed_end = passing.start[closing], passing.start[closing + 1]
    if opening != NONE:
        at_opened, opened_end = passing.start[opening], passing.start[opening + 1]
    to_gain = 0.0
    for i in range(at_opened, opened_end):
        to_gain += solutions.value[market[i]] - passing.ideal[market[i]]

    change, solved = 0.0, 0
    while at_closed < closed_end or at_opened < opened_end:  # both lists at once, largest first
        if change - expected_gain * to_gain >= allowed:
            return -1
        if at_opened == opened_end or (
            at_closed < closed_end and rank[market[at_closed]] < rank[market[at_opened]]
        ):
            m = market[at_closed]
            at_closed += 1
            may_change = _charges_at(routes, solutions, m, closing)
        else:
            m = market[at_opened]
            at_opened += 1
            to_gain -= solutions.value[m] - passing.ideal[m]
            may_change = solutions.value[m] > passing.ideal[m]
        if may_change and (solved == 0 or passing.solved[solved - 1] != m):
            passing.solved[solved] = m
            solved += 1
            change += (
                solve_market(routes, costs, solutions, work, m, np.bool_(False))
                - solutions.value[m]
            )
    return solved if change < allowed else -1


@inlined
def _charges_at(
    routes: RouteArrays, solutions: SubproblemSolutions, market: int, station: int
) -> bool:
    start = routes.start[market]
    for i in range(start, start + solutions.point_count[market]):
        if routes.station[solutions.points[i]] == station:
            return True
    return False

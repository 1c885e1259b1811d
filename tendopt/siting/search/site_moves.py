"""Trying changes to the open sites, in compiled code. Only the markets that pass them are solved.

References
----------
Kuehn and Hamburger (1963), "A heuristic program for locating warehouses".
"""

from typing import NamedTuple

import numpy as np

from tendopt.arrays import Floats, Ints
from tendopt.siting.search.compiling import compiled, inlined, pasted
from tendopt.siting.search.problem import RouteArrays
from tendopt.siting.search.reduced_costs import ReducedCosts, SubproblemSolutions
from tendopt.siting.search.subproblem import (
    Scratch,
    solve_any_market,
)
from tendopt.siting.search.timed_subproblem import Timed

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


class Rounding(NamedTuple):
    """With operations, what whole chargers cost beyond the prices at which the sites are judged.

    Attributes
    ----------
    busy : (stations,)
        The chargers that the markets' solutions keep busy. It is kept up to date.
    given, unit_cost, price : (stations,)
        The chargers that are there, the dollars for another, and the price of a busy one.
    fees : (stations, levels + 1)
        What each level's chargers are taken to cost.
    margin
        A move that fails by fewer dollars is made on trial, since rounding may make up for it.
    """

    busy: Floats
    given: Floats
    unit_cost: Floats
    price: Floats
    fees: Floats
    margin: float


class Moves(NamedTuple):
    """Move i closes `closing[i]` and opens `opening[i]`, if it adds under `allowed[i]` dollars.

    If the two are one station, it changes that site's level by `step[i]`. A site that is opened takes
    the level of the one that is closed, if there is one.

    Attributes
    ----------
    site_cost : (stations, levels + 1)
        What each costs at each level, in dollars; infinite at a level that it cannot have.
    usual_level : (stations,)
        The level at which a site is opened otherwise.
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
    step: Ints
    usual_level: Ints


@compiled
def try_moves(
    routes: RouteArrays,
    costs: ReducedCosts,
    solutions: SubproblemSolutions,
    work: Scratch | None,
    timed: Timed | None,
    passing: Passing,
    moves: Moves,
    rounding: Rounding | None,
) -> int:
    """Try the moves in order, and return how many were made.

    Parameters
    ----------
    costs
        Each move that is made changes their `free` and `fixed_charge` in place.
    solutions
        Each market's solution on the open sites. They are kept up to date.
    work, timed, rounding
        With operations the first is None, and without them the others are.
    """
    free, cost, count, made = costs.free, moves.site_cost, 0, 0
    for station in range(len(free)):
        count += free[station] > 0
    before = 0.0 if rounding is None else _rounding_cost(rounding, free)
    for i in range(len(moves.closing)):
        closing, opening = moves.closing[i], moves.opening[i]
        old = free[closing] if closing != NONE else 0
        if closing == opening:
            new = old + moves.step[i]
            if old == 0 or not 0 < new < cost.shape[1] or cost[opening, new] == np.inf:
                continue
        elif (closing != NONE and old == 0) or (opening != NONE and free[opening] > 0):
            continue
        else:
            new = old if old and cost[opening, old] < np.inf else moves.usual_level[opening]
        allowed, new_count = moves.allowed[i], count
        if closing != NONE:
            _set_level(costs, closing, 0)
            allowed, new_count = allowed + cost[closing, old], new_count - 1
        if opening != NONE:
            _set_level(costs, opening, new)
            allowed, new_count = allowed - cost[opening, new], new_count + 1
        allowed -= moves.count_cost[new_count] - moves.count_cost[count]
        # A change of level is judged by the markets that charge there, though it may draw others.
        drawing, at_stake = (NONE, np.inf) if closing == opening else (opening, 0.0)
        margin = 0.0 if rounding is None else rounding.margin
        limits = allowed + margin, moves.expected_gain, at_stake if new > old else 0.0
        solved = _try(routes, costs, solutions, work, timed, passing, closing, drawing, limits)
        if solved >= 0:
            change = _solve_again(
                routes, costs, solutions, work, timed, rounding, passing.solved[:solved]
            )
            after = 0.0 if rounding is None else _rounding_cost(rounding, free)
            if rounding is None or change + after - before < allowed:
                count, made, before = new_count, made + 1, after
                continue
        if opening != NONE:
            _set_level(costs, opening, 0)
        if closing != NONE:
            _set_level(costs, closing, old)
        if solved >= 0:
            _solve_again(routes, costs, solutions, work, timed, rounding, passing.solved[:solved])
            before = 0.0 if rounding is None else _rounding_cost(rounding, free)
    return made


@pasted
def _solve_again(
    routes: RouteArrays,
    costs: ReducedCosts,
    solutions: SubproblemSolutions,
    work: Scratch | None,
    timed: Timed | None,
    rounding: Rounding | None,
    markets: Ints,
) -> float:
    """Store these markets' solutions, and return the change in their reduced costs."""
    change = 0.0
    for market in markets:
        if rounding is not None:
            _add_load(routes, solutions, timed, rounding, market, -1.0)
        change -= solutions.value[market]
        change += solve_any_market(routes, costs, solutions, work, timed, market, np.bool_(True))
        if rounding is not None:
            _add_load(routes, solutions, timed, rounding, market, 1.0)
    return change


@inlined
def _add_load(
    routes: RouteArrays,
    solutions: SubproblemSolutions,
    timed: Timed,
    rounding: Rounding,
    market: int,
    sign: float,
) -> None:
    per_mile, start = (
        sign * timed.timing.busy_a_mile[solutions.option[market]],
        routes.start[market],
    )
    for i in range(start, start + solutions.point_count[market]):
        rounding.busy[routes.station[solutions.points[i]]] += per_mile * solutions.miles[i]


@inlined
def _rounding_cost(rounding: Rounding, free: Ints) -> float:
    """What the open sites' whole chargers cost, less what they are taken to cost."""
    total = 0.0
    for site in range(len(free)):
        if free[site]:
            lacking = np.ceil(rounding.busy[site] + free[site] - 0.5 - rounding.given[site])
            total += rounding.unit_cost[site] * max(lacking, 0.0)
            total -= rounding.price[site] * rounding.busy[site] + rounding.fees[site, free[site]]
    return total


@inlined
def _set_level(costs: ReducedCosts, station: int, level: int) -> None:
    costs.free[station], costs.fixed_charge[station] = level, 0.0 if level else np.inf


@pasted
def _try(
    routes: RouteArrays,
    costs: ReducedCosts,
    solutions: SubproblemSolutions,
    work: Scratch | None,
    timed: Timed | None,
    passing: Passing,
    closing: int,
    opening: int,
    limits: tuple[float, float, float],
) -> int:
    """The number of markets in `passing.solved`; -1 if their cost rises by more than is allowed.

    `limits` are what is allowed, the expected gain, and what could be gained beyond the opened site.
    """
    allowed, expected_gain, to_gain = limits
    market, rank = passing.market, passing.rank
    at_closed, closed_end, at_opened, opened_end = 0, 0, 0, 0
    if closing != NONE:
        at_closed, closed_end = passing.start[closing], passing.start[closing + 1]
    if opening != NONE:
        at_opened, opened_end = passing.start[opening], passing.start[opening + 1]
    for i in range(at_opened, opened_end):
        to_gain += max(solutions.value[market[i]] - passing.ideal[market[i]], 0.0)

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
            to_gain -= max(solutions.value[m] - passing.ideal[m], 0.0)
            may_change = solutions.value[m] > passing.ideal[m]
        if may_change and (solved == 0 or passing.solved[solved - 1] != m):
            passing.solved[solved] = m
            solved += 1
            change += (
                solve_any_market(routes, costs, solutions, work, timed, m, np.bool_(False))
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

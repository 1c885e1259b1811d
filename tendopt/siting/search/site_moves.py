"""Trying changes to the open sites, in compiled code. Only the markets that pass them are solved."""

from typing import NamedTuple

import numpy as np

from tendopt.arrays import Floats, Ints
from tendopt.siting.search.compiling import compiled, inlined
from tendopt.siting.search.problem import Lines
from tendopt.siting.search.replies import Priced, Replies, Scratch, reply

NONE = -1  # in place of a station, in a move that only opens or only closes


class Passing(NamedTuple):
    """The markets that pass station s are market[start[s]:start[s + 1]], in the order of `rank`.

    Attributes
    ----------
    rank
        Each market's place by size, the largest first.
    ideal
        Each market's priced cost with every site open.
    solved
        Room for the list of the markets that a move has solved.
    """

    start: Ints
    market: Ints
    rank: Ints
    ideal: Floats
    solved: Ints


class Moves(NamedTuple):
    """Move i closes `closing[i]` and opens `opening[i]`. It is made if it adds less than `allowed[i]`.

    Attributes
    ----------
    site_cost, count_cost
        What each open site costs, and what each number of open sites costs beyond that.
    hope
        As in `Tuning`.
    """

    closing: Ints
    opening: Ints
    allowed: Floats
    site_cost: Floats
    count_cost: Floats
    hope: float


@compiled
def try_moves(
    lines: Lines, priced: Priced, replies: Replies, work: Scratch, passing: Passing, moves: Moves
) -> int:
    """Returns how many were made. A site is open if its toll is 0, and closed if it is infinite."""
    toll, count, made = priced.toll, 0, 0
    for station in range(len(toll)):
        count += toll[station] == 0
    for i in range(len(moves.closing)):
        closing, opening = moves.closing[i], moves.opening[i]
        if (closing != NONE and toll[closing] > 0) or (opening != NONE and toll[opening] == 0):
            continue
        allowed, new_count = moves.allowed[i], count
        if closing != NONE:
            toll[closing], allowed = np.inf, allowed + moves.site_cost[closing]
            new_count -= 1
        if opening != NONE:
            toll[opening], allowed = 0.0, allowed - moves.site_cost[opening]
            new_count += 1
        allowed -= moves.count_cost[new_count] - moves.count_cost[count]
        solved = _try(lines, priced, replies, work, passing, closing, opening, allowed, moves.hope)
        if solved >= 0:
            for k in range(solved):
                reply(lines, priced, replies, work, passing.solved[k], np.bool_(True))
            count, made = new_count, made + 1
            continue
        if closing != NONE:
            toll[closing] = 0.0
        if opening != NONE:
            toll[opening] = np.inf
    return made


@inlined
def _try(
    lines: Lines,
    priced: Priced,
    replies: Replies,
    work: Scratch,
    passing: Passing,
    closing: int,
    opening: int,
    allowed: float,
    hope: float,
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
        to_gain += replies.value[market[i]] - passing.ideal[market[i]]

    change, solved = 0.0, 0
    while at_closed < closed_end or at_opened < opened_end:  # both lists at once, largest first
        if change - hope * to_gain >= allowed:
            return -1
        if at_opened == opened_end or (
            at_closed < closed_end and rank[market[at_closed]] < rank[market[at_opened]]
        ):
            m = market[at_closed]
            at_closed += 1
            may_change = _charges_at(lines, replies, m, closing)
        else:
            m = market[at_opened]
            at_opened += 1
            to_gain -= replies.value[m] - passing.ideal[m]
            may_change = replies.value[m] > passing.ideal[m]
        if may_change and (solved == 0 or passing.solved[solved - 1] != m):
            passing.solved[solved] = m
            solved += 1
            change += reply(lines, priced, replies, work, m, np.bool_(False)) - replies.value[m]
    return solved if change < allowed else -1


@inlined
def _charges_at(lines: Lines, replies: Replies, market: int, station: int) -> bool:
    start = lines.start[market]
    for i in range(start, start + replies.point_count[market]):
        if lines.station[replies.points[i]] == station:
            return True
    return False

"""Changing a plan one market at a time: to make it fit, and to make it cheaper."""

import heapq
from typing import Any

import numpy as np

from tendopt.fleet.problem import TOLERANCE, Problem, Supply
from tendopt.model.markets import Floats, Ints

PASSES = 3
LEEWAY = 1e-4  # of the audit's tolerance: enough for an exact fit, and too little to pack more in


def _column_of_entries(moves: Any) -> Ints:
    return np.repeat(np.arange(moves.shape[1]), np.diff(moves.indptr))


def repair(problem: Problem, choice: Ints, ceiling: Floats, prices: Floats) -> Ints:
    """Bring each row under its ceiling, by the moves that cost least for the excess they remove.

    It often fails where limits pull against each other, and is then given up quickly.
    """
    choice = choice.copy()
    sizes = np.maximum(np.abs(ceiling), np.abs(problem.used(choice)))
    sizes = np.where(sizes > 0, sizes, 1.0)
    weight = prices + 0.01 * ((prices * sizes).mean() or 1.0) / sizes
    over = np.inf
    for _ in range(PASSES):
        left = ceiling - problem.used(choice) + 1e-10 * sizes
        if (left >= 0).all():
            break
        over, before = float(weight @ np.maximum(-left, 0)), over
        if over > before / 4:
            break
        relief = problem.priced(np.where(left < 0, weight, 0)) - problem.cost
        new = np.flatnonzero(relief < relief[choice[problem.market]])
        _repair_pass(problem, choice, new, left, weight)
    return choice


def _repair_pass(problem: Problem, choice: Ints, new: Ints, left: Floats, weight: Floats) -> None:
    market = problem.market[new]
    old = choice[market]
    moves, dearer = problem.moves(old, new), problem.cost[new] - problem.cost[old]

    def relief(entries: slice) -> Floats:
        rows = moves.indices[entries]
        before, after = -left[rows], moves.data[entries] - left[rows]
        return weight[rows] * (np.maximum(before, 0) - np.maximum(after, 0))

    gains = np.bincount(_column_of_entries(moves), relief(slice(None)), len(new))
    helps = np.flatnonzero(gains > 0)
    queue = list(zip((dearer[helps] / gains[helps]).tolist(), helps.tolist(), strict=True))
    heapq.heapify(queue)
    while queue:
        known, j = heapq.heappop(queue)
        entries = slice(moves.indptr[j], moves.indptr[j + 1])
        if choice[market[j]] != old[j] or (gain := relief(entries).sum()) <= 0:
            continue
        if dearer[j] / gain > known + 0.02 * abs(
            known
        ):  # other moves have since taken some of its gain
            heapq.heappush(queue, (dearer[j] / gain, j))
            continue
        choice[market[j]] = new[j]
        left[moves.indices[entries]] -= moves.data[entries]
        if (left >= 0).all():
            return


def polish(problem: Problem, choice: Ints, reduced: Floats) -> Ints:
    """Move markets to cheaper options until none fits. `reduced` costs say which go first."""
    choice = choice.copy()
    while True:
        new = np.flatnonzero(problem.cost < problem.cost[choice[problem.market]])
        old = choice[problem.market[new]]
        saving = problem.cost[old] - problem.cost[new]
        order = (reduced[new] - reduced[old]) / saving
        taken = worthwhile(
            problem.moves(old, new),
            saving,
            order,
            problem.market[new],
            problem.used(choice),
            problem.supply,
        )
        if not taken:
            return choice
        choice[problem.market[new[taken]]] = new[taken]


def worthwhile(
    moves: Any, saving: Floats, order: Floats, market: Ints, used: Floats, supply: Supply
) -> list[int]:
    """Moves, one a market at most, that can be made together and each save more than they add."""
    used = used.copy()
    all_hard = np.isinf(supply.top_price).all()
    ceiling = supply.amount + LEEWAY * TOLERANCE * np.abs(supply.amount)

    def added(entries: slice) -> Floats:
        rows = moves.indices[entries]
        if all_hard:  # the usual case, and several times quicker
            change = moves.data[entries]
            return np.where((change > 0) & (used[rows] + change > ceiling[rows]), np.inf, 0)
        part = supply.take(rows)
        with np.errstate(invalid="ignore"):
            return part.charges(used[rows] + moves.data[entries], LEEWAY) - part.charges(used[rows])

    good = np.bincount(_column_of_entries(moves), added(slice(None)), len(saving)) < saving * (
        1 - 1e-9
    )
    taken: dict[int, int] = {}
    for j in sorted(np.flatnonzero(good).tolist(), key=order.__getitem__):
        entries = slice(moves.indptr[j], moves.indptr[j + 1])
        if market[j] not in taken and added(entries).sum() < saving[j] * (1 - 1e-9):
            taken[market[j]] = j
            used[moves.indices[entries]] += moves.data[entries]
    return list(taken.values())

"""Changing a choice one group at a time: to make it fit, and to make it cheaper."""

import heapq
from typing import Any

import numpy as np

from tendopt.arrays import Floats, Ints
from tendopt.search.capacity import ROUNDING, Capacity
from tendopt.search.problem import Problem


def _column_of_entries(changes: Any) -> Ints:
    return np.repeat(np.arange(changes.shape[1]), np.diff(changes.indptr))


def repair(problem: Problem, choice: Ints, room: Floats, prices: Floats, passes: int) -> Ints:
    """Bring each row's use within `room`, by the moves that cost least for the excess they remove.

    It often fails where limits pull against each other, and is then given up quickly.

    Parameters
    ----------
    choice : (groups,)
        The option that each group takes.
    room : (rows,)
        The most that may be used, in each row's unit.
    prices : (rows,)
        In dollars a unit. They weigh one row's excess against another's.
    passes
        The most passes over the groups.

    Returns
    -------
    (groups,)
        The new choice, which may still not fit.

    References
    ----------
    Senju and Toyoda (1968), "An approach to linear programming with 0-1 variables".
    """
    choice = choice.copy()
    sizes = np.maximum(np.abs(room), np.abs(problem.used(choice)))
    sizes = np.where(sizes > 0, sizes, 1.0)
    weight = prices + 0.01 * ((prices * sizes).mean() or 1.0) / sizes
    last_excess = np.inf
    for _ in range(passes):
        left = room - problem.used(choice) + ROUNDING * sizes
        excess = float(weight @ np.maximum(-left, 0))
        if excess == 0 or excess > last_excess / 4:
            break
        last_excess = excess
        load = problem.priced_use(np.where(left < 0, weight, 0))
        lighter = np.flatnonzero(load < load[choice[problem.groups.of]])
        _repair_pass(problem, choice, lighter, left, weight)
    return choice


def _repair_pass(problem: Problem, choice: Ints, new: Ints, left: Floats, weight: Floats) -> None:
    group = problem.groups.of[new]
    old = choice[group]
    changes, added_cost = problem.changes(old, new), problem.cost[new] - problem.cost[old]

    def relief(entries: slice) -> Floats:
        rows = changes.indices[entries]
        before, after = -left[rows], changes.data[entries] - left[rows]
        return weight[rows] * (np.maximum(before, 0) - np.maximum(after, 0))

    gains = np.bincount(_column_of_entries(changes), relief(slice(None)), len(new))
    helps = np.flatnonzero(gains > 0)
    queue = list(zip((added_cost[helps] / gains[helps]).tolist(), helps.tolist(), strict=True))
    heapq.heapify(queue)
    while queue:
        queued_ratio, j = heapq.heappop(queue)
        entries = slice(changes.indptr[j], changes.indptr[j + 1])
        if choice[group[j]] != old[j] or (gain := relief(entries).sum()) <= 0:
            continue
        # Other moves may have taken some of its gain since it was queued.
        if (ratio := added_cost[j] / gain) > queued_ratio + 0.02 * abs(queued_ratio):
            heapq.heappush(queue, (ratio, j))
            continue
        choice[group[j]] = new[j]
        left[changes.indices[entries]] -= changes.data[entries]
        if (left >= 0).all():
            return


def polish(problem: Problem, choice: Ints, reduced_cost: Floats) -> Ints:
    """Move groups to cheaper options until none fits, and return the new choice.

    Parameters
    ----------
    choice : (groups,)
        The option that each group takes.
    reduced_cost : (options,)
        In dollars. The move that adds least of it for each dollar saved goes first.
    """
    choice, group = choice.copy(), problem.groups.of
    while True:
        new = np.flatnonzero(problem.cost < problem.cost[choice[group]])
        old = choice[group[new]]
        saving = problem.cost[old] - problem.cost[new]
        taken = improving_moves(
            changes=problem.changes(old, new),
            saving=saving,
            rank=(reduced_cost[new] - reduced_cost[old]) / saving,
            group=group[new],
            used=problem.used(choice),
            capacity=problem.capacity,
        )
        if not taken:
            return choice
        choice[group[new[taken]]] = new[taken]


def improving_moves(
    changes: Any, saving: Floats, rank: Floats, group: Ints, used: Floats, capacity: Capacity
) -> list[int]:
    """Moves, one a group at most, that can be made together and each save more than they add.

    Parameters
    ----------
    changes : sparse (rows, moves)
        How each move changes each row's use. It is stored by columns.
    saving, rank, group : (moves,)
        The dollars that each saves, its turn (the least goes first), and its group.
    used : (rows,)
        Each row's use, in its own unit.

    Returns
    -------
    list
        The positions of the moves to make.
    """
    used = used.copy()
    all_hard = np.isinf(capacity.top_price).all()
    room = capacity.amount + ROUNDING * np.abs(capacity.amount)

    def added_charges(entries: slice) -> Floats:
        rows, change = changes.indices[entries], changes.data[entries]
        if all_hard:  # the usual case, and several times quicker
            return np.where((change > 0) & (used[rows] + change > room[rows]), np.inf, 0)
        part = capacity.take(rows)
        with np.errstate(invalid="ignore"):
            return part.charges(used[rows] + change, strict=True) - part.charges(used[rows])

    worth = saving * (1 - 1e-9)
    added = np.bincount(_column_of_entries(changes), added_charges(slice(None)), len(saving))
    taken: dict[int, int] = {}
    for j in sorted(np.flatnonzero(added < worth).tolist(), key=rank.__getitem__):
        entries = slice(changes.indptr[j], changes.indptr[j + 1])
        if group[j] not in taken and added_charges(entries).sum() < worth[j]:
            taken[group[j]] = j
            used[changes.indices[entries]] += changes.data[entries]
    return list(taken.values())

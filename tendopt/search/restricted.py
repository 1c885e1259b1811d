"""The program over some of the options, written as moves away from a base choice.

A group with no move needs no row or column, and one with a single move needs no row.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tendopt import sparse
from tendopt.arrays import Bools, Floats, Ints
from tendopt.search.capacity import ROUNDING
from tendopt.search.problem import Problem
from tendopt.solvers.program import Program
from tendopt.solvers.slacks import relax_vast, tighten


@dataclass(frozen=True)
class LinkingConstraints:
    """The units bought in `row[i]` are at least `needs[i]` @ the options' shares."""

    row: Ints
    needs: Any  # sparse; each of its rows lies within one group

    def groups(self, problem: Problem) -> Ints:
        """The group of each constraint."""
        return problem.groups.of[self.needs.indices[self.needs.indptr[:-1]]]


@dataclass(frozen=True)
class Restricted:
    """The columns are the moves, then the purchases, then the excesses; the limits' rows come first."""

    problem: Problem
    base: Ints
    moves: Ints
    program: Program

    def shares(self, x: Floats) -> Floats:
        """By option, the share of its group that it takes in `x`, which is by column."""
        group, taken = self.problem.groups.of, x[: len(self.moves)]
        shares = np.zeros(len(group))
        shares[self.moves] = taken
        shares[self.base] = 1 - np.bincount(group[self.moves], taken, len(self.base))
        return shares

    def choice(self, x: Floats) -> Ints:
        """By group, the option of which it takes most in `x`, which is by column."""
        return self.problem.groups.argmin(-self.shares(x))

    def with_linking(self, constraints: LinkingConstraints) -> "Restricted":
        """With these constraints. Every solution meets them, so they only tighten the relaxation."""
        count, moves = len(constraints.row), np.arange(len(self.moves))
        at_base = constraints.needs[:, self.base].sum(axis=1)
        of_group = sparse.csr_array(
            (np.ones(len(moves)), (self.problem.groups.of[self.moves], moves)),
            shape=(len(self.base), len(moves)),
        )
        undone = sparse.diags_array(at_base) @ of_group[constraints.groups(self.problem)]
        column = (np.cumsum(np.isfinite(self.problem.capacity.unit_cost)) - 1)[constraints.row]
        shape = count, len(self.program.cost) - len(moves)
        bought = sparse.csr_array((np.ones(count), (np.arange(count), column)), shape=shape)
        rows = sparse.hstack([constraints.needs[:, self.moves] - undone, -bought])
        return replace(self, program=self.program.with_rows(rows, -at_base))

    def at_base(self) -> Floats:
        """The base choice as a solution of the program."""
        capacity = self.problem.capacity
        bought, excess = capacity.purchases(self.problem.used(self.base))
        extras = bought[np.isfinite(capacity.unit_cost)], excess[np.isfinite(capacity.penalty)]
        return np.concatenate([np.zeros(len(self.moves)), *extras])


def restricted_lp(problem: Problem, base: Ints, allowed: Bools) -> Restricted:
    """The LP over the allowed options and those of the base.

    Parameters
    ----------
    base : (groups,)
        The choice from which the moves start.
    allowed : (options,)
        The options to which a group may move.
    """
    allowed = allowed.copy()
    allowed[base] = False
    moves = np.flatnonzero(allowed)
    group, capacity = problem.groups.of[moves], problem.capacity

    several = np.bincount(group, minlength=len(base)) > 1
    linked = np.flatnonzero(several[group])
    one_move = sparse.csc_array(
        (np.ones(len(linked)), ((np.cumsum(several) - 1)[group[linked]], linked)),
        shape=(several.sum(), len(moves)),
    )
    for_sale, soft = np.isfinite(capacity.unit_cost), np.isfinite(capacity.penalty)
    more = -sparse.eye_array(len(capacity.amount), format="csc")
    extras = sparse.hstack([more[:, for_sale], more[:, soft]])
    matrix = sparse.block_array([[problem.changes(base[group], moves), extras], [one_move, None]])

    change = problem.cost[moves] - problem.cost[base[group]]
    least_bought = np.broadcast_to(capacity.least_bought, for_sale.shape)[for_sale]
    height, width = matrix.shape
    program = Program(
        cost=np.concatenate([change, capacity.unit_cost[for_sale], capacity.penalty[soft]]),
        matrix=matrix.tocsc(),
        row_lower=np.full(height, -np.inf),
        row_upper=np.concatenate([_left(problem, base), np.ones(one_move.shape[0])]),
        lower=np.concatenate([np.zeros(len(moves)), least_bought, np.zeros(soft.sum())]),
        upper=np.where(np.arange(width) < len(moves), 1, np.inf),
        integer=np.zeros(width, dtype=bool),
        offset=float(problem.cost[base].sum()),
    )
    return Restricted(problem, base, moves, program)


def restricted_mip(problem: Problem, base: Ints, allowed: Bools, to_beat: float) -> Restricted:
    """The MIP over the allowed options and those of the base.

    Parameters
    ----------
    base : (groups,)
        The choice from which the moves start.
    allowed : (options,)
        The options to which a group may move.
    to_beat
        A cost in dollars. Solutions that cost more may be left out.
    """
    lp = restricted_lp(problem, base, allowed)
    width = len(lp.program.cost)
    excesses = np.isfinite(problem.capacity.penalty).sum()
    program = replace(lp.program, integer=np.arange(width) < width - excesses)
    slacks = np.arange(len(lp.moves), width)
    spare = to_beat * (1 + 1e-9) - problem.groups.least(problem.cost).sum()
    return replace(lp, program=relax_vast(tighten(program, slacks, spare), slacks))


def _left(problem: Problem, base: Ints) -> Floats:
    """What the base choice leaves of each capacity."""
    usable, used = problem.capacity.usable, problem.used(base)
    return usable - used + ROUNDING * np.maximum(np.abs(usable), np.abs(used))

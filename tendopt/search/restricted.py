"""The program over some of the options, written as moves away from a base choice.

A group with no move needs no row or column, and one with a single move needs no row.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tendopt import sparse
from tendopt.arrays import Bools, Floats, Ints
from tendopt.search.problem import Problem
from tendopt.search.supply import ROUNDING
from tendopt.solvers.program import Program
from tendopt.solvers.slacks import relax_vast, tighten


@dataclass(frozen=True)
class Links:
    """Linking constraints: the units bought in `row[i]` are at least `needs[i]` @ the options' shares."""

    row: Ints
    needs: Any  # sparse; each of its rows lies within one group

    def groups(self, problem: Problem) -> Ints:
        return problem.groups.of[self.needs.indices[self.needs.indptr[:-1]]]


@dataclass(frozen=True)
class Restricted:
    """The columns are the moves, then the purchases, then the excesses; the limits' rows come first."""

    problem: Problem
    base: Ints
    moves: Ints
    program: Program

    def shares(self, x: Floats) -> Floats:
        """How much of each option a solution takes."""
        group, taken = self.problem.groups.of, x[: len(self.moves)]
        shares = np.zeros(len(group))
        shares[self.moves] = taken
        shares[self.base] = 1 - np.bincount(group[self.moves], taken, len(self.base))
        return shares

    def choice(self, x: Floats) -> Ints:
        return self.problem.groups.argmin(-self.shares(x))

    def with_links(self, links: Links) -> "Restricted":
        """Every solution meets them, so they only tighten the program's relaxation."""
        count, moves = len(links.row), np.arange(len(self.moves))
        at_base = links.needs[:, self.base].sum(axis=1)
        of_group = sparse.csr_array(
            (np.ones(len(moves)), (self.problem.groups.of[self.moves], moves)),
            shape=(len(self.base), len(moves)),
        )
        undone = sparse.diags_array(at_base) @ of_group[links.groups(self.problem)]
        column = (np.cumsum(np.isfinite(self.problem.supply.unit_cost)) - 1)[links.row]
        shape = count, len(self.program.cost) - len(moves)
        bought = sparse.csr_array((np.ones(count), (np.arange(count), column)), shape=shape)
        rows = sparse.hstack([links.needs[:, self.moves] - undone, -bought])
        return replace(self, program=self.program.with_rows(rows, -at_base))

    def at_base(self) -> Floats:
        """The base choice as a solution of the program."""
        supply = self.problem.supply
        bought, excess = supply.cover(self.problem.used(self.base))
        extras = bought[np.isfinite(supply.unit_cost)], excess[np.isfinite(supply.penalty)]
        return np.concatenate([np.zeros(len(self.moves)), *extras])


def restricted_lp(problem: Problem, base: Ints, allowed: Bools) -> Restricted:
    allowed = allowed.copy()
    allowed[base] = False
    moves = np.flatnonzero(allowed)
    group, supply = problem.groups.of[moves], problem.supply

    several = np.bincount(group, minlength=len(base)) > 1
    linked = np.flatnonzero(several[group])
    one_move = sparse.csc_array(
        (np.ones(len(linked)), ((np.cumsum(several) - 1)[group[linked]], linked)),
        shape=(several.sum(), len(moves)),
    )
    for_sale, soft = np.isfinite(supply.unit_cost), np.isfinite(supply.penalty)
    more = -sparse.eye_array(len(supply.amount), format="csc")
    extras = sparse.hstack([more[:, for_sale], more[:, soft]])
    matrix = sparse.block_array([[problem.changes(base[group], moves), extras], [one_move, None]])

    change = problem.cost[moves] - problem.cost[base[group]]
    least_bought = np.broadcast_to(supply.least_bought, for_sale.shape)[for_sale]
    height, width = matrix.shape
    program = Program(
        cost=np.concatenate([change, supply.unit_cost[for_sale], supply.penalty[soft]]),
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
    """It holds every solution of the allowed options that costs no more than `to_beat`."""
    lp = restricted_lp(problem, base, allowed)
    width = len(lp.program.cost)
    excesses = np.isfinite(problem.supply.penalty).sum()
    program = replace(lp.program, integer=np.arange(width) < width - excesses)
    slacks = np.arange(len(lp.moves), width)
    spare = to_beat * (1 + 1e-9) - problem.groups.least(problem.cost).sum()
    return replace(lp, program=relax_vast(tighten(program, slacks, spare), slacks))


def _left(problem: Problem, base: Ints) -> Floats:
    """What the base choice leaves of each capacity."""
    capacity, used = problem.supply.capacity, problem.used(base)
    return capacity - used + ROUNDING * np.maximum(np.abs(capacity), np.abs(used))

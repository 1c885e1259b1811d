"""The program over some of the options, written as moves away from a base plan.

A market with no move needs no row or column, and one with a single move needs no row.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from tendopt.fleet.problem import Problem
from tendopt.formulations.highs import Program
from tendopt.model.markets import Bools, Floats, Ints


@dataclass(frozen=True)
class Restricted:
    """The columns are the moves, then the purchases, then the excesses; the limits' rows come first."""

    problem: Problem
    base: Ints
    moves: Ints
    program: Program

    def weights(self, x: Floats) -> Floats:
        """How much of each option a solution takes."""
        market, taken = self.problem.market, x[: len(self.moves)]
        weights = np.zeros(len(market))
        weights[self.moves] = taken
        weights[self.base] = 1 - np.bincount(market[self.moves], taken, len(self.base))
        return weights

    def choice(self, x: Floats) -> Ints:
        return self.problem.cheapest(-self.weights(x))

    def at_base(self) -> Floats:
        """The base plan as a solution."""
        supply = self.problem.supply
        bought, excess = supply.cover(self.problem.used(self.base))
        extras = bought[np.isfinite(supply.unit_cost)], excess[np.isfinite(supply.penalty)]
        return np.concatenate([np.zeros(len(self.moves)), *extras])


def restrict(problem: Problem, base: Ints, allowed: Bools, integer: bool) -> Restricted:
    allowed = allowed.copy()
    allowed[base] = False
    moves = np.flatnonzero(allowed)
    market, supply = problem.market[moves], problem.supply

    several = np.bincount(market, minlength=len(base)) > 1
    linked = np.flatnonzero(several[market])
    one_move = sparse.csc_array(
        (np.ones(len(linked)), ((np.cumsum(several) - 1)[market[linked]], linked)),
        shape=(several.sum(), len(moves)),
    )
    for_sale, soft = np.isfinite(supply.unit_cost), np.isfinite(supply.penalty)
    more = -sparse.eye_array(len(supply.amount), format="csc")
    extras = sparse.hstack([more[:, for_sale], more[:, soft]])
    matrix = sparse.block_array([[problem.moves(base[market], moves), extras], [one_move, None]])

    change = problem.cost[moves] - problem.cost[base[market]]
    height, width = matrix.shape
    program = Program(
        cost=np.concatenate([change, supply.unit_cost[for_sale], supply.penalty[soft]]),
        matrix=matrix.tocsc(),
        row_lower=np.full(height, -np.inf),
        row_upper=np.concatenate([_left(problem, base), np.ones(one_move.shape[0])]),
        lower=np.zeros(width),
        upper=np.where(np.arange(width) < len(moves), 1, np.inf),
        integer=integer & (np.arange(width) < width - soft.sum()),
        offset=problem.fixed_cost + float(problem.cost[base].sum()),
    )
    return Restricted(problem, base, moves, program)


def _left(problem: Problem, base: Ints) -> Floats:
    """What the base plan leaves of each supply. A hair of it absorbs the rounding of the sums."""
    amount, used = problem.supply.amount, problem.used(base)
    return amount - used + 1e-13 * np.maximum(np.abs(amount), np.abs(used))

"""The master LP: the linear relaxation, whose duals are the limits' shadow prices."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.search.problem import Problem
from tendopt.search.restricted import restricted_lp
from tendopt.solvers import highs
from tendopt.solvers.program import SolveOptions, Status


@dataclass(frozen=True)
class LpSolution:
    """By row, the shadow `prices` in dollars a unit; by option, the `shares` of their groups."""

    prices: Floats
    shares: Floats  # the share of its group that each option takes

    @classmethod
    def unpriced(cls, problem: Problem) -> Self:
        """Prices of 0, at which each group takes its cheapest option."""
        shares = np.isin(np.arange(len(problem.cost)), problem.cheapest()).astype(float)
        return cls(np.zeros(len(problem.capacity.amount)), shares)


class NoLpSolution(Exception):
    """The LP is infeasible, or time ran out, or the solver failed; `status` says which."""

    def __init__(self, status: Status) -> None:
        self.status = status


def solve_master(problem: Problem, base: Ints, allowed: Bools, deadline: float) -> LpSolution:
    """Solve the LP over the allowed options. Raises `NoLpSolution`.

    Parameters
    ----------
    base : (groups,)
        The choice from which the moves start.
    allowed : (options,)
        The options to which a group may move.
    deadline
        When to stop, in seconds as `time.time()` counts them.
    """
    lp = restricted_lp(problem, base, allowed)
    result = highs.solve(lp.program, SolveOptions(deadline=deadline, highs={"presolve": "off"}))
    if result.duals is None or result.x is None:
        raise NoLpSolution(result.status)
    top = problem.capacity.top_price
    prices = np.clip(-result.duals[: len(top)], 0, top) + 0.0  # adding 0 clears a sign of zero
    return LpSolution(prices, lp.shares(result.x))

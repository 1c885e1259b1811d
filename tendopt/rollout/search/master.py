"""The master LP of a roll-out whose periods list their options."""

from dataclasses import dataclass, replace

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.rollout.search.joined import Part, joined
from tendopt.rollout.search.multipliers import AssetMultipliers
from tendopt.rollout.search.problem import RolloutProblem
from tendopt.search.box_step import Box
from tendopt.search.master import LpSolution, NoLpSolution
from tendopt.search.problem import Problem
from tendopt.search.restricted import restricted_lp
from tendopt.solvers import highs
from tendopt.solvers.program import SolveOptions


@dataclass(frozen=True)
class RolloutLp:
    """Each period's shadow prices and shares, the purchases, and the holding prices that go with them."""

    periods: list[LpSolution]
    bought: Floats
    multipliers: AssetMultipliers

    @property
    def prices(self) -> list[Floats]:
        """For each period, its rows' shadow prices in dollars a year."""
        return [period.prices for period in self.periods]


def lagrangian_bound(problem: RolloutProblem[Problem], lp: RolloutLp) -> float:
    """The present cost that no roll-out is under, at the LP's prices."""
    bounds = [one.lagrangian_bound(p) for one, p in zip(problem.periods, lp.prices, strict=True)]
    return float(problem.weights @ bounds) - lp.multipliers.value_of_budgets


def solve_master(
    problem: RolloutProblem[Problem], bases: list[Ints], allowed: list[Bools], deadline: float
) -> RolloutLp:
    """Solve the LP over the allowed options. Raises `NoLpSolution`.

    Parameters
    ----------
    bases, allowed
        For each period, as `restricted_lp` takes them.
    deadline
        When to stop, in seconds as `time.time()` counts them.
    """
    lps = list(map(restricted_lp, problem.periods, bases, allowed))
    whole = joined(problem, [Part(lp.program) for lp in lps], is_whole=False)
    result = highs.solve(whole.program, SolveOptions(deadline=deadline, highs={"presolve": "off"}))
    if result.duals is None or result.x is None:
        raise NoLpSolution(result.status)
    prices, budget_price = whole.prices(result.duals)
    multipliers = _multipliers_in(problem, prices, budget_price).valid()
    solutions = [
        LpSolution(with_multipliers(problem, period, prices[period], multipliers), lp.shares(x))
        for period, (lp, x) in enumerate(zip(lps, whole.by_part(result.x), strict=True))
    ]
    return RolloutLp(solutions, whole.bought(result.x), multipliers)


def _multipliers_in(
    problem: RolloutProblem[Problem], prices: list[Floats], budget_price: Floats
) -> AssetMultipliers:
    yearly = np.column_stack([problem.of_rows(period, one) for period, one in enumerate(prices)])
    return AssetMultipliers(problem.assets, problem.budget, yearly * problem.weights, budget_price)


def with_multipliers(
    problem: RolloutProblem[Problem], period: int, prices: Floats, multipliers: AssetMultipliers
) -> Floats:
    """A period's `prices`, by row, with the assets' yearly holding prices at their rows."""
    return problem.at_rows(
        period, multipliers.holding_price[:, period] / problem.weights[period], prices
    )


def solve_boxed(
    problem: RolloutProblem[Problem],
    boxes: list[Box],
    bases: list[Ints],
    allowed: list[Bools],
    deadline: float,
) -> tuple[RolloutLp, list[Box] | None]:
    """As `solve_master`, with box-step stabilisation.

    Parameters
    ----------
    boxes
        One for each period's limits, and then one for the budgets.
    bases, allowed
        For each period, as `restricted_lp` takes them.
    deadline
        When to stop, in seconds as `time.time()` counts them.

    Returns
    -------
    RolloutLp
        The solution within the boxes.
    list or None
        The boxes for the next round; None if none of them binds.
    """
    capacities = [*(one.capacity for one in problem.periods), problem.budget]
    *softened, budget = map(Box.softened, boxes, capacities)
    periods = tuple(
        replace(one, capacity=soft) for one, soft in zip(problem.periods, softened, strict=True)
    )
    lp = solve_master(replace(problem, periods=periods, budget=budget), bases, allowed, deadline)
    binds = list(map(Box.binds, boxes, [*lp.prices, lp.multipliers.budget_price], capacities))
    wider = list(map(Box.widened, boxes, binds)) if any(map(np.any, binds)) else None
    return replace(lp, multipliers=replace(lp.multipliers, budget=problem.budget)), wider


def proves_infeasible(problem: RolloutProblem[Problem], lp: RolloutLp) -> bool:
    """Farkas' lemma: with no costs at all, the hard limits' prices still give a bound above 0."""
    multipliers = lp.multipliers.without_costs()
    bound, size = -multipliers.value_of_budgets, multipliers.value_of_budgets
    for period, (one, weight) in enumerate(zip(problem.periods, problem.weights, strict=True)):
        prices = with_multipliers(problem, period, lp.prices[period], multipliers)
        prices = np.where(np.isinf(one.capacity.penalty), prices, 0)
        bound += weight * (
            one.groups.least(one.priced_use(prices)).sum() - prices @ one.capacity.usable
        )
        size += weight * (prices @ np.abs(one.capacity.usable))
    return bool(bound > 1e-7 * size)

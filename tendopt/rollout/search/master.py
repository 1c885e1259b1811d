"""The master LP of a roll-out whose periods list their options."""

from dataclasses import dataclass, replace

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.rollout.search.joined import Part, joined
from tendopt.rollout.search.problem import RolloutProblem
from tendopt.rollout.search.rents import Rents
from tendopt.search.box_step import Box
from tendopt.search.master import LpSolution, NoLpSolution
from tendopt.search.problem import Problem
from tendopt.search.restricted import restricted_lp
from tendopt.solvers import highs
from tendopt.solvers.program import SolveOptions


@dataclass(frozen=True)
class RolloutLp:
    """Each period's shadow prices and shares, the purchases, and the rents that go with them."""

    periods: list[LpSolution]
    bought: Floats
    rents: Rents

    @property
    def prices(self) -> list[Floats]:
        return [period.prices for period in self.periods]


def lagrangian_bound(problem: RolloutProblem[Problem], lp: RolloutLp) -> float:
    bounds = [one.lagrangian_bound(p) for one, p in zip(problem.periods, lp.prices, strict=True)]
    return float(problem.weights @ bounds) - lp.rents.worth_of_budgets


def solve_master(
    problem: RolloutProblem[Problem], bases: list[Ints], allowed: list[Bools], deadline: float
) -> RolloutLp:
    lps = list(map(restricted_lp, problem.periods, bases, allowed))
    whole = joined(problem, [Part(lp.program) for lp in lps], is_whole=False)
    result = highs.solve(whole.program, SolveOptions(deadline=deadline, highs={"presolve": "off"}))
    if result.duals is None or result.x is None:
        raise NoLpSolution(result.status)
    prices, budget_price = whole.prices(result.duals)
    rents = _rents_in(problem, prices, budget_price).valid()
    solutions = [
        LpSolution(with_rents(problem, period, prices[period], rents), lp.shares(x))
        for period, (lp, x) in enumerate(zip(lps, whole.by_part(result.x), strict=True))
    ]
    return RolloutLp(solutions, whole.bought(result.x), rents)


def _rents_in(
    problem: RolloutProblem[Problem], prices: list[Floats], budget_price: Floats
) -> Rents:
    yearly = np.column_stack([problem.of_rows(period, one) for period, one in enumerate(prices)])
    return Rents(problem.assets, problem.budget, yearly * problem.weights, budget_price)


def with_rents(
    problem: RolloutProblem[Problem], period: int, prices: Floats, rents: Rents
) -> Floats:
    return problem.at_rows(period, rents.rent[:, period] / problem.weights[period], prices)


def solve_boxed(
    problem: RolloutProblem[Problem],
    boxes: list[Box],
    bases: list[Ints],
    allowed: list[Bools],
    deadline: float,
) -> tuple[RolloutLp, list[Box] | None]:
    supplies = [*(one.supply for one in problem.periods), problem.budget]
    *softened, budget = map(Box.softened, boxes, supplies)
    periods = tuple(
        replace(one, supply=soft) for one, soft in zip(problem.periods, softened, strict=True)
    )
    lp = solve_master(replace(problem, periods=periods, budget=budget), bases, allowed, deadline)
    binds = list(map(Box.binds, boxes, [*lp.prices, lp.rents.budget_price], supplies))
    wider = list(map(Box.widened, boxes, binds)) if any(map(np.any, binds)) else None
    return replace(lp, rents=replace(lp.rents, budget=problem.budget)), wider


def proves_infeasible(problem: RolloutProblem[Problem], lp: RolloutLp) -> bool:
    """Farkas' lemma: with no costs at all, the hard limits' prices still give a bound above 0."""
    rents = lp.rents.without_costs()
    bound, size = -rents.worth_of_budgets, rents.worth_of_budgets
    for period, (one, weight) in enumerate(zip(problem.periods, problem.weights, strict=True)):
        prices = with_rents(problem, period, lp.prices[period], rents)
        prices = np.where(np.isinf(one.supply.penalty), prices, 0)
        bound += weight * (
            one.groups.least(one.priced_use(prices)).sum() - prices @ one.supply.capacity
        )
        size += weight * (prices @ np.abs(one.supply.capacity))
    return bool(bound > 1e-7 * size)

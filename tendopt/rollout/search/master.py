"""The linear relaxation of a roll-out whose periods list their options, by column generation."""

from dataclasses import dataclass, replace

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.rollout.search.joined import Part, joined
from tendopt.rollout.search.problem import RolloutProblem
from tendopt.rollout.search.rents import Rents
from tendopt.search.column_generation import estimate_prices, improving_options, nearly_best
from tendopt.search.master import LpSolution, NoLpSolution
from tendopt.search.problem import Problem
from tendopt.search.restricted import restricted_lp
from tendopt.search.tuning import TUNING
from tendopt.solvers import highs
from tendopt.solvers.program import SolveOptions

MOST_ROUNDS = 60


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


def solve_lp(problem: RolloutProblem[Problem], rents: Rents, deadline: float) -> RolloutLp:
    """Raises `NoLpSolution`. The `rents` are where a large problem starts from."""
    periods = problem.periods
    is_large = sum(one.move_count for one in periods) > TUNING.direct_lp_moves
    if is_large and all(one.cost.any() for one in periods):
        return _generate_columns(problem, rents, deadline)
    everything = [np.ones(len(one.cost), dtype=bool) for one in periods]
    return _solve_master(problem, [one.cheapest() for one in periods], everything, deadline)


def _solve_master(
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
        LpSolution(_with_rents(problem, period, prices[period], rents), lp.shares(x))
        for period, (lp, x) in enumerate(zip(lps, whole.by_part(result.x), strict=True))
    ]
    return RolloutLp(solutions, whole.bought(result.x), rents)


def _rents_in(
    problem: RolloutProblem[Problem], prices: list[Floats], budget_price: Floats
) -> Rents:
    yearly = np.column_stack([problem.of_rows(period, one) for period, one in enumerate(prices)])
    return Rents(problem.assets, problem.budget, yearly * problem.weights, budget_price)


def _with_rents(
    problem: RolloutProblem[Problem], period: int, prices: Floats, rents: Rents
) -> Floats:
    return problem.at_rows(period, rents.rent[:, period] / problem.weights[period], prices)


def _generate_columns(problem: RolloutProblem[Problem], rents: Rents, deadline: float) -> RolloutLp:
    """With box-step stabilisation, as for one period. A budget is boxed like any other limit."""
    periods, every = problem.periods, range(len(problem.periods))
    prices, boxes = map(list, zip(*(_estimate(problem, p, rents) for p in every), strict=True))
    budget_box = 1.2 * rents.budget_price + rents.budget_scale
    values = [one.priced(some) for one, some in zip(periods, prices, strict=True)]
    allowed = [nearly_best(periods[p], values[p], TUNING.first_columns) for p in every]
    for _ in range(MOST_ROUNDS):
        bases = [periods[p].groups.argmin(values[p]) for p in every]
        lp = _solve_master(_boxed(problem, boxes, budget_box), bases, allowed, deadline)
        lp = replace(lp, rents=replace(lp.rents, budget=problem.budget))
        if _proves_infeasible(problem, lp):
            raise NoLpSolution("infeasible")
        at_box = _is_at(budget_box, lp.rents.budget_price, problem.budget.penalty)
        budget_box, goes_on = np.where(at_box, 3 * budget_box, budget_box), at_box.any()
        for p, one in enumerate(periods):
            values[p] = one.priced(lp.prices[p])
            improving = improving_options(one.groups, values[p], allowed[p])
            at_box = _is_at(boxes[p], lp.prices[p], one.supply.penalty)
            allowed[p], boxes[p] = allowed[p] | improving, np.where(at_box, 3 * boxes[p], boxes[p])
            goes_on |= improving.any() or at_box.any()
        if not goes_on:
            break
    return lp


def _estimate(problem: RolloutProblem[Problem], period: int, rents: Rents) -> tuple[Floats, Floats]:
    """A period's prices at these rents, and their box. What can be bought needs no box."""
    rent = rents.filled(problem.assets.is_whole).rent[:, period]
    prices, step = estimate_prices(problem.renting(period, rent))
    yearly = np.where(problem.assets.is_whole, 0, rent / problem.weights[period])
    prices = prices + problem.at_rows(period, yearly, 0.0)
    can_be_had = problem.assets.serves[:, :, period].any(axis=1)
    return prices, np.where(
        problem.at_rows(period, can_be_had, False), np.inf, 1.2 * prices + 0.3 * step
    )


def _boxed(
    problem: RolloutProblem[Problem], boxes: list[Floats], budget_box: Floats
) -> RolloutProblem[Problem]:
    periods = tuple(
        replace(one, supply=one.supply.with_penalty(np.minimum(one.supply.penalty, box)))
        for one, box in zip(problem.periods, boxes, strict=True)
    )
    budget = problem.budget.with_penalty(np.minimum(problem.budget.penalty, budget_box))
    return replace(problem, periods=periods, budget=budget)


def _is_at(box: Floats, prices: Floats, penalty: Floats) -> Bools:
    return (prices >= box * (1 - 1e-9)) & (box < penalty)


def _proves_infeasible(problem: RolloutProblem[Problem], lp: RolloutLp) -> bool:
    """Farkas' lemma: with no costs at all, the hard limits' prices still give a bound above 0."""
    rents = lp.rents.without_costs()
    bound, size = -rents.worth_of_budgets, rents.worth_of_budgets
    for period, (one, weight) in enumerate(zip(problem.periods, problem.weights, strict=True)):
        prices = _with_rents(problem, period, lp.prices[period], rents)
        prices = np.where(np.isinf(one.supply.penalty), prices, 0)
        bound += weight * (
            one.groups.least(one.priced_use(prices)).sum() - prices @ one.supply.capacity
        )
        size += weight * (prices @ np.abs(one.supply.capacity))
    return bool(bound > 1e-7 * size)

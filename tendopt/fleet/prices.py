"""The linear relaxation, whose duals price the limits."""

import time
from dataclasses import dataclass, replace

import numpy as np

from tendopt.fleet.problem import Problem
from tendopt.fleet.restricted import restrict
from tendopt.formulations import highs
from tendopt.model.markets import Bools, Floats

DIRECT = 25_000  # moves that the simplex method takes at once in a moment
ROUNDS = 25


@dataclass(frozen=True)
class Priced:
    prices: Floats
    weights: Floats  # the share of its market that each option takes


class NoPlan(Exception):
    """Not even fractions of options fit."""


def solve_lp(problem: Problem, deadline: float) -> Priced:
    """Raises NoPlan or TimeoutError."""
    large = len(problem.cost) - len(problem.first) > DIRECT and problem.cost.any()
    if large and (found := _by_columns(problem, deadline)):
        return found
    everything = np.ones(len(problem.cost), dtype=bool)
    return _solve(problem, problem.cost, everything, deadline)


def _solve(problem: Problem, values: Floats, allowed: Bools, deadline: float) -> Priced:
    lp = restrict(problem, problem.cheapest(values), allowed, integer=False)
    effort = highs.Effort(seconds=deadline - time.time(), options={"presolve": "off"})
    answer = highs.solve(lp.program, effort)
    if answer.status == "stopped":
        raise TimeoutError
    if answer.duals is None or answer.x is None:
        raise NoPlan
    top = problem.supply.top_price
    return Priced(np.clip(-answer.duals[: len(top)], 0, top) + 0.0, lp.weights(answer.x))


def _by_columns(problem: Problem, deadline: float) -> Priced | None:
    """Column generation from estimated prices; None if it does not settle.

    Each row may be exceeded at a little over its estimated price. That keeps the small LP feasible
    and its prices near the truth; a huge penalty would throw them far off and call in every column.
    """
    supply = problem.supply
    prices, step = _estimate(problem)
    ceiling = 1.2 * prices + 0.3 * step
    values = problem.priced(prices)
    allowed = _nearly_best(problem, values)
    for _ in range(ROUNDS):
        if _proves_no_plan(problem, prices):
            raise NoPlan
        boxed = replace(
            problem, supply=replace(supply, penalty=np.minimum(supply.penalty, ceiling))
        )
        found = _solve(boxed, values, allowed, deadline)
        prices, values = found.prices, problem.priced(found.prices)

        within = problem.least(np.where(allowed, values, np.inf))
        better = values < (within - 1e-11 * np.abs(within))[problem.market]
        pinned = (prices >= ceiling * (1 - 1e-9)) & (ceiling < supply.top_price)
        if not better.any() and not pinned.any():
            return found
        allowed |= better & (values == problem.least(values)[problem.market])
        ceiling = np.where(pinned, 3 * ceiling, ceiling)
    return None


def _nearly_best(problem: Problem, values: Floats) -> Bools:
    """Each market's best option, and those that the least change of prices would make best."""
    best = problem.cheapest(values)[problem.market]
    priced_use = values - problem.cost
    swing = np.abs(priced_use - priced_use[best]) + np.abs(problem.cost - problem.cost[best])
    closeness = np.divide(
        values - values[best], swing, out=np.full(len(values), np.inf), where=swing > 0
    )
    keep = min(max(2_000, len(problem.first) // 20), len(values) - 1)
    allowed = closeness <= np.partition(closeness, keep)[keep]
    allowed[best] = True
    return allowed


def _proves_no_plan(problem: Problem, prices: Floats) -> bool:
    """Farkas' lemma: at these weights, the least possible use is more than the supply."""
    hard = np.where(np.isinf(problem.supply.top_price), prices, 0)
    free = replace(problem, cost=np.zeros(len(problem.cost)), fixed_cost=0.0)
    return free.bound(hard) > 1e-7 * (hard @ np.abs(problem.supply.amount))


def _estimate(problem: Problem) -> tuple[Floats, Floats]:
    """Prices that maximise a smoothed bound, and a natural size for each.

    A soft minimum over each market's options makes the bound differentiable, so L-BFGS can climb
    it at the cost of a few passes over the options a step.
    """
    from scipy.optimize import Bounds, minimize

    market, first, supply = problem.market, problem.first, problem.supply
    size = problem.least(problem.cost)
    size = np.maximum(size, 1e-9 * problem.cost.max())
    spreads = [np.maximum.reduceat(use, first) - problem.least(use) for use in problem.uses]
    curvature = np.concatenate(
        [s.power(2) @ (d**2 / size) for s, d in zip(problem.shares, spreads, strict=True)]
    )
    reach = problem.rows(spreads)
    scale = 1 / np.sqrt(np.where(curvature > 0, curvature, 1) / size.sum())
    step = 0.1 * problem.rows([size] * len(spreads)) / np.where(reach > 0, reach, 1) + 1e-9

    def negated(scaled: Floats, softness: Floats) -> tuple[float, Floats]:
        prices = scaled * scale
        values = problem.priced(prices)
        least = problem.least(values)
        odds = np.exp(np.maximum((least[market] - values) / softness[market], -40))
        total = np.add.reduceat(odds, first)
        used = problem.rows([np.add.reduceat(odds * use, first) / total for use in problem.uses])
        bound = (least - softness * np.log(total)).sum() - prices @ supply.amount
        return -bound / size.sum(), (supply.amount - used) * scale / size.sum()

    scaled = np.zeros(len(scale))
    bounds = Bounds(0, np.minimum(supply.top_price, 1e6 * step) / scale)
    for softness in (1e-2, 2e-3):
        options = {"maxiter": 20, "maxfun": 30}
        scaled = minimize(
            negated, scaled, (softness * size,), "L-BFGS-B", True, bounds=bounds, options=options
        ).x
    return np.minimum(scaled * scale, supply.top_price), step

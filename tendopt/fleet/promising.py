"""Which options to hand to HiGHS when it cannot have them all."""

import numpy as np

from tendopt.fleet.prices import Priced
from tendopt.fleet.problem import Problem
from tendopt.model.markets import Bools, Floats, Ints


def core(problem: Problem, lp: Priced, reduced: Floats, budget: float, size: int) -> Bools:
    """The LP's options, all those of the markets that it splits, and large moves of low reduced cost.

    `budget` is the dollars that the gap asked for allows; each binding row gets an equal part.
    """
    allowance = budget / (np.count_nonzero(lp.prices) + 1) + 1e-30
    stake = np.abs(problem.cost - problem.cost[problem.cheapest(-lp.weights)[problem.market]])
    near = reduced < allowance * max(2, size / 750)
    promise = near * stake / (reduced + 0.02 * allowance)
    split = np.maximum.reduceat(lp.weights, problem.first) < 1 - 1e-7
    return (lp.weights > 1e-7) | split[problem.market] | _most(promise, size)


def waste(problem: Problem, lp: Priced, reduced: Floats, choice: Ints) -> Floats:
    """A plan's cost over the bound, by row.

    That cost is exactly the worth of the supply left unused, plus the reduced costs of the options
    taken. The latter are put down to the rows in which the option differs from the LP's.
    """
    used, relaxed = problem.used(choice), problem.cheapest(-lp.weights)
    unused = problem.supply.charges(used) + lp.prices * (problem.supply.amount - used)
    shifts = [np.abs(use[choice] - use[relaxed]) for use in problem.uses]
    by_block = zip(problem.by_block(lp.prices), problem.shares, shifts, strict=True)
    worth = sum((prices @ shares) * shift for prices, shares, shift in by_block) + 1e-30
    blamed = lp.prices * problem.rows([reduced[choice] * shift / worth for shift in shifts])
    return np.maximum(unused + blamed, 0) + 1e-30


def neighbourhood(
    problem: Problem,
    prices: Floats,
    regret: Floats,
    choice: Ints,
    row: int,
    random: np.random.Generator,
) -> Bools:
    """The moves that shift most in a row for their `regret`; at times, in the rows around it too."""
    current = choice[problem.market]

    def promise(weights: Floats) -> Floats:
        use = problem.priced(weights) - problem.cost
        return np.abs(use - use[current]) / regret * random.lognormal(0, 0.7, len(use))

    alone = np.zeros(len(prices))
    alone[row] = prices[row] or 1.0
    if random.random() < 0.5:
        return _most(promise(alone), 140)
    leading = np.flatnonzero(_most(promise(alone), 40))
    touched = prices * abs(problem.moves(current[leading], leading)).sum(axis=1)
    return _most(promise(alone + prices * _most(touched * random.random(len(prices)), 6)), 170)


def _most(values: Floats, count: int) -> Bools:
    """Where the largest values are, among those above zero."""
    chosen = np.zeros(len(values), dtype=bool)
    chosen[np.argpartition(-values, min(count, len(values) - 1))[:count]] = True
    return chosen & (values > 0)

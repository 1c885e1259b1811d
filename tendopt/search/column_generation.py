"""Solving a large master LP from a few of its columns.

References
----------
Lübbecke and Desrosiers (2005), "Selected topics in column generation".
"""

from dataclasses import replace

import numpy as np

from tendopt import sparse
from tendopt.arrays import Bools, Floats
from tendopt.search.blocks import Groups
from tendopt.search.box_step import Box
from tendopt.search.master import LpSolution, NoLpSolution, solve_master
from tendopt.search.problem import Problem
from tendopt.search.tuning import Tuning


def solve_lp(problem: Problem, deadline: float, tuning: Tuning) -> LpSolution:
    """The LP over all options, by whichever method suits its size. Raises `NoLpSolution`.

    Parameters
    ----------
    deadline
        When to stop, in seconds as `time.time()` counts them.
    """
    buys = np.isfinite(problem.capacity.unit_cost).any()
    most = tuning.direct_lp_moves * (tuning.direct_lp_factor if buys else 1)
    is_large = problem.move_count > most and problem.cost.any()
    if is_large and (found := generate_columns(problem, deadline, tuning)):
        return found
    everything = np.ones(len(problem.cost), dtype=bool)
    return solve_master(problem, problem.cheapest(), everything, deadline)


def generate_columns(problem: Problem, deadline: float, tuning: Tuning) -> LpSolution | None:
    """Column generation with box-step stabilisation; None if it does not converge."""
    capacity, groups = problem.capacity, problem.groups
    prices, step = estimate_prices(problem)
    box = Box.around(prices, step)
    values = problem.lagrangian_costs(prices)
    allowed = nearly_best(problem, values, tuning.first_columns)
    for _ in range(tuning.column_rounds):
        if _proves_infeasible(problem, prices):
            raise NoLpSolution("infeasible")
        boxed = replace(problem, capacity=box.softened(capacity))
        found = solve_master(boxed, groups.argmin(values), allowed, deadline)
        prices, values = found.prices, problem.lagrangian_costs(found.prices)

        improving = improving_options(groups, values, allowed)
        binds = box.binds(prices, capacity)
        if not improving.any() and not binds.any():
            return found
        allowed |= improving
        box = box.widened(binds)
    return None


def improving_options(groups: Groups, values: Floats, allowed: Bools) -> Bools:
    """By option: whether it is its group's best, and better than all that are allowed.

    Parameters
    ----------
    values : (options,)
        Each option's cost in the Lagrangian subproblem, in dollars.
    allowed : (options,)
        The columns that the LP has so far.
    """
    best_allowed = groups.least(np.where(allowed, values, np.inf))
    is_better = values < (best_allowed - 1e-11 * np.abs(best_allowed))[groups.of]
    return is_better & (values == groups.least(values)[groups.of])


def nearly_best(problem: Problem, values: Floats, least_count: int) -> Bools:
    """By option: whether it is its group's best, or a small change of prices would make it so.

    Parameters
    ----------
    values : (options,)
        Each option's cost in the Lagrangian subproblem, in dollars.
    least_count
        How many options to keep at the least, if there are so many.
    """
    best = problem.groups.argmin(values)[problem.groups.of]
    priced_use = values - problem.cost
    swing = np.abs(priced_use - priced_use[best]) + np.abs(problem.cost - problem.cost[best])
    closeness = np.divide(
        values - values[best], swing, out=np.full(len(values), np.inf), where=swing > 0
    )
    keep = min(max(least_count, len(problem.groups) // 20), len(values) - 1)
    allowed = closeness <= np.partition(closeness, keep)[keep]
    allowed[best] = True
    return allowed


def _proves_infeasible(problem: Problem, prices: Floats) -> bool:
    """Farkas' lemma: at these weights, the least possible use is more than the capacity."""
    weights = np.where(np.isinf(problem.capacity.top_price), prices, 0)
    least = problem.groups.least(problem.priced_use(weights)).sum()
    usable = problem.capacity.usable
    return least - weights @ usable > 1e-7 * (weights @ np.abs(usable))


def estimate_prices(problem: Problem) -> tuple[Floats, Floats]:
    """Estimate the LP's prices without a solver, by maximising a smoothed Lagrangian bound.

    A soft minimum over each group's options makes the bound differentiable, so L-BFGS can climb it at
    the cost of a few passes over the options a step.

    Returns
    -------
    prices, scale : (rows,)
        Each row's price, and one that would matter, in dollars a unit.

    References
    ----------
    Nesterov (2005), "Smooth minimization of non-smooth functions".
    """
    from scipy.optimize import Bounds, minimize

    groups, capacity = problem.groups, problem.capacity
    size = np.maximum(groups.least(problem.cost), 1e-9 * problem.cost.max())
    scale, step = _price_scales(problem, size)
    usable = capacity.usable + capacity.least_bought

    def negated_bound(scaled: Floats, softness: Floats) -> tuple[float, Floats]:
        prices = scaled * scale
        values = problem.lagrangian_costs(prices)
        least = groups.least(values)
        odds = np.exp(np.maximum((least[groups.of] - values) / softness[groups.of], -40))
        total = groups.total(odds)
        used = problem.used_by_shares(odds / total[groups.of])
        bound = (least - softness * np.log(total)).sum() - prices @ usable
        return -bound / size.sum(), (usable - used) * scale / size.sum()

    scaled = np.zeros(len(scale))
    for softness in (1e-2, 2e-3):
        scaled = minimize(
            negated_bound,
            scaled,
            args=(softness * size,),
            method="L-BFGS-B",
            jac=True,
            bounds=Bounds(0, np.minimum(capacity.top_price, 1e6 * step) / scale),
            options={"maxiter": 20, "maxfun": 30},
        ).x
    return np.minimum(scaled * scale, capacity.top_price), step


def _price_scales(problem: Problem, size: Floats) -> tuple[Floats, Floats]:
    """For each row: the unit of price that gives the smoothed bound an even curvature, and the
    price at which the range of its groups' use is worth a tenth of their cost."""
    curvatures, steps = [], []
    for block in problem.blocks:
        least, most = block.extremes(problem.groups)
        spread = sparse.csr_array(most - least)
        by_group, by_row = spread.sum(axis=0), spread.sum(axis=1)
        cost_at_stake = spread @ (size / np.where(by_group > 0, by_group, 1))
        curvatures.append(spread.power(2) @ (1 / size))
        steps.append(0.1 * cost_at_stake / np.where(by_row > 0, by_row, 1) + 1e-9)
    curvature = np.concatenate(curvatures)
    return np.sqrt(size.sum() / np.where(curvature > 0, curvature, 1)), np.concatenate(steps)

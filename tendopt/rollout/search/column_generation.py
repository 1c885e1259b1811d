"""Solving a roll-out's LP, which if it is large is done from a few of its columns.

References
----------
Dantzig and Wolfe (1960), "Decomposition principle for linear programs".
Wentges (1997), "Weighted Dantzig-Wolfe decomposition for linear mixed-integer programming".
"""

from dataclasses import replace

import numpy as np

from tendopt import sparse
from tendopt.arrays import Bools, Floats
from tendopt.rollout.search.master import (
    RolloutLp,
    lagrangian_bound,
    proves_infeasible,
    solve_boxed,
    solve_master,
)
from tendopt.rollout.search.multipliers import AssetMultipliers
from tendopt.rollout.search.problem import RolloutProblem
from tendopt.search.blocks import Groups, SparseBlock
from tendopt.search.box_step import Box
from tendopt.search.column_generation import estimate_prices, improving_options, nearly_best
from tendopt.search.master import NoLpSolution
from tendopt.search.problem import Problem
from tendopt.search.tuning import TUNING

MOST_ROUNDS = 60
ROUGH_GAP = 2e-5  # to which the rough LP is solved
FEW_ROWS = 20  # in one limit; with more, the rough LP leaves its prices alone


def solve_lp(
    problem: RolloutProblem[Problem], multipliers: AssetMultipliers, deadline: float
) -> RolloutLp:
    """Solve the LP over all periods. Raises `NoLpSolution`.

    Parameters
    ----------
    multipliers
        Where a large problem starts from.
    deadline
        When to stop, in seconds as `time.time()` counts them.
    """
    periods = problem.periods
    is_large = sum(one.move_count for one in periods) > TUNING.direct_lp_moves * len(periods)
    if is_large and all(one.cost.any() for one in periods):
        return _generate_columns(problem, multipliers, deadline)
    everything = [np.ones(len(one.cost), dtype=bool) for one in periods]
    return solve_master(problem, [one.cheapest() for one in periods], everything, deadline)


def _generate_columns(
    problem: RolloutProblem[Problem], multipliers: AssetMultipliers, deadline: float
) -> RolloutLp:
    """As for one period, from the options that are nearly best at estimated prices."""
    periods = problem.periods
    prices, boxes = _estimate(problem, multipliers)
    prices, boxes = _estimate(problem, _roughly(problem, prices, boxes, deadline))
    values = list(map(Problem.lagrangian_costs, periods, prices))
    allowed = [
        nearly_best(*pair, TUNING.first_columns) for pair in zip(periods, values, strict=True)
    ]
    for _ in range(MOST_ROUNDS):
        bases = [one.groups.argmin(some) for one, some in zip(periods, values, strict=True)]
        lp, wider = solve_boxed(problem, boxes, bases, allowed, deadline)
        if proves_infeasible(problem, lp):
            raise NoLpSolution("infeasible")
        values = list(map(Problem.lagrangian_costs, periods, lp.prices))
        new = list(map(improving_options, [one.groups for one in periods], values, allowed))
        if wider is None and not any(some.any() for some in new):
            break
        allowed, boxes = list(map(np.logical_or, allowed, new)), wider or boxes
    return lp


def _estimate(
    problem: RolloutProblem[Problem], multipliers: AssetMultipliers
) -> tuple[list[Floats], list[Box]]:
    """Each period's prices at these multipliers, and the boxes. What can be bought needs none."""
    multipliers, found, boxes = multipliers.filled(problem.assets.is_whole), [], []
    for period, holding_price in enumerate(multipliers.holding_price.T):
        prices, step = estimate_prices(problem.subproblem(period, holding_price))
        found.append(prices + problem.tender_prices(period, holding_price))
        boxes.append(Box.around(np.where(problem.can_be_bought(period), np.inf, prices), step))
    return found, [*boxes, Box.around(multipliers.budget_price, multipliers.budget_scale, margin=1)]


def _roughly(
    problem: RolloutProblem[Problem], prices: list[Floats], boxes: list[Box], deadline: float
) -> AssetMultipliers:
    """The holding prices of a far smaller LP, in which a column is a whole period's choice (Dantzig-Wolfe).

    That converges only with few rows, so the stations' limits keep the prices that they have.
    """
    is_held = [_is_held(problem, period) for period in range(len(prices))]
    periods = tuple(map(_with_prices_held, problem.periods, prices, is_held))
    problem = replace(problem, periods=periods)
    free = [some * ~held for some, held in zip(prices, is_held, strict=True)]
    trials = [[factor * some for some in free] for factor in (0.5, 1, 2)]
    columns: list[list[Floats]] = [[] for _ in periods]
    best, best_bound = None, -np.inf
    for _ in range(MOST_ROUNDS):
        for trial in trials:
            for one, some, found in zip(periods, trial, columns, strict=True):
                choice = one.groups.argmin(one.lagrangian_costs(some))
                found.append(np.append(one.used(choice), one.cost[choice].sum()))
        small = replace(problem, periods=tuple(map(_of_columns, periods, columns)))
        everything = [np.ones(len(one.cost), dtype=bool) for one in small.periods]
        lp, wider = solve_boxed(
            small, boxes, [one.cheapest() for one in small.periods], everything, deadline
        )
        if proves_infeasible(problem, lp):
            raise NoLpSolution("infeasible")
        if (bound := lagrangian_bound(problem, lp)) > best_bound or best is None:
            best, best_bound = lp, bound
        if wider is None and lagrangian_bound(small, lp) - best_bound <= ROUGH_GAP * abs(
            best_bound
        ):
            break
        # The LP's prices swing widely, so those half way to the best so far are tried too.
        trials = [lp.prices, [(a + b) / 2 for a, b in zip(lp.prices, best.prices, strict=True)]]
        boxes = wider or boxes
    assert best is not None
    return best.multipliers


def _is_held(problem: RolloutProblem[Problem], period: int) -> Bools:
    heights = [block.height for block in problem.periods[period].blocks]
    return np.repeat(np.array(heights) > FEW_ROWS, heights) & ~problem.can_be_bought(period)


def _with_prices_held(period: Problem, prices: Floats, is_held: Bools) -> Problem:
    """These rows are paid for at their prices, and limit nothing."""
    capacity = period.capacity.with_penalty(np.where(is_held, 0, period.capacity.penalty))
    return replace(period, cost=period.lagrangian_costs(prices * is_held), capacity=capacity)


def _of_columns(period: Problem, columns: list[Floats]) -> Problem:
    """One group, whose options are these columns of uses, each with its cost last."""
    table = np.column_stack(columns)
    groups = Groups(np.zeros(len(columns), dtype=np.int64))
    return Problem(groups, table[-1], (SparseBlock(sparse.csc_array(table[:-1])),), period.capacity)

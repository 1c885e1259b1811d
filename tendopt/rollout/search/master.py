"""The linear relaxation of a roll-out whose periods list their options, by column generation."""

from dataclasses import dataclass, replace

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.rollout.search.joined import Part, joined
from tendopt.rollout.search.problem import RolloutProblem
from tendopt.rollout.search.rents import Rents
from tendopt.search.blocks import Groups, SparseBlock
from tendopt.search.column_generation import estimate_prices, improving_options, nearly_best
from tendopt.search.master import LpSolution, NoLpSolution
from tendopt.search.problem import Problem
from tendopt.search.restricted import restricted_lp
from tendopt.search.tuning import TUNING
from tendopt.solvers import highs, sparse
from tendopt.solvers.program import SolveOptions

MOST_ROUNDS = 60
ROUGH_GAP = 2e-5
FEW_ROWS = 20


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
    """As for one period, from the options that are nearly best at estimated prices."""
    periods = problem.periods
    prices, box = _estimate(problem, rents)
    prices, box = _estimate(problem, _roughly(problem, prices, box, deadline))
    values = list(map(Problem.priced, periods, prices))
    allowed = [
        nearly_best(*pair, TUNING.first_columns) for pair in zip(periods, values, strict=True)
    ]
    for _ in range(MOST_ROUNDS):
        bases = [one.groups.argmin(some) for one, some in zip(periods, values, strict=True)]
        lp = _solve_boxed(problem, box, bases, allowed, deadline)
        if _proves_infeasible(problem, lp):
            raise NoLpSolution("infeasible")
        values = list(map(Problem.priced, periods, lp.prices))
        new = list(map(improving_options, [one.groups for one in periods], values, allowed))
        wider = box.widened(problem, lp)
        if wider is box and not any(some.any() for some in new):
            break
        allowed, box = list(map(np.logical_or, allowed, new)), wider
    return lp


def _roughly(
    problem: RolloutProblem[Problem], prices: list[Floats], box: "_Box", deadline: float
) -> Rents:
    """The rents of a far smaller LP, in which a column is a whole period's choice (Dantzig-Wolfe).

    That converges only with few rows, so the stations' limits keep the prices that they have.
    """
    is_held = [_is_held(problem, period) for period in range(len(prices))]
    periods = tuple(
        replace(
            one,
            cost=one.priced(some * held),
            supply=one.supply.with_penalty(np.where(held, 0, one.supply.penalty)),
        )
        for one, some, held in zip(problem.periods, prices, is_held, strict=True)
    )
    problem = replace(problem, periods=periods)
    columns: list[list[Floats]] = [[] for _ in periods]
    trials = [
        [some * ~held * factor for some, held in zip(prices, is_held, strict=True)]
        for factor in (0.5, 1, 2)
    ]
    best, best_bound = None, -np.inf
    for _ in range(MOST_ROUNDS):
        for trial in trials:
            for one, some, found in zip(periods, trial, columns, strict=True):
                choice = one.groups.argmin(one.priced(some))
                found.append(np.append(one.used(choice), one.cost[choice].sum()))
        small = replace(problem, periods=tuple(map(_of_columns, periods, columns)))
        everything = [np.ones(len(one.cost), dtype=bool) for one in small.periods]
        lp = _solve_boxed(
            small, box, [one.cheapest() for one in small.periods], everything, deadline
        )
        if _proves_infeasible(problem, lp):
            raise NoLpSolution("infeasible")
        if best is None or lagrangian_bound(problem, lp) > best_bound:
            best, best_bound = lp, lagrangian_bound(problem, lp)
        wider = box.widened(small, lp)
        if wider is box and lagrangian_bound(small, lp) - best_bound <= ROUGH_GAP * abs(best_bound):
            break
        trials = [lp.prices, [(a + b) / 2 for a, b in zip(lp.prices, best.prices, strict=True)]]
        box = wider
    assert best is not None
    return best.rents


def _is_held(problem: RolloutProblem[Problem], period: int) -> Bools:
    heights = [block.height for block in problem.periods[period].blocks]
    return np.repeat(np.array(heights) > FEW_ROWS, heights) & ~problem.can_be_bought(period)


def _of_columns(period: Problem, columns: list[Floats]) -> Problem:
    """One group, whose options are these columns of uses, each with its cost last."""
    table = np.column_stack(columns)
    groups = Groups(np.zeros(len(columns), dtype=np.int64))
    return Problem(groups, table[-1], (SparseBlock(sparse.csc_array(table[:-1])),), period.supply)


@dataclass(frozen=True)
class _Box:
    """Box-step stabilisation: the prices at which each period's limits, and the budgets, may be passed."""

    limits: list[Floats]
    budget: Floats

    def widened(self, problem: RolloutProblem[Problem], lp: RolloutLp) -> "_Box":
        """Wherever the LP's price is at the top. The same box is returned if none is."""
        tops, prices = [*self.limits, self.budget], [*lp.prices, lp.rents.budget_price]
        penalties = [*(one.supply.penalty for one in problem.periods), problem.budget.penalty]
        at_top = [
            (price >= top * (1 - 1e-9)) & (top < penalty)
            for top, price, penalty in zip(tops, prices, penalties, strict=True)
        ]
        if not any(some.any() for some in at_top):
            return self
        *limits, budget = (np.where(at, 3 * top, top) for at, top in zip(at_top, tops, strict=True))
        return _Box(limits, budget)


def _estimate(problem: RolloutProblem[Problem], rents: Rents) -> tuple[list[Floats], _Box]:
    """Each period's prices at these rents, and a box around them. What can be bought needs none."""
    rents, found, tops = rents.filled(problem.assets.is_whole), [], []
    for period, rent in enumerate(rents.rent.T):
        prices, step = estimate_prices(problem.renting(period, rent))
        found.append(prices + problem.tender_prices(period, rent))
        tops.append(np.where(problem.can_be_bought(period), np.inf, 1.2 * prices + 0.3 * step))
    return found, _Box(tops, 1.2 * rents.budget_price + rents.budget_scale)


def _solve_boxed(
    problem: RolloutProblem[Problem],
    box: _Box,
    bases: list[Ints],
    allowed: list[Bools],
    deadline: float,
) -> RolloutLp:
    periods = tuple(
        replace(one, supply=one.supply.with_penalty(np.minimum(one.supply.penalty, top)))
        for one, top in zip(problem.periods, box.limits, strict=True)
    )
    budget = problem.budget.with_penalty(np.minimum(problem.budget.penalty, box.budget))
    lp = _solve_master(replace(problem, periods=periods, budget=budget), bases, allowed, deadline)
    return replace(lp, rents=replace(lp.rents, budget=problem.budget))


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

"""When no roll-out is found: which larger budgets, or which looser limits, would do."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.rollout.search.problem import Programme, RolloutProblem
from tendopt.rollout.search.purchases import offer
from tendopt.rollout.search.stages import search_briefly
from tendopt.rollout.search.tuning import TUNING
from tendopt.search.conflict import ELASTIC_GAP, NEAR, Conflict
from tendopt.search.incumbent import Incumbent, SearchResult
from tendopt.siting.search.problem import SitingProblem


def find_remedies(
    problem: RolloutProblem[Any],
    targets: Sequence[Bools],
    deadline: float,
    report: Callable[[Conflict], None],
) -> Programme | None:
    """Ease the budgets, the targets and the other limits in turn; if none will do, all at once.

    Parameters
    ----------
    targets : list of (rows,)
        For each period, the limits that are goals, and not capacities.
    deadline
        When to stop, in seconds as `time.time()` counts them.
    report
        Hears each better remedy. Its rows are each period's limits, and then the budgets.

    Returns
    -------
    Programme or None
        One for which nothing had to be eased after all, if that was found.
    """
    hard = [problem.hard_rows(period) for period in range(len(problem.periods))]
    goals = [rows & is_target for rows, is_target in zip(hard, targets, strict=True)]
    others = [rows & ~is_target for rows, is_target in zip(hard, targets, strict=True)]
    attempts = [(True, [np.zeros_like(rows) for rows in hard])] if problem.has_budgets else []
    attempts += [(False, rows) for rows in (goals, others) if any(map(np.any, rows))]
    has_remedy = False
    for remedy, (budgets, rows) in enumerate([*attempts, (True, hard)]):
        if has_remedy and rows is hard:
            break
        elastic = _elastic(problem, budgets, rows)
        is_first_for_sites = (
            budgets and not remedy and isinstance(problem.periods[0], SitingProblem)
        )
        start = _least_investment(problem, deadline) if is_first_for_sites else None
        found = _least_eased(problem, elastic, start, remedy, deadline, report)
        if found is not None and not _excess(problem, found).any():
            return found
        has_remedy |= found is not None
    return None


def _least_investment(problem: RolloutProblem[Any], deadline: float) -> Programme | None:
    """This search is the same whatever the budgets, so a remedy from it is found again when typed back."""
    amount = np.where(np.isfinite(problem.budget.amount), 0, np.inf)
    none = replace(problem, budget=replace(problem.budget, amount=amount))
    elastic = _elastic(none, True, [np.zeros(count, dtype=bool) for count in problem.row_counts])
    return search_briefly(elastic, Incumbent(NEAR / 2, deadline), TUNING.elastic_stages).solution


def _least_eased(
    problem: RolloutProblem[Any],
    elastic: RolloutProblem[Any],
    start: Programme | None,
    remedy: int,
    deadline: float,
    report: Callable[[Conflict], None],
) -> Programme | None:
    """Each better one is reported at once, since time may run out before the next.

    The remedy of the `start` gives way only to one that is proven, or that saves much of the investment.
    """
    said, most = None, np.inf

    def pass_on(best: SearchResult) -> None:
        nonlocal said
        if best.solution is None or said == (best.cost, best.within(NEAR)):
            return
        said = best.cost, best.within(NEAR)
        excess = _excess(problem, best.solution)
        if not excess.any():
            incumbent.deadline = 0  # it is a plan, and the search for its least cost is another's
        elif excess.sum() < most or best.within(NEAR):
            report(Conflict.of_excess(excess, best.within(NEAR), remedy))

    gap = NEAR / 2 if isinstance(problem.periods[0], SitingProblem) else ELASTIC_GAP
    incumbent = Incumbent(gap, deadline, pass_on)
    if start is not None:
        offer(elastic, incumbent, start.plans)
    if (first := incumbent.best.solution) is not None:
        invested = (problem.assets.price * first.bought).sum()
        most = _excess(problem, first).sum() - TUNING.worth_another_remedy * invested
    if not incumbent.finished:
        search_briefly(elastic, incumbent, TUNING.elastic_stages)
    return incumbent.best.solution


def _elastic(problem: RolloutProblem[Any], budgets: bool, rows: list[Bools]) -> RolloutProblem[Any]:
    """These limits may be passed, at a penalty that outweighs every cost."""
    weight, periods = TUNING.elastic_weight * _rough_cost(problem), []
    for one, eased, years in zip(problem.periods, rows, problem.weights, strict=True):
        size = np.where(one.capacity.amount != 0, np.abs(one.capacity.amount), 1)
        penalty = np.where(eased, weight / years / size, one.capacity.penalty)
        periods.append(replace(one, capacity=one.capacity.with_penalty(penalty)))
    budget = problem.budget
    if budgets and problem.has_budgets:
        has_one = np.isfinite(budget.amount)
        size = np.max([budget.amount[has_one].sum(), problem.assets.price.max(initial=1)])
        # Of two periods whose budgets would do alike, the later one is named.
        urgency = np.linspace(1.05, 1, len(has_one))
        budget = budget.with_penalty(np.where(has_one, urgency * weight / size, np.inf))
    return replace(problem, periods=tuple(periods), budget=budget)


def _rough_cost(problem: RolloutProblem[Any]) -> float:
    """The markets' least costs, and one of each asset."""
    yearly = []
    for one in problem.periods:
        is_sited = isinstance(one, SitingProblem)
        cost = (
            one.fleet_terms.once[one.fleet_terms.row == one.row_count][0] if is_sited else one.cost
        )
        yearly.append(one.groups.least(cost).sum())
    assets = np.where(problem.assets.for_sale, problem.assets.cost, 0).max(axis=1).sum()
    return float(problem.weights @ yearly + assets) or 1.0


def _excess(problem: RolloutProblem[Any], programme: Programme) -> Floats:
    """Of each period's hard limits, and then of the budgets."""
    held, limits = problem.assets.held(programme.bought), []
    for period, plan in enumerate(programme.plans):
        one = problem.holding(period, held[:, period])
        limits.append(one.capacity.purchases(one.used(plan))[1] * problem.hard_rows(period))
    has_one, more = np.isfinite(problem.budget.amount), np.zeros(len(problem.budget.amount))
    investment = problem.assets.investment(programme.bought)
    more[has_one] = problem.budget.take(has_one).purchases(investment[has_one])[1]
    return np.concatenate([*limits, more])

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
        found = _least_eased(problem, elastic, remedy, deadline, report)
        if found is not None and not _excess(problem, found).any():
            return found
        has_remedy |= found is not None
    return None


def _offer_least_investment(elastic: RolloutProblem[Any], incumbent: Incumbent) -> None:
    """This search is the same whatever the budgets, so a remedy from it is found again when typed back."""
    offered = None

    def take(best: SearchResult) -> None:
        nonlocal offered
        if best.solution is not offered:
            offered = best.solution
            offer(elastic, incumbent, offered.plans, offered.bought)
        own.deadline = incumbent.deadline

    own = Incumbent(incumbent.gap, incumbent.deadline, take)
    amount = np.where(np.isfinite(elastic.budget.amount), 0, np.inf)
    penniless = replace(elastic, budget=replace(elastic.budget, amount=amount))
    no_rows = [np.zeros(count, dtype=bool) for count in elastic.row_counts]
    search_briefly(_elastic(penniless, True, no_rows), own, TUNING.elastic_stages)


def _least_eased(
    problem: RolloutProblem[Any],
    elastic: RolloutProblem[Any],
    remedy: int,
    deadline: float,
    report: Callable[[Conflict], None],
) -> Programme | None:
    """Each better one is reported at once, since time may run out before the next.

    With sites, the remedy from the least investment gives way only to one that is proven, or that saves
    much of the investment.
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

    is_sited = isinstance(problem.periods[0], SitingProblem)
    incumbent = Incumbent(NEAR / 2 if is_sited else ELASTIC_GAP, deadline, pass_on)
    if is_sited and problem.has_budgets and remedy == 0:
        _offer_least_investment(elastic, incumbent)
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

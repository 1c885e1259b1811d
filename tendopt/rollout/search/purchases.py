"""When to buy what the periods' plans need. Buying early can save money, or fit a budget.

References
----------
Wagner and Whitin (1958), "Dynamic version of the economic lot size model". Budgets and lives make
ours a small MIP.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tendopt import sparse
from tendopt.arrays import Floats
from tendopt.rollout.search.assets import Assets
from tendopt.rollout.search.joined import Part, joined
from tendopt.rollout.search.multipliers import AssetMultipliers
from tendopt.rollout.search.problem import Programme, RolloutProblem
from tendopt.search.incumbent import Incumbent
from tendopt.search.tuning import QUICK_MIP
from tendopt.siting.search.problem import SitingProblem
from tendopt.solvers import highs
from tendopt.solvers.program import Program, SolveOptions

# Sites at one price are alike to a budget, so branching among them gains little.
CAREFUL = {"mip_max_nodes": 100, "mip_pscost_minreliable": 0, "mip_pool_soft_limit": 1}


def offer(
    problem: RolloutProblem[Any],
    incumbent: Incumbent,
    plans: Sequence[Any] | None,
    start: Floats | None = None,
) -> None:
    """Keep these plans, with their cheapest purchases, if they beat the incumbent.

    Parameters
    ----------
    plans, start
        As `completed` takes them. The plans may be None.
    """
    if plans is not None:
        programme = completed(
            problem, plans, incumbent.gap / 20, max(incumbent.best.bound, 0), start=start
        )
        incumbent.accept(programme, problem.cost_of(programme))


def completed(
    problem: RolloutProblem[Any],
    plans: Sequence[Any],
    gap: float,
    beside: float = 0.0,
    settings: Mapping[str, Any] = CAREFUL,
    start: Floats | None = None,
) -> Programme:
    """The plans with their cheapest purchases. On a tie, each thing is bought when it is needed.

    Parameters
    ----------
    plans
        One for each period: a choice of options, or with siting `Paths`.
    gap, beside, settings
        The gap to which the purchases are solved, as a share of their cost and of the dollars `beside`
        it; and HiGHS's options for that.
    start : (assets, periods)
        Purchases whose whole units are known to fit. In a full budget, they are hard to find again.
    """
    assets, needs = problem.assets, problem.all_needs(plans)
    in_time = assets.just_in_time(needs)
    candidates = [in_time]
    if (
        bought := _cheapest(
            problem, plans, needs, beside, SolveOptions(gap, start=start, highs=settings)
        )
    ) is not None:
        bought = topped_up(assets, needs, bought)
        is_no_dearer = assets.cost_of(in_time) <= assets.cost_of(bought) * (1 + 1e-12)
        is_free = ~assets.price.any(axis=1)
        for late in (is_no_dearer, is_no_dearer & is_free):
            candidates.append(assets.with_sites_in_time(np.where(late[:, None], in_time, bought)))
        candidates.append(bought)
    programmes = [Programme(tuple(plans), one) for one in candidates]
    costs = np.array([problem.cost_of(one) for one in programmes])
    return programmes[int(np.argmax(costs <= costs.min() * (1 + 1e-12)))]


def topped_up(assets: Assets, needs: Floats, bought: Floats) -> Floats:
    """A solver's purchases, which may fall short by its tolerance, made to cover the needs.

    Parameters
    ----------
    needs : (assets, periods)
        The units that each period must hold.
    bought : (assets, periods)
        The units that are bought in each period.
    """
    bought = np.where(bought > 1e-12 * needs.max(axis=1, keepdims=True), bought, 0)
    held = assets.held(bought)
    is_nearly = (held < needs) & (held > needs * (1 - 1e-6)) & ~assets.is_bought_whole[:, None]
    factor = np.divide(needs, held, out=np.ones(held.shape), where=is_nearly).max(axis=1)
    return assets.just_in_time(needs, bought * factor[:, None])


def _cheapest(
    problem: RolloutProblem[Any],
    plans: Sequence[Any],
    needs: Floats,
    beside: float,
    options: SolveOptions,
) -> Floats | None:
    parts = [_part(problem, period, plan, needs[:, period]) for period, plan in enumerate(plans)]
    # Of a large network's assets, few are of any use to these plans.
    is_soft = [
        problem.of_rows(p, np.isfinite(one.capacity.penalty))
        for p, one in enumerate(problem.periods)
    ]
    is_useful = needs.any(axis=1) | np.any(is_soft, axis=0)
    whole = joined(replace(problem, assets=problem.assets.take(is_useful)), parts, is_whole=True)
    if options.start is not None:  # HiGHS works out the fractions that go with its whole numbers
        start = whole.point([np.zeros(0)] * len(parts), options.start[is_useful])
        options = replace(options, start=start)
    x = highs.solve(replace(whole.program, offset=beside), options).x
    if x is None:
        return None
    bought = np.zeros(needs.shape)
    bought[is_useful] = whole.bought(whole.program.rounded(x))
    return bought


def _part(problem: RolloutProblem[Any], period: int, plan: Any, needs: Floats) -> Part:
    """What a plan leaves to decide: which further sites are open, and the excess of soft limits."""
    one = problem.periods[period]
    capacity, height = one.capacity, len(one.capacity.amount)
    is_soft, left = np.isfinite(capacity.penalty), capacity.usable - one.used(plan)
    is_asset = problem.at_rows(period, True, False)
    upper = np.where(
        is_soft, left, np.where(is_asset, problem.at_rows(period, -needs, 0.0), np.inf)
    )
    is_used = may_open = np.zeros(0, dtype=bool)
    counts = sparse.csr_array((height, 0))
    if isinstance(one, SitingProblem):
        is_used, may_open = one.stations_of(plan), one.candidate
        is_count = np.arange(height) == one.sites.count_row
        counts = sparse.csr_array(is_count[:, None] * 1.0) @ sparse.csr_array(may_open[None] * 1.0)
        upper = np.where(is_count, capacity.usable, upper)
    excesses = -sparse.eye_array(height, format="csc")[:, is_soft]
    program = Program(
        cost=np.append(np.zeros(len(is_used)), capacity.penalty[is_soft]),
        matrix=sparse.hstack([counts, excesses], format="csc"),
        row_lower=np.full(height, -np.inf),
        row_upper=upper,
        lower=np.append(is_used, np.zeros(is_soft.sum())),
        upper=np.append(may_open, np.full(is_soft.sum(), np.inf)),
        integer=np.zeros(len(is_used) + is_soft.sum(), dtype=bool),
    )
    return Part(program)


def with_least_overspending(
    problem: RolloutProblem[Any], plans: Sequence[Any], multipliers: AssetMultipliers
) -> Floats:
    """The units to buy, by asset and period, if the budgets could be passed at a high price.

    Parameters
    ----------
    plans
        One for each period: a choice of options, or with siting `Paths`.
    """
    budget = problem.budget.with_penalty(multipliers.budget_price + 100 * multipliers.budget_scale)
    return completed(replace(problem, budget=budget), plans, 1e-3, 0, QUICK_MIP).bought


def overspent_share(problem: RolloutProblem[Any], bought: Floats) -> float:
    """At its worst: what has been spent beyond the budgets, over all that has been spent by then.

    Parameters
    ----------
    bought : (assets, periods)
        The units that are bought in each period.
    """
    spent = problem.assets.investment(bought)
    beyond = np.maximum(spent - problem.budget.amount, 0)
    periods = len(problem.periods)
    beyond, spent = (np.append(one[:periods].cumsum(), one[periods:]) for one in (beyond, spent))
    return float((beyond / np.maximum(spent, 1e-300)).max())


def with_only_tenders_left(problem: RolloutProblem[Any], bought: Floats) -> RolloutProblem[Any]:
    """The problem once the sites and whole units among these purchases are all that there will be.

    Parameters
    ----------
    bought : (assets, periods)
        The units that are bought in each period.
    """
    whole = bought * problem.assets.is_whole[:, None]
    held, after = problem.assets.held(whole), problem.after(whole)
    periods = tuple(problem.within(p, held[:, p]) for p in range(len(problem.periods)))
    return replace(after, periods=periods, assets=after.assets.take(~after.assets.is_whole))

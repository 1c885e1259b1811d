"""The phases of the search for a roll-out with siting. Each stage repeats them with more care.

1. The subgradient method moves all periods' multipliers side by side, and the assets' holding prices.
2. The periods choose their sites in turn at those prices.
3. While there is no plan, Farkas' proof is sought, and so is a plan that invests little.
4. Up to some thousands of markets in all periods, neighbourhoods improve the plan. For fewer, branch
   and price raises the bound, and the first two phases are then needed only now and then.
5. If the problem is tiny, or small and the search has stalled, HiGHS solves the path model.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tendopt.rollout.search.ascent import CostlessAscent, JointAscent
from tendopt.rollout.search.in_turn import find_plans
from tendopt.rollout.search.multipliers import AssetMultipliers
from tendopt.rollout.search.problem import Sited
from tendopt.rollout.search.purchases import offer
from tendopt.rollout.search.sited_programs import leg_count, master_search, solve_exactly
from tendopt.rollout.search.tuning import TUNING
from tendopt.search.incumbent import Incumbent, SearchResult
from tendopt.siting.search import tuning as siting_tuning
from tendopt.siting.search.master.search import size_of


def stages(problem: Sited, incumbent: Incumbent, is_brief: bool = False) -> Iterator[None]:
    """Improve the incumbent, whose solution is a `Programme`. It pauses after each stage."""
    legs, tuning = leg_count(problem), siting_tuning.BRIEF if is_brief else siting_tuning.TUNING
    if legs <= tuning.direct_legs:
        solve_exactly(problem, incumbent)
        return
    if (ascent := JointAscent.of(problem)) is None:
        incumbent.raise_bound(np.inf)
        return
    _offer_each_alone(ascent, incumbent)
    size = size_of(problem.periods)
    master = master_search(problem, incumbent, tuning) if size <= tuning.most_for_lns else None
    first_plan = _first_plan_or_proof(ascent, incumbent)
    markup, gaps = np.zeros(len(problem.budget.amount)), []
    for number in itertools.count():
        if not (master and master.tree) or number % 3 == 0 or incumbent.best.undecided:
            ascent.run(tuning.stage(number), incumbent)
            markup = find_plans(problem, ascent, incumbent, number, markup)
        if incumbent.best.undecided and (number or size < TUNING.national_size):
            next(first_plan)
        is_rough = number == 0 and not (master and master.fits_simplex)
        if master and not is_rough and not incumbent.finished:
            best = incumbent.best.solution
            master.run(ascent.ascents, ascent.prices, ascent.bound(), best and list(best.plans))
        gaps.append(incumbent.best.cost - incumbent.best.bound)
        if incumbent.finished:
            return
        if tuning.has_stalled(gaps) and legs <= tuning.exact_legs:
            solve_exactly(problem, incumbent)
            return
        if not is_rough:
            yield


def _offer_each_alone(ascent: JointAscent, incumbent: Incumbent) -> None:
    """Each market's cheapest path, which is a plan if every limit can be passed or is loose."""
    plans = [one.pricer.paths() for one in ascent.ascents]
    each = zip(ascent.ascents, plans, strict=True)
    if all(one.problem.cost_of(plan) < np.inf for one, plan in each):
        offer(ascent.problem, incumbent, plans)


def _first_plan_or_proof(ascent: JointAscent, incumbent: Incumbent) -> Iterator[None]:
    """Each step is a stage toward Farkas' proof, and then one of a search that invests little."""
    costless, thrifty = CostlessAscent.beside(ascent), _thrifty_stages(ascent.problem, incumbent)
    for number in itertools.count():
        if costless.finds_proof(siting_tuning.TUNING.stage(number), incumbent.deadline):
            incumbent.raise_bound(np.inf)
        else:
            next(thrifty, None)
        yield


def _thrifty_stages(problem: Sited, incumbent: Incumbent) -> Iterator[None]:
    """A search on the side, which offers each of its plans, and ends at the first that fits."""
    offered = None

    def take(found: SearchResult) -> None:
        nonlocal offered
        if found.solution is not offered:
            offered = found.solution
            offer(problem, incumbent, offered.plans)
        if incumbent.best.solution is not None:
            own.deadline = 0

    own = Incumbent(incumbent.gap, incumbent.deadline, take)
    if problem.is_hard_budget.any():
        yield from stages(_thrifty(problem), own, is_brief=True)


def _thrifty(problem: Sited) -> Sited:
    """Investment outweighs every other cost, and passing a budget outweighs that.

    The cheapest plan spends its budgets to the last dollar, so rounding it seldom leaves one that fits.
    """
    assets, budget = problem.assets, problem.budget
    weight = TUNING.thrifty_weight * AssetMultipliers.first(assets, budget).budget_scale
    years = np.maximum(assets.lasts @ assets.weights, 1e-9)
    dearer = replace(assets, yearly_cost=assets.yearly_cost + weight * assets.price / years)
    soft = budget.with_penalty(np.minimum(budget.penalty, TUNING.overspending_weight * weight))
    return replace(problem, assets=dearer, budget=soft)

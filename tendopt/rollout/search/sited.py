"""The phases of the search for a roll-out with siting. Each stage repeats them with more care.

1. The subgradient method moves all periods' multipliers side by side, and the assets' holding prices.
2. The periods choose their sites in turn at those prices.
3. While there is no plan, Farkas' proof is sought, and the periods choose again to invest little.
4. Up to some thousands of markets in all periods, neighbourhoods improve the plan. For fewer, branch
   and price raises the bound, and the first two phases are then needed only now and then.
5. If the problem is tiny, or small and the search has stalled, HiGHS solves the path model.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from tendopt.rollout.search.ascent import CostlessAscent, JointAscent
from tendopt.rollout.search.in_turn import InTurn
from tendopt.rollout.search.problem import Sited
from tendopt.rollout.search.purchases import offer
from tendopt.rollout.search.sited_programs import leg_count, master_search, solve_exactly
from tendopt.rollout.search.tuning import TUNING
from tendopt.search.incumbent import Incumbent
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
    in_turn, costless, gaps = InTurn(ascent, incumbent), None, []
    for number in itertools.count():
        if not (master and master.tree) or number % 3 == 0 or incumbent.best.undecided:
            ascent.run(tuning.stage(number), incumbent)
            in_turn.find_plans(number)
        if incumbent.best.undecided and (number or size < TUNING.national_size):
            costless = costless or CostlessAscent.beside(ascent)
            if costless.finds_proof(tuning.stage(number), incumbent.deadline):
                incumbent.raise_bound(np.inf)
            else:
                in_turn.find_thrifty_plans(number)
        # The first multipliers are too rough for a large master, unless it may find a first plan.
        most = tuning.most_for_simplex[1] if incumbent.best.undecided else TUNING.small_size
        is_rough = number == 0 and size > most
        if master and not is_rough and not incumbent.finished:
            best = incumbent.best.solution
            plans = list(best.plans) if best else in_turn.nearest
            master.run(ascent.ascents, ascent.prices, ascent.bound(), plans)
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

"""A roll-out with siting as one program: the master over paths, or the path model over legs."""

from dataclasses import replace

import numpy as np

from tendopt.arrays import Floats
from tendopt.rollout.search.joined import Part, joined
from tendopt.rollout.search.problem import Sited
from tendopt.rollout.search.purchases import offer
from tendopt.search.incumbent import Incumbent
from tendopt.search.mips import solve_verified
from tendopt.siting.search.legs import about_how_many_legs, path_model
from tendopt.siting.search.master.outline import Outline, outline, periods_in
from tendopt.siting.search.master.search import MasterSearch
from tendopt.siting.search.problem import SitingProblem
from tendopt.siting.search.timed_legs import legs_of
from tendopt.siting.search.tuning import Tuning
from tendopt.solvers import highs
from tendopt.solvers.program import SolveOptions


def master_search(problem: Sited, incumbent: Incumbent, tuning: Tuning) -> MasterSearch:
    """Neighbourhood search, and branch and price, over all periods at once."""
    periods = [_unbounded(problem, period) for period in range(len(problem.periods))]
    outlines = [
        outline(one, buys=False, is_even=problem.at_rows(p, problem.assets.is_even[:, p], True))
        for p, one in enumerate(periods)
    ]
    whole = joined(problem, [Part(one) for one in outlines], is_whole=True)
    placed = periods_in(periods, problem.weights, outlines)
    program, first_cut = whole.with_budgets_rounded(), len(whole.program.row_upper)
    budgets = placed[-1].rows.stop + np.arange(len(problem.budget.amount))
    cuts = np.arange(first_cut, len(program.row_upper))
    hard = np.append(budgets[problem.is_hard_budget], cuts)
    return MasterSearch(
        Outline(program, placed, np.append(budgets, cuts), hard),
        incumbent,
        lambda plans, x: offer(problem, incumbent, plans, whole.bought(x)),
        lambda duals: incumbent.set_prices(whole.all_prices(duals)),
        tuning,
    )


def leg_count(problem: Sited) -> float:
    """About how large the path model would be."""
    return sum(about_how_many_legs(_unbounded(problem, p)) for p in range(len(problem.periods)))


def _unbounded(problem: Sited, period: int) -> SitingProblem:
    """The period with the levels that purchases could give, and no rule for a site's first charger.

    The joined program has its own rule for that, and its own purchases.
    """
    one = problem.periods[period]
    capacity = replace(one.capacity, unit_cost=np.where(problem.can_be_bought(period), 0, np.inf))
    sites = replace(one.sites, least_bought=np.zeros(one.row_count))
    return replace(one, sites=sites, capacity=capacity)


def solve_exactly(problem: Sited, incumbent: Incumbent) -> None:
    """By branch and bound on the periods' path models, until the gap is closed or time is up."""
    legs = [legs_of(_unbounded(problem, period)) for period in range(len(problem.periods))]
    parts = [Part(path_model(one, buys=False).at_capacity(), one.columns.shape[1]) for one in legs]
    whole = joined(problem, parts, is_whole=True)
    if incumbent.best.prices is None:
        lp = highs.solve(whole.program.relaxed(), SolveOptions(deadline=incumbent.deadline))
        if lp.duals is not None:
            incumbent.set_prices(whole.all_prices(lp.duals))
    of_paths = np.concatenate([np.arange(len(p.program.cost)) < p.first_site for p in parts])

    def take(x: Floats) -> None:
        offer(
            problem,
            incumbent,
            [one.paths_in(part) for one, part in zip(legs, whole.by_part(x), strict=True)],
        )

    binaries = np.pad(of_paths, (0, len(whole.program.cost) - len(of_paths)))
    start = None
    if (best := incumbent.best.solution) is not None:
        held = problem.assets.held(best.bought).T
        is_open = [problem.holding(period, some).sites.is_built for period, some in enumerate(held)]
        each = zip(legs, best.plans, is_open, strict=True)
        start = whole.point([one.columns_of(plan, sites) for one, plan, sites in each], best.bought)
    solve_verified(whole.program, binaries, incumbent, take, highs.solve, start)

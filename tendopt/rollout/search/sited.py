"""The phases of the search for a roll-out with siting. Each stage repeats them with more care.

1. The subgradient method moves all periods' multipliers side by side, and the assets' holding prices.
2. The periods choose their sites in turn at those prices: the last period first, so that the earlier
   ones pick among its sites, or in every third stage the first period first.
3. With the sites settled, an LP over all periods fits the tenders into what is left of the budgets.
4. If the gap is still open and the problem is small, branch and bound closes it.
"""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tendopt.arrays import Floats
from tendopt.rollout.search.ascent import JointAscent
from tendopt.rollout.search.assets import NONE
from tendopt.rollout.search.column_generation import solve_lp
from tendopt.rollout.search.joined import Part, joined
from tendopt.rollout.search.multipliers import AssetMultipliers
from tendopt.rollout.search.problem import RolloutProblem
from tendopt.rollout.search.purchases import (
    offer,
    overspent_share,
    with_least_overspending,
    with_only_tenders_left,
)
from tendopt.rollout.search.tuning import TUNING
from tendopt.rollout.search.unsited import within_lp
from tendopt.search.incumbent import Incumbent
from tendopt.search.master import NoLpSolution
from tendopt.search.mips import solve_verified
from tendopt.siting.search import run, tuning
from tendopt.siting.search.assignment import PRICE_FACTORS, Pool
from tendopt.siting.search.legs import about_how_many_legs, path_model
from tendopt.siting.search.paths import Paths
from tendopt.siting.search.pricing import Pricer
from tendopt.siting.search.problem import SitingProblem
from tendopt.siting.search.timed_legs import legs_of
from tendopt.solvers import highs
from tendopt.solvers.program import SolveOptions

Sited = RolloutProblem[SitingProblem]
# One period's sites are only a proposal, so they are not worth a proof by branch and bound.
FOR_ONE_PERIOD = replace(
    tuning.TUNING,
    most_branched=0,
    stages=tuple(replace(stage, exact_legs=-1) for stage in tuning.TUNING.stages),
)


def stages(problem: Sited, incumbent: Incumbent) -> Iterator[None]:
    """Improve the incumbent, whose solution is a `Programme`. It pauses after each stage."""
    legs, every = _leg_count(problem), tuning.TUNING.stages
    if legs <= TUNING.direct_mip_legs:
        _solve_exactly(problem, incumbent)
        return
    if (ascent := JointAscent.of(problem)) is None:
        incumbent.raise_bound(np.inf)
        return
    markup = np.zeros(len(problem.budget.amount))
    for number in itertools.count():
        stage = every[min(number, len(every) - 1)]
        ascent.run(stage, incumbent)
        markup = _find_plans(problem, ascent, incumbent, number, markup)
        if not incumbent.finished and legs <= stage.exact_legs:
            _solve_exactly(problem, incumbent)
            return
        if incumbent.finished:
            return
        if number:  # the first stage is only a rough one
            yield


def thrifty_plans(problem: Sited, deadline: float) -> list[Paths] | None:
    """Each period's paths at budget prices that outweigh every cost.

    Parameters
    ----------
    deadline
        When to stop, in seconds as `time.time()` counts them.

    Returns
    -------
    list or None
        None if none are found, or if the problem is small enough to be solved exactly at once.
    """
    if _leg_count(problem) <= TUNING.direct_mip_legs:
        return None
    multipliers = AssetMultipliers.first(problem.assets, problem.budget)
    # Money can be spent early for a later need, but not late for an early one.
    urgency = np.linspace(TUNING.thrifty_urgency, 1, len(problem.budget.amount))
    price = (
        TUNING.elastic_weight
        * multipliers.budget_scale
        * urgency
        * np.isfinite(problem.budget.amount)
    )
    incumbent = Incumbent(TUNING.thrifty_gap, deadline)
    return _backward(
        problem, multipliers.with_budget_price(price), incumbent, TUNING.thrifty_stages
    )


def _find_plans(
    problem: Sited, ascent: JointAscent, incumbent: Incumbent, number: int, markup: Floats
) -> Floats:
    """Whole sites cost more than the relaxation's fractions, so the budgets' prices get a markup.

    Returns that, for the next stage to start from.
    """
    choose = _forward if number % 3 == 2 else _backward
    multipliers = ascent.multipliers.with_budget_price(ascent.multipliers.budget_price + markup)
    for _ in range(TUNING.most_markups):
        plans = choose(problem, multipliers, incumbent, min(number + 1, TUNING.most_period_stages))
        offer(problem, incumbent, plans)
        if plans is None or incumbent.finished:
            break
        bought = with_least_overspending(problem, plans, multipliers)
        with suppress(NoLpSolution):
            offer(problem, incumbent, _fit_tenders(problem, plans, bought, ascent, incumbent))
        share = overspent_share(problem, bought)
        if incumbent.finished or share < TUNING.little_overspending:
            break
        multipliers = multipliers.raised(
            problem.all_needs(plans, multipliers), TUNING.markup * share
        )
    return (multipliers.budget_price - ascent.multipliers.budget_price) / 2


def _plan_for(period: SitingProblem, incumbent: Incumbent, stage_count: int) -> Paths | None:
    if incumbent.finished:
        return None
    own = Incumbent(TUNING.sited_period_gap * incumbent.gap, incumbent.deadline)
    for _ in itertools.islice(run.stages(period, own, FOR_ONE_PERIOD), stage_count):
        pass
    return own.best.solution


def _backward(
    problem: Sited, multipliers: AssetMultipliers, incumbent: Incumbent, effort: int
) -> list[Paths] | None:
    """A site stays, so a period also pays for holding it in later periods that do not want it."""
    is_site, plans = problem.assets.station != NONE, []
    unwanted = np.zeros(len(is_site))
    for period in reversed(range(len(problem.periods))):
        holding_price = multipliers.holding_price[:, period] + unwanted
        if (
            paths := _plan_for(problem.subproblem(period, holding_price), incumbent, effort)
        ) is None:
            return None
        plans.append(paths)
        is_capped = problem.periods[period].sites.count_row >= 0
        is_spare = is_site & (problem.needs(period, paths) == 0)
        unwanted = np.where(is_spare, np.inf if is_capped else holding_price, 0)
    return plans[::-1]


def _forward(
    problem: Sited, multipliers: AssetMultipliers, incumbent: Incumbent, effort: int
) -> list[Paths] | None:
    """What the earlier periods have built is free."""
    assets, plans = problem.assets, []
    needs = np.zeros(assets.price.shape)
    for period, holding_price in enumerate(multipliers.holding_price.T):
        later = problem.after(assets.just_in_time(needs))
        if (paths := _plan_for(later.subproblem(period, holding_price), incumbent, effort)) is None:
            return None
        plans.append(paths)
        needs[:, period] = problem.needs(period, paths, multipliers) * assets.is_whole
    return plans


def _fit_tenders(
    problem: Sited,
    plans: Sequence[Paths],
    bought: Floats,
    ascent: JointAscent,
    incumbent: Incumbent,
) -> list[Paths] | None:
    """Keep the plans' sites and whole units, and choose among the paths that they allow."""
    rest = with_only_tenders_left(problem, bought)
    pools = [
        Pool(Pricer(one), one.sites_of(paths) if one.timing else one.sites.is_built, paths)
        for one, paths in zip(rest.periods, plans, strict=True)
    ]
    multipliers, prices = ascent.multipliers.of_tenders(rest.budget), ascent.prices
    for factors in TUNING.pool_factors:
        for pool, some in zip(pools, prices, strict=True):
            for factor in factors or PRICE_FACTORS:
                pool.add(factor * some)
        listed = RolloutProblem(
            tuple(pool.as_problem() for pool in pools), rest.assets, rest.budget
        )
        lp = solve_lp(listed, multipliers, incumbent.deadline)
        multipliers, prices = lp.multipliers, lp.prices
    # The sites take most of the gap, so the markets get little of it.
    choices = within_lp(listed, lp, Incumbent(incumbent.gap / 10, incumbent.deadline))
    if choices is None:
        return None
    return [pool.paths.take(one) for pool, one in zip(pools, choices, strict=True)]


def _leg_count(problem: Sited) -> float:
    return sum(about_how_many_legs(_unbounded(problem, p)) for p in range(len(problem.periods)))


def _unbounded(problem: Sited, period: int) -> SitingProblem:
    """The period with the levels that purchases could give, and no rule for a site's first charger.

    The joined program has its own rule for that, and its own purchases.
    """
    one = problem.periods[period]
    capacity = replace(one.capacity, unit_cost=np.where(problem.can_be_bought(period), 0, np.inf))
    sites = replace(one.sites, least_bought=np.zeros(one.row_count))
    return replace(one, sites=sites, capacity=capacity)


def _solve_exactly(problem: Sited, incumbent: Incumbent) -> None:
    """On the periods' path models."""
    legs = [legs_of(_unbounded(problem, period)) for period in range(len(problem.periods))]
    parts = [Part(path_model(one, buys=False).at_capacity(), one.columns.shape[1]) for one in legs]
    whole = joined(problem, parts, is_whole=True)
    if incumbent.best.prices is None:
        lp = highs.solve(whole.program.relaxed(), SolveOptions(deadline=incumbent.deadline))
        if lp.duals is not None:
            of_limits, of_budgets = whole.prices(lp.duals)
            incumbent.set_prices(np.concatenate([*of_limits, of_budgets]))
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

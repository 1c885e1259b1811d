"""The search's phases, in order. Each stage repeats them with more care.

1. The subgradient method raises the Lagrangian bound, and shows which sites are likely.
2. Annealing chooses sites at its prices; where stations are crowded, a dive goes first.
3. Crossover combines those sites with the incumbent's.
4. The markets are assigned to the sites, within the limits.
5. Up to some hundreds of markets, neighbourhoods improve the plan, and branch and price the bound.
6. If the problem is tiny, or small and the search has stalled, HiGHS solves the path model.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.search.incumbent import Incumbent
from tendopt.siting.search.annealing import Annealing, Neighbourhood, SiteValues, crossover
from tendopt.siting.search.ascent import Ascent, market_sizes
from tendopt.siting.search.assignment import assign
from tendopt.siting.search.chargers import within_chargers
from tendopt.siting.search.diving import dive
from tendopt.siting.search.exact import solve_exactly
from tendopt.siting.search.legs import about_how_many_legs
from tendopt.siting.search.master.search import for_one_year, size_of
from tendopt.siting.search.packing import Packing
from tendopt.siting.search.paths import Paths
from tendopt.siting.search.pricing import Pricer, threads
from tendopt.siting.search.problem import SitingProblem
from tendopt.siting.search.tuning import TUNING, Stage, Tuning

FAR_TOO_MANY = 30  # times the legs that can be solved exactly; no bound would rule out enough


def stages(problem: SitingProblem, incumbent: Incumbent, tuning: Tuning = TUNING) -> Iterator[int]:
    """Improve the incumbent, whose solution is `Paths`, one stage at a time.

    After each stage that leaves it unfinished, this yields the stage's number, from 0.
    """
    pricer, no_prices = Pricer(problem), np.zeros(problem.row_count)
    first = pricer.on_sites(problem.candidate, no_prices)
    if first is None:
        incumbent.raise_bound(np.inf)
        return
    if problem.timing is None:  # a timed path within `max_trip_hours` need not be the cheapest
        incumbent.raise_bound(float(problem.totals(first)[-1]))
    incumbent.set_prices(no_prices)
    _offer(problem, incumbent, first)
    ascent, legs = Ascent(pricer, first, tuning), about_how_many_legs(problem)
    usual = Neighbourhood(problem, tuning)
    wide = Neighbourhood(problem, replace(tuning, swap_reach=tuning.wide_swap_reach))

    gaps, master = [], None
    for number in itertools.count():
        stage, near = tuning.stage(number), usual
        if number >= 2 and not incumbent.best.within(tuning.wide_gap):
            near = wide
            if number % 3:  # every third stage lets the multipliers settle
                stage = _widened(stage, tuning)
        if not incumbent.finished:
            _raise_bound(ascent, incumbent, stage)
        if not incumbent.finished and _is_crowded(problem, ascent):
            _find_plans_by_diving(ascent, near, incumbent, number)
        if not incumbent.finished:
            _find_plans(ascent, near, incumbent, stage, number)
        if not incumbent.finished and legs <= tuning.direct_legs:
            solve_exactly(problem, incumbent)
            return
        if number and not incumbent.finished and size_of([problem]) <= tuning.most_for_lns:
            master, best = (
                master or for_one_year(problem, incumbent, tuning),
                incumbent.best.solution,
            )
            master.run([ascent], [ascent.prices], ascent.bound(), best and [best])
        gaps.append(incumbent.best.cost - incumbent.best.bound)
        if incumbent.finished:
            return
        if tuning.has_stalled(gaps):
            if _solved_on_few_options(ascent, incumbent):
                return
            # With operations, rounding leaves a gap that no more stages would close.
            if problem.timing and not incumbent.best.undecided:
                return
        yield number


def bound_alone(problem: SitingProblem, prices: Floats | None, tuning: Tuning = TUNING) -> float:
    """The first stages' Lagrangian bound, in dollars; infinite if it proves that no plan exists.

    Parameters
    ----------
    prices : (rows,) or None
        The limits' prices, in dollars a unit, if they are to be held.
    """
    pricer = Pricer(problem)
    if (first := pricer.on_sites(problem.candidate, np.zeros(problem.row_count))) is None:
        return np.inf
    ascent = Ascent(pricer, first, tuning)
    bounds: list[float] = []
    if prices is not None:
        ascent.fix_prices(prices)
    for stage in tuning.stages[:3]:
        ascent.run(stage.rounds, stage.first_step, stage.last_step, bounds.append)
    return np.inf if ascent.proves_infeasible() else max(bounds)


def _widened(stage: Stage, tuning: Tuning) -> Stage:
    """With few sites to spare, the multipliers have far to go, and any station may be needed."""
    early = tuning.stages[1]
    return replace(stage, first_step=early.first_step, last_step=early.last_step, core_use=0.0)


def _offer(problem: SitingProblem, incumbent: Incumbent, paths: Paths | None) -> None:
    if paths is not None:
        incumbent.accept(paths, problem.cost_of(paths))


def _raise_bound(ascent: Ascent, incumbent: Incumbent, stage: Stage) -> None:
    highest = -np.inf
    rounds = itertools.count()

    def take(bound: float) -> bool:
        nonlocal highest
        highest = max(highest, bound)
        if next(rounds) % 10:  # each report carries the plan, so not every bound is worth one
            return False
        incumbent.raise_bound(highest)
        return incumbent.finished

    ascent.run(stage.rounds, stage.first_step, stage.last_step, take)
    incumbent.raise_bound(highest)
    incumbent.set_prices(ascent.prices.copy())
    if incumbent.best.solution is None and ascent.proves_infeasible():
        incumbent.raise_bound(np.inf)


def _find_plans(
    ascent: Ascent, near: Neighbourhood, incumbent: Incumbent, stage: Stage, number: int
) -> None:
    """By annealing, which takes no account of the room at stations."""
    problem, tuning = ascent.problem, near.tuning
    start, usual = _with_needed(ascent, ascent.use > tuning.likely_use), ascent.likely_levels()
    values = SiteValues(problem, _with_purchases(ascent), _share_of_swaps(ascent.pricer))
    core = ascent.use >= stage.core_use
    best = incumbent.best.solution
    known = [] if best is None else [problem.sites_of(best)]
    starts = [start] * tuning.chains
    if known and number >= 3:  # by now the incumbent's sites are hard to match afresh
        starts[0] = known[0]
    chains = [
        Annealing(near, values, one, core, (number, i), usual) for i, one in enumerate(starts)
    ]
    sweeps = round(stage.sweeps * (tuning.timed_sweeps if problem.timing else 1))
    found = list(threads().map(lambda c: c.run(sweeps, lambda: incumbent.finished), chains))
    if incumbent.finished:
        return
    child = crossover(near, values, ascent.pricer, found + known)
    is_new = not known or (child != known[0]).any()
    _fit(ascent, near, incumbent, child if is_new else found[0], values.prices)


def _find_plans_by_diving(
    ascent: Ascent, near: Neighbourhood, incumbent: Incumbent, number: int
) -> None:
    branch = dive(ascent, near, min(number + 1, 3), lambda: incumbent.finished)
    _fit(ascent, near, incumbent, _with_needed(branch, branch.is_open), branch.prices)


def _fit(
    ascent: Ascent, near: Neighbourhood, incumbent: Incumbent, is_open: Any, prices: Floats
) -> None:
    """Offer the plans that fit the markets to these sites."""
    problem, packed = ascent.problem, None
    if problem.timing:
        is_open = within_chargers(ascent.pricer, is_open, prices)
        _offer(problem, incumbent, ascent.pricer.on_sites(is_open, prices))
    if problem.has_rooms and (packing := Packing(near)).pack(is_open, prices):
        packing.improve(prices, lambda: incumbent.finished)
        packed = packing.paths()
        is_open = problem.stations_of(packed)
        _offer(problem, incumbent, packed)
    if not incumbent.finished:
        # The sites take most of the gap, so the markets get little of it.
        effort = (
            near.tuning.column_rounds,
            max(incumbent.gap * near.tuning.assignment_gap, 1e-5),
            incumbent.deadline,
        )
        paths = assign(ascent.pricer, is_open, prices, ascent.price_scale, *effort, packed)
        _offer(problem, incumbent, paths)


def _solved_on_few_options(ascent: Ascent, incumbent: Incumbent) -> bool:
    """By branch and bound, if the problem is small without the options that the bound rules out."""
    problem, best, most = ascent.problem, incumbent.best, ascent.tuning.exact_legs
    if about_how_many_legs(problem) > FAR_TOO_MANY * most:
        return False
    is_useful = np.ones(len(problem.routes.reach), dtype=bool)
    if best.solution is not None:
        is_useful = ascent.option_bounds() < best.cost
        is_useful[best.solution.option] = True
    if about_how_many_legs(problem, is_useful) > most:
        return False
    solve_exactly(problem, incumbent, is_useful)
    return True


def _with_needed(ascent: Ascent, is_likely: Bools) -> Any:
    """These sites and those of the relaxation's own paths, so that every market can run.

    With operations it gives their levels, which a swap or a limit on hours may force up.
    """
    problem, pricer = ascent.problem, ascent.pricer
    ascent.bound()
    is_open = is_likely | problem.stations_of(pricer.paths())
    if problem.timing is None:
        return is_open
    levels = ascent.likely_levels() * is_open
    if pricer.on_sites(levels, ascent.prices) is None:
        stuck = np.flatnonzero(np.isinf(pricer.solutions.value))
        if (paths := pricer.on_sites(problem.candidate, ascent.prices)) is not None:
            levels = np.maximum(levels, problem.sites_of(paths.take(stuck)))
            pricer.on_sites(levels, ascent.prices)
    return levels


def _share_of_swaps(pricer: Pricer) -> float:
    """Of the hours at stops in the last solutions."""
    if (timing := pricer.problem.timing) is None or not timing.swaps.any():
        return 0.0
    paths = pricer.paths()
    size = market_sizes(pricer.problem)[paths.path] * pricer.problem.is_stop[paths.entry]
    return float(size @ timing.swaps[paths.option[paths.path]] / (size.sum() or 1))


def _with_purchases(ascent: Ascent) -> Floats:
    """The prices for comparing sites. Where a station has none of a thing, all of it is bought.

    With operations, a load of under half a charger takes none, and the typical site decides for all.
    """
    problem, prices, capacity = ascent.problem, ascent.prices, ascent.problem.capacity
    is_all_bought = np.isfinite(capacity.unit_cost) & (capacity.amount == 0)
    is_all_bought &= problem.sites.station_of_row >= 0
    price = capacity.top_price
    if problem.timing:
        is_charger = (
            np.isin(np.arange(problem.row_count), problem.timing.charger_row) & is_all_bought
        )
        use = problem.at_rows(ascent.use, 0)[is_charger]
        if use @ (prices[is_charger] - price[is_charger] / 2) < 0:
            price = np.where(is_charger, 0, price)
    return np.where(is_all_bought, price, prices)


def _is_crowded(problem: SitingProblem, ascent: Ascent) -> bool:
    """Whether the capacity that stations have, and do not just buy, has a price that matters."""
    capacity = problem.capacity
    is_local = ~np.isin(np.arange(problem.row_count), problem.fleet_terms.row)
    worth = (ascent.prices * np.abs(capacity.amount) * problem.at_rows(ascent.use, 1))[
        is_local
    ].sum()
    return bool(
        worth > 0.01 * (ascent.use * np.where(problem.candidate, problem.sites.cost, 0)).sum()
    )

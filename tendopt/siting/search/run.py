"""The search's phases, in order. Each stage repeats them with more care.

1. The subgradient method raises the Lagrangian bound, and shows which sites are likely.
2. Annealing chooses sites at its prices; where stations are crowded, a dive goes first.
3. Crossover combines those sites with the incumbent's.
4. The markets are assigned to the sites, within the limits.
5. If the gap is still open and the problem is small, branch and bound closes it.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.search.incumbent import Incumbent
from tendopt.siting.search.annealing import Annealing, Neighbourhood, SiteValues, crossover
from tendopt.siting.search.ascent import Ascent
from tendopt.siting.search.assignment import assign
from tendopt.siting.search.diving import dive
from tendopt.siting.search.exact import solve_exactly
from tendopt.siting.search.legs import about_how_many_legs
from tendopt.siting.search.packing import Packing
from tendopt.siting.search.pricing import Pricer, threads
from tendopt.siting.search.problem import Paths, SitingProblem
from tendopt.siting.search.tuning import TUNING, Stage, Tuning


def stages(problem: SitingProblem, incumbent: Incumbent, tuning: Tuning = TUNING) -> Iterator[int]:
    """Improve the incumbent, whose solution is `Paths`, one stage at a time.

    After each stage that leaves it unfinished, this yields the stage's number, from 0.
    """
    pricer, no_prices = Pricer(problem), np.zeros(problem.row_count)
    first = pricer.on_sites(problem.candidate, no_prices)
    if first is None:
        incumbent.raise_bound(np.inf)
        return
    incumbent.raise_bound(float(problem.totals(first)[-1]))
    incumbent.set_prices(no_prices)
    _offer(problem, incumbent, first)
    ascent, legs = Ascent(pricer, first, tuning), about_how_many_legs(problem)
    usual = Neighbourhood(problem, tuning)
    wide = Neighbourhood(problem, replace(tuning, swap_reach=tuning.wide_swap_reach))

    for number in itertools.count():
        stage, near = tuning.stages[min(number, len(tuning.stages) - 1)], usual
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
        if not incumbent.finished and legs <= stage.exact_legs:
            solve_exactly(problem, incumbent)
            return
        if incumbent.finished:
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
    values = SiteValues(problem, _with_purchases(problem, ascent.prices))
    start = (ascent.use > tuning.likely_use) | _needed(ascent)
    core = ascent.use >= stage.core_use
    best = incumbent.best.solution
    known = [] if best is None else [problem.stations_of(best)]
    starts = [start] * tuning.chains
    if known and number >= 3:  # by now the incumbent's sites are hard to match afresh
        starts[0] = known[0]
    chains = [Annealing(near, values, one, core, (number, i)) for i, one in enumerate(starts)]
    found = list(threads().map(lambda c: c.run(stage.sweeps, lambda: incumbent.finished), chains))
    if incumbent.finished:
        return
    child = crossover(near, values, ascent.pricer, found + known)
    is_new = not known or (child != known[0]).any()
    _fit(ascent, near, incumbent, child if is_new else found[0], values.prices)


def _find_plans_by_diving(
    ascent: Ascent, near: Neighbourhood, incumbent: Incumbent, number: int
) -> None:
    branch = dive(ascent, near, min(number + 1, 3), lambda: incumbent.finished)
    _fit(ascent, near, incumbent, branch.is_open | _needed(branch), branch.prices)


def _fit(
    ascent: Ascent, near: Neighbourhood, incumbent: Incumbent, is_open: Bools, prices: Floats
) -> None:
    """Offer the plans that fit the markets to these sites."""
    problem, packed = ascent.problem, None
    if problem.has_rooms and (packing := Packing(near)).pack(is_open, prices):
        packing.improve(prices, lambda: incumbent.finished)
        packed = packing.paths()
        is_open = problem.stations_of(packed)
        _offer(problem, incumbent, packed)
    if not incumbent.finished:
        # The sites take most of the gap, so the markets get little of it.
        effort = near.tuning.column_rounds, max(incumbent.gap / 20, 1e-5), incumbent.deadline
        paths = assign(ascent.pricer, is_open, prices, ascent.price_scale, *effort, packed)
        _offer(problem, incumbent, paths)


def _needed(ascent: Ascent) -> Bools:
    """Sites on which every market can run: those of the relaxation's own paths."""
    ascent.bound()
    return ascent.problem.stations_of(ascent.pricer.paths())


def _with_purchases(problem: SitingProblem, prices: Floats) -> Floats:
    """The prices for comparing sites. Where a station has none of a thing, all of it is bought."""
    capacity = problem.capacity
    is_all_bought = np.isfinite(capacity.unit_cost) & (capacity.amount == 0)
    return np.where(is_all_bought & (problem.sites.station_of_row >= 0), capacity.top_price, prices)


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

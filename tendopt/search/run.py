"""The search's phases, in order.

1. The master LP gives shadow prices and a Lagrangian bound, by column generation if it is large.
2. Its solution is rounded, repaired and polished into a first incumbent. Where whole units are
   bought, linking constraints then strengthen the LP.
3. Growing cores and large neighbourhood search (LNS) improve the incumbent, and a partial
   relaxation raises the bound.
4. If the gap is still open, branch and bound takes all that reduced-cost fixing leaves.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from enum import IntEnum

import numpy as np

from tendopt.arrays import Floats
from tendopt.search.capacity import Capacity
from tendopt.search.column_generation import solve_lp
from tendopt.search.context import Context
from tendopt.search.cores import solve_core, solve_exactly, solve_partial_relaxation
from tendopt.search.incumbent import Incumbent, SearchResult
from tendopt.search.linking import find_multipliers, linking_constraints, rounded_purchases
from tendopt.search.lns import large_neighbourhood_search
from tendopt.search.master import LpSolution, NoLpSolution
from tendopt.search.problem import Problem
from tendopt.search.tuning import TUNING, Tuning


class Effort(IntEnum):
    """How far the search of a large problem goes while its gap is open."""

    QUICK = 0  # one round of cores
    THOROUGH = 1  # every phase whose work is bounded
    EXHAUSTIVE = 2  # branch and bound too


def search(
    problem: Problem,
    gap: float,
    deadline: float,
    callback: Callable[[SearchResult], None] | None = None,
    tuning: Tuning = TUNING,
    effort: Effort = Effort.EXHAUSTIVE,
) -> SearchResult:
    """Search until the gap is proven, or that no solution exists, or time is up.

    Parameters
    ----------
    gap
        The relative gap at which to stop.
    deadline
        When to stop, in seconds as `time.time()` counts them.
    callback
        Hears each improvement.

    Returns
    -------
    SearchResult
        Its solution, if it has one, is a `Solution`.
    """
    if (obvious := without_search(problem)) is not None:
        if callback:
            callback(obvious)
        return obvious
    kept = problem.undominated()

    def restored(result: SearchResult) -> SearchResult:
        if result.solution is None:
            return result
        return replace(
            result, solution=replace(result.solution, choice=kept[result.solution.choice])
        )

    incumbent = Incumbent(gap, deadline, callback and (lambda result: callback(restored(result))))
    if context := relax(problem.with_options(kept), incumbent, tuning):
        context.offer(context.problem.cheapest())
        context.round_and_repair(context.lp.shares)
        is_large = context.problem.move_count > tuning.direct_mip_moves
        if is_large:
            context = _with_whole_purchases(context) if effort > Effort.QUICK else context
            _improve(context, effort)
        if effort is Effort.EXHAUSTIVE or not is_large:
            solve_exactly(context)
    return restored(incumbent.best)


def without_search(problem: Problem) -> SearchResult | None:
    """The optimum, if each group's cheapest option fits as it is."""
    cheapest = problem.cheapest()
    if problem.capacity.charges(problem.used(cheapest)).any():
        return None
    cost, no_prices = problem.cost_of(cheapest), np.zeros(len(problem.capacity.amount))
    return SearchResult(problem.completed(cheapest), cost, cost, no_prices)


def relax(problem: Problem, incumbent: Incumbent, tuning: Tuning) -> Context | None:
    """Solve the LP and take its bound. Returns None if there is no solution, or no time."""
    cheapest, least_used, capacity = problem.cheapest(), problem.least_used(), problem.capacity
    incumbent.accept(problem.completed(cheapest), problem.cost_of(cheapest))
    incumbent.raise_bound(float(problem.cost[cheapest].sum() + capacity.charges(least_used).sum()))
    if incumbent.best.infeasible:
        return None

    # Units that every solution must buy are bought whole, which the LP alone would not do.
    forced = np.where(np.isinf(capacity.penalty), capacity.purchases(least_used)[0], 0)
    try:
        lp = solve_lp(problem, incumbent.deadline, tuning)
        incumbent.set_prices(lp.prices)
        incumbent.raise_bound(problem.lagrangian_bound(lp.prices))
        if forced.any():
            problem = replace(problem, capacity=replace(capacity, least_bought=forced))
            lp = solve_lp(problem, incumbent.deadline, tuning)
            incumbent.raise_bound(problem.lagrangian_bound(lp.prices))
    except NoLpSolution as failure:
        if failure.status == "infeasible" and incumbent.best.solution is None:
            incumbent.raise_bound(np.inf)
        if incumbent.finished:
            return None
        # The solver failed. Prices of 0 are valid too, and branch and bound may fare better.
        lp = LpSolution.unpriced(problem)
    return Context(problem, lp, incumbent, tuning)


def _with_whole_purchases(context: Context) -> Context:
    """Raise the bound by linking constraints, and search within the purchases that they suggest."""
    problem, incumbent, tuning = context.problem, context.incumbent, context.tuning
    if incumbent.finished or np.isinf(problem.capacity.unit_cost).all():
        return context
    if not len((constraints := linking_constraints(problem)).row):
        return context
    multipliers = find_multipliers(
        problem, constraints, context.lp.prices, tuning, lambda: incumbent.finished
    )
    with suppress(NoLpSolution):
        lp = solve_lp(multipliers.charged(problem), incumbent.deadline, tuning)
        if (linked := replace(context, lp=lp, multipliers=multipliers)).lp_bound > context.lp_bound:
            context = linked
            incumbent.raise_bound(context.lp_bound)
    tried: list[Floats] = []
    for threshold in tuning.purchase_thresholds:
        rounded = rounded_purchases(problem, multipliers, threshold)
        if not any(np.array_equal(rounded.capacity.least_bought, other) for other in tried):
            tried.append(np.asarray(rounded.capacity.least_bought))
            with suppress(NoLpSolution):
                _search_within(context, rounded)
    return context


def _search_within(context: Context, rounded: Problem) -> None:
    """Round the remaining purchases up, and fill the capacity that they bring."""
    incumbent, capacity = context.incumbent, rounded.capacity
    if incumbent.finished:
        return
    lp = solve_lp(rounded, incumbent.deadline, context.tuning)
    if rounded.lagrangian_bound(lp.prices) >= incumbent.best.cost:
        return
    bought = capacity.purchases(rounded.used_by_shares(lp.shares), least=capacity.least_bought)[0]
    fixed = Capacity(capacity.amount + bought, capacity.penalty, np.full(len(bought), np.inf))
    how = incumbent.gap / 4, incumbent.deadline, None, context.tuning, Effort.QUICK
    if found := search(replace(rounded, capacity=fixed), *how).solution:
        context.offer(found.choice)


def _improve(context: Context, effort: Effort) -> None:
    """A core is quick if few rows bind, and LNS is quicker if many do."""
    tuning = context.tuning
    if context.choice is None:
        solve_core(context, tuning.rescue_core)
    size = tuning.first_core
    if np.count_nonzero(context.lp.prices) > tuning.many_rows:
        large_neighbourhood_search(context, tuning.lns_patience // 4)
        size = tuning.first_core_of_many_rows
    for whole_moves in tuning.whole_moves:
        hopeful = solve_core(context, size)
        if effort is Effort.QUICK:
            return
        if context.incumbent.gap and context.choice is not None:
            solve_partial_relaxation(context, whole_moves)
        if hopeful:
            large_neighbourhood_search(context, tuning.lns_patience)
        if size > context.problem.move_count:
            return
        size *= tuning.core_growth

"""The phases of the search for a roll-out without siting.

1. The LP over all periods gives a bound, the holding prices, and what to own in each period. Each period is
   then solved within what it owns.
2. Each period is solved at the LP's holding prices, which raises the bound and settles the whole units.
3. MIPs over growing cores of all periods improve the incumbent.
4. Branch and bound takes all that reduced-cost fixing leaves.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.rollout.search.column_generation import solve_lp
from tendopt.rollout.search.joined import Joined, Part, joined
from tendopt.rollout.search.master import RolloutLp, lagrangian_bound
from tendopt.rollout.search.multipliers import AssetMultipliers
from tendopt.rollout.search.problem import RolloutProblem
from tendopt.rollout.search.purchases import offer, with_least_overspending, with_only_tenders_left
from tendopt.rollout.search.tuning import TUNING
from tendopt.search import tuning
from tendopt.search.capacity import TOLERANCE
from tendopt.search.context import Context
from tendopt.search.cores import core_of
from tendopt.search.incumbent import Incumbent, SearchResult
from tendopt.search.master import LpSolution, NoLpSolution
from tendopt.search.mips import solve_core_mip, solve_verified
from tendopt.search.problem import Problem
from tendopt.search.restricted import Restricted, restricted_lp
from tendopt.search.run import Effort, search
from tendopt.solvers import highs

Unsited = RolloutProblem[Problem]


def stages(problem: Unsited, incumbent: Incumbent) -> Iterator[None]:
    """Improve the incumbent, whose solution is a `Programme`. It pauses before each longer phase."""
    is_small = sum(one.move_count for one in problem.periods) <= TUNING.direct_mip_moves
    if (lp := _relax(problem, incumbent)) is None:
        return
    if not is_small:
        has_units = problem.assets.is_whole.any()
        if not has_units:
            offer(problem, incumbent, within_lp(problem, lp, incumbent))
        multipliers = lp.multipliers.filled(problem.assets.is_whole)
        for step in TUNING.multiplier_steps if has_units else TUNING.multiplier_steps[:1]:
            multipliers = _solve_subproblems(problem, multipliers, incumbent, step)
            if incumbent.best.solution is not None and has_units:
                yield
        yield
        for size in TUNING.cores:
            _solve_core(problem, lp, incumbent, size)
        yield
    _solve_exactly(problem, lp, incumbent)


def _relax(problem: Unsited, incumbent: Incumbent) -> RolloutLp | None:
    """Solve the LP and take its bound. Returns None if there is no solution, or no time."""
    multipliers = AssetMultipliers.first(problem.assets, problem.budget)
    try:
        lp = solve_lp(problem, multipliers, incumbent.deadline)
    except NoLpSolution as failure:
        if failure.status == "infeasible":
            incumbent.raise_bound(np.inf)
        if incumbent.finished:
            return None
        # The solver failed. Prices of 0 are valid too, and branch and bound may fare better.
        periods = [LpSolution.unpriced(one) for one in problem.periods]
        nothing = np.zeros(multipliers.holding_price.shape)
        free = np.zeros(len(problem.budget.amount))
        lp = RolloutLp(
            periods, nothing, replace(multipliers, holding_price=nothing, budget_price=free)
        )
    incumbent.set_prices(np.concatenate([*lp.prices, lp.multipliers.budget_price]))
    incumbent.raise_bound(lagrangian_bound(problem, lp))
    return lp


def _search(period: Problem, gap: float, deadline: float, effort: Effort) -> SearchResult:
    return search(period.with_rows(period.capacity.top_price > 0), gap, deadline, effort=effort)


def within_lp(problem: Unsited, lp: RolloutLp, incumbent: Incumbent) -> list[Ints] | None:
    """A plan for each period with the tenders that the LP owns, which the budgets are known to allow.

    Returns
    -------
    list of (groups,) or None
        Each period's choice of options; None if one has none.
    """
    held, plans = problem.assets.held(_rounded(problem, lp.bought)) * (1 - 2 * TOLERANCE), []
    for period in range(len(problem.periods)):
        one, gap = problem.within(period, held[:, period]), TUNING.period_gap * incumbent.gap
        found = _search(one, gap, incumbent.deadline, Effort.QUICK).solution
        if found is None:
            return None
        plans.append(found.choice)
    return plans


def _rounded(problem: Unsited, bought: Floats) -> Floats:
    """Whole tenders are rounded up if the budgets allow that, and otherwise down."""
    assets = problem.assets
    if not assets.whole_tenders:
        return bought
    is_tenders = ~assets.is_whole[:, None]
    up = np.where(is_tenders, assets.just_in_time(assets.held(bought)), bought)
    if (assets.investment(up) <= problem.budget.usable).all():
        return up
    return np.where(is_tenders, np.floor(bought + 1e-9), bought)


def _solve_subproblems(
    problem: Unsited, multipliers: AssetMultipliers, incumbent: Incumbent, step: float
) -> AssetMultipliers:
    """Returns the multipliers, moved toward the plans' needs: whole units cost more than fractions."""
    if incumbent.finished:
        return multipliers
    # A period is solved only as closely as it takes to gain on the roll-out's present gap.
    best = incumbent.best
    open_gap = TUNING.first_gap if best.solution is None else 1 - best.bound / (best.cost or 1)
    gap = max(TUNING.period_gap * incumbent.gap, TUNING.share_of_open_gap * open_gap)
    solve = partial(_search, gap=gap, deadline=incumbent.deadline, effort=Effort.THOROUGH)

    results = [solve(problem.subproblem(*one)) for one in enumerate(multipliers.holding_price.T)]
    incumbent.raise_bound(problem.bound_from(multipliers, [result.bound for result in results]))
    if any(result.solution is None for result in results):
        return multipliers
    plans = [result.solution.choice for result in results]
    offer(problem, incumbent, plans)
    if problem.assets.is_whole.any() and not incumbent.finished:
        nested = _in_turn(problem, multipliers, plans, solve)
        offer(problem, incumbent, nested)
        _fit_tenders(problem, nested, multipliers, incumbent)
    return multipliers.moved(problem.all_needs(plans, multipliers), step)


def _in_turn(
    problem: Unsited,
    multipliers: AssetMultipliers,
    plans: list[Ints],
    solve: Callable[[Problem], SearchResult],
) -> list[Ints]:
    """Each period again, if the earlier ones have bought whole units that it has no use for."""
    plans, held = list(plans), np.zeros(len(problem.assets))
    for period, holding_price in enumerate(multipliers.holding_price.T):
        if (held > problem.needs(period, plans[period], multipliers)).any():
            periods = (*problem.periods[:period], problem.holding(period, held))
            if found := solve(
                replace(problem, periods=periods).subproblem(period, holding_price)
            ).solution:
                plans[period] = found.choice
        units = problem.needs(period, plans[period], multipliers) * problem.assets.is_whole
        held = np.maximum(held, units)
    return plans


def _fit_tenders(
    problem: Unsited, plans: Sequence[Ints], multipliers: AssetMultipliers, incumbent: Incumbent
) -> None:
    """Keep the plans' whole units, and spend what they leave of the budgets on tenders."""
    if incumbent.finished:
        return
    rest = with_only_tenders_left(problem, with_least_overspending(problem, plans, multipliers))
    with suppress(NoLpSolution):
        lp = solve_lp(rest, multipliers.of_tenders(rest.budget), incumbent.deadline)
        offer(problem, incumbent, within_lp(rest, lp, incumbent))


def _contexts(problem: Unsited, lp: RolloutLp, incumbent: Incumbent) -> list[Context]:
    pairs = zip(problem.periods, lp.periods, strict=True)
    return [Context(one, its_lp, incumbent, tuning.TUNING) for one, its_lp in pairs]


def _mip(
    problem: Unsited, contexts: list[Context], allowed: list[Bools]
) -> tuple[list[Restricted], Joined, Bools]:
    """The program over the allowed options, and which of its columns are moves."""
    best = contexts[0].incumbent.best.solution
    bases = [context.lp_choice for context in contexts] if best is None else best.plans
    lps = list(map(restricted_lp, problem.periods, bases, allowed))
    is_move = [np.arange(len(lp.program.cost)) < len(lp.moves) for lp in lps]
    parts = [Part(replace(lp.program, integer=one)) for lp, one in zip(lps, is_move, strict=True)]
    whole = joined(problem, parts, is_whole=True)
    moves = np.concatenate(is_move)
    return lps, whole, np.pad(moves, (0, len(whole.program.cost) - len(moves)))


def _choices(lps: list[Restricted], whole: Joined, x: Floats) -> list[Ints]:
    return [lp.choice(part) for lp, part in zip(lps, whole.by_part(x), strict=True)]


def _solve_core(problem: Unsited, lp: RolloutLp, incumbent: Incumbent, size: int) -> None:
    """Any solution outside the core costs at least the LP's bound plus a reduced cost left out."""
    if incumbent.finished:
        return
    contexts = _contexts(problem, lp, incumbent)
    cores = [core_of(context, size) for context in contexts]
    lps, whole, _ = _mip(problem, contexts, cores)
    left_out = [
        c.reduced_cost[~core].min(initial=np.inf) for c, core in zip(contexts, cores, strict=True)
    ]
    outside = lagrangian_bound(problem, lp) + (problem.weights * left_out).min()

    def take(x: Floats) -> None:
        offer(problem, incumbent, _choices(lps, whole, x))

    solve_core_mip(whole.program, incumbent, take, outside)


def _solve_exactly(problem: Unsited, lp: RolloutLp, incumbent: Incumbent) -> None:
    if incumbent.finished:
        return
    contexts = _contexts(problem, lp, incumbent)
    spare = incumbent.best.cost - lagrangian_bound(problem, lp)
    unfixed = [
        w * one.reduced_cost <= spare for w, one in zip(problem.weights, contexts, strict=True)
    ]
    lps, whole, moves = _mip(problem, contexts, unfixed)

    def take(x: Floats) -> None:
        offer(problem, incumbent, _choices(lps, whole, x))

    best = incumbent.best.solution  # it is the base, from which no move is made
    start = None if best is None else whole.point([np.zeros(0)] * len(lps), best.bought)
    solve_verified(whole.program, moves, incumbent, take, highs.solve, start)

"""The phases of the search for a roll-out without siting.

1. The LP over all periods gives a bound, the rents, and what to own in each period. Each period is
   then solved within what it owns.
2. Each period is solved at the LP's rents, which raises the bound and settles the whole units.
3. MIPs over growing cores of all periods improve the incumbent.
4. Branch and bound takes all that reduced-cost fixing leaves.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.rollout.search.joined import Joined, Part, joined
from tendopt.rollout.search.master import RolloutLp, lagrangian_bound, solve_lp
from tendopt.rollout.search.problem import RolloutProblem
from tendopt.rollout.search.purchases import offer, with_least_overspending, with_only_tenders_left
from tendopt.rollout.search.rents import Rents
from tendopt.rollout.search.tuning import TUNING
from tendopt.search import tuning
from tendopt.search.context import Context
from tendopt.search.cores import core_of
from tendopt.search.incumbent import Incumbent, SearchResult
from tendopt.search.master import LpSolution, NoLpSolution
from tendopt.search.problem import Problem
from tendopt.search.restricted import Restricted, restricted_lp
from tendopt.search.run import Effort, search
from tendopt.search.supply import TOLERANCE
from tendopt.search.verified import solve_verified
from tendopt.solvers import highs
from tendopt.solvers.program import SolveOptions, SolveResult

Unsited = RolloutProblem[Problem]


def stages(problem: Unsited, incumbent: Incumbent) -> Iterator[None]:
    """Improve the incumbent, whose solution is a `Programme`. It pauses before each longer phase."""
    is_small = sum(one.move_count for one in problem.periods) <= TUNING.direct_mip_moves
    if (lp := _relax(problem, incumbent)) is None:
        return
    if not is_small:
        if not problem.assets.is_whole.any():
            offer(problem, incumbent, within_lp(problem, lp, incumbent))
        _solve_at_rents(problem, lp.rents, incumbent)
        yield
        for size in TUNING.cores:
            _solve_core(problem, lp, incumbent, size)
        yield
    _solve_exactly(problem, lp, incumbent)


def _relax(problem: Unsited, incumbent: Incumbent) -> RolloutLp | None:
    """Solve the LP and take its bound. Returns None if there is no solution, or no time."""
    rents = Rents.first(problem.assets, problem.budget)
    try:
        lp = solve_lp(problem, rents, incumbent.deadline)
    except NoLpSolution as failure:
        if failure.status == "infeasible":
            incumbent.raise_bound(np.inf)
        if incumbent.finished:
            return None
        # The solver failed. Prices of 0 are valid too, and branch and bound may fare better.
        periods = [LpSolution.unpriced(one) for one in problem.periods]
        nothing = np.zeros(rents.rent.shape)
        lp = RolloutLp(periods, nothing, replace(rents, rent=nothing, budget_price=nothing[0]))
    incumbent.set_prices(np.concatenate([*lp.prices, lp.rents.budget_price]))
    incumbent.raise_bound(lagrangian_bound(problem, lp))
    return lp


def _search(period: Problem, incumbent: Incumbent, effort: Effort) -> SearchResult:
    limited = period.with_rows(period.supply.top_price > 0)
    return search(limited, TUNING.period_gap * incumbent.gap, incumbent.deadline, effort=effort)


def within_lp(problem: Unsited, lp: RolloutLp, incumbent: Incumbent) -> list[Ints] | None:
    """A plan for each period with the tenders that the LP owns, which the budgets are known to allow."""
    held, plans = problem.assets.held(lp.bought) * (1 - 2 * TOLERANCE), []
    for period in range(len(problem.periods)):
        found = _search(problem.within(period, held[:, period]), incumbent, Effort.QUICK).solution
        if found is None:
            return None
        plans.append(found.choice)
    return plans


def _solve_at_rents(problem: Unsited, rents: Rents, incumbent: Incumbent) -> None:
    """Whole units cost more than the LP's fractions do, so the rents may need a few corrections."""
    assets = problem.assets
    rents = rents.filled(assets.is_whole)
    for step in TUNING.rent_steps:
        if incumbent.finished:
            return
        every = enumerate(rents.rent.T)
        results = [_search(problem.renting(*one), incumbent, Effort.THOROUGH) for one in every]
        incumbent.raise_bound(problem.bound_from(rents, [result.bound for result in results]))
        if any(result.solution is None for result in results):
            return
        plans: list[Ints] | None = [result.solution.choice for result in results]
        offer(problem, incumbent, plans)
        if not assets.is_whole.any():
            return
        needs = problem.all_needs(plans, rents)
        if not incumbent.finished and (plans := _in_turn(problem, rents, needs, plans, incumbent)):
            offer(problem, incumbent, plans)
            _fit_tenders(problem, plans, rents, incumbent)
        if not problem.has_budgets:
            return
        rents = rents.moved(needs, step)


def _in_turn(
    problem: Unsited,
    rents: Rents,
    needs: Floats,
    plans: Sequence[Ints] | None,
    incumbent: Incumbent,
) -> list[Ints] | None:
    """Each period again, with the whole units that the earlier ones have bought."""
    assets, found = problem.assets, list(plans or ())
    needs = needs * assets.is_whole[:, None]
    for period in range(1, len(found)):
        held = needs[:, :period].max(axis=1)
        if (held <= needs[:, period]).all():
            continue
        later = replace(problem, periods=(*problem.periods[:period], problem.holding(period, held)))
        result = _search(later.renting(period, rents.rent[:, period]), incumbent, Effort.THOROUGH)
        if result.solution is None:
            return None
        found[period] = result.solution.choice
        needs[:, period] = problem.needs(period, found[period], rents) * assets.is_whole
    return found


def _fit_tenders(
    problem: Unsited, plans: Sequence[Ints], rents: Rents, incumbent: Incumbent
) -> None:
    """Keep the plans' whole units, and spend what they leave of the budgets on tenders."""
    if incumbent.finished:
        return
    rest = with_only_tenders_left(problem, with_least_overspending(problem, plans, rents))
    with suppress(NoLpSolution):
        lp = solve_lp(rest, rents.of_tenders(rest.budget), incumbent.deadline)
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

    def callback(result: SolveResult) -> None:
        if result.x is not None:
            offer(problem, incumbent, _choices(lps, whole, result.x))
        if result.status in ("optimal", "stopped"):
            incumbent.raise_bound(min(result.bound, outside))

    effort = incumbent.solver_gap, incumbent.deadline, incumbent.target
    callback(highs.solve(whole.program, SolveOptions(*effort, highs=tuning.QUICK_MIP), callback))


def _solve_exactly(problem: Unsited, lp: RolloutLp, incumbent: Incumbent) -> None:
    if incumbent.finished:
        return
    contexts, spare = (
        _contexts(problem, lp, incumbent),
        incumbent.best.cost - lagrangian_bound(problem, lp),
    )
    unfixed = [
        w * one.reduced_cost <= spare for w, one in zip(problem.weights, contexts, strict=True)
    ]
    lps, whole, moves = _mip(problem, contexts, unfixed)

    def take(x: Floats) -> None:
        offer(problem, incumbent, _choices(lps, whole, x))

    best = incumbent.best.solution  # it is the base, from which no move is made
    start = None if best is None else whole.point([np.zeros(0)] * len(lps), best.bought)
    solve_verified(whole.program, moves, incumbent, take, highs.solve, start)

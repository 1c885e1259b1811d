"""The one path from a fleet, or a user's edit of its model, to an audited plan."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

from tendopt._progress import progress
from tendopt.errors import InfeasibleError, SolverError, warn
from tendopt.fleet.bound import bound_at
from tendopt.fleet.definition import Definition
from tendopt.fleet.explain import nearest_plan, no_plan
from tendopt.fleet.plan import Plan, audit, proven
from tendopt.search.incumbent import SearchResult
from tendopt.search.infeasibility import Conflict, search_or_diagnose
from tendopt.search.run import without_search
from tendopt.solvers import worker
from tendopt.solvers.clock import Clock

if TYPE_CHECKING:
    from tendopt.fleet.pyomo_model import Formulation

TINY = 1_000  # options; for these, a worker's start is not counted against the time limit


def solve(definition: Definition, clock: Clock) -> Plan:
    """Solve within the clock's time, or raise `InfeasibleError` or `SolverError`."""
    gap = definition.settings.gap
    if (result := without_search(definition.problem)) is None:
        job = (definition.problem, gap)
        result, conflict = run_search(definition, clock, search_or_diagnose, job)
        if result.infeasible:
            raise no_plan(definition, conflict)
    bound = result.bound
    if result.prices is not None:  # the same bound again, from the closed form
        bound = max(bound, bound_at(definition, result.prices))
    plan = audit(definition, definition.options.take(result.solution.choice))
    return proven(plan, bound, result.prices, gap)


def solve_model(
    formulation: "Formulation",
    clock: Clock,
    model: Any,
    solver_name: str,
    as_defined: Callable[[Clock], Plan],
) -> Plan:
    """Solve the user's edit of the Pyomo model, or with None the model as it is built."""
    # Pyomo takes a second to import, so only those who use it wait.
    from tendopt.fleet import edited
    from tendopt.fleet.pyomo_model import build_model
    from tendopt.search.programs import search_program_or_diagnose
    from tendopt.solvers.named import NamedSolver, solver_named
    from tendopt.solvers.pyomo_bridge import NotLinear, solve_nonlinear

    definition = formulation.definition
    solver, gap, is_edited = solver_named(solver_name), definition.settings.gap, model is not None
    if is_edited:
        edited.check_variables(formulation, model)
        edited.check_objective(model)
    else:
        model = build_model(formulation)
    is_named = isinstance(solver, NamedSolver)
    try:
        with nullcontext() if is_named else clock.enforced(), progress("Compiling the model"):
            linear = edited.as_linear(formulation, model)
    except InfeasibleError:  # a constraint that has no variable left in it
        if is_edited:
            raise
        return as_defined(clock)
    except NotLinear:
        if not isinstance(solver, NamedSolver):
            raise
        bound = solve_nonlinear(model, solver, clock.deadline)
        return proven(edited.audit_nonlinear(formulation, model), bound, None, gap)

    job = (linear.problem, solver, gap)
    result, conflict = run_search(definition, clock, search_program_or_diagnose, job, is_named)
    if result.infeasible:
        raise edited.no_plan_for(linear.definition, conflict, is_edited)
    return proven(linear.plan(result.solution), result.bound, linear.prices(result.prices), gap)


def run_search(
    definition: Definition,
    clock: Clock,
    work: Callable[..., None],
    arguments: tuple[Any, ...],
    keeps_own_time: bool = False,
) -> tuple[SearchResult, Conflict | None]:
    """A search's result, which has a solution or proves that there is none, and its last diagnosis."""
    is_tiny = len(definition.problem.cost) <= TINY
    best, conflicts = watch_search(clock, work, arguments, is_tiny, keeps_own_time)
    conflict = conflicts[-1] if conflicts else None
    if best.undecided:
        raise clock.no_plan_yet(nearest_plan(definition, conflict))
    return best, conflict


def watch_search(
    clock: Clock,
    work: Callable[..., None],
    arguments: tuple[Any, ...],
    is_tiny: bool,
    keeps_own_time: bool,
) -> tuple[SearchResult, list[Any]]:
    """What a search reports before it ends, runs out of time, is interrupted or crashes.

    Returns its best result, and its other news, apart from texts that say what it is doing. A solver
    that `keeps_own_time` reports only at its end, so it is not cut off.
    """
    best, other = SearchResult(), []
    with progress("Pricing the limits") as update, clock.interruptible():

        def callback(news: Any) -> None:
            nonlocal best
            if isinstance(news, SearchResult):
                best = best.merged(news)
                update(description=_stage(best))
            elif isinstance(news, str):
                update(description=f"{news}. {_stage(best)}")
            else:
                other.append(news)

        deadline = clock.deadline
        if is_tiny:
            deadline += worker.warm_up(work)
        try:
            cut_off = float("inf") if keeps_own_time else deadline
            worker.run(work, (*arguments, deadline), cut_off, callback)
        except worker.Crashed as crash:
            if best.undecided:
                raise
            warn(f"{crash}. What it had found by then was checked, and stands")
        if not clock.has_passed(deadline) and best.undecided:
            raise SolverError("the solver found neither a plan nor a proof that there is none")
    return best, other


def _stage(best: SearchResult) -> str:
    if best.infeasible:
        return "Finding the limits in conflict"
    if best.solution is None:
        return "Looking for a first plan"
    gap = min((best.cost - best.bound) / (abs(best.cost) or 1), 1)
    return f"Best plan ${best.cost:,.0f}, gap {gap:.3%} (Ctrl-C keeps it)"

"""From an edited Pyomo model to an audited plan that includes the user's terms."""

import time
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from tendopt._progress import progress
from tendopt.errors import InfeasibleError, InputError, SolverError
from tendopt.fleet.clock import Clock, closing_gap
from tendopt.fleet.conflict import Conflict
from tendopt.fleet.definition import Definition
from tendopt.fleet.explain import no_plan
from tendopt.fleet.moves import worthwhile
from tendopt.fleet.plan import Plan, audit, proven
from tendopt.fleet.problem import Supply
from tendopt.fleet.program_search import solve_program, with_give
from tendopt.fleet.pyomo_model import row_keys
from tendopt.formulations.highs import Answer, Program
from tendopt.formulations.pyomo_bridge import HIGHS, Compiled, compiled, solution_of, solve_by_name
from tendopt.model.markets import Floats, Ints


def solve_extended(
    definition: Definition, model: Any, solver: str, gap: float, clock: Clock
) -> Plan:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1 or not objectives[0].is_minimizing():
        raise InputError(
            "the model must minimise one objective; add terms with model.objective.expr += ..."
        )
    if len(getattr(model, "choose", ())) != len(definition.options.market):
        raise InputError("the model is not this fleet's; start from fleet.model()")
    if solver.lower() != HIGHS:
        bound = solve_by_name(model, solver, clock.deadline - time.time())
        return proven(_audited(definition, model, objectives[0]), bound, None, gap)

    try:
        with clock.enforced(), progress("Compiling the model"):
            form = compiled(model)
    except InfeasibleError as error:
        raise InfeasibleError(f"No plan fits. {error}") from None
    rows = _limit_rows(definition, model, form)
    answer = _best(form.program, gap, clock)
    if answer.status == "infeasible":
        raise _conflict(definition, form.program, rows, clock)
    if answer.status == "stopped" and answer.x is None:
        raise clock.no_plan_yet()
    form.load(_polished(definition, model, form, form.rounded(solution_of(answer))))
    prices = None
    if answer.duals is not None:
        prices = np.abs(np.append(answer.duals, 0.0)[rows])
    return proven(_audited(definition, model, objectives[0]), answer.bound, prices, gap)


def _best(program: Program, gap: float, clock: Clock) -> Answer:
    """The best checked solution, the highest bound and the LP's duals."""
    best, value = Answer("stopped"), np.inf
    with progress("Solving the relaxation") as update:

        def hear(news: Answer) -> None:
            nonlocal best, value
            if news.status in ("infeasible", "unbounded") and best.x is None:
                best = news
                return
            if news.x is not None:
                x = np.where(program.integer, np.round(news.x), news.x)
                cost = float(program.cost @ x) + program.offset
                if cost < value and not program.broken_rows(x).any():
                    best, value = replace(best, x=x), cost
            duals = best.duals if news.duals is None else news.duals
            best = replace(best, bound=max(best.bound, news.bound), duals=duals)
            update(description=closing_gap(value, best.bound))

        clock.run(solve_program, (program, gap), hear)
    return best


def _limit_rows(definition: Definition, model: Any, form: Compiled) -> Ints:
    """Where each limit is in the program; -1 if it is not."""
    position = {id(constraint): row for row, constraint in enumerate(form.constraints)}
    limits = getattr(model, "limit", {})
    found = [position.get(id(limits[k]), -1) if k in limits else -1 for k in row_keys(definition)]
    return np.array(found, dtype=np.int64)


def _conflict(
    definition: Definition, program: Program, rows: Ints, clock: Clock
) -> InfeasibleError:
    present = rows >= 0
    answer = _best(with_give(program, rows[present]), 1e-3, clock)
    if answer.status == "infeasible":
        return InfeasibleError(
            "No plan fits, whatever the shared limits; loosen the model's own constraints."
        )
    if answer.x is None:
        return no_plan(definition, None)
    excess = np.zeros(len(rows))
    excess[present] = answer.x[len(program.cost) :]
    involved = excess > 1e-9 * np.abs(definition.supply.amount)
    if answer.duals is not None:
        involved |= np.abs(np.append(answer.duals, 0.0)[rows]) > 0
    return no_plan(definition, Conflict(involved, excess, np.full(len(rows), np.nan)))


def _polished(definition: Definition, model: Any, form: Compiled, x: Floats) -> Floats:
    """Within a gap, a small market may sit on a dear option; move it where every row allows."""
    program, market = form.program, definition.options.market
    position = {id(variable): column for column, variable in enumerate(form.variables)}
    column = np.array([position.get(id(v), -1) for v in model.choose.values()])
    movable = (column >= 0) & (program.lower[column] == 0) & (program.upper[column] == 1)
    matrix = sparse.vstack([program.matrix, -program.matrix], format="csc")
    ceilings = np.concatenate([program.row_upper, -program.row_lower])
    supply = Supply(ceilings, *np.full((2, len(ceilings)), np.inf))
    while True:
        current = np.full(len(definition.problem.first), -1)
        taken = movable & (x[column] > 0.5)
        current[market[taken]] = column[taken]
        saving = program.cost[current[market]] - program.cost[column]
        better = np.flatnonzero(movable & (current[market] >= 0) & (saving > 0))
        old, new = current[market[better]], column[better]
        moves = matrix[:, new] - matrix[:, old]
        made = worthwhile(
            moves, saving[better], -saving[better], market[better], matrix @ x, supply
        )
        if not made:
            return x
        x[old[made]], x[new[made]] = 0, 1


def _audited(definition: Definition, model: Any, objective: Any) -> Plan:
    """Our costs and limits are recomputed. The user's terms are evaluated at the solution."""
    options, keys, supply = definition.options, row_keys(definition), definition.supply
    taken = np.array([(variable.value or 0) > 0.5 for variable in model.choose.values()])
    if not np.array_equal(options.market[taken], np.arange(len(definition.loaded.table))):
        raise SolverError(
            "the solution does not give each market one option; keep model.one_option"
        )

    # A limit that the user switched off or rewrote is theirs: it was checked as their constraint.
    limits = getattr(model, "limit", {})
    ours = [
        k in limits and limits[k].active and limits[k].expr is model.limits_as_built[k]
        for k in keys
    ]
    waived = ~np.array(ours, dtype=bool)
    supply = replace(supply, penalty=np.where(waived, 0.0, supply.penalty))
    bought = np.array([model.bought[k].value if k in model.bought else 0.0 for k in keys])
    plan = audit(definition, options.take(np.flatnonzero(taken)), supply, bought)

    # Excess that the solver left above what is needed is no term of the user's.
    soft = np.isfinite(definition.supply.penalty) & ~waived
    claimed = sum(
        model.excess[keys[row]].value * supply.penalty[row] for row in np.flatnonzero(soft)
    )
    extra = float(pyo.value(objective)) - (plan.total_cost - plan.penalty_cost + claimed)
    extra = 0.0 if abs(extra) <= 1e-11 * plan.total_cost else extra
    return replace(plan, extra_cost=extra, total_cost=plan.total_cost + extra)

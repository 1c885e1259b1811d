"""A Pyomo model that the user has edited: which parts are still ours, and the plan that it holds."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import SumExpression
from scipy import sparse

from tendopt.arrays import Bools, Floats, Ints
from tendopt.errors import InfeasibleError, InputError, warn
from tendopt.fleet.definition import Definition
from tendopt.fleet.explain import wording
from tendopt.fleet.plan import Plan, proven
from tendopt.fleet.pyomo_model import Formulation, build_model, fingerprint
from tendopt.search.capacity import Capacity
from tendopt.search.edited import ModelSolve, extra_cost, objective_of
from tendopt.search.local_search import improving_moves
from tendopt.search.programs import EditedProblem
from tendopt.solvers.clock import Clock
from tendopt.solvers.named import NamedSolver, solver_named
from tendopt.solvers.pyomo_bridge import Compiled, NotLinear, compiled, solve_nonlinear

NEARLY_WHOLE = 1e-6


def solve_model(
    formulation: Formulation,
    clock: Clock,
    model: Any,
    solver_name: str,
    as_defined: Callable[[Clock], Plan],
) -> Plan:
    """Solve the user's edit of the Pyomo model, or with None the model as it is built."""
    definition, is_edited = formulation.definition, model is not None
    solve = ModelSolve(solver_named(solver_name), definition.settings.gap, clock)
    if is_edited:
        check_variables(formulation, model)
        objective_of(model)
    else:
        model = build_model(formulation)
    try:
        with solve.compiling():
            linear = as_linear(formulation, model)
    except InfeasibleError:  # a constraint that has no variable left in it
        if is_edited:
            raise
        return as_defined(clock)
    except NotLinear:
        if not isinstance(solve.solver, NamedSolver):
            raise
        bound = solve_nonlinear(model, solve.solver, clock.deadline)
        return proven(_audit_nonlinear(formulation, model), bound, None, solve.gap)

    words = wording(linear.definition, is_edited)
    result = solve.search(linear.problem, len(definition.options), words)
    plan = linear.plan(result.solution)
    return proven(plan, result.bound, linear.prices(result.prices), solve.gap)


def check_variables(formulation: Formulation, model: Any) -> None:
    if getattr(model, "fingerprint", None) != fingerprint(formulation):
        raise InputError("the model is not this fleet's; start from fleet.model()")
    for name in (*formulation.binaries, "bought", "excess"):
        if not isinstance(model.component(name), pyo.Var):
            raise InputError(f"the model has lost model.{name}; keep it, or fix its values")


@dataclass(frozen=True)
class LinearModel:
    """A model as arrays.

    Attributes
    ----------
    definition
        The fleet's, with any supply that the user has changed in the model.
    rows
        The program's row for each limit, rewritten or not; -1 if it has none.
    """

    formulation: Formulation
    definition: Definition
    model: Any
    form: Compiled
    problem: EditedProblem
    rows: Ints

    def prices(self, duals: Floats | None) -> Floats | None:
        """A limit that was switched off has a price of 0, and one that was rewritten has none."""
        if duals is None:
            return None
        is_rewritten = (self.rows >= 0) & (self.problem.limits < 0)
        return np.where(is_rewritten, np.nan, np.append(duals, 0.0)[self.rows])

    def plan(self, x: Floats) -> Plan:
        """Load a solution into the model, and audit it."""
        self.form.load(self._with_least_excess(self._polished(x.copy())))
        return _audited(self.formulation, self.definition, self.model, self.problem.limits < 0)

    def _with_least_excess(self, x: Floats) -> Floats:
        """Polishing may have freed some of an excess, which nothing of the user's holds up."""
        program, matrix = self.form.program, sparse.csc_array(self.form.program.matrix)
        used = matrix @ x
        room = np.maximum(np.minimum(program.row_upper - used, used - program.row_lower), 0)
        for column in self.form.columns_of(self.model.excess.values()).tolist():
            rows = matrix.indices[matrix.indptr[column] : matrix.indptr[column + 1]]
            if len(rows) == 1 and rows[0] in self.problem.limits and program.cost[column] > 0:
                x[column] = max(x[column] - room[rows[0]], program.lower[column])
        return x

    def _polished(self, x: Floats) -> Floats:
        """Within a gap, a small market may sit on a costly option; move it where every row allows."""
        program, groups = self.form.program, self.definition.problem.groups
        column = self.form.columns_of(self.model.choose.values())
        movable = np.append(program.binary & (program.lower < program.upper), False)[column]
        if not movable.any():
            return x
        matrix = sparse.vstack([program.matrix, -program.matrix], format="csc")
        sides = np.concatenate([program.row_upper, -program.row_lower])
        capacity = Capacity(sides, *np.full((2, len(sides)), np.inf))
        while True:
            current = np.full(len(groups), -1)
            taken = movable & (x[column] > 0.5)
            current[groups.of[taken]] = column[taken]
            saving = program.cost[current[groups.of]] - program.cost[column]
            better = np.flatnonzero(movable & (current[groups.of] >= 0) & (saving > 0))
            market, saving = groups.of[better], saving[better]
            old, new = current[market], column[better]
            changes = matrix[:, new] - matrix[:, old]
            made = improving_moves(changes, saving, -saving, market, matrix @ x, capacity)
            if not made:
                return x
            x[old[made]], x[new[made]] = 0, 1


def our_variables(formulation: Formulation, model: Any) -> list[Any]:
    return [*formulation.variables(model), *model.bought.values(), *model.excess.values()]


def as_linear(formulation: Formulation, model: Any, form: Compiled | None = None) -> LinearModel:
    """Raises `NotLinear` for a model that is not. If it is a block of a larger one, give that `form`.

    A limit is still ours if its row has our coefficients, whatever its right-hand side.
    """
    definition = formulation.definition
    ours = our_variables(formulation, model)
    try:
        form = form or compiled(model, keep=ours)
    except InfeasibleError as error:
        raise InfeasibleError(f"No plan fits. {error}") from None
    program, capacity, signs = form.program, definition.capacity, definition.signs
    limits = dict(getattr(model, "limit", {}).items())
    rows = form.rows_of(limits.get(key) for key in definition.row_keys)
    slacks = form.columns_of([*model.bought.values(), *model.excess.values()])

    present = np.flatnonzero(rows >= 0)
    sides = np.array([program.row_upper[rows[present]], -program.row_lower[rows[present]]])
    side, other_side = np.where(signs[present] > 0, sides, sides[::-1])
    is_ours = np.isfinite(side) & np.isinf(other_side)
    is_ours &= _has_our_coefficients(formulation, ours, form, rows)[present]
    is_ours &= np.array([_is_one_sided(form.constraints[row]) for row in rows[present]], dtype=bool)
    kept, amount = np.full(len(rows), -1), capacity.amount.copy()
    kept[present[is_ours]], amount[present[is_ours]] = rows[present[is_ours]], side[is_ours]

    problem = EditedProblem(program, kept, np.isinf(capacity.penalty), slacks[slacks >= 0])
    return LinearModel(formulation, definition.with_amounts(amount), model, form, problem, rows)


def _is_one_sided(constraint: Any) -> bool:
    return not (constraint.has_lb() and constraint.has_ub())


def _has_our_coefficients(
    formulation: Formulation, variables: list[Any], form: Compiled, rows: Ints
) -> Bools:
    definition = formulation.definition
    capacity, width = definition.capacity, len(form.variables)
    eased = -sparse.eye_array(len(rows), format="csc")
    parts = [formulation.matrix]
    parts += [eased[:, np.isfinite(price)] for price in (capacity.unit_cost, capacity.penalty)]
    built = sparse.coo_array(sparse.hstack(parts))
    if built.shape[1] != len(variables):
        return np.zeros(len(rows), dtype=bool)

    # One more row and column stand for whatever the program lacks.
    column = form.columns_of(variables)[built.col] % (width + 1)
    signed = built.data * definition.signs[built.row]
    expected = sparse.csr_array((signed, (built.row, column)), shape=(len(rows), width + 1))
    padded = sparse.block_diag([form.program.matrix, sparse.csr_array((1, 1))], format="csr")
    difference = abs(sparse.csr_array(padded)[rows] - expected) - 1e-12 * abs(expected)
    return (difference > 0).sum(axis=1) == 0


def _audit_nonlinear(formulation: Formulation, model: Any) -> Plan:
    """With no coefficients to compare, a limit is ours if it has the expression that we built."""
    limits = getattr(model, "limit", {})
    is_ours = [
        key in limits and limits[key].active and limits[key].expr is as_built
        for key, as_built in model.limits_as_built.items()
    ]
    return _audited(formulation, formulation.definition, model, ~np.array(is_ours, dtype=bool))


def _audited(formulation: Formulation, definition: Definition, model: Any, waived: Bools) -> Plan:
    """Our costs and limits are recomputed, and the user's terms evaluated at the solution.

    A limit that is `waived` was switched off or rewritten, and has been checked as the user's own.
    """
    keys, penalty = definition.row_keys, np.where(waived, 0.0, definition.capacity.penalty)
    chosen = definition.options.take(chosen_in(definition, model))
    bought, excess = (
        np.array([(var[key].value or 0.0) if key in var else 0.0 for key in keys])
        for var in (model.bought, model.excess)
    )
    plan = formulation.audit(definition, model, chosen, penalty, bought)

    # The solver's excess may differ from ours by rounding, which is no term of the user's.
    claimed = float(excess @ np.where(np.isfinite(penalty), penalty, 0))
    if claimed - plan.penalty_cost > 1e-9 * plan.total_cost:  # the user holds it above the need
        limits = plan.limits.assign(excess=np.maximum(plan.limits["excess"], excess))
        total_cost = plan.total_cost - plan.penalty_cost + claimed
        plan = replace(plan, limits=limits, penalty_cost=claimed, total_cost=total_cost)
    our_cost = plan.total_cost - plan.penalty_cost + claimed
    if definition.is_timed:  # the model may count on fewer free chargers than a site has
        our_cost = max(our_cost, pyo.value(model.total_cost))
    if not (extra := extra_cost(model, our_cost, rounding=1e-11 * plan.total_cost)):
        return plan
    if not _adds_to_our_costs(model, objective_of(model).expr):
        warn(
            "the model's objective is not model.total_cost plus terms of your own, so the plan's "
            "total_cost and bound are that objective, and extra_cost is its difference from the cost"
        )
    return replace(plan, extra_cost=extra, total_cost=plan.total_cost + extra)


def chosen_in(definition: Definition, model: Any) -> Ints:
    """The option that each market takes."""
    market, variables = definition.options.market, list(model.choose.values())
    if len(variables) != len(market):
        raise InputError("model.choose has lost or gained options; fix one at 0 to rule it out")
    whole = whole_values(variables, "choose")
    is_odd = (np.bincount(market, whole) != 1) | (np.bincount(market, np.abs(whole)) != 1)
    if is_odd.any():
        raise InputError(
            f'the solution is no plan: market "{definition.market_table.names[is_odd.argmax()]}" does not '
            "have exactly one option. Keep model.one_option"
        )
    return np.flatnonzero(whole)


def whole_values(variables: list[Any], component: str) -> Floats:
    """The values of our binaries, which are left exactly whole."""
    values = np.array([variable.value or 0.0 for variable in variables])
    whole = np.round(values)
    if (split := np.abs(values - whole) > NEARLY_WHOLE).any():
        raise InputError(
            f"the solution is no plan: {variables[split.argmax()].name} is "
            f"{values[split.argmax()]:.3g}. Keep model.{component} binary; for a bound from "
            "fractions, use fleet.relaxation() or solve the model with Pyomo itself"
        )
    for index in np.flatnonzero(values != whole).tolist():
        variables[index].set_value(whole[index], skip_validation=True)
    return whole


def _adds_to_our_costs(model: Any, expression: Any) -> bool:
    if isinstance(expression, SumExpression):
        return any(_adds_to_our_costs(model, term) for term in expression.args)
    if not hasattr(expression, "parent_component") or not expression.is_named_expression_type():
        return False
    name = expression.parent_component().local_name
    return name in ("total_cost", "cost") or _adds_to_our_costs(model, expression.expr)

"""From a Pyomo model to a solver and back, with the answer checked outside the solver."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException, PyomoException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from tendopt.arrays import Floats, Ints
from tendopt.errors import InfeasibleError, InputError, SolverError, listing
from tendopt.solvers import worker
from tendopt.solvers.named import NamedSolver, solver_named
from tendopt.solvers.parts import solve_in_parts
from tendopt.solvers.program import UNBOUNDED, Program, Status

NO_SOLUTION = "No whole counts meet the model's constraints; loosen one."


class NotLinear(InputError):
    """The model cannot be written as arrays. Another solver may still take it."""


@dataclass(frozen=True)
class Compiled:
    """A linear Pyomo model as arrays, with each column's variable and each row's constraint."""

    program: Program
    variables: list[Any]
    constraints: list[Any]

    def columns_of(self, variables: Iterable[Any]) -> Ints:
        """Each variable's column; -1 if it has none."""
        return _positions(variables, self.variables)

    def rows_of(self, constraints: Iterable[Any]) -> Ints:
        """Each constraint's row; -1 if it has none."""
        return _positions(constraints, self.constraints)

    def load(self, x: Floats) -> None:
        """Put a solution in the model's variables, unless it breaks a constraint."""
        x = self.program.rounded(x)
        broken = np.flatnonzero(self.program.broken_rows(x))
        _refuse([self.constraints[row].name for row in broken[:100]])
        for variable, value in zip(self.variables, x.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)


def _positions(wanted: Iterable[Any], among: list[Any]) -> Ints:
    position = {id(item): i for i, item in enumerate(among)}
    return np.array([position.get(id(item), -1) for item in wanted], dtype=np.int64)


def compiled(model: Any, keep: Iterable[Any] = ()) -> Compiled:
    """The model as arrays. The variables in `keep` have a column even if they are fixed."""
    for variable in model.component_data_objects(pyo.Var):
        if variable.fixed and variable.value is None:
            raise InputError(
                f"{variable.name} is fixed but has no value; solve first, or give it one"
            )
    fixed = [variable for variable in keep if variable.fixed]
    if fixed:
        with suppress(NotLinear):  # a product may be linear only while one factor is fixed
            with _unfixed(fixed):
                form = _compiled(model)
            _pin(form, fixed)
            return form
    return _compiled(model)


@contextmanager
def _unfixed(variables: list[Any]) -> Iterator[None]:
    try:
        for variable in variables:
            variable.unfix()
        yield
    finally:
        for variable in variables:
            variable.fix()


def _pin(form: Compiled, variables: list[Any]) -> None:
    for variable, column in zip(variables, form.columns_of(variables).tolist(), strict=True):
        if column >= 0:
            form.program.lower[column] = form.program.upper[column] = variable.value
            form.program.integer[column] &= float(variable.value).is_integer()


def _compiled(model: Any) -> Compiled:
    try:
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
    except InfeasibleConstraintException as error:
        raise InfeasibleError(f"No solution: the {error}.") from None
    except (PyomoException, TypeError, ValueError) as error:
        raise NotLinear(
            f"HiGHS takes linear models with finite numbers only. {error}\n"
            "Restate that part, or choose another solver"
        ) from None
    if len(form.objectives) != 1:
        raise InputError(
            f"the model has {len(form.objectives)} active objectives; keep one, and add your own "
            "terms with model.objective.expr += ..."
        )
    sense = np.array([int(row[1]) for row in form.rows])
    rhs = np.asarray(form.rhs, dtype=np.float64)
    bounds = np.array([v.bounds for v in form.columns], dtype=np.float64).reshape(-1, 2)
    program = Program(
        cost=form.c.toarray()[0],
        matrix=form.A,
        row_lower=np.where(sense <= 0, rhs, -np.inf),
        row_upper=np.where(sense >= 0, rhs, np.inf),
        lower=np.nan_to_num(bounds[:, 0], nan=-np.inf, neginf=-np.inf),
        upper=np.nan_to_num(bounds[:, 1], nan=np.inf, posinf=np.inf),
        integer=np.array([v.is_integer() for v in form.columns], dtype=bool),
        offset=float(form.c_offset[0]),
    )
    return Compiled(program, form.columns, [row[0] for row in form.rows])


def solve_model(model: Any, solver_name: str) -> None:
    """Solve to optimality, and leave the checked solution in the model's variables."""
    solver = solver_named(solver_name)
    try:
        form = compiled(model)
    except NotLinear:
        if not isinstance(solver, NamedSolver):
            raise
        solve_nonlinear(model, solver)
        return
    result = worker.call(solve_in_parts, form.program, solver)
    if result.x is None:
        raise no_solution(result.status, solver_name)
    form.load(result.x)


def no_solution(status: Status, solver_name: str) -> Exception:
    """The error for a solve that ended with no solution."""
    if status == "infeasible":
        return InfeasibleError(NO_SOLUTION)
    if status == "unbounded":
        return InputError(UNBOUNDED)
    if status == "stopped":
        return SolverError("No solution was found in time; allow more.")
    return SolverError(f"{solver_name} gave no clear answer; try another solver")


def solve_nonlinear(model: Any, solver: NamedSolver, deadline: float = np.inf) -> float:
    """Solve the model as it stands, check the solution, and return the bound that is claimed."""
    status, values, bound = worker.call(_solve_copy, model, solver, deadline)
    if values is None:
        raise no_solution(status, solver.name)
    for variable, value in zip(model.component_data_objects(pyo.Var), values, strict=True):
        is_whole = variable.is_integer() and value is not None
        variable.set_value(round(value) if is_whole else value, skip_validation=True)

    broken = []
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        sides = [abs(pyo.value(side) or 0) for side in constraint.expr.args]
        if not constraint.slack() >= -1e-6 * max(1.0, *sides):
            broken.append(constraint.name)
    _refuse(broken)
    return bound


def _solve_copy(model: Any, solver: NamedSolver, deadline: float) -> tuple[Status, Any, float]:
    status, solved, bound = solver.solve_model(model, deadline)
    values = [variable.value for variable in model.component_data_objects(pyo.Var)]
    return status, values if solved else None, bound


def _refuse(broken: list[str]) -> None:
    if broken:
        raise SolverError(f"the solver's answer breaks {listing(broken)}; check their scale")

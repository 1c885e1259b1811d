"""From a Pyomo model to a solver and back, with the answer checked outside the solver."""

import logging
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException, PyomoException
from pyomo.common.log import LoggingIntercept
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from tendopt.errors import InfeasibleError, InputError, SolverError, listing
from tendopt.formulations.highs import Answer, Program
from tendopt.formulations.parts import solve_in_parts
from tendopt.model.markets import Floats

HIGHS = "highs"
NO_SOLUTION = "No whole counts meet the model's constraints; loosen one."


@dataclass(frozen=True)
class Compiled:
    """A linear Pyomo model as arrays, with each column's variable and each row's constraint."""

    program: Program
    variables: list[Any]
    constraints: list[Any]

    def rounded(self, x: Floats) -> Floats:
        x = np.clip(x, self.program.lower, self.program.upper)
        return np.where(self.program.integer, np.round(x), x)

    def load(self, x: Floats) -> None:
        """Put a solution in the model's variables, unless it breaks a constraint."""
        x = self.rounded(x)
        broken = np.flatnonzero(self.program.broken_rows(x))
        _refuse([self.constraints[row].name for row in broken[:100]])
        for variable, value in zip(self.variables, x.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)


def compiled(model: Any) -> Compiled:
    try:
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
    except InfeasibleConstraintException as error:
        raise InfeasibleError(f"No solution: the {error}.") from None
    except (PyomoException, TypeError, ValueError) as error:
        raise InputError(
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


def solve_model(model: Any, solver: str) -> None:
    """Solve to optimality, and leave the checked solution in the model's variables."""
    if solver.lower() != HIGHS:
        solve_by_name(model, solver)
        return
    form = compiled(model)
    form.load(solution_of(solve_in_parts(form.program)))


def solution_of(answer: Answer) -> Floats:
    if answer.status == "infeasible":
        raise InfeasibleError(NO_SOLUTION)
    if answer.status == "unbounded":
        raise InputError("the model is unbounded or has no solution; give your variables bounds")
    if answer.x is None:
        raise SolverError("No solution was found in time; allow more.")
    return answer.x


def solve_by_name(model: Any, name: str, seconds: float | None = None) -> float:
    """Solve with another of Pyomo's solvers, and return the lower bound that it claims."""
    with LoggingIntercept(module="pyomo", level=logging.CRITICAL):  # it logs a traceback
        solver = pyo.SolverFactory(name)
        if not solver.available(exception_flag=False):
            raise InputError(
                f'Pyomo has no solver "{name}" installed; install it, or use "{HIGHS}"'
            )
    for option in _ZERO_GAP.get(name.removeprefix("appsi_").split("_")[0], ()):
        solver.options[option] = 0
    results = solver.solve(model, load_solutions=False, timelimit=seconds)
    ending = results.solver.termination_condition
    if ending == pyo.TerminationCondition.infeasible:
        raise InfeasibleError(NO_SOLUTION)
    out_of_time = ending == pyo.TerminationCondition.maxTimeLimit and len(results.solution)
    if not (pyo.check_optimal_termination(results) or out_of_time):
        raise SolverError(f"{name} ended as {ending}; try another solver")
    model.solutions.load_from(results)
    for variable in model.component_data_objects(pyo.Var):
        if variable.is_integer() and variable.value is not None:
            variable.set_value(round(variable.value), skip_validation=True)
    verify(model)
    bound = results.problem.lower_bound
    return -np.inf if bound is None else float(bound)


# A relative gap over many markets would let the small ones be wrong.
_ZERO_GAP = {
    "highs": ["mip_rel_gap"],
    "gurobi": ["MIPGap"],
    "cplex": ["mip_tolerances_mipgap"],
    "scip": ["limits/gap"],
    "xpress": ["miprelstop"],
}


def verify(model: Any) -> None:
    """Check every constraint at the variables' values. It need not be linear."""
    broken = []
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        sides = [abs(pyo.value(side)) for side in constraint.expr.args]
        if not constraint.slack() >= -1e-6 * max(1.0, *sides):
            broken.append(constraint.name)
    _refuse(broken)


def _refuse(broken: list[str]) -> None:
    if broken:
        raise SolverError(f"the solver's answer breaks {listing(broken)}; check their scale")

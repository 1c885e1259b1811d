"""Any of Pyomo's other solvers, by name."""

import logging
import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from scipy import sparse

from tendopt.arrays import Floats, Ints
from tendopt.errors import InputError, SolverError
from tendopt.solvers import highs
from tendopt.solvers.program import (
    HIGHS,
    Callback,
    Program,
    SolveOptions,
    Solver,
    SolveResult,
    Status,
    without_variables,
)
from tendopt.solvers.scaling import scale

# The options that make "optimal" exact. A gap over many markets would let the small ones be wrong.
_NO_GAP: dict[str, dict[str, float]] = {
    "highs": {"mip_rel_gap": 0, "mip_abs_gap": 0},
    "gurobi": {"MIPGap": 0},
    "cplex": {"mip_tolerances_mipgap": 0},
    "scip": {"limits/gap": 0},
    "xpress": {"miprelstop": 0},
    "cbc": {"increment": 1e-9},
    "glpk": {},
}
_STATUS: dict[str, Status] = {
    "optimal": "optimal",
    "locallyOptimal": "optimal",
    "globallyOptimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "infeasibleOrUnbounded": "unbounded",
    "maxTimeLimit": "stopped",
    "feasible": "stopped",
    "intermediateNonInteger": "stopped",
}


def solver_named(name: str) -> Solver:
    """Our adapter to HiGHS, or another solver if Pyomo has it."""
    if name.lower() == HIGHS:
        return highs.solve
    with LoggingIntercept(module="pyomo", level=logging.CRITICAL):  # it logs a traceback
        if not pyo.SolverFactory(name).available(exception_flag=False):
            raise InputError(
                f'Pyomo has no solver "{name}" installed; install it, or use "{HIGHS}"'
            )
    is_registered = name in pyo.SolverFactory
    return NamedSolver(name, pyo.SolverFactory.get_class(name) if is_registered else None)


@dataclass(frozen=True)
class NamedSolver:
    """A `Solver` that hands the scaled program to Pyomo."""

    name: str
    plugin: Any  # its class; one that the user's script registered is not known in a worker

    def __call__(
        self, program: Program, options: SolveOptions, callback: Callback | None = None
    ) -> SolveResult:
        if not len(program.cost):
            return without_variables(program)
        scaled = scale(program)
        if _has_broken_empty_row(scaled.program):
            return SolveResult("infeasible")
        best_end = np.where(program.cost > 0, program.lower, program.upper)[program.cost != 0]
        if (
            np.isinf(best_end).any()
            and highs.solve(program.relaxed(), options).status == "unbounded"
        ):
            return SolveResult("unbounded")  # GLPK's report of this reads as "optimal"
        model = _as_model(scaled.program)
        status, solved, bound = self.solve_model(model, options.deadline)
        if not solved:
            return SolveResult(status)
        x = np.array([variable.value or 0.0 for variable in model.x.values()])
        x = np.clip(x, scaled.program.lower, scaled.program.upper)  # one in no row has no value
        return scaled.restored(SolveResult(status, x, bound + scaled.program.offset))

    def solve_model(self, model: Any, deadline: float) -> tuple[Status, bool, float]:
        """The status, whether a solution was loaded, and the lower bound that the solver claims."""
        if self.plugin and self.name not in pyo.SolverFactory:
            pyo.SolverFactory.register(self.name)(self.plugin)
        solver = pyo.SolverFactory(self.name)
        no_gap = _NO_GAP.get(self.name.removeprefix("appsi_").split("_")[0])
        for option, value in (no_gap or {}).items():
            solver.options[option] = value
        # GLPK takes whole seconds only, and not too many.
        seconds = min(max(deadline - time.time(), 1), 1e6)
        limit = {} if deadline == np.inf else {"timelimit": math.ceil(seconds)}
        try:
            results = solver.solve(model, load_solutions=False, **limit)
        except (ApplicationError, RuntimeError, ValueError) as error:
            raise SolverError(f"{self.name} failed: {error}; try another solver") from None

        status = _STATUS.get(str(results.solver.termination_condition), "failed")
        if status not in ("optimal", "stopped") or not len(results.solution):
            return ("failed" if status == "optimal" else status), False, -np.inf
        model.solutions.load_from(results)
        if status == "optimal" and no_gap is not None:  # a printed bound has too few digits
            objective = next(model.component_data_objects(pyo.Objective, active=True))
            return status, True, float(pyo.value(objective))
        bound = results.problem.lower_bound
        return status, True, float(bound) if isinstance(bound, int | float) else -np.inf


def _has_broken_empty_row(program: Program) -> bool:
    empty = abs(program.matrix).sum(axis=1) == 0
    return bool((empty & ((program.row_lower > 0) | (program.row_upper < 0))).any())


def _as_model(program: Program) -> Any:
    """The program in Pyomo, without its offset."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(program.cost)))
    x = list(model.x.values())
    for j, variable in enumerate(x):
        variable.domain = pyo.Integers if program.integer[j] else pyo.Reals
        variable.bounds = float(program.lower[j]), float(program.upper[j])
    model.objective = pyo.Objective(expr=linear_sum(program.cost, np.arange(len(x)), x))
    model.rows = pyo.ConstraintList()
    matrix = sparse.csr_array(program.matrix)
    for i, sides in enumerate(zip(program.row_lower, program.row_upper, strict=True)):
        entries = slice(matrix.indptr[i], matrix.indptr[i + 1])
        lower, upper = (float(side) if np.isfinite(side) else None for side in sides)
        if matrix.data[entries].any() and (lower, upper) != (None, None):
            body = linear_sum(matrix.data[entries], matrix.indices[entries], x)
            model.rows.add(body == lower if lower == upper else (lower, body, upper))
    return model


def linear_sum(coefficients: Floats, columns: Ints, variables: list[Any]) -> Any:
    """A Pyomo sum built directly, which is several times quicker than by operators."""
    pairs = zip(coefficients.tolist(), columns.tolist(), strict=True)
    return LinearExpression([MonomialTermExpression((c, variables[j])) for c, j in pairs if c])

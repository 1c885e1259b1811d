"""Solving a CVXPY problem so that no solver can crash the caller."""

import warnings
from typing import Any

import cvxpy as cp

from tendopt.errors import SolverError
from tendopt.solvers import worker

_OPTIONS: dict[str, dict[str, Any]] = {
    "CLARABEL": {"tol_gap_abs": 1e-11, "tol_gap_rel": 1e-11, "tol_feas": 1e-10},
    "SCS": {"eps": 1e-9},
}


def solve_cvxpy(problem: Any, name: str) -> None:
    """Leave the status and any solution in the problem, as `problem.solve` does."""
    options = dict(_OPTIONS.get(name, {}))
    try:
        if name == "CLARABEL":
            _solve_here(problem, options)
            return
        data, chain, inverse = problem.get_problem_data(name, solver_opts=options)
        solution = worker.call(_solve_data, data, chain, inverse, options)
        if solution.status == cp.SOLVER_ERROR:
            raise SolverError(f"{name} failed on the relaxation; try another solver")
        problem.unpack(solution)
    except cp.SolverError as error:
        raise SolverError(f"{name} failed on the relaxation: {error}") from None


def _solve_here(problem: Any, options: dict[str, Any]) -> None:
    """Clarabel needs no worker: it is written in Rust, whose faults arrive as exceptions."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")  # callers verify it
            problem.solve(solver="CLARABEL", **options)
    except BaseException as error:
        if type(error).__name__ == "PanicException":  # it has no class to import
            raise cp.SolverError(str(error)) from None
        raise


def _solve_data(data: Any, chain: Any, inverse: Any, options: dict[str, Any]) -> Any:
    solution = chain.invert(chain.solver.solve_via_data(data, False, False, options, {}), inverse)
    solution.attr = {}  # a solver's own objects may not pickle
    return solution

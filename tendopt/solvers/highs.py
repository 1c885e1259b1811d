"""The one adapter to HiGHS. It can crash its process, so call it only inside a `worker`."""

import time
from dataclasses import replace
from typing import Any

import lazy_loader
import numpy as np

from tendopt.errors import SolverError
from tendopt.solvers import worker
from tendopt.solvers.program import (
    Callback,
    Program,
    SolveOptions,
    SolveResult,
    Status,
    without_variables,
)
from tendopt.solvers.scaling import Scaled, scale

highspy: Any = lazy_loader.load("highspy")  # only a worker waits for it

_STATUS: dict[str, Status] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded",
    "kTimeLimit": "stopped",
    "kInterrupt": "stopped",
    "kObjectiveTarget": "stopped",
    "kSolutionLimit": "stopped",
}
_TIGHT = {
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "mip_feasibility_tolerance": 1e-9,
}
_DEFAULTS = {
    "small_matrix_value": 1e-9,
    "primal_feasibility_tolerance": 1e-7,
    "dual_feasibility_tolerance": 1e-7,
    "mip_feasibility_tolerance": 1e-7,
}
# Near a boundary, presolve can cut off a true solution. The verdict on a small program is checked.
SECOND_OPINION_ENTRIES, SECOND_OPINION_NODES = 2_000, 100
# What changes at each further attempt, after an unclear status or a crash.
_ATTEMPTS: tuple[dict[str, Any], ...] = (
    {},
    _DEFAULTS | {"presolve": "on"},
    _DEFAULTS | {"presolve": "off", "mip_feasibility_tolerance": 1e-6},
)


def solve(program: Program, options: SolveOptions, callback: Callback | None = None) -> SolveResult:
    """Solve, with other settings if need be. The status is "failed" if none gives a clear one."""
    if not len(program.cost):
        return without_variables(program)
    scaled = scale(program)
    for changes in _ATTEMPTS[worker.crashes() :]:
        result = _attempt(scaled, options, changes, callback)
        is_verdict = result.status == "infeasible" or (
            options.is_proof and result.status == "optimal"
        )
        if is_verdict and is_small(program):
            result = _with_second_opinion(result, scaled, options, changes)
        if result.status != "failed":
            return scaled.restored(result)
    return SolveResult("failed")


def is_small(program: Program) -> bool:
    return program.matrix.nnz <= SECOND_OPINION_ENTRIES


def _with_second_opinion(
    first: SolveResult, scaled: Scaled, options: SolveOptions, changes: dict[str, Any]
) -> SolveResult:
    """Solve again with presolve switched over. A solution that refutes the first verdict wins."""
    was_off = (dict(options.highs) | changes).get("presolve") == "off"
    other = {"presolve": "on" if was_off else "off", "mip_max_nodes": SECOND_OPINION_NODES}
    second = _attempt(scaled, options, changes | other, None)
    if second.x is None:
        return first
    if first.x is None:
        return second
    return second if scaled.program.objective(second.x) < first.bound else first


def _loaded(scaled: Scaled, options: SolveOptions, changes: dict[str, Any]) -> Any:
    highs = highspy.Highs()
    settings = {
        "output_flag": False,
        "parallel": "off",  # so that the number of cores cannot change the answer
        "mip_rel_gap": float(options.gap),
        "mip_abs_gap": 0.0,
        "time_limit": float(max(options.deadline - time.time(), 0)),
        "objective_target": float(options.target / scaled.cost),
    }
    for name, value in (settings | _TIGHT | dict(options.highs) | changes).items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolverError(f"HiGHS refused the option {name} = {value}")
    _load(highs, scaled.program)
    return highs


def _attempt(
    scaled: Scaled, options: SolveOptions, changes: dict[str, Any], callback: Callback | None
) -> SolveResult:
    highs = _loaded(scaled, options, changes)
    is_mip = bool(scaled.program.integer.any())
    if is_mip and options.start is not None:
        start = options.start / scaled.columns
        highs.setSolution(len(start), np.arange(len(start)), start)
    if is_mip and callback:
        # A bound that may yet be refuted is not passed on.
        with_bounds = not is_small(scaled.program)
        _subscribe(highs, lambda result: callback(scaled.restored(result)), with_bounds)
    return run(highs, is_mip)


def simplex_on(scaled: Scaled) -> Any:
    """HiGHS's own object, loaded with the LP relaxation, for a caller that changes it between runs."""
    relaxed = replace(scaled, program=scaled.program.relaxed())
    return _loaded(relaxed, SolveOptions(), _DEFAULTS | {"presolve": "off"})


def run(highs: Any, is_mip: bool) -> SolveResult:
    """Run HiGHS's own object. The result is in the units that it was loaded with."""
    highs.run()
    status = _STATUS.get(highs.getModelStatus().name, "failed")
    info, solution = highs.getInfo(), highs.getSolution()
    feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    x = np.array(solution.col_value) if feasible or status == "optimal" else None
    if is_mip:
        return SolveResult(status, x, info.mip_dual_bound)
    if status != "optimal":
        return SolveResult(status, x)
    return SolveResult(status, x, info.objective_function_value, np.array(solution.row_dual))


def _load(highs: Any, program: Program) -> None:
    matrix = program.matrix
    status = highs.passModel(
        matrix.shape[1],
        matrix.shape[0],
        matrix.nnz,
        highspy.MatrixFormat.kColwise,
        highspy.ObjSense.kMinimize,
        program.offset,
        program.cost,
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        matrix.indptr,
        matrix.indices,
        matrix.data,
        program.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model; check its bounds and coefficients")


def _subscribe(highs: Any, callback: Callback, with_bounds: bool) -> None:
    best_bound = -np.inf

    def on_solution(event: Any) -> None:
        callback(SolveResult("stopped", np.array(event.data_out.mip_solution)))

    def on_tick(event: Any) -> None:
        nonlocal best_bound
        if best_bound < event.data_out.mip_dual_bound < np.inf:
            best_bound = event.data_out.mip_dual_bound
            callback(SolveResult("stopped", bound=best_bound))

    highs.cbMipImprovingSolution.subscribe(on_solution)
    if with_bounds:
        highs.cbMipInterrupt.subscribe(on_tick)

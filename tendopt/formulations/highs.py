"""The one adapter to HiGHS: a linear or mixed-integer program as arrays in, an answer out."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import highspy
import numpy as np
from scipy import sparse

from tendopt.errors import InputError, SolverError
from tendopt.model.markets import Bools, Floats


@dataclass(frozen=True)
class Program:
    """Minimise cost @ x + offset, with row_lower ≤ matrix @ x ≤ row_upper, lower ≤ x ≤ upper."""

    cost: Floats
    matrix: Any  # a SciPy sparse array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    offset: float = 0.0

    def broken_rows(self, x: Floats, tolerance: float = 1e-7) -> Bools:
        """The rows that x breaks, relative to the size of their terms. No solver is asked."""
        activity = self.matrix @ x
        slack = tolerance * np.maximum(abs(self.matrix) @ np.abs(x), _row_scales(self))
        return ~((activity <= self.row_upper + slack) & (activity >= self.row_lower - slack))


@dataclass(frozen=True)
class Effort:
    """When to stop, and where to start."""

    gap: float = 0.0
    seconds: float = np.inf
    target: float = -np.inf  # stop at a solution this cheap
    start: Floats | None = None
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Answer:
    """What the solver says. `x` is None where it has no feasible point."""

    status: Literal["optimal", "infeasible", "unbounded", "stopped"]
    x: Floats | None = None
    bound: float = -np.inf
    duals: Floats | None = None  # of a linear program: the objective's rate of change with a row


Listener = Callable[[Answer], None]

_STATUS: dict[str, Any] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded",
    "kTimeLimit": "stopped",
    "kInterrupt": "stopped",
    "kObjectiveTarget": "stopped",
    "kSolutionLimit": "stopped",
}


def solve(program: Program, effort: Effort | None = None, listen: Listener | None = None) -> Answer:
    """Solve in this process. `listen` hears of each better solution and bound of a MIP."""
    effort = effort or Effort()
    _refuse_bad_numbers(program)
    if not len(program.cost):
        empty = np.zeros(0)
        if program.broken_rows(empty).any():
            return Answer("infeasible")
        return Answer("optimal", empty, program.offset, np.zeros(len(program.row_upper)))

    # HiGHS drops entries that are tiny or huge, and its tolerances are absolute.
    rows, unit = _row_scales(program), _cost_scale(program.cost)
    highs = highspy.Highs()
    options = {
        "output_flag": False,
        "small_matrix_value": 1e-12,
        "primal_feasibility_tolerance": 1e-9,
        "dual_feasibility_tolerance": 1e-9,
        "mip_feasibility_tolerance": 1e-9,
        "mip_rel_gap": float(effort.gap),
        "mip_abs_gap": 0.0,
        "time_limit": float(max(effort.seconds, 0)),
        "objective_target": float(effort.target / unit),
    }
    for name, value in (options | dict(effort.options)).items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolverError(f"HiGHS refused the option {name} = {value}")
    _load(highs, program, rows, unit)
    is_mip = bool(program.integer.any())
    if is_mip and effort.start is not None:
        highs.setSolution(len(effort.start), np.arange(len(effort.start)), effort.start)
    if is_mip and listen:
        _subscribe(highs, listen, unit)
    highs.run()

    name = highs.getModelStatus().name
    if name not in _STATUS:
        raise SolverError(f"HiGHS ended with the status {name[1:]}; check the model's scale")
    info, solution = highs.getInfo(), highs.getSolution()
    feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    x = np.array(solution.col_value) if feasible or name == "kOptimal" else None
    if is_mip:
        return Answer(_STATUS[name], x, info.mip_dual_bound * unit)
    if name != "kOptimal":
        return Answer(_STATUS[name], x)
    duals = np.array(solution.row_dual) * unit / rows
    return Answer("optimal", x, info.objective_function_value * unit, duals)


def _load(highs: Any, program: Program, rows: Floats, unit: float) -> None:
    matrix = sparse.csc_array(program.matrix)
    status = highs.passModel(
        matrix.shape[1],
        matrix.shape[0],
        matrix.nnz,
        highspy.MatrixFormat.kColwise,
        highspy.ObjSense.kMinimize,
        program.offset / unit,
        program.cost / unit,
        program.lower,
        program.upper,
        program.row_lower / rows,
        program.row_upper / rows,
        matrix.indptr,
        matrix.indices,
        matrix.data / rows[matrix.indices],
        program.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model; check its bounds and coefficients")


def _subscribe(highs: Any, listen: Listener, unit: float) -> None:
    best_bound = -np.inf

    def on_solution(event: Any) -> None:
        listen(Answer("stopped", np.array(event.data_out.mip_solution)))

    def on_tick(event: Any) -> None:
        nonlocal best_bound
        if (bound := event.data_out.mip_dual_bound * unit) > best_bound:
            best_bound = bound
            listen(Answer("stopped", bound=bound))

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_tick)


def _refuse_bad_numbers(p: Program) -> None:
    finite = np.isfinite(p.cost).all() and np.isfinite(p.matrix.data).all()
    bounds = np.concatenate([p.row_lower, p.row_upper, p.lower, p.upper])
    if not (finite and np.isfinite(p.offset)) or np.isnan(bounds).any():
        raise InputError("the model has an infinite or NaN coefficient; leave absent limits out")


def _row_scales(program: Program) -> Floats:
    """Each row's right-hand side, kept within reach of its largest entry."""
    entries = sparse.coo_array(program.matrix)
    largest = np.zeros(entries.shape[0])
    np.maximum.at(largest, entries.row, np.abs(entries.data))
    sides = np.abs([program.row_lower, program.row_upper])
    side = np.where(np.isfinite(sides), sides, 0).max(axis=0)
    return np.where(largest > 0, np.clip(side, largest * 1e-4, largest), np.where(side, side, 1))


def _cost_scale(cost: Floats) -> float:
    sizes = np.abs(cost[cost != 0])
    return float(max(np.median(sizes), sizes.max() * 1e-9)) if len(sizes) else 1.0

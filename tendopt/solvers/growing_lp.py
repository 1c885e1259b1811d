"""A linear program that gains columns and rows, and is solved again from its last basis."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from tendopt import sparse
from tendopt.arrays import Floats
from tendopt.solvers import highs
from tendopt.solvers.program import Program, SolveResult
from tendopt.solvers.scaling import scale

DUAL, PRIMAL, DEVEX = 1, 4, 1  # HiGHS's codes for the two simplex methods, and for a pricing rule
SETTING_UP = (
    60  # iterations take as long as starting a solve, and as what the caller does between two
)


class GrowingLp:
    """It keeps the first program's scale, so what is added should be in shares, from 0 to about 1.

    Attributes
    ----------
    work
        The simplex method's iterations so far, with `SETTING_UP` for each solve, times the square root
        of the rows. That grows about as the time does, but is the same on every machine.
    most_work
        Beyond this, a solve stops before it starts.
    """

    def __init__(self, program: Program) -> None:
        # Scaling would set aside the cost of a column that is fixed for now.
        widened = replace(program, upper=np.maximum(program.upper, program.lower + 1))
        self._scaled = scale(widened)
        self._highs = highs.simplex_on(self._scaled)
        # Steepest-edge weights would be worked out afresh after each change.
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX)
        self._method, self.work, self.most_work = DUAL, 0.0, np.inf
        self._lower, self._upper = program.lower, widened.upper
        self.set_bounds(program.lower, program.upper)

    def add_columns(self, cost: Floats, matrix: Any, upper: Floats) -> None:
        """Add variables from 0 to `upper`, with a sparse `matrix` of the rows by those."""
        scaled, matrix, count = self._scaled, sparse.csc_array(matrix), len(cost)
        entries = matrix.indptr, matrix.indices, matrix.data / scaled.rows[matrix.indices]
        self._highs.addCols(count, cost / scaled.cost, np.zeros(count), upper, matrix.nnz, *entries)
        self._scaled = replace(scaled, columns=np.append(scaled.columns, np.ones(count)))
        self._lower, self._upper = np.pad(self._lower, (0, count)), np.append(self._upper, upper)
        self._method = PRIMAL

    def add_rows(self, matrix: Any) -> None:
        """Add the rows `matrix` @ x ≤ 0."""
        scaled, matrix, count = self._scaled, sparse.csr_array(matrix), matrix.shape[0]
        entries = matrix.indptr, matrix.indices, matrix.data * scaled.columns[matrix.indices]
        self._highs.addRows(count, np.full(count, -np.inf), np.zeros(count), matrix.nnz, *entries)
        self._scaled = replace(scaled, rows=np.append(scaled.rows, np.ones(count)))
        self._method = DUAL

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        """For every column."""
        if len(changed := np.flatnonzero((lower != self._lower) | (upper != self._upper))):
            bounds = (side[changed] / self._scaled.columns[changed] for side in (lower, upper))
            self._highs.changeColsBounds(len(changed), changed, *bounds)
            self._lower, self._upper, self._method = lower, upper, DUAL

    def set_costs(self, cost: Floats) -> None:
        """For every column."""
        scaled = cost * self._scaled.columns / self._scaled.cost
        self._highs.changeColsCost(len(cost), np.arange(len(cost)), scaled)
        self._method = PRIMAL

    def solve(self, deadline: float) -> SolveResult:
        """Solve by the `deadline`, in seconds as `time.time()` counts them."""
        if self.work > self.most_work:
            return SolveResult("stopped")
        solver = self._highs
        for method, most in ((self._method, 1), (DUAL, 20)):
            # Its clock runs on from one solve to the next.
            solver.setOptionValue(
                "time_limit", solver.getRunTime() + max(deadline - time.time(), 0.0)
            )
            solver.setOptionValue("simplex_strategy", method)
            # From an old basis it can cycle, so that gets about one iteration for each row.
            solver.setOptionValue("simplex_iteration_limit", most * len(self._scaled.rows) + 1000)
            result = highs.run(solver, is_mip=False)
            iterations = max(solver.getInfo().simplex_iteration_count, 0) + SETTING_UP
            self.work += iterations * np.sqrt(len(self._scaled.rows))
            if result.status not in ("failed", "unbounded"):
                return self._scaled.restored(result)
            solver.clearSolver()  # a basis that has gone bad is dropped
        return SolveResult("failed")

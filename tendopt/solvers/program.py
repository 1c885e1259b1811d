"""A mixed-integer linear program as arrays, and what any solver takes and returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol, Self

import numpy as np

from tendopt import sparse
from tendopt.arrays import Bools, Floats, Ints

HIGHS = "highs"  # the default solver's name
Status = Literal["optimal", "infeasible", "unbounded", "stopped", "failed"]
UNBOUNDED = "the model is unbounded or has no solution; give your variables bounds"
ROW_TOLERANCE = 1e-7  # a user's constraint may be passed by this share of its terms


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

    @property
    def binary(self) -> Bools:
        return self.integer & (self.lower >= 0) & (self.upper <= 1)

    def objective(self, x: Floats) -> float:
        return float(self.cost @ x) + self.offset

    def relaxed(self) -> Self:
        """The linear relaxation."""
        return replace(self, integer=np.zeros_like(self.integer))

    def rounded(self, x: Floats) -> Floats:
        """A solver's point, inside its bounds and with its integers exactly whole."""
        x = np.clip(x, self.lower, self.upper)
        return np.where(self.integer, np.round(x), x)

    def part(self, rows: Ints, columns: Ints) -> Self:
        return type(self)(
            self.cost[columns],
            self.matrix[rows][:, columns],
            self.row_lower[rows],
            self.row_upper[rows],
            self.lower[columns],
            self.upper[columns],
            self.integer[columns],
        )

    def with_rows(self, rows: Any, upper: Floats) -> Self:
        """With the further constraints rows @ x ≤ upper."""
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, sparse.csc_array(rows)], format="csc"),
            row_lower=np.append(self.row_lower, np.full(len(upper), -np.inf)),
            row_upper=np.append(self.row_upper, upper),
        )

    def with_columns(
        self, cost: Floats, columns: Any, upper: Floats | float, is_integer: bool = False
    ) -> Self:
        """With further variables from 0 to `upper`. `columns` is a sparse array of rows by those."""
        return replace(
            self,
            cost=np.append(self.cost, cost),
            matrix=sparse.hstack([self.matrix, columns], format="csc"),
            lower=np.append(self.lower, np.zeros(len(cost))),
            upper=np.append(self.upper, np.full(len(cost), upper)),
            integer=np.append(self.integer, np.full(len(cost), is_integer)),
        )

    def with_fixed(self, columns: Bools, x: Floats) -> Self:
        """With these variables held at their values in `x`."""
        lower, upper = (np.where(columns, x, side) for side in (self.lower, self.upper))
        return replace(self, lower=lower, upper=upper)

    def broken_rows(self, x: Floats) -> Bools:
        """The rows that x breaks by more than a share of their size. No solver is asked."""
        activity = self.matrix @ x
        # Where all of a row's terms are near 0, its coefficients say what counts as small.
        size = np.maximum(abs(self.matrix) @ np.abs(x), 1e-4 * largest_in_rows(self.matrix))
        slack = ROW_TOLERANCE * size
        return ~((activity <= self.row_upper + slack) & (activity >= self.row_lower - slack))


def largest_in_rows(matrix: Any) -> Floats:
    """The size of each row's largest entry; 0 for an empty row."""
    entries = sparse.coo_array(matrix)
    largest = np.zeros(entries.shape[0])
    np.maximum.at(largest, entries.row, np.abs(entries.data))
    return largest


@dataclass(frozen=True)
class SolveOptions:
    """When a solver stops, and where it starts."""

    gap: float = 0.0
    deadline: float = np.inf  # as `time.time()` counts
    target: float = -np.inf  # stop at a solution this cheap
    start: Floats | None = None
    is_proof: bool = False  # its bound will be the last word, so it is worth a second opinion
    highs: Mapping[str, Any] = field(default_factory=dict)  # further options of HiGHS


@dataclass(frozen=True)
class SolveResult:
    """What a solver says. `x` is None where it has no feasible point."""

    status: Status
    x: Floats | None = None
    bound: float = -np.inf
    duals: Floats | None = None  # of a linear program: the objective's rate of change with a row


Callback = Callable[[SolveResult], None]


class Solver(Protocol):
    """Solves in this process. It may tell `callback` of better solutions and bounds on the way."""

    def __call__(
        self, program: Program, options: SolveOptions, callback: Callback | None = None
    ) -> SolveResult: ...


def without_variables(program: Program) -> SolveResult:
    """The result for a program with no columns, which solvers refuse."""
    nothing = np.zeros(0)
    if program.broken_rows(nothing).any():
        return SolveResult("infeasible")
    return SolveResult("optimal", nothing, program.offset, np.zeros(len(program.row_upper)))

"""Scaling a program's rows, columns and costs to about 1.

Solvers drop entries that are tiny or huge, and their tolerances are absolute.
"""

from dataclasses import dataclass, replace

import numpy as np

from tendopt import sparse
from tendopt.arrays import Floats
from tendopt.errors import InputError
from tendopt.solvers.program import Program, SolveResult, largest_in_rows


@dataclass(frozen=True)
class Scaled:
    """A scaled program, with the unit of each of its rows and columns and of its objective."""

    program: Program
    rows: Floats
    columns: Floats
    cost: float

    def restored(self, result: SolveResult) -> SolveResult:
        """A result of the scaled program, in the original units."""
        return replace(
            result,
            x=None if result.x is None else result.x * self.columns,
            bound=result.bound * self.cost,
            duals=None if result.duals is None else result.duals * self.cost / self.rows,
        )


def scale(program: Program) -> Scaled:
    _refuse_bad_numbers(program)
    matrix = sparse.csc_array(program.matrix, copy=True)
    heights = np.diff(matrix.indptr)
    # An integer or a share has a natural unit of 1. Any other column can be given any unit.
    elastic = ~program.integer & ~((program.lower >= 0) & (program.upper == 1))

    # A slack, such as an excess in dollars, takes its unit from its one row, not the reverse.
    is_slack = elastic & (heights == 1)
    rows = _row_units(program, largest_in_rows(matrix[:, ~is_slack] if is_slack.any() else matrix))
    matrix.data = matrix.data / rows[matrix.indices]

    columns = np.ones(len(program.cost))
    if elastic.any():
        largest = largest_in_rows(matrix[:, elastic].T)
        reach = np.maximum(np.abs(program.lower), np.abs(program.upper))[elastic]
        unit = 1 / np.where(largest > 0, largest, 1)
        columns[elastic] = np.clip(reach, 1e-4 * unit, unit)  # a narrow range gets a smaller unit
        matrix.data = matrix.data * np.repeat(columns, heights)

    pinned = program.lower == program.upper  # their cost is a constant, however large
    cost = np.where(pinned, 0, program.cost * columns)
    offset = program.offset + float(program.cost[pinned] @ program.lower[pinned])
    unit_of_cost = _cost_unit(cost)
    scaled = Program(
        cost / unit_of_cost,
        matrix,
        program.row_lower / rows,
        program.row_upper / rows,
        program.lower / columns,
        program.upper / columns,
        program.integer,
        offset / unit_of_cost,
    )
    return Scaled(scaled, rows, columns, unit_of_cost)


def _row_units(program: Program, largest: Floats) -> Floats:
    """Each row's right-hand side, kept within reach of its largest entry."""
    sides = np.abs([program.row_lower, program.row_upper])
    side = np.where(np.isfinite(sides), sides, 0).max(axis=0)
    unit = np.where(largest > 0, np.clip(side, 1e-4 * largest, largest), side)
    return np.where(unit > 0, np.maximum(unit, 1e-6 * side), 1)


def _cost_unit(cost: Floats) -> float:
    sizes = np.abs(cost[cost != 0])
    return float(max(np.median(sizes), sizes.max() * 1e-9)) if len(sizes) else 1.0


def _refuse_bad_numbers(program: Program) -> None:
    coefficients = (program.cost, program.matrix.data, program.offset)
    bounds = (program.row_lower, program.row_upper, program.lower, program.upper)
    finite = all(np.isfinite(values).all() for values in coefficients)
    if not finite or any(np.isnan(values).any() for values in bounds):
        raise InputError("the model has an infinite or NaN coefficient; leave absent limits out")

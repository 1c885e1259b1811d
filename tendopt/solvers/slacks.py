"""Tightening slack columns: purchases and excesses, each of which eases one row at a cost.

A purchase of one charger beside uses of a millionth of one is a "big M". A solver's tolerance on
whole numbers would let it buy a millionth for nothing. The same optimum with a coefficient of a
millionth has no such hole.
"""

from dataclasses import replace

import numpy as np

from tendopt import sparse
from tendopt.arrays import Ints
from tendopt.solvers.program import Program

MOST_WHOLE_UNITS = 1e6  # beyond this, one unit is under the solver's tolerance on its row


def tighten(program: Program, candidates: Ints, spare_cost: float = np.inf) -> Program:
    """The program with the least bounds and coefficients that its slacks need.

    Parameters
    ----------
    candidates
        The columns to tighten, if they are slacks.
    spare_cost
        The most that any one slack may add to the cost of a solution worth having.
    """
    matrix = sparse.csc_array(program.matrix, copy=True)
    columns = candidates[np.diff(matrix.indptr)[candidates] == 1]
    entries = matrix.indptr[columns]
    rows, eases = matrix.indices[entries], matrix.data[entries]
    is_slack = np.isinf(np.where(eases < 0, program.row_lower[rows], program.row_upper[rows]))
    is_slack &= (program.cost[columns] >= 0) & np.isfinite(program.lower[columns])
    columns, entries, rows, eases = (a[is_slack] for a in (columns, entries, rows, eases))
    if not len(columns):
        return program

    # How far each row can be broken, with the other columns at their worst and the slack at its least.
    lower, cost, integer = program.lower[columns], program.cost[columns], program.integer[columns]
    rises, falls = matrix.maximum(0).copy(), matrix.minimum(0).copy()  # they can share its indices
    for part in (rises, falls):
        part.eliminate_zeros()  # a stored 0 times an infinite bound is NaN
    most = rises @ program.upper + falls @ program.lower
    least = rises @ program.lower + falls @ program.upper
    with np.errstate(invalid="ignore"):
        broken = np.where(
            eases < 0, (most - program.row_upper)[rows], (program.row_lower - least)[rows]
        )
    needed = np.maximum(broken, 0) / np.abs(eases) * (1 + 1e-9)

    affordable = np.divide(spare_cost, cost, out=np.full(len(cost), np.inf), where=cost > 0)
    # A bound on an excess at just what is needed would invite a false "infeasible".
    more = np.where(integer, np.minimum(np.ceil(needed), np.floor(affordable)), 2 * affordable)
    upper = program.upper.copy()
    upper[columns] = np.minimum(upper[columns], lower + more)
    one_is_plenty = integer & (lower == 0) & (needed > 0) & (needed < 1)
    matrix.data[entries[one_is_plenty]] *= needed[one_is_plenty]
    return replace(program, matrix=matrix, upper=upper)


def relax_vast(program: Program, candidates: Ints) -> Program:
    """Let these integers be fractions if they can be vast. Any bound stays valid."""
    integer = program.integer.copy()
    reach = program.upper[candidates]
    integer[candidates] &= ~(np.isfinite(reach) & (reach > MOST_WHOLE_UNITS))
    return replace(program, integer=integer)

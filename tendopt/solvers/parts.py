"""Solving a program part by part, where no row links the parts.

One MIP over many markets lets a small market be wrong within the tolerances of the total. Parts
that share nothing can each be scaled alike, and solved in batches whose time grows linearly.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from tendopt.solvers.program import Program, SolveOptions, Solver, SolveResult, without_variables

BATCH = 1_000  # columns, about


def solve_in_parts(program: Program, solver: Solver) -> SolveResult:
    """An exact solution, with no bound or duals."""
    matrix = sparse.csr_array(program.matrix)
    height, width = matrix.shape
    if not width:
        return without_variables(program)
    links = sparse.block_array([[None, matrix.T], [matrix, None]])
    count, part = connected_components(links, directed=False)

    # The least cost in a part is its natural scale: for one market, that of its optimum.
    scale = np.full(count, np.inf)
    np.minimum.at(scale, part[:width], np.where(program.cost, np.abs(program.cost), np.inf))
    program = replace(program, cost=program.cost / scale[part[:width]], matrix=matrix)

    sizes = np.bincount(part[:width], minlength=count)
    batch = ((np.cumsum(sizes) - sizes) // BATCH)[part]
    x = np.zeros(width)
    for number in np.unique(batch):
        columns = np.flatnonzero(batch[:width] == number)
        rows = np.flatnonzero(batch[width : width + height] == number)
        result = solver(program.part(rows, columns), SolveOptions())
        if result.status != "optimal" or result.x is None:
            return SolveResult(result.status)
        x[columns] = result.x
    return SolveResult("optimal", x)

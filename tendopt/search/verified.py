"""Branch and bound that ends only when our own arithmetic agrees with the solver's."""

from collections.abc import Callable

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.search.incumbent import Incumbent
from tendopt.solvers.program import Program, SolveOptions, Solver, SolveResult, Status

MOST_CUTS = 1_000


def solve_verified(
    program: Program,
    binaries: Bools,
    incumbent: Incumbent,
    offer: Callable[[Floats], None],
    solver: Solver,
    start: Floats | None = None,
) -> Status:
    """Solve until the incumbent is within its gap, and return the solver's last status.

    Within its tolerances a solver may call a point optimal that does not quite fit, or that costs a
    little more than it says. `offer` must find the true worth of each point's `binaries`. The point
    is then excluded by a no-good cut, and the solver goes on with the rest.
    """

    def callback(result: SolveResult) -> None:
        if result.x is not None:
            offer(result.x)
        if result.status in ("optimal", "stopped"):
            incumbent.raise_bound(result.bound)

    for _ in range(MOST_CUTS):
        options = SolveOptions(
            incumbent.solver_gap, incumbent.deadline, incumbent.target, start, is_proof=True
        )
        result = solver(program, options, callback)
        callback(result)
        if result.status == "infeasible" and start is None:  # with a start, the solver is wrong
            incumbent.raise_bound(np.inf)
        if incumbent.finished or (result.x is None and start is None):
            break
        if result.x is not None:
            taken = binaries & (result.x > 0.5)
            program = program.with_row(binaries - 2.0 * taken, lower=1.0 - taken.sum())
        start = None
    return result.status

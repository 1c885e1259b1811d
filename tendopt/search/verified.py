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
    most_nodes: int | None = None,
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

    limit = {} if most_nodes is None else {"mip_max_nodes": most_nodes}
    for _ in range(MOST_CUTS):
        options = SolveOptions(
            incumbent.solver_gap, incumbent.deadline, incumbent.target, start, True, limit
        )
        result = solver(program, options, callback)
        callback(result)
        if result.status == "infeasible" and start is None:  # with a start, the solver is wrong
            incumbent.raise_bound(np.inf)
        is_out_of_nodes = bool(limit) and result.status == "stopped"
        if incumbent.finished or is_out_of_nodes or (result.x is None and start is None):
            break
        if result.x is not None:
            taken = binaries & (result.x > 0.5)
            program = program.with_rows(
                np.array([2.0 * taken - binaries]), np.array([taken.sum() - 1.0])
            )
        start = None
    return result.status

"""The two ways to run a MIP for an incumbent: quickly over a core, or to a proof that we verify."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.search.incumbent import Incumbent
from tendopt.search.tuning import QUICK_MIP
from tendopt.solvers import highs
from tendopt.solvers.program import Callback, Program, SolveOptions, Solver, SolveResult, Status

MOST_CUTS = 1_000


def solve_core_mip(
    program: Program,
    incumbent: Incumbent,
    offer: Callable[[Floats], None],
    outside: float,
    gap: float | None = None,
    settings: Mapping[str, Any] = QUICK_MIP,
) -> SolveResult:
    """Use HiGHS as a heuristic, on a core of the columns that are nearly best at the LP's prices.

    The idea of a core is from Balas and Zemel (1980). HiGHS's bound holds for the core alone, so
    the incumbent takes the lesser of that and `outside`.

    Parameters
    ----------
    program
        The MIP over the core.
    offer
        Gets each solution, of shape (columns,), and must work out its true cost.
    outside
        No solution outside the core costs less, in dollars; minus infinity if nothing is known.
    gap, settings
        The relative gap, by default the incumbent's, and HiGHS's options.

    Returns
    -------
    SolveResult
        What HiGHS said of the core at the end.
    """
    gap = incumbent.solver_gap if gap is None else gap
    options = SolveOptions(gap, incumbent.deadline, incumbent.target, highs=settings)
    callback = _passing_on(incumbent, offer, outside)
    callback(result := highs.solve(program, options, callback))
    return result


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
    little more than it says. The point is then excluded by a no-good cut (Balas and Jeroslow, 1972),
    and the solver goes on with the rest.

    Parameters
    ----------
    binaries : (columns,)
        The columns that settle a solution.
    offer
        Gets each point, of shape (columns,), and must find the true cost of its binaries.
    start : (columns,)
        A point that is known to fit, if there is one.
    most_nodes
        A limit on the nodes of branch and bound.
    """

    callback = _passing_on(incumbent, offer)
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


def _passing_on(
    incumbent: Incumbent, offer: Callable[[Floats], None], highest_bound: float = np.inf
) -> Callback:
    def callback(result: SolveResult) -> None:
        if result.x is not None:
            offer(result.x)
        if result.status in ("optimal", "stopped"):
            incumbent.raise_bound(min(result.bound, highest_bound))

    return callback

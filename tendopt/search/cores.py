"""MIPs over a core of the options that are nearly best at the LP's prices, and at last over all.

References
----------
Puchinger, Raidl and Pferschy (2010), "The multidimensional knapsack problem: structure and
algorithms".
"""

from dataclasses import replace

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.search.context import Context, largest
from tendopt.search.mips import solve_core_mip, solve_verified
from tendopt.search.tuning import QUICK_MIP
from tendopt.solvers import highs
from tendopt.solvers.program import SolveOptions


def core_of(context: Context, size: int) -> Bools:
    """The LP's options, all those of the groups that it splits, and large moves of low reduced cost.

    Parameters
    ----------
    size
        The most options of the last kind.

    Returns
    -------
    (options,)
        Whether each is in the core.
    """
    problem, lp, reduced = context.problem, context.lp, context.reduced_cost
    budget = max(context.incumbent.gap, 1e-4) * abs(context.lp_bound)
    allowance = budget / (np.count_nonzero(lp.prices) + 1) + 1e-30  # for each binding row
    stake = np.abs(problem.cost - problem.cost[context.lp_choice[problem.groups.of]])
    near = reduced < allowance * max(2, size / 750)
    promise = near * stake / (reduced + 0.02 * allowance)
    split = problem.groups.most(lp.shares) < 1 - 1e-7
    return (lp.shares > 1e-7) | split[problem.groups.of] | largest(promise, size)


def solve_core(context: Context, size: int) -> bool:
    """Improve the incumbent and the bound by a MIP over `core_of(context, size)`.

    Any solution outside the core costs at least the LP's bound plus a reduced cost that was left out.

    Returns
    -------
    bool
        Whether a better solution may yet close the gap. If not, the bound has to rise.
    """
    incumbent = context.incumbent
    if incumbent.finished:
        return False
    core = core_of(context, size)
    mip = context.linked_mip(context.lp_choice if context.choice is None else context.choice, core)
    outside = context.lp_bound + context.reduced_cost[~core].min(initial=np.inf)
    target = incumbent.target
    result = solve_core_mip(mip.program, incumbent, lambda x: context.offer(mip.choice(x)), outside)
    if result.status == "infeasible" and context.choice is None and outside < np.inf:
        incumbent.raise_bound(outside)
    return not result.bound > target


def solve_partial_relaxation(context: Context, whole_moves: int) -> None:
    """Raise the bound with a relaxation in which only the largest moves are whole.

    Where a few huge groups keep the LP's bound low, this is far quicker than the whole MIP.

    Parameters
    ----------
    whole_moves
        How many moves stay whole: those that change the cost most.
    """
    incumbent = context.incumbent
    if incumbent.finished:
        return
    mip = context.linked_mip(context.lp_choice, context.unfixed())
    whole = mip.program.integer & largest(np.abs(mip.program.cost), whole_moves)
    settings = {"mip_max_nodes": context.tuning.partial_nodes, "mip_heuristic_effort": 0.0}
    options = SolveOptions(
        incumbent.gap / 5, incumbent.deadline, highs=QUICK_MIP | settings | {"presolve": "off"}
    )
    result = highs.solve(replace(mip.program, integer=whole), options)
    if result.status != "infeasible":
        incumbent.raise_bound(result.bound)
    if result.x is not None:
        context.round_and_repair(mip.shares(result.x))


def solve_exactly(context: Context) -> None:
    """Branch and bound over every option that reduced-cost fixing leaves."""
    if context.incumbent.finished:
        return
    has_start = context.choice is not None
    mip = context.linked_mip(
        context.lp_choice if context.choice is None else context.choice, context.unfixed()
    )

    def offer(x: Floats) -> None:
        choice = mip.choice(x)
        context.offer(choice)
        if context.problem.cost_of(choice) == np.inf:  # it fits only by the solver's tolerance
            context.round_and_repair(mip.shares(x))

    moves = np.arange(len(mip.program.cost)) < len(mip.moves)
    start = mip.at_base() if has_start else None
    solve_verified(mip.program, moves, context.incumbent, offer, highs.solve, start)

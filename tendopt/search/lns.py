"""Large neighbourhood search: small MIPs around the rows in which the incumbent wastes most.

References
----------
Shaw (1998), "Using constraint programming and local search methods to solve vehicle routing
problems".
"""

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.search.context import Context, largest
from tendopt.search.tuning import QUICK_MIP
from tendopt.solvers import highs
from tendopt.solvers.program import SolveOptions


def large_neighbourhood_search(context: Context, patience: int) -> None:
    """Re-solve neighbourhoods until `patience` in a row have closed little of the gap."""
    incumbent = context.incumbent
    interest = np.ones(len(context.lp.prices))  # falls for a row whose neighbourhoods bring little
    failures = 0
    while (choice := context.choice) is not None and failures < patience and not incumbent.finished:
        cost, open_gap = incumbent.best.cost, incumbent.best.cost - incumbent.best.bound
        waste = waste_by_row(context, choice)
        row = context.random.choice(len(waste), p=waste * interest / (waste @ interest))
        mip = context.mip(choice, _neighbourhood(context, choice, row, waste[row], open_gap))
        options = SolveOptions(
            gap=1e-3 * open_gap / cost,
            deadline=incumbent.deadline,
            start=mip.at_base(),
            highs=QUICK_MIP,
        )
        if (x := highs.solve(mip.program, options).x) is not None:
            context.offer(mip.choice(x))

        if cost - incumbent.best.cost > context.tuning.lns_least_gain * open_gap:
            failures, interest[row] = 0, 1.0
        else:
            failures, interest[row] = failures + 1, max(interest[row] / 4, 1e-9)


def waste_by_row(context: Context, choice: Ints) -> Floats:
    """A choice's cost over the Lagrangian bound, by row.

    That cost is exactly the value of the capacity left unused, plus the reduced costs of the options
    taken. The latter are put down to the rows in which an option differs from the LP's.

    Parameters
    ----------
    choice : (groups,)
        The option that each group takes.

    Returns
    -------
    (rows,)
        In dollars.
    """
    problem, prices = context.problem, context.lp.prices
    used = problem.used(choice)
    unused = problem.capacity.charges(used) + problem.capacity.value(prices) - prices * used
    moved = np.flatnonzero(choice != context.lp_choice)
    shifts = abs(problem.changes(context.lp_choice[moved], choice[moved]))
    blamed = prices * (shifts @ (context.reduced_cost[choice[moved]] / (prices @ shifts + 1e-30)))
    return np.maximum(unused + blamed, 0) + 1e-30


def _neighbourhood(
    context: Context, choice: Ints, row: int, waste: float, open_gap: float
) -> Bools:
    """The moves that shift most in a row for what they cost; at times, in the rows around it too."""
    problem, prices, reduced = context.problem, context.lp.prices, context.reduced_cost
    tuning, random = context.tuning, context.random
    current = choice[problem.groups.of]
    regret = np.maximum(reduced - reduced[current], 0) + 0.1 * waste
    regret[reduced > open_gap] = np.inf

    def promise(weights: Floats) -> Floats:
        use = problem.priced_use(weights)
        return np.abs(use - use[current]) / regret * random.lognormal(0, 0.7, len(use))

    one_row = np.zeros(len(prices))
    one_row[row] = prices[row] or 1.0
    if random.random() < 0.5:
        return largest(promise(one_row), tuning.lns_moves)
    leading = np.flatnonzero(largest(promise(one_row), 40))
    touched = prices * abs(problem.changes(current[leading], leading)).sum(axis=1)
    around = largest(touched * random.random(len(prices)), tuning.lns_wide_rows)
    return largest(promise(one_row + prices * around), tuning.lns_wide_moves)

"""The cost as CVXPY expressions in continuous tenders, scaled so that a solver can handle them.

The variable is the number of tenders divided by a rough guess of it, so it is near 1 whether a train
has room for two tenders or a million.
"""

from dataclasses import dataclass
from typing import Any

import cvxpy as cp
import numpy as np

from tendopt.arrays import Floats
from tendopt.errors import InfeasibleError, InputError, SolverError, suggest
from tendopt.model.markets import Markets
from tendopt.sizing.direct import annual_cost, count_range
from tendopt.solvers.cvxpy_bridge import solve_cvxpy


@dataclass(frozen=True)
class ConvexTerms:
    """Expressions with one entry for each market. All but `tenders` are a year's."""

    tenders: Any
    trains: Any
    tender_trips: Any  # trains · n
    train_stops: Any  # trains · stops
    tender_stops: Any  # trains · n · stops
    cost: Any
    constraints: list[Any]
    typical_cost: Floats  # above zero
    relative: Any  # the variable: tenders over guess
    excess: Any  # the variable that stands for relative² over the relative payload
    guess: Floats
    markets: Markets


def convex_terms(m: Markets) -> ConvexTerms:
    lower, upper = count_range(m)
    upper = np.maximum(upper, lower)
    guess, typical_cost = _rough_optimum(m, lower, upper)
    relative = cp.Variable(len(m), name="relative_tenders")
    excess = cp.Variable(len(m), name="excess")

    # With u = αn/L, 1/(1 − u) = 1 + u + u²/(1 − u). Keeping the last term apart, as a cone, spares
    # the solver from finding n/(1 − u) as the difference of two near-equal numbers when α is tiny.
    share = m.each(m.tender_weight_ratio / m.train_cars)
    u = share * guess
    payload = cp.multiply(1 / (1 - u), 1 - cp.multiply(u, relative))
    cone = cp.SOC(excess + payload, cp.vstack([2 * relative, excess - payload]), axis=0)
    stretched = cp.multiply(guess, relative) + cp.multiply(guess * u / (1 - u), excess)  # n/(1 − u)
    crowding = 1 + cp.multiply(share, stretched)  # 1/(1 − u)

    full_trains, refills = m.each(m.annual_cars / m.train_cars), m.miles / m.miles_per_tender
    stops = cp.multiply(refills / guess, cp.inv_pos(relative))
    trains = cp.multiply(full_trains, crowding)
    tender_trips = cp.multiply(full_trains, stretched)
    train_stops = cp.multiply(full_trains, stops) + cp.multiply(refills * share, trains)
    tender_stops = cp.multiply(refills, trains)

    locomotives = m.locomotives * m.locomotive_rate
    priced = (
        (locomotives * m.base_hours + m.refill_price * refills + m.dispatch_rate, trains),
        (m.tender_rate * m.base_hours, tender_trips),
        (locomotives * m.stop_hours, train_stops),
        (m.tender_rate * m.stop_hours, tender_stops),
        (m.holding_rate * m.annual_cars * m.stop_hours, stops),
    )
    return ConvexTerms(
        tenders=cp.multiply(guess, relative),
        trains=trains,
        tender_trips=tender_trips,
        train_stops=train_stops,
        tender_stops=tender_stops,
        cost=sum(cp.multiply(m.each(price), term) for price, term in priced),
        constraints=[relative >= lower / guess, _at_most(relative, upper / guess), cone],
        typical_cost=typical_cost,
        relative=relative,
        excess=excess,
        guess=guess,
        markets=m,
    )


def _at_most(variable: Any, bound: Floats) -> Any:
    return cp.multiply(1 / bound, variable) <= 1  # the bound may be a million


def _rough_optimum(m: Markets, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The best of a coarse grid of tenders, and its cost. It sets the scales and nothing else."""
    grid = np.geomspace(lower, upper, 24)
    costs = annual_cost(m, grid, whole_stops=False)
    best, each = costs.argmin(axis=0), np.arange(len(m))
    return grid[best, each], np.where(costs[best, each] > 0, costs[best, each], 1.0)


def each_alone(terms: ConvexTerms) -> Any:
    """The problem with each market's cost scaled to about 1.

    No constraint links the markets, so the optimum is that of the total cost, and a small market
    is solved as accurately as a large one.
    """
    return cp.Problem(cp.Minimize((1 / terms.typical_cost) @ terms.cost), terms.constraints)


def solve_convex(problem: Any, solver: str) -> None:
    name = solver.upper()
    if name not in (installed := cp.installed_solvers()):
        raise InputError(f'CVXPY has no solver "{solver}" installed; {suggest(solver, installed)}')
    if not problem.is_dcp():
        raise InputError(
            "the problem is not convex by CVXPY's rules (DCP); restate it, or use a MIP"
        )
    solve_cvxpy(problem, name)
    if problem.status in (cp.INFEASIBLE, cp.INFEASIBLE_INACCURATE):
        raise InfeasibleError("No tenders meet the constraints, even as fractions; loosen one.")
    if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise SolverError(f"{name} ended the relaxation as {problem.status}; try another solver")


def settled_counts(terms: ConvexTerms) -> Floats:
    """The solver's tenders, clipped to their bounds. The variables are reset to match exactly."""
    if terms.relative.value is None:
        raise InputError("the relaxation has not been solved; call solve() first")
    m = terms.markets
    lower, upper = count_range(m)
    found = terms.relative.value * terms.guess
    tenders = np.maximum(np.minimum(found, upper), lower)
    if not np.allclose(found, tenders, rtol=1e-4, atol=0):
        raise SolverError("the solver's tenders are outside their bounds; try another solver")
    length, alpha = m.train_cars, m.tender_weight_ratio
    terms.relative.value = tenders / terms.guess
    payload = (length - alpha * tenders) / (length - alpha * terms.guess)
    terms.excess.value = terms.relative.value**2 / payload
    return tenders


def verify(constraints: list[Any]) -> None:
    """Check the constraints at the variables' values, outside the solver."""
    for constraint in constraints:
        sizes = [np.max(np.abs(side.value), initial=1.0) for side in constraint.args]
        if np.max(constraint.violation(), initial=0.0) > 1e-5 * max(sizes):
            raise SolverError(f"the solver's answer breaks {str(constraint)[:200]}; try another")

"""A stronger bound where whole units are bought, from linking constraints.

The LP buys a thousandth of a unit for an option that uses a thousandth. In truth, to take the option
at all needs a whole unit. That is a constraint for each group in each row, which is too many for the
simplex method. So they are relaxed with multipliers, as the sites are in siting: a unit's cost is
shared among its row's constraints and its price, and a share grows whenever it asks for the unit.

References
----------
Cornuéjols, Sridharan and Thizy (1991), "A comparison of heuristics and relaxations for the
capacitated plant location problem".
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from tendopt import sparse
from tendopt.arrays import Floats
from tendopt.search.problem import Problem
from tendopt.search.restricted import LinkingConstraints
from tendopt.search.subgradient import SubgradientPrices
from tendopt.search.tuning import Tuning

LEAST_SHARE = 1e-4  # of what a share started with, so that it can come back


@dataclass(frozen=True)
class LinkingMultipliers:
    """The multipliers of the linking constraints.

    Attributes
    ----------
    value : (constraints,)
        The dollars that an option pays for each whole unit that it needs.
    units : (rows,)
        The average of the units that the relaxation asked for.
    """

    constraints: LinkingConstraints
    value: Floats
    units: Floats

    def charged(self, problem: Problem) -> Problem:
        """The relaxation: options pay their multipliers, and a unit costs that much less."""
        capacity = problem.capacity
        paid = np.bincount(self.constraints.row, self.value, len(capacity.amount))
        return replace(
            problem,
            cost=problem.cost + self.value @ self.constraints.needs,
            capacity=replace(capacity, unit_cost=np.maximum(capacity.unit_cost - paid, 0)),
        )

    def highest(self, count: int) -> LinkingConstraints:
        """The `count` constraints with the highest multipliers."""
        kept = np.sort(np.argsort(-self.value, kind="stable")[:count])
        return LinkingConstraints(self.constraints.row[kept], self.constraints.needs[kept])


def linking_constraints(problem: Problem) -> LinkingConstraints:
    """The constraints of the hard rows that are for sale, and to which no option gives anything back."""
    capacity, groups = problem.capacity, problem.groups
    use = sparse.coo_array(problem.columns(np.arange(len(problem.cost))))
    counts = np.isfinite(capacity.unit_cost) & np.isinf(capacity.penalty)
    counts[use.row[use.data < 0]] = False
    units = capacity.take(use.row).purchases(use.data)[0]
    kept = counts[use.row] & (units > np.broadcast_to(capacity.least_bought, counts.shape)[use.row])
    row, option = use.row[kept].astype(np.int64), use.col[kept]
    pairs, constraint = np.unique(row * len(groups) + groups.of[option], return_inverse=True)
    needs = sparse.csr_array(
        (units[kept], (constraint, option)), shape=(len(pairs), len(problem.cost))
    )
    return LinkingConstraints(pairs // len(groups), needs)


def find_multipliers(
    problem: Problem,
    constraints: LinkingConstraints,
    prices: Floats,
    tuning: Tuning,
    is_over: Callable[[], bool],
) -> LinkingMultipliers:
    """Share each unit's cost among its row's constraints, by the subgradient method.

    Parameters
    ----------
    prices : (rows,)
        The LP's prices, in dollars a unit, from which it starts.
    is_over
        Asked before each round; True ends the search.
    """
    capacity, groups, rows = problem.capacity, problem.groups, len(prices)
    linked = np.unique(constraints.row)
    # A unit's cost is shared by the row's constraints, its price, and nothing at all, in that order.
    row = np.concatenate([constraints.row, linked, linked])
    of_constraints, of_prices = (
        slice(len(constraints.row)),
        slice(len(constraints.row), -len(linked)),
    )
    least = np.broadcast_to(capacity.least_bought, rows)[linked]

    def shares(weight: Floats) -> Floats:
        return weight / np.bincount(row, weight, rows)[row]

    stake = (groups.most(problem.cost) - groups.least(problem.cost))[constraints.groups(problem)]
    stake = shares(np.concatenate([stake + 1e-9 * stake.max() + 1e-300, 0 * least, 0 * least]))
    priced = np.clip(prices[linked] / np.maximum(capacity.unit_cost[linked], 1e-300), 0.01, 1)
    first = share = mean = shares(np.concatenate([stake[of_constraints], priced, 1.01 - priced]))
    limits, units = SubgradientPrices(prices, 0.1 * prices, capacity.top_price), np.zeros(rows)
    by_option, unit_cost = sparse.csc_array(constraints.needs), capacity.unit_cost[row]

    steps = np.geomspace(tuning.first_linking_step, tuning.last_linking_step, tuning.linking_rounds)
    for done, step in enumerate(steps):
        if is_over():
            break
        paid, prices = share * unit_cost, limits.prices.copy()
        prices[linked] = paid[of_prices]
        choice = groups.argmin(problem.lagrangian_costs(prices) + paid[of_constraints] @ by_option)
        excess, taken = problem.used(choice) - capacity.usable, np.zeros(len(problem.cost))
        taken[choice] = 1
        asked = np.concatenate([by_option @ taken, excess[linked], least])

        recency = 5 / (done + 5)
        units += recency * (np.bincount(row, share * asked, rows) - units)
        growth = np.exp(step * np.clip((asked - units[row]) / np.maximum(units, 1)[row], -2, 2))
        share = shares(np.maximum(share * growth, LEAST_SHARE * first))
        mean = mean + recency * (share - mean)
        limits = limits.moved(excess, tuning.linking_price_step * step)
    return LinkingMultipliers(constraints, (mean * unit_cost)[of_constraints], units)


def rounded_purchases(
    problem: Problem, multipliers: LinkingMultipliers, threshold: float
) -> Problem:
    """The problem in which it is settled which of the linked rows buy anything.

    Parameters
    ----------
    threshold
        A row buys if the relaxation asks for this fraction of a unit, and otherwise may not.
    """
    capacity, is_open = problem.capacity, multipliers.units >= threshold
    is_closed = np.isin(np.arange(len(is_open)), multipliers.constraints.row) & ~is_open
    unit_cost = np.where(is_closed & (capacity.least_bought == 0), np.inf, capacity.unit_cost)
    least = np.maximum(capacity.least_bought, is_open)
    return replace(problem, capacity=replace(capacity, unit_cost=unit_cost, least_bought=least))

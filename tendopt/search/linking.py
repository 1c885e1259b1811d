"""A stronger bound where whole units are bought, from linking constraints.

The LP buys a thousandth of a unit for an option that uses a thousandth. In truth, to take the option
at all needs a whole unit. That is a constraint for each group in each row, which is too many for the
simplex method. So they are relaxed with tolls, as the sites are in siting: a unit's cost is shared
among its row's links and its price, and a share is multiplied whenever it asks for the unit.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from tendopt import sparse
from tendopt.arrays import Floats
from tendopt.search.problem import Problem
from tendopt.search.restricted import Links
from tendopt.search.subgradient import PriceWalk
from tendopt.search.tuning import Tuning

LEAST_SHARE = 1e-4  # of what a share started with, so that it can come back


@dataclass(frozen=True)
class Tolls:
    """Each link's toll, and by row the average of the units that the relaxation asked for."""

    links: Links
    toll: Floats
    units: Floats

    def charged(self, problem: Problem) -> Problem:
        """The relaxation: options pay their tolls, and a unit costs that much less."""
        supply = problem.supply
        paid = np.bincount(self.links.row, self.toll, len(supply.amount))
        return replace(
            problem,
            cost=problem.cost + self.toll @ self.links.needs,
            supply=replace(supply, unit_cost=np.maximum(supply.unit_cost - paid, 0)),
        )

    def highest(self, count: int) -> Links:
        kept = np.sort(np.argsort(-self.toll, kind="stable")[:count])
        return Links(self.links.row[kept], self.links.needs[kept])


def links_of(problem: Problem) -> Links:
    """They hold in the hard rows that are for sale, and to which no option gives anything back."""
    supply, groups = problem.supply, problem.groups
    use = sparse.coo_array(problem.columns(np.arange(len(problem.cost))))
    counts = np.isfinite(supply.unit_cost) & np.isinf(supply.penalty)
    counts[use.row[use.data < 0]] = False
    units = supply.take(use.row).cover(use.data)[0]
    kept = counts[use.row] & (units > np.broadcast_to(supply.least_bought, counts.shape)[use.row])
    row, option = use.row[kept].astype(np.int64), use.col[kept]
    pairs, link = np.unique(row * len(groups) + groups.of[option], return_inverse=True)
    needs = sparse.csr_array((units[kept], (link, option)), shape=(len(pairs), len(problem.cost)))
    return Links(pairs // len(groups), needs)


def find_tolls(
    problem: Problem, links: Links, prices: Floats, tuning: Tuning, is_over: Callable[[], bool]
) -> Tolls:
    """By the subgradient method, from the LP's prices."""
    supply, groups, rows = problem.supply, problem.groups, len(prices)
    linked = np.unique(links.row)
    # A unit's cost is shared by the row's links, its price, and nothing at all, in that order.
    row = np.concatenate([links.row, linked, linked])
    of_links, of_prices = slice(len(links.row)), slice(len(links.row), -len(linked))
    least = np.broadcast_to(supply.least_bought, rows)[linked]

    def shares(weight: Floats) -> Floats:
        return weight / np.bincount(row, weight, rows)[row]

    stake = (groups.most(problem.cost) - groups.least(problem.cost))[links.groups(problem)]
    stake = shares(np.concatenate([stake + 1e-9 * stake.max() + 1e-300, 0 * least, 0 * least]))
    priced = np.clip(prices[linked] / np.maximum(supply.unit_cost[linked], 1e-300), 0.01, 1)
    first = share = mean = shares(np.concatenate([stake[of_links], priced, 1.01 - priced]))
    walk, units = PriceWalk(prices, 0.1 * prices, supply.top_price), np.zeros(rows)
    by_option, unit_cost = sparse.csc_array(links.needs), supply.unit_cost[row]

    steps = np.geomspace(tuning.first_toll_step, tuning.last_toll_step, tuning.toll_rounds)
    for done, step in enumerate(steps):
        if is_over():
            break
        paid, prices = share * unit_cost, walk.prices.copy()
        prices[linked] = paid[of_prices]
        choice = groups.argmin(problem.priced(prices) + paid[of_links] @ by_option)
        excess, taken = problem.used(choice) - supply.capacity, np.zeros(len(problem.cost))
        taken[choice] = 1
        asked = np.concatenate([by_option @ taken, excess[linked], least])

        recency = 5 / (done + 5)
        units += recency * (np.bincount(row, share * asked, rows) - units)
        growth = np.exp(step * np.clip((asked - units[row]) / np.maximum(units, 1)[row], -2, 2))
        share = shares(np.maximum(share * growth, LEAST_SHARE * first))
        mean = mean + recency * (share - mean)
        walk = walk.moved(excess, tuning.toll_price_step * step)
    return Tolls(links, (mean * unit_cost)[of_links], units)


def rounded_purchases(problem: Problem, tolls: Tolls, threshold: float) -> Problem:
    """The problem in which a row buys a unit if the relaxation asks for this much, and else none."""
    supply, is_open = problem.supply, tolls.units >= threshold
    is_closed = np.isin(np.arange(len(is_open)), tolls.links.row) & ~is_open
    unit_cost = np.where(is_closed & (supply.least_bought == 0), np.inf, supply.unit_cost)
    least = np.maximum(supply.least_bought, is_open)
    return replace(problem, supply=replace(supply, unit_cost=unit_cost, least_bought=least))

"""Raising the Lagrangian bound by the subgradient method. No solver is needed.

"A market charges at a site only if it is open" is relaxed with a toll. The tolls at a site add up
to its cost, shared among the passing markets by their weights. Markets differ in size by orders of
magnitude, so a weight is multiplied whenever its market uses the site, and never added to.
"""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import replace

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.search.subgradient import PriceWalk
from tendopt.siting.search.pricing import Pricer, opening_costs, worth_of_fleet_rows
from tendopt.siting.search.problem import SitingProblem, Trips
from tendopt.siting.search.tuning import TUNING, Tuning

RESCALE_ROUNDS = 10  # between two passes over all the weights
BOUND_ROUNDS = 50  # between two bounds at the averages


class Ascent:
    """The multipliers, and their running averages, which give the better bound.

    Attributes
    ----------
    prices
        Each limit's average price.
    use
        How far each site is open in the relaxation, on average, from 0 to 1.
    excess
        Each limit's average use beyond its capacity; negative where some is to spare.
    is_open
        The sites that are built, or that a dive has opened. The bound holds for plans with them.
    """

    def __init__(self, pricer: Pricer, first: Trips, tuning: Tuning = TUNING) -> None:
        """`first` is each market's cheapest trip with every site open."""
        self.pricer, self.tuning = pricer, tuning
        problem = self.problem = pricer.problem
        self._first_weight = self._shares(market_sizes(problem)[problem.market_of_entry])
        self._weight, self._mean_weight = self._first_weight.copy(), self._first_weight.copy()
        self.price_scale = _price_scales(problem, first)
        top = np.minimum(problem.supply.top_price, 1e9 * self.price_scale)
        # Where all that is used must be bought, the price is close to that of buying.
        is_all_bought = np.isfinite(problem.supply.unit_cost) & (problem.supply.amount == 0)
        self._walk = PriceWalk(np.where(is_all_bought, top, 0.0), self.price_scale, top)
        self.prices = self._walk.prices.copy()
        self.use, self.excess = np.zeros(len(problem.candidate)), np.zeros(problem.row_count)
        self.is_open: Bools = problem.sites.is_built.copy()

    def branch(self) -> "Ascent":
        """A copy that can go its own way."""
        other = copy(self)
        vars(other).update(
            {k: v.copy() for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        )
        return other

    def fix_prices(self, prices: Floats) -> None:
        """Move only the tolls from now on."""
        self._walk, self.prices = replace(self._walk, prices=prices), prices.copy()
        self.price_scale = np.zeros(len(prices))

    def reprice(self, problem: SitingProblem) -> None:
        """Go on with the same problem at other costs."""
        pricer = Pricer(problem)
        pricer.replies = self.pricer.replies
        self.problem, self.pricer = problem, pricer
        top = np.where(
            np.isfinite(problem.supply.top_price), problem.supply.top_price, self._walk.top
        )
        self._walk = replace(self._walk, prices=np.minimum(self._walk.prices, top), top=top)
        self.prices = np.minimum(self.prices, top)

    def run(
        self, rounds: int, first_step: float, last_step: float, take: Callable[[float], bool | None]
    ) -> None:
        """`take` gets each bound, and returns True to stop."""
        for bound in self.climb(np.geomspace(first_step, last_step, rounds)):
            if take(bound):
                return

    def climb(self, steps: Floats) -> Iterator[float]:
        """Take these steps, and yield a bound after each."""
        station, total = self.problem.lines.station, self._totals(self._weight)
        for done, step in enumerate(steps, start=1):
            problem = self.problem
            cost = opening_costs(problem, self._walk.prices)
            bound = self._bound(self._weight, total, self._walk.prices)
            trips = self.pricer.trips()
            used = np.bincount(station[trips.entry], self._weight[trips.entry], len(total))
            is_free = problem.candidate & ((cost < 0) | self.is_open)
            use = np.where(is_free, 1.0, used / total)

            recency = 5 / (done + 4)
            self.use += recency * (use - self.use)
            self.prices += recency * (self._walk.prices - self.prices)
            self._weight[trips.entry] *= np.exp(step)
            total += used * np.expm1(step)
            if problem.row_count:
                excess = self._excess(trips, use)
                self.excess += recency * (excess - self.excess)
                if self.price_scale.any():
                    self._walk = self._walk.moved(excess, self.tuning.price_step * step)
            if done % RESCALE_ROUNDS == 0:
                floor = self.tuning.least_weight * self._first_weight
                self._weight = np.maximum(self._weight / total[station], floor)
                total = self._totals(self._weight)
                self._mean_weight += min(RESCALE_ROUNDS * recency, 1) * (
                    self._weight - self._mean_weight
                )
            if done % BOUND_ROUNDS == 0 or done == len(steps):
                bound = max(bound, self.bound())
            yield bound

    def bound(self) -> float:
        """The Lagrangian bound at the average multipliers."""
        return self._bound(self._mean_weight, self._totals(self._mean_weight), self.prices)

    def proves_infeasible(self) -> bool:
        """Farkas' lemma: with no costs at all, the hard limits' prices still give a bound above 0."""
        bound, size = self.bound_of(self.problem.without_costs())
        return bound > 1e-7 * size

    def bound_of(self, problem: SitingProblem) -> tuple[float, float]:
        """A bound on the problem at other costs, with no price on soft limits, and its terms' size."""
        supply, totals = problem.supply, self._totals(self._mean_weight)
        prices = np.where(np.isinf(supply.penalty), np.minimum(self.prices, supply.unit_cost), 0)
        bound = lagrangian_bound(Pricer(problem), prices, self._mean_weight, totals, self.is_open)
        return bound, float((prices * np.abs(supply.capacity)).sum())

    def _bound(self, weight: Floats, total: Floats, prices: Floats) -> float:
        return lagrangian_bound(self.pricer, prices, weight, total, self.is_open)

    def _totals(self, weight: Floats) -> Floats:
        total = np.bincount(self.problem.lines.station, weight, len(self.problem.candidate))
        return np.where(total > 0, total, 1.0)

    def _shares(self, weight: Floats) -> Floats:
        return weight / self._totals(weight)[self.problem.lines.station]

    def _excess(self, trips: Trips, use: Floats) -> Floats:
        problem, sites = self.problem, self.problem.sites
        capacity = (problem.supply.capacity + sites.least_bought) * problem.at_rows(use, 1.0)
        excess = problem.totals(trips)[:-1] - capacity
        if sites.count_row >= 0:
            excess[sites.count_row] += use.sum()
        return excess


def lagrangian_bound(
    pricer: Pricer, prices: Floats, weight: Floats, total: Floats, is_open: Bools | bool = False
) -> float:
    """No plan costs less, at any weights and at any prices from 0 to the supply's `top_price`."""
    problem = pricer.problem
    cost = np.where(problem.candidate, opening_costs(problem, prices), 0)
    is_paid = (cost < 0) | is_open
    toll = np.where(problem.candidate, np.where(is_paid, 0, cost / total), np.inf)
    markets = pricer.solve(pricer.priced(prices, toll, weight))
    return markets + float(cost[is_paid].sum()) - worth_of_fleet_rows(problem, prices)


def market_sizes(problem: SitingProblem) -> Floats:
    """What a market has at stake in a site: the cost of a stop, or failing that a part of its cost."""
    terms, is_cost = problem.fleet_terms, problem.fleet_terms.row == problem.row_count
    stake = terms.per_stop[is_cost].sum(axis=0) + 1e-3 * terms.once[is_cost].sum(axis=0)
    size = problem.groups.least(np.where(problem.lines.reach > 0, stake, np.inf))
    size = np.where(np.isfinite(size), size, 0)
    return np.maximum(size, 1e-7 * size.max() or 1.0)


def _price_scales(problem: SitingProblem, first: Trips) -> Floats:
    """For each row, a price that would matter: one at which its use is worth part of the cost."""
    supply, totals = problem.supply, np.abs(problem.totals(first))
    site_costs = problem.sites.cost[problem.stations_of(first)].sum()
    scale = np.zeros(problem.row_count)
    terms = problem.fleet_terms.row[:, None], problem.station_terms.row
    for rows in (np.unique(row[row < problem.row_count]) for part in terms for row in part):
        amount = max(totals[rows].sum(), np.abs(supply.amount[rows]).sum(), 1e-12)
        scale[rows] = 0.1 * (totals[-1] + site_costs) / amount
    if (count_row := problem.sites.count_row) >= 0:
        scale[count_row] = (0.05 * totals[-1] + site_costs) / max(supply.amount[count_row], 1)
    top = np.where(np.isfinite(supply.top_price), supply.top_price, np.inf)
    fallback = top[np.isfinite(top)] * np.abs(supply.amount[np.isfinite(top)])
    with np.errstate(divide="ignore"):  # a problem with no costs takes its scale from its penalties
        by_penalty = (
            0.1 * (fallback.max(initial=0) or 1.0) / np.maximum(np.abs(supply.amount), 1e-12)
        )
    return np.minimum(np.where(scale > 0, scale, by_penalty), top)

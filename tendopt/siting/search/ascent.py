"""Raising the Lagrangian bound by the subgradient method. No solver is needed.

"A market charges at a site only if it is open" is relaxed with a multiplier. The multipliers at a
site add up to its cost, shared among the passing markets by their weights. Markets differ in size by
orders of magnitude, so a weight is multiplied whenever its market uses the site, and never added to.

References
----------
Fisher (1981), "The Lagrangian relaxation method for solving integer programming problems".
Kivinen and Warmuth (1997), "Exponentiated gradient versus gradient descent for linear predictors".
"""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import replace

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.search.subgradient import SubgradientPrices
from tendopt.siting.search.pricing import Pricer, opening_costs, value_of_fleet_rows
from tendopt.siting.search.problem import Paths, SitingProblem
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

    def __init__(self, pricer: Pricer, first: Paths, tuning: Tuning = TUNING) -> None:
        """`first` is each market's cheapest path with every site open."""
        self.pricer, self.tuning = pricer, tuning
        problem = self.problem = pricer.problem
        self._first_weight = self._shares(market_sizes(problem)[problem.market_of_entry])
        self._weight, self._mean_weight = self._first_weight.copy(), self._first_weight.copy()
        self.price_scale = _price_scales(problem, first)
        top = np.minimum(problem.capacity.top_price, 1e9 * self.price_scale)
        # Where all that is used must be bought, the price is close to that of buying.
        is_all_bought = np.isfinite(problem.capacity.unit_cost) & (problem.capacity.amount == 0)
        self._latest = SubgradientPrices(np.where(is_all_bought, top, 0.0), self.price_scale, top)
        self.prices = self._latest.prices.copy()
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
        """Hold the limits' `prices` (by row, in dollars a unit), and move only the sites' multipliers."""
        self._latest, self.prices = replace(self._latest, prices=prices), prices.copy()
        self.price_scale = np.zeros(len(prices))

    def reprice(self, problem: SitingProblem) -> None:
        """Go on with the same problem at other costs."""
        pricer = Pricer(problem)
        pricer.solutions = self.pricer.solutions
        self.problem, self.pricer = problem, pricer
        top = np.where(
            np.isfinite(problem.capacity.top_price), problem.capacity.top_price, self._latest.top
        )
        self._latest = replace(self._latest, prices=np.minimum(self._latest.prices, top), top=top)
        self.prices = np.minimum(self.prices, top)

    def run(
        self, rounds: int, first_step: float, last_step: float, take: Callable[[float], bool | None]
    ) -> None:
        """Climb, with steps that fall geometrically.

        Parameters
        ----------
        rounds
            The number of steps.
        first_step, last_step
            As for `climb`.
        take
            Gets each bound, in dollars, and returns True to stop.
        """
        for bound in self.climb(np.geomspace(first_step, last_step, rounds)):
            if take(bound):
                return

    def climb(self, steps: Floats) -> Iterator[float]:
        """Take these steps, and yield a bound in dollars after each.

        Parameters
        ----------
        steps : (rounds,)
            In each round, the weight of a market at a site that it uses grows by the factor e^step.
        """
        station, total = self.problem.routes.station, self._totals(self._weight)
        for done, step in enumerate(steps, start=1):
            problem = self.problem
            cost = opening_costs(problem, self._latest.prices)
            bound = self._bound(self._weight, total, self._latest.prices)
            paths = self.pricer.paths()
            used = np.bincount(station[paths.entry], self._weight[paths.entry], len(total))
            is_free = problem.candidate & ((cost < 0) | self.is_open)
            use = np.where(is_free, 1.0, used / total)

            recency = 5 / (done + 4)
            self.use += recency * (use - self.use)
            self.prices += recency * (self._latest.prices - self.prices)
            self._weight[paths.entry] *= np.exp(step)
            total += used * np.expm1(step)
            if problem.row_count:
                excess = self._excess(paths, use)
                self.excess += recency * (excess - self.excess)
                if self.price_scale.any():
                    self._latest = self._latest.moved(excess, self.tuning.price_step * step)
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
        """Bound the same problem at other costs, with no price on soft limits.

        Returns
        -------
        bound, size
            In dollars. `size` is that of the bound's terms, against which rounding is judged.
        """
        capacity, totals = problem.capacity, self._totals(self._mean_weight)
        prices = np.where(
            np.isinf(capacity.penalty), np.minimum(self.prices, capacity.unit_cost), 0
        )
        bound = lagrangian_bound(Pricer(problem), prices, self._mean_weight, totals, self.is_open)
        return bound, float((prices * np.abs(capacity.usable)).sum())

    def _bound(self, weight: Floats, total: Floats, prices: Floats) -> float:
        return lagrangian_bound(self.pricer, prices, weight, total, self.is_open)

    def _totals(self, weight: Floats) -> Floats:
        total = np.bincount(self.problem.routes.station, weight, len(self.problem.candidate))
        return np.where(total > 0, total, 1.0)

    def _shares(self, weight: Floats) -> Floats:
        return weight / self._totals(weight)[self.problem.routes.station]

    def _excess(self, paths: Paths, use: Floats) -> Floats:
        problem, sites = self.problem, self.problem.sites
        usable = (problem.capacity.usable + sites.least_bought) * problem.at_rows(use, 1.0)
        excess = problem.totals(paths)[:-1] - usable
        if sites.count_row >= 0:
            excess[sites.count_row] += use.sum()
        return excess


def lagrangian_bound(
    pricer: Pricer, prices: Floats, weight: Floats, total: Floats, is_open: Bools | bool = False
) -> float:
    """A cost in dollars that no plan is under, whatever the weights.

    Parameters
    ----------
    prices : (rows,)
        In dollars a unit, each from 0 to the capacity's `top_price`.
    weight : (entries,)
        In proportion to which the markets share a site's cost.
    total : (stations,)
        The sum of the weights at each.
    is_open : (stations,)
        Sites that are paid for in full. The bound then holds for plans that have them.
    """
    problem = pricer.problem
    cost = np.where(problem.candidate, opening_costs(problem, prices), 0)
    is_paid = (cost < 0) | is_open
    fixed_charge = np.where(problem.candidate, np.where(is_paid, 0, cost / total), np.inf)
    markets = pricer.solve(pricer.reduced_costs(prices, fixed_charge, weight))
    return markets + float(cost[is_paid].sum()) - value_of_fleet_rows(problem, prices)


def market_sizes(problem: SitingProblem) -> Floats:
    """By market, its dollars at stake in a site: the cost of a stop, or else a part of its cost."""
    terms, is_cost = problem.fleet_terms, problem.fleet_terms.row == problem.row_count
    stake = terms.per_stop[is_cost].sum(axis=0) + 1e-3 * terms.once[is_cost].sum(axis=0)
    size = problem.groups.least(np.where(problem.routes.reach > 0, stake, np.inf))
    size = np.where(np.isfinite(size), size, 0)
    return np.maximum(size, 1e-7 * size.max() or 1.0)


def _price_scales(problem: SitingProblem, first: Paths) -> Floats:
    """For each row, a price that would matter: one at which its use is worth part of the cost."""
    capacity, totals = problem.capacity, np.abs(problem.totals(first))
    site_costs = problem.sites.cost[problem.stations_of(first)].sum()
    scale = np.zeros(problem.row_count)
    terms = problem.fleet_terms.row[:, None], problem.station_terms.row
    for rows in (np.unique(row[row < problem.row_count]) for part in terms for row in part):
        amount = max(totals[rows].sum(), np.abs(capacity.amount[rows]).sum(), 1e-12)
        scale[rows] = 0.1 * (totals[-1] + site_costs) / amount
    if (count_row := problem.sites.count_row) >= 0:
        scale[count_row] = (0.05 * totals[-1] + site_costs) / max(capacity.amount[count_row], 1)
    top = np.where(np.isfinite(capacity.top_price), capacity.top_price, np.inf)
    fallback = top[np.isfinite(top)] * np.abs(capacity.amount[np.isfinite(top)])
    with np.errstate(divide="ignore"):  # a problem with no costs takes its scale from its penalties
        by_penalty = (
            0.1 * (fallback.max(initial=0) or 1.0) / np.maximum(np.abs(capacity.amount), 1e-12)
        )
    return np.minimum(np.where(scale > 0, scale, by_penalty), top)

"""Raising the Lagrangian bound by the subgradient method. No solver is needed.

"A market charges at a site only if it is open" is relaxed with a multiplier. The multipliers at a
site add up to its cost, shared among the passing markets by their weights. Markets differ in size by
orders of magnitude, so a weight is multiplied whenever its market uses the site, and never added to.
With operations the same holds for each level of each site, whose cost is that of one more charger.

References
----------
Fisher (1981), "The Lagrangian relaxation method for solving integer programming problems".
Kivinen and Warmuth (1997), "Exponentiated gradient versus gradient descent for linear predictors".
"""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import replace

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.search.subgradient import SubgradientPrices
from tendopt.siting.search.links import Links
from tendopt.siting.search.paths import Paths
from tendopt.siting.search.pricing import Pricer, level_fees, must_be_bought, value_of_fleet_rows
from tendopt.siting.search.problem import SitingProblem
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
    level_use
        The same for each facility.
    excess
        Each limit's average use beyond its capacity; negative where some is to spare.
    is_open
        The sites that are built, or that a dive has opened. The bound holds for plans with them.
    """

    def __init__(self, pricer: Pricer, first: Paths, tuning: Tuning = TUNING) -> None:
        """`first` is each market's cheapest path with every site open."""
        self.pricer, self.tuning = pricer, tuning
        problem = self.problem = pricer.problem
        self.links = Links(problem)
        self._first_weight = self._shares(self.links.first_weights(market_sizes(problem)))
        self._weight, self._mean_weight = self._first_weight.copy(), self._first_weight.copy()
        self.price_scale = _price_scales(problem, first)
        top = np.minimum(problem.capacity.top_price, 1e9 * self.price_scale)
        # Where all that is used must be bought, the price is close to that of buying.
        is_all_bought = np.isfinite(problem.capacity.unit_cost) & (problem.capacity.amount == 0)
        self._latest = SubgradientPrices(np.where(is_all_bought, top, 0.0), self.price_scale, top)
        self.prices = self._latest.prices.copy()
        self.use, self.excess = np.zeros(len(problem.candidate)), np.zeros(problem.row_count)
        self.level_use = np.zeros(len(self.use) * self.links.levels)
        # With operations, a site that is built need have no charger, so it is not paid for at once.
        self.is_open: Bools = problem.sites.is_built & (problem.timing is None)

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
        facility, levels, total = self.links.facility, self.links.levels, self._totals(self._weight)
        for done, step in enumerate(steps, start=1):
            problem = self.problem
            # With operations most rounds try few options, and those give no bound.
            is_rough = problem.timing is not None and done % self.tuning.rough_rounds != 0
            nearby = self.tuning.nearby[done % len(self.tuning.nearby)] if is_rough else None
            bound = self._bound(self._weight, total, self._latest.prices, nearby)
            bound, paths = -np.inf if is_rough else bound, self.pricer.paths()
            taken = self.links.used_by(paths)
            used = np.bincount(facility[taken], self._weight[taken], len(total))
            fees = level_fees(problem, self._latest.prices, levels)
            use = np.where(_is_paid(fees, self.is_open).ravel(), 1.0, used / total)

            recency = 5 / (done + 4)
            self.use += recency * (use[::levels] - self.use)
            self.level_use += recency * (use - self.level_use)
            self.prices += recency * (self._latest.prices - self.prices)
            self._weight[taken] *= np.exp(step)
            total += used * np.expm1(step)
            if problem.row_count:
                excess = self._excess(paths, use)
                self.excess += recency * (excess - self.excess)
                if self.price_scale.any():
                    self._latest = self._latest.moved(excess, self.tuning.price_step * step)
            if done % RESCALE_ROUNDS == 0:
                floor = self.tuning.least_weight * self._first_weight
                self._weight = np.maximum(self._weight / total[facility], floor)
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

    def link_multipliers(self) -> Floats:
        """By link, the dollars that `bound` charges for it."""
        fees = level_fees(self.problem, self.prices, self.links.levels)
        shared = np.where(_is_paid(fees, self.is_open) | np.isinf(fees), 0, fees).ravel()
        return shared[self.links.facility] * self._shares(self._mean_weight)

    def option_bounds(self) -> Floats:
        """By option, a cost that no plan with it is under: the bound, with its market held to it."""
        problem, whole = self.problem, self.bound()
        best, market = self.pricer.solutions.value.copy(), problem.groups.of
        rank, bounds = (
            np.arange(len(market)) - problem.routes.first_option[market],
            np.empty(len(market)),
        )
        for held in (rank == one for one in range(rank.max() + 1)):
            pricer = Pricer(problem.without_options(~held))
            lagrangian_bound(
                pricer, self.prices, self._mean_weight, self._totals(self._mean_weight)
            )
            bounds[held] = whole + (pricer.solutions.value - best)[market[held]]
        return bounds

    def proves_infeasible(self) -> bool:
        """Farkas' lemma: with no costs at all, the hard limits' prices still give a bound above 0."""
        problem, totals = self.problem.without_costs(), self._totals(self._mean_weight)
        capacity = problem.capacity
        prices = np.where(np.isinf(capacity.top_price), self.prices, 0)
        bound = lagrangian_bound(Pricer(problem), prices, self._mean_weight, totals, self.is_open)
        return bool(bound > 1e-7 * prices @ np.abs(capacity.usable))

    def _bound(
        self, weight: Floats, total: Floats, prices: Floats, nearby: tuple[int, int] | None = None
    ) -> float:
        return lagrangian_bound(self.pricer, prices, weight, total, self.is_open, nearby)

    def likely_levels(self) -> Ints:
        """By station, the level that the relaxation gives it if it is open, and at least those for free."""
        problem, use = self.problem, self.level_use.reshape(len(self.use), -1)
        mean = use.sum(axis=1) / np.maximum(use[:, 0], 1e-300)
        fees = level_fees(problem, self.prices, max(int(problem.most_free.max()), 1))
        for_free = 1 + (fees[:, 1:] <= 0).cumprod(axis=1).sum(axis=1)
        return np.minimum(np.maximum(np.rint(mean), for_free), problem.most_free).astype(np.int64)

    def bought(self) -> Floats:
        """By row, the units that the relaxation buys on average."""
        return np.maximum(self.excess, 0) + self._bought_anyway(self.level_use)

    def _bought_anyway(self, use: Floats) -> Floats:
        """By row, the units that are bought whatever the load, at this `use` of each facility."""
        problem, levels = self.problem, self.links.levels
        bought = np.append(problem.sites.least_bought * problem.at_rows(use[::levels], 0), 0)
        if problem.timing:
            is_bought = must_be_bought(problem, levels)
            bought[problem.timing.charger_row] = (use.reshape(is_bought.shape) * is_bought).sum(
                axis=1
            )
        return bought[:-1]

    def _totals(self, weight: Floats) -> Floats:
        total = np.bincount(
            self.links.facility, weight, len(self.problem.candidate) * self.links.levels
        )
        return np.where(total > 0, total, 1.0)

    def _shares(self, weight: Floats) -> Floats:
        return weight / self._totals(weight)[self.links.facility]

    def _excess(self, paths: Paths, use: Floats) -> Floats:
        problem, sites, of_levels = self.problem, self.problem.sites, use
        use = of_levels[:: self.links.levels]
        usable = (problem.capacity.usable + sites.least_bought) * problem.at_rows(use, 1.0)
        excess = problem.totals(paths)[:-1] - usable
        if problem.timing:
            taken = np.zeros(problem.row_count + 1)
            taken[problem.timing.charger_row] = (
                of_levels.reshape(len(use), -1).sum(axis=1) - use / 2
            )
            excess += taken[:-1] - self._bought_anyway(of_levels)
        if sites.count_row >= 0:
            excess[sites.count_row] += use.sum()
        return excess


def lagrangian_bound(
    pricer: Pricer,
    prices: Floats,
    weight: Floats,
    total: Floats,
    is_open: Bools | bool = False,
    nearby: tuple[int, int] | None = None,
) -> float:
    """A cost in dollars that no plan is under, whatever the weights.

    Parameters
    ----------
    prices : (rows,)
        In dollars a unit, each from 0 to the capacity's `top_price`.
    weight : (links,)
        In proportion to which the markets share a site's cost.
    total : (facilities,)
        The sum of the weights at each.
    is_open : (stations,)
        Sites that are paid for in full. The bound then holds for plans that have them.
    nearby
        The `fewer` and `more` of `ReducedCosts`, with which the result is no bound.
    """
    problem = pricer.problem
    fees = level_fees(problem, prices, len(total) // len(problem.candidate))
    is_paid = _is_paid(fees, is_open)
    costs = pricer.reduced_costs(prices, np.where(is_paid, 0, fees).ravel() / total, weight)
    if problem.timing:
        costs = costs._replace(levels=fees.shape[1], spare_charge=problem.timing.spare_cost / total)
    if nearby:
        costs = costs._replace(fewer=nearby[0], more=nearby[1])
    return pricer.solve(costs) + float(fees[is_paid].sum()) - value_of_fleet_rows(problem, prices)


def _is_paid(fees: Floats, is_open: Bools | bool) -> Bools:
    """By station and level: those that are open, or that are worth having for their capacity alone."""
    is_paid = fees < 0
    is_paid[:, 0] |= is_open & np.isfinite(fees[:, 0])
    return is_paid


def market_sizes(problem: SitingProblem) -> Floats:
    """By market, its dollars at stake in a site: the cost of a stop, or else a part of its cost."""
    terms, is_cost = problem.fleet_terms, problem.fleet_terms.row == problem.row_count
    stake = terms.per_stop[is_cost].sum(axis=0) + 1e-3 * terms.once[is_cost].sum(axis=0)
    if terms.per_hour is not None:
        stake += terms.per_hour[is_cost].sum(axis=0)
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

"""Choosing the open sites at given prices: simulated annealing, and crossover between its results.

References
----------
Kirkpatrick, Gelatt and Vecchi (1983), "Optimization by simulated annealing".
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from tendopt.arrays import Bools, Floats, Ints
from tendopt.siting.search.ascent import market_sizes
from tendopt.siting.search.chargers import busy_chargers
from tendopt.siting.search.paths import Paths
from tendopt.siting.search.pricing import Pricer, level_fees, opening_costs
from tendopt.siting.search.problem import SitingProblem
from tendopt.siting.search.site_moves import NONE, Moves, Passing, Rounding, try_moves
from tendopt.siting.search.tuning import Tuning

MOST_FINAL_SWEEPS = 60


@dataclass(frozen=True)
class Neighbourhood:
    """Which sites are near each other, and which markets pass each."""

    problem: SitingProblem
    tuning: Tuning

    def within(self, links: int) -> Any:
        """A sparse mask of stations by stations: the pairs at most so many `links` apart on some route."""
        station, market = self.problem.routes.station, self.problem.market_of_entry
        shape = (len(self.problem.candidate),) * 2
        pairs = sparse.csr_array(shape, dtype=bool)
        for step in range(1, links + 1):
            same = market[step:] == market[:-step]
            ends = station[step:][same], station[:-step][same]
            pairs += sparse.csr_array((np.ones(len(ends[0]), dtype=bool), ends), shape=shape)
        return pairs + pairs.T

    @cached_property
    def clusters(self) -> list[Any]:
        """`within`, for each of the distances over which crossover joins differences."""
        return [self.within(links) for links in self.tuning.crossover_reaches]

    @cached_property
    def moves(self) -> tuple[Ints, Ints, Ints]:
        """The site that each move closes, the one that it opens, and its step if the two are one."""
        sites = np.flatnonzero(self.problem.candidate)
        near = sparse.coo_array(self.within(self.tuning.swap_reach)[sites][:, sites])
        closing, opening = (
            sites[near.row[near.row != near.col]],
            sites[near.col[near.row != near.col]],
        )
        none = np.full(len(sites), NONE)
        stepped = np.tile(sites, 2) if self.problem.timing else sites[:0]
        steps = np.zeros(len(closing) + 2 * len(sites) + len(stepped), dtype=np.int64)
        steps[len(steps) - len(stepped) :] = np.repeat([1, -1], len(stepped) // 2)
        return (
            np.concatenate([closing, sites, none, stepped]),
            np.concatenate([opening, none, sites, stepped]),
            steps,
        )

    @cached_property
    def passing(self) -> tuple[Ints, Ints, Ints]:
        """`start`, `market` and `rank`, as in `Passing`."""
        problem = self.problem
        by_size = np.argsort(-market_sizes(problem), kind="stable")
        rank = np.argsort(by_size)
        keys = np.unique(problem.routes.station * len(rank) + rank[problem.market_of_entry])
        station, ranks = np.divmod(keys, len(rank))
        return np.searchsorted(station, np.arange(len(problem.candidate) + 1)), by_size[ranks], rank


@dataclass(frozen=True)
class SiteValues:
    """What a set of sites is judged by: the limits' `prices` (by row), and each site's cost at them.

    With swapping, each free charger is taken to hold this `share_of_spares` of a spare tender.
    """

    problem: SitingProblem
    prices: Floats
    share_of_spares: float = 0.0

    @cached_property
    def cost(self) -> Floats:
        """By station and level from 0, in dollars. Sites are counted, so `max_sites` has no price."""
        problem, prices = self.problem, self.prices.copy()
        if problem.sites.count_row >= 0:
            prices[problem.sites.count_row] = 0
        # Whole units are bought, so about half of one goes unused wherever they are.
        is_bought = (problem.sites.station_of_row >= 0) & (prices >= problem.capacity.unit_cost)
        station = problem.sites.station_of_row[is_bought]
        unused = np.bincount(station, prices[is_bought] / 2, len(problem.candidate))
        fees = level_fees(problem, prices, max(int(problem.most_free.max()), 1))
        if problem.timing:  # its chargers' rounding is counted exactly
            fees += self.share_of_spares * problem.timing.spare_cost
        else:
            fees[:, 0] += unused
        return np.pad(fees.cumsum(axis=1), ((0, 0), (1, 0)))

    def rounding(self, paths: Paths, margin: float = 0.0) -> Rounding | None:
        """With operations, for markets on these `paths`. `margin` is a share of a charger's cost."""
        if (timing := self.problem.timing) is None:
            return None
        problem, capacity = self.problem, self.problem.capacity
        price, given = (problem.at_charger_rows(x, 0) for x in (self.prices, capacity.usable))
        fees = level_fees(problem, self.prices, self.cost.shape[1] - 1)
        fees[:, 0] -= np.where(
            problem.candidate, opening_costs(problem, self.prices) + price * given, 0
        )
        # A charger that cannot be had costs more than any move gains.
        unit_cost = problem.at_charger_rows(capacity.top_price, 0)
        dearest = 10 * (abs(problem.totals(paths)[-1]) + price.max()) + 1
        for_sale = unit_cost[np.isfinite(unit_cost) & problem.candidate & (timing.charger_row >= 0)]
        return Rounding(
            busy_chargers(problem, paths),
            given,
            np.minimum(unit_cost, dearest),
            price,
            np.pad(fees.cumsum(axis=1), ((0, 0), (1, 0))),
            margin * float(np.median(for_sale)) if len(for_sale) else 0.0,
        )

    def cost_at(self, sites: Any) -> Floats:
        """The dollars for each of these `sites` that is open, at its level."""
        at = np.flatnonzero(sites)
        return self.cost[at, self.problem.levels(sites)[at]]

    @property
    def count_price(self) -> float:
        """The price of `max_sites`, in dollars a site."""
        row = self.problem.sites.count_row
        return float(self.prices[row]) if row >= 0 else 0.0

    def beyond_cap(self, count: Any) -> Any:
        """By how many this `count` of sites, or each of an array of counts, passes `max_sites`."""
        row = self.problem.sites.count_row
        return count - (self.problem.capacity.amount[row] if row >= 0 else np.inf)

    @property
    def penalty(self) -> float:
        """For each site beyond `max_sites`."""
        row = self.problem.sites.count_row
        return float(self.problem.capacity.penalty[row]) if row >= 0 else 0.0

    def of(self, sites: Any, pricer: Pricer) -> tuple[float, float]:
        """Judge a set of sites. Of two results, the lesser pair is the better.

        Parameters
        ----------
        sites : (stations,)
            Whether each is open, or with operations its level.

        Returns
        -------
        beyond, cost
            The sites beyond a hard cap, and the reduced cost of the markets and sites in dollars.
            Both are infinite if some market cannot run.
        """
        markets = pricer.solve(pricer.costs_on(sites, self.prices))
        count = np.count_nonzero(sites)
        cost, beyond = markets + self.cost_at(sites).sum(), max(self.beyond_cap(count), 0)
        if markets == np.inf:
            return np.inf, np.inf
        if self.problem.timing and (whole := self.rounding(pricer.paths())):
            at = np.flatnonzero(sites)
            lacking = np.maximum(np.ceil(whole.busy + sites - 0.5 - whole.given), 0)
            cost += (whole.unit_cost * lacking - whole.price * whole.busy)[at].sum()
            cost -= whole.fees[at, sites[at]].sum()
        return (beyond, cost) if self.penalty == np.inf else (0, cost + self.penalty * beyond)


class Annealing:
    """One chain. It has a pricer of its own, so that chains can run side by side."""

    def __init__(
        self,
        near: Neighbourhood,
        values: SiteValues,
        start: Any,
        core: Bools,
        seed: tuple[int, ...],
        usual_level: Ints | None = None,
    ) -> None:
        """Set up a chain.

        Parameters
        ----------
        start : (stations,)
            The sites that are open at first, or their levels. Every market must be able to run on them.
        core : (stations,)
            The other sites that may be opened.
        seed
            For the chain's random numbers.
        usual_level : (stations,)
            The level at which each would be opened; by default its highest.
        """
        problem, (closing, opening, _) = near.problem, near.moves
        # With operations a site that is built may go without chargers, and is then as good as closed.
        must_stay = problem.sites.is_built & (problem.timing is None)
        self.usual_level = problem.most_free if usual_level is None else usual_level
        self.free = np.maximum(problem.levels(start), must_stay)
        may_open = np.append(
            (self.free > 0) | (core & (problem.most_free > 0)), True
        )  # last for NONE
        may_close = may_open & np.append(~must_stay, True)
        self.moves = [part[may_close[closing] & may_open[opening]] for part in near.moves]
        self.near, self.problem, self.tuning = near, near.problem, near.tuning
        self.pricer = Pricer(self.problem, is_shared=False)
        self.random = np.random.default_rng(seed)
        self.fixed_charge = np.where(self.free, 0.0, np.inf)
        self.whole: Rounding | None = None
        if problem.timing:  # with None at first, numba would compile the moves twice
            self.whole = Rounding._make(
                [*np.zeros((4, len(self.free))), np.zeros(values.cost.shape), 0.0]
            )
        self._set_prices(values)
        self.count_price = values.count_price
        self._costs = values.cost_at(self.free)

    @property
    def site_cost(self) -> float:
        """A typical site's, with the price of `max_sites`."""
        costs = self._costs + self.count_price
        return float(np.median(costs[costs > 0])) if (costs > 0).any() else 0.0

    def run(self, sweeps: int, is_over: Callable[[], bool]) -> Any:
        """Cool down, and then make every move that gains.

        Parameters
        ----------
        sweeps
            How often each move is tried while it cools.
        is_over
            Asked now and then; True ends the work early.

        Returns
        -------
        (stations,)
            The sites that are open at the end, or with operations their levels.
        """
        tuning, counts = self.tuning, np.arange(len(self.fixed_charge) + 2)
        steering = _Steering(self.problem)
        for share in np.geomspace(tuning.first_temperature, tuning.last_temperature, sweeps):
            if is_over():
                break
            # The price of a site rises with their number, which holds that near the cap.
            stiffness = 0.1 * self.site_cost * tuning.last_temperature / share
            beyond = self.values.beyond_cap(counts) - 0.5
            price = self.count_price + (stiffness * beyond if stiffness else np.zeros(len(counts)))
            self._sweep(share * self.site_cost, np.cumsum(np.clip(price, 0, self.values.penalty)))
            if self.values.beyond_cap(np.count_nonzero(self.fixed_charge == 0)) > 0:
                raised = self.count_price + tuning.count_price_step / sweeps * self.site_cost
                self.count_price = min(raised, self.values.penalty)
            if steering.rows.any():
                used = self.problem.totals(self.pricer.paths())[:-1]
                self._set_prices(
                    replace(self.values, prices=steering.moved(self.values.prices, used))
                )
        self._descend(is_over, MOST_FINAL_SWEEPS)
        if self.problem.timing:  # rounding would have made the cooling rugged, and slow
            self.whole = self.values.rounding(self.pricer.paths(), tuning.rounding_margin)
            self._descend(is_over, tuning.rounding_sweeps)
        return self.free if self.problem.timing else self.fixed_charge == 0

    def _descend(self, is_over: Callable[[], bool], most_sweeps: int) -> None:
        """Make only moves that gain. Sites beyond the cap cost more and more, until none is left."""
        values = self.values
        beyond = np.maximum(values.beyond_cap(np.arange(len(self.fixed_charge) + 2)), 0)
        price = min(max(self.count_price, 0.1 * self.site_cost, 1e-12), values.penalty)
        for _ in range(most_sweeps):
            made = self._sweep(0, price * beyond)
            is_settled = (
                not beyond[np.count_nonzero(self.fixed_charge == 0)] or price == values.penalty
            )
            if (is_settled and not made) or is_over():
                return
            price = min(price * (1.3 if made else 2), values.penalty)

    def _set_prices(self, values: SiteValues) -> None:
        pricer, self.values = self.pricer, values
        pricer.solve(pricer.costs_on(np.maximum(self.usual_level, self.free), values.prices))
        ideal = pricer.solutions.value.copy()
        self.passing = Passing(*self.near.passing, ideal, np.zeros(len(ideal), dtype=np.int64))
        self.costs = pricer.reduced_costs(values.prices, self.fixed_charge)._replace(free=self.free)
        self.rounding = 1e-12 * abs(pricer.solve(self.costs)) + 1e-300
        self.costs = self.costs._replace(fewer=-1, more=1)

    def _sweep(self, temperature: float, count_cost: Floats) -> int:
        closing, opening, step = self.moves
        order = self.random.permutation(len(closing))
        allowed = temperature * self.random.exponential(size=len(order)) - self.rounding
        moves = Moves(
            closing[order],
            opening[order],
            allowed,
            self.values.cost,
            count_cost,
            self.tuning.expected_gain,
            step[order],
            self.usual_level,
        )
        pricer = self.pricer
        return try_moves(
            self.problem.routes,
            self.costs,
            pricer.solutions,
            pricer.scratch,
            pricer.timed,
            self.passing,
            moves,
            self.whole,
        )


class _Steering:
    """Keeps the use of the whole fleet's limits near their capacity while the sites change."""

    def __init__(self, problem: SitingProblem) -> None:
        self.capacity = problem.capacity
        self.rows = np.isin(np.arange(problem.row_count), problem.fleet_terms.row)
        if problem.sites.count_row >= 0:
            self.rows[problem.sites.count_row] = False
        self.step, self.sign = np.full(len(self.rows), 0.01), np.zeros(len(self.rows))

    def moved(self, prices: Floats, used: Floats) -> Floats:
        sign = np.sign(used - self.capacity.usable) * self.rows
        self.step = np.clip(self.step * np.where(sign == self.sign, 1.4, 0.5), 0.002, 0.2)
        self.sign = sign
        return np.minimum(prices * np.exp(sign * self.step), self.capacity.top_price)


def crossover(near: Neighbourhood, values: SiteValues, pricer: Pricer, parents: list[Any]) -> Any:
    """The best parent, with each cluster of another's differences that improves it.

    Parameters
    ----------
    parents : list of (stations,)
        Sets of open sites, or with operations their levels.

    Returns
    -------
    (stations,)
        The child's open sites.

    References
    ----------
    Whitley, Hains and Howe (2009), "Tunneling between optima: partition crossover for the traveling
    salesman problem".
    """
    ranked = sorted(parents, key=lambda sites: values.of(sites, pricer))
    best, value = ranked[0], values.of(ranked[0], pricer)
    for other in ranked[1:]:
        for pairs in near.clusters:
            differing = np.flatnonzero(best != other)
            count, cluster = connected_components(pairs[differing][:, differing], directed=False)
            for one in range(count):
                child = best.copy()
                child[differing[cluster == one]] = other[differing[cluster == one]]
                if (child_value := values.of(child, pricer)) < value:
                    best, value = child, child_value
    return best

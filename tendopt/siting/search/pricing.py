"""The Lagrangian relaxation: prices on the limits, and multipliers on charging at a site."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np

from tendopt.arrays import Floats, Ints
from tendopt.search.capacity import priced_quantity
from tendopt.siting.search.paths import Paths
from tendopt.siting.search.problem import SitingProblem
from tendopt.siting.search.reduced_costs import ReducedCosts, new_solutions
from tendopt.siting.search.subproblem import (
    Scratch,
    list_points,
    new_scratch,
    solve_markets,
)
from tendopt.siting.search.timed_subproblem import Timed, new_timed

ENTRIES_PER_THREAD = 20_000  # with fewer, handing work to a thread takes longer than doing it
MOST_THREADS = 4


@cache
def threads() -> ThreadPoolExecutor:
    """The pool on which compiled code runs side by side."""
    return ThreadPoolExecutor(MOST_THREADS)


if hasattr(os, "register_at_fork"):  # a forked child has none of its parent's threads
    os.register_at_fork(after_in_child=threads.cache_clear)


class Pricer:
    """Solves every market's subproblem. It remembers the last solutions, which speed up the next."""

    def __init__(self, problem: SitingProblem, is_shared: bool = True) -> None:
        """If the work `is_shared` among threads, the solutions are the same as if it is not."""
        self.problem, routes = problem, problem.routes
        self._last: tuple[Floats, ReducedCosts] | None = None
        self.solutions = new_solutions(routes, problem.timing)
        count = min(len(routes.station) // ENTRIES_PER_THREAD, os.cpu_count() or 1, MOST_THREADS)
        edges = np.searchsorted(
            routes.start, np.linspace(0, routes.start[-1], max(count * is_shared, 1) + 1)
        )
        terms, timing = len(problem.room), problem.timing
        self._parts = [
            (
                None if timing else new_scratch(routes, terms, problem.has_rooms),
                timing and new_timed(routes, timing, terms),
                begin,
                end,
            )
            for begin, end in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True)
        ]

    @property
    def scratch(self) -> Scratch | None:
        """The first thread's, without operations."""
        return self._parts[0][0]

    @property
    def timed(self) -> Timed | None:
        """The first thread's, with operations."""
        return self._parts[0][1]

    def reduced_costs(
        self, prices: Floats, fixed_charge: Floats, weight: Floats | None = None
    ) -> ReducedCosts:
        """The subproblems' costs at these prices.

        Parameters
        ----------
        prices : (rows,)
            Each limit's price, in dollars a unit.
        fixed_charge : (stations,)
            The dollars for charging at each: 0 at an open site, and infinite at a closed one.
        weight : (entries,)
            The share of a fixed charge that each market pays; by default all of it.
        """
        if self._last is None or not np.array_equal(prices, self._last[0]):
            self._last = prices.copy(), _reduced_terms(self.problem, prices)
        costs = self._last[1]
        is_usable = fixed_charge[:: len(fixed_charge) // len(self.problem.candidate)] < np.inf
        free = (
            self.problem.most_free * is_usable
            if self.problem.timing
            else is_usable.astype(np.int64)
        )
        return costs._replace(
            fixed_charge=fixed_charge, weight=costs.weight if weight is None else weight, free=free
        )

    def costs_on(self, sites: Any, prices: Floats) -> ReducedCosts:
        """The subproblems' costs on given sites. The arguments are those of `on_sites`."""
        costs = self.reduced_costs(prices, np.where(sites, 0.0, np.inf))
        return costs if sites.dtype == bool else costs._replace(free=sites.copy())

    def solve(self, costs: ReducedCosts) -> float:
        """Solve each market, and return the sum of their reduced costs; infinite if one cannot run."""
        arguments = (self.problem.routes, costs, self.solutions)
        others = [threads().submit(solve_markets, *arguments, *part) for part in self._parts[1:]]
        solve_markets(*arguments, *self._parts[0])
        for other in others:
            other.result()
        return float(self.solutions.value.sum())

    def paths(self) -> Paths:
        """Each market's path in the last solutions."""
        count = int(self.solutions.point_count.sum())
        found, (path, at) = self.solutions, np.empty((2, count), dtype=np.int64)
        list_points(self.problem.routes, found, path, at)
        timed = (found.hours[at], found.level[at]) if self.problem.timing else ()
        return Paths(found.option.copy(), path, found.points[at], found.miles[at], *timed)

    def paths_of(self, markets: Ints, costs: ReducedCosts) -> Paths:
        """The best paths of these markets alone. One that cannot run is left out."""
        scratch, timed, *_ = self._parts[0]
        for market in markets.tolist():
            solve_markets(
                self.problem.routes, costs, self.solutions, scratch, timed, market, market + 1
            )
        return self.paths().take(markets[np.isfinite(self.solutions.value[markets])])

    def on_sites(self, sites: Any, prices: Floats) -> Paths | None:
        """Each market's best path on these sites; None if one has none.

        Parameters
        ----------
        sites : (stations,)
            Whether each is open, or with operations its level.
        prices : (rows,)
            Each limit's price, in dollars a unit.
        """
        total = self.solve(self.costs_on(sites, prices))
        return self.paths() if total < np.inf else None


def stuck_markets(problem: SitingProblem) -> Ints:
    """The positions of the markets that cannot run, even with every candidate open."""
    pricer = Pricer(problem)
    pricer.on_sites(problem.candidate, np.zeros(problem.row_count))
    return np.flatnonzero(np.isinf(pricer.solutions.value))


def _reduced_terms(problem: SitingProblem, prices: Floats) -> ReducedCosts:
    """With even weights and no fixed charges."""
    fleet, local, by_row = problem.fleet_terms, problem.station_terms, np.append(prices, 1.0)
    # Unlike a matrix product, einsum starts no threads of its own.
    once, per_stop = (np.einsum("t,to", by_row[fleet.row], x) for x in (fleet.once, fleet.per_stop))
    per_mile = fleet.per_mile[0]  # all 0, with no hybrids
    if problem.has_hybrids:
        per_mile = np.einsum("t,to", by_row[fleet.row], fleet.per_mile)
    rate = by_row[local.row] * local.rate
    per_hour, local_per_hour = np.zeros(0), np.zeros((len(rate), 0))
    if fleet.per_hour is not None and local.per_hour is not None:
        per_hour, local_per_hour = (
            np.einsum("t,to", by_row[fleet.row], fleet.per_hour),
            local.per_hour,
        )

    # A rate that is the same at every site needs no place in the shortest path, which is quicker.
    varies = np.ones(len(rate), dtype=bool)
    for term, at_sites in enumerate(rate[:, problem.candidate]):
        same = at_sites[0] if len(at_sites) else 0.0
        if (at_sites == same).all() and np.isinf(problem.room[term]).all():
            varies[term] = False
            if same:
                for_mile, is_hybrid = same * local.per_mile[term], problem.routes.is_hybrid
                once += for_mile * problem.miles_of_option * ~is_hybrid
                per_mile = per_mile + for_mile * is_hybrid
                per_stop += same * local.per_stop[term]
                per_hour += same * local_per_hour[term]
    at_stations = rate, problem.room, local.per_stop, local.per_mile, local_per_hour
    rate, room, *amounts = (part if varies.all() else part[varies] for part in at_stations)
    weight, fixed_charge = problem.even_weight, np.zeros(len(problem.candidate))
    floor = once + per_stop * np.where(per_stop >= 0, *problem.stops_range)
    if problem.has_hybrids:
        floor += np.minimum(per_mile, 0) * problem.miles_of_option
    return ReducedCosts(
        once,
        per_stop,
        per_mile,
        floor,
        rate,
        room,
        amounts[0],
        amounts[1],
        weight,
        fixed_charge,
        problem.most_free,
        per_hour,
        amounts[2],
        np.zeros(0),
    )


def opening_costs(problem: SitingProblem, prices: Floats) -> Floats:
    """By station, its dollars in the relaxation: its cost, less the value of the capacity it brings.

    Parameters
    ----------
    prices : (rows,)
        Each limit's price, in dollars a unit.
    """
    sites, capacity = problem.sites, problem.capacity
    bought = priced_quantity(capacity.unit_cost, sites.least_bought)
    by_row = bought - prices * (capacity.usable + sites.least_bought)
    at_site = sites.station_of_row >= 0
    cost = sites.cost + np.bincount(sites.station_of_row[at_site], by_row[at_site], len(sites.cost))
    return cost + prices[sites.count_row] if sites.count_row >= 0 else cost


def level_fees(problem: SitingProblem, prices: Floats, levels: int) -> Floats:
    """By station and level, its dollars in the relaxation; infinite for a level that it cannot have.

    A free charger costs the price of its row. One that must be bought, whatever the load, costs its
    whole price. The first level bears the site's `opening_costs`, less the half of a busy charger
    that rounding spares.

    Parameters
    ----------
    prices : (rows,)
        Each limit's price, in dollars a unit.
    """
    level, fees = np.arange(1, levels + 1), np.zeros((len(problem.candidate), levels))
    if problem.timing:
        price = problem.at_charger_rows(prices, 0)[:, None]
        unit_cost = problem.at_charger_rows(problem.capacity.unit_cost, np.inf)[:, None]
        fees = np.where(must_be_bought(problem, levels), unit_cost, price) - price / 2 * (
            level == 1
        )
    fees[:, 0] += opening_costs(problem, prices)
    return np.where(level <= problem.most_free[:, None], fees, np.inf)


def must_be_bought(problem: SitingProblem, levels: int) -> Any:
    """By station and level: whether each level from there up takes one more whole purchase."""
    capacity = problem.capacity
    is_for_sale = np.isfinite(capacity.unit_cost) & np.isinf(capacity.penalty)
    given = problem.at_charger_rows(np.where(is_for_sale, capacity.usable, np.inf), np.inf)
    return np.arange(1, levels + 1) - 0.5 > given[:, None]


def value_of_fleet_rows(problem: SitingProblem, prices: Floats) -> float:
    """The dollars that the capacity of the rows that belong to no site is worth.

    Parameters
    ----------
    prices : (rows,)
        Each limit's price, in dollars a unit.
    """
    return float((prices * problem.capacity.usable)[problem.sites.station_of_row < 0].sum())

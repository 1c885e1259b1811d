"""The Lagrangian relaxation: prices on the limits, and tolls on charging at a site."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.search.supply import priced_quantity
from tendopt.siting.search.problem import SitingProblem, Trips
from tendopt.siting.search.replies import (
    Priced,
    Scratch,
    list_points,
    new_replies,
    new_scratch,
    reply_all,
)

ENTRIES_PER_THREAD = 20_000  # with fewer, handing work to a thread takes longer than doing it
MOST_THREADS = 4


@cache
def threads() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(MOST_THREADS)


if hasattr(os, "register_at_fork"):  # a forked child has none of its parent's threads
    os.register_at_fork(after_in_child=threads.cache_clear)


class Pricer:
    """Solves every market's subproblem. It remembers the last replies, which speed up the next."""

    def __init__(self, problem: SitingProblem, is_shared: bool = True) -> None:
        """If the work `is_shared` among threads, the replies are the same as if it is not."""
        self.problem, lines = problem, problem.lines
        self._last: tuple[Floats, Priced] | None = None
        self.replies = new_replies(lines)
        count = min(len(lines.station) // ENTRIES_PER_THREAD, os.cpu_count() or 1, MOST_THREADS)
        edges = np.searchsorted(
            lines.start, np.linspace(0, lines.start[-1], max(count * is_shared, 1) + 1)
        )
        self._parts = [
            (new_scratch(lines, len(problem.room), problem.has_rooms), begin, end)
            for begin, end in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True)
        ]

    @property
    def scratch(self) -> Scratch:
        return self._parts[0][0]

    def priced(self, prices: Floats, toll: Floats, weight: Floats | None = None) -> Priced:
        if self._last is None or not np.array_equal(prices, self._last[0]):
            self._last = prices.copy(), priced_terms(self.problem, prices)
        priced = self._last[1]
        return priced._replace(toll=toll, weight=priced.weight if weight is None else weight)

    def solve(self, priced: Priced) -> float:
        """The sum of the markets' least priced costs; infinite if one cannot run."""
        arguments = (self.problem.lines, priced, self.replies)
        others = [threads().submit(reply_all, *arguments, *part) for part in self._parts[1:]]
        reply_all(*arguments, *self._parts[0])
        for other in others:
            other.result()
        return float(self.replies.value.sum())

    def trips(self) -> Trips:
        """The last replies."""
        count = int(self.replies.point_count.sum())
        trip, entry = np.empty((2, count), dtype=np.int64)
        miles = np.empty(count)
        list_points(self.problem.lines, self.replies, trip, entry, miles)
        return Trips(self.replies.option.copy(), trip, entry, miles)

    def on_sites(self, is_open: Bools, prices: Floats) -> Trips | None:
        """Each market's best trip on these sites; None if one has none."""
        total = self.solve(self.priced(prices, np.where(is_open, 0.0, np.inf)))
        return self.trips() if total < np.inf else None


def priced_terms(problem: SitingProblem, prices: Floats) -> Priced:
    """With even weights and no tolls."""
    fleet, local, by_row = problem.fleet_terms, problem.station_terms, np.append(prices, 1.0)
    # Unlike a matrix product, einsum starts no threads of its own.
    once, per_stop = (np.einsum("t,to", by_row[fleet.row], x) for x in (fleet.once, fleet.per_stop))
    per_mile = fleet.per_mile[0]  # all 0, with no hybrids
    if problem.has_hybrids:
        per_mile = np.einsum("t,to", by_row[fleet.row], fleet.per_mile)
    rate = by_row[local.row] * local.rate

    # A rate that is the same at every site needs no place in the shortest path, which is quicker.
    varies = np.ones(len(rate), dtype=bool)
    for term, at_sites in enumerate(rate[:, problem.candidate]):
        same = at_sites[0] if len(at_sites) else 0.0
        if (at_sites == same).all() and np.isinf(problem.room[term]).all():
            varies[term] = False
            if same:
                for_mile, is_hybrid = same * local.per_mile[term], problem.lines.is_hybrid
                once += for_mile * problem.miles_of_option * ~is_hybrid
                per_mile = per_mile + for_mile * is_hybrid
                per_stop += same * local.per_stop[term]
    at_stations = rate, problem.room, local.per_stop, local.per_mile
    rate, room, *amounts = (part if varies.all() else part[varies] for part in at_stations)
    weight, toll = problem.even_weight, np.zeros(len(problem.candidate))
    floor = once + per_stop * np.where(per_stop >= 0, *problem.stops_range)
    if problem.has_hybrids:
        floor += np.minimum(per_mile, 0) * problem.miles_of_option
    return Priced(once, per_stop, per_mile, floor, rate, room, amounts[0], amounts[1], weight, toll)


def opening_costs(problem: SitingProblem, prices: Floats) -> Floats:
    """Each site's cost in the relaxation: its own, less the worth of the capacity that it brings."""
    sites, supply = problem.sites, problem.supply
    bought = priced_quantity(supply.unit_cost, sites.least_bought)
    by_row = bought - prices * (supply.capacity + sites.least_bought)
    at_site = sites.station_of_row >= 0
    cost = sites.cost + np.bincount(sites.station_of_row[at_site], by_row[at_site], len(sites.cost))
    return cost + prices[sites.count_row] if sites.count_row >= 0 else cost


def worth_of_fleet_rows(problem: SitingProblem, prices: Floats) -> float:
    """The capacity of the rows that belong to no site, at these prices."""
    return float((prices * problem.supply.capacity)[problem.sites.station_of_row < 0].sum())

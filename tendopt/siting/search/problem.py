"""The siting problem as numbers.

Each market takes one option, and a set of charging points among the entries of its route. Every
cost and use is linear in three things: the option, the stops, and the miles of energy drawn at
each point. The rows are the limits, all ≤, and then one more for the cost.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from tendopt import sparse
from tendopt.arrays import Bools, Floats, Ints
from tendopt.search.blocks import Groups
from tendopt.search.capacity import ROUNDING, Capacity


class RouteArrays(NamedTuple):
    """The routes and the options' ranges, as the compiled code takes them.

    Attributes
    ----------
    start, station, milepost
        Market m's route is the entries from start[m] up to start[m + 1].
    first_option
        Its options are those from first_option[m] up to first_option[m + 1].
    reach
        Each option's range, with room for rounding; 0 if it needs no charging.
    most_stops
        The stops that it has time for.
    is_hybrid
        Whether it may run a leg of any length. It draws energy for as much of it as its range covers.
    """

    start: Ints
    station: Ints
    milepost: Floats
    first_option: Ints
    reach: Floats
    most_stops: Ints
    is_hybrid: Bools


@dataclass(frozen=True)
class FleetTerms:
    """Terms that are the same wherever a train charges. Term t adds to `row[t]`."""

    row: Ints
    once: Floats  # terms by options
    per_stop: Floats
    per_mile: Floats  # of energy drawn; 0 but for hybrids, since any other draws for all its miles


@dataclass(frozen=True)
class StationTerms:
    """Terms that depend on the station. At station s, term t adds to `row[t, s]`, times `rate[t, s]`."""

    row: Ints
    rate: Floats
    per_stop: Floats  # terms by options
    per_mile: Floats


@dataclass(frozen=True)
class Sites:
    """What opening a station costs and brings.

    Attributes
    ----------
    cost
        Of each station; infinite where it is no candidate.
    count_row
        The row that each open site adds 1 to; -1 if there is none.
    station_of_row
        The station of each ≤ row that a closed site leaves unused; -1 for any other row.
    least_bought
        The units to be bought in each such row, if its site is open.
    is_built
        The sites that are open whether or not they are used.
    """

    cost: Floats
    count_row: int
    station_of_row: Ints
    least_bought: Floats
    is_built: Bools


@dataclass(frozen=True)
class Paths:
    """Ways to run markets, each an option with its charging points.

    Point i belongs to `path[i]`, is at `entry[i]` of the routes, and draws `miles[i]` of energy.
    The points are in the order of the paths, and of the route within each.
    """

    option: Ints
    path: Ints
    entry: Ints
    miles: Floats

    def __len__(self) -> int:
        return len(self.option)

    def take(self, paths: Ints) -> "Paths":
        """The `paths` at these positions, in that order."""
        first = np.searchsorted(self.path, np.arange(len(self) + 1))
        owner, points = spans(first[paths], first[paths + 1])
        return Paths(self.option[paths], owner, self.entry[points], self.miles[points])

    def joined(self, other: "Paths") -> "Paths":
        """These paths, and then the other's."""
        return Paths(
            np.append(self.option, other.option),
            np.append(self.path, other.path + len(self)),
            np.append(self.entry, other.entry),
            np.append(self.miles, other.miles),
        )


def spans(begin: Ints, end: Ints) -> tuple[Ints, Ints]:
    """List the positions in some ranges.

    Parameters
    ----------
    begin, end : (ranges,)
        Each range runs from `begin` up to `end`, which is left out.

    Returns
    -------
    owner, position : (positions,)
        The range that each is in, and the position itself.
    """
    sizes = np.maximum(end - begin, 0)
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) + (begin - np.cumsum(sizes) + sizes)[owner]


@dataclass(frozen=True)
class SitingProblem:
    """Choose a path for each market. The sites that they use are open, and are paid for."""

    routes: RouteArrays
    fleet_terms: FleetTerms
    station_terms: StationTerms
    sites: Sites
    capacity: Capacity

    @property
    def market_count(self) -> int:
        return len(self.routes.start) - 1

    @property
    def row_count(self) -> int:
        """The number of limits, which is also the position of the cost's row."""
        return len(self.capacity.amount)

    @cached_property
    def groups(self) -> Groups:
        """The market of each option."""
        return Groups(np.repeat(np.arange(self.market_count), np.diff(self.routes.first_option)))

    @cached_property
    def market_of_entry(self) -> Ints:
        """By entry: the market whose route it is on."""
        return np.repeat(np.arange(self.market_count), np.diff(self.routes.start))

    @cached_property
    def is_stop(self) -> Bools:
        """Whether charging at each entry is a stop. At either end of a route it is not."""
        inside = np.ones(len(self.routes.station), dtype=bool)
        inside[self.routes.start[:-1]] = inside[self.routes.start[1:] - 1] = False
        return inside

    @cached_property
    def candidate(self) -> Bools:
        """The stations that may be opened, and that some route passes."""
        passed = np.bincount(self.routes.station, minlength=len(self.sites.cost)) > 0
        return (passed & np.isfinite(self.sites.cost)) | self.sites.is_built

    @cached_property
    def miles_of_option(self) -> Floats:
        """By option: the length of its market's route."""
        return self.routes.milepost[self.routes.start[1:] - 1][self.groups.of]

    @cached_property
    def stops_range(self) -> tuple[Floats, Floats]:
        """The fewest stops that each option's range allows, and the most that its route does."""
        charges = self.routes.reach > 0
        legs = np.ceil(self.miles_of_option / np.where(charges, self.routes.reach, 1))
        inner = np.diff(self.routes.start)[self.groups.of] - 2.0
        return (charges & ~self.routes.is_hybrid) * (legs - 1), charges * inner

    @cached_property
    def has_hybrids(self) -> bool:
        return bool(self.routes.is_hybrid.any())

    @cached_property
    def is_room(self) -> Bools:
        """By row: whether it is a station's limit that can be neither passed nor bought."""
        return np.isinf(self.capacity.top_price) & (self.sites.station_of_row >= 0)

    @cached_property
    def room(self) -> Floats:
        """By station term and station: the most that one market can take of a hard limit."""
        most = np.where(self.is_room, self.capacity.usable * (1 + ROUNDING), np.inf)
        terms = self.station_terms
        return np.where(terms.rate > 0, np.append(most, np.inf)[terms.row], np.inf)

    @property
    def has_rooms(self) -> bool:
        """Whether any station has a limit that can be neither passed nor bought."""
        return bool(np.isfinite(self.room).any())

    @cached_property
    def even_weight(self) -> Floats:
        """By entry, a weight of 1: each market pays a site's whole fixed charge."""
        return np.ones(len(self.routes.station))

    def with_cost_only(self) -> "SitingProblem":
        """With every limit free to pass, so that each station has room for any market."""
        return replace(self, capacity=self.capacity.with_penalty(np.zeros(self.row_count)))

    def without_costs(self) -> "SitingProblem":
        """With only the limits left."""
        fleet, local = self.fleet_terms, self.station_terms
        is_limit = (fleet.row < self.row_count)[:, None]
        amounts = (part * is_limit for part in (fleet.once, fleet.per_stop, fleet.per_mile))
        free = np.where(np.isfinite(self.sites.cost), 0, np.inf)
        is_for_sale = np.isfinite(self.capacity.unit_cost)
        return replace(
            self,
            fleet_terms=FleetTerms(fleet.row, *amounts),
            station_terms=replace(local, rate=local.rate * (local.row < self.row_count)),
            sites=replace(self.sites, cost=free, least_bought=np.zeros(self.row_count)),
            capacity=replace(self.capacity, unit_cost=np.where(is_for_sale, 0, np.inf)),
        )

    def stations_of(self, paths: Paths) -> Bools:
        """By station: whether it is open in a plan with these paths."""
        visits = np.bincount(self.routes.station[paths.entry], minlength=len(self.sites.cost))
        return (visits > 0) | self.sites.is_built

    def fixed_charges(self, is_open: Bools) -> Floats:
        """By station, the dollars that a market would pay alone to charge there.

        Parameters
        ----------
        is_open : (stations,)
            The sites that are open.
        """
        return np.where(is_open, 0, np.where(self.candidate, self.sites.cost, np.inf))

    def totals(self, paths: Paths) -> Floats:
        """What the paths together add to each row, in its unit, and last their cost in dollars."""
        total = np.zeros(self.row_count + 1)
        for row, _, value in self._entries(paths, np.ones(len(paths)), self.is_stop[paths.entry]):
            total += np.bincount(row, value, len(total))
        return total

    def columns(self, paths: Paths, once: Any = 1.0, stops: Any = None) -> Any:
        """A sparse array of rows + 1 by paths: what each adds to each row, and last to the cost.

        Parameters
        ----------
        once : (paths,) or scalar
            For parts of paths: 1 for those that carry the option's own terms, and else 0.
        stops : (points,)
            Which points count as stops; by default, all but those at a route's ends.
        """
        stops = self.is_stop[paths.entry] if stops is None else stops
        row, path, value = map(np.concatenate, zip(*self._entries(paths, once, stops), strict=True))
        kept = value != 0
        shape = (self.row_count + 1, len(paths))
        return sparse.csc_array((value[kept], (row[kept], path[kept])), shape=shape)

    def _entries(self, paths: Paths, once: Any, stops: Bools) -> list[tuple[Ints, Ints, Floats]]:
        fleet, local, every = self.fleet_terms, self.station_terms, np.arange(len(paths))
        stop_count = np.bincount(paths.path, stops, len(paths))
        found = []
        if self.has_hybrids:
            drawn = np.bincount(paths.path, paths.miles, len(paths))
        for t, row in enumerate(fleet.row):
            value = (
                fleet.once[t][paths.option] * once + fleet.per_stop[t][paths.option] * stop_count
            )
            if self.has_hybrids:
                value = value + fleet.per_mile[t][paths.option] * drawn
            found.append((np.full(len(paths), row), every, value))
        if len(local.row):
            option, station = paths.option[paths.path], self.routes.station[paths.entry]
        for t in range(len(local.row)):
            value = local.per_stop[t][option] * stops + local.per_mile[t][option] * paths.miles
            found.append((local.row[t][station], paths.path, value * local.rate[t][station]))
        return found

    def at_rows(self, by_station: Any, elsewhere: float) -> Floats:
        """By row: the value in `by_station` of the row's station, or `elsewhere` if it has none."""
        return np.append(by_station, elsewhere)[self.sites.station_of_row]

    def capacity_with(self, is_open: Bools) -> Capacity:
        """What there is for the paths once these sites are open, with the units that they need.

        Parameters
        ----------
        is_open : (stations,)
            The sites that are open.
        """
        forced = self.sites.least_bought * self.at_rows(is_open, 0)
        amount = self.capacity.amount + forced
        if self.sites.count_row >= 0:
            amount[self.sites.count_row] -= is_open.sum()
        return Capacity(amount, self.capacity.penalty, self.capacity.unit_cost)

    def used(self, paths: Paths) -> Floats:
        """By row, in its unit, the use of a plan with these paths, its sites included."""
        used = self.totals(paths)[:-1]
        if self.sites.count_row >= 0:
            used[self.sites.count_row] += self.stations_of(paths).sum()
        return used

    def cost_of(self, paths: Paths) -> float:
        """A plan's cost with its sites and cheapest purchases; infinite if it breaks a hard limit."""
        is_open = self.stations_of(paths)
        least = self.sites.least_bought * self.at_rows(is_open, 0)
        charges = self.capacity.charges(self.used(paths), least=least)
        return float(self.totals(paths)[-1] + self.sites.cost[is_open].sum() + charges.sum())

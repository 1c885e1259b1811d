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
from tendopt.search.supply import ROUNDING, Supply


class Lines(NamedTuple):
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
class Trips:
    """Ways to run markets, each an option with its charging points.

    Point i belongs to `trip[i]`, is at `entry[i]` of the routes, and draws `miles[i]` of energy.
    The points are in the order of the trips, and of the route within each.
    """

    option: Ints
    trip: Ints
    entry: Ints
    miles: Floats

    def __len__(self) -> int:
        return len(self.option)

    def take(self, trips: Ints) -> "Trips":
        first = np.searchsorted(self.trip, np.arange(len(self) + 1))
        owner, points = spans(first[trips], first[trips + 1])
        return Trips(self.option[trips], owner, self.entry[points], self.miles[points])

    def joined(self, other: "Trips") -> "Trips":
        return Trips(
            np.append(self.option, other.option),
            np.append(self.trip, other.trip + len(self)),
            np.append(self.entry, other.entry),
            np.append(self.miles, other.miles),
        )


def spans(begin: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Every position in each of these ranges, after the range that it is in."""
    sizes = np.maximum(end - begin, 0)
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) + (begin - np.cumsum(sizes) + sizes)[owner]


@dataclass(frozen=True)
class SitingProblem:
    """Choose a trip for each market. The sites that they use are open, and are paid for."""

    lines: Lines
    fleet_terms: FleetTerms
    station_terms: StationTerms
    sites: Sites
    supply: Supply

    @property
    def market_count(self) -> int:
        return len(self.lines.start) - 1

    @property
    def row_count(self) -> int:
        """The number of limits, which is also the position of the cost's row."""
        return len(self.supply.amount)

    @cached_property
    def groups(self) -> Groups:
        return Groups(np.repeat(np.arange(self.market_count), np.diff(self.lines.first_option)))

    @cached_property
    def market_of_entry(self) -> Ints:
        return np.repeat(np.arange(self.market_count), np.diff(self.lines.start))

    @cached_property
    def is_stop(self) -> Bools:
        """Whether charging at each entry is a stop. At either end of a route it is not."""
        inside = np.ones(len(self.lines.station), dtype=bool)
        inside[self.lines.start[:-1]] = inside[self.lines.start[1:] - 1] = False
        return inside

    @cached_property
    def candidate(self) -> Bools:
        """The stations that may be opened, and that some route passes."""
        passed = np.bincount(self.lines.station, minlength=len(self.sites.cost)) > 0
        return (passed & np.isfinite(self.sites.cost)) | self.sites.is_built

    @cached_property
    def miles_of_option(self) -> Floats:
        return self.lines.milepost[self.lines.start[1:] - 1][self.groups.of]

    @cached_property
    def stops_range(self) -> tuple[Floats, Floats]:
        """The fewest stops that each option's range allows, and the most that its route does."""
        charges = self.lines.reach > 0
        legs = np.ceil(self.miles_of_option / np.where(charges, self.lines.reach, 1))
        inner = np.diff(self.lines.start)[self.groups.of] - 2.0
        return (charges & ~self.lines.is_hybrid) * (legs - 1), charges * inner

    @cached_property
    def has_hybrids(self) -> bool:
        return bool(self.lines.is_hybrid.any())

    @cached_property
    def is_room(self) -> Bools:
        """By row: whether it is a station's limit that can be neither passed nor bought."""
        return np.isinf(self.supply.top_price) & (self.sites.station_of_row >= 0)

    @cached_property
    def room(self) -> Floats:
        """By station term and station: the most that one market can take of a hard limit."""
        most = np.where(self.is_room, self.supply.capacity * (1 + ROUNDING), np.inf)
        terms = self.station_terms
        return np.where(terms.rate > 0, np.append(most, np.inf)[terms.row], np.inf)

    @property
    def has_rooms(self) -> bool:
        return bool(np.isfinite(self.room).any())

    @cached_property
    def even_weight(self) -> Floats:
        return np.ones(len(self.lines.station))

    def with_cost_only(self) -> "SitingProblem":
        """With every limit free to pass, so that each station has room for any market."""
        return replace(self, supply=self.supply.with_penalty(np.zeros(self.row_count)))

    def without_costs(self) -> "SitingProblem":
        """With only the limits left."""
        fleet, local = self.fleet_terms, self.station_terms
        is_limit = (fleet.row < self.row_count)[:, None]
        amounts = (part * is_limit for part in (fleet.once, fleet.per_stop, fleet.per_mile))
        free = np.where(np.isfinite(self.sites.cost), 0, np.inf)
        is_for_sale = np.isfinite(self.supply.unit_cost)
        return replace(
            self,
            fleet_terms=FleetTerms(fleet.row, *amounts),
            station_terms=replace(local, rate=local.rate * (local.row < self.row_count)),
            sites=replace(self.sites, cost=free, least_bought=np.zeros(self.row_count)),
            supply=replace(self.supply, unit_cost=np.where(is_for_sale, 0, np.inf)),
        )

    def stations_of(self, trips: Trips) -> Bools:
        """The sites that are open in a plan with these trips."""
        visits = np.bincount(self.lines.station[trips.entry], minlength=len(self.sites.cost))
        return (visits > 0) | self.sites.is_built

    def fixed_charges(self, is_open: Bools) -> Floats:
        """By station: what a market would pay alone to charge there, if these sites are open."""
        return np.where(is_open, 0, np.where(self.candidate, self.sites.cost, np.inf))

    def totals(self, trips: Trips) -> Floats:
        """What the trips together add to each row, the cost's included."""
        total = np.zeros(self.row_count + 1)
        for row, _, value in self._entries(trips, np.ones(len(trips)), self.is_stop[trips.entry]):
            total += np.bincount(row, value, len(total))
        return total

    def columns(self, trips: Trips, once: Any = 1.0, stops: Any = None) -> Any:
        """A sparse column for each trip: what it adds to each row, the cost's included.

        For parts of trips, `once` says which carry the option's own terms, and `stops` which of
        their points count as stops.
        """
        stops = self.is_stop[trips.entry] if stops is None else stops
        row, trip, value = map(np.concatenate, zip(*self._entries(trips, once, stops), strict=True))
        kept = value != 0
        shape = (self.row_count + 1, len(trips))
        return sparse.csc_array((value[kept], (row[kept], trip[kept])), shape=shape)

    def _entries(self, trips: Trips, once: Any, stops: Bools) -> list[tuple[Ints, Ints, Floats]]:
        fleet, local, every = self.fleet_terms, self.station_terms, np.arange(len(trips))
        stop_count = np.bincount(trips.trip, stops, len(trips))
        found = []
        if self.has_hybrids:
            drawn = np.bincount(trips.trip, trips.miles, len(trips))
        for t, row in enumerate(fleet.row):
            value = (
                fleet.once[t][trips.option] * once + fleet.per_stop[t][trips.option] * stop_count
            )
            if self.has_hybrids:
                value = value + fleet.per_mile[t][trips.option] * drawn
            found.append((np.full(len(trips), row), every, value))
        if len(local.row):
            option, station = trips.option[trips.trip], self.lines.station[trips.entry]
        for t in range(len(local.row)):
            value = local.per_stop[t][option] * stops + local.per_mile[t][option] * trips.miles
            found.append((local.row[t][station], trips.trip, value * local.rate[t][station]))
        return found

    def at_rows(self, by_station: Any, elsewhere: float) -> Floats:
        """A station's value at each of its rows, and `elsewhere` at the other rows."""
        return np.append(by_station, elsewhere)[self.sites.station_of_row]

    def supply_with(self, is_open: Bools) -> Supply:
        """What there is for the trips once these sites are open, with the units that they need."""
        forced = self.sites.least_bought * self.at_rows(is_open, 0)
        amount = self.supply.amount + forced
        if self.sites.count_row >= 0:
            amount[self.sites.count_row] -= is_open.sum()
        return Supply(amount, self.supply.penalty, self.supply.unit_cost)

    def used(self, trips: Trips) -> Floats:
        """Each limit's use by a plan, its sites included."""
        used = self.totals(trips)[:-1]
        if self.sites.count_row >= 0:
            used[self.sites.count_row] += self.stations_of(trips).sum()
        return used

    def cost_of(self, trips: Trips) -> float:
        """A plan's cost with its sites and cheapest purchases; infinite if it breaks a hard limit."""
        is_open = self.stations_of(trips)
        least = self.sites.least_bought * self.at_rows(is_open, 0)
        charges = self.supply.charges(self.used(trips), least=least)
        return float(self.totals(trips)[-1] + self.sites.cost[is_open].sum() + charges.sum())

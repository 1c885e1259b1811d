"""The siting problem as numbers.

Each market takes one option, and a set of charging points among the entries of its route. Every
cost and use is linear in three things: the option, the stops, and the miles of energy drawn at
each point. The rows are the limits, all ≤, and then one more for the cost.

With operations they are linear in a fourth, the hours at each stop. A site then has a *level*, its
number of free chargers. A *facility* is one level of one station, and a *link* says that a market may
count on that level at an entry only if the site has it. Without operations there is one level, so the
facilities are the stations and the links are the entries.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from tendopt import sparse
from tendopt.arrays import Bools, Floats, Ints
from tendopt.search.blocks import Groups
from tendopt.search.capacity import ROUNDING, Capacity
from tendopt.siting.search.paths import Paths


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


class Timing(NamedTuple):
    """The rules of operation, as the compiled code takes them.

    Attributes
    ----------
    height, dwell, charger_row : (stations,)
        In feet; the hours that a train stands there anyway; and the row of its chargers, or -1.
    connect_hours, spare_cost
        For each stop; and in dollars a year for a tender that waits to be swapped in.
    climb, capacity, wanted, refill_hours, swaps, most_hours : (options,)
        The miles of range for a foot of rise; the miles when full; the chargers that the train can
        use at once; the hours to refill or swap; whether it swaps; and the most hours for all stops.
    busy_a_mile : (options,)
        The chargers that each mile of energy drawn at a point keeps busy.
    usual, level_count : (markets,)
        A likely option, and the levels for which the market has multipliers.
    first_link : (markets + 1,)
        Its links start here, with `level_count` for each entry in turn.
    """

    height: Floats
    dwell: Floats
    charger_row: Ints
    connect_hours: float
    spare_cost: float
    climb: Floats
    capacity: Floats
    wanted: Floats
    refill_hours: Floats
    swaps: Bools
    most_hours: Floats
    busy_a_mile: Floats
    usual: Ints
    level_count: Ints
    first_link: Ints


@dataclass(frozen=True)
class FleetTerms:
    """Terms that are the same wherever a train charges. Term t adds to `row[t]`."""

    row: Ints
    once: Floats  # terms by options
    per_stop: Floats
    per_mile: Floats  # of energy drawn; 0 but for hybrids, since any other draws for all its miles
    per_hour: Floats | None = None  # at stops, with operations

    @property
    def amounts(self) -> list[Floats]:
        return [
            x for x in (self.once, self.per_stop, self.per_mile, self.per_hour) if x is not None
        ]


@dataclass(frozen=True)
class StationTerms:
    """Terms that depend on the station. At station s, term t adds to `row[t, s]`, times `rate[t, s]`."""

    row: Ints
    rate: Floats
    per_stop: Floats  # terms by options
    per_mile: Floats
    per_hour: Floats | None = None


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
class SitingProblem:
    """Choose a path for each market. The sites that they use are open, and are paid for."""

    routes: RouteArrays
    fleet_terms: FleetTerms
    station_terms: StationTerms
    sites: Sites
    capacity: Capacity
    timing: Timing | None = None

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
        is_counted = self.is_room & (self.timing is None)  # the timed paths leave it to the prices
        most = np.where(is_counted, self.capacity.usable * (1 + ROUNDING), np.inf)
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

    def without_options(self, is_barred: Bools) -> "SitingProblem":
        """With an infinite cost for each option that `is_barred`."""
        terms = self.fleet_terms
        once = np.where((terms.row == self.row_count)[:, None] & is_barred, np.inf, terms.once)
        return replace(self, fleet_terms=replace(terms, once=once))

    def without_costs(self) -> "SitingProblem":
        """With only the limits left."""
        fleet, local = self.fleet_terms, self.station_terms
        is_limit = (fleet.row < self.row_count)[:, None]
        amounts = (np.where(is_limit | np.isinf(part), part, 0) for part in fleet.amounts)
        free = np.where(np.isfinite(self.sites.cost), 0, np.inf)
        is_for_sale = np.isfinite(self.capacity.unit_cost)
        return replace(
            self,
            timing=self.timing and self.timing._replace(spare_cost=0.0),
            fleet_terms=FleetTerms(fleet.row, *amounts),
            station_terms=replace(local, rate=local.rate * (local.row < self.row_count)),
            sites=replace(self.sites, cost=free, least_bought=np.zeros(self.row_count)),
            capacity=replace(self.capacity, unit_cost=np.where(is_for_sale, 0, np.inf)),
        )

    def stations_of(self, paths: Paths) -> Bools:
        """By station: whether it is open in a plan with these paths."""
        visits = np.bincount(self.routes.station[paths.entry], minlength=len(self.sites.cost))
        return (visits > 0) | self.sites.is_built

    def sites_of(self, paths: Paths) -> Any:
        """By station, what a plan with these paths needs: whether it is open, or else its level."""
        if paths.level is None:
            return self.stations_of(paths)
        return self._most(paths.entry, paths.level)

    def _most(self, entry: Ints, level: Ints) -> Ints:
        found = np.zeros(len(self.sites.cost), dtype=np.int64)
        np.maximum.at(found, self.routes.station[entry], level)
        return found

    def at_charger_rows(self, by_row: Any, elsewhere: float) -> Floats:
        """By station: the value in `by_row` at the row of its chargers, or `elsewhere`."""
        assert self.timing is not None
        return np.append(by_row, elsewhere)[self.timing.charger_row]

    @cached_property
    def most_free(self) -> Ints:
        """By station, its highest level: what it can have, and what any train could use."""
        if self.timing is None:
            return self.candidate.astype(np.int64)
        is_fixed = np.isinf(self.at_charger_rows(self.capacity.top_price, 0))
        given = np.floor(self.at_charger_rows(self.capacity.usable, 0) + 0.5)
        wanted = -self.groups.least(-np.ceil(self.timing.wanted - 1e-9))[self.market_of_entry]
        useful = self._most(
            np.arange(len(wanted)), np.where(self.is_stop, wanted, 1).astype(np.int64)
        )
        return (np.minimum(useful, np.where(is_fixed, given, np.inf)) * self.candidate).astype(
            np.int64
        )

    def levels(self, sites: Any) -> Ints:
        """By station, the level of `sites`. If they only say what is open, that has its highest."""
        return self.most_free * sites if sites.dtype == bool else sites

    def taken_by(self, levels: Ints) -> Floats:
        """By row, the chargers that these levels take beside the busy ones, of which a half is spared."""
        taken = np.zeros(self.row_count + 1)
        if self.timing:
            taken[self.timing.charger_row] = np.maximum(levels - 0.5, 0)
        return taken[:-1]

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
        for row, _, value in self._entries(paths, 1.0, self.is_stop[paths.entry]):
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
        row, path, value = self.entries(paths, once, stops)
        kept, shape = value != 0, (self.row_count + 1, len(paths))
        return sparse.csc_array((value[kept], (row[kept], path[kept])), shape=shape)

    def entries(self, paths: Paths, once: Any = 1.0, stops: Any = None) -> list[Any]:
        """The rows, paths and values that add up to `columns`."""
        stops = self.is_stop[paths.entry] if stops is None else stops
        return list(map(np.concatenate, zip(*self._entries(paths, once, stops), strict=True)))

    def _entries(self, paths: Paths, once: Any, stops: Bools) -> list[tuple[Ints, Ints, Floats]]:
        fleet, local, every = self.fleet_terms, self.station_terms, np.arange(len(paths))
        stop_count = np.bincount(paths.path, stops, len(paths))
        found = []
        if paths.hours is not None:
            hours = np.bincount(paths.path, paths.hours, len(paths))
        if self.has_hybrids:
            drawn = np.bincount(paths.path, paths.miles, len(paths))
        for t, row in enumerate(fleet.row):
            value = (
                fleet.once[t][paths.option] * once + fleet.per_stop[t][paths.option] * stop_count
            )
            if self.has_hybrids:
                value = value + fleet.per_mile[t][paths.option] * drawn
            if paths.hours is not None and fleet.per_hour is not None:
                value = value + fleet.per_hour[t][paths.option] * hours
            found.append((np.full(len(paths), row), every, value))
        if len(local.row):
            option, station = paths.option[paths.path], self.routes.station[paths.entry]
        for t in range(len(local.row)):
            value = local.per_stop[t][option] * stops + local.per_mile[t][option] * paths.miles
            if paths.hours is not None and local.per_hour is not None:
                value += local.per_hour[t][option] * paths.hours
            found.append((local.row[t][station], paths.path, value * local.rate[t][station]))
        return found

    def at_rows(self, by_station: Any, elsewhere: float) -> Floats:
        """By row: the value in `by_station` of the row's station, or `elsewhere` if it has none."""
        return np.append(by_station, elsewhere)[self.sites.station_of_row]

    def capacity_with(self, is_open: Any) -> Capacity:
        """What there is for the paths once these sites are open, with the units that they need.

        Parameters
        ----------
        is_open : (stations,)
            The sites that are open, or with operations their levels.
        """
        forced = self.sites.least_bought * self.at_rows(is_open, 0)
        amount = self.capacity.amount + forced
        if self.timing:
            taken = self.taken_by(self.levels(is_open))
            amount += self.capacity.purchases(taken)[0] * (taken > 0) - taken
            is_open = (is_open > 0) | self.sites.is_built
        if self.sites.count_row >= 0:
            amount[self.sites.count_row] -= is_open.sum()
        return Capacity(amount, self.capacity.penalty, self.capacity.unit_cost)

    def used(self, paths: Paths) -> Floats:
        """By row, in its unit, the use of a plan with these paths, its sites included."""
        used = self.totals(paths)[:-1]
        if self.sites.count_row >= 0:
            used[self.sites.count_row] += self.stations_of(paths).sum()
        return used + self.taken_by(self.sites_of(paths)) if self.timing else used

    def cost_of(self, paths: Paths) -> float:
        """A plan's cost with its sites and cheapest purchases; infinite if it breaks a hard limit."""
        is_open = self.stations_of(paths)
        least = self.sites.least_bought * self.at_rows(is_open, 0)
        charges = self.capacity.charges(self.used(paths), least=least)
        cost = float(self.totals(paths)[-1] + self.sites.cost[is_open].sum() + charges.sum())
        if self.timing and paths.level is not None and self.timing.spare_cost:
            swaps = self.timing.swaps[paths.option[paths.path]] & self.is_stop[paths.entry]
            cost += (
                self.timing.spare_cost * self._most(paths.entry[swaps], paths.level[swaps]).sum()
            )
        return cost

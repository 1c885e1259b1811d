"""Where a plan's trains charge, and what they draw and wait there. It shares no code with the search."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.fleet.limits.limit import Limit
from tendopt.fleet.limits.rows import Rows, rows_of
from tendopt.fleet.options import Options
from tendopt.inputs.derived import refill_mwh
from tendopt.siting.definition import SitedFleet
from tendopt.siting.operations.definition import Operations, Trains
from tendopt.siting.operations.driving import Drive, drive, miles_on_battery
from tendopt.siting.operations.stops import Visits, free_chargers


@dataclass(frozen=True)
class Charging:
    """Each market's option, and the entries of the routes at which it charges, sorted.

    With operations, the stops can be timed once each station's `chargers` are known.
    """

    sited: SitedFleet
    options: Options
    points: Ints
    chargers: Floats | None = None

    @cached_property
    def market(self) -> Ints:
        return self.sited.market_of_entry[self.points]

    @cached_property
    def station(self) -> Ints:
        return self.sited.routes.station[self.points]

    @cached_property
    def is_stop(self) -> Bools:
        return ~self.sited.is_end[self.points]

    @cached_property
    def chosen(self) -> Options:
        chosen = self.options.with_stops(self.by_market(self.is_stop), self.electric_share)
        if self.chargers is None:
            return chosen
        return chosen.with_hours(self.by_market(self.hours.mean(axis=0)))

    @cached_property
    def on_battery(self) -> Options:
        """The chosen options with no mile on diesel, of which each point has its `share`."""
        return self.options.with_stops(self.by_market(self.is_stop))

    @property
    def electric_share(self) -> Floats:
        share = self.by_market(self.share)
        return np.where(share > 1 - 1e-14, 1.0, share)

    @cached_property
    def share(self) -> Floats:
        """The share of its market's miles that each point supplies: half of a leg between two, and
        all of an outer one. On either side, a hybrid takes no more than half of its range."""
        routes, points, market = self.sited.routes, self.points, self.market
        has_previous, has_next = np.diff(market, prepend=-1) == 0, np.diff(market, append=-1) == 0
        previous = np.where(has_previous, np.roll(points, 1), routes.start[market])
        following = np.where(has_next, np.roll(points, -1), routes.start[market + 1] - 1)
        most = np.where(self.options.is_hybrid, self.options.result("range_miles") / 2, np.inf)[
            market
        ]
        miles = 0.0
        for begin, end, is_shared in (
            (previous, points, has_previous),
            (points, following, has_next),
        ):
            if self.sited.operations and self.options.alternatives.has_hybrids:
                miles += miles_on_battery(routes, self.driven, begin, end) / (1 + is_shared)
            else:
                leg = routes.milepost[end] - routes.milepost[begin]
                miles += np.minimum(leg / (1 + is_shared), most)
        return miles / routes.miles[market]

    @cached_property
    def energy_mwh(self) -> Floats:
        return self.on_battery.result("energy_mwh")[self.market] * self.share

    def extra(self, per_mwh: Floats) -> Floats:
        """At each point, from what a MWh has there by technology and station."""
        return self.energy_mwh * per_mwh[self.options.technology[self.market], self.station]

    def by_market(self, values: Floats | Bools) -> Floats:
        return np.bincount(self.market, values, len(self.options)).astype(np.float64)

    def by_station(self, values: Floats) -> Floats:
        return np.bincount(self.station, values, len(self.sited.names)).astype(np.float64)

    def used(self, rows: Rows) -> Floats:
        """A limit's use in each of its rows."""
        extra = rows.co2_weight(self.chosen)[self.market] * self.extra(
            self.sited.stations.extra_co2
        )
        if rows.at is None:
            return np.array([rows.members @ (rows.use(self.chosen) + self.by_market(extra))])
        return self.by_station((self.spread(rows) + extra) * rows.members[self.market])[rows.at]

    def spread(self, rows: Rows) -> Floats:
        """A use at each point. What stops add falls where they are, and the rest follows the energy.

        A hybrid's miles on diesel belong to no point.
        """
        stopping, for_hours = self.on_battery, 0.0
        if self.chargers is not None:
            stopping = stopping.with_hours(0)
            per_hour = rows.use(stopping.with_hours(1)) - rows.use(stopping)
            for_hours = per_hour[self.market] * self.hours.mean(axis=0)
        whole, direct = rows.use(stopping), rows.use(self.options.with_stops(0))
        per_stop = (whole - direct) / np.maximum(self.by_market(self.is_stop), 1)
        return direct[self.market] * self.share + per_stop[self.market] * self.is_stop + for_hours

    def named_use(self, name: str) -> Floats:
        """One of the uses that `Limit` names, at each station."""
        rows = rows_of(Limit(name, name, 0), self.options.alternatives, None)
        return self.by_station(self.spread(rows))

    # The rest is for a plan under the rules of operation.

    @property
    def operations(self) -> Operations:
        assert self.sited.operations is not None
        return self.sited.operations

    @cached_property
    def trains(self) -> Trains:
        return self.operations.trains(self.options)

    @cached_property
    def driven(self) -> Drive:
        is_hybrid, height = self.options.is_hybrid, self.operations.height
        return drive(self.sited.routes, height, self.trains, is_hybrid, self.points)

    @cached_property
    def busy(self) -> Floats:
        """By station, the chargers that its energy keeps busy on average."""
        technology = self.options.technology[self.market]
        return self.by_station(self.energy_mwh / self.operations.busy_mwh[technology])

    @cached_property
    def free(self) -> Floats:
        """By station, the chargers that a train finds free."""
        assert self.chargers is not None
        return free_chargers(self.chargers, self.busy)

    @cached_property
    def hours(self) -> Floats:
        """The delay by direction and point."""
        return self.visits.hours(self.free)

    @cached_property
    def visits(self) -> Visits:
        market, trains, rules = self.market, self.trains, self.operations
        at_rest, for_an_hour = (self.on_battery.with_hours(hours) for hours in (0, 1))
        tables = [one.market_table for one in self.options.alternatives]
        charging = np.array([refill_mwh(t.parameters) / t.parameters.charger_mw for t in tables])
        # A flow's trains are counted by the locomotive.
        real = self.options.tenders / np.maximum(trains.wanted, 1)
        swaps, refill_hours = trains.swaps[market], trains.refill_hours[market]
        return Visits(
            station=self.station,
            is_stop=self.is_stop,
            emptiness=self.driven.missing[:, self.points]
            / np.maximum(trains.capacity[market], 1e-300),
            wanted=trains.wanted[market],
            refill_hours=refill_hours,
            swaps=swaps,
            overhead=rules.settings.connect_hours - rules.dwell[self.station],
            trains=(at_rest.result("trains_per_year") * real)[market],
            hour_cost=(for_an_hour.result("delay_cost") - at_rest.result("delay_cost"))[market],
            charging_hours=np.where(swaps, charging[self.options.technology[market]], refill_hours),
        )

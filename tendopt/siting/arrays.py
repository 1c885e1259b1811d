"""A sited fleet as the arrays that the search takes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.fleet.limits.rows import Rows
from tendopt.fleet.options import Options
from tendopt.model.markets import floor, stops_in_time
from tendopt.search.blocks import Groups
from tendopt.siting.definition import ROUNDING, SitedFleet
from tendopt.siting.search.problem import (
    FleetTerms,
    RouteArrays,
    Sites,
    SitingProblem,
    StationTerms,
    Timing,
)

NO_LIMIT = 10**9  # stops
MORE_TENDERS = 1  # than a market's likely number, for which its levels have multipliers


def route_arrays(sited: SitedFleet, options: Options) -> RouteArrays:
    def most_stops(technology: int, some: Options) -> Floats:
        markets = options.alternatives[technology].market_table.markets
        return markets.each(np.minimum(floor(stops_in_time(markets)), NO_LIMIT))[some.market]

    routes, is_hybrid = sited.routes, options.is_hybrid
    reach, stops = np.nan_to_num(options.result("range_miles")), options.evaluate(most_stops)
    if sited.operations:  # its limit is on the hours
        reach, stops = sited.operations.trains(options).usable, np.full(len(options), NO_LIMIT)
    return RouteArrays(
        start=routes.start.astype(np.int64),
        station=routes.station.astype(np.int64),
        milepost=routes.milepost,
        first_option=np.searchsorted(options.market, np.arange(len(routes) + 1)),
        reach=reach * (1 + ROUNDING * ~is_hybrid),
        most_stops=stops.astype(np.int64),
        is_hybrid=is_hybrid,
    )


def problem_of(sited: SitedFleet, options: Options) -> SitingProblem:
    """Over these options, which are in the order of their markets."""
    terms = _Terms(sited, options)
    station_of_row = np.full(len(sited.fleet.capacity.amount), -1)
    terms.add_cost(len(station_of_row))
    for rows, at in sited.row_slices:
        if terms.add_limit(rows, at.start):
            station_of_row[at] = rows.at
    stations, every = sited.stations, np.ones(len(sited.names), dtype=bool)
    cost = np.where(stations.candidate, stations.site_cost, np.inf)
    sites = Sites(cost, sited.count_row, station_of_row, sited.least_bought(every), ~every)
    timing = _timing(sited, options) if sited.operations else None
    return SitingProblem(
        route_arrays(sited, options), *terms.stacked(), sites, sited.fleet.capacity, timing
    )


def _timing(sited: SitedFleet, options: Options) -> Timing:
    assert sited.operations is not None
    rules, trains, groups = (
        sited.operations,
        sited.operations.trains(options),
        Groups(options.market),
    )
    # The cheapest if each stop were as long as a whole refill.
    likely = options.costs()
    usual = groups.argmin(np.where(options.tenders > 0, likely, 2 * abs(likely).max() + 1))
    per_tender = trains.wanted[usual] / np.maximum(options.tenders[usual], 1)
    levels = np.ceil(trains.wanted[usual] + MORE_TENDERS * per_tender)
    levels = np.maximum(np.minimum(levels, -groups.least(-trains.whole_wanted)), 1).astype(np.int64)
    return Timing(
        height=rules.height,
        dwell=rules.dwell,
        charger_row=sited.charger_rows,
        connect_hours=float(rules.settings.connect_hours),
        spare_cost=rules.spare_cost,
        climb=trains.climb,
        capacity=trains.capacity,
        wanted=trains.wanted,
        refill_hours=trains.refill_hours,
        swaps=trains.swaps,
        most_hours=trains.most_hours,
        busy_a_mile=options.with_stops(0).result("energy_mwh")
        / sited.routes.miles[options.market]
        / rules.busy_mwh[options.technology],
        usual=usual,
        level_count=levels,
        first_link=np.append(0, np.cumsum(levels * np.diff(sited.routes.start))),
    )


class _Terms:
    """Gathers the terms of the cost and of each limit."""

    def __init__(self, sited: SitedFleet, options: Options) -> None:
        self.sited, self.options = sited, options
        self.direct, self.one_stop = options.with_stops(0), options.with_stops(1)
        self.one_hour = None
        if sited.operations:  # a stop's time is then counted apart from it
            self.one_stop, self.one_hour = self.one_stop.with_hours(0), self.direct.with_hours(1)
        self.per_mile = (options.tenders > 0) / sited.routes.miles[options.market]
        self.mwh_per_mile = self.direct.result("energy_mwh") * self.per_mile
        self.of_fleet: list[tuple[Any, ...]] = []
        self.of_stations: list[tuple[Any, ...]] = []

    def add_cost(self, row: int) -> None:
        base = self.direct.costs()
        self._add_to_fleet(row, base, self.one_stop.costs() - base, Options.costs)
        everywhere = np.full(len(self.sited.names), row)
        self._add_energy(everywhere, self.sited.stations.extra_price, np.ones(len(base)))

    def add_limit(self, rows: Rows, first_row: int) -> bool:
        """Returns whether these are stations' rows that charging can only add to."""
        weight = rows.sign * rows.members[self.options.market]
        base = weight * rows.use(self.direct)
        per_stop = weight * rows.use(self.one_stop) - base
        row, counts = np.full(len(self.sited.names), first_row), np.ones(len(self.sited.names))
        if rows.at is None:
            self._add_to_fleet(first_row, base, per_stop, lambda some: weight * rows.use(some))
        else:
            row[rows.at] += np.arange(len(rows.at))
            counts = np.isin(np.arange(len(row)), rows.at).astype(np.float64)
            self.of_stations.append(
                (
                    row,
                    counts,
                    per_stop,
                    base * self.per_mile,
                    *self._per_hour(base, lambda some: weight * rows.use(some)),
                )
            )
        extra_co2 = self.sited.stations.extra_co2 * counts
        is_adjusted = self._add_energy(row, extra_co2, weight * rows.co2_weight(self.options))
        only_adds = rows.sign > 0 and (base >= 0).all() and (per_stop >= 0).all()
        return rows.at is not None and bool(only_adds) and not is_adjusted

    def _add_to_fleet(
        self, row: int, base: Floats, per_stop: Floats, use: Callable[[Options], Floats]
    ) -> None:
        """`base` is for a trip on the battery alone. A hybrid starts from one on diesel alone."""
        has_hybrids = self.options.alternatives.has_hybrids
        once = use(self.options.with_stops(0, share=0.0)) if has_hybrids else base
        self.of_fleet.append(
            (row, once, per_stop, (base - once) * self.per_mile, *self._per_hour(base, use))
        )

    def _per_hour(self, base: Floats, use: Callable[[Options], Floats]) -> list[Floats]:
        """A further part of a term, with operations."""
        return [] if self.one_hour is None else [np.maximum(use(self.one_hour) - base, 0)]

    def _add_energy(self, row: Ints, per_mwh: Floats, weight: Floats) -> bool:
        """Add what a MWh has at each station, for each technology. Returns whether any has some."""
        before = len(self.of_stations)
        for technology, rate in enumerate(per_mwh):
            is_it: Bools = self.options.technology == technology
            if rate.any() and (per_mile := self.mwh_per_mile * weight * is_it).any():
                none = np.zeros(len(per_mile))
                timed = [] if self.one_hour is None else [none]
                self.of_stations.append((row, rate, none, per_mile, *timed))
        return len(self.of_stations) > before

    def stacked(self) -> tuple[FleetTerms, StationTerms]:
        of_fleet = FleetTerms(*map(np.array, zip(*self.of_fleet, strict=True)))
        if self.of_stations:
            return of_fleet, StationTerms(*map(np.array, zip(*self.of_stations, strict=True)))
        by_station, by_option = (
            np.zeros((0, len(self.sited.names))),
            np.zeros((0, len(self.options))),
        )
        amounts = [by_option] * (2 if self.one_hour is None else 3)
        return of_fleet, StationTerms(by_station.astype(np.int64), by_station, *amounts)

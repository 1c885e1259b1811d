"""A sited fleet as the arrays that the search takes."""

from collections.abc import Callable

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.fleet.limits.rows import Rows
from tendopt.fleet.options import Options
from tendopt.model.markets import floor, stops_in_time
from tendopt.siting.definition import ROUNDING, SitedFleet
from tendopt.siting.search.problem import (
    FleetTerms,
    RouteArrays,
    Sites,
    SitingProblem,
    StationTerms,
)

NO_LIMIT = 10**9  # stops


def route_arrays(sited: SitedFleet, options: Options) -> RouteArrays:
    def most_stops(technology: int, some: Options) -> Floats:
        markets = options.alternatives[technology].market_table.markets
        return markets.each(np.minimum(floor(stops_in_time(markets)), NO_LIMIT))[some.market]

    routes, is_hybrid = sited.routes, options.is_hybrid
    return RouteArrays(
        start=routes.start.astype(np.int64),
        station=routes.station.astype(np.int64),
        milepost=routes.milepost,
        first_option=np.searchsorted(options.market, np.arange(len(routes) + 1)),
        reach=np.nan_to_num(options.result("range_miles")) * (1 + ROUNDING * ~is_hybrid),
        most_stops=options.evaluate(most_stops).astype(np.int64),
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
    return SitingProblem(
        route_arrays(sited, options), *terms.stacked(), sites, sited.fleet.capacity
    )


class _Terms:
    """Gathers the terms of the cost and of each limit."""

    def __init__(self, sited: SitedFleet, options: Options) -> None:
        self.sited, self.options = sited, options
        self.direct, self.one_stop = options.with_stops(0), options.with_stops(1)
        self.per_mile = (options.tenders > 0) / sited.routes.miles[options.market]
        self.mwh_per_mile = self.direct.result("energy_mwh") * self.per_mile
        self.of_fleet: list[tuple[int, Floats, Floats, Floats]] = []
        self.of_stations: list[tuple[Ints, Floats, Floats, Floats]] = []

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
            self.of_stations.append((row, counts, per_stop, base * self.per_mile))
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
        self.of_fleet.append((row, once, per_stop, (base - once) * self.per_mile))

    def _add_energy(self, row: Ints, per_mwh: Floats, weight: Floats) -> bool:
        """Add what a MWh has at each station, for each technology. Returns whether any has some."""
        before = len(self.of_stations)
        for technology, rate in enumerate(per_mwh):
            is_it: Bools = self.options.technology == technology
            if rate.any() and (per_mile := self.mwh_per_mile * weight * is_it).any():
                self.of_stations.append((row, rate, np.zeros(len(per_mile)), per_mile))
        return len(self.of_stations) > before

    def stacked(self) -> tuple[FleetTerms, StationTerms]:
        of_fleet = FleetTerms(*map(np.array, zip(*self.of_fleet, strict=True)))
        if self.of_stations:
            return of_fleet, StationTerms(*map(np.array, zip(*self.of_stations, strict=True)))
        by_station, by_option = (
            np.zeros((0, len(self.sited.names))),
            np.zeros((0, len(self.options))),
        )
        return of_fleet, StationTerms(by_station.astype(np.int64), by_station, by_option, by_option)

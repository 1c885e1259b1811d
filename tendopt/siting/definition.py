"""A fleet with siting: its checked inputs."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tendopt.arrays import Bools, Floats, Ints
from tendopt.fleet.definition import Definition, define
from tendopt.fleet.limits.limit import Limit
from tendopt.fleet.limits.rows import Rows
from tendopt.fleet.settings import FleetSettings
from tendopt.inputs.market_table import MarketTable
from tendopt.inputs.technologies import Technology
from tendopt.network.network import Network
from tendopt.network.routes import Routes
from tendopt.siting import compatibility
from tendopt.siting.operations.definition import Operations, operations_of, with_charger_counts
from tendopt.siting.operations.settings import OperationsSettings
from tendopt.siting.settings import SitingSettings
from tendopt.siting.state_electricity import with_state_electricity
from tendopt.siting.stations import Stations, stations_of

ROUNDING = 1e-9  # the share by which a leg may pass a range, for the error of floating point


class SiteLimit(Limit):
    """The limit on the number of open sites. No market uses any of it."""

    @property
    def unit(self) -> str:
        return "sites"


@dataclass(frozen=True)
class SitedFleet:
    """The fleet, with its stations as sites.

    Attributes
    ----------
    fleet
        With whole stops, so that each option's cost is a lower bound on that of its trips.
    routes
        With their mileposts scaled to each market's own miles.
    operations
        The rules of operation, if the plan is made under them.
    """

    fleet: Definition
    network: Network
    routes: Routes
    stations: Stations
    operations: Operations | None = None

    @cached_property
    def names(self) -> pd.Index:
        return self.network.names

    @cached_property
    def market_of_entry(self) -> Ints:
        return self.routes.repeated(np.arange(len(self.routes)))

    @cached_property
    def is_end(self) -> Bools:
        """Whether each entry of the routes is an origin or a destination."""
        ends = np.zeros(len(self.routes.station), dtype=bool)
        ends[self.routes.start[:-1]] = ends[self.routes.start[1:] - 1] = True
        return ends

    @property
    def row_slices(self) -> list[tuple[Rows, slice]]:
        """Each limit, with its place among all the rows."""
        edges = np.cumsum([0, *(len(rows.supply) for rows in self.fleet.rows)]).tolist()
        return [(rows, slice(*edges[i : i + 2])) for i, rows in enumerate(self.fleet.rows)]

    @property
    def count_row(self) -> int:
        """The row of `max_sites`; -1 if there is none."""
        found = [at.start for rows, at in self.row_slices if isinstance(rows.limit, SiteLimit)]
        return found[0] if found else -1

    @cached_property
    def charger_rows(self) -> Ints:
        """The row of each station's own `chargers`; -1 where it has none."""
        found = np.full(len(self.names), -1)
        is_ours = (
            "chargers" in self.network.stations or self.fleet.settings.charger_cost is not None
        )
        for rows, at in self.row_slices:
            if is_ours and rows.limit.name == "chargers" and rows.at is not None:
                found[rows.at] = np.arange(at.start, at.stop)
        return found

    def at_stations(self, by_row: Floats, elsewhere: float) -> Floats:
        """By station: the value at the row of its own `chargers`, or `elsewhere` if it has none."""
        return np.append(by_row, elsewhere)[self.charger_rows]

    def least_bought(self, is_open: Bools) -> Floats:
        """For each row. Where chargers are bought, an open site has at least one."""
        if self.operations:  # whose rules say how many
            return np.zeros(len(self.fleet.labels))
        given, unit_cost = self.fleet.amounts_as_given, self.fleet.allowance.unit_cost
        least = np.zeros(len(given))
        rows = self.charger_rows[is_open & (self.charger_rows >= 0)]
        least[rows] = np.isfinite(unit_cost[rows]) & (given[rows] < 1)
        return least


def define_siting(
    market_table: MarketTable,
    network: Network | None,
    settings: FleetSettings,
    siting: SitingSettings,
    own: list[Limit],
    technologies: Mapping[str, Technology],
    rules: OperationsSettings | None = None,
) -> SitedFleet:
    """The markets must have whole stops."""
    network, routes = compatibility.require_routes(network)
    compatibility.refuse_fuel_tenders(technologies)
    if rules:
        network = with_charger_counts(network, settings)
    if siting.max_sites is not None:
        own = [SiteLimit("max_sites", {"trains": 0}, siting.max_sites), *own]
    fleet = define(
        market_table, network, settings, own, technologies, is_sited=True, is_timed=bool(rules)
    )
    if siting.electricity_by_state:
        network = with_state_electricity(network, fleet, routes.station)
    compatibility.refuse_two_energy_prices(fleet, network.stations)
    stations = stations_of(fleet, network.stations, siting)
    compatibility.refuse_uneven_functions(fleet, routes, stations)
    if not siting.electricity_by_state:  # a state's price pays for no charger
        compatibility.warn_of_double_counting(fleet, network.stations, stations)
    compatibility.warn_of_free_chargers(fleet, network.stations, stations)
    compatibility.warn_of_no_demand(market_table, settings.allow_diesel)
    operations = None
    if rules:
        operations = operations_of(fleet, network, routes, rules, technologies)
        compatibility.refuse_limits_that_want_delay(fleet)
    routes = routes.scaled_to(market_table.markets.miles)
    return SitedFleet(fleet, network, routes, stations, operations)

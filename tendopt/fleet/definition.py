"""A fleet's checked inputs, from which every method starts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tendopt.assumptions.columns import INPUTS
from tendopt.assumptions.market_table import MarketTable, market_table
from tendopt.assumptions.parameters import Parameters
from tendopt.files.read import Source, read
from tendopt.fleet.limits import Limit
from tendopt.fleet.network import Network, network
from tendopt.fleet.options import Options, list_options, option_costs
from tendopt.fleet.problem import Problem, Supply
from tendopt.fleet.rows import Rows, rows_of
from tendopt.fleet.settings import FleetSettings, limits_of
from tendopt.model.markets import Floats


@dataclass(frozen=True)
class Definition:
    loaded: MarketTable
    network: Network | None
    settings: FleetSettings
    rows: tuple[Rows, ...]

    @cached_property
    def options(self) -> Options:
        return list_options(self.loaded, self.settings.allow_diesel)

    @cached_property
    def labels(self) -> pd.DataFrame:
        """The limit, station, unit and sign of each row."""
        labels = [(r.limit.name, at, r.limit.unit, r.sign) for r in self.rows for at in r.stations]
        frame = pd.DataFrame(labels, columns=["limit", "station", "unit", "sign"])
        return frame.astype({"limit": "str", "station": "str", "unit": "str", "sign": float})

    @property
    def signs(self) -> Floats:
        return self.labels["sign"].to_numpy()

    @cached_property
    def supply(self) -> Supply:
        entries = [
            (rows.sign * amount, rows.limit.penalty, rows.limit.unit_cost)
            for rows in self.rows
            for amount in rows.supply
        ]
        table = np.array(entries, dtype=np.float64).reshape(-1, 3)
        return Supply(*np.nan_to_num(table, nan=np.inf).T)

    @cached_property
    def problem(self) -> Problem:
        """The problem over every option, none pruned."""
        return Problem(
            market=self.options.market,
            cost=option_costs(self.loaded, self.options),
            shares=tuple(rows.shares for rows in self.rows),
            uses=tuple(rows.sign * rows.use(self.loaded, self.options) for rows in self.rows),
            supply=self.supply,
        )


def routed_markets(
    markets: Source,
    parameters: Parameters,
    whole_stops: bool,
    stations: Source | None,
    links: Source | None,
) -> tuple[MarketTable, Network | None]:
    table = read(markets, INPUTS)
    routes = network(table, stations, links)
    return market_table(table, parameters, whole_stops, routes and routes.route_miles), routes


def define(
    loaded: MarketTable, routes: Network | None, settings: FleetSettings, own: list[Limit]
) -> Definition:
    rows = tuple(rows_of(limit, loaded, routes) for limit in limits_of(settings, routes, own))
    return Definition(loaded, routes, settings, rows)

"""Markets placed on a network: along routes, or each at its own station."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tendopt import sparse
from tendopt.checking.table import Faults, Table, require_columns
from tendopt.datasets import rail
from tendopt.errors import InputError, listing, warn
from tendopt.files.read import Source
from tendopt.inputs.columns import STATIONS, Kind
from tendopt.network import account, tables
from tendopt.network.graph import Graph
from tendopt.network.places import Places
from tendopt.network.routes import Routes
from tendopt.network.routing import route
from tendopt.network.station_points import warn_of_short_links, with_checked_points


@dataclass(frozen=True)
class Network:
    """The stations, and where each market charges.

    Attributes
    ----------
    markets
        The rows that are placed. Only on the shipped network can others be `unplaced`.
    shares
        Each station's share of each market's charging, as a sparse array of stations by markets.
    graph, routes
        The links and each market's route; None where each market names its one station.
    places
        The places that were not a station's name, each with its station and the miles to it.
    matched
        Result columns, with a row for each market: the stations at its ends, and its route's miles.
    """

    markets: Table
    stations: Table
    shares: Any
    graph: Graph | None = None
    routes: Routes | None = None
    unplaced: account.Unplaced | None = None
    places: pd.DataFrame = field(default_factory=pd.DataFrame)
    matched: pd.DataFrame | None = None

    @property
    def names(self) -> pd.Index:
        return pd.Index(self.stations.text("station"))

    def warn_of_unplaced(self, where_listed: str) -> None:
        if self.unplaced and (count := len(self.unplaced.markets)):
            shares = self.unplaced.tons_share, self.unplaced.ton_miles_share
            warn(f"{account.unplaced_in_words(count, *shares)}; see {where_listed}")


def network(
    markets: Table, stations: Source | None, links: Source | None, kind: Kind = STATIONS
) -> Network | None:
    """Route the markets over the links, or else place each at its `station`."""
    link_table = None if links is None else tables.link_table(links)
    if stations is not None:
        table = tables.station_table(stations, kind)
    elif link_table is not None:
        table = tables.stations_named_in(link_table, ["from", "to"])
    elif "station" in markets:
        table = tables.stations_named_in(markets, ["station"])
    else:
        return None
    return (
        _at_stations(markets, table) if link_table is None else _routed(markets, table, link_table)
    )


def _at_stations(markets: Table, stations: Table) -> Network:
    require_columns(markets, ["station"], "With no links, each market names its station.")
    stations = with_checked_points(stations, is_rail=False)
    faults = Faults(markets)
    at = tables.positions(faults, "station", stations)
    faults.raise_any()
    entries = (np.ones(len(at)), (at, np.arange(len(at))))
    return Network(markets, stations, sparse.csc_array(entries, shape=(len(stations), len(at))))


def _routed(markets: Table, stations: Table, links: Table) -> Network:
    is_rail = tables.is_rail_network(stations)
    if is_rail and not links.source.startswith(rail.NAME):  # those were respelt when laid over
        links = tables.respelt(links, stations, "from", "to")
    graph = Graph.of(len(stations), *tables.ends_and_miles(links, stations))
    stations = with_checked_points(stations, is_rail)
    warn_of_short_links(stations, graph)
    is_linked = np.isin(np.arange(len(stations)), graph.ends)
    routing = route(markets, Places(stations, is_linked, is_rail), graph, links.source)
    routes, unplaced = routing.routes, None
    if is_rail:
        unplaced = account.unplaced_of(markets, routing.reason, routes.miles)
    if not len(routes):
        reasons = [f"{why} ({count:,})" for why, count in routing.reason.value_counts().items()]
        raise InputError(
            f"{markets.source}: no flow can be placed on the network: {listing(reasons)}"
        )
    if len(routes) < len(markets):
        markets = _only(markets, np.flatnonzero(routing.is_placed))
    account.warn_of_inexact(routing.places)
    found = Network(
        markets, stations, routes.shares(len(stations)), graph, routes, unplaced, routing.places
    )
    return (
        replace(found, matched=_matched(found, routes)) if is_rail or len(routing.places) else found
    )


def _only(markets: Table, rows: Any) -> Table:
    """Some rows, under the names and row numbers that they had among all."""
    if "market" in markets:
        faults = Faults(markets)
        faults.check_names("market")
        faults.raise_any()
    frame = markets.frame.iloc[rows].copy()
    if "market" not in frame:
        frame.insert(0, "market", rows + 1)
    return replace(markets, frame=frame, row_labels=pd.Index(markets.row_labels)[rows])


def _matched(network: Network, routes: Routes) -> pd.DataFrame:
    markets, names = network.markets, network.names
    own = markets.numbers("miles") if "miles" in markets else routes.miles
    flagged = account.differs(own, routes.miles)
    account.warn_of_differences(markets, routes.miles, flagged)
    columns = {
        "origin_station": names[routes.station[routes.start[:-1]]],
        "destination_station": names[routes.station[routes.start[1:] - 1]],
        "route_miles": routes.miles,
        "route_differs": flagged,
    }
    return pd.DataFrame(columns)

"""Stations, and the share of each market's charging that falls to each."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from tendopt.arrays import Ints
from tendopt.assumptions.columns import LINKS, Kind, stations_for
from tendopt.assumptions.names import as_ids, find
from tendopt.assumptions.table import Faults, Table, require_columns
from tendopt.errors import suggest
from tendopt.files.read import Source, read
from tendopt.network.graph import Graph
from tendopt.network.routes import Routes


@dataclass(frozen=True)
class Network:
    """The stations, and where each market charges.

    Attributes
    ----------
    shares
        Each station's share of each market's charging, as a sparse array of stations by markets.
    graph, routes
        The links and each market's route; None where each market names its one station.
    """

    stations: Table
    shares: Any
    graph: Graph | None = None
    routes: Routes | None = None

    @property
    def names(self) -> pd.Index:
        return pd.Index(self.stations.text("station"))


def network(
    markets: Table, stations: Source | None, links: Source | None, technologies: Iterable[str] = ()
) -> Network | None:
    """Route the markets over the links, or else place each at its `station`."""
    link_table = None if links is None else _links(links)
    if stations is not None:
        table = _stations(stations, stations_for(*technologies))
    elif link_table is not None:
        table = _named(link_table, ["from", "to"])
    elif "station" in markets:
        table = _named(markets, ["station"])
    else:
        return None
    if link_table is not None:
        return _routed(markets, table, link_table)

    require_columns(markets, ["station"], "With no links, each market names its station.")
    faults = Faults(markets)
    at = _positions(faults, "station", table)
    faults.raise_any()
    entries = (np.ones(len(at)), (at, np.arange(len(at))))
    return Network(table, sparse.csc_array(entries, shape=(len(table), len(at))))


def _stations(source: Source, kind: Kind) -> Table:
    table = read(source, kind)
    require_columns(table, ["station"])
    faults = Faults(table)
    faults.check_names("station")
    numbers = {
        column.name: faults.check_numbers(column, required=False)
        for column in kind.columns
        if column.unit and column.name in table
    }
    faults.raise_any()
    return replace(table, frame=table.frame.assign(**numbers))


def _links(source: Source) -> Table:
    table = read(source, LINKS)
    require_columns(table, [column.name for column in LINKS.columns])
    return table


def _named(table: Table, columns: list[str]) -> Table:
    """The stations that a table mentions, where there is no table of them."""
    written = pd.concat([table.text(column) for column in columns]).dropna().drop_duplicates()
    names = written[~as_ids(written).duplicated().to_numpy()].array
    return Table(pd.DataFrame({"station": names}), table.source, range(len(names)))


def _positions(faults: Faults, column: str, stations: Table) -> Ints:
    names, written = stations.text("station"), faults.table.text(column)
    positions = find(written, names)
    faults.add(written.isna().to_numpy(), column, "is empty; name a station")
    faults.add(
        positions < 0,
        column,
        lambda row: (
            f'station "{written.iloc[row]}" is not in {stations.source}; '
            + suggest(str(written.iloc[row]), names)
        ),
    )
    return positions


def _routed(markets: Table, stations: Table, links: Table) -> Network:
    faults = Faults(links)
    ends = np.column_stack([_positions(faults, column, stations) for column in ("from", "to")])
    miles = faults.check_numbers(LINKS.columns[-1], required=True)
    faults.raise_any()
    graph = Graph.of(len(stations), ends, miles)

    require_columns(markets, ["origin", "destination"], "On a network, each market has two ends.")
    faults = Faults(markets)
    origin, destination = (_positions(faults, end, stations) for end in ("origin", "destination"))
    known = (origin >= 0) & (destination >= 0)
    faults.add(
        known & (origin == destination), "destination", "is the origin; name another station"
    )
    routes = graph.shortest_routes(origin * known, destination * known)
    faults.add(
        np.isinf(routes.miles),
        "destination",
        lambda row: (
            f'no route leads from "{markets.text("origin").iloc[row]}" to '
            f'"{markets.text("destination").iloc[row]}"; add a link to {links.source}'
        ),
    )
    faults.raise_any()
    return Network(stations, routes.shares(len(stations)), graph, routes)

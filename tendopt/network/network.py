"""Stations, and the share of each market's charging that falls to each."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from tendopt.arrays import Floats, Ints
from tendopt.assumptions.columns import LINKS, Kind, stations_for
from tendopt.assumptions.names import as_ids, find
from tendopt.assumptions.table import Faults, Table, require_columns
from tendopt.errors import suggest
from tendopt.files.read import Source, read
from tendopt.model.markets import blocks


@dataclass(frozen=True)
class Network:
    stations: Table
    shares: Any  # sparse, stations by markets; each market's column sums to 1
    route_miles: Floats | None = None
    ends: Ints | None = None  # the two stations of each link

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
    ends = np.sort([_positions(faults, column, stations) for column in ("from", "to")], axis=0)
    miles = faults.check_numbers(LINKS.columns[-1], required=True)
    faults.raise_any()
    shortest = pd.Series(miles).groupby([*ends]).min()  # a sparse matrix would add parallel links
    pairs = np.array(shortest.index.tolist(), dtype=np.int32).T
    graph = sparse.csr_array((shortest.to_numpy(), tuple(pairs)), shape=(len(stations),) * 2)

    require_columns(markets, ["origin", "destination"], "On a network, each market has two ends.")
    faults = Faults(markets)
    origin, destination = (_positions(faults, end, stations) for end in ("origin", "destination"))
    known = (origin >= 0) & (destination >= 0)
    faults.add(
        known & (origin == destination), "destination", "is the origin; name another station"
    )
    if not known.any():
        faults.raise_any()
    lengths, shares = _routes(graph, origin, destination, known)
    faults.add(
        np.isinf(lengths),
        "destination",
        lambda row: (
            f'no route leads from "{markets.text("origin").iloc[row]}" to '
            f'"{markets.text("destination").iloc[row]}"; add a link to {links.source}'
        ),
    )
    faults.raise_any()
    return Network(stations, shares, lengths, pairs.T.astype(np.int64))


def _routes(graph: Any, origin: Ints, destination: Ints, known: Any) -> tuple[Floats, Any]:
    """Each shortest route's length, and its shares: a link gives half its miles to either end."""
    lengths = np.zeros(len(origin))
    entries = [(np.zeros(0), np.zeros(0, np.int64), np.zeros(0, np.int64))]
    sources = np.unique(origin[known])
    for chunk in blocks(len(sources), 256):  # bounds the distance matrix on a large network
        distance, before = dijkstra(graph, False, sources[chunk], return_predecessors=True)
        market = np.flatnonzero(known & np.isin(origin, sources[chunk]))
        tree, here = np.searchsorted(sources[chunk], origin[market]), destination[market]
        lengths[market] = distance[tree, here]
        while (walking := before[tree, here] >= 0).any():  # all the markets step back together
            market, tree, here = market[walking], tree[walking], here[walking]
            there = before[tree, here]
            half = (distance[tree, here] - distance[tree, there]) / lengths[market] / 2
            entries += [(half, here, market), (half, there, market)]
            here = there
    share, station, market = map(np.concatenate, zip(*entries, strict=True))
    return lengths, sparse.csc_array((share, (station, market)), (graph.shape[0], len(origin)))

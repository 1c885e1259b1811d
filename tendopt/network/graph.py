"""The links between stations, and the shortest routes over them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from tendopt import sparse
from tendopt.arrays import Floats, Ints
from tendopt.model.markets import blocks
from tendopt.network.routes import Routes

ORIGINS_AT_ONCE = 256  # bounds the matrix of distances on a large network


@dataclass(frozen=True)
class Graph:
    """Links that run both ways, sorted by their `ends`: two stations each, the lower first."""

    station_count: int
    ends: Ints
    miles: Floats

    @classmethod
    def of(cls, station_count: int, ends: Ints, miles: Floats) -> Self:
        """Of several links between two stations, the shortest is kept."""
        shortest = pd.Series(miles).groupby([*np.sort(ends, axis=1).T]).min()
        pairs = shortest.index.to_frame().to_numpy(np.int64)
        return cls(station_count, pairs, shortest.to_numpy())

    def link_between(self, these: Ints, those: Ints) -> Ints:
        """The link that joins each pair of neighbouring stations."""
        keys = self.ends[:, 0] * self.station_count + self.ends[:, 1]
        wanted = np.minimum(these, those) * self.station_count + np.maximum(these, those)
        return np.searchsorted(keys, wanted)

    def routes_through(self, route: Ints, station: Ints) -> Routes:
        """The shortest routes that pass their stations in the order given. Each has two or more."""
        order = np.argsort(route, kind="stable")
        route, station = route[order], station[order]
        is_leg = route[1:] == route[:-1]
        legs = self.shortest_routes(station[:-1][is_leg], station[1:][is_leg])
        return legs.joined(continues=np.diff(route[1:][is_leg], prepend=-1) == 0)

    def shortest_routes(self, origin: Ints, destination: Ints) -> Routes:
        count = self.station_count
        matrix = sparse.csr_array((self.miles, tuple(self.ends.T.astype(np.int32))), (count, count))
        pairs, pair_of_route = np.unique(origin * count + destination, return_inverse=True)
        first, last = np.divmod(pairs, count)

        # All the routes are walked back from their destinations together, a link at a time.
        steps, sources = [], np.unique(first)
        for chunk in blocks(len(sources), ORIGINS_AT_ONCE):
            distance, before = sparse.csgraph.dijkstra(
                matrix, False, sources[chunk], return_predecessors=True
            )
            pair = np.flatnonzero(np.isin(first, sources[chunk]))
            tree, here = np.searchsorted(sources[chunk], first[pair]), last[pair]
            links_back = 0
            while len(pair):
                steps.append((pair, links_back, here, distance[tree, here]))
                goes_on = before[tree, here] >= 0
                pair, tree, here = pair[goes_on], tree[goes_on], before[tree, here][goes_on]
                links_back += 1

        sizes = np.bincount(np.concatenate([pairs[:0], *(step[0] for step in steps)]))
        start = np.append(0, np.cumsum(sizes))
        station, milepost = np.empty(start[-1], np.int64), np.empty(start[-1])
        for pair, links_back, here, miles in steps:
            entry = start[pair + 1] - 1 - links_back
            station[entry], milepost[entry] = here, miles
        return Routes(start, station, milepost).take(pair_of_route)

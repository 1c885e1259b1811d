"""The corridors that could be a pilot: a market's route, with all the markets that stay on it."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tendopt import sparse
from tendopt.arrays import Floats, Ints
from tendopt.network.routes import Routes


@dataclass(frozen=True)
class Candidate:
    """The market whose `route` it is, and the `markets` that use no other track, in either direction."""

    route: int
    markets: Ints


def candidates(routes: Routes, tonnes: Floats, most: int) -> tuple[list[Candidate], int]:
    """The busiest corridors, and how many there are in all.

    Each in turn has the most CO2 among the markets that are in no earlier one, so that a few cover
    much of the network. Once all are covered, the rest come by their whole CO2.

    Parameters
    ----------
    tonnes : (markets,)
        Each one's CO2 on diesel.
    """
    paths = [tuple(one.tolist()) for one in np.split(routes.station, routes.start[1:-1])]
    first: dict[tuple[int, ...], int] = {}
    for market, path in enumerate(paths):
        if tonnes[market] > 0 and len(path) > 1:
            first.setdefault(min(path, path[::-1]), market)
    owners = np.array(list(first.values()), dtype=np.int64)
    origin, destination = routes.station[routes.start[:-1]], routes.station[routes.start[1:] - 1]
    size, own = int(routes.station.max()) + 1, routes.take(owners)
    passes = sparse.csr_array(
        (np.ones(len(own.station)), own.station, own.start), shape=(len(owners), size)
    )

    def carried(weights: Floats) -> Floats:
        """By corridor, for the markets with both ends on it, which nearly all stay on it."""
        between = sparse.csr_array((weights, (origin, destination)), shape=(size, size))
        return (passes @ between).multiply(passes).sum(axis=1)

    found, left, whole = [], tonnes.copy(), carried(tonnes)
    is_open = np.ones(len(owners), dtype=bool)
    for _ in range(min(most, len(owners))):
        best = np.lexsort((-whole, -carried(left), ~is_open))[0]
        path = paths[owners[best]]
        track = {*pairwise(path), *pairwise(path[::-1])}
        near = np.flatnonzero(np.isin(origin, path) & np.isin(destination, path) & (tonnes > 0))
        markets = near[[track.issuperset(pairwise(paths[market])) for market in near]]
        found.append(Candidate(int(owners[best]), markets))
        left[markets], is_open[best] = 0, False
    return found, len(owners)

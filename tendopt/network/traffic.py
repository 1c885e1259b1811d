"""How the markets' routes load the links, and the stretches of line that the links form."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from tendopt import sparse
from tendopt.arrays import Floats, Ints
from tendopt.network.graph import Graph
from tendopt.network.routes import Routes

THROUGH_SHARE = 0.5  # of the tons on each of two links, for them to be one line
SHORT_MILES = 100.0  # a stretch under this is joined to a neighbour if it can be
SLIVER_MILES = 50.0  # and one still under this becomes a spur of a stretch that it touches


@dataclass(frozen=True)
class Passages:
    """Each time that a route passes over a link, in the order of the routes.

    Attributes
    ----------
    station
        Where the passage ends.
    share
        The link's share of the route's miles.
    """

    graph: Graph
    market: Ints
    link: Ints
    station: Ints
    share: Floats

    @classmethod
    def of(cls, graph: Graph, routes: Routes) -> Self:
        arrives = np.ones(len(routes.station), dtype=bool)
        arrives[routes.start[:-1]] = False
        station = routes.station[arrives]
        link = graph.link_between(routes.station[:-1][arrives[1:]], station)
        market = routes.repeated(np.arange(len(routes)))[arrives]
        return cls(graph, market, link, station, graph.miles[link] / routes.miles[market])

    def carried(self, amounts: Floats) -> Floats:
        """On each link, the sum of what the markets carry over their whole routes, such as tons."""
        return self._by_link(amounts[self.market])

    def shared(self, amounts: Floats) -> Floats:
        """On each link, its share by miles of the markets' amounts, such as their costs."""
        return self._by_link(amounts[self.market] * self.share)

    def _by_link(self, values: Floats) -> Floats:
        return np.bincount(self.link, values, len(self.graph.miles)).astype(np.float64)

    def turns(self, tons: Floats) -> pd.DataFrame:
        """The `tons` that pass from link `one` to link `other` at a `station`, the most first."""
        goes_on = np.flatnonzero((np.diff(self.market) == 0) & (np.diff(self.link) != 0))
        before, after, count = self.link[goes_on], self.link[goes_on + 1], len(self.graph.miles)
        turn, pairs = pd.factorize(np.minimum(before, after) * count + np.maximum(before, after))
        station = np.zeros(len(pairs), dtype=np.int64)
        station[turn] = self.station[goes_on]
        columns = {
            "station": station,
            "one": pairs // count,
            "other": pairs % count,
            "tons": np.bincount(turn, tons[self.market[goes_on]], len(pairs)),
        }
        turns = pd.DataFrame(columns).sort_values(["tons", "one", "other"], ascending=False)
        return turns[turns["tons"] > 0]


@dataclass(frozen=True)
class Stretches:
    """The links with traffic, joined end to end.

    Attributes
    ----------
    of_link
        Each link's stretch; -1 where it has no traffic.
    ends
        The two stations at which each stretch ends.
    """

    of_link: Ints
    ends: Ints

    def total(self, by_link: Floats) -> Floats:
        used = self.of_link >= 0
        return np.bincount(self.of_link[used], by_link[used], len(self.ends)).astype(np.float64)


def stretches_of(passages: Passages, tons: Floats) -> Stretches:
    """Join links into the lines that the traffic follows.

    A stretch runs on through a station where most of the tons on both links do, so it passes minor
    junctions and ends at major junctions and terminals. Then each short stretch is joined to the
    neighbour with which it shares most tons, where that one ends there too. A sliver that is left
    becomes a spur of that neighbour wherever they meet, so only a line of its own stays that short.
    """
    graph, carried, turns = passages.graph, passages.carried(tons), passages.turns(tons)
    heavier = np.maximum(carried[turns["one"]], carried[turns["other"]])
    is_through = turns["tons"].to_numpy() > THROUGH_SHARE * heavier
    used = np.flatnonzero(carried > 0)

    # For each (link, station) at which a stretch ends: its other end, and its miles.
    loose = {}
    for link, (first, last) in zip(used.tolist(), graph.ends[used].tolist(), strict=True):
        loose[link, first] = (link, last), graph.miles[link]
        loose[link, last] = (link, first), graph.miles[link]
    joints = []
    for some, only_if_under in ((turns[is_through], np.inf), (turns[~is_through], SHORT_MILES)):
        for station, one, other in some[["station", "one", "other"]].to_numpy().tolist():
            here, there = (one, station), (other, station)
            if here not in loose or there not in loose:
                continue
            (start, miles), (end, more_miles) = loose[here], loose[there]
            makes_a_loop = start[1] == end[1] or start == there
            if min(miles, more_miles) < only_if_under and not makes_a_loop:
                del loose[here], loose[there]
                loose[start], loose[end] = (end, miles + more_miles), (start, miles + more_miles)
                joints.append((one, other))

    of_link = np.full(len(carried), -1)
    of_link[used] = pd.factorize(_joined(joints, len(carried))[used])[0]
    ends = sorted((of_link[link], station) for link, station in loose)
    stations = np.array([end for _, end in ends], dtype=np.int64).reshape(-1, 2)
    return _without_slivers(Stretches(of_link, stations), graph, turns)


def _without_slivers(stretches: Stretches, graph: Graph, turns: pd.DataFrame) -> Stretches:
    """Each sliver as a part of the stretch with which it shares most tons. That one keeps its ends."""
    miles, host = stretches.total(graph.miles), np.arange(len(stretches.ends))
    for pair in stretches.of_link[turns[["one", "other"]].to_numpy()]:
        shorter, longer = sorted(host[pair], key=miles.__getitem__)
        if shorter != longer and miles[shorter] < SLIVER_MILES:
            host[host == shorter] = longer
            miles[longer] += miles[shorter]
    kept, number = np.unique(host, return_inverse=True)
    return Stretches(np.append(number, -1)[stretches.of_link], stretches.ends[kept])


def _joined(joints: list[tuple[int, int]], link_count: int) -> Ints:
    """A label for each link, which the links that are joined share."""
    pairs = tuple(np.array(joints, dtype=np.int32).reshape(-1, 2).T)
    matrix = sparse.csr_array((np.ones(len(joints)), pairs), (link_count, link_count))
    return sparse.csgraph.connected_components(matrix, directed=False)[1]

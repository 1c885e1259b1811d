"""From all the points of the track to a few thousand stations, and the links between them."""

import itertools
import math
from collections.abc import Iterable

import networkx as nx
import numpy as np
from scipy.spatial import KDTree

from scripts.rail_network.geometry import MILES_PER_DEGREE, straight_miles
from scripts.rail_network.towns import Town
from scripts.rail_network.track import IN_TOWN_MILES, Track

LONGEST_LINK_MILES = 50
JUNCTION_SPACING_MILES = 15
TOWN_SPACING_MILES = 22
SHORTEST_BRANCH_MILES = 25
LONGEST_BACKTRACK_MILES = 5
FORK_SPACING_MILES = 2
LEAST_SAVING_MILES = 0.5  # a link that saves less than this over another way only makes ties


def reduce(track: Track, towns: list[Town]) -> Track:
    """The graph of stations. Its nodes are nodes of `track`, which must be finely subdivided."""
    stations = _choose_stations(track, towns)
    for fork in _forks(track, _link_neighbours(track, stations)):
        around = nx.single_source_dijkstra_path_length(track, fork, FORK_SPACING_MILES, "miles")
        if around.keys().isdisjoint(stations):
            stations.append(fork)
    while True:
        network = _link_neighbours(track, stations)
        too_long = [
            edge for *_, edge in network.edges(data=True) if edge["miles"] > LONGEST_LINK_MILES
        ]
        if not too_long:
            break
        for edge in too_long:
            stations += _cuts(track, edge["path"], edge["miles"])
        stations = sorted(set(stations))
    _drop_needless_links(network)
    return network


def _choose_stations(track: Track, towns: list[Town]) -> list[int]:
    """Named towns, then junctions, ends of branches and other towns, where there is room."""
    stations: list[int] = []
    to_station: dict[int, float] = {}

    def add(candidates: Iterable[int], spacing: float) -> None:
        for node in candidates:
            if to_station.get(node, math.inf) >= spacing:
                stations.append(node)
                reached = nx.single_source_dijkstra_path_length(
                    track, node, cutoff=SHORTEST_BRANCH_MILES, weight="miles"
                )
                for other, miles in reached.items():
                    to_station[other] = min(miles, to_station.get(other, math.inf))

    def use(node: int) -> float:
        return round(sum(edge["use"] for edge in track[node].values()), 9)

    junctions = [node for node in track if len(track[node]) > 2]
    add([node for node, town in track.nodes(data="town") if town], 0)
    # The busiest first, so that a cluster's station is on its main line.
    add(sorted(junctions, key=use, reverse=True), JUNCTION_SPACING_MILES)
    add([node for node in track if len(track[node]) == 1], SHORTEST_BRANCH_MILES)
    add(_nodes_in_towns(track, towns), TOWN_SPACING_MILES)
    return stations


def _nodes_in_towns(track: Track, towns: list[Town]) -> list[int]:
    """The node nearest to each town that has track, the largest town first."""
    nodes = list(track)
    tree = KDTree(np.array([track.nodes[node]["point"] for node in nodes]))
    largest_first = sorted(towns, key=lambda town: -town.population)
    degrees, nearest = tree.query(np.array([town.point for town in largest_first]))
    return [nodes[i] for i in nearest[degrees * MILES_PER_DEGREE <= IN_TOWN_MILES]]


def _link_neighbours(track: Track, stations: list[int]) -> Track:
    """Give each point to its nearest station, and link two stations whose shares of track touch."""
    miles_to, paths = nx.multi_source_dijkstra(track, stations, weight="miles")
    network: Track = nx.Graph()
    network.add_nodes_from((node, track.nodes[node]) for node in stations)
    for a, b, edge in track.edges(data=True):
        start, end = paths[a][0], paths[b][0]
        if start == end:
            continue
        # A town's station is at its centre, which can be a little off the line.
        straight = straight_miles(track.nodes[start]["point"], track.nodes[end]["point"])
        miles = max(miles_to[a] + edge["miles"] + miles_to[b], straight)
        if not network.has_edge(start, end) or miles < network[start][end]["miles"]:
            path = paths[a] + paths[b][::-1]
            sources = {track.edges[step]["source"] for step in itertools.pairwise(path)}
            source = "tendopt" if "tendopt" in sources else "NARN"
            network.add_edge(start, end, miles=miles, source=source, path=path)
    return network


def _forks(track: Track, network: Track) -> list[int]:
    """Where two links of a station part far from it, so that a route would go there and back."""
    forks = []
    for station in network:
        paths = [link["path"] for link in network[station].values()]
        outward = [path if path[0] == station else path[::-1] for path in paths]
        for one, other in itertools.combinations(outward, 2):
            shared = [node for node, twin in zip(one, other, strict=False) if node == twin]
            if nx.path_weight(track, shared, "miles") > LONGEST_BACKTRACK_MILES:
                forks.append(shared[-1])
    return forks


def _cuts(track: Track, path: list[int], miles: float) -> list[int]:
    """The nodes that cut a link into equal pieces that are short enough."""
    mileposts = np.cumsum([track.edges[step]["miles"] for step in itertools.pairwise(path)])
    pieces = math.ceil(miles / (LONGEST_LINK_MILES - 2))  # a cut falls on the nearest node
    targets = mileposts[-1] * np.arange(1, pieces) / pieces
    return [path[1 + int(np.abs(mileposts[:-1] - target).argmin())] for target in targets]


def _drop_needless_links(network: Track) -> None:
    longest_first = sorted(network.edges(data=True), key=lambda link: -link[2]["miles"])
    for a, b, edge in longest_first:
        network.remove_edge(a, b)
        cutoff = edge["miles"] + LEAST_SAVING_MILES
        if b not in nx.single_source_dijkstra_path_length(network, a, cutoff, weight="miles"):
            network.add_edge(a, b, **edge)

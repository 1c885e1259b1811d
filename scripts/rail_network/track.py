"""The track as a graph: the Class I lines, with towns placed on them and our bridges added.

A node is a number with a `point`, and perhaps a `town`. An edge has `miles` and a `source`.
"""

import itertools
import math
from typing import TypeAlias

import networkx as nx
import numpy as np
from scgraph.geographs import north_america_rail

from scripts.rail_network.geometry import Point, between, offsets, straight_miles
from scripts.rail_network.towns import Town

Track: TypeAlias = nx.Graph

KM_PER_MILE = 1.609344
IN_TOWN_MILES = 3  # track this close to a town's centre runs through the town
OUTSKIRTS_MILES = 8
FURTHEST_BEND_MILES = 60
WINDING = 1.12  # an assumption: a bridge's miles over the straight line from town to town


def read_track() -> Track:
    """The connected part of the Class I lines. An edge's `use` is its share of shortest paths."""
    track: Track = nx.Graph()
    for node, (latitude, longitude) in enumerate(north_america_rail.nodes):
        track.add_node(node, point=Point(latitude, longitude))
    for node, neighbours in enumerate(north_america_rail.graph):
        for neighbour, km in neighbours.items():
            if neighbour != node:
                track.add_edge(node, neighbour, miles=km / KM_PER_MILE, source="NARN")
    track.remove_nodes_from(set(track) - max(nx.connected_components(track), key=len))
    use = nx.edge_betweenness_centrality(track, k=100, weight="miles", seed=0)
    nx.set_edge_attributes(track, use, "use")
    return track


def place_town(track: Track, town: Town, reach: float) -> int | None:
    """Make `town` a node of a Class I line within `reach` miles, if there is one.

    The source's edges are straight, while their miles are true. So a town far from an edge can
    lie on it if the miles are enough to get there and back.
    """
    points = dict(track.nodes(data="point"))
    # Even the longest edge, if it passes the town, has an end within 8 degrees of it.
    around = [n for n, point in points.items() if abs(point.longitude - town.point.longitude) < 8]
    edges = [(a, b) for a, b, source in track.edges(around, data="source") if source == "NARN"]
    if not edges:
        return None
    starts = offsets(town.point, np.array([points[a] for a, _ in edges]))
    ends = offsets(town.point, np.array([points[b] for _, b in edges]))
    steps = ends - starts
    shares = np.clip(-(starts * steps).sum(axis=1) / ((steps**2).sum(axis=1) + 1e-12), 0, 1)
    away = np.linalg.norm(starts + shares[:, None] * steps, axis=1)

    close = [int(i) for i in np.argsort(away, kind="stable") if away[i] <= reach]
    bent = {i: _share_if_bent(track, edges[i], town) for i in close}
    possible = [i for i in close if bent[i] is not None or away[i] <= OUTSKIRTS_MILES]
    if not possible:
        return None
    # Of several lines that may run through the town, the station belongs on the main one.
    through_town = [
        i
        for i in possible
        if away[i] <= IN_TOWN_MILES or (bent[i] is not None and away[i] <= OUTSKIRTS_MILES)
    ]
    best = max(through_town, key=lambda i: track.edges[edges[i]]["use"], default=possible[0])
    return _insert(track, edges[best], bent[best] or float(shares[best]), town)


def add_bridge(track: Track, towns: list[Town]) -> None:
    """Join `towns` in order by edges of our own, meeting any line that runs through one."""
    placed = {town: node for node, town in track.nodes(data="town") if town}
    nodes = []
    for town in towns:
        node = placed.get(town)
        if node is None:
            node = place_town(track, town, IN_TOWN_MILES)
        if node is None:
            node = max(track) + 1
            track.add_node(node, point=town.point, town=town)
        nodes.append(node)
    for a, b in itertools.pairwise(nodes):
        miles = WINDING * straight_miles(track.nodes[a]["point"], track.nodes[b]["point"])
        if not track.has_edge(a, b):
            track.add_edge(a, b, miles=miles, source="tendopt", use=0)


def subdivide(track: Track, longest: float) -> None:
    """Cut every edge into equal pieces of at most `longest` miles."""
    numbers = itertools.count(max(track) + 1)
    for a, b, edge in list(track.edges(data=True)):
        pieces = math.ceil(edge["miles"] / longest)
        inner = list(itertools.islice(numbers, max(pieces - 1, 0)))
        for step, node in enumerate(inner, start=1):
            point = between(track.nodes[a]["point"], track.nodes[b]["point"], step / pieces)
            track.add_node(node, point=point)
        if inner:
            track.remove_edge(a, b)
            nx.add_path(track, [a, *inner, b], **(edge | {"miles": edge["miles"] / pieces}))


def _share_if_bent(track: Track, ends: tuple[int, int], town: Town) -> float | None:
    """How far along the edge `town` would be, if the edge is long enough to run through it."""
    before, after = (straight_miles(track.nodes[end]["point"], town.point) for end in ends)
    return before / (before + after) if before + after <= track.edges[ends]["miles"] else None


def _insert(track: Track, ends: tuple[int, int], share: float, town: Town) -> int:
    edge, node = track.edges[ends], max(track) + 1
    share = min(max(share, 0.001), 0.999)  # no edge of no length
    track.remove_edge(*ends)
    track.add_node(node, point=town.point, town=town)
    track.add_edge(ends[0], node, **(edge | {"miles": share * edge["miles"]}))
    track.add_edge(node, ends[1], **(edge | {"miles": (1 - share) * edge["miles"]}))
    return node

import itertools

import numpy as np
import pytest

from tendopt.network.graph import Graph


def test_a_route_has_its_stations_in_order_with_mileposts():
    ends, miles = (
        np.array([[1, 0], [1, 2], [2, 3], [0, 3], [0, 1]]),
        np.array([100.0, 250, 50, 900, 120]),
    )
    routes = Graph.of(5, ends, miles).shortest_routes(np.array([3, 0, 0]), np.array([0, 1, 4]))
    assert routes.station.tolist() == [3, 2, 1, 0, 0, 1, 4]
    assert routes.milepost.tolist() == [0, 50, 300, 400, 0, 100, np.inf]
    shares = routes.take(np.array([0, 1])).shares(5).toarray()
    assert pytest.approx(np.array([[50, 175, 150, 25, 0], [200, 200, 0, 0, 0]]) / 400) == shares.T


def test_against_floyd_warshall():
    rng, count = np.random.default_rng(0), 300  # more origins than are routed at once
    ends = np.vstack(
        [np.c_[np.arange(count - 1), np.arange(1, count)], rng.integers(count, size=(200, 2))]
    )
    miles = rng.uniform(1, 50, len(ends))
    link = np.full((count, count), np.inf)
    for (a, b), length in zip(ends, miles, strict=True):
        link[a, b] = link[b, a] = min(link[a, b], length)
    distance = np.where(np.eye(count), 0, link)
    for k in range(count):
        distance = np.minimum(distance, distance[:, [k]] + distance[k])

    origin, destination = rng.integers(count, size=(2, 2_000))
    routes = Graph.of(count, ends, miles).shortest_routes(origin, destination)
    assert routes.miles == pytest.approx(distance[origin, destination])
    for i, (start, end) in enumerate(itertools.pairwise(routes.start)):
        path = routes.station[start:end]
        assert (path[0], path[-1]) == (origin[i], destination[i])
        assert np.diff(routes.milepost[start:end]) == pytest.approx(link[path[:-1], path[1:]])

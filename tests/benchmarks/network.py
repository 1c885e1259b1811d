"""python -m tests.benchmarks.network"""

import sys
import tempfile
import time
import warnings

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import tendopt
from tendopt.datasets import rail
from tendopt.files.read import read
from tendopt.inputs.columns import MARKETS
from tendopt.network.network import network
from tests.benchmarks.timing import best_of, python, show


def flows(count, typed):
    """Between any two stations, or any two towns as people might type them."""
    if typed == "stations":
        places = rail.stations()["station"]
    else:
        towns = (
            rail.towns()
            .drop_duplicates(["town", "state"], keep=False)
            .nlargest(3_000, "population")
        )
        places = (towns["town"] + " " + towns["state"]).str.lower()
    ends = np.random.default_rng(0).choice(places.to_numpy(), (2, count))
    return pd.DataFrame(
        {"origin": ends[0], "destination": ends[1], "commodity": "Coal", "tons": 1e4}
    )


def measure(file):
    """In a process of its own, so that nothing is cached. Saves its seconds and Dijkstra's."""
    markets = pd.read_parquet(file)
    warnings.simplefilter("ignore", tendopt.TendoptWarning)
    start = time.perf_counter()
    routed = network(read(markets, MARKETS), *tendopt.rail_network())
    seconds = time.perf_counter() - start

    graph, routes = routed.graph, routed.routes
    matrix = sparse.csr_array((graph.miles, tuple(graph.ends.T)), (graph.station_count,) * 2)
    origins = np.unique(routes.station[routes.start[:-1]])
    bare = best_of(lambda: dijkstra(matrix, False, origins), 1)
    np.savetxt(file + ".txt", [seconds, bare])


if __name__ == "__main__":
    if len(sys.argv) > 1:
        sys.exit(measure(sys.argv[1]))
    with tempfile.TemporaryDirectory() as scratch:
        for typed in ("stations", "towns"):
            found = []
            for count in (25_000, 250_000):
                flows(count, typed).to_parquet(file := f"{scratch}/flows.parquet")
                run = python("-m", __spec__.name, file)
                found.append((*np.loadtxt(file + ".txt"), run.gigabytes))
            (seconds, bare, gigabytes), (ten_times, _, _) = found
            allowed = f"{seconds / (2 * bare + 1):.2f} ({seconds:.1f} s; Dijkstra {bare:.1f} s)"
            show(
                f"25,000 flows between {typed}, over twice Dijkstra plus 1 s", allowed, "at most 1"
            )
            show("  peak memory", f"{gigabytes:.2f} GB", "under 0.5 GB")
            show("  ten times the flows", f"{ten_times / seconds:.1f}x", "at most 12x")

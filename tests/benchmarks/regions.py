"""Is the national gap the plan's or the bound's? python -m tests.benchmarks.regions [cover] [cut]

A piece has the largest markets with both ends in one region, and is small enough for branch and price.
"""

import itertools
import sys
import time
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pandas as pd

import tendopt
from tendopt.search.incumbent import Incumbent
from tendopt.siting.arrays import problem_of
from tendopt.siting.search import compact
from tendopt.siting.search.master.column_generation import ColumnGeneration
from tendopt.siting.search.run import stages
from tendopt.siting.search.tuning import TUNING
from tests.benchmarks.siting import CUT, SITE_COST, rail

CENTRES = {
    "Atlanta": (33.7, -84.4),
    "Chicago": (41.9, -87.6),
    "Kansas City": (39.1, -94.6),
    "Memphis": (35.1, -90.0),
    "Pittsburgh": (40.4, -80.0),
    "Charlotte": (35.2, -80.8),
}
MARKETS, SECONDS = 200, 30
NATIONAL = replace(TUNING, most_for_lns=-1, exact_legs=-1)  # the phases that the nation gets
EXACT = replace(TUNING, most_for_simplex=(10**6, 10**6), tree_progress=-1.0, lns_patience=3)


def piece(centre, fleet):
    stations, flows = pd.read_csv(rail() / "stations.csv"), pd.read_csv(rail() / "flows.csv")
    place = stations.set_index("station")[["latitude", "longitude"]]
    ends = [place.loc[flows[end]].to_numpy() - centre for end in ("origin", "destination")]
    nearest = np.argsort(np.maximum(*(np.hypot(*end.T) for end in ends)))[: 4 * MARKETS]
    markets = flows.iloc[nearest].nlargest(MARKETS, "tons")
    network = {
        "stations": stations,
        "links": rail() / "links.csv",
        "siting": {"site_cost": SITE_COST},
    }
    sited = tendopt.Fleet(markets, {"electricity_price": 0.15}, **network, **fleet)._planner.sited
    whole = problem_of(sited, sited.fleet.options)
    return compact.on_stations(whole, compact.passed_stations(whole))


def searched(problem, tuning):
    incumbent = Incumbent(1e-5, time.time() + SECONDS)
    list(itertools.islice(stages(problem, incumbent, tuning), 8))
    return incumbent.best


def compare(name, fleet):
    """The gap that the national phases leave, in parts. Each is a share of the plan's cost."""
    root, solve = [], ColumnGeneration.solve

    def noting_the_root(*arguments):
        root.append(found := solve(*arguments))
        return found

    with patch.object(ColumnGeneration, "solve", noting_the_root):
        for town, centre in CENTRES.items():
            root.clear()
            problem = piece(centre, fleet)
            rough, exact = searched(problem, NATIONAL), searched(problem, EXACT)
            lp = max(root[0].bound, rough.bound) if root else rough.bound
            ends = [rough.cost, min(rough.cost, exact.cost), max(lp, exact.bound), lp, rough.bound]
            parts = -np.diff(ends) / rough.cost
            print(
                f"{name}, {town}: gap {rough.open_gap:.3%}. The plan's {parts[0]:.3%}, undecided "
                f"{parts[1]:.3%}, the LP's {parts[2]:.3%}, the subgradient method's {parts[3]:.3%}",
                flush=True,
            )


if __name__ == "__main__":
    for one, settings in (("cover", {}), ("cut", CUT)):
        if one in sys.argv[1:] or len(sys.argv) == 1:
            compare(one, settings)

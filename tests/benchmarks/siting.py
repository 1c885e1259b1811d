"""python -m tests.benchmarks.siting [reference] [plain] [scale] [others]"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import tendopt
from tests.benchmarks.fleet import described
from tests.benchmarks.timing import class1, command, show

SITE_COST = 1_000_000
CUT = {"allow_diesel": True, "min_co2_cut": 0.2}
LARGEST = 300
CUT_OFF = 300  # seconds, for the plain path model


def rail():
    return class1().parent / "rail"


def ours(folder, fleet, siting=None, flows=None, stations=None):
    """The whole command, with its start-up and its files."""
    tables = {
        "markets": {"file": str(flows or rail() / "flows.csv")},
        "network": {"stations": str(rail() / "stations.csv"), "links": str(rail() / "links.csv")},
        "parameters": {"electricity_price": 0.15},
        "siting": {"site_cost": SITE_COST} | (siting or {}),
        "fleet": {"time_limit_seconds": 60} | fleet,
    }
    if stations is not None:
        stations.to_csv(folder / "stations.csv", index=False)
        tables["network"]["stations"] = "stations.csv"
    lines = [f"{t}.{key} = {json.dumps(value)}" for t in tables for key, value in tables[t].items()]
    (folder / "s.toml").write_text("\n".join(["format = 1", *lines]))
    run = command("run", folder / "s.toml", "-o", folder / "out", "--no-report")
    return run, json.loads((folder / "out/summary.json").read_text())


def in_full(run, summary):
    if summary["gap"] is None:
        return described(run, summary)
    return (
        f"{described(run, summary)}, {summary['site_count']} sites, ${summary['total_cost']:,.0f}"
    )


def reference(folder):
    for name, fleet, gap in (("cover", {}, 0.0025), ("cut", CUT, 0.0075)):
        target = f"{gap:.2%} in 45 s, under 2 GB"
        show(name, in_full(*ours(folder, fleet | {"gap": gap})), target)
        show("  for a minute", in_full(*ours(folder, fleet | {"gap": 0.001})), "the goal is 0.1%")


def path_model(flows):
    """A binary for each market, number of tenders and leg, built in Pyomo and given to HiGHS."""
    from pyomo.contrib.solver.solvers.highs import Highs

    network = {"stations": rail() / "stations.csv", "links": rail() / "links.csv"}
    siting = {"site_cost": SITE_COST}
    fleet = tendopt.Fleet(flows, {"electricity_price": 0.15}, **network, siting=siting)
    Highs().solve(fleet.model(), rel_gap=0.005)


def plain(folder):
    flows = folder / "largest.csv"
    pd.read_csv(rail() / "flows.csv").nlargest(LARGEST, "tons").to_csv(flows, index=False)
    run, summary = ours(folder, {"gap": 0.005}, flows=flows)
    show(f"the {LARGEST} largest markets of cover", in_full(run, summary), "0.5%")
    start, over = time.perf_counter(), ""
    try:
        argv = [sys.executable, "-m", __spec__.name, "path_model", flows]
        subprocess.run(argv, timeout=CUT_OFF, check=True)
    except subprocess.TimeoutExpired:
        over = "over "
    seconds = time.perf_counter() - start
    ratio = f"{over}{seconds / run.seconds:.0f}x ({seconds:.0f} s)"
    show("  the plain path model over it", ratio, "at least 20x")


def scale(folder):
    """Each flow is split into ten uneven ones, so that the traffic and the sites' share stay the same."""
    flows = pd.read_csv(rail() / "flows.csv")
    shares = np.random.default_rng(0).uniform(0.2, 1.8, (10, len(flows)))
    split = pd.concat([flows] * 10, ignore_index=True)
    split = split.assign(
        market=split.index, tons=split.tons * (shares / shares.sum(axis=0)).ravel()
    )
    split.to_csv(folder / "split.csv", index=False)
    for name, fleet in (("cover", {"gap": 0.005}), ("cut", CUT | {"gap": 0.0075})):
        one, _ = ours(folder, fleet)
        ten, summary = ours(folder, fleet | {"time_limit_seconds": 600}, flows=folder / "split.csv")
        what = f"{name}, ten times the markets: {described(ten, summary)}"
        show(what, f"{ten.seconds / one.seconds:.1f}x", "at most 15x")


def other_problems():
    stations, bought = pd.read_csv(rail() / "stations.csv"), {"charger_cost": 150_000}
    prices = np.random.default_rng(0).uniform(0.08, 0.22, len(stations))
    return {
        "sites at $200,000": {"fleet": {}, "siting": {"site_cost": 200_000}},
        "sites at $5 million": {"fleet": {}, "siting": {"site_cost": 5_000_000}},
        "at most 250 sites": {"fleet": {}, "siting": {"max_sites": 250}},
        "chargers bought": {"fleet": bought},
        "a price at each station": {
            "fleet": {},
            "stations": stations.assign(electricity_price=prices),
        },
        "four chargers at each station": {"fleet": {}, "stations": stations.assign(chargers=4)},
        "cut, with chargers bought": {"fleet": CUT | bought},
        "cut, with at most 200 sites": {"fleet": CUT, "siting": {"max_sites": 200}},
    }


def others(folder):
    for name, arguments in other_problems().items():
        show(name, in_full(*ours(folder, **arguments)), "the default gap, stopped at 60 s")


if __name__ == "__main__":
    if sys.argv[1:2] == ["path_model"]:
        sys.exit(path_model(sys.argv[2]))
    with tempfile.TemporaryDirectory() as scratch:
        ours(Path(scratch), {"gap": 0.5})  # the first run after an install compiles the search
        for part in (reference, plain, scale, others):
            if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
                part(Path(scratch))

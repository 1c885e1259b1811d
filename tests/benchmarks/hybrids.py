"""python -m tests.benchmarks.hybrids [million] [fleet] [sited]"""

import json
import sys
import tempfile
from pathlib import Path

import pandas as pd

import tendopt
from tests.benchmarks.fleet import described
from tests.benchmarks.timing import best_of, class1, command, show
from tests.oracle import random_markets

HYBRID = {"hybrid": {"hybrid": True}}
CUT = {"allow_diesel": True, "min_co2_cut": 0.2, "time_limit_seconds": 60}


def million(_folder):
    tables = {
        "markets": random_markets(0, 1_000_000),
        "flows": tendopt.synthetic_markets(1_000_000),
    }
    for kind, frame in tables.items():
        for price in (2.47, 9):
            given = frame, {"diesel_price": price}
            size = best_of(lambda given=given: tendopt.size(*given, whole_stops=True), 3)
            ours = best_of(lambda given=given: tendopt.compare(given[0], HYBRID, given[1]), 3)
            show(
                f"compare over size, 1,000,000 {kind}, diesel at ${price}",
                f"{ours / size:.1f}x ({ours:.2f} s)",
                "at most 10x",
            )


def cut(folder, data, more):
    """The whole command, for a CO2 cut of 20% with batteries, hybrids and diesel."""
    tables = {
        "markets": {"file": str(data / "flows.csv"), "whole_stops": True},
        "fleet": CUT,
        "technologies": {"battery.hybrid": False, "hybrid.hybrid": True},
    } | more
    lines = [f"{t}.{key} = {json.dumps(value)}" for t in tables for key, value in tables[t].items()]
    (folder / "s.toml").write_text("\n".join(["format = 1", *lines]))
    run = command("run", folder / "s.toml", "-o", folder / "out", "--no-report")
    summary = json.loads((folder / "out/summary.json").read_text())
    counts = pd.read_csv(folder / "out/markets.csv").technology.value_counts().to_dict()
    sites = f", {summary['site_count']} sites" if "site_count" in summary else ""
    return f"{described(run, summary)}{sites}, ${summary['total_cost']:,.0f}, {counts}"


def fleet(folder):
    data = class1()
    network = {"stations": str(data / "stations_scarce.csv"), "links": str(data / "links.csv")}
    show("a fleet with scarce chargers", cut(folder, data, {"network": network}))


def sited(folder):
    data = class1().parent / "rail"
    more = {
        "network": {name: str(data / f"{name}.csv") for name in ("stations", "links")},
        "parameters": {"electricity_price": 0.15},
        "siting": {"site_cost": 1_000_000},
    }
    show("siting, cut", cut(folder, data, more))


if __name__ == "__main__":
    for name in sys.argv[1:] or ("million", "fleet", "sited"):
        with tempfile.TemporaryDirectory() as scratch:
            globals()[name](Path(scratch))

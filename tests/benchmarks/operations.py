"""Plans under the rules of operation: python -m tests.benchmarks.operations [PART ...]"""

import json
import sys
import tempfile
from pathlib import Path

import pandas as pd

import tendopt
from tests.benchmarks.rollout import NO_BUDGETS, periods
from tests.benchmarks.siting import CUT, SITE_COST, rail
from tests.benchmarks.timing import command, show

RULES = {"siting.site_cost": SITE_COST, "fleet.charger_cost": 300_000, "operations.reserve": 0.1}
CUTS = {f"fleet.{key}": value for key, value in CUT.items()}


def run(folder, keys):
    """The whole command, with its start-up, its simulation and its files."""
    lines = [f"{key} = {json.dumps(value)}" for key, value in keys.items() if value is not None]
    (folder / "s.toml").write_text("\n".join(["format = 1", *lines]))
    ran = command("run", folder / "s.toml", "-o", folder / "out", "--no-report")
    found = json.loads((folder / "out/summary.json").read_text())
    words = f"{ran.seconds:.0f} s, {ran.gigabytes:.1f} GB, {found['status']}"
    if found["gap"] is not None:
        words += (
            f", gap {found['gap']:.2%}, ${found['total_cost']:,.0f}, {found['site_count']} sites, "
            f"{found['charger_count']:,.0f} chargers, simulated {found['simulated_delay_ratio'] or 0:.2f}"
        )
    return ran, words


def national(folder, gap, seconds, flows=None):
    stations = pd.read_csv(rail() / "stations.csv").merge(pd.read_csv(rail() / "elevations.csv"))
    stations.assign(chargers=0).to_csv(folder / "stations.csv", index=False)
    network = {"network.stations": "stations.csv", "network.links": str(rail() / "links.csv")}
    search = {"fleet.gap": gap, "fleet.time_limit_seconds": seconds}
    return {"markets.file": str(flows or rail() / "flows.csv"), **network, **RULES, **search}


def cover(folder):
    show("cover", run(folder, national(folder, 0.006, 118))[1], "0.6% in 2 minutes")


def cut(folder):
    show("cut", run(folder, national(folder, 0.0125, 118) | CUTS)[1], "1.25% in 2 minutes")


def rollout(folder):
    keys = national(folder, 0.025, 598) | {"fleet.allow_diesel": True} | periods(NO_BUDGETS)
    show("four periods of cut", run(folder, keys)[1], "2.5% in 10 minutes")


def scale(folder):
    flows = pd.read_csv(rail() / "flows.csv")
    tenth = flows.sample(frac=0.1, random_state=0)
    tendopt.write_table(tenth.assign(tons=tenth["tons"] * 10), folder / "tenth.csv")
    small, whole = (
        run(folder, national(folder, 0.01, 300, x)) for x in (folder / "tenth.csv", None)
    )
    show("a tenth of cover's markets, to 1%", small[1])
    show("all of them, over that", f"{whole[0].seconds / small[0].seconds:.1f} times", "at most 10")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        quick = {"markets.synthetic": 2, "network.builtin": "north_america", "fleet.gap": 0.5}
        run(Path(scratch), quick | RULES)  # the first run after an install compiles the search
        for part in (cover, cut, rollout, scale):
            if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
                part(Path(scratch))

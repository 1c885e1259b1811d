"""python -m tests.benchmarks.rollout [fleets] [siting] [others]"""

import json
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.fleet import described
from tests.benchmarks.siting import SITE_COST, rail
from tests.benchmarks.timing import class1, command, show

CUTS = {2030: 0.05, 2035: 0.1, 2040: 0.15, 2045: 0.2}
TENDER_PRICES = (1_270_000, 1_150_000, 1_050_000, 1_000_000)
NO_BUDGETS = (None,) * 4
BUDGETS = (1e9, 0.8e9, 0.7e9, 0.7e9)  # a tenth less than the roll-out would invest without them
SITING_BUDGETS = (2.2e9, 2e9, 2e9, 2.4e9)  # likewise an eighth less


def run(folder, keys):
    """The whole command, with its start-up, its files and the stepwise plan."""
    lines = [f"{key} = {json.dumps(value)}" for key, value in keys.items() if value is not None]
    (folder / "s.toml").write_text("\n".join(["format = 1", "fleet.allow_diesel = true", *lines]))
    ran = command("run", folder / "s.toml", "-o", folder / "out", "--no-report")
    return ran, json.loads((folder / "out/summary.json").read_text())


def periods(budgets):
    keys = {"rollout.end_year": 2050}
    for (year, cut), price, budget in zip(CUTS.items(), TENDER_PRICES, budgets, strict=True):
        own = {"fleet.min_co2_cut": cut, "parameters.tender_price": price, "budget": budget}
        keys |= {f"rollout.periods.{year}.{key}": value for key, value in own.items()}
    return keys


def in_full(ran, summary):
    saved = summary.get("saved_by_planning_ahead")
    ahead = "no stepwise plan" if saved is None else f"{saved / summary['present_cost']:.2%} saved"
    return f"{described(ran, summary)}, {ahead}"


def unsited(stations="stations.csv"):
    network = {
        "network.stations": str(class1() / stations),
        "network.links": str(class1() / "links.csv"),
    }
    return {"markets.file": str(class1() / "flows.csv"), **network, "fleet.gap": 0.002}


def sited():
    return {
        "markets.file": str(rail() / "flows.csv"),
        "network.stations": str(rail() / "stations.csv"),
        "network.links": str(rail() / "links.csv"),
        "parameters.electricity_price": 0.15,
        "siting.site_cost": SITE_COST,
        "fleet.gap": 0.015,
        "fleet.time_limit_seconds": 300,
    }


def fleets(folder):
    for name, keys in (
        ("class1", unsited()),
        ("with scarce chargers", unsited("stations_scarce.csv")),
    ):
        one, _ = run(folder, keys | {"fleet.min_co2_cut": CUTS[2045]})
        four, summary = run(folder, keys | periods(BUDGETS))
        ratio = f"{four.seconds / one.seconds:.1f}x of {one.seconds:.1f} s"
        show(f"{name}: {in_full(four, summary)}", ratio, "0.2%, at most 10x, under 3 GB")


def siting(folder):
    run(folder, sited() | {"fleet.gap": 0.5})  # the first run after an install compiles the search
    for name, budgets in (("siting", NO_BUDGETS), ("siting with budgets", SITING_BUDGETS)):
        show(name, in_full(*run(folder, sited() | periods(budgets))), "1.5% in 300 s, under 3 GB")


def others(folder):
    bought = {"fleet.charger_cost": 150_000}
    problems = {
        "siting, to the default gap": sited() | {"fleet.gap": None},
        "siting, with chargers bought": sited() | bought,
        "chargers bought, with no siting": unsited() | bought | {"fleet.time_limit_seconds": 300},
    }
    for name, keys in problems.items():
        show(name, in_full(*run(folder, keys | periods(NO_BUDGETS))), "stopped at 300 s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for part in (fleets, siting, others):
            if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
                part(Path(scratch))

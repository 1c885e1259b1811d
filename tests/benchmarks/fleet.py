"""python -m tests.benchmarks.fleet [reference] [others] [national] [sweep] [scale]

python -m tests.benchmarks.fleet against CHECKOUT    times this code and another version, in turns
"""

import contextlib
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import tendopt
from tests.benchmarks.timing import class1, command, show
from tests.oracle import ROOT

CUT_OFF = 300
REFERENCE = {
    "tight": {"max_tenders": 6700},
    "scarce": {"allow_diesel": True, "max_tenders": 4700, "max_co2_tonnes": 6_310_000},
}


def ours(folder, stations, fleet, flows=None, parameters=None):
    stations.to_csv(folder / "stations.csv", index=False)
    tables = {
        "markets": {"file": str(flows or class1() / "flows.csv")},
        "network": {"stations": "stations.csv", "links": str(class1() / "links.csv")},
        "parameters": parameters or {},
        "fleet": {"time_limit_seconds": 60} | fleet,
    }
    lines = [f"{t}.{key} = {json.dumps(value)}" for t in tables for key, value in tables[t].items()]
    (folder / "s.toml").write_text("\n".join(["format = 1", *lines]))
    run = command("run", folder / "s.toml", "-o", folder / "out", "--no-report")
    return run, json.loads((folder / "out/summary.json").read_text())


def median_of_three(*arguments):
    return sorted((ours(*arguments) for _ in range(3)), key=lambda pair: pair[0].seconds)[1]


def described(run, summary):
    gap = "no plan" if summary["gap"] is None else f"{summary['gap']:.3%}"
    return f"{run.seconds:.1f} s, {gap}, {run.gigabytes:.2f} GB"


def obvious(name):
    """One binary for each option, built in Pyomo and given to HiGHS."""
    from pyomo.contrib.solver.solvers.highs import Highs

    data = class1()
    network = {"stations": data / f"stations_{name}.csv", "links": data / "links.csv"}
    Highs().solve(
        tendopt.Fleet(data / "flows.csv", **network, **REFERENCE[name]).model(), rel_gap=0.001
    )


def reference(folder):
    for name, fleet in REFERENCE.items():
        run, summary = median_of_three(
            folder, pd.read_csv(class1() / f"stations_{name}.csv"), fleet
        )
        show(name, described(run, summary), "0.1%, under 2 GB")
        start, over = time.perf_counter(), ""
        try:
            subprocess.run(
                [sys.executable, "-m", __spec__.name, "obvious", name], timeout=CUT_OFF, check=True
            )
        except subprocess.TimeoutExpired:
            over = "over "
        seconds = time.perf_counter() - start
        show(
            "  the obvious MIP over it",
            f"{over}{seconds / run.seconds:.0f}x ({seconds:.0f} s)",
            "at least 25x",
        )


def supplies(use, parameters, place, from_zero=False):
    """Stations with a supply this far from the least that each can need to what sizing alone needs."""
    data, stations = class1(), pd.read_csv(class1() / "stations.csv")
    fleet = tendopt.Fleet(
        data / "flows.csv",
        parameters,
        stations=stations.assign(**{use: 0}),
        links=data / "links.csv",
    )
    problem = fleet._definition.problem
    least = 0 if from_zero else problem.least_used()
    return stations.assign(
        **{use: least + place * (problem.used(problem.cheapest()) - least) + 1e-9}
    )


def other_problems():
    plain, slow = pd.read_csv(class1() / "stations.csv"), {"charger_mw": 0.4}
    diesel = {"allow_diesel": True}
    bought = diesel | {"charger_cost": 150_000, "max_co2_tonnes": 6.5e6}
    return {
        "chargers, 80% of the way": (supplies("chargers", {}, 0.8), {}),
        "chargers, 25% of the way": (supplies("chargers", {}, 0.25), {}),
        "400 kW chargers, half way": (supplies("chargers", slow, 0.5), {}, None, slow),
        "berths, 60% of the way": (supplies("berths", {}, 0.6), {}),
        "capital and locomotives": (plain, {"max_capital": 19e9, "max_locomotives": 4300}),
        "55% electrified on 60% of the chargers": (
            supplies("chargers", {}, 0.6, True),
            diesel | {"min_electrified_share": 0.55},
        ),
        "chargers bought, tenders capped": (plain, {"charger_cost": 150_000, "max_tenders": 6700}),
        "chargers bought, diesel, CO2 capped": (plain, bought),
        "  the same, to 0.2%": (plain, bought | {"gap": 0.002}),
        "  with chargers at $400,000 and a looser cap": (
            plain,
            bought | {"charger_cost": 400_000, "max_co2_tonnes": 7.2e6},
        ),
    }


def others(folder):
    for name, arguments in other_problems().items():
        show(name, described(*ours(folder, *arguments)), "0.1%, stopped at 60 s")


def national(folder):
    scenario = ROOT / "scenarios" / "national.toml"
    run = command("run", scenario, "-o", folder / "national", "--no-report")
    gaps = pd.read_csv(folder / "national" / "cases.csv").gap
    measured = f"{run.seconds:.1f} s, {gaps.max():.3%}, {run.gigabytes:.2f} GB"
    show(f"national.toml, all {len(gaps)} cases", measured, "0.1%, each within 60 s")


def sweep(folder):
    caps, stations = np.linspace(5.2e6, 7.6e6, 20).tolist(), pd.read_csv(class1() / "stations.csv")
    runs = [ours(folder, stations, {"allow_diesel": True, "max_co2_tonnes": cap}) for cap in caps]
    apart = sum(run.seconds for run, _ in runs)
    text = (folder / "s.toml").read_text().replace(f"fleet.max_co2_tonnes = {caps[-1]}", "")
    (folder / "s.toml").write_text(f"{text}\nsweep.fleet.max_co2_tonnes = {caps}")
    together = command("run", folder / "s.toml", "-o", folder / "sweep", "--no-report")
    costs = pd.read_csv(folder / "sweep" / "cases.csv").total_cost
    assert np.allclose(costs, [summary["total_cost"] for _, summary in runs], rtol=1e-14)
    measured = (
        f"{together.seconds / apart:.2f}x ({together.seconds:.0f} s, {together.gigabytes:.2f} GB)"
    )
    show("a sweep of 20 CO2 caps over 20 commands", measured, "at most 0.33x")


def against(folder, checkout):
    """Medians of three, but for problems that run to the time limit."""
    problems = {
        name: (pd.read_csv(class1() / f"stations_{name}.csv"), fleet)
        for name, fleet in REFERENCE.items()
    }
    for name, arguments in (problems | other_problems()).items():
        runs = {ROOT: [], checkout: []}
        for _ in range(3):
            for code, results in runs.items():
                with contextlib.chdir(code):  # `python -m` looks in the working folder first
                    results.append(ours(folder, *arguments))
            if runs[checkout][0][0].seconds > 20:
                break
        new, old = (sorted(r, key=lambda x: x[0].seconds)[len(r) // 2] for r in runs.values())
        ratio = f"{new[0].seconds / old[0].seconds:.2f}x"
        show(name, ratio, f"{described(*new)} against {described(*old)}")


def scale(folder):
    flows = pd.read_csv(class1() / "flows.csv")
    factors = np.random.default_rng(0).uniform(0.8, 1.2, (10, len(flows)))
    copies = pd.concat([flows] * 10, ignore_index=True)
    copies = copies.assign(
        market=copies.index, tons=copies.tons * (factors / factors.mean(axis=0)).ravel()
    )
    copies.to_csv(folder / "copies.csv", index=False)
    for name, fleet in REFERENCE.items():
        stations = pd.read_csv(class1() / f"stations_{name}.csv")
        one, _ = median_of_three(folder, stations, fleet)
        more = {key: value if value is True else 10 * value for key, value in fleet.items()}
        ten, summary = ours(
            folder, stations.assign(chargers=10 * stations.chargers), more, folder / "copies.csv"
        )
        show(
            f"{name}, ten times the markets: {described(ten, summary)}",
            f"{ten.seconds / one.seconds:.1f}x",
            "at most 15x, under 8 GB",
        )


if __name__ == "__main__":
    if sys.argv[1:2] == ["obvious"]:
        sys.exit(obvious(sys.argv[2]))
    with tempfile.TemporaryDirectory() as scratch:
        if sys.argv[1:2] == ["against"]:
            sys.exit(against(Path(scratch), Path(sys.argv[2]).resolve()))
        for part in (reference, others, national, sweep, scale):
            if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
                part(Path(scratch))

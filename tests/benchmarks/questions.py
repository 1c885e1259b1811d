"""python -m tests.benchmarks.questions [queues]"""

import sys
import warnings
from unittest import mock

import numpy as np
import pandas as pd

import tendopt
from tendopt.queueing.erlang import mean_wait
from tests.benchmarks.timing import best_of, class1, python, show
from tests.queueing import small_queues
from tests.queueing.simulation import simulated_wait

FORECASTS = {
    "charger_mw": {"distribution": "triangular", "low": 1, "mode": 3, "high": 8},
    "electricity_price": {"distribution": "normal", "mean": 0.15, "sd": 0.04},
    "diesel_price": {"distribution": "lognormal", "median": 3, "sigma": 0.4},
}


def speed(flows):
    one = best_of(lambda: [tendopt.size(flows) for _ in range(20)]) / 20
    for name in ("carbon_price", "stop_hours", "battery_mwh"):
        calls = best_of(lambda name=name: tendopt.breakeven(flows, name), 3) / one
        show(f"break-even {name}, in calls of size", f"{calls:.0f}", "at most 100")
    calls = best_of(lambda: tendopt.uncertainty(flows, FORECASTS), 1) / one
    show("1,024 samples, in calls of size", f"{calls:.0f}", "at most 1,024")
    for copies in (1, 10):
        show(
            f"peak memory, {copies * len(flows):,} markets",
            f"{python('-m', __spec__.name, copies).gigabytes:.2f} GB",
            "under 2 GB",
        )


def fixed_charging_times():
    for berths in (2, 5, 10):
        for utilization in (0.5, 0.7, 0.9):
            mean, margin = simulated_wait(berths, utilization, fixed=True, trains=30_000)
            formula = mean_wait(*np.array([berths, berths * utilization, 1, 0.5]))
            show(
                f"error of the wait, {berths} berths at {utilization:.0%}",
                f"{formula / mean - 1:+.0%} ± {margin / mean:.0%}",
            )


def queues_against_enumeration(name, objective, with_fleet):
    count = 200 if with_fleet else 500
    cases = [small_queues.random_case(seed, with_fleet) for seed in range(count)]
    is_true, excess = np.array([small_queues.judged(case, objective) for case in cases]).T
    name += ", with a fleet" if with_fleet else ", no fleet"
    dearer = f"{(excess > 1e-9).sum()} of {np.isfinite(excess).sum()}"
    show(f"{name}: dearer than the best", f"{dearer}, by up to {np.nanmax(excess):.1%}")
    show(f"{name}: missed or false", f"{np.flatnonzero(is_true == 0).tolist()}", "no seed")


def large_queues(count=3_000):
    """Each station has the berths that its traffic would just fill, were there no waits."""
    flows = tendopt.synthetic_markets(count)
    flows["tons"] *= 22_501 / count
    stations, links = tendopt.synthetic_network()
    ample = stations[["station"]].assign(berths=10_000)
    load = tendopt.queues(flows, stations=ample, links=links).stations["utilization"] * 10_000
    network = {"stations": ample.assign(berths=np.floor(load) + 1), "links": links}
    settled = tendopt.queues(flows, **network).markets["total_cost"].sum()
    found = tendopt.queues(flows, **network, objective="total_cost")
    cost = found.markets["total_cost"].sum()
    show(f"total_cost, {count:,} markets: saving", f"{1 - cost / settled:.1%}")
    show(f"total_cost, {count:,} markets: gap", f"{1 - found.bound / cost:.1%}")


def queues():
    with warnings.catch_warnings(action="ignore", category=tendopt.TendoptWarning):
        for with_fleet in (False, True):
            for objective in ("equilibrium", "total_cost"):
                queues_against_enumeration(objective, objective, with_fleet)
            with mock.patch("tendopt.queueing.tuning.TREE_MARKETS", 0):
                queues_against_enumeration("the heuristic alone", "total_cost", with_fleet)
        large_queues()


if __name__ == "__main__":
    if sys.argv[1:] == ["queues"]:
        queues()
        sys.exit()
    sample = pd.read_csv(class1() / "flows.csv")
    if sys.argv[1:]:
        tendopt.uncertainty(
            pd.concat([sample] * int(sys.argv[1])).drop(columns="market"), FORECASTS
        )
    else:
        speed(sample)
        fixed_charging_times()

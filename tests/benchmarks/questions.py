"""python -m tests.benchmarks.questions"""

import sys

import numpy as np
import pandas as pd

import tendopt
from tendopt.studies.erlang import mean_wait
from tests.benchmarks.timing import best_of, class1, python, show
from tests.studies.simulation import simulated_wait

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


if __name__ == "__main__":
    sample = pd.read_csv(class1() / "flows.csv")
    if sys.argv[1:]:
        tendopt.uncertainty(
            pd.concat([sample] * int(sys.argv[1])).drop(columns="market"), FORECASTS
        )
    else:
        speed(sample)
        fixed_charging_times()

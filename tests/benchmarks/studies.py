"""python -m tests.benchmarks.studies"""

import tempfile
from pathlib import Path

import numpy as np

import tendopt
from tests.benchmarks.timing import best_of, command, show
from tests.oracle import ROOT

PAPER = ["linehauls", "network", "delay_costs", "charging_speed", "capital_costs"]


def sweeps(folder):
    markets, values = tendopt.synthetic_markets(), np.linspace(0.4, 5, 100)
    scenario = tendopt.Scenario(markets, sweep={"parameters.charger_mw": values})
    plain = best_of(lambda: [len(tendopt.size(markets, {"charger_mw": mw})) for mw in values], 3)
    for tables in (False, True):
        swept = best_of(lambda tables=tables: scenario.run(tables=tables), 3)
        show(
            f"100 cases over 100 calls of size, tables={tables}",
            f"{swept / plain:.2f}x",
            "at most 2x",
        )
    for count in (100, 1000):
        values = np.linspace(0.4, 5, count).tolist()
        (folder / "s.toml").write_text(
            f"format = 1\nmarkets.synthetic = 22501\nsweep.parameters.charger_mw = {values}"
        )
        run = command(
            "run", folder / "s.toml", "-o", folder / str(count), "--summaries-only", "--no-report"
        )
        show(f"peak memory, {count} cases", f"{run.gigabytes:.3f} GB", "flat")


def reports(folder):
    runs = [command("run", ROOT / f"scenarios/{name}.toml", "-o", folder / name) for name in PAPER]
    assert not any(run.status for run in runs)
    show(
        "the paper's five studies, with reports",
        f"{sum(run.seconds for run in runs):.0f} s",
    )
    tendopt.write_report(tendopt.Scenario({"synthetic": 1_000_000}).run(), folder / "million.html")
    show(
        "the page at 1,000,000 markets",
        f"{(folder / 'million.html').stat().st_size / 1e6:.1f} MB",
        "under 5 MB",
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sweeps(Path(scratch))
        reports(Path(scratch))

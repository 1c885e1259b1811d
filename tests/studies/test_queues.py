import json
from fractions import Fraction
from math import factorial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tendopt
from tendopt import TendoptWarning
from tendopt.studies.erlang import mean_wait
from tests import oracle
from tests.fleet.brute import uses
from tests.oracle import MARKET, market
from tests.studies.simulation import simulated_wait


def wait(berths, load, variability=1.0):
    return mean_wait(*np.array([[berths], [load], [1.0], [variability]], dtype=float)).item()


def textbook(c, load):
    a = Fraction(load)
    queued = a**c / factorial(c) * c / (c - a)
    return float(queued / (queued + sum(a**k / factorial(k) for k in range(c))) / (c - a))


def test_textbook_waits():
    assert wait(1, 0.8) == pytest.approx(4)
    assert wait(2, 1) == pytest.approx(1 / 3)
    assert wait(1, 0.8, 0.5) == pytest.approx(2)  # M/D/1, where the correction is exact
    for berths, load in [(5, 4), (1000, 990), (1000, 900), (1000, 500)]:
        assert wait(berths, load) == pytest.approx(textbook(berths, load), rel=1e-9, abs=0)
    assert [wait(2, 2), wait(0, 0.1), wait(0, 0), wait(3, 0)] == [np.inf, np.inf, 0, 0]


@pytest.mark.parametrize(("berths", "fixed"), [(3, False), (1, True)])
def test_against_simulation(berths, fixed):
    mean, margin = simulated_wait(berths, 0.7, fixed, trains=5000)
    assert abs(wait(berths, 0.7 * berths, 0.5 if fixed else 1) - mean) < margin < 0.25 * mean


def crowded(cars, berths=1, **settings):
    return tendopt.queues(
        market(station="A", annual_cars=cars),
        stations=pd.DataFrame({"station": ["A"], "berths": berths}),
        **settings,
    )


def load_of(m, n):
    return oracle.trains(m, n) * oracle.stops(m, n) * 2 / 8760


def equilibria(m):
    """The counts that are best at the M/D/1 wait that they cause themselves, with two-hour stops."""
    stable = {n: load / (1 - load) for n in oracle.counts(m) if (load := load_of(m, n)) < 1}
    return {n: w for n, w in stable.items() if oracle.best_count(m | {"stop_hours": 2 + w}) == n}


@pytest.mark.filterwarnings("ignore:counts and waits did not settle")
def test_it_settles_wherever_brute_force_finds_an_equilibrium():
    outcomes = set()
    for cars in range(10_000, 160_000, 10_000):
        m = MARKET | {"annual_cars": cars}
        found, expected = crowded(cars, berth_cost=5e5), equilibria(m)
        row, station = found.markets.iloc[0], found.stations.iloc[0]
        assert found.settled == bool(expected)
        outcomes.add(found.settled and row.tenders > oracle.best_count(m))
        if found.settled:
            assert row.wait_hours == pytest.approx(expected[row.tenders])
            assert station.waiting_cost == pytest.approx(
                row.total_cost - oracle.cost(m, row.tenders)
            )
            hourly, load = station.waiting_cost / row.wait_hours, load_of(m, row.tenders)
            assert station.best_berths == min(
                range(1, 9), key=lambda c: 5e5 * c + hourly * textbook(c, load)
            )
    assert True in outcomes  # somewhere, the waits raised the count


def test_an_overloaded_station(cli):
    with pytest.warns(TendoptWarning, match="Overloaded"):
        found = crowded(500_000)
    assert found.stations.overloaded.item()
    assert found.stations.wait_hours.item() == found.markets.wait_hours.item() == np.inf
    assert not found.settled
    tendopt.init(".")
    Path("scenarios/queues_stations.csv").write_text("station,berths\nWest,1\nJunction,0\nEast,\n")
    ran = cli("run", "scenarios/queues.toml", "-o", "out")
    assert (ran.status, "Junction (0 berths)" in ran.err) == (3, True)


def test_counts_that_do_not_settle():
    with pytest.warns(TendoptWarning, match="did not settle"):
        assert not crowded(110_000).settled


def test_berths_must_be_whole():
    with pytest.raises(tendopt.InputError, match='column "berths": a queue needs whole berths'):
        crowded(100, 1.5)


def test_with_a_fleet_waiting_holds_no_charger_and_there_is_no_gap(tmp_path):
    m = MARKET | {"annual_cars": 80_000}
    chargers = uses(m, 3, False)["chargers"] * 1.0001
    stations = pd.DataFrame({"station": ["A"], "berths": 1, "chargers": chargers})
    study = tendopt.Scenario(
        market(station="A", annual_cars=80_000), network={"stations": stations}, fleet={}, queues={}
    ).run(tmp_path)
    assert study.table().tenders.item() == 3 < crowded(80_000).markets.tenders.item()
    assert study.table("limits").used.tolist() == pytest.approx(
        [uses(m, 3, False)[name] for name in ("chargers", "berths")]
    )
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["status"], summary["settled"], summary["gap"], summary["bound"]) == (
        "feasible",
        True,
        None,
        None,
    )
    tendopt.write_report(study, tmp_path / "report.html")
    assert "not a proven optimum" in (tmp_path / "report.html").read_text(encoding="utf-8")

import json
import warnings
from dataclasses import replace
from fractions import Fraction
from math import factorial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tendopt
from tendopt import TendoptWarning
from tendopt.queueing.erlang import mean_wait
from tests import oracle
from tests.fleet.brute import uses
from tests.oracle import MARKET, market
from tests.queueing import small_queues
from tests.queueing.simulation import simulated_wait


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


def small_market(route, **figures):
    names = ("miles", "train_cars", "miles_per_tender", "annual_cars", "tender_weight_ratio")
    given = dict(zip(names, figures.pop("sizes"), strict=True)) | figures
    places = {"origin": route[0], "destination": route[1]}
    rates = {"refill_price": 2240, "locomotive_rate": 236, "tender_rate": 58}
    return MARKET | {"base_hours": 40, "max_trip_hours": 1e6} | places | rates | given


LONE = small_queues.Case(
    [small_market("AB", sizes=(1078, 34, 88, 30884, 3.4), holding_rate=21, stop_hours=6)],
    berths=[3, 2, 1],
    arrival_variability=0.5,
    service_variability=1,
)
# Every best response to any waits overloads a station, yet 16 plans do not.
TIGHT = small_queues.Case(
    [
        small_market("BC", sizes=(1698, 79, 131, 59226, 17.7), holding_rate=27, stop_hours=2),
        small_market("AB", sizes=(1381, 43, 149, 13844, 4.7), holding_rate=16, stop_hours=2),
        small_market("BC", sizes=(441, 44, 146, 37972, 7.2), holding_rate=27, stop_hours=2),
    ],
    berths=[4, 2, 1],
    arrival_variability=0.5,
    service_variability=1,
    whole_stops=True,
)
quietly = pytest.mark.filterwarnings("ignore::tendopt.TendoptWarning")


@quietly
def test_a_settled_market_can_gain_alone_and_the_total_cost_finds_it(tmp_path):
    settled, expensive = small_queues.solved(LONE, "equilibrium")
    best, cheap = small_queues.solved(LONE, "total_cost")
    assert (settled["settled"], settled["status"], best["status"]) == (True, "feasible", "optimal")
    assert cheap == small_queues.least_cost(LONE) < 0.81 * expensive
    assert best["bound"] == best["total_cost"] == pytest.approx(cheap)
    for objective, claim in [
        ("equilibrium", "may gain by changing alone"),
        ("total_cost", "No other numbers of tenders have a lower total cost"),
    ]:
        tendopt.write_report(small_queues.scenario(LONE, objective).run(), tmp_path / "r.html")
        assert claim in (tmp_path / "r.html").read_text(encoding="utf-8")


@quietly
def test_a_plan_is_found_where_every_best_response_overloads():
    summary, cost = small_queues.solved(TIGHT, "equilibrium")
    assert (summary["status"], summary["settled"]) == ("feasible", False)
    assert cost == pytest.approx(small_queues.total_cost(TIGHT, (2, 2, 4)))


@quietly
@pytest.mark.parametrize("with_fleet", [False, True])
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_against_enumeration(seed, with_fleet):
    case = small_queues.random_case(seed, with_fleet)
    is_true, excess = small_queues.judged(case, "total_cost")
    assert is_true
    assert np.isnan(excess) or excess < 1e-9
    assert small_queues.judged(case, "equilibrium")[0]


@quietly
def test_the_heuristic_claims_no_proof(monkeypatch):
    monkeypatch.setattr("tendopt.queueing.tuning.TREE_MARKETS", 0)
    summary, cost = small_queues.solved(LONE, "total_cost")
    assert summary["status"] == "feasible"
    assert summary["bound"] < small_queues.least_cost(LONE) <= cost


@quietly
def test_none_exists_is_said_only_with_a_proof(monkeypatch):
    case = replace(LONE, fleet={"limits": small_queues.floor_on_tenders(1e6)})
    assert small_queues.least_cost(case) == np.inf
    assert small_queues.solved(case, "total_cost")[0]["status"] == "infeasible"
    monkeypatch.setattr("tendopt.queueing.tuning.TREE_MARKETS", 0)
    summary = small_queues.solved(case, "total_cost")[0]
    assert (summary["status"], "some may exist" in summary["message"]) == ("timeout", True)


@quietly
@pytest.mark.parametrize("fleet", [None, {}, {"chargers": 0.5}, {"max_tenders": 3}])
def test_advice_is_in_whole_berths_and_gives_a_plan(fleet):
    case = replace(LONE, berths=[1, 0, 1], fleet=fleet)
    study = small_queues.scenario(case, "equilibrium").run()
    assert (study.table("conflicts").needed_together % 1 == 0).all()
    advised = small_queues.as_advised(case, study.summary()["message"])
    assert small_queues.solved(advised, "equilibrium")[1] < np.inf


@quietly
def test_a_cut_in_co2_is_advised_as_a_share():
    def run(cut):
        case = replace(LONE, berths=[9, 9, 9], fleet={"min_co2_cut": cut})
        return small_queues.scenario(case, "total_cost").run()

    row = run(0.99).table("conflicts").iloc[0]
    m = LONE.markets[0]
    cut = 1 - uses(m, 1, False)["co2_tonnes"] / uses(m, 0, False)["co2_tonnes"]
    assert (row.limit, row.supply) == ("min_co2_cut", 0.99)
    assert cut - 1e-4 < row.needed_together <= cut
    assert run(row.needed_together).summary()["status"] == "optimal"


def test_the_size_of_a_train_is_not_called_idle():
    stations, links = tendopt.synthetic_network()

    def arrivals(locomotives):
        with warnings.catch_warnings(record=True, action="always") as caught:
            found = tendopt.queues(
                tendopt.synthetic_markets(5),
                {"locomotives_per_train": locomotives},
                stations=stations[["station"]].assign(berths=99),
                links=links,
            )
        assert not caught
        return found.stations.arrivals_per_year.sum()

    assert arrivals(2) == pytest.approx(2 * arrivals(4))


@quietly
def test_a_fleet_in_which_the_waits_leave_one_market_no_option():
    case = small_queues.random_case(70, with_fleet=True)
    assert small_queues.judged(case, "equilibrium")[0]


@quietly
def test_the_search_never_ignores_a_model_of_the_users():
    scenario = small_queues.scenario(replace(LONE, fleet={}), "total_cost")
    with pytest.raises(tendopt.InputError, match="with a model of your own"):
        scenario.run(model=lambda model: None)


@quietly
def test_a_proven_plan_is_not_called_unproven(tmp_path):
    tendopt.write_report(small_queues.scenario(LONE, "total_cost").run(), tmp_path / "r.html")
    text = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "No plan costs less, waits included" in text
    assert "each at its best option" not in text


def test_chargers_that_queues_alone_would_not_enforce():
    stations = pd.DataFrame({"station": ["A"], "berths": [3], "chargers": [0]})
    with pytest.warns(TendoptWarning, match='"chargers" is not enforced'):
        tendopt.queues(tendopt.example().assign(station="A"), stations=stations)

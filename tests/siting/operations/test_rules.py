"""The rules of operation on a line that is worked by hand, and the input that they refuse."""

from pathlib import Path

import pandas as pd
import pytest

import tendopt
from tendopt import InfeasibleError, InputError, TendoptWarning
from tests.siting.operations import line


def at_b(plan):
    return plan.timetable.query("station == 'B'")


@pytest.mark.parametrize(
    ("free", "dwell", "from_a", "from_c"), [(3, 0, 2 + 1 / 6, 2), (2, 0, 3, 2.75), (2, 1, 2, 1.75)]
)
def test_a_stop_lasts_as_long_as_the_missing_energy_takes(free, dwell, from_a, from_c):
    plan = line.fleet(stations={"chargers": [1, free, 1], "dwell_hours": [0, dwell, 0]}).solve()
    assert at_b(plan)["stop_hours"].tolist() == pytest.approx([from_a, from_c], rel=1e-4)
    assert at_b(plan)["charge_on_arrival"].tolist() == pytest.approx([1 / 6, 1 / 4], rel=1e-3)
    market = plan.markets.iloc[0]
    assert market["tenders"] == 3
    assert market["trip_hours"] == pytest.approx(12 + (from_a + from_c) / 2, rel=1e-4)
    assert market["lowest_charge"] == pytest.approx(1 / 6, rel=1e-3)
    assert market["extra_trains_per_year"] == pytest.approx(4_400 / 44 - 4_400 / 50)
    assert plan.sites["peak_mw"].tolist() == [3, 3 * free, 3]
    # At C the train lacks 75 miles, and has one charger for three tenders.
    assert plan.timetable["charging_hours"][2] == pytest.approx(2 * 75 / 300 * 3, rel=1e-3)
    arrivals = plan.timetable.set_index(["direction", "station"])["arrival_hour"]
    assert arrivals["return", "A"] == pytest.approx(12 + from_c, rel=1e-4)


def test_two_tenders_would_do_on_flat_land():
    plan = line.fleet({"max_tenders_per_train": 2}, {"elevation_ft": 0}).solve()
    assert plan.markets["lowest_charge"].tolist() == pytest.approx([0.25])


def test_a_hill_that_no_train_can_climb_is_named_with_its_cure():
    with pytest.raises(InfeasibleError) as refusal:
        line.fleet({"max_tenders_per_train": 2}).solve()
    for words in ("from A to B", "climb 2,000 feet", "it has 180", "raise max_tenders_per_train"):
        assert words in str(refusal.value)


def test_the_audit_takes_a_users_own_chargers():
    fleet = line.fleet(stations={"chargers": 0}, charger_cost=1_000)
    own = pd.DataFrame({"station": list("ABC"), "chargers": [1, 1, 4]})
    plan = fleet.audit(sites=own)
    assert (plan.violations, plan.purchase_cost) == ((), 6_000)
    assert at_b(plan)["stop_hours"].tolist() == pytest.approx([5.5, 5], rel=1e-4)


def test_a_scenario_reads_the_chargers_under_any_spelling(cli):
    for name, table in (("markets", line.MARKET), ("stations", line.STATIONS | {"chargers": 0})):
        line.table(table, None).to_csv(f"{name}.csv", index=False)
    line.LINKS.to_csv("links.csv", index=False)
    Path("own.csv").write_text("Station,Chargers\nA,1\nB,7\nC,1\n")
    Path("s.toml").write_text(
        'format = 1\nmarkets.file = "markets.csv"\nsiting.site_cost = 1\nfleet.charger_cost = 1\n'
        'network = {stations = "stations.csv", links = "links.csv"}\n[operations]\n'
    )
    assert cli("run", "s.toml", "-o", "out", "--no-report", "--sites", "own.csv").status == 0
    assert pd.read_csv("out/sites.csv")["chargers"].tolist() == [1, 7, 1]


def test_the_audit_names_the_stretch_where_a_train_runs_flat():
    (flat,) = line.fleet().audit(sites=["A", "C"]).violations
    assert "runs flat from A to C, 300 miles with no charging point between" in flat


def test_a_roll_out_buys_the_chargers_that_each_period_needs():
    # A charger at B costs $10,000 a year. The second saves 2.375 hours, and the third 0.79, for
    # 4,400 cars at $20 an hour. At a hundredth of the traffic, neither pays.
    fleet = line.fleet(stations={"chargers": 0}, charger_cost=10_000)
    periods = {2030: {"parameters.traffic_factor": 0.01}, 2035: {"parameters.traffic_factor": 1}}
    rollout = tendopt.Rollout(fleet, periods, end_year=2040)
    plan = rollout.solve()
    assert plan.sites.query("station == 'B'")["chargers"].tolist() == [1, 3]
    assert at_b(plan)["stop_hours"].tolist() == pytest.approx([5.5, 5, 2 + 1 / 6, 2], rel=1e-4)
    cost = pytest.approx(plan.present_cost, rel=1e-7)
    assert rollout.solve(rollout.model()).present_cost == cost
    audited = rollout.audit(plan.markets, stops=plan.stops, purchases=plan.purchases)
    assert (audited.violations, audited.present_cost) == ((), cost)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"siting": None}, r'"operations" needs \[siting\]'),
        ({"operations": {"reserve": 1}}, "reserve"),
        ({"operations": {"connect_hours": -1}}, "connect_hours"),
        ({"stations": {"dwell_hours": [0, -1, 0]}}, 'column "dwell_hours"'),
        ({"stations": {"chargers": [1, 2.5, 1]}}, 'column "chargers": 2.5 is not whole'),
        ({"market": {"gross_tons": None}}, "gross_tons.*the route is not flat"),
    ],
)
def test_bad_input_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        line.fleet(**changes).solve()


def test_heights_may_be_in_metres():
    metres = {"elevation_ft": None, "Elevation (m)": [0, 609.6, 152.4]}
    with pytest.warns(TendoptWarning, match="is taken as elevation_ft"):
        plan = line.fleet(stations=metres).solve()
    assert plan.markets["lowest_charge"].tolist() == pytest.approx([1 / 6], rel=1e-3)


def test_a_missing_height_lies_between_its_neighbours():
    with pytest.warns(TendoptWarning, match="empty for 1 station.*interpolated"):
        plan = line.fleet(stations={"elevation_ft": [1_000, None, 3_000]}).solve()
    assert at_b(plan)["charge_on_arrival"].tolist() == pytest.approx([1 / 3, 2 / 3], rel=1e-3)


def test_an_impossible_grade_names_its_link():
    links, unplaced = line.LINKS.assign(miles=[5, 295]), {"latitude": None, "longitude": None}
    with pytest.warns(TendoptWarning, match='from "A" to "B" rises 2,000 feet.*7.6%'):
        line.fleet({"max_tenders_per_train": 5}, unplaced, links=links).solve()

"""A roll-out from a scenario: its keys, its results, and what it refuses."""

import json
from pathlib import Path

import pandas as pd
import pytest

import tendopt
from tendopt import Scenario
from tests.rollout.lane import MARKET

TWO = {"end_year": 2040, "periods": {2030: {}, 2035: {}}}


@pytest.fixture
def corridor(cli):
    tendopt.init(".")
    return lambda *more: cli("run", "scenarios/rollout.toml", "--no-report", *more)


def test_the_corridor_and_the_audit_of_its_own_files(corridor):
    assert corridor("-o", "out").status == 0
    summary = json.loads(Path("out/summary.json").read_text())
    # By hand, as in docs/rollout.md. "through" burns 240 · 6 refills' worth of diesel in 2030.
    diesel = 240 * 6 * 11_200 * 0.95 * 2.44 * 3412.14 / 129_488 * 4.015
    first = diesel + 408_000 + 500_000 + (22_160 / 2190 - 5) * 109_500
    assert summary["present_cost"] == pytest.approx(5 * first + 10 * 10_136_000)
    assert summary["total_cost"] == pytest.approx(summary["present_cost"] / 15)
    parts = ("locomotive", "tender", "energy", "delay", "dispatch", "site", "purchase", "penalty")
    assert sum(summary[f"{part}_cost"] for part in parts) == pytest.approx(summary["total_cost"])
    extra = sum(summary[f"extra_{part}_cost"] for part in ("cash", "delay", "carbon"))
    assert extra == pytest.approx(summary["total_cost"] - summary["diesel_total_cost"])
    for name in summary["tables"]:
        table = pd.read_csv(f"out/{name}.csv")
        years = set(range(2030, 2045)) if name == "cash_flows" else {2030, 2035}
        assert (table.columns[0], set(table.year)) == ("year", years), name

    files = ["--plan", "out/markets.csv", "--stops", "out/stops.csv"]
    assert corridor(*files, "--purchases", "out/purchases.csv", "-o", "again").status == 0
    assert tendopt.Study.load("again").summary()["present_cost"] == pytest.approx(
        summary["present_cost"]
    )
    late = corridor(*files, "-o", "late")
    assert (late.status, "in 2035, the investment is" in late.err) == (3, True)


def test_a_target_that_cannot_be_met(corridor):
    ran = corridor("--set", "rollout.periods.2035.budget=1e6", "-o", "out")
    # Two sites and 46,260 / 2,190 tenders cost least: $31,123,288, of which 2030 can pay $25 million.
    assert (ran.status, "in 2035, budget is 1000000; 6123288 " in ran.err) == (3, True)
    conflicts = pd.read_csv("out/conflicts.csv")
    assert conflicts[["remedy", "year", "limit"]].to_numpy().tolist() == [
        [1, 2035, "budget"],
        [2, 2035, "min_electrified_share"],
    ]


def test_a_variant_adds_a_period_and_a_sweep_changes_one():
    between = {"rollout": {"periods": {2032: {"parameters": {"traffic_factor": 3}}}}}
    sweep = {"rollout.periods.2035.parameters.traffic_factor": [2]}
    markets = MARKET.assign(tender_rate=50, year="typed")
    study = Scenario(markets, rollout=TWO, variants={"three": between}, sweep=sweep).run()
    periods = study.table("periods")
    assert periods.year.tolist() == [2030, 2035, 2030, 2032, 2035]
    assert periods.tenders_needed.tolist() == pytest.approx([2, 4, 2, 6, 4])
    assert set(study.table("markets").year_given) == {"typed"}


@pytest.mark.parametrize(
    ("rollout", "message"),
    [
        (
            {"periods": {2035: {}, 2030: {}}},
            "rollout.periods.2030 comes after rollout.periods.2035",
        ),
        ({"end_year": 2035}, "rollout.end_year is 2035, and the last period starts in 2035"),
        ({"periods": {}}, '"rollout.periods": there are 0 periods'),
        ({"periods": {"soon": {}}}, "rollout.periods.soon is no year"),
        (
            {"periods": {2030: {"markets.file": "x.csv"}}},
            "2030.markets.file would alter the markets",
        ),
        (
            {"periods": {2030: {"network": {"links": "x"}}}},
            "2030.network.links would alter the network",
        ),
        ({"periods": {2030: {"fleet.gap": 0.1}}}, "2030.fleet.gap cannot differ by period"),
        ({"periods": {2030: {"budget": -1}}}, '"rollout.periods.2030.budget" is -1'),
        ({"periods": {2030: {"budgett": 1}}}, 'did you mean "budget"'),
        ({"periods": {2030: {"min_co2_cut": 0.1}}}, 'did you mean "fleet.min_co2_cut"'),
        (
            {"periods": {2030: {"fleet.min_co2_cut": 5}}},
            '"rollout.periods.2030.fleet.min_co2_cut" is 5',
        ),
        (
            {"periods": {2030: {"parameters.diesel_prize": 5}}},
            '2030.parameters.diesel_prize"; did you',
        ),
        ({"periods": {2030: {"siting.max_sites": 5}}}, "siting is for all periods or none"),
        ({"periods": {2030: {"technologies": ["swapping"]}}}, "lists none to start from"),
    ],
)
def test_bad_keys_are_named_before_any_work(rollout, message):
    with pytest.raises(tendopt.InputError, match=message):
        Scenario("no such file.csv", rollout=TWO | rollout)


def test_what_does_not_combine():
    with pytest.raises(tendopt.InputError, match='"queues" and "rollout" cannot be combined'):
        Scenario(MARKET, rollout=TWO, queues={})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"parameters.electricity_price": 0.1}, 'overridden by the column "refill_price"'),
        ({"fleet.charger_cost": 1}, "before 2035 chargers are free"),
        ({"site_price": 1}, "has no effect without"),
        ({"charger_price": 1}, "no charger can be bought"),
        ({"parameters.tender_tons": 100}, "for those bought earlier too"),
    ],
)
def test_changes_that_may_not_do_what_is_meant(changes, message):
    with pytest.warns(tendopt.TendoptWarning) as caught:
        Scenario(MARKET, rollout=TWO | {"periods": {2030: {}, 2035: changes}}).run()
    assert any(message in str(one.message) for one in caught)


def test_a_market_with_no_option_in_one_period():
    periods = {2030: {}, 2035: {"parameters.max_trip_hours": 1}}
    summary = Scenario(MARKET, rollout=TWO | {"periods": periods}).run().summary()
    assert summary["status"] == "infeasible"
    assert summary["message"].startswith("In the period from 2035: ")

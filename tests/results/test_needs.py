import pandas as pd
import pytest

import tendopt
from tendopt.studies.as_study import as_study
from tendopt.studies.study import result_of
from tests.analysis.small_line import (
    BUSY_HOURS,
    LINKS,
    PARAMETERS,
    SERVICE_HOURS,
    fleet,
    markets,
    table,
)
from tests.oracle import FIXTURES

pytestmark = pytest.mark.filterwarnings("ignore:.*range is shorter than a link")

# From A to D with 2 tenders: 100 trains, each with 3 stops of 2 hours and 6 refills of 11.2 MWh.
TENDERS, LOCOMOTIVES, MWH = 100 * 2 * 26 / SERVICE_HOURS, 100 * 26 / SERVICE_HOURS, 6720
GALLONS = 80 * 6 * 11_200 * 0.95 * 2.44 * 3412.14 / 129_488


def test_needs_are_given_with_no_limit_and_leave_diesel_markets_out():
    plan = fleet("AD", "AB", allow_diesel=True).audit([2, 0])
    found = as_study(plan).summary()
    assert found["tenders_needed"] == pytest.approx(TENDERS)
    assert found["locomotives_needed"] == pytest.approx(LOCOMOTIVES)
    assert found["capital"] == pytest.approx(TENDERS * 1_271_816 + LOCOMOTIVES * 2_560_000)
    assert found["chargers_needed"] == pytest.approx(MWH / 3 / BUSY_HOURS)
    assert found["tenders_per"] == "train"
    assert "chargers_bought" not in found
    assert plan.markets["tenders_needed"].tolist() == pytest.approx([TENDERS, 0])
    assert table(plan, "markets")["miles"].tolist() == [600, 150]


def test_the_extra_cost_is_split_into_cash_delay_and_carbon():
    rates = {"locomotive_rate": 200, "tender_rate": 50}
    found = as_study(fleet("AD", parameters=rates).audit([2])).summary()
    cash = (100 - 80) * 200 * 20 + 100 * 2 * 50 * 20 + MWH * 100 - GALLONS * 2.47
    cash += 100 * (200 + 2 * 50) * 3 * 2  # the equipment that stands at stops
    delay = 4000 * 3 * 2
    avoided = GALLONS * 0.01236 - MWH * 0.387
    assert found["extra_cash_cost"] == pytest.approx(cash)
    assert found["extra_delay_cost"] == pytest.approx(delay)
    assert found["extra_carbon_cost"] == pytest.approx(-125 * avoided)
    assert found["carbon_cost"] == pytest.approx(125 * MWH * 0.387)
    assert found["cost_per_tonne_avoided"] == pytest.approx((cash + delay) / avoided)

    dirty = fleet("AD", parameters={"grid_co2_kg_per_kwh": 1}).audit([2])
    assert as_study(dirty).summary()["cost_per_tonne_avoided"] is None


def test_a_penalty_on_co2_is_carbon_and_any_other_is_cash():
    soft = {"max_co2_tonnes": 0, "max_tenders": 0}
    penalties = {"max_co2_tonnes": 10, "max_tenders": 1000}
    free = as_study(fleet("AD").audit([2])).summary()
    found = as_study(fleet("AD", penalties=penalties, **soft).audit([2])).summary()
    assert found["extra_carbon_cost"] - free["extra_carbon_cost"] == pytest.approx(10 * MWH * 0.387)
    assert found["extra_cash_cost"] - free["extra_cash_cost"] == pytest.approx(1000 * TENDERS)


def test_each_stations_use_is_listed_without_coordinates_or_limits():
    stations = table(fleet("AD").audit([2]), "stations")
    shares = pd.Series([75, 150, 225, 150]) / 600
    assert "latitude" not in stations
    assert stations["chargers_needed"].tolist() == pytest.approx(shares * MWH / 3 / BUSY_HOURS)
    assert stations["berths_needed"].tolist() == pytest.approx(shares * 300 * 2 / BUSY_HOURS)


def test_siting_counts_the_real_stops():
    stops = pd.DataFrame({"market": "AD", "station": [*"ABCD"]})  # one more than the range needs
    plan = fleet("AD", siting={"site_cost": 1000}, charger_cost=10).audit([3], stops=stops)
    trains, found = 4000 / 35, as_study(plan).summary()
    assert found["tenders_needed"] == pytest.approx(trains * 3 * (20 + 2 * 2) / SERVICE_HOURS)
    assert found["chargers_bought"] == 4
    berths = trains * 2 / BUSY_HOURS
    assert table(plan, "stations")["berths_needed"].tolist() == pytest.approx(
        [0, berths, berths, 0]
    )


def test_each_technology_has_its_own_stop_and_price():
    quick = {"quick": {"stop_hours": 0.5, "tender_price": 1000}}
    given = markets("AD").assign(miles=600, min_range_miles=200, max_tenders_per_train=2)
    found = tendopt.Scenario(given, technologies=quick).run().summary()
    in_service = 100 * (20 + 3 * 0.5) / SERVICE_HOURS
    assert found["capital"] == pytest.approx(in_service * (2 * 1000 + 2_560_000))


def test_equipment_stays_in_service_while_it_queues():
    network = {"stations": pd.DataFrame({"station": [*"ABCD"], "berths": 1}), "links": LINKS}
    given = markets("AD").assign(min_range_miles=200, max_tenders_per_train=2)
    study = tendopt.Scenario(given, PARAMETERS, network=network, queues={}).run()
    wait = study.table("markets")["wait_hours"].item()
    assert wait > 0
    assert study.cases["locomotives_needed"].item() == pytest.approx(
        100 * (26 + 3 * wait) / SERVICE_HOURS
    )
    assert study.table("stations")["berths_needed"].sum() == pytest.approx(300 * 2 / BUSY_HOURS)


def test_flows_count_tenders_per_locomotive_even_with_no_tables():
    cases = tendopt.Scenario({"synthetic": 3}).run(tables=False).cases
    assert cases["tenders_per"].item() == "locomotive"


def test_an_early_result_has_no_needs():
    assert result_of(tendopt.Study.load(FIXTURES / "format_1" / "result")).figures.needs is None


def test_a_flow_with_several_locomotives_counts_its_tenders_per_train(cli):
    flow = {"commodity": "Coal", "tons": 1e6, "miles": 900, "region": "Western"}
    whole = pd.DataFrame([flow | {"train_cars": 105, "locomotives": 3}])
    assert as_study(tendopt.size(pd.DataFrame([flow]))).summary()["tenders_per"] == "locomotive"
    assert as_study(tendopt.size(whole)).summary()["tenders_per"] == "train"
    whole.to_csv("whole.csv", index=False)
    assert "locomotive" not in cli("size", "whole.csv").out

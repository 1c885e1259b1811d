"""Cash flows against hand arithmetic, and against the plan's own costs."""

import math

import numpy as np
import pandas as pd
import pytest

from tendopt import InputError, Scenario
from tendopt.analysis.finance.returns import Stream
from tendopt.report.sections.business_case import business_case_section
from tendopt.report.sections.decision import decision
from tests.siting import corridor

# One tender halves the load, so 219 trains of 10 hours keep one tender and one locomotive busy for
# their 2,190 hours. They draw 219 × 11.2 MWh, and diesel needs half a locomotive.
SHUTTLE = pd.DataFrame(
    {"miles": [100], "base_hours": 10, "train_cars": 2, "miles_per_tender": 100}
).assign(annual_cars=219, tender_weight_ratio=1, holding_rate=0)
GALLONS = 109.5 * 11_200 * 0.95 * 2.44 * 3412.14 / 129_488
PRICES = {"tender_price": 1e6, "battery_replacement_price": 2e5, "tender_maintenance_cost": 1e4}
PRICES |= {"battery_life_years": 6, "horizon_years": 10, "discount_rate": 0, "stop_hours": 0}
PRICES |= {"electricity_price": 0.05, "locomotive_annual_cost": 1e5, "diesel_price": 5}
YEARLY = 5 * GALLONS - 219 * 11_200 * 0.05 - 10_000 - 50_000
FLOWS = pd.DataFrame(
    {"commodity": ["Coal", "Intermodal"], "tons": [4e5, 2e5], "miles": [600, 450]}
).assign(origin=["West", "Mesa"], destination="East", region="Western")
NETWORK = {"stations": corridor.STATIONS, "links": corridor.LINKS}
SITED = {"network": NETWORK, "siting": {"site_cost": 5e5}, "fleet": {"charger_cost": 1e5}}
SWAPS = SITED | {"operations": {}, "technologies": ["swapping"]}

pytestmark = pytest.mark.filterwarnings("ignore::tendopt.TendoptWarning")


def test_a_shuttle_by_hand():
    study = Scenario(SHUTTLE, PRICES).run()
    flows, summary = study.table("cash_flows", "base").set_index("year"), study.summary()
    assert flows.index.tolist() == list(range(11))
    assert flows.tender_purchases.tolist() == [-1e6] + [0] * 10
    assert flows.battery_replacements.tolist() == [0] * 6 + [-2e5] + [0] * 4
    assert flows.residual_value[10] == pytest.approx(
        2e5 / 3
    )  # the second battery has 2 of 6 years left
    year = flows.loc[1, ["diesel_saved", "energy", "upkeep", "locomotives", "other"]]
    assert year.tolist() == pytest.approx([5 * GALLONS, -122_640, -10_000, -50_000, 0])
    assert summary["npv"] == pytest.approx(10 * YEARLY - 1.2e6 + 2e5 / 3)
    # It is ahead after 5.2 years, and behind again once the battery is bought.
    assert 1e6 / YEARLY < 6 < 1.2e6 / YEARLY == pytest.approx(summary["payback_years"])
    assert summary["grant_needed"] == 0
    assert "at 0% a year over 10 years, the plan pays back in 6.3 years" in " ".join(
        decision(study)
    )


def shuttle_value(rate):
    level = (1 - (1 + rate) ** -10) / math.log(1 + rate)
    return -1e6 + YEARLY * level - 2e5 / (1 + rate) ** 6 + 2e5 / 3 / (1 + rate) ** 10


def test_the_users_own_rate_compounds_yearly():
    study = Scenario(SHUTTLE, PRICES, finance={"hurdle_rate": 0.2}).run()
    summary = study.summary()
    assert summary["npv"] == pytest.approx(shuttle_value(0.2)) == -summary["grant_needed"]
    assert study.table("cash_flows").present_value.sum() == pytest.approx(summary["npv"])
    assert shuttle_value(summary["irr"]) == pytest.approx(0, abs=0.01)
    assert summary["payback_years"] is None
    assert summary["simple_payback_years"] == pytest.approx(1.2e6 / YEARLY)
    assert f"a grant of ${-shuttle_value(0.2):,.0f} at the start" in " ".join(decision(study))


def test_a_percentage_is_refused():
    with pytest.raises(InputError, match=r"finance\.hurdle_rate.*for 8% a year, give 0\.08"):
        Scenario(SHUTTLE, finance={"hurdle_rate": 8})


def stream(sums, yearly=0.0, years=2.0):
    times, dollars = np.array(list(sums.items()), float).T
    return Stream(times, dollars, np.array([0, years]), np.array([yearly]))


def test_returns_by_hand():
    assert stream({0: -100, 2: 121}).rate_of_return() == pytest.approx(math.log(1.1))
    assert stream({0: -100, 2: 25}).rate_of_return() == pytest.approx(math.log(0.5))
    assert stream({0: -100, 1: 230, 2: -132}).rate_of_return() is None  # both 10% and 20%
    assert stream({0: -100}, -1).rate_of_return() is None
    assert stream({0: -100, 2: 121}).payback(0.05) == 2
    assert stream({0: -100}, 20, 30).payback(0.1) == pytest.approx(10 * math.log(2))
    assert stream({0: 0}, 20).payback(0.1) == 0


@pytest.mark.parametrize(
    ("parameters", "tables"),
    [
        ({}, {}),
        ({"horizon_years": 17.5, "battery_life_years": 4.2, "discount_rate": 0.09}, {}),
        ({"refill_price": 2500, "tender_rate": 80}, {}),
        ({"capital_costs": False}, {}),
        ({}, {"technologies": {"h": {"hybrid": True, "parameters": {"horizon_years": 11}}}}),
        ({}, {"fleet": {"allow_diesel": True, "min_electrified_share": 0.1}}),
        ({}, SITED),
        ({}, SWAPS),
    ],
)
def test_a_single_year_reconciles(parameters, tables):
    study = Scenario(FLOWS, parameters, **tables).run()
    summary, flows = study.summary(), study.table("cash_flows")
    rate, years = parameters.get("discount_rate", 0.03), parameters.get("horizon_years", 26)
    weight = (1 - math.exp(-rate * years)) / rate
    assert summary["npv"] == pytest.approx(-weight * summary["extra_cash_cost"], rel=1e-9)
    assert summary["npv_with_delay_and_carbon"] == pytest.approx(
        -weight * summary["cost_over_diesel"]
    )
    assert flows.present_value.sum() == pytest.approx(summary["npv"])
    assert not flows.other.any()
    spares = study.table("sites").spare_tenders.sum() if tables is SWAPS else 0
    assert spares or tables is not SWAPS
    capital = summary["capital_without_locomotives"] + spares * 1_271_816
    assert summary["capital_left_out"] - flows.net_cash_flow[0] == pytest.approx(capital)
    if not parameters and "h" not in tables.get("technologies", ()):
        assert flows.upkeep[1] == pytest.approx(-36_500 * (summary["tenders_needed"] + spares))
        assert flows.energy[1] == pytest.approx(-150 * summary["energy_mwh"])


def test_tenders_that_the_scenario_does_not_pay_for():
    free = Scenario(SHUTTLE, PRICES | {"capital_costs": False}).run()
    assert "without the $1 million that the tenders cost to buy" in " ".join(decision(free))
    cheap = Scenario(SHUTTLE, PRICES | {"tender_rate": 10}).run()  # $21,900 a year
    summary = cheap.summary()
    assert summary["capital_beyond_plan"] == pytest.approx(1e6 - 219_000)
    assert summary["npv"] == pytest.approx(-10 * summary["extra_cash_cost"] - 781_000)
    assert "$781,000 more" in business_case_section(cheap).text[0]


def test_a_roll_out_by_hand():
    periods = {2030: {}, 2035: {"parameters.traffic_factor": 3}}
    study = Scenario(SHUTTLE, PRICES, rollout={"end_year": 2040, "periods": periods}).run()
    flows = study.table("cash_flows").set_index("year")
    assert flows.index.tolist() == list(range(2030, 2040))
    bought = flows.tender_purchases + flows.battery_replacements
    assert bought[bought != 0].to_dict() == pytest.approx({2030: -1e6, 2035: -2e6, 2036: -2e5})
    # A tender is written off at $113,333 a year, with the two thirds of a battery that it will use.
    assert flows.residual_value[2039] == pytest.approx(2e5 / 3 + 2 * (1e6 - 5 * 340_000 / 3))
    assert flows.net_cash_flow[2037] == pytest.approx(3 * YEARLY)


@pytest.mark.parametrize("tables", [{}, SITED, SWAPS])
@pytest.mark.parametrize("horizon", [26, 7.5])
def test_a_roll_out_reconciles(tables, horizon):
    later = {"parameters.traffic_factor": 2, "parameters.tender_price": 9e5}
    periods = {2030: {"parameters.discount_rate": 0.05}, 2035: later, 2041: {}}
    rollout = {"end_year": 2050, "periods": periods}
    study = Scenario(FLOWS[:1], {"horizon_years": horizon}, rollout=rollout, **tables).run()
    summary, flows = study.summary(), study.table("cash_flows")
    assert summary["npv_with_delay_and_carbon"] == pytest.approx(
        -summary["present_cost_over_diesel"]
    )
    assert summary["npv"] == pytest.approx(
        -summary["extra_cash_cost"] * (1 - math.exp(-0.6)) / 0.03
    )
    assert flows.present_value.sum() == pytest.approx(summary["npv"])
    assert not flows.other.any()
    if horizon == 26 and tables is not SWAPS:
        bought = flows[["tender_purchases", "site_purchases", "charger_purchases"]].sum().sum()
        assert -bought == pytest.approx(summary["investment"])


def test_a_plan_on_diesel_has_nothing_to_say():
    study = Scenario(FLOWS, fleet={"allow_diesel": True}).run()
    assert study.summary()["npv"] == 0
    assert not business_case_section(study)

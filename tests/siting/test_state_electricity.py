"""Electricity by state, on a synthetic line whose one candidate site is in the middle."""

import pandas as pd
import pytest

import tendopt
from tendopt import InputError, TendoptWarning

pytestmark = pytest.mark.filterwarnings("ignore::tendopt.TendoptWarning")

TEXAS = 0.0612 * 255.657 / 313.689, 771.2 * 0.45359237 / 1000  # 2019 dollars and kg, a kWh
FLOW = {"commodity": "Coal", "tons": 1e6, "region": "Western", "origin": "A", "destination": "C"}
LINKS = pd.DataFrame({"from": ["A", "B"], "to": ["B", "C"], "miles": 200})
SITING = {"site_cost": 1e5, "electricity_by_state": True}


def fleet(parameters=None, **columns):
    stations = pd.DataFrame({"station": list("ABC"), "state": "TX"} | columns)
    return tendopt.Fleet(
        pd.DataFrame([FLOW]), parameters, stations=stations, links=LINKS, siting=SITING
    )


@pytest.mark.parametrize(
    ("columns", "price", "co2"),
    [({}, *TEXAS), ({"electricity_price": [0.3, 0.3, 0.3]}, 0.3, TEXAS[1])],
)
def test_energy_costs_the_states_price_with_carbon_unless_a_cell_says_otherwise(
    columns, price, co2
):
    market = fleet({"carbon_price": 200}, **columns).solve().markets.iloc[0]
    assert market["energy_cost"] == pytest.approx(market["energy_mwh"] * (1000 * price + 200 * co2))
    assert market["co2_tonnes"] == pytest.approx(market["energy_mwh"] * co2)


def test_an_overridden_parameter_is_named():
    with pytest.warns(TendoptWarning, match="electricity_price of 0.2 reaches no station"):
        fleet({"electricity_price": 0.2})
    with pytest.warns(TendoptWarning, match="electricity_price of 0.2 holds only at the 1 station"):
        fleet({"electricity_price": 0.2}, state=["TX", "TX", "ON"])
    with pytest.warns(TendoptWarning, match="electricity_by_state. has no effect"):
        fleet(electricity_price=0.1, grid_co2_kg_per_kwh=0.1)


def test_a_periods_overridden_parameter_is_named():
    periods = {2030: {}, 2035: {"parameters.grid_co2_kg_per_kwh": 0.1}}
    with pytest.warns(TendoptWarning, match="grid_co2_kg_per_kwh of 0.1 reaches no station"):
        tendopt.Rollout(fleet(), periods, end_year=2040)


def test_refusals():
    with pytest.raises(InputError, match="needs the stations' states"):
        fleet(state=None)
    with pytest.raises(InputError, match="cannot be combined with refill_price"):
        fleet({"refill_price": 900})


def test_no_break_even_is_claimed_for_the_overridden_price():
    network = {"stations": pd.DataFrame({"station": list("ABC"), "state": "TX"}), "links": LINKS}
    study = tendopt.Scenario(pd.DataFrame([FLOW]), network=network, siting=SITING).run()
    row = study.table("payoff").set_index("parameter").loc["electricity_price"]
    assert "Sites that have their own price of electricity keep it" in row.to_json()

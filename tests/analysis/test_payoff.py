"""Each break-even is checked by costing the markets again at that value, through the public calls."""

import pickle

import pandas as pd
import pytest

import tendopt
from tests.analysis.small_line import fleet, table

FLOWS = tendopt.synthetic_markets(30)
NEARLY_PAYS = {"diesel_price": 7.5}


def payoff(thing):
    return table(thing, "payoff").set_index("parameter")


def gap(sized):
    return (sized["total_cost"] - sized["diesel_total_cost"]).sum()


@pytest.mark.parametrize("whole_stops", [False, True])
@pytest.mark.parametrize("today", [{}, NEARLY_PAYS, {"diesel_price": 12}])
def test_markets_are_sized_again_at_the_breakeven(today, whole_stops):
    def sized(**changes):
        return tendopt.size(FLOWS, today | changes, whole_stops=whole_stops)

    found = payoff(sized())
    assert set(found["basis"]) == {"re-sized"}
    assert found["breakeven"].notna().sum() >= 2
    for name, row in found.iterrows():
        if pd.notna(row["breakeven"]):
            assert gap(sized(**{name: row["breakeven"]})) == pytest.approx(0, abs=0.01)
            assert row["gap_remaining"] == 0
        else:
            remaining = max(gap(sized(**{name: row["best_value"]})), 0)
            assert row["gap_remaining"] == pytest.approx(remaining)


def test_cash_breaks_even_without_delay_or_carbon():
    sized = tendopt.size(FLOWS, {"diesel_price": 5})
    found = payoff(sized)["cash_breakeven"].dropna()
    assert {"diesel_price", "electricity_price"} <= set(found.index)
    for name, value in found.items():
        there = {"diesel_price": 5, "carbon_price": 0, "delay_cost_factor": 0, name: value}
        assert gap(tendopt.evaluate(FLOWS, sized["tenders"], there)) == pytest.approx(0, abs=0.01)


def test_a_plan_that_is_all_diesel_gives_the_breakeven_of_its_markets_on_tenders():
    plan = tendopt.Fleet(FLOWS, allow_diesel=True).solve()
    assert not plan.markets["tenders"].any()
    price = payoff(plan)["breakeven"]["diesel_price"]
    assert gap(tendopt.size(FLOWS, {"diesel_price": price})) == pytest.approx(0, abs=0.01)


def test_a_sited_plan_is_held_with_its_stations_own_prices():
    stations = pd.DataFrame(
        {
            "station": [*"ABCD"],
            "electricity_price": [0.02, None, 0.3, None],
            "grid_co2_kg_per_kwh": [0, 0, None, 0.1],
        }
    )
    stops = pd.DataFrame({"market": "AD", "station": [*"ABCD"]})

    def audited(**changes):
        keys = {"stations": stations, "siting": {"site_cost": 1000}}
        return fleet("AD", parameters={"diesel_price": 6} | changes, **keys).audit([3], stops=stops)

    found = payoff(audited())
    assert set(found["basis"]) == {"plan held"}
    assert "own price" in found.note["electricity_price"]
    for name, value in found["breakeven"].items():
        plan = audited(**{name: value})
        over = plan.total_cost - plan.markets["diesel_total_cost"].sum()
        assert over == pytest.approx(0, abs=0.01)


def test_a_technology_keeps_its_own_stop_time():
    def study(**changes):
        return tendopt.Scenario(FLOWS, changes, technologies=["swapping"]).run()

    found = payoff(study())
    assert pd.isna(found["breakeven"]["stop_hours"])
    assert "swapping" in found.note["stop_hours"]
    there = study(carbon_price=found["breakeven"]["carbon_price"]).table("markets")
    assert gap(there) == pytest.approx(0, abs=0.01)


def test_a_parameter_that_cannot_act_says_why():
    sized = tendopt.size(tendopt.example())
    found = payoff(sized).drop("diesel_price")
    assert found[["breakeven", "best_value", "cash_breakeven"]].isna().all(axis=None)
    assert found["gap_remaining"].tolist() == pytest.approx([gap(sized)] * 4)
    assert (
        found.note["stop_hours"] == "The markets give their own stop time, so this changes nothing."
    )


def test_a_limit_on_trip_time_ends_the_saving_with_a_jump():
    flow = FLOWS.head(1).assign(max_trip_hours=200, max_tenders_per_train=1)
    sized = tendopt.size(flow, {"diesel_price": 5000})
    spare = 200 - (sized["trip_hours"] - sized["stops"] * 11.2 / 3)
    row = payoff(sized).loc["stop_hours"]
    assert row["breakeven"] == pytest.approx((spare / sized["stops"]).item())
    assert "jumps" in row["note"]


def test_every_case_of_a_large_sweep_has_the_table():
    prices = list(range(1, 15))
    study = tendopt.Scenario(FLOWS, sweep={"parameters.diesel_price": prices}).run()
    for kept in (study, pickle.loads(pickle.dumps(study))):
        diesel = kept.table("payoff").query("parameter == 'diesel_price'")
        assert diesel["value"].tolist() == prices
        assert diesel["breakeven"].std() < 1e-9  # it does not depend on today's price


def test_the_sensitivity_covers_the_saving():
    price = {"distribution": "uniform", "low": 2, "high": 4}
    found = tendopt.uncertainty(FLOWS.head(3), {"diesel_price": price}, samples=16).sensitivity
    assert found["total_order"].item() == 0  # the only uncertain parameter is all of the saving's
    assert found["total_order_saving"].item() == pytest.approx(1, abs=0.05)
    assert found["first_order_saving"].item() == pytest.approx(1, abs=0.05)

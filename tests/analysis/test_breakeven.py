import numpy as np
import pandas as pd
import pytest

import tendopt
from tendopt.analysis import breakeven
from tendopt.inputs.parameters import ABOUT, LIMIT
from tests.oracle import market

FLOWS = tendopt.synthetic_markets(5, seed=3)
CLOSE = {"diesel_price": 6}  # near enough to parity that most parameters can tip it


def excess(row, changes, whole=False):
    sized = tendopt.size(FLOWS.iloc[[row]], CLOSE | changes, whole_stops=whole).iloc[0]
    return sized.total_cost / sized.diesel_total_cost - 1, sized.tenders


@pytest.mark.parametrize(
    "name", [n for n, about in ABOUT.items() if about.unit and about.source != LIMIT]
)
def test_putting_the_value_back_makes_the_costs_equal(name):
    for row, found in tendopt.breakeven(FLOWS, name, CLOSE).iterrows():
        if np.isnan(found.breakeven):
            assert found.always_cheaper == ("diesel" if excess(row, {})[0] > 0 else "battery")
        else:
            assert excess(row, {name: found.breakeven}) == pytest.approx(
                (0, found.breakeven_tenders), abs=1e-6
            )


@pytest.mark.parametrize("name", ["battery_mwh", "stop_hours", "diesel_price"])
def test_with_whole_stops_the_cheaper_fuel_changes_there(name):
    found = tendopt.breakeven(FLOWS, name, CLOSE, whole_stops=True).dropna(subset="breakeven")
    assert len(found)
    for row, x in found.iterrows():
        below, above = (
            excess(row, {name: x.breakeven * step}, True)[0] for step in (1 - 1e-7, 1 + 1e-7)
        )
        assert below * above < 0
        assert x.battery_wins == ("above" if above < 0 else "below")


def test_diesel_price_by_hand(cli):
    market().to_csv("m.csv", index=False)
    assert cli("breakeven", "m.csv", "--parameter", "diesel_price", "-o", "out.csv").status == 0
    row = pd.read_csv("out.csv").iloc[0]
    assert row.breakeven == pytest.approx(
        2.47 + (row.total_cost - row.diesel_total_cost) / row.diesel_gallons
    )


@pytest.mark.parametrize(("today", "nearest"), [(0, 1), (2.9, 1), (3.1, 5), (900, 5)])
def test_of_two_values_the_nearer_is_given(monkeypatch, today, nearest):
    def planted(market_table, name, values):
        return (values - 1) * (values - 5), np.ones(len(values))

    monkeypatch.setattr(breakeven, "_excess", planted)
    found = tendopt.breakeven(FLOWS, "diesel_price", {"diesel_price": today})
    assert found.breakeven.tolist() == pytest.approx([nearest] * 5)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("capital_costs", "true or false"),
        ("charger_mv", "charger_mw"),
        ("charger_mw", "overridden by the column"),
        ("carbon_price", "only diesel would move"),
    ],
)
def test_parameters_that_cannot_break_even(cli, name, message):
    ran = cli("breakeven", "--example", "--parameter", name)
    assert (ran.status, message in ran.err) == (2, True)


def test_the_frontier_is_a_break_even_at_each_value():
    found = tendopt.frontier(FLOWS, values=[0.5, 2])
    assert found.query("stop_hours == 2").breakeven.tolist() == pytest.approx(
        tendopt.breakeven(FLOWS, "carbon_price", {"stop_hours": 2}).breakeven.tolist()
    )


def test_abatement_leaves_the_carbon_price_out():
    curve = tendopt.abatement(FLOWS).sort_index()
    free = tendopt.evaluate(FLOWS, curve.tenders, {"carbon_price": 0})
    price = (free.total_cost - free.diesel_total_cost) / (free.diesel_co2_tonnes - free.co2_tonnes)
    assert curve.abatement_price.tolist() == pytest.approx(price.tolist())
    dirty = tendopt.abatement(FLOWS, {"grid_co2_kg_per_kwh": 1})
    assert dirty.emits_more.all()
    assert dirty.abatement_price.isna().all()

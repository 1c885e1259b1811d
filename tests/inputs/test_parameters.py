from math import exp

import numpy as np
import pandas as pd
import pytest

import tendopt
from tendopt import InputError, TendoptWarning
from tendopt.inputs.columns import INPUTS
from tendopt.inputs.parameters import ABOUT
from tendopt.sizing.closed_form import load
from tests.oracle import market


def value(name, **changes):
    return tendopt.parameters(changes).value[name]


def test_derived_values_follow_their_inputs():
    assert value("stop_hours", charger_mw=0.4) == pytest.approx(28)
    assert value("refill_price", carbon_price=0, battery_mwh=10) == pytest.approx(1200)
    assert value("locomotive_rate", equipment_utilization=0.5) == pytest.approx(516_000 / 4380)
    assert value("tender_rate", tender_rate=58) == 58


@pytest.mark.parametrize(
    ("life", "replacements"),
    [(13, exp(-0.39)), (10, exp(-0.3) + 0.6 * exp(-0.6)), (26, 0), (40, 0), (20, 0.3 * exp(-0.6))],
)
def test_tender_rate(life, replacements):
    yearly = (1_271_816 + 452_908 * replacements) * 0.03 / (1 - exp(-0.78)) + 36_500
    assert value("tender_rate", battery_life_years=life) == pytest.approx(yearly / 2190)


def test_tender_rate_without_discounting():
    yearly = (1_271_816 + 452_908) / 26 + 36_500
    assert value("tender_rate", discount_rate=0) == pytest.approx(yearly / 2190)


def test_two_parameters_act_on_given_columns():
    changed = tendopt.size(
        market(dispatch_rate=9), {"delay_cost_factor": 2, "capital_costs": False}
    )
    by_hand = tendopt.size(market(holding_rate=40, locomotive_rate=0, tender_rate=0))
    assert changed.total_cost[0] == by_hand.total_cost[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"charger_mv": 1}, 'unknown key "charger_mv"; did you mean "charger_mw"'),
        ({"charger_mw": 0}, '"charger_mw" is 0; it must be greater'),
        ({"charger_mw": float("nan")}, "finite"),
        ({"charger_mw": True}, "must be a number"),
        ({"capital_costs": "maybe"}, "true or false"),
        ({"commodities.Coal.tons": 3}, 'did you mean "tons_per_car"|use one of tons_per_car'),
        ({"commodities.Coal.delay_row": "units"}, 'did you mean "unit"'),
        ({"railroads.UP.mph.intermodel": 3}, 'did you mean "intermodal"'),
        ({"delays.unit.rates": [1, 2]}, "one more entry"),
        ({"carbon_price": 200}, "only diesel would move"),
    ],
)
def test_bad_parameters(changes, message):
    with pytest.raises(InputError, match=message):
        tendopt.size(market(), changes)


def test_a_setting_that_changes_nothing_is_pointed_out():
    with pytest.warns(TendoptWarning, match='charger_mw changes nothing.*column "stop_hours"'):
        tendopt.size(market(), {"charger_mw": 1})
    with pytest.warns(TendoptWarning, match="charger_mw changes nothing.*parameter stop_hours"):
        tendopt.size(market(stop_hours=None), {"charger_mw": 1, "stop_hours": 2})


@pytest.mark.parametrize("name", [n for n, about in ABOUT.items() if about.feeds])
def test_each_parameter_feeds_the_columns_that_it_says(name):
    flows = pd.DataFrame(
        {"commodity": ["Intermodal"], "tons": 1e4, "miles": 900, "region": "Western"}
    )
    before = load(flows, None, False).markets
    after = load(flows, {name: 0.9 * (value(name) or 200)}, False).markets
    own = {column.name for column in INPUTS}
    moved = {
        f for f in vars(before) if not np.allclose(vars(before)[f], vars(after)[f], rtol=1e-12)
    }
    feeds = set(ABOUT[name].feeds.split())
    assert moved & own == feeds - {"other"}
    assert "other" in feeds or moved <= own

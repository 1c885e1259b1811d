import pandas as pd
import pytest

import tendopt
from tendopt import InputError, TendoptWarning
from tests import oracle

RATES = {
    "stop_hours": 11.2 / 3,
    "refill_price": 2221.8,
    "locomotives": 1,
    "locomotive_rate": 516_000 / 2190,
    "tender_rate": 56.59094,
    "dispatch_rate": 0,
}


def flow(**columns):
    return pd.DataFrame([{"commodity": "Coal", "tons": 1e5, "miles": 1200.0} | columns])


def by_hand(w, cars, btu, mph, delay, miles=1200):
    load = max(1700, w * cars)
    return RATES | {
        "miles": miles,
        "base_hours": miles / mph + 4,
        "train_cars": load / w,
        "miles_per_tender": 14_000 * 0.8 * 0.95 / (load * btu / 2.44 / 3412.14),
        "annual_cars": 1e5 / w,
        "tender_weight_ratio": 150 / w,
        "holding_rate": delay * 1.132,
    }


BNSF_COAL = by_hand(117, 22.1, 109, 19.8, 8.42)
CASES = {
    "railroad": ({"railroad": "BNSF"}, BNSF_COAL),
    "region": ({"region": "Eastern"}, by_hand(117, 31.4, 109, (21.9 + 24.6 + 18.6) / 3, 8.42)),
    "system speed": (
        {"commodity": "Motor Vehicles", "railroad": "CSX"},
        by_hand(20, 35.8, 725, 25.3, 8.42),
    ),
    "N/A skipped": (
        {"commodity": "Motor Vehicles", "region": "Eastern"},
        by_hand(20, 31.4, 725, 21.2, 8.42),
    ),
    "cars": ({"railroad": "BNSF", "cars": 1000}, by_hand(100, 22.1, 109, 19.8, 8.42)),
    "tons a car": ({"railroad": "BNSF", "tons_per_car": 90}, by_hand(90, 22.1, 109, 19.8, 8.42)),
    "column wins": ({"railroad": "BNSF", "holding_rate": 70}, BNSF_COAL | {"holding_rate": 70}),
    "empty cell": ({"railroad": "BNSF", "holding_rate": None}, BNSF_COAL),
} | {
    f"{miles} miles": (
        {"commodity": "Intermodal", "railroad": "UP", "miles": miles},
        by_hand(14.4, 27.2, 893, 29.1, rate, miles),
    )
    for miles, rate in [(1000, 26.06), (1001, 26.95), (1500, 26.95), (1501, 28.36)]
}


@pytest.mark.parametrize(("columns", "expected"), CASES.values(), ids=CASES)
def test_a_flow_becomes_a_market(columns, expected):
    row = tendopt.size(flow(**columns)).iloc[0]
    assert row.tenders == oracle.best_count(expected)
    assert row.total_cost == pytest.approx(oracle.cost(expected, row.tenders), rel=1e-7)


def test_diesel_gallons():
    row = tendopt.size(flow(railroad="BNSF")).iloc[0]
    assert row.diesel_gallons == pytest.approx(1e5 * 1200 * 109 / 129_488)
    assert row.diesel_co2_tonnes == pytest.approx(row.diesel_gallons * 0.01236)


def test_western_is_assumed_aloud():
    with pytest.warns(TendoptWarning, match="Western is assumed"):
        assumed = tendopt.size(flow())
    assert assumed.total_cost[0] == tendopt.size(flow(region="Western")).total_cost[0]


OWN = {
    "railroads": {"FEC": {"region": "Eastern", "cars_per_locomotive": 30, "mph": {"system": 40}}},
    "delays": {"fragile": {"rates": [5, 50], "up_to_miles": [100]}},
    "commodities": {
        "Glass": {
            "tons_per_car": 60,
            "btu_per_ton_mile": {"Eastern": 200},
            "speed_row": "manifest",
            "delay_row": "fragile",
        }
    },
}


def test_tables_can_be_extended():
    row = tendopt.evaluate(flow(commodity="Glass", railroad="FEC"), 2, OWN).iloc[0]
    assert row.total_cost == pytest.approx(oracle.cost(by_hand(60, 30, 200, 40, 50), 2), rel=1e-7)
    with pytest.raises(InputError, match=r"commodities\.Glass\.btu_per_ton_mile\.Western"):
        tendopt.size(flow(commodity="Glass", railroad="UP"), OWN)


def test_tables_can_be_replaced():
    with pytest.raises(InputError, match='unknown railroad "UP"'):
        tendopt.size(flow(railroad="UP"), OWN | {"replace_tables": ["railroads"]})


def test_one_entry_can_be_changed():
    row = tendopt.evaluate(flow(railroad="BNSF"), 1, {"commodities.coal.tons_per_car": 90}).iloc[0]
    assert row.total_cost == pytest.approx(
        oracle.cost(by_hand(90, 22.1, 109, 19.8, 8.42), 1), rel=1e-7
    )


def flows_of(commodities):
    return pd.DataFrame({"commodity": commodities, "railroad": "UP", "tons": 9e4, "miles": 900})


def test_everyday_names_are_taken_as_their_group():
    groups = {
        "Grain": "Agricultural & Foods",
        "chemicals": "Chemical & Petroleum",
        "STEEL": "Metals & Ores",
        "Lumber": "Forest Products",
        "Autos": "Motor Vehicles",
    }
    with pytest.warns(tendopt.TendoptWarning, match='"STEEL" is taken as Metals & Ores'):
        result = tendopt.size(flows_of(list(groups)))
    assert result.commodity.tolist() == list(groups)
    expected = tendopt.size(flows_of(list(groups.values())))
    assert result.total_cost.tolist() == expected.total_cost.tolist()


def test_an_own_commodity_wins_over_the_group():
    own = {
        "tons_per_car": 100,
        "btu_per_ton_mile": {"Western": 310},  # twice the group's
        "speed_row": "grain_unit",
        "delay_row": "unit",
    }
    flows = flows_of(["Agricultural & Foods", "grain"])
    gallons = tendopt.size(flows, {"commodities": {"Grain": own}}).diesel_gallons
    assert gallons.tolist() == pytest.approx([9e4 * 900 * btu / 129_488 for btu in (155, 310)])

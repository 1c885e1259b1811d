import pandas as pd
import pytest

import tendopt
from tests.oracle import FIXTURES

TABLE_C1 = pd.read_csv(FIXTURES / "table_c1.csv").set_index(["market", "tenders"])
CELLS = ["locomotive_cost", "tender_cost", "energy_cost", "delay_cost", "total_cost"]


@pytest.mark.parametrize("name", ["intermodal", "automotive", "coal"])
def test_table_c1(name):
    ours = tendopt.costs_by_count(tendopt.example(), name, counts=range(1, 11))[CELLS].to_numpy()
    printed = TABLE_C1.loc[name, CELLS].to_numpy()
    assert ours[:10] == pytest.approx(printed[:10], rel=0.002)
    assert ours[10, ::2] == pytest.approx(printed[10, ::2], rel=0.03)


def test_optima():
    assert tendopt.size(tendopt.example()).tenders.tolist() == [4, 3, 1]


def test_table_2_as_printed_gives_other_numbers():
    printed = tendopt.example("printed")
    assert tendopt.size(printed).tenders.tolist() == [4, 3, 2]
    in_table_c1 = [8_895_627, 2_789_832, 3_086_315]  # the paper's totals at those optima
    ratios = tendopt.evaluate(printed, [4, 3, 1]).total_cost / in_table_c1
    assert ratios.round(1).tolist() == [0.5, 2.0, 0.2]


@pytest.mark.parametrize(
    ("parameters", "whole", "cost", "tenders"),
    [
        ({}, False, 8_032_740_273, 22_172),
        ({"capital_costs": False}, False, 4_692_729_741, 40_614),
        ({"charger_mw": 0.4}, False, 21_967_881_104, 49_082),
        ({"stop_hours": 0.5}, False, 5_021_554_923, 16_112),
        ({}, True, 7_672_751_711, 24_189),
    ],
)
def test_reference_values(data, parameters, whole, cost, tenders):
    """These totals, and diesel's below, came with the sample flows. They were found by enumerating
    every number of tenders, before this package was written."""
    result = tendopt.size(data / "class1/flows.csv", parameters, whole_stops=whole)
    assert result.total_cost.sum() == pytest.approx(cost, rel=1e-6)
    assert result.tenders.sum() == tenders


def test_reference_value_on_diesel(data):
    result = tendopt.size(data / "class1/flows.csv")
    assert result.diesel_total_cost.sum() == pytest.approx(3_984_003_987, rel=1e-6)

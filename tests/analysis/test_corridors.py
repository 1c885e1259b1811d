import pandas as pd
import pytest

import tendopt
from tendopt.studies.as_study import as_study
from tests.analysis.small_line import fleet, table

CLEAN = {"grid_co2_kg_per_kwh": 0}
# On diesel, 80 trains each burn a refill's worth of work in 100 miles.
TONNES_A_MILE = 80 / 100 * 11_200 * 0.95 * 2.44 * 3412.14 / 129_488 * 0.01236


def links(**miles):
    return pd.DataFrame([(*ends, m) for ends, m in miles.items()], columns=["from", "to", "miles"])


def test_a_line_runs_through_a_minor_junction_and_the_busiest_mile_is_first():
    star = links(AB=200, BC=200, BD=900, DE=100)
    plan = fleet("AC", "CA", "AD", links=star, parameters=CLEAN).audit([2, 2, 2])
    corridors = table(plan, "corridors")
    assert corridors["corridor"].tolist() == ["A to C", "B to D"]
    assert corridors["miles"].tolist() == [400, 900]
    assert corridors["tons"].tolist() == pytest.approx([2.5 * 4000 * 30, 4000 * 30])
    assert corridors["co2_avoided_per_mile"].tolist() == pytest.approx(
        [2.5 * TONNES_A_MILE, TONNES_A_MILE]
    )
    ranks = table(plan, "links").set_index("to")["corridor_rank"].dropna()
    assert ranks.to_dict() == {"B": 1, "C": 1, "D": 2}


@pytest.mark.parametrize(("miles", "names"), [(200, ["A to B", "B to C"]), (20, ["A to C"])])
def test_a_line_ends_at_a_major_terminal_unless_that_leaves_a_sliver(miles, names):
    plan = fleet("AB", "BA", "AC", links=links(AB=200, BC=miles), parameters=CLEAN).audit([2] * 3)
    assert table(plan, "corridors")["corridor"].tolist() == names


def test_a_ring_is_not_closed():
    ring = links(AB=10, BC=10, CD=10, DE=10, EA=10)
    plan = fleet("AC", "BD", "CE", "DA", "EB", links=ring).audit([1] * 5)
    corridors = table(plan, "corridors")
    assert corridors["miles"].sum() == 50
    assert (corridors["from"] != corridors["to"]).all()


def test_a_sites_cost_falls_on_the_stretches_that_touch_it():
    def added(cost):
        stations = pd.DataFrame({"station": [*"ABC"], "site_cost": [cost, 4 * cost, 0]})
        keys = {"links": links(AB=200, BC=200), "stations": stations, "parameters": CLEAN}
        plan = fleet("AB", "BA", "AC", siting={}, **keys).audit([2] * 3, sites=[*"ABC"])
        return table(plan, "corridors")["added_cost"]

    # Three quarters of the tons at B are on its link to A.
    assert (added(1000) - added(0)).tolist() == pytest.approx([1000 + 3000, 1000])


@pytest.mark.parametrize("diesel", [0, 7, 1], ids=["none", "some", "all"])
def test_the_sums_are_the_cases(diesel):
    stations, lines = tendopt.synthetic_network()
    soft = {"max_tenders": 1, "penalties": {"max_tenders": 5000}, "charger_cost": 1e5}
    keys = {"stations": stations, "links": lines, "allow_diesel": True, **soft}
    tenders = [0 if diesel and row % diesel == 0 else 1 for row in range(40)]
    plan = tendopt.Fleet(tendopt.synthetic_markets(40), **keys).audit(tenders)
    corridors, total = as_study(plan).table("corridors"), plan.markets.sum(numeric_only=True)
    avoided = total["diesel_co2_tonnes"] - total["co2_tonnes"]
    added = plan.total_cost - total["diesel_total_cost"] + 125 * avoided
    assert corridors["co2_avoided_tonnes"].sum() == pytest.approx(avoided)
    assert corridors["added_cost"].sum() == pytest.approx(added, abs=1e-3)

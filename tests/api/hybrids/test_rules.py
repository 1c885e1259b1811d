"""What a hybrid refuses, what it warns of, and plans that can be worked by hand."""

import pandas as pd
import pytest

import tendopt
from tendopt import Fleet, InfeasibleError, InputError, Limit, Scenario, TendoptWarning
from tests import oracle
from tests.api.hybrids import brute
from tests.api.hybrids.cases import TECHNOLOGIES
from tests.siting import corridor

HYBRID = {"mixed": {"hybrid": True}}
MARKET = oracle.market(market="m")
# On the corridor, a refill's diesel costs $3,000 at this price, against $2,000 for its electricity.
DEAR = corridor.PARAMETERS | {"diesel_price": 3000 / brute.GALLONS_A_REFILL - 1.545}


def on_corridor(technologies=HYBRID, **keywords):
    return corridor.fleet(parameters=DEAR, technologies=technologies, **keywords)


@pytest.mark.parametrize(
    ("technologies", "message"),
    [
        ({"mixed": {"hybrid": True, "price": 3}}, "takes no price.* set diesel_price"),
        ({"biofuel": {"hybrid": True}}, "takes no btu_per_unit"),
        (["hybrid"], "set hybrid = true"),
        ({"mixed": {"hybrid": "perhaps"}}, "mixed.hybrid"),
        ({"mixed": {"parameters": {"traffic_factor": 2}}}, "among the main parameters"),
    ],
)
def test_a_technology_that_makes_no_sense_is_refused(technologies, message):
    with pytest.raises(InputError, match=message):
        tendopt.compare(MARKET, technologies)


def test_a_technology_that_is_merely_named_hybrid_is_a_battery():
    row = tendopt.compare(MARKET.drop(columns="stop_hours"), {"hybrid": {"stop_hours": 1}}).iloc[0]
    m = oracle.MARKET | {"stop_hours": 1}
    assert row.total_cost == pytest.approx(oracle.cost(m, oracle.best_count(m)))
    assert (row.electric_share, row.gallons_burnt) == (1, 0)


def test_a_hybrid_may_burn_a_fuel_of_its_own():
    own = {"mixed": {"hybrid": True, "parameters": {"diesel_price": 9}}}
    hybrid, diesel = tendopt.compare(MARKET, own).total_cost
    assert hybrid == pytest.approx(min(w["cost"] for w in brute.ways(oracle.MARKET, own, 9)))
    assert diesel == pytest.approx(brute.diesel(oracle.MARKET, 2.47)["cost"])


def test_fractional_stops_beside_a_hybrid_are_warned_of():
    uneven = '"mixed" makes whole stops and "battery" fractional ones.* whole_stops = true'
    for call in (tendopt.compare, lambda m, t: Fleet(m, technologies=t)):
        with pytest.warns(TendoptWarning, match=uneven):
            call(MARKET, TECHNOLOGIES)
    with pytest.warns(TendoptWarning, match=uneven):
        Scenario(MARKET, technologies=TECHNOLOGIES).run()
    # Warnings are errors here, and siting's stops are always whole.
    assert on_corridor(TECHNOLOGIES).solve().status == "optimal"


def test_an_audit_takes_the_stops_that_are_given_and_otherwise_the_cheapest():
    fleet = Fleet(MARKET, {"diesel_price": 9}, technologies=HYBRID)
    costs = [w["cost"] for w in brute.ways(oracle.MARKET, HYBRID, 9) if w["n"] == 3]

    def audit(stops):
        return fleet.audit(pd.DataFrame({"market": ["m"], "tenders": 3, "stops": stops}))

    assert audit(1).total_cost == pytest.approx(costs[1])
    assert audit(None).total_cost == fleet.audit([3]).total_cost == pytest.approx(min(costs))
    assert "may not have 3 mixed tenders with 4 stops" in audit(4).violations[0]
    with pytest.raises(InputError, match=r'"stops".*whole stops'):
        audit(1.5)


def test_the_pyomo_model_has_an_option_for_each_number_of_stops():
    market = MARKET.assign(miles=300, max_tenders_per_train=2)
    model = Fleet(market, technologies=TECHNOLOGIES, whole_stops=True).model()
    hybrids = [("m", n, "mixed", s) for n, s in ((1, 0), (1, 1), (1, 2), (2, 0), (2, 1))]
    assert list(model.options) == [("m", 1, "battery", -1), ("m", 2, "battery", -1), *hybrids]


def test_a_hybrid_crosses_a_gap_that_no_battery_can():
    """From Ridge, one tender runs 50 miles either way: 300 trains · (100 · $20 + 500 · $30) and a
    stop for "through", and 30 trains · (100 · $20 + 200 · $30) and a stop for "local"."""
    plan = on_corridor().audit(sites=["Ridge"])
    assert plan.markets.total_cost.tolist() == pytest.approx([5_580_000, 288_000])
    assert plan.markets.electric_share.tolist() == pytest.approx([1 / 6, 1 / 3])


def test_a_sited_hybrid_must_charge_somewhere():
    plan = on_corridor().audit(sites=["West"])
    assert plan.violations == (
        'market "local" is on a hybrid, which must charge somewhere: its route from Junction to '
        "East has no charging point",
    )
    stations = corridor.STATIONS.assign(candidate=corridor.STATIONS.station == "West")
    with pytest.raises(InfeasibleError, match="no possible site; even a hybrid must charge"):
        on_corridor(stations=stations).solve()


def test_with_siting_a_function_must_be_linear_in_the_miles_on_the_battery():
    limit = Limit("odd", lambda options: options.electric_share**2, 1)
    with pytest.raises(InputError, match="not linear in the miles on the battery"):
        on_corridor(limits=[limit]).solve()


def test_a_sited_hybrid_that_burns_nothing_is_a_battery_unless_a_limit_forbids_it():
    network = dict(zip(("stations", "links"), tendopt.synthetic_network(), strict=True))
    given = tendopt.synthetic_markets(15), {"diesel_price": 30, "electricity_price": 0.1}
    keywords = {"technologies": TECHNOLOGIES, "siting": {"site_cost": 0}, **network}
    fleet = Fleet(*given, **keywords)
    for plan in (solved := fleet.solve(), fleet.audit(sites=solved.sites)):
        markets = plan.markets
        assert (markets.technology == "battery").sum() > 3
        assert (markets.technology == "battery").equals(markets.gallons_burnt == 0)
    no_batteries = Limit("none", "tenders", 0, technology="battery")
    assert set(Fleet(*given, **keywords, limits=[no_batteries]).solve().markets.technology) == {
        "mixed"
    }


def test_the_break_even_is_found_where_dearer_diesel_first_hurts_a_hybrid():
    """With heavy tenders and one refill in ten, today's hybrid burns more than diesel does."""
    m = oracle.MARKET | {"tender_weight_ratio": 20.0, "refill_price": 4000.0}
    study = Scenario(pd.DataFrame([m]), technologies=HYBRID).run()
    assert study.table("markets").gallons_burnt[0] > brute.diesel(m, 0)["gallons"]
    price = study.table("payoff").set_index("parameter").breakeven["diesel_price"]
    least = min(way["cost"] for way in brute.ways(m, HYBRID, price))
    assert least == pytest.approx(brute.diesel(m, price)["cost"], rel=1e-9)


def test_the_chart_of_charge_stops_at_empty_and_marks_the_miles_on_diesel():
    """One tender gives 100 miles. The train gets to Ridge on diesel, and runs flat 100 miles on."""
    chart = tendopt.charts.state_of_charge(on_corridor().audit(sites=["Ridge"]), "through")
    assert chart.data.charge.min() == 0
    on_diesel = chart.data.dropna(subset="diesel_until")[["milepost", "diesel_until"]]
    assert on_diesel.to_numpy().tolist() == [[0, 450], [550, 600]]


def test_the_report_says_how_much_runs_on_the_battery(tmp_path):
    """Of 7,200,000 + 360,000 car-miles, a sixth and a third: 17.5%."""
    tendopt.write_report(on_corridor().audit(sites=["Ridge"]), tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert "The hybrids run 17.5% of their ton-miles on the battery" in page
    assert "No saving from regenerative braking is counted." in page

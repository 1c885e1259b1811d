"""A hybrid's closed form, against enumeration and against an integer program."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import tendopt
from tests import oracle
from tests.api.hybrids import brute
from tests.api.hybrids.cases import TECHNOLOGIES, with_own_limits

HYBRID = {"mixed": TECHNOLOGIES["mixed"]}
COLUMNS = {
    "total_cost": "cost",
    "electric_share": "share",
    "gallons_burnt": "gallons",
    "co2_tonnes": "co2_tonnes",
    "energy_mwh": "energy_mwh",
    "trip_hours": "hours",
}


def hybrid_rows(markets, **parameters):
    return tendopt.compare(markets, HYBRID, parameters).query("technology == 'mixed'")


def assert_cheapest(rows, markets, price):
    for row, m in zip(rows.to_dict("records"), markets.to_dict("records"), strict=True):
        ways = {(way["n"], way["s"]): way for way in brute.ways(m, HYBRID, price)}
        least = min(way["cost"] for way in ways.values())
        assert row["total_cost"] == pytest.approx(least, rel=1e-9), m
        way = ways[row["tenders"], row["stops"]]
        expected = [way[key] for key in COLUMNS.values()]
        assert [row[column] for column in COLUMNS] == pytest.approx(expected, 1e-9, 1e-6), m


def check_random_markets(seed, count, price):
    markets = oracle.random_markets(seed, count, most_tenders=20)
    markets["refill_price"] = markets.refill_price.clip(lower=1500 * (seed % 2))
    exact = markets.index % 5 == 0  # the trip is a whole number of tenders' ranges
    whole = np.ceil(markets.miles / markets.miles_per_tender) * markets.miles_per_tender
    markets["miles"] = markets.miles.mask(exact, whole)
    markets = with_own_limits(markets, np.random.default_rng(seed), 0.2)
    assert_cheapest(hybrid_rows(markets, diesel_price=price), markets, price)


@pytest.mark.parametrize(("seed", "price"), [(0, 0.5), (1, 2.47), (2, 6), (3, 9), (5, 30)])
def test_the_closed_form_agrees_with_enumeration(seed, price):
    check_random_markets(seed, 150, price)


def integer_program(m, price):
    """One binary picks n. The stops are an integer, and the electric miles a real variable."""
    counts, miles, r = list(oracle.counts(m)), m["miles"], m["miles_per_tender"]
    most = oracle.stops(m, 1, True)
    diesel_rate = brute.GALLONS_A_REFILL / r * (price + 125 * brute.DIESEL_CO2)
    model = pyo.ConcreteModel()
    model.pick = pick = pyo.Var(counts, domain=pyo.Binary)
    model.covers = covers = pyo.Var(counts, domain=pyo.Binary)
    model.stops = stops = pyo.Var(counts, domain=pyo.NonNegativeIntegers)
    model.electric = electric = pyo.Var(counts, domain=pyo.NonNegativeReals)
    model.rules = rules = pyo.ConstraintList()
    rules.add(sum(pick.values()) == 1)
    cost = 0
    for n in counts:
        reach = (stops[n] + pick[n]) * r * n
        rules.add(stops[n] <= most * pick[n])
        rules.add(electric[n] <= reach)
        rules.add(electric[n] <= miles * pick[n])
        # The battery runs first, even where diesel is cheaper: one of those two bounds is met.
        rules.add(electric[n] >= miles * covers[n])
        rules.add(electric[n] >= reach - (most + 1) * r * n * covers[n])
        stopped = stops[n] * m["stop_hours"]
        rates = m["locomotives"] * m["locomotive_rate"] + n * m["tender_rate"]
        a_train = rates * (m["base_hours"] * pick[n] + stopped) + m["dispatch_rate"] * pick[n]
        a_train += m["refill_price"] * electric[n] / r + diesel_rate * (
            miles * pick[n] - electric[n]
        )
        cost += oracle.trains(m, n) * a_train + m["holding_rate"] * m["annual_cars"] * stopped
    model.cost = pyo.Objective(expr=cost / m["annual_cars"])
    pyo.SolverFactory("appsi_highs").solve(model, options={"mip_rel_gap": 0})
    return pyo.value(model.cost) * m["annual_cars"]


def test_the_closed_form_agrees_with_an_integer_program():
    markets = oracle.random_markets(7, 20, most_tenders=8)
    rows = hybrid_rows(markets, diesel_price=6)
    expected = [integer_program(m, 6) for m in markets.to_dict("records")]
    assert rows.total_cost.tolist() == pytest.approx(expected, rel=1e-6)
    assert (rows.electric_share < 1).any()
    assert (rows.stops > 0).any()


def test_flows_burn_the_gallons_of_their_ton_miles():
    flows = tendopt.synthetic_markets(60)
    table = tendopt.compare(flows, TECHNOLOGIES, {"diesel_price": 6}, whole_stops=True)
    rows, diesel = (table[table.technology == name].reset_index() for name in ("mixed", "diesel"))
    # A train's gross weight is the same, so it burns as much on each mile that it runs on diesel.
    a_trip = diesel.gallons_burnt / diesel.trains_per_year
    share = np.minimum((rows.stops + 1) * rows.range_miles / flows.miles, 1)
    assert rows.electric_share.tolist() == pytest.approx(share.tolist())
    expected = a_trip * rows.trains_per_year * (1 - share)
    assert rows.gallons_burnt.tolist() == pytest.approx(expected.tolist(), abs=1e-6)


def test_a_flow_is_sized_as_the_market_that_it_stands_for():
    miles, load = np.arange(150.0, 3000, 190), 117 * 23.7
    given = {
        "holding_rate": 10.0,
        "base_hours": 50.0,
        "tender_rate": 56.0,
        "locomotive_rate": 235.0,
    }
    flows = pd.DataFrame(
        {"commodity": "Coal", "tons": 1e6, "miles": miles, "region": "Western"} | given
    )
    btu = tendopt.size(flows).diesel_gallons[0] * 129_488 / (1e6 * miles[0])  # of Table B.3
    markets = flows.assign(
        train_cars=23.7,
        tender_weight_ratio=150 / 117,
        annual_cars=1e6 / 117,
        miles_per_tender=14_000 * 0.8 * 0.95 / (load * btu / 2.44 / 3412.14),
        stop_hours=14 * 0.8 / 3,
        refill_price=2221.8,
        locomotives=1,
        dispatch_rate=0,
    )
    assert_cheapest(hybrid_rows(flows, diesel_price=6), markets, 6)


def test_a_scenario_with_no_fleet_takes_each_markets_cheapest_technology():
    markets = with_own_limits(oracle.random_markets(11, 60, 12), np.random.default_rng(11), 0.3)
    scenario = tendopt.Scenario(
        {"file": markets, "whole_stops": True},
        parameters={"diesel_price": 5},
        technologies=TECHNOLOGIES,
    )
    study = scenario.run()
    ways = [brute.ways(m, TECHNOLOGIES, 5) for m in markets.to_dict("records")]
    # Of equal costs the first counts, and a market's batteries are listed before its hybrids.
    best = pd.DataFrame(min(some, key=lambda way: float(f"{way['cost']:.11g}")) for some in ways)
    found, summary = study.table("markets"), study.summary()
    assert found.total_cost.tolist() == pytest.approx(best.cost.tolist())
    assert found.technology.tolist() == best.technology.tolist()
    hybrids, work = best[best.technology == "mixed"], brute.ton_miles(markets)
    assert 0 < summary["hybrid_market_count"] == len(hybrids) < 60
    assert summary["hybrid_gallons"] == pytest.approx(hybrids.gallons.sum())
    share = hybrids.ton_miles.sum() / work[hybrids.index].sum()
    assert summary["hybrid_electric_share"] == pytest.approx(share)
    assert summary["tenders_needed"] == pytest.approx(best.tenders.sum())
    assert summary["chargers_needed"] == pytest.approx(best.chargers.sum())


def test_a_market_that_is_too_slow_even_with_no_stop_has_empty_rows():
    table = tendopt.compare(oracle.market(max_trip_hours=39), HYBRID)
    assert table[["tenders", "total_cost", "electric_share"]].isna().all(axis=None)
    assert not table.best.any()


def test_a_tie_goes_to_the_fewest_tenders_and_stops():
    # Stops are free, and a refill costs just what it saves, so only the payload tells ways apart.
    market = oracle.market(stop_hours=0, refill_price=brute.GALLONS_A_REFILL * (2.47 + 1.545))
    row = hybrid_rows(market).iloc[0]
    assert (row.tenders, row.stops) == (1, 0)


def test_a_market_with_no_demand_costs_nothing():
    row = hybrid_rows(oracle.market(annual_cars=0), diesel_price=9).iloc[0]
    assert (row.tenders, row.stops, row.total_cost, row.gallons_burnt) == (1, 0, 0, 0)

import runpy

import numpy as np
import pandas as pd
import pytest

import tendopt
from tests import oracle
from tests.siting.corridor import (
    ANYWHERE,
    LINKS,
    MARKETS,
    ON_FIVE,
    ON_THREE,
    ON_TWO,
    PARAMETERS,
    SCENARIO,
    STATIONS,
    fleet,
)

PRICED = {"electricity_price": 0.1, "stop_hours": 2, "capital_costs": False}


def test_the_shipped_corridor():
    study = tendopt.Scenario.load(SCENARIO).run()
    cases = study.cases
    expected = [ON_FIVE + 5 * 500_000, ON_TWO + 2 * 1_000_000, ON_THREE + 3 * 500_000]
    assert cases.total_cost.tolist() == pytest.approx(expected)
    assert cases.site_count.tolist() == [5, 2, 3]
    assert cases.site_cost.tolist() == [2_500_000, 2_000_000, 1_500_000]
    assert cases.cost_of_siting.tolist() == pytest.approx([x - ANYWHERE for x in expected])
    assert study.table("sites", cases.case[1]).station.tolist() == ["Mesa", "Ridge"]


def test_the_tables_of_sites_and_stops():
    plan = fleet(1_000_000).solve()
    # 600 trains take 6 refills of 11.2 MWh, half at either point; 60 take 3, all at their one.
    stops = plan.stops[["market", "station", "milepost"]].to_numpy().tolist()
    assert stops == [["through", "Mesa", 150], ["through", "Ridge", 450], ["local", "Ridge", 150]]
    assert plan.stops.energy_mwh.tolist() == pytest.approx([20_160, 20_160, 2_016])
    assert plan.sites.energy_mwh.tolist() == pytest.approx([20_160, 22_176])
    assert plan.sites.chargers.tolist() == pytest.approx([20_160 / 3 / 7884, 22_176 / 3 / 7884])
    assert plan.sites.berths_needed.tolist() == pytest.approx([1200 / 7884, 1320 / 7884])
    assert plan.markets.stops.tolist() == [2, 1]


def test_a_site_that_exists_is_free_and_one_that_is_ruled_out_is_not_used():
    existing = STATIONS.assign(site_cost=[0, None, 0, None, 0])
    assert fleet(1_000_000, stations=existing).solve().total_cost == pytest.approx(ON_THREE)
    without_mesa = STATIONS.assign(candidate=["yes", "FALSE", None, "true", "1"])
    with pytest.warns(tendopt.TendoptWarning, match="1 unmarked station may be"):
        plan = fleet(1_000_000, stations=without_mesa).solve()
    assert plan.total_cost == pytest.approx(ON_THREE + 3_000_000)


def test_a_junction_with_no_chargers_need_not_be_a_stop():
    stations = STATIONS.assign(chargers=[None, 0, 9, 0, None])
    assert fleet(0, stations=stations).solve().total_cost == pytest.approx(ON_THREE)


def test_an_open_site_buys_at_least_one_charger():
    plan = fleet(0, charger_cost=10_000).solve()
    assert plan.total_cost == pytest.approx(ON_FIVE + 5 * 10_000)
    assert plan.sites.chargers.tolist() == [1] * 5


def test_a_charger_is_worth_nothing_where_no_site_is_open():
    limits = fleet(1_000_000, charger_cost=10_000).solve().limits.set_index("station")
    assert limits.price[["West", "Junction", "East"]].tolist() == [0, 0, 0]


def test_a_stations_own_price_and_co2():
    stations = STATIONS.assign(
        electricity_price=[None, 0.2, None, None, None],
        grid_co2_kg_per_kwh=[None, None, None, 0, None],
    )
    usual, own = (
        fleet(parameters=PRICED, stations=table).audit([3, 3], sites=["Mesa", "Ridge"])
        for table in (STATIONS, stations)
    )
    saved = 22_176 * 0.387
    assert own.total_cost - usual.total_cost == pytest.approx(20_160 * 100 - saved * 125)
    assert own.markets.co2_tonnes.sum() == pytest.approx(20_160 * 0.387)


def test_swapping_has_shorter_stops_at_the_same_sites():
    parameters = PARAMETERS.copy()
    del parameters["stop_hours"]
    technologies = {"swapping": {"parameters": {"stop_hours": 0.5}}}
    plan = fleet(0, parameters=parameters, technologies=technologies).solve()
    assert plan.total_cost == pytest.approx(4_800_000 + 3 * 120_000 + 240_000 + 12_000)


def line(count, miles):
    names = [f"s{i}" for i in range(count + 1)]
    return pd.DataFrame({"from": names[:-1], "to": names[1:], "miles": miles})


@pytest.mark.parametrize("seed", range(3))
def test_whole_stop_sizing_is_a_lower_bound_on_each_market(seed):
    links = line(30, np.random.default_rng(seed).uniform(0.2, 1, 30))
    markets = oracle.random_markets(seed, 20).assign(origin="s0", destination="s30")
    markets["miles"] = markets.miles.clip(upper=15 * markets.miles_per_tender)
    plan = tendopt.Fleet(markets, links=links, siting={"site_cost": 0}).solve()
    rows = markets.to_dict("records")
    least = np.array([oracle.cost(m, oracle.best_count(m, True), True) for m in rows])
    assert (plan.markets.total_cost >= least * (1 - 1e-12)).all()
    assert (plan.markets.total_cost > least * 1.001).any()
    assert plan.sizing_cost == pytest.approx(least.sum())


@pytest.mark.parametrize("seed", range(3))
def test_it_is_met_where_free_sites_stand_at_every_multiple_of_the_range(seed):
    rng = np.random.default_rng(seed)
    legs = rng.integers(1, 31, 20)
    markets = oracle.random_markets(seed, 20).assign(
        origin="s0", destination=[f"s{i}" for i in legs], miles=100.0 * legs, miles_per_tender=100
    )
    plan = tendopt.Fleet(markets, links=line(30, 100), siting={"site_cost": 0}).solve()
    least = [oracle.cost(m, oracle.best_count(m, True), True) for m in markets.to_dict("records")]
    assert plan.markets.total_cost.tolist() == pytest.approx(least)


def test_the_bound_needs_no_solver(monkeypatch):
    monkeypatch.setattr("highspy.Highs", None)
    # Above the cost with every site open and free, and not above the best plan's.
    assert ON_FIVE + 1_000_000 < fleet().bound() <= ON_FIVE + 5 * 500_000 + 0.01


def test_a_site_can_be_fixed_in_the_pyomo_model():
    corridor = fleet()
    model = corridor.model()
    model.open["Mesa"].fix(0)
    assert corridor.solve(model).total_cost == pytest.approx(ON_THREE + 3 * 500_000)


def test_the_example_of_grid_upgrades():
    # With three tenders "local" needs no stop at Ridge, so that only Junction passes 7,000 MWh.
    names = runpy.run_path(str(oracle.ROOT / "models" / "grid_upgrade.py"), run_name="__main__")
    assert names["upgraded"] == ["Junction"]
    assert names["plan"].total_cost == pytest.approx(6_240_000 + 360_000 + 2_500_000 + 300_000)


def test_without_siting_a_link_beyond_the_range_gets_a_warning():
    with pytest.warns(tendopt.TendoptWarning, match=r'"local" has 100 miles, and from .* is 150'):
        tendopt.Fleet(MARKETS, PARAMETERS, links=LINKS, whole_stops=True).solve()


def test_the_papers_price_may_count_the_sites_twice():
    with pytest.warns(tendopt.TendoptWarning, match="may count it twice"):
        fleet(parameters={})


def national(data, **keywords):
    files = [data / "rail" / f"{name}.csv" for name in ("flows", "stations", "links")]
    network = {"stations": files[1], "links": files[2]}
    return tendopt.Fleet(files[0], {"electricity_price": 0.15}, **network, **keywords)


def test_the_reference_network_with_every_site_open_and_free(data):
    plan = national(data, siting={"site_cost": 0}).solve()
    assert plan.total_cost == pytest.approx(7_314_317_873, abs=1)
    assert plan.sizing_cost == pytest.approx(7_155_139_298, abs=1)


def test_the_reference_problem_lies_within_what_is_known_of_it(data):
    plan = national(data, siting={"site_cost": 1_000_000}).solve()
    assert plan.status == "optimal"
    assert plan.total_cost >= 7_738_559_778  # the best bound known
    assert plan.bound <= 7_760_182_564  # the best plan known


@pytest.mark.slow
def test_the_time_limit_keeps_the_best_plan():
    stations, links = tendopt.rail_network()
    flows = tendopt.synthetic_markets(400, network="north_america")
    settings = {"allow_diesel": True, "min_co2_cut": 0.2, "gap": 0, "time_limit_seconds": 6}
    network = {"stations": stations, "links": links, "siting": {"site_cost": 1_000_000}}
    plan = tendopt.Fleet(flows, {"electricity_price": 0.1}, **network, **settings).solve()
    assert (plan.status, plan.time_limit_reached) == ("feasible", True)
    assert 0 < plan.gap < 0.5

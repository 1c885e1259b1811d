"""When no plan exists, and what cannot be combined with siting."""

import pytest

import tendopt
from tendopt import InfeasibleError, InputError, Limit
from tests.siting.corridor import LINKS, MARKETS, ON_THREE, ON_TWO, STATIONS, fleet

PRICED = {"electricity_price": 0.1}
HYDROGEN = dict.fromkeys(
    ["price", "co2_kg_per_unit", "tender_tons", "tender_price", "stop_hours"], 5
)


def only(*names):
    return STATIONS.assign(candidate=STATIONS.station.isin(names))


def test_a_stretch_that_is_too_long_is_named_with_the_range_that_it_needs():
    said = r'"through": from West to Ridge is 450 miles .* range of 450 miles; its longest is 400'
    with pytest.raises(InfeasibleError, match=said):
        fleet(stations=only("West", "Ridge")).solve()


def test_such_a_market_stays_on_diesel_if_it_may():
    settings = {"allow_diesel": True, "min_electrified_share": 0.01}
    plan = fleet(stations=only("West", "Ridge"), **settings).solve()
    assert plan.markets.tenders.tolist() == [0, 3]


def test_the_number_of_sites_that_would_do():
    with pytest.raises(InfeasibleError, match=r"max_sites is 1; 2 \(1 more\) would do") as error:
        fleet(max_sites=1).solve()
    assert error.value.conflicts.needed_together.tolist() == [2]


def test_the_cap_on_sites_can_be_soft():
    plan = fleet(0, max_sites=1, penalties={"max_sites": 2_000_000}).solve()
    assert plan.total_cost == pytest.approx(ON_TWO + 2_000_000)


def test_sites_that_force_too_many_stops():
    hurried = MARKETS.assign(max_trip_hours=[23, None])
    assert fleet(markets=hurried, max_sites=3).solve().total_cost == pytest.approx(ON_THREE + 1.5e6)
    with pytest.raises(InfeasibleError, match=r'"through".*quickest trip takes 24 hours'):
        fleet(markets=hurried, stations=only("West", "Mesa", "Ridge", "East")).solve()


REFUSED = {
    '"siting.site_cost" is missing': {"siting": {}},
    'row 1, column "site_cost": is empty': {
        "siting": {},
        "stations": STATIONS.assign(site_cost=[1, None, 1, 1, 1]),
    },
    '"maybe" is neither true nor false': {"stations": STATIONS.assign(candidate="maybe")},
    "siting.max_sites": {"max_sites": 2.5},
    "siting needs a route": {"links": None, "stations": None},
    'cannot be combined with the technology "hydrogen"': {
        "technologies": {"hydrogen": HYDROGEN},
        "parameters": {},
    },
    "cannot be combined with refill_price": {"stations": STATIONS.assign(electricity_price=0.1)},
    "not linear in the stops": {"limits": [Limit("x", lambda o: o.stops**2, 9)]},
    "a function of energy_cost": {
        "limits": [Limit("x", lambda o: o.co2_tonnes, 9)],
        "stations": STATIONS.assign(grid_co2_kg_per_kwh=0.1),
        "parameters": PRICED,
    },
}


@pytest.mark.parametrize("message", REFUSED)
def test_refused_before_any_work(message):
    with pytest.raises(InputError, match=message):
        fleet(**REFUSED[message])


def test_queues_and_the_relaxation_are_refused():
    with pytest.raises(InputError, match='"queues" and "siting" cannot be combined'):
        tendopt.Scenario(MARKETS, network={"links": LINKS}, siting={"site_cost": 1}, queues={})
    with pytest.raises(InputError, match="convex relaxation"):
        fleet().relaxation()


def test_site_columns_have_no_effect_without_siting():
    with pytest.warns(
        tendopt.TendoptWarning, match=r'"site_cost" has no effect without \[siting\]'
    ):
        fleet(siting=None, stations=STATIONS.assign(site_cost=1))


def test_a_function_that_reads_co2_is_refused_even_if_it_never_changes_with_it():
    limit = Limit("dirty", lambda options: options.co2_tonnes > 1e9, 0)
    with pytest.raises(InputError, match="a function of energy_cost"):
        fleet(parameters=PRICED, stations=STATIONS.assign(grid_co2_kg_per_kwh=1.9), limits=[limit])


def test_the_cures_are_those_that_could_help():
    capped = MARKETS.assign(max_tenders_per_train=2)
    with pytest.raises(InfeasibleError, match="raise max_tenders_per_train"):
        fleet(markets=capped, stations=only("Mesa", "Ridge")).solve()
    with pytest.raises(
        InfeasibleError, match=r"set charger_cost to buy them\), or set allow_diesel"
    ):
        fleet(stations=STATIONS.assign(chargers=0)).solve()


def test_the_number_of_sites_that_would_do_does_so_when_it_is_typed_back():
    stations, links = tendopt.rail_network()
    network = {"stations": stations, "links": links, "parameters": PRICED}
    flows = tendopt.synthetic_markets(25, network="north_america")
    with pytest.raises(InfeasibleError) as error:
        fleet(max_sites=3, markets=flows, **network).solve()
    enough = int(error.value.conflicts.needed_together.item())
    assert len(fleet(max_sites=enough, markets=flows, gap=0.9, **network).solve().sites) <= enough


WARNED = {
    "is empty for West, which means as many as they need at no cost": {
        "stations": STATIONS.assign(chargers=[None, 0, 0, 0, 0]),
        "charger_cost": 1,
    },
    "also for local, with no demand": {"markets": MARKETS.assign(annual_cars=[1, 0])},
    '"existing" is only a label.*"site_cost" of 0': {"stations": STATIONS.assign(existing=True)},
}


@pytest.mark.parametrize("message", WARNED)
def test_a_likely_mistake_gets_a_warning(message):
    with pytest.warns(tendopt.TendoptWarning, match=message):
        fleet(**WARNED[message])

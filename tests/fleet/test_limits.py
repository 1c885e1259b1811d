import numpy as np
import pandas as pd
import pytest

import tendopt
from tendopt import Fleet, InfeasibleError, InputError, Limit
from tests import oracle
from tests.fleet.brute import options, random_case, uses
from tests.oracle import MARKET, market

BEST = oracle.best_count(MARKET)


def use(name, n):
    return uses(MARKET, n, False)[name]


def test_size_and_check_honour_each_markets_own_limits():
    for whole in (False, True):
        frame = pd.concat([random_case(seed).arguments["markets"] for seed in range(100)]).drop(
            columns="market"
        )
        for m in tendopt.size(frame, whole_stops=whole).to_dict("records"):
            assert m["tenders"] == min(
                options(m, whole, False), key=lambda n: oracle.cost(m, n, whole)
            )
        assert tendopt.check(frame, whole_stops=whole).agrees


@pytest.mark.parametrize(
    ("limit", "count"),
    [
        ({"max_trip_hours": 42}, 10),
        ({"min_range_miles": 801}, 9),
        ({"max_tenders_per_train": 2}, 2),
    ],
)
def test_own_limits_as_defaults(limit, count):
    assert tendopt.size(market(), limit).tenders.item() == count != BEST


def test_own_limits_that_leave_no_count():
    frame = market(max_trip_hours=41, max_tenders_per_train=5)
    with pytest.raises(
        InfeasibleError, match=r'column "max_trip_hours".*raise max_trip_hours to 44'
    ):
        tendopt.size(frame)
    assert Fleet(frame, allow_diesel=True, berths=0).solve().markets.tenders.item() == 0


def test_a_berth_limit_can_raise_a_count():
    plan = Fleet(market(), berths=use("berths", BEST + 2)).solve()
    assert plan.markets.tenders.item() == BEST + 2
    assert plan.markets.added_cost.item() == pytest.approx(
        use("cost", BEST + 2) - use("cost", BEST)
    )


def test_a_berth_holds_three_locomotives_shares_of_a_flow():
    plan = Fleet(tendopt.synthetic_markets(5), berths=100).solve()
    stops = (plan.markets.trains_per_year * plan.markets.stops).sum()
    assert plan.limits.used.item() == pytest.approx(stops * 11.2 / 3 / 3 / 7884)


def test_loose_limits_give_the_sizes():
    flows = tendopt.synthetic_markets(2000)
    stations, links = tendopt.synthetic_network()
    plan = Fleet(
        flows, stations=stations.assign(chargers=1e4), links=links, max_tenders=1e6
    ).solve()
    sized = tendopt.size(flows)
    pd.testing.assert_frame_equal(plan.markets[list(sized)], sized)
    assert plan.gap == pytest.approx(0, abs=1e-12)
    assert not plan.limits.price.any()


def test_a_station_column_with_chargers_bought():
    frame = pd.concat(
        [market(station="A", annual_cars=9000), market(station="B")], ignore_index=True
    )
    plan = Fleet(frame, charger_cost=1000).solve()
    assert (
        plan.limits.bought.tolist()
        == np.ceil([10 * use("chargers", BEST), use("chargers", BEST)]).tolist()
    )
    assert plan.purchase_cost == 1000 * plan.limits.bought.sum()


def test_routes_supply_missing_miles_and_take_the_shorter_link():
    links = pd.DataFrame(
        {"from": ["A", "B", "B", "A"], "to": ["B", "A", "C", "C"], "miles": [300, 900, 700, 1001]}
    )
    frame = market(origin="A", destination="C").drop(columns="miles")
    plan = Fleet(
        frame, links=links, limits=[Limit("c", "chargers", dict.fromkeys("ABC", 9))]
    ).solve()
    assert plan.markets.route_miles.item() == 1000
    assert "miles" not in plan.markets
    assert plan.limits.used.tolist() == pytest.approx(
        np.array([0.15, 0.5, 0.35]) * use("chargers", BEST)
    )


def test_limits_that_could_each_be_met_alone():
    with pytest.raises(InfeasibleError) as error:
        Fleet(
            market(), chargers=use("chargers", 2), berths=use("berths", 6), max_capital=1e12
        ).solve()
    conflicts = error.value.conflicts.set_index("limit")
    assert conflicts.needed_alone.to_dict() == pytest.approx(
        {"chargers": use("chargers", 6), "berths": use("berths", 2)}
    )


def test_only_the_integer_problem_is_infeasible():
    halfway = {name: (use(name, 3) + use(name, 4)) / 2 * 1.001 for name in ("chargers", "berths")}
    fleet = Fleet(market(), **halfway)
    assert 3 < fleet.relaxation().solve().tenders.item() < 4
    with pytest.raises(InfeasibleError) as error:
        fleet.solve()
    assert error.value.conflicts.needed_alone.tolist() == pytest.approx(
        [use("chargers", 4), use("berths", 3)]
    )


def test_the_relaxations_price_is_its_slope():
    def relaxed(chargers):
        relaxation = Fleet(tendopt.example(), chargers=chargers).relaxation()
        relaxation.solve()
        return relaxation

    slope = (relaxed(0.999).total_cost.value - relaxed(1.001).total_cost.value) / 0.002
    assert relaxed(1).prices().price.item() == pytest.approx(slope, rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "why"),
    [
        ({"allow_diesel": True}, "yes-or-no"),
        ({"whole_stops": True}, "jump"),
        ({"limits": [Limit("f", lambda o: o.tenders, 3)]}, "unknown shape"),
        ({"limits": [Limit("f", "tenders", 3, at_least=True)]}, "floor"),
    ],
)
def test_why_there_is_no_relaxation(arguments, why):
    with pytest.raises(InputError, match=why):
        Fleet(market(), **arguments).relaxation()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Limit("x", "tender", 1), 'did you mean "tenders"'),
        (lambda: Limit("x", "tenders", -1), "0 or more"),
        (lambda: Fleet(market(), max_tender=1), 'did you mean "max_tenders"'),
        (lambda: Fleet(market(), penalties={"chargers": 1}), "names no limit"),
        (
            lambda: Fleet(
                market(railroad="UP"), limits=[Limit("x", "trains", 1, where={"railroad": "NS"})]
            ),
            "no market has",
        ),
        (
            lambda: Fleet(market(), limits=[Limit("x", lambda o: o.nonesuch, 1)]).solve(),
            "raised AttributeError",
        ),
        (lambda: Fleet(market()).audit([2.5]), "may not have 2.5 tenders"),
        (lambda: Fleet(tendopt.example()).audit({"coal": 1}), "no row for automotive, intermodal"),
    ],
)
def test_bad_limits_and_plans(make, message):
    try:
        said = make().violations[0]
    except InputError as error:
        said = str(error)
    assert message in said


@pytest.mark.parametrize(
    ("name", "settings", "bound"),
    [
        ("tight", {"max_tenders": 6700}, 8_495_976_711),
        (
            "scarce",
            {"allow_diesel": True, "max_tenders": 4700, "max_co2_tonnes": 6_310_000},
            5_179_237_197,
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:.*the coordinates put")  # of a few sample stations
def test_reference_problems(data, name, settings, bound):
    """The LP bounds and the best plans known are the figures that came with the two reference
    problems, before this search was written. They take each limit with no tolerance."""
    network = {"stations": data / f"class1/stations_{name}.csv", "links": data / "class1/links.csv"}
    fleet = Fleet(data / "class1/flows.csv", **network, **settings)
    plan = fleet.solve()
    tolerance = 1e-8 * (plan.limits.price @ plan.limits.supply)  # what a limit may be passed by
    assert fleet.bound(plan.limits.price) == pytest.approx(bound - tolerance, rel=1e-9)
    assert (
        bound - tolerance - 1
        <= plan.bound
        <= {"tight": 8_500_625_143, "scarce": 5_180_947_103}[name]
    )
    assert plan.gap <= 0.001

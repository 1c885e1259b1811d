from math import sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tendopt
from tests import oracle
from tests.oracle import MARKET, market, random_markets


def sized(whole_stops=False, **changes):
    return tendopt.size(market(**changes), whole_stops=whole_stops).iloc[0]


def symbols(m):
    return [m[name] for name in MARKET]


def test_costs_by_hand():
    # Two tenders: 900/90 = 10 trains, 5 stops, 10 hours standing.
    row = tendopt.evaluate(market(dispatch_rate=300), 2).iloc[0]
    expected = {
        "trains_per_year": 10,
        "range_miles": 200,
        "stops": 5,
        "trip_hours": 50,
        "locomotive_cost": 80_000,
        "tender_cost": 40_000,
        "energy_cost": 100_000,
        "delay_cost": 210_000,
        "dispatch_cost": 3_000,
        "total_cost": 433_000,
        "base_holding_cost": 720_000,
        "energy_mwh": 1_120,
        "co2_tonnes": 1_120 * 0.387,
        "diesel_locomotive_cost": 72_000,
        "diesel_gallons": 90 * 11_200 * 0.95 * 2.44 * 3412.14 / 129_488,
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected)
    fuel = expected["diesel_gallons"] * (2.47 + 12.36 * 0.125)
    assert row.diesel_total_cost == pytest.approx(72_000 + 2_700 + fuel)


def test_equations_6_7_and_8():
    frame = random_markets(1, 300).assign(locomotive_rate=0, tender_rate=0)
    result = tendopt.size(frame)
    at_optimum = tendopt.evaluate(frame, result.tenders_continuous)
    interior = 0
    for m in at_optimum.to_dict("records"):
        D, t0, L, r, Q, a, h, ts, f, _, _, _, k0 = symbols(m)
        k = k0 + f * D / r
        if h * ts == 0:
            continue
        n = L / (a + sqrt(k * a / (h * ts) * r / D))
        if 1 < n < (L - 1) / a:
            interior += 1
            least = Q / L * (k + a * h * D / r * ts + 2 * sqrt(k * a * h * D / r * ts)) + h * t0 * Q
            assert m["tenders_continuous"] == pytest.approx(n, rel=1e-12)
            assert m["range_miles"] == pytest.approx(r * n, rel=1e-12)
            assert m["total_cost"] + m["base_holding_cost"] == pytest.approx(least, rel=1e-12)
    assert interior > 100


def test_equation_a12():
    for m in tendopt.size(random_markets(2, 300).assign(dispatch_rate=0)).to_dict("records"):
        D, t0, L, r, Q, a, h, ts, f, nl, cl, cn, _ = symbols(m)
        A, B = cn * t0 * Q, nl * cl * D / r * ts * Q
        C, E = (nl * cl * t0 + cn * D / r * ts + f * D / r) * Q, h * D / r * ts * Q
        root = sqrt((B + E * L) * (A * L**2 + B * a**2 + C * L * a))
        n = (-a * (B + E * L) + root) / (A * L + C * a - E * a**2)
        assert m["tenders_continuous"] == pytest.approx(min(max(n, 1), (L - 1) / a), rel=1e-9)


@pytest.mark.parametrize("whole", [False, True])
@given(seed=st.integers(0, 2**32))
def test_brute_force(whole, seed):
    for m in tendopt.size(random_markets(seed, 40), whole_stops=whole).to_dict("records"):
        best = oracle.best_count(m, whole)
        assert m["tenders"] == best
        assert m["total_cost"] == pytest.approx(oracle.cost(m, best, whole), rel=1e-12)


FREE = dict.fromkeys(["holding_rate", "refill_price", "locomotive_rate", "tender_rate"], 0)
EDGES = {
    "zero holding rate": {"holding_rate": 0},
    "zero stop time": {"stop_hours": 0},
    "every cost zero": FREE,
    "zero demand": {"annual_cars": 0},
    "lower bound": {"tender_rate": 1e5},
    "upper bound": FREE | {"holding_rate": 5},
    "room for one": {"train_cars": 6},
    "a hair under three": FREE
    | {"holding_rate": 5, "train_cars": 1.7, "tender_weight_ratio": 0.7 / 3},
    "range over the trip": {"miles_per_tender": 5000},
}


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("changes", EDGES.values(), ids=EDGES)
def test_edges(changes, whole):
    row = sized(whole, **changes)
    assert np.isfinite(row.to_numpy(float)).all()
    assert row.tenders == oracle.best_count(MARKET | changes, whole)
    assert row.total_cost == pytest.approx(oracle.cost(MARKET | changes, row.tenders, whole))
    assert tendopt.check(market(**changes), whole_stops=whole).agrees


def test_room_a_hair_under_a_whole_number():
    assert (1.7 - 1) / 0.1 < 7
    assert sized(**FREE | {"holding_rate": 5}, train_cars=1.7, tender_weight_ratio=0.1).tenders == 7


def test_where_a12_is_zero_over_zero():
    # A = 0 and C = Eα, so AL + Cα = Eα²; the optimum is then L/2α.
    assert sized(
        **FREE | {"holding_rate": 20, "refill_price": 200}
    ).tenders_continuous == pytest.approx(10)


def test_a_tie_takes_the_smaller_count():
    # 1/(5 − n) + 1/n is 5/6 at both 2 and 3.
    tie = {
        "holding_rate": 1,
        "stop_hours": 1,
        "refill_price": 1,
        "train_cars": 5,
        "tender_weight_ratio": 1,
    }
    assert sized(**FREE | tie).tenders == 2


def test_rounding_adds_no_whole_stop():
    row = tendopt.evaluate(market(miles=300.00000001), 1, whole_stops=True).iloc[0]
    assert row.stops == 2
    assert row.energy_cost == pytest.approx(900 / 95 * 3000)


@pytest.mark.parametrize("whole", [False, True])
def test_a_million_counts(whole):
    tiny = {"tender_weight_ratio": 1e-4, "miles_per_tender": 0.5, "tender_rate": 0.001}
    best = min(range(1, 20_000), key=lambda n: oracle.cost(MARKET | tiny, n, whole))
    assert 100 < best < 19_000
    assert sized(whole, **tiny).tenders == best
    for lists_counts in (tendopt.check, tendopt.MIP, tendopt.costs_by_count):
        with pytest.raises(tendopt.InputError, match="990,000 numbers of tenders"):
            lists_counts(market(**tiny), whole_stops=whole)

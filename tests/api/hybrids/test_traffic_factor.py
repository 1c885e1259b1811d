"""`traffic_factor` does just what typing the larger demand would."""

import pandas as pd
import pytest

import tendopt
from tendopt import Fleet, Limit
from tests import oracle
from tests.api.hybrids.cases import TECHNOLOGIES

FLOWS = tendopt.synthetic_markets(8)
TABLES = {
    "flows": (FLOWS, ["tons"]),
    "flows with cars": (FLOWS.assign(cars=FLOWS.tons / 60), ["tons", "cars"]),
    "markets": (oracle.random_markets(3, 8, 6), ["annual_cars"]),
}


@pytest.fixture(params=TABLES)
def both(request):
    """The arguments with the factor and with the demand tripled, and the columns of demand."""
    table, demand = TABLES[request.param]
    tripled = table.assign(**{name: 3 * table[name] for name in demand})
    return (table, {"traffic_factor": 3}), (tripled, {}), demand


def test_sizing(both):
    scaled, typed, demand = both
    found, expected = (tendopt.size(*given).drop(columns=demand) for given in (scaled, typed))
    pd.testing.assert_frame_equal(found, expected)
    found, expected = (tendopt.compare(m, TECHNOLOGIES, p, whole_stops=True) for m, p in both[:2])
    pd.testing.assert_frame_equal(found, expected)


def test_limits(both):
    scaled, typed, demand = both
    limits = [Limit(name, name, 1e15) for name in ("electrified_ton_miles", "chargers", "capital")]
    for name in demand:
        limits.append(Limit(f"weighted by {name}", {"stops": name}, 1e15))
        limits.append(Limit(f"function of {name}", lambda options, name=name: options[name], 1e15))
    found, expected = (
        Fleet(*given, limits=limits, min_co2_cut=0.1, allow_diesel=True).audit([1] * 8).limits
        for given in (scaled, typed)
    )
    pd.testing.assert_frame_equal(found, expected)


def test_an_uncertain_factor_scales_each_samples_cost():
    markets = TABLES["markets"][0]
    forecast = {"traffic_factor": {"distribution": "uniform", "low": 1, "high": 3}}
    for table, today in (
        (markets, sum(oracle.cost(m, oracle.best_count(m)) for m in markets.to_dict("records"))),
        (FLOWS, tendopt.size(FLOWS).total_cost.sum()),
    ):
        samples = tendopt.uncertainty(table, forecast, samples=16).samples
        assert samples.total_cost.tolist() == pytest.approx(
            (today * samples.traffic_factor).tolist()
        )
        diesel = tendopt.size(table).diesel_total_cost.sum() * samples.traffic_factor
        assert samples.diesel_total_cost.tolist() == pytest.approx(diesel.tolist())

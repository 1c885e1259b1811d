import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import tendopt
from tests import oracle

FLOWS = tendopt.synthetic_markets(30)


def law(name, **arguments):
    return {"distribution": name, **arguments}


@pytest.mark.parametrize(
    "fixed",
    [
        law("uniform", low=2, high=2),
        law("triangular", low=2, mode=2, high=2),
        law("normal", mean=2, sd=0),
        law("lognormal", median=2, sigma=0),
        law("cases", values=[2]),
    ],
)
def test_with_no_variance_everything_is_size(fixed):
    found, sized = (
        tendopt.uncertainty(FLOWS, {"charger_mw": fixed}, samples=16),
        tendopt.size(FLOWS, {"charger_mw": 2}),
    )
    for name in ("tenders_expected", "tenders_cvar", "tenders_regret"):
        assert found.markets[name].equals(sized.tenders)
    for name in ("mean_cost", "p05_cost", "p95_cost", "expected_cost", "cvar_cost"):
        assert found.markets[name].tolist() == pytest.approx(sized.total_cost.tolist(), rel=1e-13)
    assert not found.markets[["regret_cost", "value_of_information", "mean_cost_error"]].any(
        axis=None
    )
    assert found.chances.chance.tolist() == [1] * 30
    assert not found.sensitivity.total_order.any()


@pytest.mark.parametrize("whole", [False, True])
def test_against_brute_force_over_the_same_samples(whole):
    frame = oracle.random_markets(7, 25, most_tenders=15).drop(
        columns=["stop_hours", "tender_rate"]
    )
    laws = {
        "stop_hours": law("lognormal", median=3, sigma=1.2),
        "tender_rate": law("uniform", low=5, high=300),
    }
    found = tendopt.uncertainty(frame, laws, samples=64, cvar_level=0.875, whole_stops=whole)
    futures = found.samples[list(laws)].to_dict("records")
    for m, row in zip(frame.to_dict("records"), found.markets.itertuples(), strict=True):
        cost = np.array(
            [[oracle.cost(m | future, n, whole) for future in futures] for n in oracle.counts(m)]
        )
        least = cost.min(axis=0)
        measures = {
            "expected": cost.mean(axis=1),
            "cvar": np.sort(cost)[:, -8:].mean(axis=1),
            "regret": (cost - least).max(axis=1),
        }
        for name, measure in measures.items():
            assert getattr(row, f"tenders_{name}") == measure.argmin() + 1
            assert getattr(row, f"{name}_cost") == pytest.approx(measure.min(), abs=1e-6)
        assert row.value_of_information == pytest.approx(
            measures["expected"].min() - least.mean(), abs=1e-5
        )
        assert row.p95_cost == pytest.approx(np.quantile(least, 0.95))
        counts, times = np.unique(cost.argmin(axis=0) + 1, return_counts=True)
        assert found.chances[found.chances.market == m["market"]].set_index(
            "tenders"
        ).chance.to_dict() == dict(zip(counts, times / 64, strict=True))


def test_the_chance_of_beating_diesel():
    price = tendopt.breakeven(FLOWS, "diesel_price").breakeven
    found = tendopt.uncertainty(FLOWS, {"diesel_price": law("uniform", low=0, high=20)}).markets
    assert found.chance_beats_diesel.tolist() == pytest.approx((1 - price / 20).tolist(), abs=0.01)


def test_cvar_matches_its_pyomo_model():
    names = runpy.run_path(str(oracle.ROOT / "models/cvar_commitment.py"), run_name="__main__")
    row = names["outlook"].markets.iloc[0]
    assert (row.tenders_cvar, row.cvar_cost) == pytest.approx(
        (names["tenders"], 1e6 * names["model"].cvar())
    )
    assert row.tenders_cvar != row.tenders_expected


def test_distributions_are_cut_to_the_valid_range_and_seeded():
    laws = {
        "electricity_price": law("normal", mean=0, sd=1),
        "capital_costs": law("cases", values=[True, False], weights=[3, 1]),
    }
    samples = tendopt.uncertainty(FLOWS[:1], laws).samples
    assert samples.electricity_price.mean() == pytest.approx(stats.halfnorm.mean(), rel=0.01)
    assert samples.capital_costs.mean() == 0.75
    assert samples.equals(tendopt.uncertainty(FLOWS[:1], laws).samples)


def test_sobol_indices_of_a_sum():
    # With one count allowed the cost is linear in both, so each index is its share of the variance.
    flows, one = tendopt.synthetic_markets(600), {"max_tenders_per_train": 1}
    spans = {"electricity_price": 0.2, "dispatch_rate": 3000, "diesel_price": 5}
    swings = np.array(
        [
            np.ptp([tendopt.size(flows, one | {name: v}).total_cost.sum() for v in (0, top)])
            for name, top in spans.items()
        ]
    )
    found = tendopt.uncertainty(
        flows,
        {name: law("uniform", low=0, high=top) for name, top in spans.items()},
        one,
        samples=512,
    )
    assert found.sensitivity.set_index("parameter").total_order[
        list(spans)
    ].tolist() == pytest.approx(swings**2 / (swings**2).sum(), abs=0.03)


@pytest.mark.parametrize(
    "bad",
    [
        'distribution = "uniform", low = 3, high = 1',
        'distribution = "triangular", low = 1, mode = 9, high = 2',
        'distribution = "normal", mean = 3, sd = -1',
        'distribution = "normal", mean = 3',
        'distribution = "uniform", low = -5, high = -1',
        'distribution = "cases", values = [1, -2]',
        'distribution = "cases", values = [1, 2], weights = [1]',
        'distribution = "gauss"',
    ],
)
def test_impossible_distributions(cli, bad):
    Path("s.toml").write_text(
        f"format = 1\nmarkets.synthetic = 3\nuncertainty.parameters.charger_mw = {{ {bad} }}"
    )
    ran = cli("run", "s.toml", "-o", "out")
    assert (ran.status, "charger_mw" in ran.err) == (2, True)

"""Synthetic fleets at the edges of what solvers can tell apart."""

import itertools

import numpy as np
import pandas as pd
import pytest

import tendopt
from tests.fleet.lanes import CAPPED, FEWEST, FREE, LANES, fleet_with


def least_by_audit(fleet, counts, markets):
    plans = [fleet.audit(list(plan)) for plan in itertools.product(counts, repeat=markets)]
    return min((p.total_cost for p in plans if p.status == "feasible"), default=np.inf)


def test_a_soft_limit_in_dollars_closes_its_gap():
    flows = pd.DataFrame(
        {
            "commodity": ["Intermodal", "Chemical & Petroleum"],
            "tons": [1_964_000, 1_934_980],
            "miles": [2209.5, 773.2],
            "region": ["Western", "Eastern"],
        }
    )
    limits = {"max_co2_tonnes": 311_000, "max_capital": 29.1e6, "penalties": {"max_capital": 0.015}}
    fleet = tendopt.Fleet(flows, {"max_tenders_per_train": 6}, allow_diesel=True, **limits)
    plan = fleet.solve()
    assert plan.status == "optimal"
    assert plan.total_cost == pytest.approx(least_by_audit(fleet, range(7), 2))


@pytest.mark.parametrize(("hair", "cost"), [(0, CAPPED), (9e-9, CAPPED), (1.02e-8, FEWEST)])
def test_the_audit_and_the_search_agree_on_what_fits(hair, cost):
    fleet = fleet_with(730 * (1 - hair))
    assert (fleet.audit([2, 1, 1]).status == "feasible") == (cost == CAPPED)
    for plan in (fleet.solve(), fleet.solve(fleet.model())):
        assert (plan.total_cost, plan.bound) == pytest.approx((cost, cost), rel=1e-9)
        assert fleet.bound(plan.limits.price) <= cost


def test_a_plan_that_just_fits_is_not_called_impossible():
    assert fleet_with(630 * (1 - 9e-9)).solve().total_cost == pytest.approx(FEWEST)
    with pytest.raises(tendopt.InfeasibleError):
        fleet_with(630 * (1 - 1.1e-8)).solve()


def test_a_sliver_of_use_needs_a_whole_purchase():
    tiny = LANES.assign(annual_cars=LANES.annual_cars * 1e-12)
    limit = tendopt.Limit("trains", "trains", 750e-12, unit_cost=1)
    plan = tendopt.Fleet(tiny, limits=[limit], gap=0).solve()
    assert (plan.status, plan.total_cost) == ("optimal", pytest.approx(CAPPED * 1e-12, abs=0))


def test_billions_of_purchases():
    huge = LANES.assign(annual_cars=LANES.annual_cars * 1e8)
    limit = tendopt.Limit("trains", "trains", 0, unit_cost=1_000)
    plan = tendopt.Fleet(huge, limits=[limit], gap=0).solve()
    assert (plan.status, plan.total_cost) == ("optimal", pytest.approx((FREE + 830_000) * 1e8))


def test_a_conflict_among_markets_of_wildly_different_sizes():
    markets = LANES.assign(annual_cars=[1.4e12, 1.2e9, 3.4e7])
    limits = {"berths": 1.9e5, "max_energy_mwh": 4.7e9, "max_capital": 2.6e13}
    fleet = tendopt.Fleet(
        markets, allow_diesel=True, min_electrified_share=1.0, penalties={"berths": 1.5e9}, **limits
    )
    assert least_by_audit(fleet, range(5), 3) == np.inf
    with pytest.raises(tendopt.InfeasibleError, match="would do"):
        fleet.solve()

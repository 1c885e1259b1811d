from dataclasses import replace

import numpy as np
import pytest

import tendopt
from tendopt.search.restricted import restricted_lp
from tendopt.search.run import search
from tendopt.search.tuning import Tuning
from tendopt.solvers import highs
from tendopt.solvers.program import SolveOptions
from tests.fleet.brute import random_case


def fleet_of(case, **changes):
    limits = [tendopt.Limit(**keywords) for keywords in case.arguments["limits"]]
    return tendopt.Fleet(**case.arguments | {"limits": limits, "gap": 0} | changes)


def assert_optimal(case, plan):
    assert plan.status == "optimal"
    assert plan.total_cost == pytest.approx(case.least, rel=1e-9)
    assert case.values[case.plans.index(tuple(plan.markets.tenders))] == pytest.approx(
        case.least, rel=1e-9
    )


@pytest.mark.parametrize("first", range(0, 200, 100))
def test_against_brute_force(first):
    infeasible = 0
    for seed in range(first, first + 100):
        case = random_case(seed)
        fleet = fleet_of(case)
        if case.least == np.inf:
            infeasible += 1
            with pytest.raises(tendopt.InfeasibleError) as error:
                fleet.solve()
            assert (error.value.conflicts.needed_together != error.value.conflicts.supply).any()
            continue
        plan = fleet.solve()
        assert_optimal(case, plan)
        assert fleet.bound(plan.limits.price) <= case.least * (1 + 1e-9)
    assert 5 < infeasible < 60


def test_the_machinery_for_large_fleets_agrees_too():
    as_if_large = Tuning(direct_lp_moves=0, direct_mip_moves=0, lns_patience=4)
    for case in map(random_case, range(400, 445)):
        result = search(fleet_of(case)._definition.problem, 0, np.inf, tuning=as_if_large)
        assert result.cost == pytest.approx(case.least, rel=1e-9)
        assert result.bound == pytest.approx(case.least, rel=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_the_pyomo_model_agrees(seed):
    case = random_case(seed)
    fleet = fleet_of(case)
    if case.least < np.inf:
        plan = fleet.solve(fleet.model())
        assert_optimal(case, plan)
        assert plan.extra_cost == 0
    else:
        with pytest.raises(tendopt.InfeasibleError):
            fleet.solve(fleet.model())


def test_the_audit_agrees_on_any_plan():
    for case in map(random_case, range(40)):
        fleet = fleet_of(case)
        for index in (0, len(case.plans) // 2, -1):
            plan = fleet.audit(case.plans[index])
            assert (plan.status == "infeasible") == (case.values[index] == np.inf)
            assert plan.violations or plan.total_cost == pytest.approx(case.values[index], rel=1e-9)


def test_no_market_is_left_on_a_dearer_option_even_at_a_wide_gap():
    cheaper = 0
    for case in map(random_case, range(60)):
        if case.least < np.inf:
            fleet = fleet_of(case, gap=0.5)
            plan = fleet.solve()
            assert plan.bound <= case.least * (1 + 1e-9)
            one_apart = (np.array(case.plans) != plan.markets.tenders.to_numpy()).sum(axis=1) == 1
            for index in np.flatnonzero(one_apart & (case.values < plan.total_cost * (1 - 1e-9))):
                # Only a dearer option, which saves a penalty or a purchase, may still pay.
                assert (
                    fleet.audit(case.plans[index]).markets.total_cost.sum()
                    >= plan.markets.total_cost.sum()
                )
                cheaper += 1
    assert cheaper  # or the plans were all optimal, and nothing was compared


def test_relaxation_then_bound_then_plan():
    for case in (random_case(seed, convex=True) for seed in range(40)):
        if case.least < np.inf:
            fleet = fleet_of(case)
            relaxation = fleet.relaxation()
            relaxation.solve()
            bound = fleet.bound(fleet.solve().limits.price)
            assert relaxation.total_cost.value <= bound * (1 + 1e-7) <= case.least * (1 + 2e-7)


def lp_optimum(problem, row=0, more=0.0):
    """Over every option, with no pruning and no duals."""
    amount = problem.capacity.amount.copy()
    amount[row] += more
    problem = replace(problem, capacity=replace(problem.capacity, amount=amount))
    lp = restricted_lp(problem, problem.groups.first, np.ones(len(problem.cost), bool))
    result = highs.solve(lp.program, SolveOptions())
    return result.bound if result.status == "optimal" else np.inf


def test_prices_lie_between_the_one_sided_differences():
    priced = 0
    for case in map(random_case, range(70)):
        if case.least < np.inf:
            fleet = fleet_of(case)
            limits, problem = fleet.solve().limits, fleet._definition.problem
            optimum = lp_optimum(problem)
            assert fleet.bound(limits.price) == pytest.approx(optimum, rel=1e-8)
            for row, limit in limits.iterrows():
                step, noise = 1e-3 * (limit.supply or 1), 1e-10 * optimum
                assert optimum - lp_optimum(problem, row, step) <= limit.price * step + noise
                assert lp_optimum(problem, row, -step) - optimum >= limit.price * step - noise
                priced += limit.price > 0
    assert priced > 15

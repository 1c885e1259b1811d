"""The search, its bound, the Pyomo model and the audit against enumeration, on small hilly lines."""

import math
import os
import time

import pytest

import tendopt
from tendopt.rollout.search import sited
from tendopt.search.incumbent import Incumbent
from tendopt.siting.arrays import problem_of
from tendopt.siting.search.run import stages
from tendopt.siting.search.tuning import TUNING
from tests.siting.operations import brute

# A random case may well give something that it does not use.
pytestmark = pytest.mark.filterwarnings("ignore::tendopt.TendoptWarning")
SEEDS = range(int(os.environ.get("TENDOPT_SEEDS", 16)))


@pytest.mark.parametrize("seed", SEEDS)
def test_three_ways_agree(seed):
    case = brute.random_case(seed)
    fleet, best = tendopt.Fleet(**case.arguments()), brute.best_plan(case)
    if best is None:
        for model in (None, fleet.model()):
            with pytest.raises(tendopt.InfeasibleError):
                fleet.solve(model)
        return
    cost = pytest.approx(best[0], rel=1e-7)
    plan = fleet.solve()
    assert (plan.status, plan.total_cost) == ("optimal", cost)
    modelled = fleet.solve(fleet.model())
    assert (modelled.total_cost, modelled.extra_cost) == (cost, 0)
    audited = fleet.audit(plan.markets, sites=plan.sites, stops=plan.stops)
    assert (audited.violations, audited.total_cost) == ((), cost)
    assert fleet.bound() <= best[0] * (1 + 1e-9)


@pytest.mark.parametrize("seed", SEEDS[::2])
@pytest.mark.parametrize("is_exact", [True, False], ids=["exact", "in phases"])
@pytest.mark.slow
def test_a_roll_out_of_like_periods_costs_what_one_year_does(seed, is_exact, monkeypatch):
    case = brute.random_case(seed)
    fleet, best = tendopt.Fleet(**case.arguments()), brute.best_plan(case)
    rollout = tendopt.Rollout(fleet, {2030: {}, 2035: {}}, end_year=2040)
    if not is_exact:
        monkeypatch.setitem(vars(TUNING), "direct_legs", -1)
    problem, incumbent = rollout._definition.problem, Incumbent(1e-9, time.time() + 8)
    list(sited.stages(problem, incumbent))
    cost = pytest.approx(best[0], rel=1e-7) if best else math.inf
    assert incumbent.best.cost / problem.weights.sum() == cost
    assert incumbent.best.bound / problem.weights.sum() == cost
    if best and is_exact:
        assert rollout.solve(rollout.model()).total_cost == cost


def test_the_cases_have_busy_chargers_and_every_kind_of_plan():
    seen = set()
    for seed in SEEDS:
        case = brute.random_case(seed)
        if brute.best_plan(case) is None:
            seen.add("no plan")
            continue
        plan = tendopt.Fleet(**case.arguments()).solve()
        seen |= set(plan.markets["technology"])
        seen |= {"busy"} if (plan.sites["chargers_free"] < plan.sites["chargers"]).any() else set()
    assert seen >= {"no plan", "busy", "battery", "swapping", "hybrid", "diesel"}


def test_the_heuristics_alone_come_close(monkeypatch):
    """With no branch and bound to hide their mistakes."""
    monkeypatch.setattr("tendopt.siting.search.run.about_how_many_legs", lambda *_: float("inf"))
    found, bounds = [], []
    for case in map(brute.random_case, SEEDS):
        if not case.limits and (best := brute.best_plan(case)):
            fleet = tendopt.Fleet(**case.arguments())._planner.sited
            incumbent = Incumbent(0, time.time() + 60)
            next(stages(problem_of(fleet, fleet.fleet.options), incumbent), None)
            found.append(incumbent.best.cost / best[0])
            bounds.append(incumbent.best.bound / best[0])
    assert 1 - 1e-9 <= min(found) <= sorted(found)[len(found) * 3 // 4] < 1.005
    assert 0.9 < sorted(bounds)[len(bounds) // 4] <= max(bounds) <= 1 + 1e-9

"""The search, its bound, the Pyomo model and the audit against enumeration, on small hilly lines."""

import math
import os
import time
from dataclasses import replace

import pandas as pd
import pytest

import tendopt
from tendopt.rollout.search import sited
from tendopt.search.incumbent import Incumbent
from tendopt.siting.arrays import problem_of
from tendopt.siting.search.run import stages
from tests.siting.operations import brute, line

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
def test_a_roll_out_of_like_periods_costs_what_one_year_does(seed, is_exact, monkeypatch):
    case = brute.random_case(seed)
    fleet, best = tendopt.Fleet(**case.arguments()), brute.best_plan(case)
    rollout = tendopt.Rollout(fleet, {2030: {}, 2035: {}}, end_year=2040)
    if not is_exact:
        monkeypatch.setattr(sited, "TUNING", replace(sited.TUNING, direct_mip_legs=-1))
    problem, incumbent = rollout._definition.problem, Incumbent(1e-9, time.time() + 8)
    next(sited.stages(problem, incumbent), None)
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


@pytest.mark.parametrize("cut", [0.05, 0.15])
def test_branching_mends_a_bound_that_converts_a_fraction_of_a_market(cut, monkeypatch):
    """Two like markets, of which the target takes one. So the best plan is one on each fuel."""
    markets = pd.DataFrame([line.MARKET, line.MARKET | {"market": "twin"}])
    stations = line.table(line.STATIONS, {"chargers": 3})
    rules = {"siting": {"site_cost": 1e5}, "operations": {}, "allow_diesel": True}
    clean = line.PARAMETERS | {"grid_co2_kg_per_kwh": 0, "carbon_price": 0}
    fleet = tendopt.Fleet(
        markets, clean, stations=stations, links=line.LINKS, min_co2_cut=cut, gap=0, **rules
    )
    best = fleet.solve(fleet.model())
    assert sorted(best.markets["tenders"]) == [0, 3]
    assert fleet.bound() < 0.9 * best.total_cost
    monkeypatch.setattr("tendopt.siting.search.run.about_how_many_legs", lambda *_: math.inf)
    defined, incumbent = fleet._planner.sited, Incumbent(0.01, time.time() + 20)
    list(stages(problem_of(defined, defined.fleet.options), incumbent))
    assert incumbent.best.cost == pytest.approx(best.total_cost)
    assert 0.99 * best.total_cost <= incumbent.best.bound <= best.total_cost * (1 + 1e-9)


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

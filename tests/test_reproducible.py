"""A run that reaches its gap gives the same plan at any speed, on any number of cores."""

import time

import numpy as np
import pytest

import tendopt
from tendopt.rollout.search import job
from tendopt.search.incumbent import Incumbent, SearchResult
from tendopt.search.run import search
from tendopt.siting.arrays import problem_of
from tendopt.siting.search import pricing
from tendopt.siting.search.run import stages
from tests.search.knapsacks import knapsack


@pytest.fixture
def on_a_slow_machine(monkeypatch):
    """Once it is called, all work seems to take ten thousand times as long."""

    def slow_down():
        for name in ("time", "monotonic", "perf_counter", "process_time"):
            clock = getattr(time, name)
            start = clock()
            monkeypatch.setattr(time, name, lambda c=clock, s=start: s + 1e4 * (c() - s))

    return slow_down


def test_a_fleet_by_a_clock_that_runs_fast(on_a_slow_machine, monkeypatch):
    problem, _ = knapsack(3, groups=120, rows=5, options=5, tightness=0.15)

    def every_step():
        steps = []
        found = search(
            problem, 6e-4, np.inf, lambda result: steps.append((result.cost, result.bound))
        )
        return steps, found.solution.choice.tolist()

    usual = every_step()
    assert len({cost for cost, _ in usual[0]}) > 3  # the rounded LP was not enough
    on_a_slow_machine()
    slow = every_step()
    monkeypatch.undo()
    assert slow == usual


def test_siting_by_a_clock_that_runs_fast_and_on_more_cores(on_a_slow_machine, monkeypatch):
    stations, links = tendopt.rail_network()
    flows = tendopt.synthetic_markets(150, network="north_america")
    settings = {"allow_diesel": True, "min_co2_cut": 0.15, "siting": {"site_cost": 300_000}}
    fleet = tendopt.Fleet(
        flows, {"electricity_price": 0.1}, stations=stations, links=links, **settings
    )
    problem = problem_of(fleet._planner.sited, fleet._definition.options)

    def after_one_stage():
        incumbent = Incumbent(0, np.inf)
        next(stages(problem, incumbent))
        best = incumbent.best
        return best.cost, best.bound, best.solution.option.tolist(), best.solution.entry.tolist()

    usual = after_one_stage()
    on_a_slow_machine()
    monkeypatch.setattr(pricing, "ENTRIES_PER_THREAD", 100)
    monkeypatch.setattr("os.cpu_count", lambda: 3)
    slow = after_one_stage()
    monkeypatch.undo()
    assert slow == usual


def test_a_rollout_by_a_clock_that_runs_fast(on_a_slow_machine, monkeypatch):
    fleet = tendopt.Fleet(tendopt.synthetic_markets(60), allow_diesel=True, gap=0.002)
    periods = {2030: {"fleet.min_co2_cut": 0.1}, 2035: {"fleet.min_co2_cut": 0.2, "budget": 1e7}}
    rollout = tendopt.Rollout(fleet, periods, end_year=2040)._definition

    def every_step():
        steps = []
        job.search(rollout.problem, rollout.targets, 0.002, np.inf, steps.append)
        return [(step.cost, step.bound) for step in steps if isinstance(step, SearchResult)]

    usual = every_step()
    assert usual[-1][1] >= usual[-1][0] * 0.998 > 0
    on_a_slow_machine()
    slow = every_step()
    monkeypatch.undo()
    assert slow == usual


def test_a_study_with_any_number_of_workers():
    sweep = {"fleet.min_co2_cut": [0.2, 0.25, 0.3]}
    tables = {"network": {"synthetic": True}, "fleet": {"allow_diesel": True}, "sweep": sweep}
    scenario = tendopt.Scenario({"synthetic": 300}, **tables)
    one, three = scenario.run(workers=1), scenario.run(workers=3)
    assert one.cases.time_limit_reached.tolist() == [False] * 3
    assert one.cases.equals(three.cases)
    assert one.table("markets").equals(three.table("markets"))

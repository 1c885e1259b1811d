from dataclasses import replace

import pytest

import tendopt
from tendopt.model import closed_form
from tendopt.sizing import convex, crosscheck, secants
from tests.oracle import market, random_markets


@pytest.fixture
def in_this_process(monkeypatch):
    """So that a slip that is planted here reaches the MIP."""
    monkeypatch.setattr("tendopt.solvers.worker._is_worker", True)


@pytest.mark.parametrize("whole", [False, True])
def test_the_methods_agree_on_random_markets(whole):
    outcome = tendopt.check(random_markets(5, 400), whole_stops=whole)
    assert outcome.agrees
    assert len(outcome.comparisons) == (4 if whole else 5)


def test_the_methods_agree_on_sample_flows(data):
    flows = tendopt.size(data / "class1/flows.csv").iloc[::15]
    assert tendopt.check(flows).agrees


@pytest.mark.parametrize(
    ("module", "function", "caught_by"),
    [
        (closed_form, "cost_curve", "CVXPY count"),
        (crosscheck, "with_tenders", "MIP cost"),
        (convex, "convex_terms", "CVXPY cost"),
        (secants, "annual_cost", "MIP cost"),
    ],
)
def test_a_planted_slip_is_caught(in_this_process, cli, monkeypatch, module, function, caught_by):
    right = getattr(module, function)
    monkeypatch.setattr(
        module, function, lambda m, *rest: right(replace(m, stop_hours=m.stop_hours * 1.02), *rest)
    )
    comparisons = tendopt.check(tendopt.example()).comparisons
    assert comparisons[comparisons.comparison.str.startswith(caught_by)].disagreements.item() == 3
    ran = cli("check", "--example")
    assert ran.status == 1
    assert "automotive" in ran.out.split("DISAGREE")[1]


@pytest.mark.parametrize(("changes", "agrees"), [({"annual_cars": 0}, True), ({}, False)])
def test_another_count_is_a_tie_only_at_equal_cost(in_this_process, monkeypatch, changes, agrees):
    chosen = secants.chosen_counts
    monkeypatch.setattr(secants, "chosen_counts", lambda model: chosen(model) + 1)
    outcome = tendopt.check(market(**changes))
    assert outcome.agrees == agrees
    assert outcome.markets.tie.item() == agrees

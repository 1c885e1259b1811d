"""Each phase alone. In a whole search, branch and bound would hide the loss of any of them."""

import numpy as np
import pytest
from scipy import sparse

from tendopt.search import column_generation, run
from tendopt.search.blocks import FactoredBlock, Groups
from tendopt.search.capacity import Capacity
from tendopt.search.cores import solve_core, solve_exactly, solve_partial_relaxation
from tendopt.search.incumbent import Incumbent
from tendopt.search.lns import large_neighbourhood_search, waste_by_row
from tendopt.search.local_search import polish, repair
from tendopt.search.problem import Problem
from tendopt.search.tuning import Tuning
from tests.search.knapsacks import enumerated_optimum, fits, knapsack, lp_optimum

FEW_COLUMNS = Tuning(direct_lp_moves=0, first_columns=2)
BOTH_FORMS = pytest.mark.parametrize("factored", [True, False])


def after_the_lp(problem, gap=0.0):
    return run.relax(problem, Incumbent(gap, np.inf), Tuning())


def with_a_poor_incumbent(problem, gap=0.0):
    context = after_the_lp(problem, gap)
    lightest = problem.groups.first
    context.incumbent.accept(problem.completed(lightest), problem.cost_of(lightest))
    return context


@BOTH_FORMS
def test_column_generation_reaches_the_lps_optimum_from_few_columns(monkeypatch, factored):
    problem, matrix = knapsack(1, groups=200, rows=30, options=8, factored=factored, tightness=0.1)
    solve_master, widths = column_generation.solve_master, []

    def counting(problem, base, allowed, deadline):
        widths.append(allowed.sum())
        return solve_master(problem, base, allowed, deadline)

    monkeypatch.setattr(column_generation, "solve_master", counting)
    lp = column_generation.solve_lp(problem, np.inf, FEW_COLUMNS)
    assert problem.lagrangian_bound(lp.prices) == pytest.approx(
        lp_optimum(problem, matrix), rel=1e-7
    )
    assert widths[0] < widths[-1] < len(problem.cost) / 2


def two_groups(amount):
    """Each has a light option and a heavy one. Going light saves 2 units for $3, or for $8."""
    block = FactoredBlock(sparse.csc_array(np.ones((1, 2))), np.array([1.0, 3, 1, 3]))
    capacity = Capacity(np.array([amount]), *np.full((2, 1), np.inf))
    return Problem(Groups(np.array([0, 0, 1, 1])), np.array([13.0, 10, 18, 10]), (block,), capacity)


def test_repair_makes_the_move_that_costs_least_for_its_relief():
    problem = two_groups(4.5)
    repaired = repair(problem, np.array([1, 3]), problem.capacity.amount, np.ones(1), passes=1)
    assert repaired.tolist() == [0, 3]


def test_polishing_takes_a_cheaper_option_only_if_it_fits():
    light, no_reduced_cost = np.array([0, 2]), np.zeros(4)
    assert polish(two_groups(6), light, no_reduced_cost).tolist() == [1, 3]
    assert polish(two_groups(3.9), light, no_reduced_cost).tolist() == [0, 2]


def test_rounding_and_repair_give_an_incumbent_where_rounding_alone_does_not():
    problem, matrix = knapsack(2, groups=300, rows=12)
    context = after_the_lp(problem)
    assert not fits(problem, matrix, context.lp_choice)
    context.round_and_repair(context.lp.shares)
    assert fits(problem, matrix, context.choice)
    assert context.incumbent.best.cost < 1.01 * lp_optimum(problem, matrix)


def test_lns_alone_closes_most_of_a_gap():
    problem, matrix = knapsack(3, groups=200, rows=4)
    context, least = with_a_poor_incumbent(problem), lp_optimum(problem, matrix)
    context.offer(problem.groups.first + 1)  # polished, so that only exchanges can improve it
    before = context.incumbent.best.cost
    large_neighbourhood_search(context, patience=2)
    assert fits(problem, matrix, context.choice)
    assert problem.cost[context.choice].sum() - least < 0.2 * (before - least)


def test_the_waste_by_row_adds_up_to_the_gap():
    problem, matrix = knapsack(3, groups=200, rows=4)
    choice = problem.groups.first
    gap = problem.cost[choice].sum() - lp_optimum(problem, matrix)
    priced = (matrix[:, choice] > 0).any(axis=0).all()
    assert waste_by_row(after_the_lp(problem), choice).sum() == pytest.approx(
        gap, rel=1e-6 if priced else 0.05
    )


def test_a_core_alone_finds_a_good_solution():
    problem, matrix = knapsack(4, groups=300, rows=3)
    context = after_the_lp(problem, gap=1e-3)
    solve_core(context, size=60)
    assert fits(problem, matrix, context.choice)
    assert problem.cost[context.choice].sum() < 1.002 * lp_optimum(problem, matrix)


def test_the_partial_relaxation_raises_the_bound_and_keeps_it_true():
    problem, matrix = knapsack(5, groups=6, rows=2)
    context = with_a_poor_incumbent(problem, gap=1e-6)
    solve_partial_relaxation(context, whole_moves=10)
    bound = context.incumbent.best.bound
    assert (
        1.0001 * lp_optimum(problem, matrix)
        < bound
        <= enumerated_optimum(problem, matrix) * (1 + 1e-9)
    )


@BOTH_FORMS
@pytest.mark.parametrize("seed", range(4))
def test_branch_and_bound_alone_is_exact(seed, factored):
    problem, matrix = knapsack(seed, groups=5, rows=3, factored=factored)
    context = after_the_lp(problem)
    solve_exactly(context)
    best = context.incumbent.best
    assert (best.cost, best.bound) == pytest.approx((enumerated_optimum(problem, matrix),) * 2)


def test_a_search_proves_its_gap_without_the_last_resort(monkeypatch):
    """And it calls every phase on the way."""
    problem, matrix = knapsack(6, groups=300, rows=20)
    called = set()
    monkeypatch.setattr(run, "solve_exactly", lambda context: None)
    for module, phase in [
        (column_generation, "generate_columns"),
        (run.Context, "round_and_repair"),
        (run, "large_neighbourhood_search"),
        (run, "solve_core"),
        (run, "solve_partial_relaxation"),
    ]:
        real = getattr(module, phase)
        monkeypatch.setattr(module, phase, lambda *a, n=phase, f=real: called.add(n) or f(*a))
    tuning = Tuning(direct_lp_moves=0, many_rows=1, lns_patience=8)
    result = run.search(problem, 4e-3, np.inf, tuning=tuning)
    assert len(called) == 5
    assert fits(problem, matrix, result.solution.choice)
    assert result.cost == pytest.approx(problem.cost[result.solution.choice].sum())
    assert result.within(4e-3)

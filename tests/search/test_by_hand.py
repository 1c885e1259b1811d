"""The shared parts of the searches, and the fleet's phases, on cases worked by hand.

In `two_groups(4.5)`, options 1 and 3 cost 20 and use 6. The LP moves three quarters of the first group
to option 0, so its price is 3/2 and its bound 22.25. Whole, [0, 3] costs 23 and [1, 2] costs 28.
"""

from dataclasses import replace

import numpy as np
import pytest

from tendopt.search import column_generation
from tendopt.search.box_step import Box
from tendopt.search.capacity import Capacity
from tendopt.search.conflict import Conflict, diagnose, irreducible_subsystem
from tendopt.search.cores import core_of, solve_core, solve_partial_relaxation
from tendopt.search.incumbent import Incumbent, SearchResult
from tendopt.search.infeasibility import search_or_diagnose
from tendopt.search.lns import large_neighbourhood_search, waste_by_row
from tendopt.search.mips import solve_core_mip, solve_verified
from tendopt.search.subgradient import SubgradientPrices
from tendopt.search.tuning import Tuning
from tendopt.solvers import highs
from tests.search.test_phases import after_the_lp, two_groups

DEAR = np.array([1, 2])


def with_the_dear_choice(gap=0.0):
    context = after_the_lp(two_groups(4.5), gap)
    context.offer(DEAR)
    assert context.incumbent.best.cost == 28  # no single move fits
    return context


def test_a_box_grows_only_where_it_alone_holds_a_price_down():
    box = Box.around(np.full(4, 10.0), 10)  # up to 12 + 3
    penalty, unit_cost = np.array([[np.inf, np.inf, 14, np.inf], [np.inf, np.inf, np.inf, 15]])
    capacity = Capacity(np.ones(4), penalty, unit_cost)
    assert box.softened(capacity).penalty.tolist() == [15, 15, 14, 15]
    binds = box.binds(np.array([15, 14.9, 14, 15]), capacity)
    assert box.widened(binds).top.tolist() == [45, 15, 15, 15]


def test_column_generation_recovers_from_an_estimate_that_is_far_too_low(monkeypatch):
    monkeypatch.setattr(column_generation, "estimate_prices", lambda _: np.full((2, 1), 0.01))
    lp = column_generation.generate_columns(two_groups(4.5), np.inf, Tuning(first_columns=1))
    assert lp.prices == pytest.approx([1.5])
    assert lp.shares == pytest.approx([0.75, 0.25, 0, 1])


def test_an_option_that_costs_and_uses_more_is_dominated():
    problem = replace(two_groups(4.5), cost=np.array([13.0, 10, 10, 18]))
    assert problem.undominated().tolist() == [0, 1, 2]


def test_reduced_cost_fixing_drops_what_cannot_beat_the_incumbent():
    context = with_the_dear_choice()
    assert context.lp_bound == pytest.approx(22.25)
    assert context.reduced_cost == pytest.approx([0, 0, 5, 0], abs=1e-6)
    assert context.unfixed().all()  # 22.25 + 5 is under 28
    context.offer(np.array([0, 3]))
    assert context.unfixed().tolist() == [True, True, False, True]


def test_lns_makes_the_exchange_that_no_single_move_does():
    context = with_the_dear_choice()
    # Half a unit is unused at 1.5, and option 2 has a reduced cost of 5.
    assert waste_by_row(context, DEAR) == pytest.approx([5.75])
    large_neighbourhood_search(context, patience=1)
    assert context.choice.tolist() == [0, 3]


def test_a_core_leaves_out_a_high_reduced_cost_and_still_proves_the_optimum():
    context = after_the_lp(two_groups(4.5))
    assert core_of(context, 9).tolist() == [True, True, False, True]
    solve_core(context, 9)
    assert (context.incumbent.best.cost, context.incumbent.best.bound) == pytest.approx((23, 23))


def test_a_cores_bound_counts_only_up_to_what_lies_outside_it():
    context = after_the_lp(two_groups(4.5))
    mip = context.mip(np.array([0, 2]), np.array([True, True, True, False]))
    solve_core_mip(mip.program, context.incumbent, lambda x: context.offer(mip.choice(x)), 22.5)
    assert (context.incumbent.best.cost, context.incumbent.best.bound) == (28, 22.5)


def test_the_partial_relaxation_with_the_split_move_whole():
    context = with_the_dear_choice(gap=1e-6)
    solve_partial_relaxation(context, whole_moves=2)
    assert context.incumbent.best.bound == pytest.approx(23)


def test_a_solution_that_we_refuse_is_cut_off():
    context, offered = after_the_lp(two_groups(4.5)), []
    mip = context.mip(np.array([0, 2]), np.ones(4, dtype=bool))
    incumbent = Incumbent(0, np.inf)

    def offer(x):
        offered.append(choice := mip.choice(x).tolist())
        if choice != [0, 3]:
            incumbent.accept(choice, context.problem.cost_of(choice))

    solve_verified(mip.program, mip.program.integer, incumbent, offer, highs.solve)
    assert [0, 3] in offered
    assert (incumbent.best.cost, incumbent.best.bound) == pytest.approx((28, 28))


def test_a_price_follows_its_excess_within_its_range():
    # Each moves by 0.1 · (its price + 0.2 · 5).
    prices = SubgradientPrices(
        np.array([9.0, 9, 0, 0, 9]), np.full(5, 5), np.array([99] * 4 + [9.5])
    )
    moved = prices.moved(np.array([1.0, -100, 1, -1, 1]), 0.1)
    assert moved.prices == pytest.approx([10, 8, 0.1, 0, 9.5])


def test_the_deletion_filter_keeps_just_the_rows_in_conflict():
    kept = irreducible_subsystem(np.ones(7, dtype=bool), lambda rows: rows[1] and rows[5])
    assert np.flatnonzero(kept).tolist() == [1, 5]


@pytest.mark.parametrize(("most", "alone"), [(3, [np.inf, 4, np.nan]), (2, [np.nan] * 3)])
def test_each_suspect_is_eased_alone_unless_they_are_many(most, alone):
    # Row 0 cannot help, row 1 can, and time runs out on row 2.
    results = [SearchResult(bound=np.inf), SearchResult([0, 4.0, 0], 1, 0.5), SearchResult()]

    def ease(rows):
        return Conflict.of_elastic(results[rows.argmax()], 3, np.array)

    reports, together = [], Conflict.of_excess(np.array([1.0, 0, 0]), is_least=True)
    diagnose(together, np.ones(3, dtype=bool), ease, reports.append, Tuning(most_tried_alone=most))
    last, was_eased = reports[-1], most == 3
    assert last.alone == pytest.approx(alone, nan_ok=True)
    assert last.involved.tolist() == [True, was_eased, False]
    assert last.is_least != was_eased  # the 4 may be twice the least


def test_a_fleets_diagnosis_finds_the_least_that_would_do():
    reports = []
    search_or_diagnose(two_groups(1.5), 0, np.inf, reports.append)
    assert (*reports[-1].together, *reports[-1].alone) == pytest.approx((0.5, 0.5))

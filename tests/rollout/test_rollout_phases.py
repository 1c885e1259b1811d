"""Each phase of the roll-out's search alone, on two periods that can be worked by hand.

Without siting, the periods weigh 2 and 3 years. One market runs on diesel for 35 and then 60 a year, or
on two tenders for 10. A tender's price is 100, and its present cost 50 if bought first, or else 12.

    first period   second    tenders bought   present cost
    diesel         battery   0, 2             70 + 30 + 24 = 124
    battery        battery   2, 0             20 + 30 + 100 = 150
    diesel         battery   1, 1             70 + 30 + 62 = 162

A second budget of 100 rules out the first line. The LP then takes half of it and half of the next: 137.
"""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from tendopt.rollout.search import column_generation, in_turn, purchases, sited_programs, unsited
from tendopt.rollout.search.ascent import CostlessAscent, JointAscent
from tendopt.rollout.search.assets import NONE, Assets
from tendopt.rollout.search.diagnosis import find_remedies
from tendopt.rollout.search.joined import Part, joined
from tendopt.rollout.search.master import lagrangian_bound
from tendopt.rollout.search.multipliers import AssetMultipliers
from tendopt.rollout.search.problem import RolloutProblem
from tendopt.rollout.search.stepwise import stepwise
from tendopt.search.blocks import FactoredBlock, Groups
from tendopt.search.capacity import Capacity
from tendopt.search.incumbent import Incumbent
from tendopt.search.problem import Problem
from tendopt.search.run import search
from tendopt.siting.search.master.outline import outline
from tendopt.siting.search.tuning import TUNING
from tests.siting.line import THROUGH, Option, line, listed, only, points

DIESEL, BATTERY = np.array([0]), np.array([1])


def hard(*amounts):
    return Capacity(np.array(amounts, dtype=float), *np.full((2, len(amounts)), np.inf))


def lasting(count, weights, yearly_cost, are_sites):
    """Assets that cost 100, and that last to the end."""
    each, none = np.ones((count, 2)), np.full(count, NONE)
    return Assets(
        weights=np.array(weights, dtype=float),
        yearly_cost=each * yearly_cost,
        price=100 * each,
        lasts=np.triu(np.ones((count, 2, 2), dtype=bool)),
        size=np.ones((count, 2, 2)),
        is_whole=np.full(count, are_sites),
        row=np.full((count, 2), NONE if are_sites else 0),
        station=np.arange(count) if are_sites else none,
        stands_at=none,
        most=np.ones(count),
    )


def tenders(budgets=(np.inf, np.inf)):
    block = FactoredBlock(sparse.csc_array(np.ones((1, 1))), np.array([0.0, 2]))
    periods = tuple(
        Problem(Groups(np.array([0, 0])), np.array([diesel, 10.0]), (block,), hard(0))
        for diesel in (35, 60)
    )
    return RolloutProblem(periods, lasting(1, [2, 3], [10, 4], False), hard(*budgets))


FREE, TIGHT = tenders(), tenders((np.inf, 100))


def first(problem):
    return AssetMultipliers.first(problem.assets, problem.budget)


def test_the_first_holding_price_is_the_cost_of_having_it_a_period_sooner():
    assert first(FREE).holding_price.tolist() == [[50 - 12, 12]]


def test_holding_prices_are_scaled_down_to_what_a_purchase_costs():
    # 40 falls to 12, and then 60 + 12 to 50.
    valid = replace(first(FREE), holding_price=np.array([[60.0, 40]])).valid()
    assert valid.holding_price[0] == pytest.approx(np.array([60, 12]) * 50 / 72)


@pytest.mark.parametrize(
    ("holding_price", "budget_price", "yearly", "bound"),
    [
        ([38, 12], 0, [10 + 2 * 38 / 2, 10 + 2 * 12 / 3], 2 * 35 + 3 * 18),
        ([25, 25], 0.13, [10 + 2 * 25 / 2, 10 + 2 * 25 / 3], 2 * 35 + 80 - 13),
    ],
)
def test_the_subproblems_give_a_bound(holding_price, budget_price, yearly, bound):
    prices = np.array([holding_price]), np.array([0, budget_price])
    multipliers = AssetMultipliers(TIGHT.assets, TIGHT.budget, *prices)
    periods = [TIGHT.subproblem(*one) for one in enumerate(multipliers.holding_price.T)]
    assert [one.cost[1] for one in periods] == pytest.approx(yearly)
    assert TIGHT.bound_from(multipliers, [one.cost.min() for one in periods]) == pytest.approx(
        bound
    )


def test_a_step_raises_the_price_of_a_budget_that_the_needs_pass():
    # It may go up to a fifth of the median of 0.5 and 0.12, and goes half of the way.
    moved = first(TIGHT).moved(np.array([[0.0, 2]]), 0.5)
    assert moved.budget_price == pytest.approx([0, 0.031])
    assert moved.holding_price[0, 1] == pytest.approx(12 + 3.1)
    assert not first(TIGHT).moved(np.array([[0.0, 0.5]]), 0.5).budget_price.any()


def test_a_markup_falls_on_the_budget_that_the_needs_pass():
    raised = first(TIGHT).raised(np.array([[0.0, 2]]), 0.1)
    assert raised.budget_price == pytest.approx([0, 0.1 * 0.31])


@pytest.mark.parametrize(("problem", "bought", "cost"), [(FREE, [0, 2], 124), (TIGHT, [1, 1], 162)])
def test_things_are_bought_early_only_to_fit_a_budget(problem, bought, cost):
    programme = purchases.completed(problem, [DIESEL, BATTERY], 0)
    assert programme.bought[0] == pytest.approx(bought)
    assert problem.cost_of(programme) == pytest.approx(cost)


def test_just_in_time_buys_only_what_is_lacking():
    assert FREE.assets.just_in_time(np.array([[1.5, 2]])).tolist() == [[1.5, 0.5]]
    assert lasting(1, [1, 1], 30, True).just_in_time(np.array([[0.5, 1]])).tolist() == [[1, 0]]


def test_overspending_is_a_share_of_all_that_is_spent_by_then():
    assert purchases.overspent_share(TIGHT, np.array([[2.0, 2]])) == 100 / 400


@pytest.mark.parametrize("solve", [column_generation.solve_lp, column_generation._generate_columns])
def test_the_lp_whole_and_by_column_generation(solve):
    lp = solve(TIGHT, first(TIGHT), np.inf)
    assert lagrangian_bound(TIGHT, lp) == pytest.approx(137)
    assert lp.bought[0] == pytest.approx([1, 1])
    assert lp.multipliers.budget_price == pytest.approx([0, (137 - 124) / 100])


def test_each_period_is_planned_within_what_the_lp_owns():
    # Its one early tender is too few to run on.
    lp = column_generation.solve_lp(TIGHT, first(TIGHT), np.inf)
    lp = replace(lp, bought=lp.bought + 1e-6)
    assert unsited.within_lp(TIGHT, lp, Incumbent(0, np.inf)) == [DIESEL, BATTERY]


def test_the_subproblems_give_a_plan_and_a_bound():
    incumbent = Incumbent(0, np.inf)
    unsited._solve_subproblems(TIGHT, first(TIGHT), incumbent, 0.5)
    assert (incumbent.best.cost, incumbent.best.bound) == pytest.approx((162, 124))


@pytest.mark.parametrize(
    ("phase", "size"), [(unsited._solve_core, [9]), (unsited._solve_exactly, [])]
)
def test_a_core_or_branch_and_bound_alone(phase, size):
    incumbent = Incumbent(0, np.inf)
    phase(TIGHT, unsited._relax(TIGHT, incumbent), incumbent, *size)
    assert (incumbent.best.cost, incumbent.best.bound) == pytest.approx((150, 150))


WHOLE = replace(FREE, assets=replace(FREE.assets, is_whole=np.array([True])))  # as chargers are


def test_a_later_period_uses_the_whole_units_that_an_earlier_one_bought():
    dear = replace(first(WHOLE), holding_price=np.array([[0.0, 999]]))
    plans = unsited._in_turn(WHOLE, dear, [BATTERY, DIESEL], lambda one: search(one, 0, np.inf))
    assert plans == [BATTERY, BATTERY]


def test_the_markets_are_planned_again_within_the_whole_units():
    incumbent = Incumbent(0, np.inf)
    unsited._fit_tenders(WHOLE, [BATTERY, DIESEL], first(WHOLE), incumbent)
    assert incumbent.best.cost == pytest.approx(150)


def test_planning_one_period_at_a_time_buys_too_early():
    # In the first period alone, tenders cost 20 a year and save 25.
    found = stepwise(FREE, 0, np.inf)
    assert (FREE.cost_of(found.programme), found.margin) == pytest.approx((150, 0), abs=1e-6)


def test_the_remedy_names_the_later_of_two_budgets():
    problem = tenders((50, 100))
    only_battery = problem.periods[1].with_options(BATTERY)
    problem = replace(problem, periods=(problem.periods[0], only_battery))
    found = []
    find_remedies(problem, [np.array([False])] * 2, np.inf, found.append)
    assert found[-1].together == pytest.approx([0, 0, 0, 50], abs=1e-4)


def sites():
    """Two single years, with sites at 30 a year. The second is `THROUGH`, which is best on 1 and 3.

    In the first the short range costs 15 more, so site 2 is best: 190 against 195. Keeping site 2
    costs 190 + 190, and having 1 and 3 from the start 195 + 180.
    """
    early = THROUGH._replace(options=[Option(200, 115), Option(400, 150)])
    periods = line(early, site_cost=0), line(THROUGH, site_cost=0)
    return RolloutProblem(periods, lasting(5, [1, 1], 30, True), hard(np.inf, np.inf))


@pytest.mark.parametrize(
    ("choose", "chosen", "cost"), [(in_turn._backward, [1, 3], 375), (in_turn._forward, [2], 380)]
)
def test_the_period_that_chooses_first_gets_its_sites(choose, chosen, cost):
    problem = sites()
    plans = choose(problem, first(problem), Incumbent(0.01, np.inf), 1)
    assert list(map(points, problem.periods, plans)) == [[chosen]] * 2
    assert problem.cost_of(purchases.completed(problem, plans, 0)) == pytest.approx(cost)


def test_the_paths_are_chosen_again_on_the_sites_that_each_period_has():
    problem, incumbent = replace(sites(), budget=hard(150, 250)), Incumbent(0.01, np.inf)
    bought = np.column_stack([only(2), only(0, 4)]) * 1.0
    rest = purchases.with_only_tenders_left(problem, bought)
    assert [listed(one.candidate) for one in rest.periods] == [[2], [0, 2, 4]]
    assert rest.budget.amount.tolist() == [50, 50]

    on_2 = in_turn._forward(problem, first(problem), incumbent, 1)
    plans = in_turn._fit_tenders(problem, on_2, bought, JointAscent.of(problem), incumbent)
    assert list(map(points, problem.periods, plans)) == [[[2]], [[0, 2, 4]]]


def test_the_joint_ascent_beats_the_periods_own_optima():
    incumbent = Incumbent(0, np.inf)
    JointAscent.of(sites()).run(TUNING.stages[0], incumbent)
    assert 190 + 180 + 1 < incumbent.best.bound <= 375 + 1e-9


def test_branch_and_bound_over_both_periods_sites():
    incumbent = Incumbent(0, np.inf)
    sited_programs.solve_exactly(sites(), incumbent)
    assert incumbent.best.cost == pytest.approx(375)


@pytest.mark.parametrize(("budget", "is_proven"), [(90, True), (110, False)])
def test_the_ascent_with_no_costs_proves_that_a_budget_buys_no_site(budget, is_proven):
    ascent = JointAscent.of(replace(sites(), budget=hard(budget, np.inf)))
    assert CostlessAscent.beside(ascent).finds_proof(TUNING.stages[0], np.inf) == is_proven


def test_a_budget_pays_for_only_whole_sites():
    problem = replace(sites(), budget=hard(150, 250))
    whole = joined(problem, [Part(outline(one, buys=False)) for one in problem.periods], True)
    assert whole.with_budgets_rounded().row_upper[-2:].tolist() == [1, 2]

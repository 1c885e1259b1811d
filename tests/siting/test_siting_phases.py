"""Each phase alone, since on a small case the exact solve would hide a mistake. `line.py` has the costs."""

import numpy as np
import pytest

from tendopt.search.incumbent import Incumbent
from tendopt.siting.search.annealing import Neighbourhood
from tendopt.siting.search.ascent import Ascent, lagrangian_bound
from tendopt.siting.search.assignment import Pool, assign
from tendopt.siting.search.diving import dive
from tendopt.siting.search.exact import solve_exactly
from tendopt.siting.search.legs import END, list_legs
from tendopt.siting.search.packing import Packing
from tendopt.siting.search.pricing import Pricer
from tendopt.siting.search.tuning import TUNING, Tuning
from tests.siting.line import LOCAL, THROUGH, Market, Option, line, listed, only, points

ON_DIESEL = LOCAL._replace(options=[Option(200, 50), Option(0, 40)])  # it wants no site
LARGE = LOCAL._replace(stop_cost=20)
ENDS, ALL_THREE = only(0, 2, of=3), only(0, 1, 2, of=3)


def never():
    return False


def ascent_of(problem):
    pricer = Pricer(problem)
    return Ascent(pricer, pricer.on_sites(problem.candidate, np.zeros(problem.row_count)))


def test_the_bound_shares_each_site_by_the_weights():
    # THROUGH pays half of sites 0 to 2, so 120 + 15 + 30 at 1 and 3. The other market pays 40.
    pricer, total = Pricer(line(THROUGH, ON_DIESEL)), np.array([2.0, 2, 2, 1, 1])
    assert lagrangian_bound(pricer, np.zeros(0), np.ones(8), total) == 205
    # With site 2 paid for, it pays 110 + 15 + 30 at 0, 2 and 4.
    assert lagrangian_bound(pricer, np.zeros(0), np.ones(8), total, only(2)) == 155 + 40 + 30


def test_the_bound_charges_for_use_and_gives_back_the_capacity():
    # 180 + 7 for one tender, less 7 · 3.
    pricer = Pricer(line(THROUGH, max_tenders=3))
    assert lagrangian_bound(pricer, np.array([7.0]), *np.ones((2, 5))) == pytest.approx(166)


def test_the_ascent_moves_a_sites_cost_to_the_market_that_uses_it():
    ascent, bounds = ascent_of(line(THROUGH, ON_DIESEL)), []
    ascent.run(60, 0.8, 0.15, bounds.append)
    assert bounds[0] == pytest.approx(205, abs=0.1)
    assert 219.9 < max(bounds) <= 180 + 40
    assert listed(ascent.use > 0.5) == [1, 3]


@pytest.mark.parametrize(("max_tenders", "is_proven"), [(0.9, True), (1, False)])
def test_the_ascent_proves_that_no_plan_has_under_one_tender(max_tenders, is_proven):
    ascent = ascent_of(line(THROUGH, max_tenders=max_tenders))
    ascent.run(20, 0.8, 0.15, lambda _: False)
    assert ascent.proves_infeasible() == is_proven


@pytest.mark.parametrize(
    ("use", "opened"),
    [
        (
            [0.5, 0.6, 0.55, 0.4, 0.3],
            [1, 3],
        ),  # the likeliest, and then the next that is no neighbour
        (
            [0.9, 0.9, 0, 0, 0.05],
            [0, 1],
        ),  # sure ones, though they are neighbours, and no unlikely one
        ([0.05] * 5, []),
    ],
)
def test_one_step_of_a_dive(use, opened):
    problem, answers = line(THROUGH), iter([False])
    ascent, near = ascent_of(problem), Neighbourhood(problem, Tuning(swap_reach=1, dive_steps=1))
    ascent.use = np.array(use)
    assert listed(dive(ascent, near, 1, lambda: next(answers, True)).is_open) == opened
    assert not ascent.is_open.any()


def test_a_dive_opens_what_its_first_site_makes_likely():
    problem = line(THROUGH)
    ascent = ascent_of(problem)
    ascent.use = np.array([0, 0.6, 0.5, 0, 0])
    # Once 1 is paid for, 3 brings the cost to 150, and 2 to 190.
    assert listed(dive(ascent, Neighbourhood(problem, TUNING), 1, never).is_open) == [1, 3]


def packed(problem, is_open=ALL_THREE):
    packing = Packing(Neighbourhood(problem, TUNING))
    return packing if packing.pack(is_open, np.zeros(problem.row_count)) else None


# A market on three stations draws 100 miles at either end, or 200 in the middle.
ROOM_FOR_TWO = [110, 210, 110]


@pytest.mark.parametrize("is_open", [ALL_THREE, ENDS], ids=["open", "to be opened"])
def test_the_larger_market_is_packed_first(is_open):
    problem = line(LOCAL, LARGE, room=ROOM_FOR_TWO)
    assert points(problem, packed(problem, is_open).paths()) == [[1], [0, 2]]


def test_a_market_that_found_no_room_goes_first_next_time():
    problem = line(LOCAL._replace(most_stops=0), LARGE, room=ROOM_FOR_TWO)
    assert points(problem, packed(problem).paths()) == [[0, 2], [1]]


def test_a_site_that_one_market_opens_is_free_to_the_next():
    # Station 1 costs the first 30, and the ends 60. The second would pay 10 for its stop there.
    problem = line(LARGE, LOCAL, room=[999] * 3)
    assert packed(problem, only(of=3)).pricer.solutions.value.tolist() == [100, 60]


def test_packing_fails_where_the_room_is_too_little():
    assert packed(line(LOCAL, LOCAL, LARGE, room=ROOM_FOR_TWO)) is None


@pytest.mark.parametrize(
    ("site_cost", "expected", "room_left"),
    [(19, [[1], [0, 2]], [10, 210, 10]), (21, [[1], [1]], [110, 10, 110])],
)
def test_a_site_is_closed_if_it_costs_more_than_the_stop_that_it_saves(
    site_cost, expected, room_left
):
    problem = line(LOCAL, LARGE, room=[110, 410, 110], site_cost=site_cost)
    packing = packed(problem)
    packing.improve(np.zeros(3), never)
    assert points(problem, packing.paths()) == expected
    assert packing.costs.room[0] == pytest.approx(room_left, abs=1e-3)


def two_markets(max_tenders):
    """Each saves two tenders with its second option, for $3 or for $8."""
    markets = (Market(range(3), [Option(200, 10, 3), Option(200, dear, 1)]) for dear in (13, 18))
    return line(*markets, max_tenders=max_tenders)


def assigned(problem, is_open, price_scale):
    prices = np.zeros(problem.row_count)
    return assign(Pricer(problem), is_open, prices, prices + price_scale, 12, 0, np.inf)


@pytest.mark.parametrize(("max_tenders", "options"), [(6, [0, 2]), (4.5, [1, 2]), (2, [1, 3])])
def test_assignment_makes_the_cheapest_changes_that_fit(max_tenders, options):
    # The prices that call in the second options, 1.5 and 4, lie far outside the first box.
    assert assigned(two_markets(max_tenders), ENDS, 0.1).option.tolist() == options


def test_assignment_finds_nothing_where_nothing_fits():
    assert assigned(two_markets(1.9), ENDS, 0.1) is None
    assert assigned(two_markets(6), only(0, of=3), 0.1) is None


def test_assignment_opens_a_site_where_the_others_lack_room():
    problem = line(LOCAL, LARGE, room=ROOM_FOR_TWO)
    assert points(problem, assigned(problem, ENDS, 0.01)) == [[1], [0, 2]]


def test_a_pool_holds_each_path_once_in_the_order_of_the_markets():
    pool = Pool(Pricer(two_markets(4.5)), ENDS, None)
    assert [pool.add(np.array([price])) for price in (0.0, 1.0, 2.0, 5.0)] == [2, 0, 1, 1]
    assert pool.as_problem().cost.tolist() == [10, 13, 10, 18]


@pytest.mark.parametrize(("room", "new"), [(600, 0), (700, 1)])
def test_a_bulky_market_keeps_its_packed_path(room, new):
    # Its 100 miles are 17% of the one room, and 14% of the other.
    problem = line(LOCAL, room=[room] * 3)
    pool = Pool(Pricer(problem), ALL_THREE, packed(problem).paths())
    assert pool.add(np.array([1.0, 0, 1])) == new


def test_the_legs_of_the_path_model():
    legs = list_legs(line(LOCAL))
    expected = [(END, 0), (END, 1), (0, 1), (0, 2), (1, END), (1, 2), (2, END)]
    assert list(zip(legs.tail, legs.head, strict=True)) == expected


@pytest.mark.parametrize(("max_sites", "cost", "sites"), [(None, 180, [1, 3]), (1, 190, [2])])
def test_branch_and_bound_alone(max_sites, cost, sites):
    problem, incumbent = line(THROUGH, max_sites=max_sites), Incumbent(0, np.inf)
    solve_exactly(problem, incumbent)
    assert (incumbent.best.cost, incumbent.best.bound) == pytest.approx((cost, cost))
    assert points(problem, incumbent.best.solution) == [sites]

"""A market's best path, and each move of the annealing. `line.py` has the costs."""

from dataclasses import replace

import numpy as np
import pytest

from tendopt.siting.search import annealing
from tendopt.siting.search.annealing import Annealing, Neighbourhood, SiteValues, crossover
from tendopt.siting.search.pricing import Pricer
from tendopt.siting.search.site_moves import NONE, Moves, try_moves
from tendopt.siting.search.tuning import TUNING, Tuning
from tests.siting.line import LOCAL, THROUGH, Option, line, listed, only, points

EVERY = only(0, 1, 2, 3, 4)


def best_path(problem, fixed_charge, weight=None, prices=None):
    """The first market's reduced cost, its charging points, and the miles that they draw."""
    pricer = Pricer(problem)
    prices = np.zeros(problem.row_count) if prices is None else prices
    cost = pricer.solve(pricer.reduced_costs(prices, fixed_charge, weight))
    return cost, points(problem, pricer.paths())[0], pricer.paths().miles.tolist()


@pytest.mark.parametrize(
    ("sites", "expected"),
    [
        ([0, 1, 2, 3, 4], (110, [0, 2, 4], [100, 200, 100])),
        ([1, 3], (120, [1, 3], [200, 200])),
        ([0, 4], (150, [0, 4], [200, 200])),
        ([2], (160, [2], [400])),
        ([1], (np.inf, [], [])),  # it could not get to the destination and back
        ([3], (np.inf, [], [])),
    ],
)
def test_the_best_path_on_the_open_sites(sites, expected):
    assert best_path(line(THROUGH), np.where(only(*sites), 0, np.inf)) == expected


@pytest.mark.parametrize(("weight", "cost", "sites"), [(1, 180, [1, 3]), (0.1, 119, [0, 2, 4])])
def test_a_market_pays_its_share_of_each_site(weight, cost, sites):
    found = best_path(line(THROUGH), np.full(5, 30.0), np.full(5, float(weight)))
    assert found[:2] == (pytest.approx(cost), sites)


def test_a_limit_on_the_stops_takes_a_longer_range():
    assert best_path(line(THROUGH._replace(most_stops=0)), np.zeros(5))[:2] == (150, [0, 4])


def test_a_stations_price_is_paid_on_the_miles_that_it_draws():
    # The 200 miles at station 2 cost 20. A second stop costs 10, and 150 miles at 1 and at 3 cost 3.
    prices = np.array([0, 0.01, 0.1, 0.01, 0])
    found = best_path(line(THROUGH, room=[999] * 5), np.zeros(5), prices=prices)
    assert found[:2] == (pytest.approx(123), [0, 1, 3, 4])


def test_a_further_stop_relieves_a_station_with_little_room():
    problem = line(THROUGH, room=[999, 100, 150, 0, 999])
    assert best_path(problem, np.zeros(5)) == (120, [0, 1, 2, 4], [50, 100, 150, 100])


def chain_on(problem, start, core=EVERY, seed=0):
    values = SiteValues(problem, np.zeros(problem.row_count))
    return Annealing(Neighbourhood(problem, TUNING), values, start, core, (seed,))


def moved(problem, sites, closing=NONE, opening=NONE, allowed=0, per_site=0, expected_gain=1):
    """The open sites after one move is tried, and the markets' costs on them."""
    chain = chain_on(problem, only(*sites))
    move = np.array([closing]), np.array([opening]), np.array([float(allowed)])
    moves = Moves(
        *move,
        chain.values.cost,
        per_site * np.arange(7.0),
        float(expected_gain),
        0 * move[0],
        problem.most_free,
    )
    solutions, scratch = chain.pricer.solutions, chain.pricer.scratch
    made = try_moves(
        problem.routes, chain.costs, solutions, scratch, None, chain.passing, moves, None
    )
    after = listed(chain.fixed_charge == 0)
    assert made == (after != sites)
    return after, solutions.value.tolist()


WITH_2, WITHOUT_2 = ([0, 2, 4], [110]), ([0, 4], [150])  # the site saves THROUGH 40


@pytest.mark.parametrize(("site_cost", "expected"), [(39, WITH_2), (41, WITHOUT_2)])
def test_a_site_is_dropped_or_added_by_what_it_saves(site_cost, expected):
    problem = line(THROUGH, site_cost=site_cost)
    assert moved(problem, [0, 2, 4], closing=2) == expected
    assert moved(problem, [0, 4], opening=2) == expected


@pytest.mark.parametrize(("cost_of_2", "expected"), [(69, WITH_2), (71, ([0, 3, 4], [150]))])
def test_a_swap_counts_both_sites(cost_of_2, expected):
    problem = line(THROUGH, site_cost=[30, 30, cost_of_2, 30, 30])
    assert moved(problem, [0, 3, 4], closing=3, opening=2) == expected


def test_a_swap_counts_a_market_that_passes_both_sites_once():
    # From 120 to 160, which a site that is 41 cheaper pays for.
    problem = line(THROUGH, site_cost=[30, 30, 30, 71, 30])
    assert moved(problem, [1, 3], closing=3, opening=2) == ([1, 2], [160])


@pytest.mark.parametrize(("site_cost", "sites"), [(79, [0, 2, 4]), (81, [0, 4])])
def test_the_losses_of_all_markets_are_added_up(site_cost, sites):
    assert moved(line(THROUGH, THROUGH, site_cost=site_cost), [0, 2, 4], closing=2)[0] == sites


@pytest.mark.parametrize("reason", ["allowed", "per_site"])
@pytest.mark.parametrize(("dollars", "expected"), [(9, WITH_2), (11, WITHOUT_2)])
def test_heat_or_a_price_on_sites_outweighs_a_loss_of_ten(reason, dollars, expected):
    assert moved(line(THROUGH), [0, 2, 4], closing=2, **{reason: dollars}) == expected


def test_no_heat_strands_a_market():
    assert moved(line(THROUGH), [2], closing=2, allowed=1e9) == ([2], [160])


@pytest.mark.parametrize(("site_cost", "expected"), [(19, WITH_2), (21, WITHOUT_2)])
def test_a_move_is_given_up_if_the_expected_gain_would_not_pay(site_cost, expected):
    problem = line(THROUGH, site_cost=site_cost)
    assert moved(problem, [0, 4], opening=2, expected_gain=0.5) == expected


def test_the_moves_are_drops_adds_and_swaps_of_neighbours():
    closing, opening, _ = Neighbourhood(line(LOCAL), Tuning(swap_reach=1)).moves
    drops, adds = [(s, NONE) for s in range(3)], [(NONE, s) for s in range(3)]
    swaps = [(0, 1), (1, 0), (1, 2), (2, 1)]
    assert sorted(zip(closing, opening, strict=True)) == sorted(drops + adds + swaps)


def test_a_set_of_sites_is_judged_by_its_cap_and_then_by_its_cost():
    problem = line(THROUGH, max_sites=1)
    values, pricer = SiteValues(problem, np.array([7.0])), Pricer(problem)
    judged = [values.of(only(*sites), pricer) for sites in ([2], [1, 3], [1])]
    assert judged == [(0, 190), (1, 180), (np.inf, np.inf)]


def test_a_site_that_buys_whole_units_pays_for_half_of_one_unused():
    problem = line(LOCAL, room=[0, 0, 0])
    problem = replace(problem, capacity=replace(problem.capacity, unit_cost=np.full(3, 4.0)))
    assert SiteValues(problem, np.array([4.0, 3, 4])).cost[:, 1].tolist() == [32, 30, 32]


def test_while_it_cools_each_site_beyond_the_cap_costs_more_than_the_last():
    chain, sweeps = chain_on(line(THROUGH, max_sites=2), only(1, 3)), []
    chain._sweep = lambda *arguments: sweeps.append(arguments)
    chain.run(1, lambda: False)
    # The temperature is 0.3 · 30, and the slope 0.1 · 30 · 0.04 / 0.3 = 0.4, from 2.5 sites.
    temperature, count_cost = sweeps[0]
    assert temperature == pytest.approx(9)
    assert np.diff(count_cost) == pytest.approx([0, 0, 0.2, 0.6, 1, 1.4])


def annealed(problem, start, sweeps, **keywords):
    return listed(chain_on(problem, start, **keywords).run(sweeps, lambda: False))


def test_the_descent_drops_what_is_not_used_unless_it_is_built():
    assert annealed(line(THROUGH), only(0, 1, 3), 0, core=only()) == [1, 3]
    assert annealed(line(THROUGH, built=[0]), only(1, 3), 0, core=only()) == [0, 1, 3]


# Site 2 alone now costs 210, against 180, but every move from it strands the market or adds 30.
TRAPPED = line(THROUGH._replace(options=[Option(200, 100), Option(400, 170)]))


@pytest.mark.parametrize("seed", range(3))
def test_heat_leaves_a_local_optimum(seed):
    assert annealed(TRAPPED, only(2), 0, seed=seed) == [2]
    assert annealed(TRAPPED, only(2), 1_500, seed=seed) == [1, 3]


def test_only_the_core_is_opened():
    assert annealed(TRAPPED, only(2), 1_500, core=only(0, 1, 2)) == [2]


def test_the_descent_meets_a_cap_at_a_loss():
    # The third site costs 30, and saves 40 or 50.
    assert annealed(line(THROUGH), only(0, 2, 4), 0, core=only()) == [0, 2, 4]
    assert len(annealed(line(THROUGH, max_sites=2), only(0, 2, 4), 0, core=only())) <= 2


def test_steering_raises_a_price_faster_while_its_limit_stays_passed():
    steering, price, over, under = annealing._Steering(line(THROUGH, max_tenders=1)), 1.0, 2, 0
    factors = [steering.moved(price, np.array([used]))[0] for used in (over, over, under)]
    assert np.log(factors) == pytest.approx([0.005, 0.007, -0.0035])


def test_crossover_takes_the_better_half_of_each_parent():
    # Two lines that do not meet. Each parent costs 180 on one and 190 on the other.
    problem = line(THROUGH, THROUGH._replace(stations=range(5, 10)))
    parents = [only(1, 3, 7, of=10), only(2, 6, 8, of=10)]
    near, values = Neighbourhood(problem, TUNING), SiteValues(problem, np.zeros(0))
    assert listed(crossover(near, values, Pricer(problem), parents)) == [1, 3, 6, 8]

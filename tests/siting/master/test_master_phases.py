"""Each part of the master alone, on cases worked by hand. `line.py` has the costs."""

import numpy as np
import pytest
from scipy import sparse

from tendopt.search.conflict import Conflict
from tendopt.search.incumbent import Incumbent
from tendopt.siting.search import compact
from tendopt.siting.search.master.branching import Tree
from tendopt.siting.search.master.column_generation import ColumnGeneration, Multipliers
from tendopt.siting.search.master.lns import Lns
from tendopt.siting.search.master.outline import Outline, outline, periods_in
from tendopt.siting.search.master.pool import PathColumns
from tendopt.siting.search.master.proposals import Hints, Proposals
from tendopt.siting.search.master.restricted import RestrictedMaster
from tendopt.siting.search.pricing import Pricer
from tendopt.solvers.growing_lp import GrowingLp
from tendopt.solvers.program import Program
from tests.siting.line import LOCAL, THROUGH, Market, Option, line, only, points

# It pays 60 more to give up diesel, which a limit of 1.5 "tenders" asks of half of two such markets.
RELUCTANT = Market(range(3), [Option(200, 70, tenders=0), Option(0, 40)], stop_cost=0)


def outline_of(problem):
    program = outline(problem)
    return Outline(program, periods_in([problem], [1.0], [program]))


def on(problem, *sites):
    stations = len(problem.candidate)
    return Pricer(problem).on_sites(only(*sites, of=stations), np.zeros(problem.row_count))


def generation_of(problem, *sites):
    """It starts from the paths on these sites, and from multipliers of 0."""
    nothing = Multipliers(np.zeros(problem.row_count), np.zeros(len(problem.routes.station)), 0.0)
    master = RestrictedMaster(outline_of(problem), [on(problem, *sites)], nothing.links)
    return ColumnGeneration(master, nothing, np.inf), nothing


def test_a_growing_lp_takes_columns_rows_bounds_and_costs():
    one = np.ones(1)
    lp = GrowingLp(Program(5e6 * one, sparse.csc_array([[1.0]]), one, one, 0 * one, one, one < 0))
    assert lp.solve(np.inf).bound == pytest.approx(5e6)
    lp.add_columns(3e6 * one, sparse.csc_array([[1.0]]), np.inf * one)
    assert lp.solve(np.inf).duals == pytest.approx([3e6])
    lp.add_rows(sparse.csr_array([[-1.0, 1.0]]))  # the new one may be no more than the old
    assert lp.solve(np.inf).bound == pytest.approx(4e6)
    lp.set_bounds(np.array([0.75, 0]), np.ones(2))
    lp.set_costs(np.array([8e6, 4e6]))
    assert lp.solve(np.inf).bound == pytest.approx(7e6)
    lp.set_bounds(np.array([0.75, 0.5]), np.ones(2))
    assert lp.solve(np.inf).status == "infeasible"


def test_a_growing_lp_stops_once_its_work_is_spent():
    one = np.ones(1)
    lp = GrowingLp(Program(one, sparse.csc_array([[1.0]]), one, one, 0 * one, one, one < 0))
    lp.most_work = 0
    assert [lp.solve(np.inf).status for _ in range(2)] == ["optimal", "stopped"]


def test_a_pool_keeps_each_path_once():
    problem = line(THROUGH, LOCAL)
    pool = PathColumns(outline_of(problem))
    assert [pool.add([on(problem, *sites)]) for sites in ((1, 3), (0, 2, 4), (1, 3))] == [2, 2, 0]
    assert pool.cost.tolist() == [120, 60, 110, 50]
    assert points(problem, pool.take(np.array([3, 0]))[0]) == [[1, 3], [0, 2]]


def test_column_generation_finds_the_paths_and_the_links_that_the_lp_needs():
    generation, nothing = generation_of(line(THROUGH, LOCAL), 0, 2, 4)
    found = generation.solve(generation.master.root, nothing, np.inf, 1e-9)
    assert found.bound == pytest.approx(120 + 60 + 2 * 30)  # both on sites 1 and 3


def test_a_station_that_no_path_uses_has_its_whole_cost_shared_out():
    problem = line(THROUGH, LOCAL)
    by_link = (
        np.array([1, 1, 1, 1, 1, 2, 2, 2]) * 5.0
    )  # the through market's five, then the local's
    master = RestrictedMaster(outline_of(problem), [on(problem, 0, 2, 4)], by_link)
    master.set_costs(np.full(2, 1e4))
    lp = master.solve(np.inf)
    assert master.link_multipliers(lp.duals)[[1, 6, 3]] == pytest.approx([10, 20, 30])
    assert lp.bound == pytest.approx(110 + 50 + 3 * 30, rel=1e-9)  # the nudges leave no trace


@pytest.mark.parametrize(("max_sites", "bound"), [(0.9, np.inf), (1, 190)])
def test_column_generation_proves_that_no_plan_has_under_one_site(max_sites, bound):
    generation, nothing = generation_of(line(THROUGH, max_sites=max_sites), 1, 3)
    found = generation.solve(generation.master.root, nothing, np.inf, 1e-9)
    assert found.bound == pytest.approx(bound)


def test_branching_mends_a_bound_that_converts_a_fraction_of_a_market():
    generation, nothing = generation_of(line(RELUCTANT, RELUCTANT, max_tenders=1.5), 1)
    incumbent = Incumbent(0, np.inf)
    incumbent.accept("a dear plan", 1000)
    tree = Tree(generation, nothing, incumbent)
    # A quarter of each market shares a quarter of a site.
    assert tree.step()[0].bound == pytest.approx(80 + 0.5 * 30 + 0.25 * 30)
    while not tree.is_exhausted:
        tree.step()
    assert incumbent.best.bound == pytest.approx(70 + 40 + 30)


def test_branching_mends_a_bound_that_mixes_two_numbers_of_tenders():
    market = Market(
        range(3), [Option(200, 100, tenders=1), Option(200, 60, tenders=3)], stop_cost=0
    )
    generation, nothing = generation_of(line(market, max_tenders=2), 1)
    incumbent = Incumbent(0, np.inf)
    incumbent.accept("a dear plan", 1000)
    tree = Tree(generation, nothing, incumbent)
    assert tree.step()[0].bound == pytest.approx((100 + 60) / 2 + 30)
    while not tree.is_exhausted:
        tree.step()
    assert incumbent.best.bound == pytest.approx(100 + 30)


def test_a_wide_neighbourhood_offers_every_market_tenders_and_diesel():
    problem = line(RELUCTANT, RELUCTANT)
    start = on(problem, 1)
    hints = Hints(np.zeros(0), np.zeros(3), np.ones(3, int), 30, start, np.full(6, 15.0))
    offered = Proposals([problem], [1.0]).wide([start], [hints], 1.0)[0]
    assert set(start.option) == {1, 3}
    assert set(offered.option) == {0, 1, 2, 3}


def test_a_neighbourhood_moves_two_markets_that_gain_only_together():
    problem = line(THROUGH, LOCAL)
    lns, other = Lns(outline_of(problem), [on(problem, 0, 2, 4)], np.inf), on(problem, 1, 3)
    assert lns.cost == pytest.approx(110 + 50 + 3 * 30)
    assert not lns.choose_among([other.take(np.array([1]))])
    assert lns.choose_among([other])
    assert (lns.cost, points(problem, lns.plans[0])) == (pytest.approx(240), [[1, 3], [1]])


def test_neighbourhoods_bring_a_plan_within_a_hard_limit():
    problem = line(THROUGH, max_sites=1)
    lns = Lns(outline_of(problem), [start := on(problem, 1, 3)], np.inf)
    assert (lns.cost, lns.excess) == (np.inf, pytest.approx(1))
    hints = Hints(np.zeros(1), np.zeros(5), np.ones(5, int), 300, start, np.full(5, 300.0))
    proposals = Proposals([problem], [1.0])
    for _ in range(10):
        lns.choose_among(proposals.around(lns.plans, [hints], 2))
    assert lns.cost == pytest.approx(190)


def test_stations_that_no_route_passes_are_dropped_with_their_rows():
    far = LOCAL._replace(stations=range(4, 7))
    whole = line(LOCAL, far, max_tenders=9, room=[200, 201, 202, 203, 204, 205, 206], max_sites=2)
    stations = compact.passed_stations(whole)
    small, plan = compact.on_stations(whole, stations), on(whole, 1, 5)
    assert small.capacity.amount.tolist() == [9, 200, 201, 202, 204, 205, 206, 2]
    assert small.used(plan).tolist() == [2, 0, 200, 0, 0, 200, 0, 2]
    assert small.cost_of(plan) == 2 * (60 + 30)

    found = compact.with_all_rows(
        Conflict.of_excess(np.arange(8.0)), compact.rows_at(whole, stations)
    )
    assert found.together.tolist() == [0, 1, 2, 3, 0, 4, 5, 6, 7]

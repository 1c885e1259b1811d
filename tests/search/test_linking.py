"""The bound for units that are bought whole."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from tendopt.search import run
from tendopt.search.blocks import FactoredBlock, Groups
from tendopt.search.capacity import Capacity
from tendopt.search.incumbent import Incumbent
from tendopt.search.problem import Problem
from tendopt.search.tuning import Tuning
from tests.search.knapsacks import knapsack

AS_IF_LARGE = Tuning(direct_mip_moves=0, linking_rounds=60)


def test_a_tenth_of_a_unit_is_no_longer_bought_at_a_tenth_of_its_cost():
    # Three groups each save 2 by taking a tenth of a unit that costs 10. The LP lets them pay 1 each.
    block = FactoredBlock(sparse.csc_array(np.ones((1, 3))), np.tile([0.1, 0], 3))
    capacity = Capacity(np.zeros(1), np.full(1, np.inf), np.full(1, 10.0))
    problem = Problem(Groups(np.repeat(range(3), 2)), np.tile([3.0, 5], 3), (block,), capacity)
    context = run.relax(problem, Incumbent(0, np.inf), Tuning())
    assert context.lp_bound == pytest.approx(12)
    assert run._with_whole_purchases(context).lp_bound == pytest.approx(15)


@pytest.mark.parametrize("seed", range(12))
def test_against_enumeration(seed):
    rng = np.random.default_rng(seed)
    problem, matrix = knapsack(seed, groups=6, rows=4, options=3, factored=False)
    matrix = matrix * np.tile([0, 1, 1], 6) * 10 ** rng.uniform(-1.5, 0, (4, 1))
    matrix[0, 1] *= rng.choice([1, -1])  # an option that gives something back
    amount, unit_cost = rng.choice([0, 0, 0.4, 1], 4), rng.uniform(1, 30, 4)
    penalty = np.where(rng.random(4) < 0.2, 2 * unit_cost, np.inf)
    block = replace(problem.blocks[0], matrix=sparse.csc_array(matrix))
    problem = replace(problem, blocks=(block,), capacity=Capacity(amount, penalty, unit_cost))

    def cost(choice):
        short = np.maximum(matrix[:, choice].sum(axis=1) - amount, 0)
        whole, part = np.divmod(short, 1)
        last = np.where(part > 0, np.minimum(unit_cost, penalty * np.maximum(part, 1e-300)), 0)
        return problem.cost[choice].sum() + (whole * unit_cost + last).sum()

    choices = itertools.product(*np.arange(18).reshape(6, 3))
    least = min(cost(list(choice)) for choice in choices)
    context = run._with_whole_purchases(run.relax(problem, Incumbent(0, np.inf), AS_IF_LARGE))
    assert context.lp_bound <= least * (1 + 1e-9)
    found = run.search(problem, 0, np.inf, tuning=AS_IF_LARGE)
    assert (found.cost, found.bound) == pytest.approx((least, least), rel=1e-7)

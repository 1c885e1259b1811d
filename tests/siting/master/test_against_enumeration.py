"""Branch and price and the neighbourhoods against enumeration, with no annealing or path model to help.

python -m tests.siting.master.test_against_enumeration FIRST LAST    tries more seeds
"""

import math
import sys
import warnings

import numpy as np
import pytest

import tendopt
from tendopt.rollout.search.ascent import JointAscent
from tendopt.rollout.search.reduced import reduced
from tendopt.rollout.search.sited_programs import master_search
from tendopt.search.incumbent import Incumbent
from tendopt.siting.arrays import problem_of
from tendopt.siting.search.ascent import Ascent
from tendopt.siting.search.master.search import for_one_year
from tendopt.siting.search.pricing import Pricer
from tendopt.siting.search.tuning import TUNING, Stage
from tests.rollout import brute as rollouts
from tests.rollout.test_random_rollouts import rollout_of
from tests.siting import brute as flat
from tests.siting.operations import brute as hilly
from tests.siting.test_random_sites import fleet_of

# A random case may well give something that it does not use.
pytestmark = pytest.mark.filterwarnings("ignore::tendopt.TendoptWarning")
BARELY = Stage(10, 0.8, 0.4, 0, 0)  # so that the master gets little from the ascent


class Watched(Incumbent):
    """An incumbent caps a bound at its own cost, which would hide one that is too high."""

    highest = -math.inf

    def raise_bound(self, bound):
        self.highest = max(self.highest, bound)
        super().raise_bound(bound)


def of_fleet(fleet):
    sited, incumbent = fleet._planner.sited, Watched(0, math.inf)
    pricer = Pricer(problem := problem_of(sited, sited.fleet.options))
    if (first := pricer.on_sites(problem.candidate, np.zeros(problem.row_count))) is None:
        return None
    ascent = Ascent(pricer, first)
    ascent.run(BARELY.rounds, BARELY.first_step, BARELY.last_step, lambda _: False)
    return incumbent, for_one_year(problem, incumbent, TUNING), [ascent], [ascent.prices], ascent


def one_year(seed):
    case = flat.random_case(seed)
    return case.least, of_fleet(fleet_of(case))


def with_operations(seed):
    case = hilly.random_case(seed)
    return (hilly.best_plan(case) or [math.inf])[0], of_fleet(tendopt.Fleet(**case.arguments()))


def roll_out(seed):
    case, incumbent = rollouts.random_case(seed, has_start=seed % 3 == 0), Watched(0, math.inf)
    if "siting" not in case.fleet:
        return None, None
    definition = rollout_of(case)._definition
    problem = reduced(definition.problem, definition.targets).problem
    if (ascent := JointAscent.of(problem)) is None:
        return None, None
    ascent.run(BARELY, Incumbent(0, math.inf))
    search = master_search(problem, incumbent, TUNING)
    least = case.least - definition.owned_present_cost
    return least, (incumbent, search, ascent.ascents, ascent.prices, ascent)


def check(kind, seed):
    """The plan and the bound, over the least cost; None if there is no plan to compare."""
    try:
        least, parts = kind(seed)
    except tendopt.InfeasibleError:
        return None
    if parts is None:
        return None
    incumbent, search, ascents, prices, ascent = parts
    for _ in range(2):
        search.run(ascents, prices, ascent.bound(), None)
    if least == math.inf:
        assert incumbent.best.solution is None
        return math.nan, incumbent.highest
    assert incumbent.highest <= least * (1 + 1e-7)
    assert incumbent.best.cost >= least * (1 - 1e-7)
    return incumbent.best.cost / least, incumbent.highest / least


def outcomes(kind, seeds):
    found = [check(kind, seed) for seed in seeds]
    plans, bounds = np.array([one for one in found if one is not None]).T
    has_one = ~np.isnan(plans)
    return plans[has_one], bounds[has_one], np.isinf(bounds[~has_one])


@pytest.mark.parametrize(("kind", "seeds"), [(one_year, 30), (with_operations, 12), (roll_out, 14)])
def test_no_bound_is_too_high_and_most_gaps_are_closed(kind, seeds):
    plans, bounds, is_proven = outcomes(kind, range(seeds))
    assert np.quantile(plans, 0.8) < 1.02
    assert np.median(plans) < 1 + 1e-7
    assert np.median(bounds) > 0.98
    assert is_proven.any()


if __name__ == "__main__":
    warnings.simplefilter("ignore", tendopt.TendoptWarning)
    for one in (one_year, with_operations, roll_out):
        plans, bounds, is_proven = outcomes(one, range(int(sys.argv[1]), int(sys.argv[2])))
        print(
            f"{one.__name__}: no false bound. Of {len(plans)} plans, {(plans < 1 + 1e-6).sum()} are the "
            f"best (the worst costs {plans.max():.3f} of it) and {(bounds > 0.999).sum()} are proven to "
            f"0.1%. Of {len(is_proven)} with no plan, {is_proven.sum()} are proven."
        )

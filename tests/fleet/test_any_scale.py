"""Tiny, badly scaled fleets against enumeration.

`python -m tests.fleet.test_any_scale FIRST LAST` tries a longer run of seeds.
"""

import sys
import warnings

import numpy as np
import pytest

import tendopt
from tests.fleet.brute import random_case

# With a steep penalty, the rounding of a sum of uses can be this share of a plan's cost.
CLOSE = 1e-7


def fleet_of(case, **changes):
    limits = [tendopt.Limit(**keywords) for keywords in case.arguments["limits"]]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tendopt.TendoptWarning)  # of limits that have no effect
        return tendopt.Fleet(**case.arguments | {"limits": limits, "gap": 0} | changes)


def check_seed(seed, through_pyomo):
    """Returns whether the fleet has a plan."""
    case = random_case(seed, hostile=True)
    fleet = fleet_of(case)
    model = fleet.model() if through_pyomo else None
    if case.least == np.inf:
        with pytest.raises(tendopt.InfeasibleError) as error:
            fleet.solve(model)
        conflicts = error.value.conflicts
        assert (conflicts.needed_together != conflicts.supply).any()
        return False
    plan = fleet.solve(model)
    assert plan.status == "optimal"
    assert plan.extra_cost == 0
    assert plan.total_cost == pytest.approx(case.least, rel=CLOSE, abs=0)
    its_cost = case.values[case.plans.index(tuple(plan.markets.tenders))]
    assert its_cost == pytest.approx(case.least, rel=CLOSE, abs=0)
    best = fleet.audit(case.plans[case.values.argmin()])
    assert best.status == "feasible"
    assert plan.bound <= best.total_cost * (1 + 1e-9)
    assert fleet.bound(plan.limits.price) <= best.total_cost * (1 + 1e-9)
    return True


@pytest.mark.parametrize(("through_pyomo", "seeds"), [(False, range(120)), (True, range(120, 170))])
@pytest.mark.slow
def test_against_enumeration(through_pyomo, seeds):
    with_a_plan = sum(check_seed(seed, through_pyomo) for seed in seeds)
    assert 0.4 * len(seeds) < with_a_plan < len(seeds)


@pytest.mark.parametrize("seed", [186, 222, 507, 2244, 2252])
def test_seeds_on_which_a_solver_needs_help(seed):
    """On the last, HiGHS with presolve calls a plan optimal that costs 17% too much."""
    assert check_seed(seed, through_pyomo=False)
    assert check_seed(seed, through_pyomo=True)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", ".* the range is shorter than a link")
    seeds, failures = range(*map(int, sys.argv[1:3])), 0
    for seed in seeds:
        for through_pyomo in (False, True):
            try:
                check_seed(seed, through_pyomo)
            except (Exception, pytest.fail.Exception) as error:
                failures += 1
                line = error.__traceback__.tb_next.tb_lineno
                print(
                    f"seed {seed}, Pyomo {through_pyomo}, line {line}: {error!r:.150}", flush=True
                )
    print(f"{failures} failures in {len(seeds)} seeds, each solved both ways")
    sys.exit(failures > 0)

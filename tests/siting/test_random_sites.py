"""The search, the Pyomo model and enumeration agree exactly, on small random networks.

python -m tests.siting.test_random_sites FIRST LAST    tries more seeds
"""

import math
import sys

import pytest

import tendopt
from tests.siting.brute import random_case

# A random case may well give something that it does not use.
pytestmark = pytest.mark.filterwarnings(
    'ignore:key "siting.site_cost" has no effect', "ignore:.* so the audit opens no site"
)


def fleet_of(case, **more):
    limits = [tendopt.Limit(**keywords) for keywords in case.arguments["limits"]]
    return tendopt.Fleet(**case.arguments | {"limits": limits, "gap": 0} | more)


def check(seed):
    case = random_case(seed)
    if case.least == math.inf:
        with pytest.raises(tendopt.InfeasibleError):
            fleet_of(case).solve()
        with pytest.raises(tendopt.InfeasibleError):
            (fleet := fleet_of(case)).solve(fleet.model())
        return
    fleet = fleet_of(case)
    for plan in (fleet.solve(), fleet.solve(fleet.model())):
        assert plan.status == "optimal"
        assert plan.total_cost == pytest.approx(case.least, rel=1e-7)
        again = fleet.audit(plan.markets, sites=plan.sites, stops=plan.stops)
        assert again.total_cost == pytest.approx(case.least, rel=1e-7)
    assert fleet.bound() <= case.least * (1 + 1e-9)


# In the last two, chargers must be bought before any plan fits.
@pytest.mark.parametrize("seed", [*range(40), 121, 457])
def test_three_ways_agree(seed):
    check(seed)


if __name__ == "__main__":
    for one in range(int(sys.argv[1]), int(sys.argv[2])):
        check(one)
    print("All agree.")

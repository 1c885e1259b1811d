"""With hybrids, the search, the Pyomo model, the audit and enumeration agree, with sites or without.

python -m tests.api.hybrids.test_random_plans FIRST LAST    tries more seeds
"""

import math
import sys

import numpy as np
import pandas as pd
import pytest

import tendopt
from tests.api.hybrids.cases import random_fleet, random_sites

# A random case may well give something that it does not use.
pytestmark = pytest.mark.filterwarnings(
    'ignore:.*column "stops" is not used', "ignore:.* so the audit opens no site"
)


def fleet_of(case):
    limits = [tendopt.Limit(**keywords) for keywords in case.arguments["limits"]]
    return tendopt.Fleet(**case.arguments | {"limits": limits, "gap": 0})


def audit(fleet, case, ways):
    table = pd.DataFrame(ways).assign(market=case.frame.market)
    plan = table[["market", "technology"]].assign(tenders=table.n, stops=table.s)
    if "siting" not in case.arguments:
        return fleet.audit(plan)
    points = [
        (market, station)
        for market, way in zip(table.market, ways, strict=True)
        for station in way.get("points", [])
    ]
    return fleet.audit(plan, stops=pd.DataFrame(points, columns=["market", "station"]))


def check(case):
    if case.least == math.inf:
        with pytest.raises(tendopt.InfeasibleError):
            fleet_of(case).solve()
        with pytest.raises(tendopt.InfeasibleError):
            (fleet := fleet_of(case)).solve(fleet.model())
        return
    fleet, sited = fleet_of(case), "siting" in case.arguments
    for plan in (fleet.solve(), fleet.solve(fleet.model())):
        assert plan.status == "optimal"
        assert plan.total_cost == pytest.approx(case.least, rel=1e-7)
        where = {"sites": plan.sites, "stops": plan.stops} if sited else {}
        assert fleet.audit(plan.markets, **where).total_cost == pytest.approx(case.least, rel=1e-7)
        assert fleet.bound(plan.limits.price.fillna(0)) <= case.least * (1 + 1e-9)
    assert not sited or fleet.bound() <= case.least * (1 + 1e-9)

    for index in case.rng.integers(len(case.values), size=2):
        ways = case.plan(index)
        plan = audit(fleet, case, ways)
        assert (plan.status == "infeasible") == (case.values[index] == math.inf)
        assert plan.violations or plan.total_cost == pytest.approx(case.values[index], rel=1e-9)
        columns = {"electric_share": "share", "gallons_burnt": "gallons", "total_cost": "cost"}
        for column, key in (columns | {"co2_tonnes": "co2_tonnes", "stops": "s"}).items():
            expected = np.array([way[key] for way in ways])
            assert plan.markets[column].to_numpy() == pytest.approx(expected, abs=1e-6), column


@pytest.mark.parametrize("seed", range(5))
def test_a_fleet_agrees_with_enumeration(seed):
    check(random_fleet(seed))


# These have stations' own prices, and their chargers.
@pytest.mark.parametrize("seed", [6, 7])
def test_siting_agrees_with_enumeration(seed):
    check(random_sites(seed))


if __name__ == "__main__":
    for one in range(int(sys.argv[1]), int(sys.argv[2])):
        check(random_fleet(one))
        check(random_sites(one))
    print("All agree.")

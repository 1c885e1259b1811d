"""The search, the Pyomo model and enumeration agree exactly, on small random roll-outs.

python -m tests.rollout.test_random_rollouts FIRST LAST    tries more seeds
"""

import math
import sys
import warnings

import pytest

import tendopt
from tests.rollout.brute import random_case


def rollout_of(case, periods=None):
    fleet = tendopt.Fleet(**case.fleet, gap=0)
    return tendopt.Rollout(fleet, periods or case.periods, end_year=case.end_year)


def typed_back(periods, remedy):
    """The periods with the figures that an error offers."""
    periods = {year: own | {"fleet": dict(own["fleet"])} for year, own in periods.items()}
    for row in remedy.itertuples():
        if row.limit == "max_sites":
            periods[row.year]["siting"] = periods[row.year]["siting"] | {
                "max_sites": int(row.needed_together)
            }
        else:
            table = periods[row.year] if row.limit == "budget" else periods[row.year]["fleet"]
            table[row.limit] = row.needed_together
    return periods


def check(seed):
    case = random_case(seed)
    rollout = rollout_of(case)
    if case.least == math.inf:
        with pytest.raises(tendopt.InfeasibleError) as refusal:
            rollout.solve()
        if (conflicts := refusal.value.conflicts) is None:
            assert "even with every site open" in str(refusal.value)
        else:
            for _, remedy in conflicts.groupby("remedy"):
                assert (
                    rollout_of(case, typed_back(case.periods, remedy)).solve().status == "optimal"
                )
        with pytest.raises(tendopt.InfeasibleError):
            rollout.solve(rollout.model())
        return
    for plan in (rollout.solve(), rollout.solve(rollout.model())):
        assert plan.status == "optimal"
        assert plan.present_cost == pytest.approx(case.least, rel=1e-7)
        stops = plan.stops if "siting" in case.fleet else None
        again = rollout.audit(plan.markets, stops=stops, purchases=plan.purchases)
        assert (again.status, again.present_cost) == (
            "feasible",
            pytest.approx(case.least, rel=1e-7),
        )


@pytest.mark.parametrize("seed", range(24))
def test_three_ways_agree(seed):
    check(seed)


if __name__ == "__main__":
    warnings.simplefilter("error", tendopt.TendoptWarning)
    for one in range(int(sys.argv[1]), int(sys.argv[2])):
        check(one)
    print("All agree.")

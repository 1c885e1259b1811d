"""The search, the Pyomo model and enumeration agree exactly, on small random roll-outs.

python -m tests.rollout.test_random_rollouts FIRST LAST    tries more seeds
"""

import math
import sys
import warnings

import pytest

import tendopt
from tendopt.rollout.search import sited, unsited
from tendopt.rollout.search.stages import stages
from tendopt.rollout.search.tuning import TUNING
from tendopt.search import tuning as search_tuning
from tendopt.search.incumbent import Incumbent
from tendopt.siting.search import tuning as siting_tuning
from tests.rollout.brute import random_case, stepwise_costs

# Short lives, a base that the first period replaces, and powers that move no stop are all meant.
MEANT = r".*(are outlived|years left|replaces it|charger_mw changes nothing)"
pytestmark = pytest.mark.filterwarnings(f"ignore:{MEANT}")


def rollout_of(case, periods=None, **changes):
    fleet = tendopt.Fleet(**case.fleet, gap=0)
    return tendopt.Rollout(
        fleet, periods or case.periods, end_year=case.end_year, **case.start | changes
    )


def typed_back(periods, remedy):
    """The periods with the figures that an error offers."""
    periods = {year: own | {"fleet": dict(own["fleet"])} for year, own in periods.items()}
    for row in remedy.itertuples():
        if row.limit == "max_sites":
            periods[row.year]["siting"] = periods[row.year]["siting"] | {
                "max_sites": int(row.needed_together)
            }
        elif row.limit != "rollout.budget":
            table = periods[row.year] if row.limit == "budget" else periods[row.year]["fleet"]
            table[row.limit] = row.needed_together
    return periods


def check(seed, has_start=False):
    case = random_case(seed, has_start)
    rollout = rollout_of(case)
    if case.least == math.inf:
        with pytest.raises(tendopt.InfeasibleError) as refusal:
            rollout.solve()
        if (conflicts := refusal.value.conflicts) is None:
            assert "even with every site open" in str(refusal.value)
        else:
            for _, remedy in conflicts.groupby("remedy"):
                in_all = remedy.loc[remedy.limit == "rollout.budget", "needed_together"]
                larger = {"budget": in_all.item()} if len(in_all) else {}
                eased = rollout_of(case, typed_back(case.periods, remedy), **larger)
                assert eased.solve().status == "optimal"
        with pytest.raises(tendopt.InfeasibleError):
            rollout.solve(rollout.model())
        return
    found = rollout.solve()
    in_steps = found.stepwise_fails_in or found.stepwise_present_cost
    assert pytest.approx(in_steps, rel=1e-7) in list(stepwise_costs(case))
    for plan in (found, rollout.solve(rollout.model())):
        assert plan.status == "optimal"
        assert plan.present_cost == pytest.approx(case.least, rel=1e-7)
        stops = plan.stops if "siting" in case.fleet else None
        again = rollout.audit(plan.markets, stops=stops, purchases=plan.purchases)
        assert (again.status, again.present_cost) == (
            "feasible",
            pytest.approx(case.least, rel=1e-7),
        )


def check_large_methods(seed, monkeypatch, has_start=False):
    """The phases for large problems, on a small one: no bound is too high, and no plan too cheap."""
    for tuning, name in (
        (TUNING, "direct_mip_moves"),
        (siting_tuning.TUNING, "direct_legs"),
        (search_tuning.TUNING, "direct_lp_moves"),
    ):
        monkeypatch.setitem(vars(tuning), name, 0)
    case, bounds = random_case(seed, has_start), []

    class Watched(Incumbent):
        def raise_bound(self, bound):
            bounds.append(bound)
            super().raise_bound(bound)

    monkeypatch.setattr(sited, "solve_exactly", lambda *_: None)
    monkeypatch.setattr(unsited, "_solve_exactly", lambda *_: None)
    incumbent = Watched(0, math.inf)
    definition = rollout_of(case)._definition
    list(stages(definition.problem, incumbent))
    least = case.least - definition.owned_present_cost
    assert max(bounds) <= least * (1 + 1e-7)
    assert incumbent.best.cost >= least * (1 - 1e-7)
    return incumbent.best, least


# In 16 and 22 the chargers' power changes, and in 111 the stepwise plan has a tie.
@pytest.mark.parametrize("seed", [*range(13), 16, 22, 111])
def test_three_ways_agree(seed):
    check(seed)


# No roll-out exists in 8 and 12. From 16 on, chargers of several powers are bought.
@pytest.mark.parametrize("seed", [2, 3, 7, 8, 12, 14, 16, 22, 25, 27])
@pytest.mark.slow
def test_the_methods_for_large_problems_find_the_optimum(seed, monkeypatch):
    best, least = check_large_methods(seed, monkeypatch)
    assert best.cost == pytest.approx(least, rel=1e-4)
    assert best.bound >= 0.9 * least


@pytest.mark.parametrize("seed", range(6))
def test_three_ways_agree_from_where_a_railroad_starts(seed):
    check(seed, has_start=True)


@pytest.mark.parametrize("seed", [2, 3])
def test_the_methods_for_large_problems_start_there_too(seed, monkeypatch):
    best, least = check_large_methods(seed, monkeypatch, has_start=True)
    assert best.cost == pytest.approx(least, rel=0.02)


if __name__ == "__main__":
    warnings.simplefilter("error", tendopt.TendoptWarning)
    warnings.filterwarnings("ignore", MEANT)
    for one in range(int(sys.argv[1]), int(sys.argv[2])):
        for starts in (False, True):
            check(one, starts)
            with pytest.MonkeyPatch.context() as patch:
                check_large_methods(one, patch, starts)
    print("All agree.")

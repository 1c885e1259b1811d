"""One budget, tenders in hand and whole tenders, on the lane that needs two tenders."""

import pytest

import tendopt
from tendopt import InfeasibleError, InputError, Scenario, TendoptWarning
from tendopt.report.sections.decision import decision
from tests.rollout.lane import MARKET, RUNNING, TENDER

PARAMETERS = {"discount_rate": 0}
FIRST = {"parameters": {"tender_price": 1e6, "tender_rate": 50}}
GROWTH = {2030: FIRST, 2035: {"parameters.traffic_factor": 1.25}}
FOR_RUNNING = 5 * RUNNING + 5 * 1.25 * RUNNING


def lane(**start):
    fleet = tendopt.Fleet(MARKET, PARAMETERS, gap=0)
    return tendopt.Rollout(fleet, GROWTH, end_year=2040, **start)


@pytest.mark.parametrize(
    ("start", "bought", "owned"),
    [
        ({"whole_tenders": True}, [2, 1], [2, 3]),
        ({"tenders_owned": 1.5}, [0.5, 0.5], [2, 2.5]),
        ({"tenders_owned": 3, "tenders_owned_years": 5}, [0, 2.5], [3, 2.5]),
        ({"tenders_owned": 2, "whole_tenders": True, "budget": 1e6}, [0, 1], [2, 3]),
    ],
)
def test_by_hand(start, bought, owned):
    rollout = lane(**start)
    found = rollout.solve()
    for plan in (found, rollout.solve(rollout.model()), rollout.audit(found.markets)):
        assert not plan.violations
        assert plan.periods.tenders_bought.tolist() == pytest.approx(bought)
        assert plan.periods.tenders_owned.tolist() == pytest.approx(owned)
        assert plan.periods.investment.sum() == pytest.approx(1e6 * sum(bought))
        assert plan.present_cost == pytest.approx(FOR_RUNNING + 5 * TENDER * sum(owned))
    assert found.status == "optimal"


def test_the_budget_for_all_periods_has_its_remedy_and_its_audit():
    rollout = lane(budget=2.6e6, whole_tenders=True)
    for model in (None, rollout.model()):
        with pytest.raises(
            InfeasibleError, match=r"all periods, rollout.budget is 2600000; 300000[01] "
        ):
            rollout.solve(model)
    model.total_budget = 3e6
    assert rollout.solve(model).status == "optimal"
    free = lane().solve()
    assert rollout.audit(free.markets).violations == (
        "over all periods, the investment is 3000000, and the budget is 2600000",
    )
    (fault,) = rollout.audit(free.markets, purchases=free.purchases).violations
    assert fault.startswith("in 2035, 0.5 tenders are bought")


def test_in_a_scenario():
    start = {"end_year": 2040, "periods": GROWTH, "budget": 1.5e6, "tenders_owned": 1}
    study = Scenario(MARKET, PARAMETERS, rollout=start).run()
    said, summary = " ".join(decision(study)), study.summary()
    assert "starts with 1 tender." in said
    assert "shaped by the budget for all periods" in said
    assert study.table("cash_flows").tender_purchases.sum() == pytest.approx(-1.5e6)
    assert summary["npv_with_delay_and_carbon"] == pytest.approx(
        -summary["present_cost_over_diesel"]
    )
    none = Scenario(MARKET, PARAMETERS, rollout=start | {"budget": 0}).run()
    assert "ease the budget for all periods" in " ".join(decision(none))


def test_keys_that_are_misplaced_or_idle():
    with pytest.warns(TendoptWarning, match="tenders_owned_years.*has no effect"):
        lane(tenders_owned_years=5)
    with pytest.warns(TendoptWarning, match="serve until 2035.*start a period in 2033"):
        lane(tenders_owned=1, tenders_owned_years=3)
    with pytest.raises(InputError, match=r"rollout\.tenders_owned"):
        lane(tenders_owned=-1)
    with pytest.raises(InputError, match=r"set it as rollout\.whole_tenders"):
        Scenario(MARKET, rollout={"end_year": 2040, "periods": {2030: {"whole_tenders": True}}})

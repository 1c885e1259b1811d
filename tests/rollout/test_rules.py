"""The rules of a roll-out, by hand arithmetic, and its agreement with a single year."""

import math

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import tendopt
from tendopt import Fleet, Rollout
from tests.rollout.lane import MARKET, RUNNING, TENDER, lane

pytestmark = pytest.mark.filterwarnings("ignore:setting (discount_rate|horizon_years|tender_price)")
outlives = pytest.mark.filterwarnings("ignore:.*are outlived")

TWICE = {"parameters.traffic_factor": 2}


def test_weights_and_the_present_cost():
    plan = lane({2030: {}, 2035: TWICE}, 2050, {"discount_rate": 0.1}).solve()
    weights = [(1 - math.exp(-0.5)) / 0.1, (math.exp(-0.5) - math.exp(-2)) / 0.1]
    yearly = np.array([1, 2]) * (RUNNING + 2 * TENDER)
    assert plan.periods.weight.tolist() == pytest.approx(weights)
    assert plan.periods.total_cost.tolist() == pytest.approx(yearly)
    assert plan.present_cost == pytest.approx(weights @ yearly)
    assert plan.total_cost == plan.bound == pytest.approx(plan.present_cost / sum(weights))
    assert plan.periods.investment.tolist() == pytest.approx([2 * 1_271_816] * 2)
    assert plan.markets.tender_cost.tolist() == [0, 0]
    assert plan.markets.total_cost.tolist() == pytest.approx([RUNNING, 2 * RUNNING])


def test_a_later_discount_rate_moves_no_weight():
    rollout = lane({2030: {}, 2035: {"parameters.discount_rate": 0.2}})
    assert rollout.solve().periods.weight.tolist() == [5, 5]


def test_tenders_are_paid_for_when_idle_and_at_the_rate_of_their_vintage():
    later = {"parameters": {"traffic_factor": 0.5, "tender_rate": 1}}
    periods = lane({2030: {}, 2035: later}).solve().periods
    assert periods.tenders_owned.tolist() == pytest.approx([2, 2])
    assert periods.tenders_needed.tolist() == pytest.approx([2, 1])
    assert periods.ownership_cost.tolist() == pytest.approx([2 * TENDER] * 2)


@outlives
@pytest.mark.parametrize(("horizon", "bought"), [(5, [2, 2]), (5.5, [2, 0])])
def test_tenders_last_into_the_periods_that_start_within_the_horizon(horizon, bought):
    periods = lane({2030: {}, 2035: {}}, parameters={"horizon_years": horizon}).solve().periods
    assert periods.tenders_bought.tolist() == pytest.approx(bought)


def test_buying_before_a_price_rises():
    # A tender from 2030 costs 10 years at $50 an hour, and one from 2035 five years at $150.
    plan = lane({2030: {}, 2035: TWICE | {"parameters.tender_rate": 150}}).solve()
    assert plan.periods.tenders_bought.tolist() == pytest.approx([4, 0])
    assert plan.stepwise_present_cost - plan.present_cost == pytest.approx(2 * TENDER * (15 - 10))


def test_a_budget_holds_for_the_later_periods_too():
    periods = {2030: {"budget": 3e6}, 2035: {"parameters.traffic_factor": 2.75}}
    plan = lane(periods, parameters={"tender_price": 1e6}).solve()
    assert plan.periods.tenders_bought.tolist() == pytest.approx([2.5, 3])
    assert plan.periods.budget.tolist() == [3e6, 3e6]
    # A dollar more in 2035 saves a millionth of a tender for the five years before.
    assert plan.periods.budget_shadow_price.tolist() == pytest.approx([0, 5 * TENDER / 1e6])
    assert (plan.stepwise_present_cost, plan.stepwise_fails_in) == (None, 2035)


def test_chargers_stay_at_the_cost_of_their_period():
    # 219 trains draw 22.4 MWh each. With 0.5 MW chargers that is 1.24 of them, and later 2.49.
    later = TWICE | {"fleet.charger_cost": 500, "charger_price": 7}
    parameters = {"charger_mw": 0.5, "horizon_years": 20}
    plan = lane({2030: {}, 2035: later}, parameters=parameters, charger_cost=1000).solve()
    assert plan.periods.purchase_cost.tolist() == [2000, 2500]
    chargers = plan.purchases.query("item == 'chargers'")
    assert chargers[["quantity", "price"]].to_numpy().tolist() == [[2, 20_000], [1, 7]]


def test_none_lifts_a_budget():
    plan = lane(
        {2030: {"budget": 3e6}, 2035: {"parameters.traffic_factor": 9, "budget": None}}
    ).solve()
    assert plan.periods.tenders_bought.tolist() == pytest.approx([2, 16])


def test_a_period_changes_a_limit_of_ones_own_whose_units_are_in_no_budget():
    crews = tendopt.Limit("crews", lambda option: option["trains_per_year"] / 100, 3, unit_cost=1e6)
    later = {"fleet.limits.crews.supply": 0.5, "budget": 0}
    periods = lane({2030: {}, 2035: later}, limits=[crews]).solve().periods
    assert periods.purchase_cost.tolist() == [0, 2e6]  # 219 trains need 2.19 crews
    assert periods.investment[1] == 0


def test_a_site_that_exists_is_no_purchase_even_if_its_chargers_come_later():
    network = {
        "stations": pd.DataFrame({"station": ["A", "B", "C"], "site_cost": 0, "chargers": 0}),
        "links": pd.DataFrame({"from": ["A", "B"], "to": ["B", "C"], "miles": 100}),
    }
    fleet = Fleet(
        MARKET.assign(origin="A", destination="C"), **network, siting={}, allow_diesel=True, gap=0
    )
    later = {"fleet": {"charger_cost": 1000, "min_electrified_share": 1}}
    rollout = Rollout(fleet, {2030: {}, 2035: later}, end_year=2040)
    plan = rollout.solve()
    assert plan.purchases.item.tolist() == ["tenders", "chargers", "chargers", "chargers"]
    assert not rollout.audit(plan.markets, stops=plan.stops, purchases=plan.purchases).violations


def test_a_limit_that_is_no_target_is_named_too():
    later = {"fleet": {"min_electrified_share": 1, "max_tenders": 1}}
    with pytest.raises(
        tendopt.InfeasibleError, match=r"in 2035, max_tenders is 1; 2 \(1 more\) would do"
    ):
        lane({2030: {}, 2035: later}, allow_diesel=True).solve()


def test_a_hybrid_hands_its_tenders_on_and_hydrogen_has_its_own():
    hydrogen = {
        "price": 1,
        "co2_kg_per_unit": 0,
        "tender_tons": 150,
        "tender_price": 1e6,
        "stop_hours": 2,
    }
    settings = {"technologies": {"mixed": {"hybrid": True}}, "whole_stops": True}
    no_diesel = {"limits": {"fuel": {"use": "gallons", "supply": 0}}}
    no_hybrid = {"limits": {"mixed": {"use": "trains", "supply": 0, "technology": "mixed"}}}
    rollout = lane(
        {2030: {"fleet": no_diesel}, 2035: {"technologies": ["battery"], "fleet": no_hybrid}},
        **settings,
    )
    plan = rollout.solve()
    assert plan.markets.technology.tolist() == ["mixed", "battery"]
    # With one whole stop, a trip takes 18 hours.
    assert plan.purchases[["year", "technology"]].to_numpy().tolist() == [
        [2030, "mixed and battery"]
    ]
    assert plan.periods.tenders_owned.tolist() == pytest.approx([1.8, 1.8])

    later = {"technologies": {"hydrogen": hydrogen}, "fleet": no_hybrid}
    plan = lane({2030: {}, 2035: later}, **settings).solve()
    assert plan.purchases.technology.tolist() == ["mixed", "hydrogen"]


def test_markets_with_their_own_tender_rates_keep_their_costs():
    markets = pd.concat([MARKET, MARKET]).assign(market=["a", "b"], tender_rate=[50, 80])
    with pytest.warns(tendopt.TendoptWarning, match="lowest rate"):
        rollout = Rollout(Fleet(markets), {2030: {}}, end_year=2031)
    assert rollout.solve().total_cost == pytest.approx(2 * RUNNING + 4380 * (50 + 80))


def unchanging(fleet):
    return Rollout(fleet, {2030: {}, 2035: {}, 2060: {}}, end_year=2070).solve(), fleet.solve()


@outlives
@pytest.mark.parametrize(
    "settings", [{"max_tenders": 12}, {"charger_cost": 2e5, "min_co2_cut": 0.1}]
)
def test_periods_that_change_nothing_have_the_plan_of_one_year(settings):
    plan, year = unchanging(Fleet(tendopt.example(), allow_diesel=True, gap=0, **settings))
    assert plan.periods.total_cost.tolist() == pytest.approx([year.total_cost] * 3)
    assert plan.markets.tenders.tolist() == year.markets.tenders.tolist() * 3
    assert plan.stepwise_present_cost == pytest.approx(plan.present_cost)


@outlives
def test_so_they_have_with_siting():
    tendopt.init(".")
    files = {"markets": "scenarios/sites_markets.csv", "links": "scenarios/sites_links.csv"}
    parameters = {"refill_price": 2000, "stop_hours": 2, "capital_costs": False}
    plan, _ = unchanging(Fleet(**files, parameters=parameters, siting={"site_cost": 1e6}, gap=0))
    assert plan.periods.total_cost.tolist() == pytest.approx(
        [10_568_000] * 3
    )  # as in docs/siting.md
    assert plan.sites.station.tolist() == ["Mesa", "Ridge"] * 3
    assert set(plan.sites.year_built) == {2030}


@outlives
def test_and_within_the_gap_for_a_large_fleet():
    plan, year = unchanging(
        Fleet(tendopt.synthetic_markets(700), allow_diesel=True, min_co2_cut=0.2)
    )
    assert plan.status == "optimal"
    assert plan.bound <= year.total_cost
    assert year.bound <= plan.total_cost


class TestTheModel:
    def rollout(self):
        periods = {2030: {"budget": 5e6}, 2035: TWICE | {"budget": 1e6}}
        return lane(periods, parameters={"tender_price": 1e6})

    def test_a_budget_can_be_changed_or_switched_off(self):
        rollout = self.rollout()
        model = rollout.model()
        model.budget[2035] = 1.5e6
        periods = rollout.solve(model).periods
        assert periods.tenders_bought.tolist() == pytest.approx([2.5, 1.5])
        assert periods.budget.tolist() == [5e6, 1.5e6]
        model.within_budget[2035].deactivate()
        assert rollout.solve(model).periods.tenders_bought.tolist() == pytest.approx([2, 2])

    def test_a_term_of_ones_own_is_in_present_dollars(self):
        rollout = self.rollout()
        model = rollout.model()
        model.objective.expr += 1000 * model.buy_tenders[2035, "battery"]
        plan = rollout.solve(model)
        assert plan.extra_cost == pytest.approx(1000)
        assert plan.present_cost == pytest.approx(15 * RUNNING + (5 * 3 + 5 * 4) * TENDER + 1000)

    def test_constraints_that_cannot_be_met(self):
        rollout = self.rollout()
        model = rollout.model()
        model.none = pyo.Constraint(expr=model.tenders_owned[2030, "battery"] <= 1)
        with pytest.raises(tendopt.InfeasibleError, match="model's own constraints"):
            rollout.solve(model)
        with pytest.raises(tendopt.InputError, match="not this roll-out's"):
            lane({2030: {}}).solve(model)


class TestTheAudit:
    PLAN = pd.DataFrame({"year": [2030, 2035], "market": 1, "tenders": 1})

    def audit(self, markets=PLAN, **bought):
        purchases = pd.DataFrame({"item": "tenders", **bought}) if bought else None
        return lane({2030: {}, 2035: TWICE}).audit(markets, purchases=purchases)

    def test_too_few_tenders(self):
        plan = self.audit(year=[2030], quantity=3, item="Tenders")
        assert plan.violations == ("in 2035, the trains need 4 battery tenders, and 3 are owned",)
        assert plan.present_cost == pytest.approx(15 * RUNNING + 30 * TENDER)

    @pytest.mark.parametrize(
        ("arguments", "message"),
        [
            ({"markets": PLAN.drop(columns="year")}, 'column "year" is missing'),
            (
                {"markets": PLAN.assign(year=[2030, 2036])},
                'column "year": starts no period; use one of 2030',
            ),
            ({"markets": PLAN[:1]}, "no row has the year 2035"),
            (
                {"markets": PLAN.assign(tenders=[1, 9])},
                'row 1, column "tenders": 9 tenders do not fit',
            ),
            ({"year": [2030], "quantity": -1}, 'column "quantity": -1 is negative'),
            ({"year": [2030], "quantity": 1, "item": "tender"}, 'did you mean "tenders"'),
            ({"year": [2030], "quantity": 1, "technology": "steam"}, "use one of battery"),
        ],
    )
    def test_bad_tables(self, arguments, message):
        with pytest.raises(tendopt.InputError, match=message):
            self.audit(**arguments)

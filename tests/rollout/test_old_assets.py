"""Nothing that is there already gains from a later period, or outlives its life, in silence."""

import pandas as pd
import pytest

import tendopt
from tendopt import Fleet, Rollout, TendoptWarning
from tests.rollout.lane import MARKET, lane

pytestmark = pytest.mark.filterwarnings("ignore:setting (discount_rate|horizon_years|tender_price)")

# The lane draws 219 · 22.4 = 4,905.6 MWh a year. At 90% of the year, that takes 0.6222 MW.
MW = 219 * 22.4 / (8760 * 0.9)
LINKS = pd.DataFrame({"from": ["A", "B"], "to": ["B", "C"], "miles": 100})


def powers(first, later, traffic=1, changes=None, **settings):
    own = {"parameters": {"charger_mw": later, "traffic_factor": traffic}} | (changes or {})
    return lane({2030: {}, 2035: own}, parameters={"charger_mw": first}, **settings)


def every_way(rollout):
    """The plan of the search, of the Pyomo model, and of an audit that chooses the purchases."""
    found = rollout.solve()
    stops = found.stops if len(found.stops) else None
    return found, rollout.solve(rollout.model()), rollout.audit(found.markets, stops=stops)


@pytest.mark.filterwarnings("ignore:.*charger_mw changes nothing")  # the lane gives its stop_hours
class TestChargersKeepTheirPower:
    @pytest.mark.parametrize(
        ("first", "later", "traffic", "given", "bought"),
        [
            (0.25, 0.5, 2, 0, [3, 1]),  # 0.75 MW stay, and 1.24 are needed
            (0.25, 0.5, 2, 3, [0, 1]),  # the same, with chargers that were given
            (0.5, 0.25, 1.5, 0, [2, 0]),  # 1 MW stays, and 0.93 are needed
            (0.25, 0.6, 1.2, 0, [3, 0]),  # 0.747 MW are needed, which is no whole number of either
        ],
    )
    def test_what_is_bought(self, first, later, traffic, given, bought):
        for plan in every_way(powers(first, later, traffic, chargers=given, charger_cost=1000)):
            assert plan.periods.chargers_bought.tolist() == bought
            last = plan.limits.iloc[-1]
            assert last.used * later == pytest.approx(traffic * MW)
            held = (given + bought[0]) * first + bought[1] * later
            assert (last.supply + last.bought) * later == pytest.approx(held)

    def test_the_audit_finds_them_too_few(self):
        rollout = powers(0.25, 0.5, 2, charger_cost=1000)
        plan = rollout.solve()
        fewer = plan.purchases.query("year == 2030 or item == 'tenders'")
        (said,) = rollout.audit(plan.markets, purchases=fewer).violations
        assert said.startswith("in 2035, chargers: the plan has")

    def test_a_period_that_raises_the_figure_adds_its_own_kind(self):
        # Three old ones give 0.75 MW, and the other 0.4944 MW take 0.98889 of a new one.
        with pytest.raises(tendopt.InfeasibleError, match=r"in 2035, chargers is 3; 3.9889 "):
            powers(0.25, 0.5, 2, chargers=3).solve()
        assert powers(0.25, 0.5, 2, {"fleet.chargers": 4}, chargers=3).solve().status == "optimal"

    def test_an_old_charger_is_still_a_sites_first(self):
        stations = pd.DataFrame({"station": ["A", "B", "C"], "chargers": [1, 0, 0]})
        for plan in every_way(sited({"parameters.charger_mw": 9}, stations=stations)):
            assert plan.periods.chargers_bought.tolist() == [2, 0]
            assert plan.sites.chargers.tolist() == [1] * 6
            assert plan.sites.chargers_bought.tolist() == [0, 1, 1] * 2


def sited(later, first=None, **settings):
    """The lane, whose range of 100 miles takes a site at each of its three stations."""
    markets, parameters = MARKET.assign(origin="A", destination="C"), {"discount_rate": 0}
    fleet = Fleet(
        markets,
        parameters,
        links=LINKS,
        siting={"site_cost": 1e4},
        charger_cost=100,
        gap=0,
        **settings,
    )
    return Rollout(fleet, {2030: first or {}, 2035: later}, end_year=2040)


class TestChargersComeWithTheirSite:
    def rollout(self, charger_cost):
        later = {"fleet": {"min_electrified_share": 1, "charger_cost": charger_cost}}
        first = {"fleet.max_tenders": 0}
        return sited(later | {"fleet.max_tenders": 9}, first, allow_diesel=True)

    # A charger from 2030 costs 10 · $100, and its site 5 · $10,000 more. One from 2035 has 5 years.
    @pytest.mark.parametrize(("later_cost", "built"), [(10_000, [0, 3]), (10_400, [3, 0])])
    def test_buying_early_takes_the_site_too(self, later_cost, built):
        for plan in every_way(self.rollout(later_cost))[:2]:
            assert plan.periods.sites_built.tolist() == built
            assert plan.periods.chargers_bought.tolist() == built

    def test_the_audit(self):
        rollout = self.rollout(10_000)
        plan = rollout.solve()
        early = plan.purchases.copy()
        early.loc[(early.item == "chargers") & (early.station == "B"), "year"] = 2030
        assert rollout.audit(plan.markets, stops=plan.stops, purchases=early).violations == (
            'in 2030, chargers are bought at "B", whose site is not built by then',
        )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"parameters.battery_mwh": 20}, "2035 changes battery_mwh from 14 to 20"),
        ({"parameters.charging_depth": 0.9}, "2035 changes charging_depth from 0.8 to 0.9"),
        ({"parameters.battery_efficiency": 1}, "2035 changes battery_efficiency from 0.95 to 1"),
        ({"parameters.equipment_utilization": 0.5}, "0.25 to 0.5, for the tenders bought earlier"),
        ({"parameters.max_utilization": 1}, "0.9 to 1, for the chargers and berths from earlier"),
        (
            {"parameters.charger_mw": 5.6},
            "takes 2 hours and not 3.73, at the chargers from earlier",
        ),
        ({"technologies.fast.parameters.charger_mw": 9}, '"fast" draws 9 MW from the chargers of'),
        ({"fleet.limits.crews.use": "stops"}, "for the units bought earlier too"),
    ],
)
def test_other_gains_are_named(changes, message):
    crews = tendopt.Limit("crews", "trains", 0, unit_cost=1)
    markets = MARKET.drop(columns="stop_hours")
    fleet = Fleet(markets, charger_cost=1, limits=[crews], technologies=["battery"])
    with pytest.warns(TendoptWarning) as caught:
        Rollout(fleet, {2030: {}, 2035: changes}, end_year=2040)
    assert any(message in str(one.message) for one in caught)


def test_what_is_outlived_is_named_with_the_cost_of_replacing_it():
    terms = {"horizon_years": 10, "tender_price": 1e6}
    rollout = lane({2030: {"charger_price": 7}}, 2065, terms, charger_cost=1)
    with pytest.warns(TendoptWarning) as caught:
        every_way(rollout)
    # Two tenders and one charger wear out in 2040, 2050 and 2060.
    said = [str(one.message) for one in caught]
    assert [("$6,000,000 for tenders" in one, "$21 for chargers" in one) for one in said] == [
        (True, False),
        (False, True),
    ] * 3
    plan = lane({2030: {}, 2040: {}}, 2050, terms).solve()  # with no warning
    assert plan.periods.investment.tolist() == pytest.approx([2e6, 2e6])

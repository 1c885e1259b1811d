"""The figures of one case. A part that does not apply to the case is None.

Each field and property is a key of `summary.json`. A field that defaults to None has no key when it is.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

Check = dict[str, Any]  # name, passed and detail
Tables = dict[str, pd.DataFrame]
ENERGY_CHECK = "Energy for a ton-mile"


def rounded_up(count: float) -> int:
    """Equipment is counted in fractions, and bought whole."""
    return math.ceil(round(count, 6))


@dataclass(frozen=True)
class Totals:
    """Sums over the markets, for a year. Costs are in dollars."""

    locomotive_cost: float
    tender_cost: float
    energy_cost: float
    delay_cost: float
    dispatch_cost: float
    energy_mwh: float
    co2_tonnes: float
    diesel_total_cost: float
    diesel_co2_tonnes: float
    market_count: int
    diesel_market_count: int
    cheaper_than_diesel_count: int
    mean_tenders: float | None

    @property
    def co2_avoided_tonnes(self) -> float:
        return self.diesel_co2_tonnes - self.co2_tonnes

    @property
    def co2_cut(self) -> float | None:
        """As a share of diesel's."""
        return self.co2_avoided_tonnes / self.diesel_co2_tonnes if self.diesel_co2_tonnes else None


@dataclass(frozen=True)
class Needs:
    """What the markets with tenders need, and how the case's cost differs from all diesel's.

    Attributes
    ----------
    tenders_needed, locomotives_needed, capital, chargers_needed
        The uses of those names, as fractions. Capital is for the tenders and their locomotives.
    chargers_bought
        None unless chargers can be bought.
    cost_per_tonne_avoided
        The extra cash and delay over the CO2 avoided; None if none is avoided.
    tenders_per
        What a market's `tenders` are counted for: "locomotive" for flows, and otherwise "train".
    carbon_cost, diesel_carbon_cost
        The dollars of carbon price inside `total_cost` and `diesel_total_cost`. A penalty for
        passing a limit on CO2 is a price on carbon, and counts here.
    extra_cash_cost, extra_delay_cost, extra_carbon_cost
        They sum to `total_cost` − `diesel_total_cost`. Delay is the freight's time at stops. Cash is
        all the rest, with the equipment that stands at stops, sites, purchases, other penalties and
        the user's own objective terms.
    hybrid_market_count, hybrid_electric_share, hybrid_gallons
        The markets on hybrids, the share of their ton-miles that is run on the battery, and the
        diesel that they burn. None unless a technology is a hybrid.
    whole_chargers_needed
        Rounded up at each site, since sites cannot share a charger; with no sites, only in all.
    diesel_locomotives_needed
        What the markets with tenders would need on diesel.
    tender_capital, charging_capital
        The tenders' part of `capital`, and the price of the sites and the chargers that are bought.
        None for a roll-out, which has its `investment`.
    """

    tenders_needed: float
    locomotives_needed: float
    capital: float
    chargers_needed: float
    cost_per_tonne_avoided: float | None
    tenders_per: str
    carbon_cost: float
    diesel_carbon_cost: float
    extra_cash_cost: float
    extra_delay_cost: float
    extra_carbon_cost: float
    chargers_bought: float | None = None
    hybrid_market_count: int | None = None
    hybrid_electric_share: float | None = None
    hybrid_gallons: float | None = None
    whole_chargers_needed: int | None = (
        None  # results of the first releases lack these and the rest
    )
    tender_capital: float | None = None
    charging_capital: float | None = None
    diesel_locomotives_needed: float | None = None

    @property
    def whole_tenders_needed(self) -> int:
        return rounded_up(self.tenders_needed)

    @property
    def whole_locomotives_needed(self) -> int:
        return rounded_up(self.locomotives_needed)

    @property
    def locomotive_capital(self) -> float | None:
        return None if self.tender_capital is None else self.capital - self.tender_capital

    @property
    def capital_without_locomotives(self) -> float | None:
        """What the plan costs to buy beyond diesel, which needs locomotives too."""
        if self.tender_capital is None or self.charging_capital is None:
            return None
        return self.tender_capital + self.charging_capital


@dataclass(frozen=True)
class FleetCosts:
    """How a fleet's plan differs from each market's cheapest option, as `Plan` gives it."""

    unconstrained_cost: float
    cost_of_limits: float
    purchase_cost: float
    penalty_cost: float
    extra_cost: float | None  # early stored results have none
    changed_count: int


@dataclass(frozen=True)
class SiteCosts:
    """A plan's sites, and what it costs over sizing alone, as `Plan.sizing_cost` defines that."""

    site_count: int
    site_cost: float
    sizing_cost: float
    cost_of_siting: float


@dataclass(frozen=True)
class Operating:
    """A plan under the rules of operation; for a roll-out, its last period.

    Attributes
    ----------
    charger_count, peak_mw
        The open sites' chargers, and what they draw if all are in use.
    simulated_delay_ratio, simulated_delay_cost
        The cost of the stops with random arrivals: over the planned one, if that is not 0, and in
        dollars a year.
    lowest_charge
        Of any train, as a share; None if none has tenders.
    """

    charger_count: float
    peak_mw: float
    simulated_delay_ratio: float | None
    simulated_delay_cost: float
    lowest_charge: float | None


@dataclass(frozen=True)
class RolloutFigures:
    """A roll-out's present costs, as `RolloutPlan` gives them, and all that it invests.

    Attributes
    ----------
    periods
        The rows of its table of that name.
    """

    present_cost: float
    diesel_present_cost: float
    investment: float
    stepwise_present_cost: float | None
    saved_by_planning_ahead: float | None
    stepwise_fails_in: int | None
    stepwise_gap: float | None
    periods: list[dict[str, Any]]

    @property
    def present_cost_over_diesel(self) -> float:
        return self.present_cost - self.diesel_present_cost

    @property
    def first_year(self) -> int:
        return self.periods[0]["year"]

    @property
    def end_year(self) -> int:
        return self.periods[-1]["end_year"]


@dataclass(frozen=True)
class BusinessCase:
    """A plan's cash against staying on diesel, in dollars. Its rates compound once a year.

    Attributes
    ----------
    irr
        None unless there is just one rate at which `npv` turns negative.
    payback_years, simple_payback_years
        From when the running total is never negative, at the `hurdle_rate` and undiscounted; None
        if it ends negative.
    capital_spent, residual_value
        All purchases, and what is credited for the part of them that is not used up; undiscounted.
    capital_left_out
        The price of tenders for which the scenario charges nothing. It is in no cash flow.
    capital_beyond_plan
        The present value, at `discount_rate`, of prices that the plan's yearly costs do not repay.
    """

    npv: float
    irr: float | None
    payback_years: float | None
    simple_payback_years: float | None
    grant_needed: float
    hurdle_rate: float
    cash_flow_years: float
    capital_spent: float
    residual_value: float
    delay_present_value: float
    carbon_present_value: float
    capital_left_out: float
    capital_beyond_plan: float

    @property
    def npv_with_delay_and_carbon(self) -> float:
        return self.npv + self.delay_present_value + self.carbon_present_value


@dataclass(frozen=True)
class BestPilot:
    """How many corridors there are and how many are ranked, and the first row of `pilots`, if any is."""

    pilot_candidates: int
    pilots_ranked: int
    pilot: str | None = None
    pilot_site_count: int | None = None
    pilot_charger_count: int | None = None
    pilot_tender_count: int | None = None
    pilot_capital: float | None = None
    pilot_co2_avoided_tonnes: float | None = None
    pilot_cost_per_tonne_avoided: float | None = None
    pilot_added_hours: float | None = None


@dataclass(frozen=True)
class Waiting:
    """A case with queues. It has costs only with a plan, and the last two only with a fleet."""

    settled: bool
    waiting_cost: float | None = None
    purchase_cost: float | None = None
    penalty_cost: float | None = None


@dataclass(frozen=True)
class UnplacedShares:
    """The flows that are left out of a case on the shipped network. A share may be unknown."""

    unplaced_count: int
    unplaced_tons_share: float | None
    unplaced_ton_miles_share: float | None


@dataclass(frozen=True)
class Figures:
    """What a case found. One with no plan has no `total_cost` and no `totals`."""

    status: str
    total_cost: float | None = None
    totals: Totals | None = None
    needs: Needs | None = None  # early stored results have none
    bound: float | None = None
    gap: float | None = None
    fleet: FleetCosts | None = None
    siting: SiteCosts | None = None
    operating: Operating | None = None
    rollout: RolloutFigures | None = None
    finance: BusinessCase | None = None
    pilot: BestPilot | None = None
    waiting: Waiting | None = None
    unplaced: UnplacedShares | None = None
    message: str | None = None
    interrupted: bool | None = None
    time_limit_reached: bool | None = None
    checks: list[Check] | None = None
    methods_agree: bool | None = None
    further: Mapping[str, Any] = field(default_factory=dict)  # the analyses', by their keys

    @property
    def cost_over_diesel(self) -> float | None:
        if self.total_cost is None or self.totals is None:
            return None
        return self.total_cost - self.totals.diesel_total_cost

    @property
    def energy_mismatch(self) -> str | None:
        """What the check of the energy for a ton-mile found, if it failed."""
        failed = (one for one in self.checks or [] if not one["passed"])
        return next((one["detail"] for one in failed if one["name"] == ENERGY_CHECK), None)

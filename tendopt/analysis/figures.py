"""The figures of one case. A part that does not apply to the case is None."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

Check = dict[str, Any]  # name, passed and detail
Tables = dict[str, pd.DataFrame]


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
    """

    tenders_needed: float
    locomotives_needed: float
    capital: float
    chargers_needed: float
    chargers_bought: float | None
    cost_per_tonne_avoided: float | None
    tenders_per: str
    carbon_cost: float
    diesel_carbon_cost: float
    extra_cash_cost: float
    extra_delay_cost: float
    extra_carbon_cost: float
    hybrid_market_count: int | None = None
    hybrid_electric_share: float | None = None
    hybrid_gallons: float | None = None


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
class RolloutFigures:
    """A roll-out's present costs, as `RolloutPlan` gives them, and all that it invests.

    Attributes
    ----------
    periods
        The rows of its table of that name.
    period_figures
        By year, what a summary of that period alone would hold.
    """

    present_cost: float
    diesel_present_cost: float
    investment: float
    stepwise_present_cost: float | None
    saved_by_planning_ahead: float | None
    stepwise_fails_in: int | None
    periods: list[dict[str, Any]]
    period_figures: dict[str, dict[str, Any]]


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
class CaseFigures:
    """What a case found. One with no plan has no `total_cost` and no `totals`."""

    status: str
    total_cost: float | None = None
    totals: Totals | None = None
    needs: Needs | None = None  # early stored results have none
    bound: float | None = None
    gap: float | None = None
    fleet: FleetCosts | None = None
    siting: SiteCosts | None = None
    rollout: RolloutFigures | None = None
    waiting: Waiting | None = None
    unplaced: UnplacedShares | None = None
    message: str | None = None
    interrupted: bool | None = None
    time_limit_reached: bool | None = None
    checks: list[Check] | None = None
    methods_agree: bool | None = None
    analyses: Mapping[str, Any] = field(default_factory=dict)  # each one's figures, by its key

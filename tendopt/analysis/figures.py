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
    bound: float | None = None
    gap: float | None = None
    fleet: FleetCosts | None = None
    siting: SiteCosts | None = None
    waiting: Waiting | None = None
    unplaced: UnplacedShares | None = None
    message: str | None = None
    interrupted: bool | None = None
    checks: list[Check] | None = None
    methods_agree: bool | None = None
    analyses: Mapping[str, Any] = field(default_factory=dict)  # each one's figures, by its key

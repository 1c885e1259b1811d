"""The values that follow from the parameters. A parameter may be an array here, one per market."""

import math
from typing import Any

import numpy as np

from tendopt.inputs.parameters import Parameters
from tendopt.model.markets import HOURS_PER_YEAR

BTU_PER_KWH = 3412.14


def refill_mwh(p: Parameters) -> Any:
    """Energy drawn to refill one tender."""
    return p.battery_mwh * p.charging_depth


def refill_diesel_btu(p: Parameters) -> Any:
    """The diesel that does as much work as one refill."""
    return refill_mwh(p) * 1000 * p.battery_efficiency * p.efficiency_ratio * BTU_PER_KWH


def diesel_btu_per_mwh(p: Parameters) -> Any:
    """The diesel that does as much work as a MWh drawn."""
    return refill_diesel_btu(p) / refill_mwh(p)


def kwh_price(p: Parameters) -> Any:
    """Dollars for a kWh drawn, carbon included."""
    return p.electricity_price + p.grid_co2_kg_per_kwh * p.carbon_price / 1000


def service_hours(p: Parameters) -> Any:
    """Hours a year that a locomotive or a tender is on trips."""
    return HOURS_PER_YEAR * p.equipment_utilization


def tender_annual_cost(p: Parameters) -> Any:
    """Purchase and replacements as a level continuous cash flow, plus upkeep.

    A battery is replaced at each multiple of its life. The last one is paid for in proportion to
    the part of its life inside the horizon, so the cost has no jumps.
    """
    rate = np.maximum(p.discount_rate, 1e-300)  # the formulas' limit at zero, with no 0/0
    lives = p.horizon_years / p.battery_life_years
    last = np.floor(lives)
    decay = -rate * p.battery_life_years
    whole = np.exp(decay) * np.expm1(decay * np.maximum(last - 1, 0)) / np.expm1(decay)
    part = np.where(last >= 1, lives - last, 0) * np.exp(decay * last)
    present = p.tender_price + p.battery_replacement_price * (whole + part)
    return present * (rate / -np.expm1(-rate * p.horizon_years)) + p.tender_maintenance_cost


def discounted_years(start: float, end: float, rate: float) -> float:
    """The present value at time 0 of a dollar a year from `start` to `end`."""
    if rate == 0:
        return end - start
    return math.exp(-rate * start) * -math.expm1(-rate * (end - start)) / rate


def price_of(yearly_cost: Any, p: Parameters) -> Any:
    """What a site or a charger costs to buy: its yearly cost's present value over the horizon."""
    return yearly_cost * discounted_years(0, p.horizon_years, p.discount_rate)


def column_defaults(p: Parameters) -> dict[str, Any]:
    """What a market takes where its own column is absent or empty."""
    derived = {
        "stop_hours": refill_mwh(p) / p.charger_mw,
        "refill_price": refill_mwh(p) * 1000 * kwh_price(p),
        "locomotive_rate": p.locomotive_annual_cost / service_hours(p),
        "tender_rate": tender_annual_cost(p) / service_hours(p),
    }
    derived |= {"max_trip_hours": np.inf, "min_range_miles": 0.0, "max_tenders_per_train": np.inf}
    outright = (*derived, "holding_rate", "locomotives", "dispatch_rate")
    return derived | {name: getattr(p, name) for name in outright if getattr(p, name) is not None}

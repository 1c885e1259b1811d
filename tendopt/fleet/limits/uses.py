"""What an option uses in a year. Each use is defined once, as a sum of a few kinds of work.

The same sum is then evaluated at whole counts, turned into the closed form's curve, or handed to
CVXPY, so the three cannot drift apart.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.errors import InputError
from tendopt.inputs.derived import service_hours
from tendopt.inputs.market_table import MarketTable
from tendopt.model.closed_form import CostCurve
from tendopt.model.markets import HOURS_PER_YEAR, Markets
from tendopt.model.outcome import electric_share, fuel_factor, stops_of

# A coefficient for each market, by kind of work:
#   trains, tender_trips (trains · n), train_stops (trains · stops), tender_stops (trains · n · stops),
#   electric (the share of the miles on tenders), electric_trains (trains · that share),
#   diesel (the fuel burnt, over that of all diesel),
#   train_overrun and tender_overrun (as the stops, for the hours that a plan times beyond stop_hours)
Terms = dict[str, Any]


@dataclass(frozen=True)
class Use:
    unit: str
    terms: Callable[[MarketTable], Terms]
    reads: str = ""  # parameters that matter to it even where columns override them in the cost


def weighted_sum(*parts: tuple[Any, Terms]) -> Terms:
    total: Terms = {}
    for weight, terms in parts:
        for kind, coefficient in terms.items():
            total[kind] = total.get(kind, 0.0) + weight * coefficient
    return total


def _energy(t: MarketTable) -> Terms:
    return {"electric_trains": t.markets.refills * t.markets.refill_mwh}


def _chargers(t: MarketTable) -> Terms:
    return weighted_sum((1 / t.parameters.charger_mw / _busy_hours(t), _energy(t)))


def arrivals(t: MarketTable) -> Terms:
    """Stops of real trains. A flow's "train" is one locomotive's share of one."""
    return {"train_stops": t.share_of_a_train}


def _berths(t: MarketTable) -> Terms:
    overrun = {"train_overrun": t.share_of_a_train}
    return weighted_sum(
        (t.service_hours / _busy_hours(t), arrivals(t)), (1 / _busy_hours(t), overrun)
    )


def _busy_hours(t: MarketTable) -> float:
    return HOURS_PER_YEAR * t.parameters.max_utilization


def _tenders(t: MarketTable) -> Terms:
    hours = {
        "tender_trips": t.markets.base_hours,
        "tender_stops": t.markets.stop_hours,
        "tender_overrun": 1.0,
    }
    return weighted_sum((1 / service_hours(t.parameters), hours))


def _locomotives(t: MarketTable) -> Terms:
    hours = {
        "trains": t.markets.base_hours,
        "train_stops": t.markets.stop_hours,
        "train_overrun": 1.0,
    }
    return weighted_sum((t.markets.locomotives / service_hours(t.parameters), hours))


def _co2(t: MarketTable) -> Terms:
    m = t.markets
    return {
        "electric_trains": m.refills * m.refill_co2_tonnes,
        "diesel": m.diesel_gallons * m.gallon_co2_tonnes,
    }


def _capital(t: MarketTable) -> Terms:
    p = t.parameters
    return weighted_sum((p.tender_price, _tenders(t)), (p.locomotive_price, _locomotives(t)))


def ton_miles(t: MarketTable) -> Floats:
    return t.markets.miles * t.tons


SHARE = "electrified_share"  # ton-miles, which a limit divides by those of its markets

USES: Mapping[str, Use] = {
    "trains": Use("trains a year", lambda _: {"trains": 1.0}),
    "stops": Use("stops a year", lambda _: {"train_stops": 1.0}),
    "chargers": Use("chargers", _chargers, "charger_mw battery_mwh charging_depth max_utilization"),
    "berths": Use("berths", _berths, "max_utilization locomotives_per_train"),
    "tenders": Use("tenders", _tenders, "equipment_utilization"),
    "locomotives": Use("locomotives", _locomotives, "equipment_utilization"),
    "energy_mwh": Use("MWh a year", _energy),
    "co2_tonnes": Use("tonnes a year", _co2),
    "gallons": Use("gallons a year", lambda t: {"diesel": t.markets.diesel_gallons}),
    "capital": Use("dollars", _capital, "tender_price locomotive_price equipment_utilization"),
    "electrified_ton_miles": Use(
        "ton-miles a year", lambda t: {"electric": ton_miles(t)}, "tender_tons"
    ),
    SHARE: Use("of ton-miles", lambda t: {"electric": ton_miles(t)}),
}


def at_counts(
    terms: Terms, markets: Markets, market: Ints, tenders: Floats, *planned: Floats | None
) -> Floats:
    """The use of each (market, count) pair; a count of 0 is diesel. `planned` is as for `work_of`."""
    work = work_of(markets.take(market), tenders, *planned)
    parts = (markets.each(c)[market] * work[k] for k, c in terms.items() if k in work)
    return sum(parts, np.zeros(len(market)))


def work_of(
    m: Markets,
    tenders: Floats,
    stops: Floats | None = None,
    share: Floats | None = None,
    hours: Floats | None = None,
) -> Terms:
    """The `stops`, a hybrid's electric `share` and the stops' `hours` are as for `with_tenders`."""
    has_tenders = tenders > 0
    n = np.where(has_tenders, tenders, 1.0)
    trains = has_tenders * m.annual_cars / (m.train_cars - m.tender_weight_ratio * n)
    stops = stops_of(m, n, stops)
    share, train_stops = electric_share(m, tenders, stops, share), trains * stops
    overruns = {}
    if hours is not None:
        overrun = trains * (hours - stops * m.stop_hours)
        overruns = {"train_overrun": overrun, "tender_overrun": overrun * n}
    return overruns | {
        "trains": trains,
        "tender_trips": trains * n,
        "train_stops": train_stops,
        "tender_stops": train_stops * n,
        "electric": share,
        "electric_trains": trains * share,
        "diesel": fuel_factor(m, tenders, share),
    }


def as_curve(terms: Terms, markets: Markets) -> CostCurve:
    """P and H of the use, with fractional stops."""
    m = markets
    share = m.tender_weight_ratio / m.train_cars
    c: Terms = defaultdict(float, terms)
    stopping = c["train_stops"] * m.refills
    payload = c["trains"] + c["electric_trains"] + c["tender_trips"] / share
    payload = payload + c["tender_stops"] * m.refills + stopping * share
    return CostCurve(payload * m.annual_cars, stopping / m.train_cars * m.annual_cars)


def terms_for(name: str, market_table: MarketTable, members: Bools) -> Terms:
    """A named use. A share is of the ton-miles of the `members`."""
    terms = USES[name].terms(market_table)
    if name != SHARE:
        return terms
    if not (total := ton_miles(market_table) @ members):
        raise InputError(
            f"the markets carry no ton-miles, so they have no {SHARE}; remove that limit"
        )
    return weighted_sum((1 / total, terms))

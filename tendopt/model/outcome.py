"""What n tenders do and cost. Every result, report and audit takes its figures from here."""

from dataclasses import dataclass

import numpy as np

from tendopt.arrays import Floats
from tendopt.model.markets import Markets, stops_at

COSTS = ("locomotive_cost", "tender_cost", "energy_cost", "delay_cost", "dispatch_cost")


@dataclass(frozen=True)
class Outcome:
    """One entry for each market. Costs are dollars a year; the fields are result columns."""

    range_miles: Floats
    stops: Floats
    trip_hours: Floats
    trains_per_year: Floats
    locomotive_cost: Floats
    tender_cost: Floats
    energy_cost: Floats
    delay_cost: Floats
    dispatch_cost: Floats
    total_cost: Floats
    energy_mwh: Floats
    co2_tonnes: Floats


def with_tenders(markets: Markets, tenders: Floats, stops: Floats | None = None) -> Outcome:
    """The markets with that many tenders a train: equations (A.2) and (A.14) to (A.17).

    The `stops` are given where sites decide them. Otherwise they follow from the range.
    """
    m = markets
    trains = m.annual_cars / (m.train_cars - m.tender_weight_ratio * tenders)
    stops = stops_at(m, tenders) if stops is None else stops
    stopped_hours = stops * m.stop_hours
    refills = trains * m.refills
    locomotive_hourly = trains * (m.locomotives * m.locomotive_rate)
    tender_hourly = trains * tenders * m.tender_rate

    locomotive = locomotive_hourly * m.base_hours
    tender = tender_hourly * m.base_hours
    energy = refills * m.refill_price
    delay = (locomotive_hourly + tender_hourly + m.holding_rate * m.annual_cars) * stopped_hours
    dispatch = trains * m.dispatch_rate
    return Outcome(
        range_miles=m.miles_per_tender * tenders,
        stops=stops,
        trip_hours=m.base_hours + stopped_hours,
        trains_per_year=trains,
        locomotive_cost=locomotive,
        tender_cost=tender,
        energy_cost=energy,
        delay_cost=delay,
        dispatch_cost=dispatch,
        total_cost=locomotive + tender + energy + delay + dispatch,
        energy_mwh=refills * m.refill_mwh,
        co2_tonnes=refills * m.refill_co2_tonnes,
    )


def on_diesel(markets: Markets) -> Outcome:
    """The markets with no tenders and no stops. Fuel is the energy cost; range has no meaning."""
    m = markets
    trains = m.each(m.annual_cars / m.train_cars)
    locomotive = trains * (m.locomotives * m.locomotive_rate) * m.base_hours
    fuel = m.each(m.diesel_gallons * m.gallon_price)
    dispatch = trains * m.dispatch_rate
    zero = np.zeros(len(m))
    return Outcome(
        range_miles=zero + np.nan,
        stops=zero,
        trip_hours=m.each(m.base_hours),
        trains_per_year=trains,
        locomotive_cost=locomotive,
        tender_cost=zero,
        energy_cost=fuel,
        delay_cost=zero,
        dispatch_cost=dispatch,
        total_cost=locomotive + fuel + dispatch,
        energy_mwh=zero,
        co2_tonnes=m.each(m.diesel_gallons * m.gallon_co2_tonnes),
    )


def outcome(markets: Markets, tenders: Floats, stops: Floats | None = None) -> Outcome:
    """As `with_tenders`, where 0 tenders means diesel."""
    diesel = tenders == 0
    if not diesel.any():
        return with_tenders(markets, tenders, stops)
    with np.errstate(divide="ignore", invalid="ignore"):  # the diesel rows are replaced below
        charged = vars(with_tenders(markets, tenders, stops))
    fuelled = vars(on_diesel(markets))
    return Outcome(**{name: np.where(diesel, fuelled[name], charged[name]) for name in charged})


def base_holding_cost(markets: Markets) -> Floats:
    """h · t0 · Q, equation (A.18). No choice changes it, so it is no part of `total_cost`."""
    return markets.holding_rate * markets.base_hours * markets.annual_cars

"""What n tenders do and cost. Every result, report and audit takes its figures from here."""

from dataclasses import dataclass

import numpy as np

from tendopt.arrays import Floats
from tendopt.model.hybrid import best_stops, share_on_battery
from tendopt.model.markets import Markets, stops_at

COSTS = ("locomotive_cost", "tender_cost", "energy_cost", "delay_cost", "dispatch_cost")
FUEL_COLUMNS = ("electric_share", "gallons_burnt")  # of the results with several technologies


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


def stops_of(markets: Markets, tenders: Floats, given: Floats | None) -> Floats:
    """Where none are given, or NaN: those that the range needs, or for a hybrid the cheapest."""
    if given is not None and not np.isnan(given).any():
        return given
    own = best_stops(markets, tenders) if markets.is_hybrid else stops_at(markets, tenders)
    return own if given is None else np.where(np.isnan(given), own, given)


def electric_share(
    markets: Markets, tenders: Floats, stops: Floats | None = None, given: Floats | None = None
) -> Floats:
    """The share of the miles that is run on tenders. For a hybrid it is `given` if sites decide it."""
    if not markets.is_hybrid:
        return (tenders > 0).astype(np.float64)
    if given is None:
        count = np.maximum(tenders, 1)
        given = share_on_battery(markets, count, stops_of(markets, count, stops))
    return np.where(tenders > 0, given, 0.0)


def fuel_factor(markets: Markets, tenders: Floats, share: Floats) -> Floats:
    """The fuel burnt, over that of all diesel. A train weighs the same, but tenders take more trains."""
    payload = 1 - markets.tender_weight_ratio * tenders / markets.train_cars
    return (1 - share) / payload


def with_tenders(
    markets: Markets,
    tenders: Floats,
    stops: Floats | None = None,
    share: Floats | None = None,
    hours: Floats | None = None,
) -> Outcome:
    """The markets with that many tenders a train: equations (A.2) and (A.14) to (A.17).

    The `stops`, a hybrid's electric `share`, and the `hours` that a trip's stops take in all, are
    given where a plan decides them.
    """
    m = markets
    trains = m.annual_cars / (m.train_cars - m.tender_weight_ratio * tenders)
    stops = stops_of(m, tenders, stops)
    stopped_hours = stops * m.stop_hours if hours is None else hours
    refills = trains * m.refills
    locomotive_hourly = trains * (m.locomotives * m.locomotive_rate)
    tender_hourly = trains * tenders * m.tender_rate

    locomotive = locomotive_hourly * m.base_hours
    tender = tender_hourly * m.base_hours
    if m.is_hybrid:
        share = electric_share(m, tenders, stops, share)
        refills, gallons = refills * share, m.diesel_gallons * fuel_factor(m, tenders, share)
        energy = refills * m.refill_price + gallons * m.gallon_price
        co2 = refills * m.refill_co2_tonnes + gallons * m.gallon_co2_tonnes
    else:
        energy, co2 = refills * m.refill_price, refills * m.refill_co2_tonnes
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
        co2_tonnes=co2,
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


def outcome(
    markets: Markets,
    tenders: Floats,
    stops: Floats | None = None,
    share: Floats | None = None,
    hours: Floats | None = None,
) -> Outcome:
    """As `with_tenders`, where 0 tenders means diesel."""
    diesel = tenders == 0
    if not diesel.any():
        return with_tenders(markets, tenders, stops, share, hours)
    with np.errstate(divide="ignore", invalid="ignore"):  # the diesel rows are replaced below
        charged = vars(with_tenders(markets, tenders, stops, share, hours))
    fuelled = vars(on_diesel(markets))
    return Outcome(**{name: np.where(diesel, fuelled[name], charged[name]) for name in charged})


def fuel_columns(
    markets: Markets, tenders: Floats, stops: Floats | None = None, share: Floats | None = None
) -> dict[str, Floats]:
    """How the work is split between tenders and a diesel engine."""
    share = electric_share(markets, tenders, stops, share)
    gallons = markets.diesel_gallons * fuel_factor(markets, tenders, share)
    return dict(zip(FUEL_COLUMNS, (share, gallons), strict=True))


def base_holding_cost(markets: Markets) -> Floats:
    """h · t0 · Q, equation (A.18). No choice changes it, so it is no part of `total_cost`."""
    return markets.holding_rate * markets.base_hours * markets.annual_cars

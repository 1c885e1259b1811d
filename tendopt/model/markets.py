"""Markets as parallel arrays, and the numbers of tenders that each allows."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from tendopt.arrays import Bools, Floats, Ints

HOURS_PER_YEAR = 8760.0
TIE = 1e-13  # relative; costs closer than this differ by rounding alone
BLOCK = 8_192  # markets worked on at once, so that the temporaries stay in the CPU's cache


@dataclass(frozen=True)
class Markets:
    """The inputs of the model. Any array but `miles` may be one number that holds for all."""

    miles: Floats  # D
    base_hours: Floats  # t0
    train_cars: Floats  # L
    miles_per_tender: Floats  # r
    annual_cars: Floats  # Q
    tender_weight_ratio: Floats  # α
    holding_rate: Floats  # h
    stop_hours: Floats  # ts
    refill_price: Floats  # f
    locomotives: Floats  # nl
    locomotive_rate: Floats  # cl
    tender_rate: Floats  # cn
    dispatch_rate: Floats  # k0
    max_trip_hours: Floats  # infinite where there is no limit
    min_range_miles: Floats
    max_tenders_per_train: Floats
    refill_mwh: Floats
    refill_co2_tonnes: Floats
    diesel_gallons: Floats  # a year, if the market ran on diesel
    gallon_price: Floats  # carbon included
    gallon_co2_tonnes: Floats
    whole_stops: bool
    is_hybrid: bool = False  # if so, a train burns diesel wherever its tenders run out

    def __len__(self) -> int:
        return len(self.miles)

    @property
    def refills(self) -> Floats:
        """Tenderfuls of energy that one trip takes, D/r, however many tenders."""
        return self.miles / self.miles_per_tender

    def take(self, rows: Ints | Bools | slice) -> Self:
        columns: dict[str, Any] = {
            name: value[rows] for name, value in vars(self).items() if getattr(value, "ndim", 0)
        }
        return replace(self, **columns)

    def each(self, values: Floats) -> Floats:
        """One entry for each market, where `values` may be a single number."""
        return (
            values if np.shape(values) == self.miles.shape else np.broadcast_to(values, len(self))
        )


def blocks(length: int, size: int = BLOCK) -> Iterator[slice]:
    return (slice(start, min(start + size, length)) for start in range(0, length, size))


def floor(ratio: Floats) -> Floats:
    """Round down, but treat 2.9999999999 as 3: the difference is floating-point error."""
    return np.floor(ratio * (1 + 1e-14) + 1e-9)


def ceil(ratio: Floats) -> Floats:
    """Round up, but treat 3.0000000001 as 3: the difference is floating-point error."""
    return np.ceil(ratio * (1 - 1e-14) - 1e-9)


def stops_at(markets: Markets, tenders: Floats) -> Floats:
    """Stops on one trip: equation (A.1), or footnote 2 with whole stops."""
    legs = markets.refills / tenders
    return np.maximum(ceil(legs) - 1, 0.0) if markets.whole_stops else legs


def room(markets: Markets) -> Floats:
    """The most tenders that still leave one loaded car, (L − 1)/α: equation (A.8)."""
    return markets.each((markets.train_cars - 1) / markets.tender_weight_ratio)


def continuous_bounds(markets: Markets) -> tuple[Floats, Floats]:
    """The least and the most tenders that the train and the market's own limits allow."""
    m = markets
    lower = m.each(np.maximum(m.min_range_miles / m.miles_per_tender, 1.0))
    if np.isfinite(m.max_trip_hours).any():
        lower = np.maximum(lower, least_for_trip_time(m))
    return lower, np.minimum(room(m), m.max_tenders_per_train)


def least_for_trip_time(markets: Markets) -> Floats:
    """The fewest tenders with which a trip meets `max_trip_hours`; infinite if none does."""
    m = markets
    if m.is_hybrid:  # it need not stop at all
        return np.where(in_time_without_stops(m), 0.0, np.inf)
    stops = stops_in_time(m)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        least = m.refills / (floor(stops) + 1 if m.whole_stops else stops)
    return np.where(in_time_without_stops(m), least, np.inf)


def stops_in_time(markets: Markets) -> Floats:
    """The stops, not rounded, that `max_trip_hours` leaves time for."""
    m = markets
    spare = np.maximum(m.max_trip_hours - m.base_hours, 0.0)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(m.stop_hours > 0, spare / m.stop_hours, np.inf)


def in_time_without_stops(markets: Markets) -> Bools:
    return np.broadcast_to(markets.base_hours <= markets.max_trip_hours * (1 + 1e-12), len(markets))


def integer_bounds(markets: Markets) -> tuple[Floats, Floats]:
    lower, upper = continuous_bounds(markets)
    return ceil(lower), floor(upper)


def list_counts(lower: Floats, upper: Floats) -> tuple[Ints, Floats]:
    """Every whole number of tenders within the bounds, as sorted (market, tenders) pairs."""
    lengths = np.maximum(upper - lower + 1, 0).astype(np.int64)
    market = np.repeat(np.arange(len(lengths)), lengths)
    position = np.arange(len(market)) - (np.cumsum(lengths) - lengths)[market]
    return market, lower[market] + position

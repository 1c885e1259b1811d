"""Hybrids: a diesel locomotive that runs on its battery tenders first, and makes whole stops.

docs/model.md derives the candidates that are compared here.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.model.markets import TIE, Markets, ceil, floor, integer_bounds, stops_in_time


def share_on_battery(markets: Markets, tenders: Floats, stops: Floats) -> Floats:
    """e/D, for a train that leaves full and can stop anywhere."""
    refills_aboard = (stops + 1) * tenders
    covers = stops + 1 >= ceil(markets.refills / tenders)
    return np.where(covers, 1.0, refills_aboard / markets.refills)


def most_stops(markets: Markets, tenders: Floats) -> Floats:
    """Those that cover the trip, or all that `max_trip_hours` has time for."""
    return np.minimum(
        np.maximum(ceil(markets.refills / tenders) - 1, 0), floor(stops_in_time(markets))
    )


@dataclass(frozen=True)
class _Costs:
    """A hybrid's cost for each car, with its terms gathered. A trip has one leg more than stops."""

    refills: Floats  # D/r
    train_cars: Floats
    tender_weight_ratio: Floats
    fixed: Floats  # for a trip on diesel alone
    per_tender: Floats
    per_stop: Floats
    per_tender_stop: Floats
    per_refill: Floats  # less the diesel that it replaces
    holding_per_stop: Floats
    most_legs: Floats

    @classmethod
    def of(cls, m: Markets) -> Self:
        diesel_trips = m.each(m.annual_cars / m.train_cars)
        fuel = m.diesel_gallons * m.gallon_price / np.where(diesel_trips > 0, diesel_trips, 1)
        hourly = m.locomotives * m.locomotive_rate
        terms = {
            "fixed": hourly * m.base_hours + m.dispatch_rate + fuel,
            "per_tender": m.tender_rate * m.base_hours,
            "per_stop": hourly * m.stop_hours,
            "per_tender_stop": m.tender_rate * m.stop_hours,
            "per_refill": m.refill_price - fuel / m.refills,
            "holding_per_stop": m.holding_rate * m.stop_hours,
            "most_legs": floor(stops_in_time(m)) + 1,
        }
        return cls(m.refills, m.train_cars, m.tender_weight_ratio, **terms)

    def take(self, rows: Bools) -> Self:
        return type(self)(*(x[rows] if np.ndim(x) else x for x in vars(self).values()))

    def at(self, tenders: Floats, legs: Floats) -> Floats:
        stops = legs - 1
        trip = self.fixed + self.per_refill * np.minimum(tenders * legs, self.refills)
        trip += tenders * (self.per_tender + self.per_tender_stop * stops) + self.per_stop * stops
        cars = self.train_cars - self.tender_weight_ratio * tenders
        return trip / cars + self.holding_per_stop * stops


def best_stops(markets: Markets, tenders: Floats) -> Floats:
    """The cheapest number of stops with so many tenders, the fewest on a tie.

    The cost is linear in the stops up to the last, which adds only a part of a battery's range.
    """
    costs, most = _Costs.of(markets), most_stops(markets, tenders)
    best = np.zeros(np.shape(most))
    least = costs.at(tenders, best + 1)
    for stops in (np.maximum(most - 1, 0), most):
        cost = costs.at(tenders, stops + 1)
        best, least = np.where(cost < least * (1 - TIE), stops, best), np.minimum(cost, least)
    return best


def best_tenders(markets: Markets) -> Floats:
    """The number of tenders that is cheapest, with its `best_stops`.

    Tenders times legs must be near D/r, or else each is at a bound. One of the two is then at most
    √(D/r), so both are counted up together until their product passes D/r.
    """
    lower, upper = integer_bounds(markets)
    costs = _Costs.of(markets)
    best, least = lower.copy(), costs.at(lower, np.ones(len(markets)))

    def keep_cheaper(rows: Ints, tenders: Floats, cost: Floats) -> None:
        so_far = least[rows]
        is_tie_with_fewer = (cost <= so_far * (1 + TIE)) & (tenders < best[rows])
        better = (cost < so_far * (1 - TIE)) | is_tie_with_fewer
        best[rows[better]], least[rows[better]] = tenders[better], cost[better]

    # Where a refill costs more than the diesel that it replaces, the least of everything is best.
    go_on = markets.each(costs.per_refill) < 0
    rows, legs = np.arange(len(markets)), 1.0
    while go_on.any():
        rows, costs, lower, upper = rows[go_on], costs.take(go_on), lower[go_on], upper[go_on]
        counted = lower + (legs - 1)
        for rounded in (floor, ceil):
            tenders = np.clip(rounded(costs.refills / legs), lower, upper)
            keep_cheaper(rows, tenders, costs.at(tenders, np.full(len(rows), legs)))
            its_legs = np.clip(rounded(costs.refills / counted), 1, costs.most_legs)
            keep_cheaper(rows, counted, costs.at(counted, its_legs))
        go_on = (counted * legs < costs.refills) & (counted < upper) & (legs < costs.most_legs)
        legs += 1
    return best

"""How long trains stand at the sites, and how many chargers that asks of each, for the audit."""

from dataclasses import dataclass

import numpy as np

from tendopt.arrays import Bools, Floats, Ints

SLACK = 1e-6  # of a charger, for the error of floating point and of a solver


@dataclass(frozen=True)
class Visits:
    """One entry for each charging point of each market.

    Attributes
    ----------
    is_stop
        False at either end of the route, where no freight is delayed.
    emptiness : (directions, points)
        The share of the tenders' capacity that is missing on arrival.
    wanted, refill_hours, swaps
        As for `Trains`.
    overhead
        The hours to connect, less those that the train stands there anyway.
    trains, hour_cost
        The real trains a year, and the dollars a year for each hour that they all stand.
    charging_hours
        To refill an empty tender on one charger. It is not `refill_hours` for one that is swapped.
    """

    station: Ints
    is_stop: Bools
    emptiness: Floats
    wanted: Floats
    refill_hours: Floats
    swaps: Bools
    overhead: Floats
    trains: Floats
    hour_cost: Floats
    charging_hours: Floats

    def hours(self, free: Floats) -> Floats:
        """The delay by direction and point, with so many `free` chargers at each station."""
        return np.where(self.is_stop, np.maximum(self.overhead + self.hours_to_fill(free), 0), 0)

    def hours_to_fill(self, free: Floats) -> Floats:
        """As `hours`, for the charging or swapping itself. That takes time at a route's ends too."""
        turns = np.maximum(self.wanted / np.maximum(free[self.station], 1), 1)
        charging = self.charging_hours * self.emptiness * turns
        return np.where(self.swaps & self.is_stop, self.refill_hours, charging)

    def most(self, values: Floats, station_count: int) -> Floats:
        """By station, the largest of these values of its points; 0 where it has none."""
        found = np.zeros(station_count)
        np.maximum.at(found, self.station, values)
        return found

    @property
    def least_free(self) -> Floats:
        """The free chargers without which each point cannot be used."""
        return np.where(self.swaps & self.is_stop, self.most_free, 1)

    @property
    def most_free(self) -> Floats:
        """The free chargers beyond which each point gains nothing."""
        return np.where(self.is_stop, np.ceil(self.wanted - 1e-9), 1)


def free_chargers(chargers: Floats, needed: Floats) -> Floats:
    """Those that are left once the average load has taken its nearest whole number, a half down."""
    return np.floor(chargers - needed + 0.5 + SLACK)


def cheapest_chargers(visits: Visits, needed: Floats, given: Floats, unit_cost: Floats) -> Floats:
    """By station, the number at which the chargers and the delay together cost least.

    Parameters
    ----------
    needed, given, unit_cost : (stations,)
        The average load; the chargers that are there, NaN for no limit; and the dollars a year for
        another, infinite if none is for sale.
    """
    count, busy = len(needed), -free_chargers(np.zeros(len(needed)), needed)
    least, most = visits.most(visits.least_free, count), visits.most(visits.most_free, count)
    best, best_cost = np.where(np.isnan(given), busy + most, given), np.full(count, np.inf)
    may_buy = np.isfinite(unit_cost) & (least > 0)
    for free in range(1, int(most[may_buy].max(initial=0)) + 1):
        bought = np.maximum(np.ceil(needed + free - 0.5 - given - SLACK), 0)
        hours = visits.hours(np.full(count, free)).mean(axis=0)
        cost = np.bincount(visits.station, visits.hour_cost * hours, count)
        cost += bought * np.where(may_buy, unit_cost, 0)
        is_better = may_buy & (free >= least) & (cost < best_cost)
        best, best_cost = (
            np.where(is_better, given + bought, best),
            np.where(is_better, cost, best_cost),
        )
    return best

"""Trying a plan: trains come to each site at random, and are served in the order of their arrival.

A train takes up to one charger for each of its tenders, as those fall free, and shares its work evenly
among them. A train that swaps waits until it has as many, since each holds a spare. Trains that start
or end at a site take chargers too, but their time is no delay.

References
----------
Kiefer and Wolfowitz (1955), "On the theory of queues with many servers", whose recursion on the
servers' sorted free times this is.
"""

from dataclasses import dataclass

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.model.markets import HOURS_PER_YEAR
from tendopt.siting.operations.stops import Visits

ARRIVALS = 2_000  # at each site
SEED = 0


@dataclass(frozen=True)
class Delays:
    """By station: the hours a year that trains are delayed, and the dollars a year that this costs."""

    hours: Floats
    cost: Floats


def planned_and_simulated(
    visits: Visits, chargers: Floats, free: Floats, arrivals: int = ARRIVALS
) -> tuple[Delays, Delays]:
    """The delay at each station as the plan has it, and with random arrivals.

    Parameters
    ----------
    chargers, free : (stations,)
        The chargers that each has, and those that the plan counts as free.
    """
    count, planned = len(chargers), visits.hours(free)
    by_point = planned.mean(axis=0)
    plan = Delays(
        np.bincount(visits.station, visits.trains * by_point, count).astype(np.float64),
        np.bincount(visits.station, visits.hour_cost * by_point, count).astype(np.float64),
    )
    rate = np.bincount(visits.station, visits.trains, count)
    sites = np.flatnonzero((rate > 0) & (chargers >= 1))
    if not len(sites):
        return plan, plan
    random = np.random.default_rng(SEED)
    point = _drawn(visits, sites, random.random((arrivals, len(sites))))
    direction = random.integers(2, size=point.shape)
    gaps = random.exponential(HOURS_PER_YEAR / rate[sites], point.shape)
    work = visits.wanted[point] * visits.charging_hours[point] * visits.emptiness[direction, point]
    swaps = visits.swaps[point] & visits.is_stop[point]
    at_site = served(gaps, work, visits.wanted[point], swaps, chargers[sites].astype(np.int64))
    at_site += swaps * visits.refill_hours[point]
    # Only the difference from the plan is sampled, which takes out most of the noise.
    more = np.where(visits.is_stop[point], np.maximum(visits.overhead[point] + at_site, 0), 0)
    more -= planned[direction, point]
    hours, cost = plan.hours.copy(), plan.cost.copy()
    hours[sites] += rate[sites] * more.mean(axis=0)
    cost[sites] += rate[sites] * (more * visits.hour_cost[point] / visits.trains[point]).mean(
        axis=0
    )
    return plan, Delays(np.maximum(hours, 0), np.maximum(cost, 0))


def _drawn(visits: Visits, sites: Ints, uniform: Floats) -> Ints:
    """For each arrival and site, one of the site's points, in proportion to their trains."""
    order = np.flatnonzero(visits.trains > 0)
    order = order[np.argsort(visits.station[order], kind="stable")]
    first, end = (np.searchsorted(visits.station[order], sites, side) for side in ("left", "right"))
    total = np.append(0, np.cumsum(visits.trains[order]))
    at = np.searchsorted(total, total[first] + uniform * (total[end] - total[first]), "right") - 1
    return order[np.clip(at, first, end - 1)]


def served(gaps: Floats, work: Floats, wanted: Floats, swaps: Bools, chargers: Ints) -> Floats:
    """The hours from each arrival until its train is charged, or for a swap until its spares are.

    Parameters
    ----------
    gaps, work, wanted, swaps : (arrivals, sites)
        The hours since the arrival before, the charger-hours that the train needs, the chargers that
        it can use at once, and whether it swaps.
    chargers : (sites,)
        The number at each.
    """
    place, site = np.arange(1, chargers.max() + 1), np.arange(len(chargers))
    busy_for = np.where(place <= chargers[:, None], 0.0, np.inf)  # by site and charger, sorted
    taken = np.minimum(np.ceil(wanted - 1e-9), chargers).astype(np.int64)
    hours = np.empty(gaps.shape)
    for arrival in range(len(gaps)):
        busy_for = np.maximum(busy_for - gaps[arrival, :, None], 0)
        is_taken = place <= taken[arrival, :, None]
        ready = busy_for[site, taken[arrival] - 1]
        # A later charger helps only if it falls free before the earlier ones would be done.
        ends = (work[arrival, :, None] + busy_for.cumsum(axis=1)) / place
        done = np.where(is_taken, ends, np.inf).min(axis=1)
        done = np.where(swaps[arrival], ready + work[arrival] / taken[arrival], done)
        hours[arrival] = np.where(swaps[arrival], ready, done)
        busy_for = np.sort(
            np.where(is_taken, np.maximum(busy_for, done[:, None]), busy_for), axis=1
        )
    return hours

"""Siting problems as the search's arrays, on stations 100 miles apart, small enough to work by hand.

THROUGH runs 400 miles, from station 0 to 4. Charging at either end is no stop.

    sites     range   stops   its cost   with sites at 30 each
    0, 2, 4   200     1       110        200
    1, 3      200     2       120        180
    0, 4      400     0       150        210
    2         400     1       160        190

LOCAL runs from 0 to 2. It costs 50 if it charges at both ends, and 60 if it stops at 1.
"""

from typing import NamedTuple

import numpy as np

from tendopt.search.capacity import Capacity
from tendopt.siting.search.problem import (
    FleetTerms,
    RouteArrays,
    Sites,
    SitingProblem,
    StationTerms,
)


class Option(NamedTuple):
    reach: float  # 0 for diesel
    cost: float
    tenders: float = 1


class Market(NamedTuple):
    stations: range
    options: list[Option]
    stop_cost: float = 10
    most_stops: int = 99


THROUGH = Market(range(5), [Option(200, 100), Option(400, 150, tenders=2)])
LOCAL = Market(range(3), [Option(200, 50)])


def line(*markets, site_cost=30, max_tenders=None, room=(), max_sites=None, built=()):
    """The rows are those given of `max_tenders`, each station's `room` in miles, and `max_sites`."""
    stations = max(market.stations.stop for market in markets)
    options = [(*one, m.stop_cost, m.most_stops) for m in markets for one in m.options]
    reach, cost, tenders, stop_cost, most_stops = np.array(options, dtype=float).T.copy()
    routes = RouteArrays(
        start=np.cumsum([0, *(len(market.stations) for market in markets)]),
        station=np.concatenate([market.stations for market in markets]),
        milepost=np.concatenate([100.0 * np.arange(len(market.stations)) for market in markets]),
        first_option=np.cumsum([0, *(len(market.options) for market in markets)]),
        reach=reach,
        most_stops=most_stops.astype(np.int64),
        is_hybrid=np.zeros(len(options), dtype=bool),
    )
    limits = [(max_tenders, -1), *zip(room, range(stations), strict=False), (max_sites, -1)]
    amount, station = np.array([x for x in limits if x[0] is not None], float).reshape(-1, 2).T
    terms = [(len(amount), cost, stop_cost, 0 * cost)]
    if max_tenders is not None:
        terms.append((0, tenders, 0 * cost, 0 * cost))
    rows = np.flatnonzero(station >= 0).reshape(-1, stations)
    each = np.ones((len(rows), len(options)))
    sites = Sites(
        cost=np.zeros(stations) + site_cost,
        count_row=-1 if max_sites is None else len(amount) - 1,
        station_of_row=station.astype(np.int64),
        least_bought=np.zeros(len(amount)),
        is_built=np.isin(np.arange(stations), built),
    )
    return SitingProblem(
        routes,
        FleetTerms(*map(np.array, zip(*terms, strict=True))),
        StationTerms(rows, np.ones(rows.shape), 0 * each, each),
        sites,
        Capacity(amount, *np.full((2, len(amount)), np.inf)),
    )


def only(*sites, of=5):
    return np.isin(np.arange(of), sites)


def listed(is_open):
    return np.flatnonzero(is_open).tolist()


def points(problem, paths):
    """The stations at which each market charges."""
    station = problem.routes.station[paths.entry]
    return [station[paths.path == one].tolist() for one in range(len(paths))]

"""Small random hilly problems, and their best plans by trying every one. Nothing here uses the package.

A trip is a technology, a number of tenders and a set of charging points. For each combination of
trips, every number of chargers is tried at each site.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

STATIONS = ["A", "B", "C", "D"]  # a line
ROUTES = ["ABC", "ABCD", "BCD", "DCBA", "CBA", "BC"]
MWH, BUSY_MWH, HOURS_IN_SERVICE = 11.2, 3 * 8760 * 0.9, 2190
PRICE, GRID, CARBON = 0.1, 0.387, 125
GALLONS_A_REFILL = 11_200 * 0.95 * 2.44 * 3412.14 / 129_488
SWAP_HOURS, BASE_HOURS, CARS, LOCOMOTIVE_RATE = 0.5, 12, 40, 100
TENDER_RATE = 40


@dataclass
class Case:
    markets: list
    miles: dict  # each station's milepost
    feet: dict
    dwell: dict
    given: dict  # chargers
    prices: dict  # of a kWh
    site_cost: float
    charger_cost: float | None
    reserve: float
    connect: float
    technologies: list
    diesel_price: float
    allow_diesel: bool
    limits: dict

    def arguments(self):
        stations = pd.DataFrame(
            {"elevation_ft": self.feet, "dwell_hours": self.dwell, "chargers": self.given}
        ).assign(electricity_price=pd.Series(self.prices))
        ends = {"from": STATIONS[:-1], "to": STATIONS[1:]}
        known = {"battery": {}, "swapping": {}, "hybrid": {"hybrid": True}}
        return {
            "markets": pd.DataFrame(self.markets).drop(columns="route"),
            "parameters": {"electricity_price": PRICE, "diesel_price": self.diesel_price},
            "stations": stations.rename_axis("station").reset_index(),
            "links": pd.DataFrame(ends).assign(miles=np.diff(list(self.miles.values()))),
            "technologies": {name: known[name] for name in self.technologies},
            "siting": {"site_cost": self.site_cost},
            "operations": {"reserve": self.reserve, "connect_hours": self.connect},
            "charger_cost": self.charger_cost,
            "allow_diesel": self.allow_diesel,
            "gap": 0,
            **self.limits,
        }


def random_case(seed):
    rng = np.random.default_rng(seed)

    def pick(*values):
        return values[rng.integers(len(values))]

    def by_station(*values):
        return {station: pick(*values) for station in STATIONS}

    miles = dict(zip(STATIONS, np.cumsum([0, *rng.integers(40, 130, 3)]).tolist(), strict=True))
    markets = []
    for number in range(2):
        route = pick(*ROUTES)
        market = {"market": f"m{number}", "origin": route[0], "destination": route[-1]}
        market |= {"route": route, "miles": abs(miles[route[-1]] - miles[route[0]])}
        market |= {"base_hours": BASE_HOURS, "train_cars": CARS, "miles_per_tender": pick(70, 110)}
        market |= {"annual_cars": pick(4_000, 40_000, 90_000), "tender_weight_ratio": pick(1, 3)}
        market |= {"holding_rate": pick(2, 15), "stop_hours": pick(2, 4), "gross_tons": 5_000}
        market |= {"locomotive_rate": LOCOMOTIVE_RATE, "tender_rate": TENDER_RATE}
        market |= {"max_tenders_per_train": 3, "max_trip_hours": pick(99, 99, 99, 13.5, 15)}
        markets.append(market)
    is_bought = pick(True, True, False)
    case = Case(
        markets,
        miles,
        feet=by_station(0, 300, 900, 1_700),
        dwell=by_station(0, 0, 0.75, 3),
        given=by_station(0, 0, 2) if is_bought else by_station(0, 2, 3, 4, 6),
        prices=by_station(PRICE, PRICE, pick(PRICE, 0.06)),
        site_cost=pick(0, 1e5, 6e5),
        charger_cost=pick(4e4, 3e5) if is_bought else None,
        reserve=pick(0, 0.1, 0.2),
        connect=pick(0, 0.5),
        technologies=pick(["battery"], ["battery"], ["battery", "swapping"], ["battery", "hybrid"]),
        diesel_price=pick(2.5, 9),
        allow_diesel=pick(False, False, True),
        limits={},
    )
    if (free := best_plan(case)) and (limit := pick(None, None, "max_tenders", "berths")):
        case.limits = {limit: free[1][limit] * pick(0.8, 0.95)}
    return case


def _round_trip(case, market, points, usable):
    """By direction and station, the miles missing on arrival and those that did not fit in the range."""
    route, climb = (
        market["route"],
        0.000753 * market["gross_tons"] * market["miles_per_tender"] / 10_640,
    )
    missing, found = 0, {}
    for direction, way in [(0, route), (1, route[::-1])] * 2:
        for before, here in itertools.pairwise(way):
            rise = case.feet[here] - case.feet[before]
            missing = max(0, missing + abs(case.miles[here] - case.miles[before]) + climb * rise)
            found[direction, here] = min(missing, usable), max(missing - usable, 0)
            missing = 0 if here in points else min(missing, usable)
    return found


def trips(case, market):
    """Each way to run the market, with what it costs and uses apart from the hours at stops."""
    route, r = market["route"], market["miles_per_tender"]
    gallon = case.diesel_price + 12.36 * CARBON / 1000
    if case.allow_diesel:
        trains = market["annual_cars"] / CARS
        cost = trains * (
            LOCOMOTIVE_RATE * BASE_HOURS + market["miles"] / r * GALLONS_A_REFILL * gallon
        )
        yield {"cost": cost, "busy": {}, "stops": [], "n": 0, "trains": 0, "hourly": 0, "most": 0}
    subsets = [s for size in range(len(route)) for s in itertools.combinations(route, size + 1)]
    for technology, n, points in itertools.product(case.technologies, (1, 2, 3), subsets):
        driven = _round_trip(case, market, points, r * n * (1 - case.reserve))
        if technology != "hybrid" and max(over for _, over in driven.values()) > 1e-7:
            continue
        drawn = dict.fromkeys(points, 0.0)
        edges = sorted({0, len(route) - 1, *map(route.index, points)})
        for first, last in itertools.pairwise(edges):
            over = sum(
                driven[0, route[i + 1]][1] + driven[1, route[i]][1] for i in range(first, last)
            )
            length = abs(case.miles[route[last]] - case.miles[route[first]])
            ends = [route[i] for i in (first, last) if route[i] in points]
            for end in ends:
                drawn[end] += max(length - over / 2, 0) / len(ends)
        trains = market["annual_cars"] / (CARS - market["tender_weight_ratio"] * n)
        mwh = {station: trains * length / r * MWH for station, length in drawn.items()}
        rates = trains * (LOCOMOTIVE_RATE + n * TENDER_RATE)
        cost = rates * BASE_HOURS + sum(
            x * (1000 * case.prices[s] + GRID * CARBON) for s, x in mwh.items()
        )
        cost += trains * (market["miles"] - sum(drawn.values())) / r * GALLONS_A_REFILL * gallon
        stops = [
            (station, [driven[way, station][0] / (r * n) for way in (0, 1)])
            for station in points
            if station in route[1:-1]
        ]
        yield {
            "cost": cost,
            "busy": {station: x / BUSY_MWH for station, x in mwh.items()},
            "stops": stops,
            "n": n,
            "trains": trains,
            "hourly": rates + market["holding_rate"] * market["annual_cars"],
            "most": market["max_trip_hours"] - BASE_HOURS,
            "stop_hours": market["stop_hours"],
            "swaps": technology == "swapping",
        }


def delay(case, trip, free):
    total = 0
    for station, emptiness in trip["stops"]:
        if trip["swaps"] and free[station] < trip["n"]:
            return math.inf
        for empty in emptiness:
            charging = trip["stop_hours"] * empty * max(1, trip["n"] / free[station])
            charging = SWAP_HOURS if trip["swaps"] else charging
            total += max(0, case.connect + charging - case.dwell[station]) / 2
    return total


def best_plan(case):
    """The least cost, and that plan's uses; None if there is no plan."""
    best, uses = math.inf, None
    each = [sorted(trips(case, market), key=lambda trip: trip["cost"]) for market in case.markets]
    for plan in itertools.product(*each):
        sites = sorted({station for trip in plan for station in trip["busy"]})
        fixed = sum(trip["cost"] for trip in plan) + case.site_cost * len(sites)
        if fixed >= best:
            continue
        busy = {s: math.ceil(sum(trip["busy"].get(s, 0) for trip in plan) - 0.5) for s in sites}
        for site in sites:
            swapped = [t["n"] for t in plan if site in dict(t["stops"]) and t["swaps"]]
            fixed += max(swapped, default=0) * TENDER_RATE * HOURS_IN_SERVICE
        stopped = {station for trip in plan for station, _ in trip["stops"]}
        for levels in itertools.product(*((1, 2, 3) if s in stopped else (1,) for s in sites)):
            free = dict(zip(sites, levels, strict=True))
            bought = sum(max(busy[s] + free[s] - case.given[s], 0) for s in sites)
            hours = [delay(case, trip, free) for trip in plan]
            pairs = list(zip(plan, hours, strict=True))
            if (bought and not case.charger_cost) or any(h > t["most"] + 1e-9 for t, h in pairs):
                continue
            cost = (
                fixed + bought * (case.charger_cost or 0) + sum(t["hourly"] * h for t, h in pairs)
            )
            used = {
                "max_tenders": sum(t["trains"] * t["n"] * (BASE_HOURS + h) for t, h in pairs)
                / HOURS_IN_SERVICE,
                "berths": sum(t["trains"] * h for t, h in pairs) / (8760 * 0.9),
            }
            if cost < best and all(
                used[name] <= most * (1 + 1e-8) for name, most in case.limits.items()
            ):
                best, uses = cost, used
    return uses and (best, uses)

"""Small random siting problems, and their best plans by trying every one.

Nothing here uses the package. A trip is a number of tenders with a set of charging points.
"""

import itertools
import math
from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd

from tests import oracle
from tests.fleet import brute

# A line from A to D, with a branch from B to E.
STATIONS = ["A", "B", "C", "D", "E"]
LINKS = [("A", "B"), ("B", "C"), ("C", "D"), ("B", "E")]
ROUTES = ["AB", "ABC", "ABCD", "ABE", "BCD", "DCBA", "DCBE", "EBC", "CD"]
PRICE, GRID_CO2, CARBON_PRICE = 0.1, 0.387, 125
MWH_A_REFILL = 11.2
SHARED = {
    "max_tenders": "tenders",
    "max_locomotives": "locomotives",
    "max_energy_mwh": "energy_mwh",
    "max_co2_tonnes": "co2_tonnes",
    "max_capital": "capital",
    "berths": "berths",
}
KINDS = [*SHARED, "max_sites", "chargers", "station berths", "buy", "share", "floor", "function"]


def can_run(mileposts, miles, reach):
    gaps = [2 * mileposts[0], *np.diff(mileposts), 2 * (miles - mileposts[-1])]
    return max(gaps) <= reach


def miles_drawn(mileposts, miles):
    drawn = [0.0] * len(mileposts)
    drawn[0] += mileposts[0]
    drawn[-1] += miles - mileposts[-1]
    for i, leg in enumerate(np.diff(mileposts)):
        drawn[i] += leg / 2
        drawn[i + 1] += leg / 2
    return drawn


def uses(m, n, points, stations):
    """A trip's cost and uses. `points` has each one's station, miles drawn, and whether it is a stop."""
    trains, stops = oracle.trains(m, n), sum(is_stop for _, _, is_stop in points)
    hours = m["base_hours"] + stops * m["stop_hours"]
    in_service = trains * hours / 2190
    rates = m["locomotives"] * m["locomotive_rate"] + n * m["tender_rate"]
    found = {
        "cost": trains * (rates * hours + m["dispatch_rate"])
        + m["holding_rate"] * stops * m["stop_hours"] * m["annual_cars"],
        "hours": hours,
        "stops": trains * stops,
        "berths": trains * stops * m["stop_hours"] / 7884,
        "tenders": in_service * n,
        "locomotives": in_service * m["locomotives"],
        "capital": in_service * (n * 1_271_816 + m["locomotives"] * 2_560_000),
        "ton_miles": m["annual_cars"] * 150 / m["tender_weight_ratio"] * m["miles"],
        "odd": n % 2 + stops,
        "energy_mwh": 0,
        "co2_tonnes": 0,
    }
    for station, miles, is_stop in points:
        mwh = trains * miles / m["miles_per_tender"] * MWH_A_REFILL
        price, co2 = stations[station]
        found["cost"] += mwh * (1000 * price + CARBON_PRICE * co2)
        found["energy_mwh"] += mwh
        found["co2_tonnes"] += mwh * co2
        found["open", station] = 1
        found["chargers", station] = mwh / 3 / 7884
        found["berths", station] = trains * is_stop * m["stop_hours"] / 7884
    return found


def trips(m, mileposts, stations, diesel):
    """The uses of each way to run a market. `stations` has the price and CO2 of each possible site."""
    route, found = m["route"], [brute.uses(m, 0, True)] * diesel
    usable = [i for i, station in enumerate(route) if station in stations]
    for n, size in itertools.product(oracle.counts(m), range(1, len(usable) + 1)):
        for chosen in itertools.combinations(usable, size):
            at = [mileposts[i] for i in chosen]
            if can_run(at, m["miles"], n * m["miles_per_tender"]):
                points = [
                    (route[i], miles, 0 < i < len(route) - 1)
                    for i, miles in zip(chosen, miles_drawn(at, m["miles"]), strict=True)
                ]
                found.append(uses(m, n, points, stations))
    return [trip for trip in found if not trip.get("hours", 0) > m["max_trip_hours"]]


@dataclass
class Case:
    arguments: dict  # for Fleet; `limits` holds Limit's keywords
    least: float  # infinite if no plan exists


def random_markets(rng, seed, length):
    count = rng.integers(2, 4)
    frame = oracle.random_markets(seed, count, most_tenders=4).drop(columns="refill_price")
    frame["route"] = rng.choice(ROUTES, count)
    frame["origin"], frame["destination"] = frame.route.str[0], frame.route.str[-1]
    frame["annual_cars"] = rng.uniform(500, 20_000, count)
    mileposts = [
        np.cumsum([0, *(length[frozenset(link)] for link in itertools.pairwise(route))])
        for route in frame.route
    ]
    frame["miles"] = [posts[-1] * rng.uniform(0.9, 1.2) for posts in mileposts]
    frame["miles_per_tender"] = rng.uniform(130, 400, count)
    limited = frame.base_hours + 1.5 * frame.stop_hours + 1e-6
    frame["max_trip_hours"] = limited.where(rng.random(count) < 0.2)
    scaled = [
        posts / posts[-1] * miles for posts, miles in zip(mileposts, frame.miles, strict=True)
    ]
    return frame, scaled


def random_case(seed):
    rng = np.random.default_rng(seed)
    length = {frozenset(link): rng.uniform(40, 220) for link in LINKS}
    frame, mileposts = random_markets(rng, seed, length)
    kinds = rng.choice(KINDS, rng.integers(0, 4), replace=False).tolist()
    diesel = bool(rng.random() < 0.4) or "share" in kinds

    stations = pd.DataFrame({"station": STATIONS, "candidate": rng.random(5) < 0.9})
    energy = {"electricity_price": np.full(5, PRICE), "grid_co2_kg_per_kwh": np.full(5, GRID_CO2)}
    for column, usual in energy.items():
        if rng.random() < 0.3:
            stations[column] = energy[column] = usual * rng.uniform(0.3, 2, 5)
    sites = {
        station: [values[i] for values in energy.values()]
        for i, station in enumerate(STATIONS)
        if stations.candidate[i]
    }
    table = [
        trips(m, posts, sites, diesel)
        for m, posts in zip(frame.to_dict("records"), mileposts, strict=True)
    ]

    def total(use):
        """For every plan, that is, every combination of the markets' trips."""
        columns = [np.array([trip.get(use, 0.0) for trip in market]) for market in table]
        return reduce(np.add.outer, columns).ravel()

    values, penalties = total("cost"), {}
    is_open = np.array([total(("open", station)) > 0 for station in STATIONS])
    spread = np.median(values) - values.min() + 1000 if len(values) else 1000
    site_cost = float(spread * 10 ** rng.uniform(-1.5, 0.5))
    stations["site_cost"] = site_cost * rng.choice([np.nan, np.nan, 0, 0.5, 3], 5)
    values = values + stations.site_cost.fillna(site_cost).to_numpy() @ is_open
    arguments = {
        "markets": frame.drop(columns="route"),
        "parameters": {"electricity_price": PRICE},
        "stations": stations,
        "links": pd.DataFrame([(*link, length[frozenset(link)]) for link in LINKS]).set_axis(
            ["from", "to", "miles"], axis=1
        ),
        "siting": {"site_cost": site_cost},
        "allow_diesel": diesel,
        "limits": [],
        "penalties": penalties,
    }
    if not len(values):
        return Case(arguments, math.inf)

    def limit(name, used, sign=1, supply=None, unit_cost=None, least=0):
        """Draws a supply near what the plans use, and charges each plan for going beyond it."""
        nonlocal values
        if supply is None:
            supply = sign * np.quantile(sign * used, rng.uniform(0, 0.7)) * rng.uniform(1, 1.03)
            supply = min(supply + 1e-6, 0.999 if "share" in name else math.inf)
        if name not in drawn and not unit_cost and rng.random() < 0.25:
            penalties[name] = float(spread / (np.ptp(used) + 0.01) * rng.uniform(0.1, 2))
        drawn.add(name)
        over = np.maximum(sign * (used - supply), 0)
        if unit_cost:
            values = values + unit_cost * np.maximum(np.ceil(over), least * (supply < 1))
        else:
            values = values + np.where(over > 0, penalties.get(name, math.inf), 0) * over
        return supply

    drawn = set()
    for kind in kinds:
        if kind in SHARED:
            arguments[kind] = limit(kind, total(SHARED[kind]))
        elif kind == "max_sites":
            most = int(rng.integers(1, 4))
            arguments["siting"]["max_sites"] = limit(kind, is_open.sum(axis=0), supply=most)
        elif kind == "buy" and "chargers" not in stations:
            price = arguments["charger_cost"] = float(spread * rng.uniform(0.01, 0.5))
            stations["chargers"] = has = rng.choice([0, 0, 1.0], 5)
            for station, supply, least in zip(STATIONS, has, is_open, strict=True):
                limit("chargers", total(("chargers", station)), 1, supply, price, least)
        elif kind in ("chargers", "station berths"):
            use = kind.split()[-1]
            if use not in stations:
                at = rng.choice(STATIONS, 3, replace=False)
                stations[use] = stations.station.map({s: limit(use, total((use, s))) for s in at})
        elif kind == "share":
            everything = (frame.annual_cars * 150 / frame.tender_weight_ratio * frame.miles).sum()
            name = "min_electrified_share"
            arguments[name] = limit(name, total("ton_miles") / everything, -1)
        elif kind == "floor":
            supply = limit(kind, total("stops"), -1)
            arguments["limits"].append(
                {"name": kind, "use": "stops", "supply": supply, "at_least": True}
            )
        elif kind == "function":
            supply = limit(kind, total("odd"))
            arguments["limits"].append(
                {"name": kind, "use": lambda o: o.tenders % 2 + o.stops, "supply": supply}
            )
    return Case(arguments, values.min())

"""Small random problems with hybrids, and the cost of every plan. Nothing here uses the package."""

import itertools
import math
from functools import reduce

import numpy as np
import pandas as pd

from tests import oracle
from tests.api.hybrids import brute
from tests.fleet import brute as fleets
from tests.siting import brute as siting

TECHNOLOGIES = {"battery": {}, "mixed": {"hybrid": True}}
CAPS = ["tenders", "locomotives", "energy_mwh", "co2_tonnes", "capital"]
KINDS = [*CAPS, "chargers", "berths", "buy", "pool", "share", "cut"]
KINDS += ["gallons", "hybrid gallons", "hybrid tenders", "floor", "function"]


def with_own_limits(frame, rng, chance):
    """Each market keeps some way with tenders, though perhaps only a hybrid's."""
    count = len(frame)
    top = np.floor((frame.train_cars - 1) / frame.tender_weight_ratio)
    some = np.ceil(top * rng.random(count))
    stops = np.floor(frame.miles / frame.miles_per_tender / some * rng.random(count))
    own = {
        "max_trip_hours": frame.base_hours + (stops + 0.5) * frame.stop_hours + 1e-6,
        "min_range_miles": frame.miles_per_tender * some * rng.uniform(0.3, 0.99, count),
        "max_tenders_per_train": some,
    }
    return frame.assign(**{name: v.where(rng.random(count) < chance) for name, v in own.items()})


class Case:
    """`values` has the cost of each combination of the markets' `ways`; infinite if it does not fit."""

    def __init__(self, rng, frame, ways, **arguments):
        self.rng, self.frame, self.ways = rng, frame, ways
        self.arguments = arguments | {"limits": [], "penalties": {}}
        self.values, self.drawn = self.total("cost"), set()
        self.spread = np.median(self.values) - self.least + 1000 if len(self.values) else 1000

    @property
    def least(self):
        return self.values.min(initial=math.inf)

    def plan(self, index):
        at = np.unravel_index(index, [len(ways) for ways in self.ways])
        return [ways[i] for ways, i in zip(self.ways, at, strict=True)]

    def total(self, use, technology=None):
        columns = [
            np.array(
                [way.get(use, 0.0) * (technology in (None, way["technology"])) for way in ways]
            )
            for ways in self.ways
        ]
        return reduce(np.add.outer, columns).ravel()

    def limit(self, name, used, sign=1, supply=None, unit_cost=None, least=0, most=math.inf):
        """Draws a supply near what the plans use, and charges each plan for going beyond it."""
        rng, penalties = self.rng, self.arguments["penalties"]
        if supply is None:
            supply = sign * np.quantile(sign * used, rng.uniform(0, 0.7)) * rng.uniform(1, 1.03)
            supply = min(supply + 1e-6, most)
        if name not in self.drawn and not unit_cost and rng.random() < 0.25:
            penalties[name] = float(self.spread / (np.ptp(used) + 0.01) * rng.uniform(0.1, 2))
        self.drawn.add(name)
        over = np.maximum(sign * (used - supply), 0)
        if unit_cost:
            self.values = self.values + unit_cost * np.maximum(np.ceil(over), least * (supply < 1))
        else:
            self.values = self.values + np.where(over > 0, penalties.get(name, math.inf), 0) * over
        return supply

    def add_limit(self, kind, is_open=None):
        arguments, rng, total = self.arguments, self.rng, self.total
        stations = arguments["stations"]
        if kind in CAPS:
            arguments[f"max_{kind}"] = self.limit(f"max_{kind}", total(kind))
        elif kind == "pool":
            arguments["berths"] = self.limit("berths", total("berths"))
        elif kind == "share":
            name, used = (
                "min_electrified_share",
                total("ton_miles") / brute.ton_miles(self.frame).sum(),
            )
            arguments[name] = self.limit(name, used, -1, most=0.999)
        elif kind == "cut":
            all_diesel = brute.diesel(self.frame, 0)["co2_tonnes"].sum()
            tonnes = self.limit("min_co2_cut", total("co2_tonnes"), most=all_diesel * 0.999)
            arguments["min_co2_cut"] = 1 - tonnes / all_diesel
        elif kind == "max_sites":
            most = int(rng.integers(1, 4))
            arguments["siting"][kind] = self.limit(kind, is_open.sum(axis=0), supply=most)
        elif kind == "buy":
            if "chargers" not in stations:
                price = arguments["charger_cost"] = float(self.spread * rng.uniform(0.01, 0.5))
                stations["chargers"] = rng.choice([0, 0, 1.0], len(stations))
                for i, (station, has) in enumerate(stations[["station", "chargers"]].to_numpy()):
                    least = 0 if is_open is None else is_open[i]
                    self.limit("chargers", total(("chargers", station)), 1, has, price, least)
        elif kind in ("chargers", "berths"):
            if kind not in stations:
                at = rng.choice(stations.station, 3, replace=False)
                supply = {s: self.limit(kind, total((kind, s))) for s in at}
                stations[kind] = stations.station.map(supply)
        else:
            used, keywords = {
                "gallons": (total("gallons"), {"use": "gallons"}),
                "hybrid gallons": (
                    total("gallons", "mixed"),
                    {"use": "gallons", "technology": "mixed"},
                ),
                "hybrid tenders": (
                    total("tenders", "mixed"),
                    {"use": "tenders", "technology": "mixed"},
                ),
                "floor": (total("stops"), {"use": "stops", "at_least": True}),
                "function": (total("odd"), {"use": lambda o: o.tenders % 2 + o.stops}),
            }[kind]
            supply = self.limit(kind, used, -1 if kind == "floor" else 1)
            arguments["limits"].append({"name": kind, "supply": supply, **keywords})


def choices(rng):
    """The technologies, the price of diesel, and whether diesel is allowed."""
    names = ["battery", "mixed"] if rng.random() < 0.5 else ["mixed"]
    return (
        {name: TECHNOLOGIES[name] for name in names},
        rng.uniform(0.5, 9),
        bool(rng.random() < 0.5),
    )


def random_fleet(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 4)
    technologies, price, diesel = choices(rng)
    frame = oracle.random_markets(seed, count, most_tenders=5)
    frame["annual_cars"] = rng.uniform(500, 20_000, count)
    frame["miles_per_tender"] = frame.miles / rng.uniform(0.7, 7, count)
    ends = [rng.choice(fleets.STATIONS, 2, replace=False) for _ in range(count)]
    frame[["origin", "destination"]] = ends
    frame = with_own_limits(frame, rng, 0.15)
    ways = [
        [
            brute.spread_over_stations(m, way)
            for way in brute.ways(m, technologies, price) + [brute.diesel(m, price)] * diesel
        ]
        for m in frame.to_dict("records")
    ]
    names = fleets.STATIONS
    case = Case(
        rng,
        frame,
        ways,
        markets=frame,
        parameters={"diesel_price": price},
        technologies=technologies,
        allow_diesel=diesel,
        whole_stops=True,
        stations=pd.DataFrame({"station": names}),
        links=pd.DataFrame({"from": names[:-1], "to": names[1:], "miles": fleets.LINK_MILES}),
    )
    for kind in rng.choice(KINDS, rng.integers(1, 4), replace=False).tolist():
        case.add_limit(kind)
    return case


def random_sites(seed):
    rng = np.random.default_rng(seed)
    technologies, price, diesel = choices(rng)
    length = {frozenset(link): rng.uniform(40, 220) for link in siting.LINKS}
    frame, mileposts = siting.random_markets(rng, seed, length)
    frame["miles_per_tender"] = rng.uniform(30, 250, len(frame))  # often less than a gap
    frame["max_tenders_per_train"] = rng.choice([np.nan, np.nan, 1, 2], len(frame))
    stations = pd.DataFrame({"station": siting.STATIONS, "candidate": rng.random(5) < 0.85})
    energy = {"electricity_price": np.full(5, 0.1), "grid_co2_kg_per_kwh": np.full(5, 0.387)}
    for column, usual in energy.items():
        if rng.random() < 0.4:
            stations[column] = energy[column] = usual * rng.uniform(0.3, 3, 5)
    prices = zip(siting.STATIONS, zip(*energy.values(), strict=True), strict=True)
    sites = dict(itertools.compress(prices, stations.candidate))
    ways = [
        brute.sited_ways(m, posts, sites, technologies, price) + [brute.diesel(m, price)] * diesel
        for m, posts in zip(frame.to_dict("records"), mileposts, strict=True)
    ]
    links = [(*link, length[frozenset(link)]) for link in siting.LINKS]
    case = Case(
        rng,
        frame,
        ways,
        markets=frame.drop(columns="route"),
        parameters={"diesel_price": price, "electricity_price": 0.1},
        technologies=technologies,
        allow_diesel=diesel,
        stations=stations,
        links=pd.DataFrame(links, columns=["from", "to", "miles"]),
    )
    site_cost = float(case.spread * 10 ** rng.uniform(-2.5, 0))
    case.arguments["siting"] = {"site_cost": site_cost}
    if len(case.values):
        is_open = np.array([case.total(("open", station)) > 0 for station in siting.STATIONS])
        case.values = case.values + site_cost * is_open.sum(axis=0)
        kinds = [*KINDS, "max_sites", "max_sites"]
        for kind in dict.fromkeys(rng.choice(kinds, rng.integers(0, 4)).tolist()):
            case.add_limit(kind, is_open)
    return case

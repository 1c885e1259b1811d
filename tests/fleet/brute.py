"""Small random fleets, and their best plans by trying every one. Nothing here uses the package."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tests import oracle

STATIONS = ["A", "B", "C", "D"]
LINK_MILES = [100, 250, 50]  # along a line


def options(m, whole, diesel):
    def hours(n):
        return m["base_hours"] + oracle.stops(m, n, whole) * m["stop_hours"]

    allowed = [
        n
        for n in oracle.counts(m)
        if not (
            hours(n) > m["max_trip_hours"]
            or n * m["miles_per_tender"] < m["min_range_miles"]
            or n > m["max_tenders_per_train"]
        )
    ]
    return allowed + [0] * diesel


def uses(m, n, whole):
    refills = m["miles"] / m["miles_per_tender"]
    if n == 0:
        trains = m["annual_cars"] / m["train_cars"]
        gallons = trains * refills * 11_200 * 0.95 * 2.44 * 3412.14 / 129_488
        per_train = m["locomotives"] * m["locomotive_rate"] * m["base_hours"] + m["dispatch_rate"]
        return {
            "cost": trains * per_train + gallons * (2.47 + 1.545),
            "co2_tonnes": gallons * 0.01236,
        }
    trains, stops = oracle.trains(m, n), oracle.stops(m, n, whole)
    in_service = trains * (m["base_hours"] + stops * m["stop_hours"]) / 2190
    energy = trains * refills * 11.2
    return {
        "cost": oracle.cost(m, n, whole),
        "trains": trains,
        "stops": trains * stops,
        "chargers": energy / 3 / 7884,
        "berths": trains * stops * m["stop_hours"] / 7884,
        "tenders": in_service * n,
        "locomotives": in_service * m["locomotives"],
        "energy_mwh": energy,
        "co2_tonnes": energy * 0.387,
        "capital": in_service * (n * 1_271_816 + m["locomotives"] * 2_560_000),
        "ton_miles": m["annual_cars"] * 150 / m["tender_weight_ratio"] * m["miles"],
        "odd": n % 2,
    }


def share(m, station):
    low, high = sorted(STATIONS.index(m[end]) for end in ("origin", "destination"))
    touching = [LINK_MILES[i] for i in range(low, high) if station in STATIONS[i : i + 2]]
    return sum(touching) / 2 / sum(LINK_MILES[low:high])


@dataclass
class Case:
    arguments: dict  # for Fleet; `limits` holds Limit's keywords
    least: float  # infinite if no plan exists
    plans: list
    values: np.ndarray


def random_case(seed, convex=False, hostile=False):
    """A `hostile` fleet has demand scaled by 1e-6 to 1e6, markets of very different sizes, prices
    of any size on any limit, and supplies within a hair of some plan's use."""
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 5)
    whole, diesel = (False, False) if convex else (rng.random(2) < 0.4).tolist()
    frame = oracle.random_markets(seed, count, most_tenders=6)
    frame["annual_cars"] = rng.uniform(500, 20_000, count)
    if hostile:
        uneven = 10 ** rng.uniform(-4, 0, count) if rng.random() < 0.4 else 1
        frame["annual_cars"] *= 10 ** rng.uniform(-6, 6) * uneven
    frame[["origin", "destination"]] = [
        rng.choice(STATIONS, 2, replace=False) for _ in range(count)
    ]
    frame["railroad"] = ["UP", *rng.choice(["UP", "NS"], count - 1)]
    top = np.floor((frame.train_cars - 1) / frame.tender_weight_ratio)
    some = np.ceil(top * rng.random(count))  # a count that each market's own limits will allow
    stopped = frame.miles / frame.miles_per_tender / some * frame.stop_hours
    own = {
        "max_trip_hours": frame.base_hours + stopped * 1.01,
        "min_range_miles": frame.miles_per_tender * some * 0.99,
        "max_tenders_per_train": some,
    }
    frame = frame.assign(**{name: v.where(rng.random(count) < 0.15) for name, v in own.items()})

    markets = frame.to_dict("records")
    plans = list(itertools.product(*(options(m, whole, diesel) for m in markets)))
    table = [{n: uses(m, n, whole) for n in options(m, whole, diesel)} for m in markets]

    def total(use, weights=(1,) * 4):
        return np.array(
            [
                sum(t[n].get(use, 0) * w for t, n, w in zip(table, plan, weights, strict=False))
                for plan in plans
            ],
            float,
        )

    values, penalties = total("cost"), {}
    spread = np.ptp(values) + (0.01 * values.min() if hostile else 1)
    arguments = {"whole_stops": whole, "allow_diesel": diesel, "limits": [], "penalties": penalties}

    def fair_price(used):
        """One at which a limit matters about as much as the costs; if hostile, often far from it."""
        if not hostile:
            return spread / (np.ptp(used) + 0.01) * rng.uniform(0.1, 2)
        price = spread / (np.ptp(used) or np.abs(used).max() or 1) * rng.uniform(0.1, 2)
        return min(price * 10 ** rng.choice([0, rng.uniform(-6, 6)]), 1e15)

    def limit(name, used, sign=1, unit_cost=None, most=1e15):
        """Draws a supply near what the plans use, and charges each plan for going beyond it."""
        nonlocal values
        supply = max(
            np.quantile(sign * used, rng.uniform(0, 0.7)) * sign * rng.uniform(0.97, 1.03), 0
        )
        if hostile and rng.random() < 0.5:
            hair = rng.choice([0, 1e-10, 3e-9, 8e-9, 1.05e-8, 2e-8, 1e-7, 1e-6, 1])
            supply = max(rng.choice(used) * (1 - sign * hair), 0)
        supply = min(supply, 1 if "share" in name else most)
        if name not in drawn and rng.random() < (0.35 if hostile else 0.2):
            penalties[name] = fair_price(used)
        drawn.add(name)
        fine = penalties.get(name, math.inf)

        def charge(use):
            # The docs' rule: a hard limit may be passed by 1e-8 of itself.
            allowed = (1e-8 * supply if fine == math.inf else 0) + 1e-12 * max(supply, abs(use))
            over = sign * (use - supply)
            enough = max(math.ceil(over - allowed), 0)
            purchases = {0, max(enough - 1, 0), enough} if unit_cost else {0}
            return min(
                k * (unit_cost or 0) + (fine * (over - k) if over - k > allowed else 0)
                for k in purchases
            )

        values = values + [charge(use) for use in used]
        return float(supply)

    drawn, stations = set(), pd.DataFrame({"station": STATIONS})
    caps = ["tenders", "locomotives", "energy_mwh", "co2_tonnes", "capital"]
    kinds = [*caps, "chargers", "berths", "buy", "pool", "share", "group", "sum"]
    kinds += [] if convex else ["function", "floor"]
    kinds += ["cut", "charger pool"] if hostile else []
    for kind in rng.choice(kinds, rng.integers(1, 6 if hostile else 4), replace=False):
        if kind in caps:
            arguments[f"max_{kind}"] = limit(f"max_{kind}", total(kind))
        elif kind in ("chargers", "berths", "buy"):
            use = "berths" if kind == "berths" else "chargers"
            if use in stations:
                continue
            price = spread * rng.uniform(0.01, 0.5) if kind == "buy" else None
            if price and hostile:
                price = min(price, fair_price(total(use)), 1e15)
            arguments |= {"charger_cost": price} if price else {}
            at = rng.choice(STATIONS, 2, replace=False)
            supply = {
                s: limit(use, total(use, [share(m, s) for m in markets]), unit_cost=price)
                for s in at
            }
            stations[use] = stations.station.map(supply)
        elif kind == "pool":
            arguments["berths"] = limit("berths", total("berths"))
        elif kind == "charger pool":
            arguments["chargers"] = limit("chargers", total("chargers"))
        elif kind == "cut":
            all_diesel = sum(uses(m, 0, whole)["co2_tonnes"] for m in markets)
            tonnes = limit("min_co2_cut", total("co2_tonnes"), most=all_diesel)
            arguments["min_co2_cut"] = 1 - tonnes / all_diesel
        elif kind == "share":
            everything = sum(uses(m, 1, whole)["ton_miles"] for m in markets)
            arguments["min_electrified_share"] = limit(
                "min_electrified_share", total("ton_miles") / everything, -1
            )
        else:
            used, keywords = {
                "group": (
                    total("tenders", frame.railroad == "UP"),
                    {"use": "tenders", "where": {"railroad": "UP"}},
                ),
                "sum": (
                    total("trains", frame.miles) + 30 * total("stops"),
                    {"use": {"trains": "miles", "stops": 30}},
                ),
                "function": (total("odd"), {"use": lambda options: options.tenders % 2}),
                "floor": (total("tenders"), {"use": "tenders", "at_least": True}),
            }[kind]
            if hostile and rng.random() < 0.3:
                keywords["unit_cost"] = min(spread, fair_price(used))
            supply = limit(str(kind), used, -1 if kind == "floor" else 1, keywords.get("unit_cost"))
            arguments["limits"].append({"name": str(kind), "supply": supply, **keywords})
    links = pd.DataFrame({"from": STATIONS[:-1], "to": STATIONS[1:], "miles": LINK_MILES})
    arguments |= {"markets": frame, "stations": stations, "links": links}
    return Case(arguments, values.min(), plans, values)

"""Every way to run a market on a hybrid, a battery or diesel. Nothing here uses the package.

A way is a dict of what it costs and uses in a year, with its `technology`, `n` and `s` stops.
"""

import itertools

import numpy as np

from tests import oracle
from tests.fleet import brute as fleets
from tests.siting import brute as siting

GALLONS_A_REFILL = 11_200 * 0.95 * 2.44 * 3412.14 / 129_488
DIESEL_CO2 = 0.01236  # tonnes a gallon


def diesel(m, price):
    trains = m["annual_cars"] / m["train_cars"]
    per_train = m["locomotives"] * m["locomotive_rate"] * m["base_hours"] + m["dispatch_rate"]
    way = {"technology": "diesel", "n": 0, "s": 0, "cost": trains * per_train, "share": 0}
    return burning(way, m, trains * m["miles"], price)


def burning(way, m, train_miles, price):
    """`way`, with this many miles on diesel added."""
    gallons = train_miles / m["miles_per_tender"] * GALLONS_A_REFILL
    return way | {
        "gallons": gallons,
        "cost": way["cost"] + gallons * (price + 125 * DIESEL_CO2),
        "co2_tonnes": way.get("co2_tonnes", 0) + gallons * DIESEL_CO2,
    }


def with_tenders(m, technology, n, s, electric_miles, price):
    trains, stopped = oracle.trains(m, n), s * m["stop_hours"]
    hours = m["base_hours"] + stopped
    in_service = trains * hours / 2190
    refills = trains * electric_miles / m["miles_per_tender"]
    rates = m["locomotives"] * m["locomotive_rate"] + n * m["tender_rate"]
    share = electric_miles / m["miles"]
    way = {
        "technology": technology,
        "n": n,
        "s": s,
        "share": share,
        "hours": hours,
        "cost": trains * (rates * hours + m["dispatch_rate"])
        + m["holding_rate"] * stopped * m["annual_cars"]
        + refills * m["refill_price"],
        "trains": trains,
        "stops": trains * s,
        "energy_mwh": refills * 11.2,
        "co2_tonnes": refills * 11.2 * 0.387,
        "chargers": refills * 11.2 / 3 / 7884,
        "berths": trains * stopped / 7884,
        "tenders": in_service * n,
        "locomotives": in_service * m["locomotives"],
        "capital": in_service * (n * 1_271_816 + m["locomotives"] * 2_560_000),
        "ton_miles": ton_miles(m) * share,
        "odd": n % 2 + s,
    }
    return burning(way, m, trains * (m["miles"] - electric_miles), price)


def ton_miles(m):
    return m["annual_cars"] * 150 / m["tender_weight_ratio"] * m["miles"]


def allowed(m, way):
    return not (
        way["hours"] > m.get("max_trip_hours", np.nan)
        or way["n"] * m["miles_per_tender"] < m.get("min_range_miles", np.nan)
        or way["n"] > m.get("max_tenders_per_train", np.nan)
    )


def ways(m, technologies, price, whole=True):
    """A hybrid may make any number of stops up to those that let its battery cover the trip."""
    found = []
    for n in oracle.counts(m):
        if "battery" in technologies:
            found.append(
                with_tenders(m, "battery", n, oracle.stops(m, n, whole), m["miles"], price)
            )
        if "mixed" in technologies:
            for s in range(oracle.stops(m, n, True) + 1):
                electric_miles = min(m["miles"], (s + 1) * m["miles_per_tender"] * n)
                found.append(with_tenders(m, "mixed", n, s, electric_miles, price))
    return [way for way in found if allowed(m, way)]


def sited_ways(m, mileposts, sites, technologies, price):
    """`sites` has the price and the CO2 of a kWh at each station that may open."""
    route, found = m["route"], []
    usable = [i for i, station in enumerate(route) if station in sites]
    subsets = [c for k in range(len(usable)) for c in itertools.combinations(usable, k + 1)]
    for technology, n, chosen in itertools.product(technologies, oracle.counts(m), subsets):
        at, reach = [mileposts[i] for i in chosen], n * m["miles_per_tender"]
        if technology == "battery" and not siting.can_run(at, m["miles"], reach):
            continue
        drawn = np.zeros(len(at))
        drawn[0] += min(at[0], reach / 2)
        drawn[-1] += min(m["miles"] - at[-1], reach / 2)
        for i, leg in enumerate(np.diff(at)):
            drawn[i : i + 2] += min(leg, reach) / 2
        is_stop = [0 < i < len(route) - 1 for i in chosen]
        way = with_tenders(m | {"refill_price": 0}, technology, n, sum(is_stop), drawn.sum(), price)
        way["co2_tonnes"] = way["gallons"] * DIESEL_CO2
        way["points"] = [route[i] for i in chosen]
        for station, miles, stop in zip(way["points"], drawn, is_stop, strict=True):
            mwh = way["trains"] * miles / m["miles_per_tender"] * 11.2
            kwh_price, co2 = sites[station]
            way["cost"] += mwh * (1000 * kwh_price + 125 * co2)
            way["co2_tonnes"] += mwh * co2
            way["open", station] = 1
            way["chargers", station] = mwh / 3 / 7884
            way["berths", station] = way["trains"] * stop * m["stop_hours"] / 7884
        found.append(way)
    return [way for way in found if allowed(m, way)]


def spread_over_stations(m, way):
    """Without siting, each station takes its share of the route's charging."""
    return way | {
        (use, station): way.get(use, 0) * fleets.share(m, station)
        for use in ("chargers", "berths")
        for station in fleets.STATIONS
    }

"""Small random markets with queues, and every plan's cost. Only `scenario` uses the package."""

import itertools
import math
import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import tendopt
from tests import oracle
from tests.fleet.brute import uses

STATIONS = ["A", "B", "C"]  # along a line, evenly spaced
SHARES = {("A", "B"): [0.5, 0.5, 0], ("B", "C"): [0, 0.5, 0.5], ("A", "C"): [0.25, 0.5, 0.25]}
LINKS = pd.DataFrame({"from": ["A", "B"], "to": ["B", "C"], "miles": 100})
CEILINGS = {"max_tenders": "tenders", "max_co2_tonnes": "co2_tonnes", "chargers": "chargers"}


@dataclass(frozen=True)
class Case:
    markets: list[dict]
    berths: list[int]
    arrival_variability: float = 1.0
    service_variability: float = 0.0
    whole_stops: bool = False
    fleet: dict | None = None


def erlang_c(berths, load):
    queued = load**berths / math.factorial(berths) * berths / (berths - load)
    return queued / (queued + sum(load**k / math.factorial(k) for k in range(berths)))


def station_wait(case, berths, visits):
    """`visits` holds each market's arrivals an hour, and the hours of its stop."""
    arrivals = sum(rate for rate, _ in visits)
    load = sum(rate * hours for rate, hours in visits)
    if load == 0:
        return 0, 0
    if load >= berths:
        return math.inf, load
    mean = load / arrivals
    square = sum(rate * hours**2 for rate, hours in visits) / arrivals
    variability = case.arrival_variability + square * (1 + case.service_variability) / mean**2 - 1
    return erlang_c(berths, load) * mean / (berths - load) * variability / 2, load


def stops(case, m, n):
    return oracle.stops(m, n, case.whole_stops) if n else 0


def total_cost(case, plan):
    """Infinite if the plan overloads a station or breaks a limit."""
    fleet, pairs = case.fleet or {}, list(zip(case.markets, plan, strict=True))
    shares = [SHARES[m["origin"], m["destination"]] for m in case.markets]
    rates = [oracle.trains(m, n) * stops(case, m, n) / 8760 for m, n in pairs]
    waits, cost = [], 0
    for at, berths in enumerate(case.berths):
        visits = [
            (share[at] * rate, m["stop_hours"])
            for share, rate, m in zip(shares, rates, case.markets, strict=True)
        ]
        wait, load = station_wait(case, berths, visits)
        waits.append(wait)
        if case.fleet is not None and load / 0.9 > berths:  # a fleet keeps to 90% of the berths
            cost += (load / 0.9 - berths) * fleet.get("penalties", {}).get("berths", math.inf)
    if math.inf in waits:
        return math.inf
    totals = Counter()
    for (m, n), share in zip(pairs, shares, strict=True):
        stop_hours = m["stop_hours"] + sum(s * w for s, w in zip(share, waits, strict=True))
        if m["base_hours"] + stops(case, m, n) * stop_hours > m["max_trip_hours"]:
            return math.inf
        totals.update(uses(m | {"stop_hours": stop_hours}, n, case.whole_stops))
    if any(totals[use] > fleet.get(key, math.inf) for key, use in CEILINGS.items()):
        return math.inf
    if totals["tenders"] < fleet.get("limits", {}).get("floor", {}).get("supply", 0):
        return math.inf
    return cost + totals["cost"]


def plans(case):
    diesel = [0] if (case.fleet or {}).get("allow_diesel") else []
    return itertools.product(*([*oracle.counts(m), *diesel] for m in case.markets))


def least_cost(case):
    return min(total_cost(case, plan) for plan in plans(case))


def floor_on_tenders(supply):
    return {"floor": {"use": "tenders", "supply": float(supply), "at_least": True}}


def random_case(seed, with_fleet):
    """One to four markets that crowd their stations. Limits lie near what some plan needs."""
    rng = np.random.default_rng(seed)
    count, whole = int(rng.integers(1, 5)), bool(rng.random() < 0.3)
    markets, reference = [], []
    for _ in range(count):
        origin, destination = list(SHARES)[rng.integers(3)]
        cars = float(rng.integers(30, 90))
        m = oracle.MARKET | {
            "origin": origin,
            "destination": destination,
            "miles": rng.uniform(400, 1800),
            "train_cars": cars,
            "tender_weight_ratio": cars / rng.uniform(4, 14 if count < 4 else 8),
            "miles_per_tender": rng.uniform(80, 160),
            "annual_cars": rng.uniform(5_000, 100_000) / count,
            "holding_rate": rng.uniform(1, 30),
            "stop_hours": float(rng.choice([2, 4, 6])),
            "max_trip_hours": 1e6,
        }
        n = math.ceil(len(oracle.counts(m)) * rng.uniform(0.3, 0.7))
        if rng.random() < 0.25:
            stopped = oracle.stops(m, n, whole) * m["stop_hours"]
            m["max_trip_hours"] = m["base_hours"] + stopped * rng.uniform(1, 2)
        markets.append(m)
        reference.append(uses(m, n, whole))
    fleet = None
    if with_fleet:
        fleet = {"allow_diesel": bool(rng.random() < 0.5), "gap": 0}
        for key, use in CEILINGS.items():
            if rng.random() < 0.5:
                fleet[key] = float(sum(r[use] for r in reference) * rng.uniform(0.8, 1.3))
        if rng.random() < 0.15:  # waits help to meet this one
            fleet["limits"] = floor_on_tenders(sum(r["tenders"] for r in reference))
        if rng.random() < 0.3:
            fleet["penalties"] = {"berths": 1e5}
    arrival, service = float(rng.choice([0.5, 1])), float(rng.choice([0, 1]))
    return Case(markets, rng.integers(1, 5, 3).tolist(), arrival, service, whole, fleet)


def scenario(case, objective):
    tables = {} if case.fleet is None else {"fleet": case.fleet}
    return tendopt.Scenario(
        {"file": pd.DataFrame(case.markets), "whole_stops": case.whole_stops},
        network={
            "stations": pd.DataFrame({"station": STATIONS, "berths": case.berths}),
            "links": LINKS,
        },
        queues={
            "objective": objective,
            "arrival_variability": case.arrival_variability,
            "service_variability": case.service_variability,
        },
        **tables,
    )


def solved(case, objective):
    """The package's summary, and its plan's cost by the arithmetic above."""
    study = scenario(case, objective).run()
    summary = study.summary()
    if summary["status"] not in ("optimal", "feasible"):
        return summary, math.inf
    return summary, total_cost(case, study.table()["tenders"].tolist())


def as_advised(case, message):
    """The case with every figure of the message typed back."""
    berths, fleet = list(case.berths), dict(case.fleet or {})
    for key, station, figure in re.findall(r"(\w+)(?: at (\w))? is \S+; (\S+) would do", message):
        if key == "berths":
            berths[STATIONS.index(station)] = int(figure)
        elif key == "floor":
            fleet["limits"] = floor_on_tenders(figure)
        else:
            fleet[key] = float(figure)
    return replace(case, berths=berths, fleet=fleet or None)


def judged(case, objective):
    """Whether the package misses no plan and says nothing false; and its cost above the least."""
    least, (summary, cost) = least_cost(case), solved(case, objective)
    if summary["status"] == "infeasible":
        cured = solved(as_advised(case, summary["message"]), objective)[1] < math.inf
        return least == math.inf and cured, math.nan
    if cost == math.inf:
        return summary["status"] == "timeout" and least == math.inf, math.nan
    bound = cost if summary["status"] == "optimal" else summary.get("bound") or 0
    is_true = math.isclose(summary["total_cost"], cost) and bound <= least * (1 + 1e-9)
    return is_true, cost / least - 1

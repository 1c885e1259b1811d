"""One hybrid on a longer line, where the shortest path alone must find its cheapest charging points."""

import math

import numpy as np
import pandas as pd
import pytest

import tendopt
from tests import oracle
from tests.api.hybrids import brute

HYBRID = {"mixed": {"hybrid": True}}
NAMES = list("ABCDEFG")


def check(seed):
    rng = np.random.default_rng(seed)
    links = pd.DataFrame({"from": NAMES[:-1], "to": NAMES[1:], "miles": rng.uniform(20, 300, 6)})
    mileposts, price = np.cumsum([0, *links.miles]), rng.uniform(2, 12)
    m = oracle.MARKET | {
        "origin": "A",
        "destination": "G",
        "miles": mileposts[-1],
        "miles_per_tender": rng.uniform(40, 200),
        "stop_hours": rng.uniform(0.1, 2),
        "max_tenders_per_train": 3,
        "max_trip_hours": 40 + rng.choice([2, 3, 100]),
    }
    del m["refill_price"]
    stations = pd.DataFrame({"station": NAMES, "electricity_price": rng.uniform(0.02, 0.4, 7)})
    sites = {s: (p, 0.387) for s, p in stations.to_numpy() if s == "D" or rng.random() < 0.8}
    stations["candidate"] = stations.station.isin(list(sites))
    ways = brute.sited_ways(m | {"route": NAMES}, mileposts, sites, HYBRID, price)

    def fleet(stations):
        given = {"stations": stations, "links": links, "siting": {"site_cost": 0}}
        return tendopt.Fleet(
            pd.DataFrame([m]), {"diesel_price": price}, technologies=HYBRID, **given
        )

    least = min(way["cost"] for way in ways)
    assert fleet(stations).audit(sites=list(sites)).total_cost == pytest.approx(least, rel=1e-9)

    # With one market and free sites, the bound at no prices is its cheapest path that has room.
    room = max(way.get(("chargers", "D"), 0) for way in ways) * rng.uniform(0.2, 1, 7)
    fits = [
        way["cost"]
        for way in ways
        if all(way.get(("chargers", s), 0) <= most for s, most in zip(NAMES, room, strict=True))
    ]
    least = min(fits, default=math.inf)
    try:
        bound = fleet(stations.assign(chargers=room)).bound([0] * 7)
    except tendopt.InfeasibleError:
        bound = math.inf
    assert bound == pytest.approx(least, rel=1e-7)
    return least


def test_the_shortest_path_agrees_with_enumeration():
    assert min(map(check, range(3))) < math.inf  # some path has room

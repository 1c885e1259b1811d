"""Seeded problems of the size that most users bring: 10 to 500 synthetic markets on the rail network.

Every share and range here is an assumption. No limit is set from a solve, so the problems stay the
same whatever the search does.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import tendopt

SEEDS = {"first": 1, "second": 2, "third": 3}  # the search is not tuned on the third
FIRST_YEAR = 2028
# The periods of each problem in one region, and of each whose routes cross the continent.
REGIONAL = (1,) * 16 + (2, 2, 3, 3, 3, 4, 4, 4, 5, 5, 6, 8, 10, 12, 13, 15)
CONTINENTAL = (1, 1, 1, 2, 3, 3, 4, 6)
COUNT = len(REGIONAL) + len(CONTINENTAL)
# Dollars for tenders and sites, to cut 30% of the CO2 of a ton-mile a year. It is very rough.
INVESTMENT_A_TON_MILE = 0.05


@dataclass(frozen=True)
class Drawn:
    name: str
    markets: pd.DataFrame
    fleet: dict
    periods: dict | None

    def planner(self, **search):
        stations, links = tendopt.rail_network()
        fleet = tendopt.Fleet(
            self.markets,
            {"electricity_price": 0.1},
            stations=stations,
            links=links,
            **self.fleet,
            **search,
        )
        if self.periods is None:
            return fleet
        return tendopt.Rollout(fleet, self.periods, end_year=max(self.periods) + 3)


def problems(which):
    random = np.random.RandomState(SEEDS[which])
    drawn = []
    for periods, largest in ((REGIONAL, 500), (CONTINENTAL, 150)):
        for kind in _kinds(periods, largest, random).itertuples():
            drawn.append(_drawn(len(drawn), kind, random))
    return drawn


def _kinds(periods, largest, random):
    count = len(periods)

    def some(of_32):
        return random.permutation(count) < of_32 * count / 32

    return pd.DataFrame(
        {
            "size": np.geomspace(10, largest, count).round().astype(int),
            "is_regional": periods is REGIONAL,
            "period_count": random.permutation(periods),
            "is_train_plan": some(20),
            "has_operations": some(9),
            "buys_chargers": some(10),
            "has_target": some(16),
            "has_cap": some(8),
            "has_budgets": some(22),
            "is_hopeless": some(4),
        }
    )


def _drawn(number, kind, random):
    markets = _traffic(kind, random)
    fleet = {"siting": {"site_cost": float(random.choice([2e5, 5e5, 1e6]))}}
    noun = "services" if kind.is_train_plan else "flows"
    words = [f"{kind.size} {noun}" if kind.is_regional else f"{kind.size} long {noun}"]
    if kind.has_operations or kind.buys_chargers:
        fleet["charger_cost"] = float(random.choice([1.5e5, 3e5]))
        words.append("operations" if kind.has_operations else "chargers")
    if kind.has_operations:
        fleet["operations"] = {}
    is_rollout, cut = kind.period_count > 1, round(random.uniform(0.1, 0.3), 2)
    has_budgets = is_rollout and (kind.has_budgets or kind.is_hopeless)
    if kind.has_target or is_rollout:
        fleet["allow_diesel"] = True
        words.append("target")
    if kind.has_target and not is_rollout:
        fleet["min_co2_cut"] = cut
    if kind.has_cap or (kind.is_hopeless and not is_rollout):
        miles_a_site = random.uniform(350, 600) * (2 if "allow_diesel" in fleet else 1)
        miles_a_site *= 12 if kind.is_hopeless and not is_rollout else 1
        fleet["siting"]["max_sites"] = int(np.ceil(_track_miles(markets) / miles_a_site))
        words.append("cap")
    periods = None
    if is_rollout:
        ton_miles = float(markets["tons"] @ markets["miles"])
        plenty = random.uniform(1.0, 1.6) * (0.25 if kind.is_hopeless else 1)
        budget = plenty * INVESTMENT_A_TON_MILE * ton_miles * cut / 0.3 if has_budgets else None
        periods = _periods(kind.period_count, cut, budget)
        words += ["budgets"] * has_budgets + [f"{kind.period_count} periods"]
    return Drawn(f"{number}: {', '.join(words)}", markets, fleet, periods)


def _periods(count, cut, budget):
    """The target rises from a third of the way in, tenders get cheaper, and each budget is the same."""
    periods = {}
    for period in range(count):
        share = max((period + 1 - count // 3) / (count - count // 3), 0)
        periods[FIRST_YEAR + period * max(15 // count, 1)] = {
            "parameters.tender_price": round(1_270_000 * (1 - 0.2 * period / count)),
            **({"fleet.min_co2_cut": round(cut * share, 3)} if share else {}),
            **({"budget": round(budget / count)} if budget else {}),
        }
    return periods


def _traffic(kind, random):
    """Markets of one region, or long ones from anywhere. A service runs 2 to 14 times a week."""
    flows = tendopt.synthetic_markets(20_000, random.randint(1000), network="north_america")
    places = _network()[0].set_index("station")[["latitude", "longitude"]]
    centre = places.loc[flows["origin"].iloc[0]].to_numpy()
    away = [
        np.hypot(*(places.loc[flows[end]].to_numpy() - centre).T)
        for end in ("origin", "destination")
    ]
    region = flows[flows["miles"] > 150].assign(away=pd.Series(np.maximum(*away)))
    region = region.drop_duplicates(["origin", "destination", "commodity"])
    size = kind.size
    near, long = region.nsmallest(300 + 6 * size, "away"), region[region["miles"] > 600]
    markets = (near if kind.is_regional else long).sample(size, random_state=random)
    markets = markets.drop(columns="away").reset_index(drop=True)
    if kind.is_train_plan:
        return markets.assign(
            tons=52 * random.randint(2, 15, size) * random.randint(30, 110, size) * 100.0
        )
    return markets.assign(tons=markets["tons"] * 10)


@cache
def _network():
    stations, links = tendopt.rail_network()
    names = pd.Index(stations["station"])
    ends = names.get_indexer(links["from"]), names.get_indexer(links["to"])
    graph = sparse.csr_array((links["miles"], ends), shape=(len(names),) * 2)
    return stations, names, graph + graph.T


def _track_miles(markets):
    """The miles of track that any market runs on."""
    _, names, graph = _network()
    used = set()
    for origin, some in markets.groupby("origin"):
        before = dijkstra(graph, indices=names.get_loc(origin), return_predecessors=True)[1]
        for here in names.get_indexer(some["destination"]):
            while before[here] >= 0:
                used.add(tuple(sorted((here, before[here]))))
                here = before[here]
    return sum(graph[link] for link in used)

"""Small random roll-outs, and their best plans by trying every one. Nothing here uses the package.

Every way to run the markets in every period is tried, with every timing of the sites and chargers.
Tenders are owned in fractions, so their cheapest purchases are the best vertex of a small polytope.
"""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tests import oracle
from tests.fleet import brute
from tests.siting import brute as siting

STATIONS = ["A", "B", "C"]
ROUTES = ["AB", "ABC", "CBA", "BC"]


@dataclass
class Case:
    fleet: dict  # for Fleet
    periods: dict
    end_year: int
    least: float  # the present cost; infinite if no roll-out exists
    by_period: list
    start: dict = field(default_factory=dict)  # further keywords of Rollout


@dataclass
class Period:
    """All that holds in one period, and the cost and needs of each way to run it."""

    year: int
    weight: float
    budget: float
    yearly: dict  # the cost of each item
    price: dict
    ways: list  # (cost, tenders, needs by (item, station)); chargers are needed in MW
    mw: float  # of a charger that is bought in it

    def size(self, item):
        return self.mw if item == "chargers" else 1


def annuity(start, end, rate):
    return (math.exp(-rate * start) - math.exp(-rate * end)) / rate if rate else end - start


def owned_in(periods, horizon, start):
    end = periods[0].year + start.get("tenders_owned_years", horizon)
    return np.array([start.get("tenders_owned", 0) * (p.year < end) for p in periods])


def cheapest_tenders(periods, needs, money, horizon, in_all=math.inf, is_whole=False):
    """The least present cost of owning what each period needs, within its money and that of all."""
    count, prices = len(periods), np.array([q.price["tenders"] for q in periods])
    lasts = np.array([[0 <= p.year - q.year < horizon for q in periods] for p in periods]) * 1.0
    cost = np.array([p.weight for p in periods]) @ lasts * [q.yearly["tenders"] for q in periods]
    most = np.minimum(np.array(money) / prices, 1e9)
    rows = np.vstack([lasts, np.eye(count), -np.eye(count), -prices / 1e6])
    sides = np.concatenate([needs, np.zeros(count), -most, [-min(in_all / 1e6, 1e9)]])
    tight = np.array(list(itertools.combinations(range(len(rows)), count)))
    tight = tight[abs(np.linalg.det(rows[tight])) > 1e-9]
    vertices = np.linalg.solve(rows[tight], sides[tight][..., None])[..., 0]
    if is_whole:  # every count in the earlier periods, and in the last what is still lacking
        earlier = np.indices([math.ceil(max(needs)) + 1] * (count - 1)).reshape(count - 1, -1).T
        lacking = np.maximum(np.ceil(needs[-1]) - earlier @ lasts[-1, :-1], 0)
        vertices = np.column_stack([earlier, lacking])
    fits = (vertices @ rows.T >= sides - 1e-11 * (1 + max(needs))).all(axis=1)
    return (vertices[fits] @ cost).min(initial=math.inf)


def timings(needs, sizes):
    """Each way to buy whole units so that every period has what it needs, with none to spare."""

    def is_enough(bought):
        return (np.cumsum(np.multiply(bought, sizes)) >= needs).all()

    for bought in itertools.product(*(range(math.ceil(max(needs) / size) + 1) for size in sizes)):
        fewer = [np.subtract(bought, one) for one in np.eye(len(needs)) if one @ bought]
        if is_enough(bought) and not any(map(is_enough, fewer)):
            yield bought


def least_cost(periods, horizon, max_sites, start):
    owned, is_whole = owned_in(periods, horizon, start), start.get("whole_tenders", False)
    sunk = periods[0].yearly["tenders"] * owned @ [p.weight for p in periods]
    least, later = math.inf, [sum(p.weight for p in periods[q:]) for q in range(len(periods))]
    cheapest_rate = min(p.yearly["tenders"] for p in periods)

    def floor(ways):
        return sum(
            p.weight * (way[0] + cheapest_rate * way[1])
            for p, way in zip(periods, ways, strict=True)
        )

    for ways in sorted(itertools.product(*(p.ways for p in periods)), key=floor):
        if floor(ways) >= least:
            break
        running = sunk + sum(p.weight * way[0] for p, way in zip(periods, ways, strict=True))
        units = sorted({unit for way in ways for unit in way[2]})
        choices = [
            timings([way[2].get(unit, 0) for way in ways], [p.size(unit[0]) for p in periods])
            for unit in units
        ]
        for timing in itertools.product(*choices):
            held = {unit: np.cumsum(bought) for unit, bought in zip(units, timing, strict=True)}
            sites = {station: count for (item, station), count in held.items() if item == "site"}
            if np.any(sum(sites.values()) > max_sites) or any(
                # A site has a charger from the start, and none before it.
                ((count > 0) != (held.get(("chargers", station), count) > 0)).any()
                for station, count in sites.items()
            ):
                continue
            cost, money = running, [p.budget for p in periods]
            in_all = start.get("budget", math.inf)
            for (item, _), bought in zip(units, timing, strict=True):
                for q, count in enumerate(bought):
                    cost += count * periods[q].yearly[item] * later[q]
                    money[q] -= count * periods[q].price[item]
                    in_all -= count * periods[q].price[item]
            if min(*money, in_all) >= 0 and cost < least:
                needs = np.maximum([way[1] for way in ways] - owned, 0)
                tenders = cheapest_tenders(periods, needs, money, horizon, in_all, is_whole)
                least = min(least, cost + tenders)
    return least


def stepwise_costs(case, index=0, vintages=(), held=None, for_units=0, total=0, invested=0):
    """Each period takes its cheapest way with what it has; a tie gives several outcomes.

    An outcome is the present cost, or the year that has no way.
    """
    if index == len(case.by_period):
        yield total
        return
    p, held, choices = case.by_period[index], held or {}, []
    horizon = case.fleet["parameters"]["horizon_years"]
    most_sites = case.fleet.get("siting", {}).get("max_sites", math.inf)
    vintages = [(year, n, cost) for year, n, cost in vintages if p.year - year < horizon]
    owned = owned_in(case.by_period, horizon, case.start)[index]
    budget = min(p.budget, case.start.get("budget", math.inf) - invested)
    for cost, tenders, units in p.ways:
        lacking = {unit: (n - held.get(unit, 0)) / p.size(unit[0]) for unit, n in units.items()}
        new = {unit: math.ceil(n) for unit, n in lacking.items() if n > 0}
        more = max(tenders - owned - sum(n for _, n, _ in vintages), 0)
        more = math.ceil(more) if case.start.get("whole_tenders") else more
        spent = more * p.price["tenders"] + sum(p.price[unit[0]] * n for unit, n in new.items())
        yearly = sum(p.yearly[unit[0]] * n for unit, n in new.items())
        if spent <= budget and sum(item == "site" for item, _ in held | new) <= most_sites:
            choices.append((cost + more * p.yearly["tenders"] + yearly, more, yearly, new, spent))
    if not choices:
        yield p.year
    sunk = for_units + sum(n * each for _, n, each in vintages)
    sunk += owned * case.by_period[0].yearly["tenders"]
    for cost, more, yearly, new, spent in choices:
        if cost <= min(choice[0] for choice in choices) * (1 + 1e-10):
            kept = [*vintages, (p.year, more, p.yearly["tenders"])]
            built = held | {
                unit: held.get(unit, 0) + n * p.size(unit[0]) for unit, n in new.items()
            }
            so_far = total + p.weight * (cost + sunk)
            later = (kept, built, for_units + yearly, so_far, invested + spent)
            yield from stepwise_costs(case, index + 1, *later)


def ways_to_run(frame, miles, is_sited, diesel, buys):
    """Each combination of the markets' trips: its uses, its sites and its MW of chargers."""
    table = []
    for m in frame.assign(tender_rate=0.0).to_dict("records"):
        if is_sited:
            posts = np.cumsum(
                [0, *(miles[frozenset(link)] for link in itertools.pairwise(m["route"]))]
            )
            energy = dict.fromkeys(STATIONS, (m["price"], siting.GRID_CO2))
            table.append(siting.trips(m, posts, energy, diesel))
        else:
            m["refill_price"] = 11.2 * (1000 * m["price"] + 125 * 0.387)
            table.append([brute.uses(m, n, False) for n in [*oracle.counts(m), *[0] * diesel]])
    for trips in itertools.product(*table):
        total = {key: sum(trip.get(key, 0) for trip in trips) for one in trips for key in one}
        units = {("site", at): 1 for at in STATIONS if ("open", at) in total}
        if buys and is_sited:
            units |= {("chargers", at): max(3 * total["chargers", at], 1e-9) for _, at in units}
        elif buys and total.get("chargers"):
            units["chargers", ""] = 3 * total["chargers"]
        yield total, units


def random_start(seed, periods, usual_spending):
    """Some of: one budget for all periods, tenders in hand, and whole tenders."""
    rng = np.random.default_rng([seed, 2])
    usual = np.median([way[1] for way in periods[0].ways] or [0])
    keys = [
        {"budget": usual_spending * rng.uniform(0.2, 1.5)},
        {
            "tenders_owned": 0.1 + usual * rng.random(),
            "tenders_owned_years": rng.choice([2, 7, 30]),
        },
        {"whole_tenders": True},
    ]
    return {key: value for some in keys if rng.random() < 0.65 for key, value in some.items()}


def random_case(seed, has_start=False):
    rng = np.random.default_rng(seed)
    is_sited, diesel, buys = (rng.random(3) < [0.5, 0.7, 0.35]).tolist()
    count = 2 if is_sited else rng.integers(2, 4)
    frame = oracle.random_markets(seed, 2, most_tenders=3 if is_sited else 4)
    frame = frame.drop(columns=["refill_price", "tender_rate"]).assign(max_trip_hours=np.nan)
    miles = {frozenset(link): rng.uniform(60, 220) for link in ("AB", "BC")}
    frame["route"] = rng.choice(ROUTES, 2)
    frame["miles"] = [
        sum(miles[frozenset(link)] for link in itertools.pairwise(r)) for r in frame.route
    ]
    frame["miles_per_tender"] = rng.uniform(130, 400, 2)
    frame["annual_cars"] = frame.train_cars * rng.uniform(50, 600, 2)

    rate, horizon = rng.choice([0, 0.03, 0.1]), rng.choice([5, 8, 26])
    years = (2030 + np.cumsum([0, *rng.choice([2, 5, 7], count)])).tolist()
    parameters = {"discount_rate": rate, "horizon_years": horizon, "electricity_price": 0.1}
    fleet = {
        "markets": frame.drop(columns="route"),
        "parameters": parameters,
        "allow_diesel": diesel,
    }
    max_sites = rng.choice([2, math.inf, math.inf])
    if is_sited:
        fleet["markets"] = fleet["markets"].assign(
            origin=frame.route.str[0], destination=frame.route.str[-1]
        )
        fleet["links"] = pd.DataFrame(
            {"from": ["A", "B"], "to": ["B", "C"], "miles": list(miles.values())}
        )
        fleet["siting"] = {"site_cost": 1.0} | ({"max_sites": 2} if max_sites == 2 else {})

    periods, changes, is_soft = [], {}, rng.random() < 0.2
    powers = np.random.default_rng([seed, 1]).choice([1.1, 3, 3, 4.7], len(years))
    for (year, end), mw in zip(itertools.pairwise(years), powers, strict=False):
        traffic, price = rng.uniform(0.5, 1.8), rng.uniform(0.02, 0.15)
        tender_rate, tender_price = rng.uniform(10, 80), rng.uniform(0.5e6, 1.5e6)
        yearly = {
            "tenders": tender_rate * 2190,
            "site": rng.uniform(2e4, 3e5),
            "chargers": rng.uniform(1e4, 1e5),
        }
        prices = {item: cost * annuity(0, horizon, rate) for item, cost in yearly.items()}
        prices["tenders"] = tender_price
        now = {"traffic_factor": traffic, "electricity_price": price, "tender_rate": tender_rate}
        changes[year] = own = {"parameters": now | {"tender_price": tender_price}, "fleet": {}}
        if is_sited:
            own["siting"] = {"site_cost": yearly["site"]}
        if buys:
            own["fleet"]["charger_cost"] = yearly["chargers"]
            own["charger_price"] = prices["chargers"] = rng.uniform(1e5, 1e6)
            own["parameters"]["charger_mw"] = mw

        markets = frame.assign(annual_cars=frame.annual_cars * traffic, price=price)
        found = list(ways_to_run(markets, miles, is_sited, diesel, buys))
        tonnes = [total["co2_tonnes"] for total, _ in found] or [0]
        cap = own["fleet"]["max_co2_tonnes"] = np.quantile(tonnes, rng.uniform(0.1, 1)) * 1.001
        penalty = rng.uniform(50, 2000) if is_soft else math.inf
        if is_soft:
            own["fleet"]["penalties"] = {"max_co2_tonnes": penalty}
        ways = [
            (
                total["cost"] + (penalty * over if (over := total["co2_tonnes"] - cap) > 0 else 0),
                total.get("tenders", 0),
                units,
            )
            for total, units in found
        ]
        ways = [way for way in ways if way[0] < math.inf]
        spending = [
            way[1] * tender_price
            + sum(
                prices[u[0]] * (1 if u[0] == "site" else math.ceil(n / mw))
                for u, n in way[2].items()
            )
            for way in ways
        ]
        # The first period must buy all that it needs, and a later one only what it adds.
        share = rng.uniform(0.05, 0.9) if periods else rng.uniform(0.7, 2)
        budget = own["budget"] = np.median(spending or [0]) * share if rng.random() < 0.7 else 1e12
        weight = annuity(year - years[0], end - years[0], rate)
        periods.append(Period(year, weight, budget, yearly, prices, ways, mw))
    start = random_start(seed, periods, np.median(spending or [0])) if has_start else {}
    least = least_cost(periods, horizon, max_sites, start)
    return Case(fleet, changes, years[-1], least, periods, start)

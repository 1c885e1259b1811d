"""The audit of a plan under the rules of operation, and the tables that an operating officer reads."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tendopt.arrays import Bools, Floats
from tendopt.checking.advice import offered
from tendopt.errors import counted
from tendopt.fleet.plan import Plan, basis_of
from tendopt.model.markets import HOURS_PER_YEAR
from tendopt.siting.charging import Charging
from tendopt.siting.definition import ROUNDING
from tendopt.siting.operations.driving import BACK, DIRECTIONS, OUT
from tendopt.siting.operations.stops import Visits, cheapest_chargers, free_chargers

MOST_PROFILES = 200  # markets, those that draw most energy, whose whole routes a plan keeps
LEAST_HILL = 100  # feet, from which a message names a climb


@dataclass(frozen=True)
class Running:
    """What a plan keeps for its simulation and its charts. The arrays are by station."""

    visits: Visits
    chargers: Floats
    free: Floats
    is_open: Bools
    profiles: pd.DataFrame


def with_chargers(charging: Charging, bought: Floats | None) -> Charging:
    """With each station's chargers: the user's own number, or what it has with those `bought`.

    Failing both, it has the number that costs least, delay included.
    """
    sited, allowance = charging.sited, charging.sited.fleet.allowance
    given = sited.at_stations(allowance.amount + (0 if bought is None else bought), np.nan)
    unit_cost = sited.at_stations(allowance.unit_cost, np.inf)
    if bought is not None:
        unit_cost = np.full(len(given), np.inf)
    chargers = cheapest_chargers(charging.visits, charging.busy, given, unit_cost)
    if (own := charging.chargers) is not None:
        chargers = np.where(np.isnan(own), chargers, own)
    timed = replace(charging, chargers=chargers)
    known = ("driven", "share", "energy_mwh", "visits")  # none of which depends on the chargers
    vars(timed).update({name: getattr(charging, name) for name in known})
    return timed


def with_chargers_used(charging: Charging, used: Floats, own: Floats | None) -> Floats:
    """The rows' use, where a station's is its busy chargers and the free ones that trains take."""
    assert charging.chargers is not None
    visits, rows, count = charging.visits, charging.sited.charger_rows, len(charging.chargers)
    busy = -free_chargers(np.zeros(count), charging.busy)
    taken = np.clip(
        charging.free, visits.most(visits.least_free, count), visits.most(visits.most_free, count)
    )
    # A roll-out's chargers of other powers count in fractions.
    whole = np.where(
        taken <= charging.free, np.minimum(busy + taken, charging.chargers), busy + taken
    )
    if own is not None:
        whole = np.where(np.isnan(own), whole, own)
    used = used.copy()
    used[rows[rows >= 0]] = whole[rows >= 0] + 0.0
    return used


def _spares(charging: Charging) -> Floats:
    """By station: as many spare tenders as its longest swapping train has."""
    visits = charging.visits
    return visits.most(visits.most_free * (visits.swaps & visits.is_stop), len(charging.busy))


def with_operating_columns(charging: Charging, markets: pd.DataFrame) -> pd.DataFrame:
    """A site's spare tenders are paid for by the markets that swap there, by their tenders' visits."""
    visits, routes, has_tenders = (
        charging.visits,
        charging.sited.routes,
        charging.options.tenders > 0,
    )
    turnover = np.maximum(visits.trains * visits.wanted, 1e-300) * (visits.swaps & visits.is_stop)
    share = turnover / np.maximum(charging.by_station(turnover)[charging.station], 1e-300)
    spares = charging.by_market(share * _spares(charging)[charging.station])
    spares *= charging.operations.spare_cost
    most = np.maximum.reduceat(charging.driven.missing.max(axis=0), routes.start[:-1])
    more_trains = markets["trains_per_year"] - markets["diesel_trains_per_year"]
    return markets.assign(
        tender_cost=markets["tender_cost"] + spares,
        total_cost=markets["total_cost"] + spares,
        lowest_charge=1 - most / np.where(has_tenders, charging.trains.capacity, np.nan),
        added_hours=charging.chosen.hours,
        extra_trains_per_year=more_trains * has_tenders,
    )


def broken_rules(charging: Charging) -> list[str]:
    """Where a train runs flat, finds no charger free, or is late."""
    assert charging.chargers is not None
    sited, visits, trains = charging.sited, charging.visits, charging.trains
    faults = list(flat_runs(charging, charging.options.tenders > 0, "charging point").values())
    least = visits.most(visits.least_free, len(sited.names))
    for at in np.flatnonzero((charging.free < least) & (least > 0)).tolist():
        faults.append(
            f'station "{sited.names[at]}" has {counted(charging.chargers[at], "charger")}, and its energy '
            f"keeps {charging.busy[at]:.2f} busy; its trains need {least[at]:.0f} free, which takes "
            f"{charging.chargers[at] + least[at] - charging.free[at]:g} in all"
        )
    hours = charging.by_market(charging.hours.mean(axis=0))
    for market in np.flatnonzero(hours > trains.most_hours * (1 + 1e-7) + 1e-7).tolist():
        faults.append(
            f'market "{sited.fleet.market_table.names[market]}" stands for {hours[market]:.3g} hours, '
            f"and its max_trip_hours has time for {trains.most_hours[market]:.3g}"
        )
    return faults


def flat_runs(charging: Charging, among: Bools, point: str) -> dict[int, str]:
    """For each of these markets that cannot run, its worst stretch. `point` names a charging point."""
    sited, trains, missing = charging.sited, charging.trains, charging.driven.missing
    routes, names = sited.routes, sited.fleet.market_table.names
    most = np.maximum.reduceat(missing.max(axis=0), routes.start[:-1])
    has_none = np.bincount(charging.market, minlength=len(routes)) == 0
    faults = {}
    for market in np.flatnonzero(
        among & (has_none | (most > trains.usable * (1 + ROUNDING)))
    ).tolist():
        begin, end = routes.start[market : market + 2]
        has = counted(charging.options.tenders[market], "tender")
        if has_none[market]:
            first, last = sited.names[routes.station[[begin, end - 1]]]
            faults[market] = (
                f'market "{names[market]}" has no {point} from {first} to {last}, for its {has}'
            )
            continue
        direction, offset = np.unravel_index(missing[:, begin:end].argmax(), (2, end - begin))
        stretch = _stretch(charging, int(direction), begin + offset, point)
        usable = trains.usable[market]
        faults[market] = (
            f'market "{names[market]}" runs flat {stretch}. That takes {offered(most[market], 1, usable)} '
            f"miles of range, and it has {usable:,.4g} above its reserve, with {has}"
        )
    return faults


def _stretch(charging: Charging, direction: int, end: int, point: str) -> str:
    """The way from where the train was last full to this entry, in words."""
    routes, names = charging.sited.routes, charging.sited.names
    (begin, was_going), market = (
        charging.driven.last_full[direction, end],
        charging.sited.market_of_entry[end],
    )
    turn = routes.start[market] if direction == OUT else routes.start[market + 1] - 1
    ways = [begin, end] if was_going == direction or begin == turn else [begin, turn, end]
    first, *others = names[routes.station[ways]]
    miles = abs(np.diff(routes.milepost[ways])).sum()
    text = f"from {first} to {' and back to '.join(others)}, {miles:,.4g} miles with no {point} between"
    rise = np.diff(charging.operations.height[routes.station[ways]]).max()
    return f"{text}, which climb {rise:,.0f} feet" if rise >= LEAST_HILL else text


def with_operating_tables(plan: Plan, charging: Charging, is_open: Bools) -> Plan:
    assert charging.chargers is not None
    rules, technology = charging.operations, charging.options.technology[charging.market]
    mw = charging.visits.most(rules.charger_mw[technology], len(is_open))
    peak = (charging.chargers * np.where(mw > 0, mw, rules.charger_mw[0]))[is_open]
    sites = plan.sites.assign(
        chargers=charging.chargers[is_open],
        whole_chargers_needed=charging.chargers[is_open],
        chargers_free=np.maximum(charging.free[is_open], 0),
        peak_mw=peak,
        utilization=plan.sites["energy_mwh"] / np.where(peak > 0, peak * HOURS_PER_YEAR, np.nan),
    )
    if "electricity_price" in (stations := charging.sited.network.stations):
        sites["electricity_price"] = stations.numbers("electricity_price")[is_open]
    if rules.swaps.any():
        sites["spare_tenders"] = _spares(charging)[is_open]
    kept = Running(charging.visits, charging.chargers, charging.free, is_open, _profiles(charging))
    basis = replace(basis_of(plan), running=kept)
    return replace(plan, sites=sites, timetable=_timetable(charging), _basis=basis)


def _timetable(charging: Charging) -> pd.DataFrame:
    """Trains run evenly between their stops. Each direction starts at hour 0."""
    sited, market, points = charging.sited, charging.market, charging.points
    markets, milepost = sited.fleet.market_table, sited.routes.milepost[points]
    along = milepost / sited.routes.miles[market]
    parts = []
    for direction, share, order in (
        (OUT, along, slice(None)),
        (BACK, 1 - along, slice(None, None, -1)),
    ):
        columns = {
            "row": market,
            "market": markets.names[market],
            "direction": DIRECTIONS[direction],
            "station": sited.names[charging.station],
            "milepost": milepost,
            "arrival_hour": markets.markets.each(markets.markets.base_hours)[market] * share,
            "charge_on_arrival": 1 - charging.visits.emptiness[direction],
            "stop_hours": charging.hours[direction],
            "charging_hours": charging.visits.hours_to_fill(charging.free)[direction],
        }
        part = pd.DataFrame(columns).iloc[order]
        part["arrival_hour"] += part.groupby("row")["stop_hours"].cumsum() - part["stop_hours"]
        parts.append(part)
    return (
        pd.concat(parts)
        .sort_values("row", kind="stable")
        .drop(columns="row")
        .reset_index(drop=True)
    )


def _profiles(charging: Charging) -> pd.DataFrame:
    """Every station of the largest markets' routes, with the charge on reaching it either way."""
    sited, energy = charging.sited, charging.by_market(charging.energy_mwh)
    largest = np.argsort(-energy, kind="stable")[:MOST_PROFILES]
    entries = np.flatnonzero(
        np.isin(sited.market_of_entry, largest[charging.options.tenders[largest] > 0])
    )
    market, station = sited.market_of_entry[entries], sited.routes.station[entries]
    charge = 1 - charging.driven.missing[:, entries] / charging.trains.capacity[market]
    columns = {
        "market": sited.fleet.market_table.names[market],
        "station": sited.names[station],
        "milepost": sited.routes.milepost[entries],
        "elevation_ft": charging.operations.height[station],
        "charges_here": np.isin(entries, charging.points),
        "charge_outbound": charge[OUT],
        "charge_return": charge[BACK],
    }
    return pd.DataFrame(columns)

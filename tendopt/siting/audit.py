"""Driving every train along its route, to cost a sited plan and check it. It shares no code with
the search."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tendopt.arrays import Bools, Floats
from tendopt.errors import counted
from tendopt.fleet.options import Options, chosen_table
from tendopt.fleet.plan import Plan, basis_of, plan_of
from tendopt.model.markets import floor, stops_in_time
from tendopt.siting import running
from tendopt.siting.charging import Charging
from tendopt.siting.definition import SitedFleet, SiteLimit
from tendopt.siting.stretches import longest_legs, longest_stretches, range_in_words


def audit(
    charging: Charging,
    is_open: Bools | None = None,
    penalty: Floats | None = None,
    bought: Floats | None = None,
) -> Plan:
    """Unless they are given, the open sites are those that are used, and the purchases the cheapest.

    With operations, the `chargers` of `charging` are the user's own numbers, or NaN.
    """
    sited, own_numbers = charging.sited, charging.chargers
    if sited.operations:
        charging = running.with_chargers(charging, bought)
    fleet, stations, chosen = sited.fleet, sited.stations, charging.chosen
    if is_open is None:
        is_open = charging.by_station(np.ones(len(charging.points))) > 0
    used = np.zeros(len(fleet.allowance.amount))
    for rows, at in sited.row_slices:
        is_count = isinstance(rows.limit, SiteLimit)
        used[at] = is_open.sum() if is_count else rows.sign * charging.used(rows)
    if sited.operations:
        used = running.with_chargers_used(charging, used, own_numbers)
    if bought is None:
        bought = np.maximum(fleet.allowance.cheapest_units(used), sited.least_bought(is_open))

    markets = chosen_table(chosen, fleet.has_technologies)
    extra_cost = charging.by_market(charging.extra(stations.extra_price))
    markets["energy_cost"] += extra_cost
    markets["total_cost"] += extra_cost
    markets["co2_tonnes"] += charging.by_market(charging.extra(stations.extra_co2))
    if sited.operations:
        markets = running.with_operating_columns(charging, markets)
    plan = plan_of(fleet, chosen, markets, used, penalty, bought)

    site_cost = float(np.nansum(stations.site_cost[is_open]))
    ranges = running.broken_rules(charging) if sited.operations else _out_of_range(charging)
    violations = (*_misplaced(charging, is_open), *ranges, *plan.violations)
    plan = replace(
        plan,
        _basis=replace(basis_of(plan), network=sited.network),  # with the states' electricity
        status="infeasible" if violations else "feasible",
        total_cost=plan.total_cost + site_cost,
        bound=bound_of_sizing(sited),
        violations=violations,
        site_cost=site_cost,
        sites=_sites_table(charging, is_open, bought),
        stops=_stops_table(charging),
        sizing_cost=_cost_of_sizing(sited, chosen),
    )
    return running.with_operating_tables(plan, charging, is_open) if sited.operations else plan


def _misplaced(charging: Charging, is_open: Bools) -> list[str]:
    sited, chosen = charging.sited, charging.chosen
    names, is_electric = sited.fleet.market_table.names, chosen.tenders > 0
    faults = [
        f'station "{name}" may not be a site: it is no candidate, or has no chargers and can buy none'
        for name in sited.names[is_open & ~sited.stations.candidate]
    ]
    for point in np.flatnonzero(
        ~is_open[charging.station] | ~is_electric[charging.market]
    ).tolist():
        market, station = charging.market[point], sited.names[charging.station[point]]
        why = "which is not an open site" if is_electric[market] else "but it has no tenders"
        faults.append(f'market "{names[market]}" charges at {station}, {why}')
    return faults


def _out_of_range(charging: Charging) -> list[str]:
    sited, chosen, faults = charging.sited, charging.chosen, []
    names = sited.fleet.market_table.names
    stretches, is_hybrid = longest_stretches(sited, charging.points), chosen.is_hybrid
    for market in np.flatnonzero(stretches.needed > longest_legs(chosen)).tolist():
        stretch = stretches.in_words(market, "charging point")
        faults.append(
            f'market "{names[market]}" is on a hybrid, which must charge somewhere: {stretch}'
            if is_hybrid[market]
            else f'market "{names[market]}" runs flat: {stretch}; it has {range_in_words(chosen, market)}'
        )
    tables = [alternative.market_table.markets for alternative in chosen.alternatives]
    allowed = np.array([m.each(floor(stops_in_time(m))) for m in tables])
    allowed, stops = allowed[chosen.technology, chosen.market], chosen.result("stops")
    for market in np.flatnonzero(stops > allowed).tolist():
        faults.append(
            f'market "{names[market]}" makes {counted(stops[market], "stop")}, and its '
            f"max_trip_hours has time for {allowed[market]:.0f}"
        )
    return faults


def bound_of_sizing(sited: SitedFleet) -> float:
    """Each market with whole stops, and its energy at the lowest price that a site has."""
    options, fleet = sited.fleet.options, sited.fleet
    saving = sited.stations.extra_price[:, sited.stations.candidate].min(axis=1, initial=0)
    saving = saving[options.technology]
    least = options.with_stops(0).costs() if sited.operations else fleet.costs  # a stop may be free
    cost = least + options.result("energy_mwh") * saving
    if options.alternatives.has_hybrids:  # they cost no less than with no stops, on one fuel
        ends = [options.with_stops(0, share) for share in (0.0, 1.0)]
        least = np.minimum(*(one.costs() + one.result("energy_mwh") * saving for one in ends))
        cost = np.where(options.is_hybrid, least, cost)
    return float(fleet.least(cost).sum())


def _cost_of_sizing(sited: SitedFleet, chosen: Options) -> float:
    """Each market on its planned technology, with its own best number of tenders and whole stops."""
    options, fleet = sited.fleet.options, sited.fleet
    is_alike = options.technology == chosen.technology[options.market]
    least = fleet.least(np.where(is_alike, fleet.costs, np.inf))
    return float(
        np.where(
            least < np.inf, least, replace(chosen, stops=None, share=None, hours=None).costs()
        ).sum()
    )


def _stops_table(charging: Charging) -> pd.DataFrame:
    sited = charging.sited
    columns = {
        "market": sited.fleet.market_table.names[charging.market],
        "station": sited.names[charging.station],
        "milepost": sited.routes.milepost[charging.points],
        "energy_mwh": charging.energy_mwh,
        "is_stop": charging.is_stop,
    }
    return pd.DataFrame(columns)


def _sites_table(charging: Charging, is_open: Bools, bought: Floats) -> pd.DataFrame:
    sited, row = charging.sited, charging.sited.charger_rows
    needed, bought_here = charging.named_use("chargers"), np.append(bought, 0)[row]
    has = np.append(sited.fleet.allowance.amount, np.nan)[row] + bought_here
    pairs = np.unique(np.column_stack([charging.station, charging.market]), axis=0)
    columns = {
        "station": sited.names,
        "site_cost": sited.stations.site_cost,
        "energy_mwh": charging.by_station(charging.energy_mwh),
        "chargers": np.where(row >= 0, has, needed),
        "chargers_needed": needed,
        "whole_chargers_needed": np.ceil(needed.round(6)),
        "chargers_bought": bought_here,
        "berths_needed": charging.named_use("berths"),
        "market_count": np.bincount(pairs[:, 0], minlength=len(is_open)),
    }
    table = sited.network.stations
    columns |= {name: table.numbers(name) for name in ("latitude", "longitude") if name in table}
    return pd.DataFrame(columns)[is_open].reset_index(drop=True)

"""The user's own sites, stops or tenders, completed and audited."""

import os
from typing import Any

import numpy as np
import pandas as pd

from tendopt.arrays import Bools, Floats, Ints
from tendopt.checking.names import find
from tendopt.checking.table import Faults, Table, require_columns
from tendopt.checking.yes_no import booleans
from tendopt.errors import InputError, suggest, warn
from tendopt.files.read import Source, read
from tendopt.fleet.hand_plan import planned_options
from tendopt.fleet.options import Options
from tendopt.fleet.plan import Plan
from tendopt.inputs.columns import SITES, SITES_WITH_CHARGERS, STOPS, Kind
from tendopt.inputs.unused.columns import of_further_columns
from tendopt.inputs.unused.verdicts import warn_of
from tendopt.network.tables import is_rail_network, positions, respelt
from tendopt.siting.arrays import problem_of
from tendopt.siting.audit import audit
from tendopt.siting.charging import Charging
from tendopt.siting.definition import SitedFleet
from tendopt.siting.ties import audit_with_ties_broken


def audit_by_hand(sited: SitedFleet, tenders: Any, sites: Any, stops: Source | None) -> Plan:
    """Whatever is not given, each market chooses at least cost to itself, on the open sites."""
    if sites is None and stops is None:
        raise InputError(
            "with siting, an audit needs the sites or the stops too; give sites= or stops= "
            "(--sites or --stops on the command line)"
        )
    is_open, chargers = (None, None) if sites is None else _open_sites(sited, sites)
    chosen = None if tenders is None else planned_options(sited.fleet, tenders)
    if stops is None:
        assert is_open is not None
        if chosen is None:
            return audit_with_ties_broken(
                _cheapest_on(sited, sited.fleet.options, is_open, chargers), is_open
            )
        return audit(_cheapest_on(sited, chosen, is_open, chargers), is_open)
    if chosen is None:
        raise InputError("stops depend on each market's tenders; give those too (--plan)")
    return audit(Charging(sited, chosen, points_of(sited, stops), chargers), is_open)


def _open_sites(sited: SitedFleet, given: Any) -> tuple[Bools, Floats | None]:
    """By station: whether it is open, and with operations any number of chargers that it is given."""
    kind = SITES_WITH_CHARGERS if sited.operations else SITES
    if not isinstance(given, str | os.PathLike | pd.DataFrame | Table):
        given = read(pd.DataFrame({"station": list(given)}), SITES, name="the list of sites")
    table = _read(sited, given, kind, ["station"])
    faults = Faults(table)
    at = positions(faults, "station", sited.network.stations)
    faults.add(
        pd.Index(at).duplicated(), "station", "names the same station as a row above; remove one"
    )
    faults.raise_any()
    if "market_count" in table:  # our own sites.csv, whose figures an audit works out again
        _warn_of_edited_costs(sited, table, at)
    else:
        warn_of(of_further_columns(table, kind))
    if not len(table) and "market_count" not in table:
        warn(f"{table.source} has no rows, so the audit opens no site; list the stations to open")
    is_open = np.ones(len(table), dtype=bool)
    if "open" in table:
        is_open &= booleans(table, "open", empty=None)
    if "closed" in table:
        is_open &= ~booleans(table, "closed", empty=False)
    chargers = None
    if sited.operations and "chargers" in table:
        numbers = faults.check_numbers(kind.columns[-1], required=False)
        faults.add(
            numbers % 1 > 0,
            "chargers",
            lambda row: f"{numbers[row]:g} is not whole; give whole chargers",
        )
        faults.raise_any()
        chargers = np.full(len(sited.names), np.nan)
        chargers[at[is_open]] = numbers[is_open]
    return np.isin(np.arange(len(sited.names)), at[is_open]), chargers


def _warn_of_edited_costs(sited: SitedFleet, table: Table, at: Ints) -> None:
    typed = pd.to_numeric(
        table.frame.get("site_cost", pd.Series(np.nan, table.frame.index)), "coerce"
    )
    if (abs(typed.to_numpy(np.float64) - sited.stations.site_cost[at]) > 0.5).any():
        warn(
            f'{table.source}: column "site_cost" is not used, and is not what these sites cost '
            "here; set that in the stations table, or as siting.site_cost"
        )


def _read(sited: SitedFleet, given: Source, kind: Kind, columns: list[str]) -> Table:
    """A plan that is all diesel has no sites and no stops, so the table may be empty."""
    table, stations = read(given, kind), sited.network.stations
    if any(column not in table for column in columns):
        require_columns(table, columns)
    return respelt(table, stations, "station") if is_rail_network(stations) else table


def points_of(sited: SitedFleet, stops: Source) -> Ints:
    """The routes' entries. A milepost is read only to tell two visits to one station apart."""
    table = _read(sited, stops, STOPS, ["market", "station"])
    if "is_stop" not in table:  # which marks our own stops.csv
        warn_of(of_further_columns(table, STOPS, ["energy_mwh"]))
    faults, markets, routes = Faults(table), sited.fleet.market_table, sited.routes
    typed = table.text("market").fillna("")
    market = find(typed, markets.names)

    def unknown(row: int) -> str:
        name = typed.iloc[row]
        return f'"{name}" is no market of {markets.table.source}; {suggest(name, markets.names)}'

    faults.add(market < 0, "market", unknown)
    station = positions(faults, "station", sited.network.stations)
    faults.raise_any()

    milepost = table.numbers("milepost") if "milepost" in table else np.full(len(table), np.nan)
    asked = pd.DataFrame({"market": market, "station": station, "asked": milepost})
    entries = {"market": sited.market_of_entry, "station": routes.station, "at": routes.milepost}
    visits = asked.reset_index(names="row").merge(pd.DataFrame(entries).reset_index(names="entry"))
    times = np.bincount(visits["row"], minlength=len(table))
    faults.add(times == 0, "station", "is not on that market's route; name a station that is")
    faults.add(
        (times > 1) & np.isnan(milepost),
        "station",
        "is on that market's route twice; add a milepost column, to say which time",
    )
    faults.raise_any()
    nearest = visits.assign(off=(visits["at"] - visits["asked"]).abs()).sort_values(["row", "off"])
    entry = nearest.drop_duplicates("row")["entry"]
    faults.add(
        entry.duplicated().to_numpy(), "station", "is the same stop as in a row above; remove one"
    )
    faults.raise_any()
    return np.sort(entry.to_numpy())


def _cheapest_on(
    sited: SitedFleet, options: Options, is_open: Bools, chargers: Floats | None
) -> Charging:
    """A market that cannot run takes its longest range and every open site, for the audit to explain."""
    from tendopt.siting.search.chargers import within_chargers
    from tendopt.siting.search.pricing import Pricer  # numba takes a second to import

    problem = problem_of(sited, options).with_cost_only()
    pricer = Pricer(problem)
    no_prices = np.zeros(problem.row_count)
    sites: Bools | Ints = is_open
    if sited.operations:
        allowance = sited.fleet.allowance
        has = sited.at_stations(
            np.where(np.isinf(allowance.unit_cost), allowance.amount, np.inf), np.inf
        )
        has = has if chargers is None else np.where(np.isnan(chargers), has, chargers)
        sites = within_chargers(pricer, problem.levels(is_open), no_prices, has)
    pricer.solve(pricer.costs_on(sites, no_prices))
    paths, is_stuck = pricer.paths(), np.isinf(pricer.solutions.value)
    longest = problem.groups.argmin(-problem.routes.reach)
    anywhere = np.flatnonzero(is_open[sited.routes.station] & is_stuck[sited.market_of_entry])
    chosen = options.take(np.where(is_stuck, longest, paths.option))
    return Charging(sited, chosen, np.union1d(paths.entry, anywhere), chargers)

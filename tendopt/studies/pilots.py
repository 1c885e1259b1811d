"""Solving each candidate corridor as a project by itself, and ranking them."""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tendopt.analysis.finance import ledger
from tendopt.analysis.pilots.candidates import Candidate, candidates
from tendopt.api.planner import Planner, planner_for
from tendopt.arrays import Ints
from tendopt.errors import InfeasibleError, TendoptError, collecting_warnings, listing, warn
from tendopt.fleet.plan import Plan
from tendopt.fleet.settings import FleetSettings
from tendopt.inputs.market_table import MarketTable, as_market_table
from tendopt.model.outcome import on_diesel
from tendopt.network.network import Network
from tendopt.results.choice import Choice
from tendopt.results.figures import BestPilot
from tendopt.results.result import Result
from tendopt.siting.obstacles import require_a_way
from tendopt.solvers.clock import Clock, OutOfTime
from tendopt.studies import describe
from tendopt.studies.settings import CaseSettings

MOST_NAMED = 20  # markets or sites in a cell
_TEXTS = ["corridor", "from", "to", "markets", "sites", "status", "note"]
_COLUMNS = [
    *("corridor", "from", "to", "miles", "market_count", "site_count", "charger_count"),
    *("whole_tenders_needed", "capital", "co2_avoided_tonnes", "added_cost"),
    *("cost_per_tonne_avoided", "added_hours", "most_added_hours", "npv"),
    *("markets", "sites", "status", "gap", "note"),
]


def with_pilots(
    result: Result, market_table: MarketTable, network: Network, settings: CaseSettings, main: Clock
) -> Result:
    """The result with the table `pilots`, and the figures of the best. Ctrl-C is told to `main`."""
    asked, alone = settings.pilots, _standing_alone(settings, network)
    assert asked is not None and network.routes is not None  # noqa: PT018
    if settings.rollout:
        table, miles = market_table.table, market_table.given["miles"]
        market_table = as_market_table(table, alone.parameters, market_table.whole_stops, miles)
    markets = market_table.markets
    found, count = candidates(network.routes, on_diesel(markets).co2_tonnes, asked.count)
    study, rows = _Pilots(market_table, network, alone), []
    left = asked.time_limit_seconds
    for done, candidate in enumerate(found):
        seconds = left * min(2 / (len(found) - done), 1)  # most need far less than their share
        clock = Clock(time.time() + seconds, interrupted=main.interrupted)
        with collecting_warnings(), clock.interruptible():  # the whole plan has given them
            rows.append(study.row(candidate, clock))
        main.interrupted = clock.interrupted
        left -= seconds - (clock.deadline - time.time())  # compiling moves the deadline
    pilots = _ranked(rows)
    if len(late := pilots.loc[pilots["status"].isin(["timeout", "feasible"]), "corridor"]):
        warn(
            f"these pilots were not solved to the gap: {listing(late.tolist(), 5)}; raise "
            "pilots.time_limit_seconds, or lower pilots.count"
        )
    return result.extended({"pilots": pilots}, pilot=_best(pilots, count))


def _standing_alone(settings: CaseSettings, network: Network) -> CaseSettings:
    """The rules of the line stay, as in a roll-out's first period, and the fleet's own limits go."""
    tables = settings.periods[0].tables if settings.rollout else settings.changeable
    at_stations = {
        name: penalty
        for name, penalty in tables.fleet.penalties.items()
        if name in network.stations and not np.isnan(network.stations.numbers(name)).all()
    }
    fleet = FleetSettings(
        charger_cost=tables.fleet.charger_cost, gap=tables.fleet.gap, penalties=at_stations
    )
    changes = vars(tables) | {
        "fleet": fleet,
        "siting": tables.siting and tables.siting.model_copy(update={"max_sites": None}),
        "technologies": {name: t for name, t in tables.technologies.items() if t.has_tenders},
        "rollout": None,
    }
    return settings.model_copy(update=changes)


@dataclass(frozen=True)
class _Pilots:
    market_table: MarketTable
    network: Network
    settings: CaseSettings

    def row(self, candidate: Candidate, clock: Clock) -> dict[str, Any]:
        assert self.network.routes is not None
        route = self.network.routes.take(np.array([candidate.route]))
        first, last = self.network.names[route.station[[0, -1]]]
        row = {"corridor": f"{first} to {last}", "from": first, "to": last, "miles": route.miles[0]}
        try:
            planner, left_out = self._with_all_that_can_run(candidate.markets, clock)
            row |= self._figures(planner.solve(clock))
        except TendoptError as error:
            statuses = {InfeasibleError: "infeasible", OutOfTime: "timeout"}
            status, note = statuses.get(type(error), "error"), " ".join(str(error).split())
            return row | {"status": status, "note": "" if status == "timeout" else note}
        names = listing(self.market_table.names[left_out].tolist(), MOST_NAMED)
        return row | {
            "note": f"These cannot run on tenders, and are left out: {names}" * bool(names)
        }

    def _with_all_that_can_run(self, markets: Ints, clock: Clock) -> tuple[Planner, Ints]:
        """The planner, and the markets that it leaves out."""
        try:
            return self._planner(markets, clock), markets[:0]
        except InfeasibleError:
            able = self._able(markets, clock)
            if not len(able):
                raise
            return self._planner(able, clock), np.setdiff1d(markets, able)

    def _able(self, markets: Ints, clock: Clock) -> Ints:
        """Those that have a way to run, found by halving."""
        try:
            self._planner(markets, clock)
        except InfeasibleError:
            halves = np.array_split(markets, 2) if len(markets) > 1 else []
            return np.concatenate([markets[:0], *(self._able(half, clock) for half in halves)])
        return markets

    def _planner(self, markets: Ints, clock: Clock) -> Planner:
        if clock.interrupted or clock.has_passed(clock.deadline):
            raise clock.no_plan_yet()
        whole, some, s = self.network, self.market_table.take(markets), self.settings
        assert whole.routes is not None and s.fleet is not None  # noqa: PT018
        network = replace(
            whole,
            markets=some.table,
            shares=whole.shares[:, markets],
            routes=whole.routes.take(markets),
            matched=some.matched,
            unplaced=None,
        )
        planner = planner_for(some, network, s.fleet, s.siting, [], s.technologies, s.operations)
        if planner.sited:
            require_a_way(planner.sited)
        return planner

    def _figures(self, plan: Plan) -> dict[str, Any]:
        choice = Choice.of_plan(plan)
        figures = describe.of_plan(describe.Wanted(self.settings, tables=False), plan).figures
        totals, needs, table = figures.totals, figures.needs, choice.market_table
        assert totals and needs and figures.finance  # noqa: PT018
        hours = choice.column("trip_hours") - table.markets.base_hours
        return {
            "market_count": totals.market_count,
            "site_count": len(plan.sites) if choice.sited_plan else None,
            "charger_count": needs.whole_chargers_needed,
            "whole_tenders_needed": needs.whole_tenders_needed,
            "capital": sum(lot.price for lot in ledger.of_choice(choice, figures).lots),
            "co2_avoided_tonnes": totals.co2_avoided_tonnes,
            "added_cost": needs.extra_cash_cost + needs.extra_delay_cost,
            "cost_per_tonne_avoided": needs.cost_per_tonne_avoided,
            "added_hours": np.average(hours, weights=table.tons),
            "most_added_hours": hours.max(),
            "npv": figures.finance.npv,
            "markets": listing(table.names.tolist(), MOST_NAMED),
            "sites": listing(plan.sites["station"].tolist(), MOST_NAMED),
            "status": plan.status,
            "gap": plan.gap,
        }


def _ranked(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """The cheapest tonnes come first. A pilot with no plan, or that avoids no CO2, has no rank."""
    table = pd.DataFrame(rows, columns=_COLUMNS)
    table[_TEXTS] = table[_TEXTS].astype(object).fillna("")
    table = table.astype({name: "str" if name in _TEXTS else float for name in _COLUMNS})
    by = ["cost_per_tonne_avoided", "co2_avoided_tonnes"]
    table = table.sort_values(by, ascending=[True, False], ignore_index=True)
    table.insert(0, "rank", np.where(table[by[0]].notna(), table.index + 1, np.nan))
    return table


def _best(pilots: pd.DataFrame, corridor_count: int) -> BestPilot:
    counts = corridor_count, int(pilots["rank"].count())
    if not counts[1]:
        return BestPilot(*counts)
    best = pilots.iloc[0]
    return BestPilot(
        *counts,
        pilot=best["corridor"],
        pilot_site_count=None if pd.isna(best["site_count"]) else int(best["site_count"]),
        pilot_charger_count=int(best["charger_count"]),
        pilot_tender_count=int(best["whole_tenders_needed"]),
        pilot_capital=float(best["capital"]),
        pilot_co2_avoided_tonnes=float(best["co2_avoided_tonnes"]),
        pilot_cost_per_tonne_avoided=float(best["cost_per_tonne_avoided"]),
        pilot_added_hours=float(best["added_hours"]),
    )

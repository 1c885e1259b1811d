"""Running one case: from its settings and tables to its result."""

import time
from dataclasses import replace
from typing import Any

import pandas as pd

from tendopt.analysis.pilots.settings import NEEDS_ROUTES
from tendopt.errors import InfeasibleError, InputError, TendoptError, collecting_warnings
from tendopt.fleet.definition import routed_markets
from tendopt.fleet.settings import FleetSettings
from tendopt.inputs.market_table import MarketTable
from tendopt.network.network import Network
from tendopt.network.tables import laid_over
from tendopt.results import checks, summaries
from tendopt.results.figures import Figures, Tables
from tendopt.results.placement import account_of
from tendopt.results.result import Result
from tendopt.solvers.clock import Clock, OutOfTime
from tendopt.studies.job import Job
from tendopt.studies.planning import planned
from tendopt.studies.settings import CaseSettings


def run_case(job: Job, record_errors: bool = True) -> Result:
    """A case with no plan is a result too. So is one that fails, if `record_errors`."""
    with collecting_warnings() as warnings:
        try:
            result = _work(job)
        except Exception as error:
            if not record_errors:
                raise
            return failed(job, error)
    return _signed(result if job.method.tables else replace(result, tables={}), job, warnings)


def failed(job: Job, error: BaseException) -> Result:
    message = str(error) if isinstance(error, TendoptError) else repr(error)
    return _signed(Result(Figures("error", message=message)), job, [])


def _signed(result: Result, job: Job, warnings: list[str]) -> Result:
    said = list(dict.fromkeys([*job.provenance.warnings, *job.warnings, *warnings]))
    return replace(result, case=job.case.name, provenance=replace(job.provenance, warnings=said))


def _work(job: Job) -> Result:
    """Read and route the markets, plan them, and run the analyses."""
    limit = (job.settings.fleet or FleetSettings()).time_limit_seconds
    began = job.method.started or time.time()
    clock = Clock(began + limit - min(job.method.reserve_seconds, limit / 3))
    routes = None
    try:
        market_table, routes = _read_markets(job)
        if job.settings.pilots and (routes is None or routes.routes is None):
            raise InputError(NEEDS_ROUTES)
        result = planned(job, market_table, routes, clock)
        if result.figures.totals:
            result = _cross_checked(result, market_table, job.settings.markets.cross_check)
            result = _analysed(result, market_table, job.settings)
            if job.settings.pilots and routes:
                from tendopt.studies.pilots import with_pilots  # few runs need it

                result = with_pilots(result, market_table, routes, job.settings, clock)
    except InfeasibleError as error:
        tables = {} if error.conflicts is None else {"conflicts": error.conflicts}
        result = Result(Figures("infeasible", message=str(error)), tables)
    except OutOfTime as error:
        result = Result(Figures("timeout", message=str(error)))
    unplaced, account = account_of(routes)
    endings = {"interrupted": clock.interrupted, "time_limit_reached": clock.ran_out}
    return result.extended({**account}, unplaced=unplaced, **endings)


def _read_markets(job: Job) -> tuple[MarketTable, Network | None]:
    """The case's markets, and their routes on its network if it needs them."""
    settings = job.settings
    sources = {role: source.table for role, source in job.inputs.items()}
    stations, links = sources.get("stations"), sources.get("links")
    if settings.network.builtin:
        shipped = sources["builtin_stations"], sources["builtin_links"]
        kind, buys = settings.station_kind, settings.buys_chargers
        stations, links = laid_over(shipped, stations, links, kind, buys)
    return routed_markets(
        sources["markets"],
        settings.parameters,
        settings.markets.whole_stops or settings.siting is not None,
        stations,
        links,
        settings.station_kind,
        placed=bool(settings.fleet or settings.queues or settings.network.builtin),
    )


def _cross_checked(result: Result, market_table: MarketTable, count: int) -> Result:
    if not count:
        return result
    check = checks.three_methods(market_table, count)
    ran = [*(result.figures.checks or []), check]
    return result.extended({}, checks=ran, methods_agree=check["passed"])


def _analysed(result: Result, market_table: MarketTable, settings: CaseSettings) -> Result:
    """With the figures and tables of each analysis that is asked for. Periods have their own."""
    figures: dict[str, Any] = {}
    tables: Tables = {}
    for analysis, asked in [] if result.by_period else settings.analyses:
        if analysis.run:
            found, its_tables = analysis.run(market_table, asked)
            tables |= its_tables
            figures |= vars(found) if found else {}
    if tables:
        commodity = pd.Series(summaries.groups(market_table)["commodity"].array, market_table.names)
        for name, table in tables.items():
            if "market" in table:
                tables[name] = table.drop(columns="commodity", errors="ignore").reset_index(
                    drop=True
                )
                tables[name].insert(1, "commodity", commodity[table["market"]].array)
    return result.extended({**tables}, further=figures)

"""Running one case: from its settings and tables to its result."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from tendopt.analysis.comparison import cheapest_choice
from tendopt.api.planner import Planner, plan_rollout, planner_for, rollout_model
from tendopt.datasets import examples, synthetic
from tendopt.errors import InfeasibleError, InputError, TendoptError, collecting_warnings
from tendopt.files.toml import FORMAT
from tendopt.fleet.definition import routed_markets
from tendopt.fleet.plan import Plan
from tendopt.fleet.settings import FleetSettings
from tendopt.inputs.derived import column_defaults
from tendopt.inputs.market_table import MarketTable
from tendopt.inputs.own_limits import require_an_option
from tendopt.inputs.parameters import ABOUT, DERIVED
from tendopt.inputs.physics import warn_of_contradictions
from tendopt.inputs.technologies import alternatives, warn_of_uneven_stops
from tendopt.network.network import Network
from tendopt.network.tables import laid_over
from tendopt.results import checks, summaries
from tendopt.results.choice import Choice
from tendopt.results.deferred import DeferredTables, Entries
from tendopt.results.figures import CaseFigures, Tables
from tendopt.results.needs import needs_of
from tendopt.results.placement import account_of
from tendopt.results.stored.case import Result
from tendopt.results.stored.summary import flattened
from tendopt.rollout.definition import define_rollout
from tendopt.rollout.hand_plan import audit_by_hand
from tendopt.siting.stretches import warn_of_long_links
from tendopt.sizing.table import optimal_table
from tendopt.solvers.clock import Clock, OutOfTime
from tendopt.studies import describe as outcomes
from tendopt.studies.extension import ModelFile
from tendopt.studies.job import Job, Method
from tendopt.studies.queues import Own, with_queues
from tendopt.studies.rollout import described_rollout
from tendopt.studies.settings import CaseSettings


def run_case(job: Job, record_errors: bool = True) -> Result:
    """A case with no plan is a result too. So is one that fails, if `record_errors`."""
    with collecting_warnings() as warnings:
        try:
            figures, tables = _work(job)
        except Exception as error:
            if not record_errors:
                raise
            return failed(job, error)
    return Result(
        summary_of(job, figures, warnings), DeferredTables(tables if job.method.tables else {})
    )


def failed(job: Job, error: BaseException) -> Result:
    message = str(error) if isinstance(error, TendoptError) else repr(error)
    return Result(summary_of(job, CaseFigures("error", message=message), []), {})


def summary_of(job: Job, figures: CaseFigures, warnings: list[str]) -> dict[str, Any]:
    rates = column_defaults(job.settings.parameters)
    earlier = [warning for source in job.inputs.values() for warning in source.warnings]
    return {
        "format": FORMAT,
        "case": job.case.name,
        **flattened(figures, has_fleet=job.settings.fleet is not None),
        "note": _note(job) if job.inputs else "",
        "warnings": list(dict.fromkeys([*earlier, *job.warnings, *warnings])),
        "derived": {name: float(v) for name, v in rates.items() if ABOUT[name].source == DERIVED},
        **job.record,
    }


def _note(job: Job) -> str:
    markets, frame = job.settings.markets, job.inputs["markets"].table.frame
    notes = [markets.note, examples.NOTES[markets.example] if markets.example else ""]
    if synthetic.is_synthetic(frame):
        notes.append(synthetic.MARKETS_NOTE)
    technologies = job.settings.technologies.items()
    if guesses := [
        f"{name} ({', '.join(t.placeholders)})" for name, t in technologies if t.placeholders
    ]:
        notes.append(f"These figures are placeholders with no source: {'; '.join(guesses)}.")
    network = job.settings.network
    if network.synthetic and not (network.stations and network.links):
        notes.append(synthetic.NETWORK_NOTE)
    return " ".join(filter(None, notes))


def _work(job: Job) -> tuple[CaseFigures, Entries]:
    """Read and route the markets, choose each one's option, and run the analyses."""
    limit = (job.settings.fleet or FleetSettings()).time_limit_seconds
    began = job.method.started or time.time()
    clock = Clock(began + limit - min(job.method.reserve_seconds, limit / 3))
    figures = CaseFigures("infeasible")
    tables: Entries = {}
    routes = None
    try:
        market_table, routes = _read_markets(job)
        choose = _roll_out if job.settings.rollout else _choose
        figures, own, choice = choose(job, market_table, routes, clock)
        tables |= own
        if choice:
            figures = _cross_checked(figures, market_table, job.settings.markets.cross_check)
            found, further = _analyse(market_table, job.settings)
            figures, usual = described(job, replace(figures, analyses=found), choice, routes)
            tables = usual | tables | further
            if not job.settings.siting:
                warn_of_long_links(routes, choice.markets, market_table.markets.miles)
    except InfeasibleError as error:
        figures = replace(figures, status="infeasible", message=str(error))
        tables = {} if error.conflicts is None else {"conflicts": error.conflicts}
    except OutOfTime as error:
        figures = replace(figures, status="timeout", message=str(error))
    unplaced, account = account_of(routes)
    figures = replace(figures, interrupted=clock.interrupted, time_limit_reached=clock.ran_out)
    return replace(figures, unplaced=unplaced), tables | account


def described(
    job: Job, figures: CaseFigures, choice: Choice, network: Network | None
) -> tuple[CaseFigures, Entries]:
    """The figures with what the choice needs, and its usual tables if the run keeps any."""
    needs = needs_of(choice)
    ran = [*(figures.checks or []), checks.energy(choice.options.alternatives)]
    figures = replace(figures, needs=needs, checks=ran)
    if not job.method.tables:
        return figures, {}
    tables = outcomes.plan_tables(choice, needs, network, job.settings.technologies)
    if job.case.detailed:
        tables |= outcomes.chart_tables(choice, job.settings)
    # Only beside the closed form is their time felt, and a fleet is too large to keep for later.
    may_wait = choice.sized_alone and not job.case.detailed and network is None
    return figures, tables if may_wait else dict(DeferredTables(tables))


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


def _cross_checked(figures: CaseFigures, market_table: MarketTable, count: int) -> CaseFigures:
    if not count:
        return figures
    check = checks.three_methods(market_table, count)
    return replace(figures, checks=[*(figures.checks or []), check], methods_agree=check["passed"])


def _analyse(market_table: MarketTable, settings: CaseSettings) -> tuple[dict[str, Any], Tables]:
    """The figures of each analysis that is asked for, by its key, and all their tables."""
    figures: dict[str, Any] = {}
    tables: Tables = {}
    for analysis, asked in settings.analyses:
        if analysis.run:
            found, its_tables = analysis.run(market_table, asked)
            tables |= its_tables
            if found:
                figures[analysis.key] = found
    if tables:
        commodity = pd.Series(summaries.groups(market_table)["commodity"].array, market_table.names)
        for name, table in tables.items():
            if "market" in table:
                tables[name] = table.drop(columns="commodity", errors="ignore").reset_index(
                    drop=True
                )
                tables[name].insert(1, "commodity", commodity[table["market"]].array)
    return figures, tables


def _choose(
    job: Job, market_table: MarketTable, routes: Network | None, clock: Clock
) -> outcomes.Chosen:
    """Each market's option, by the method that the case calls for."""
    settings = job.settings
    if settings.fleet:
        planner = planner_for(
            market_table, routes, settings.fleet, settings.siting, [], settings.technologies
        )
        if settings.queues:
            fleet = (planner.definition, lambda d: _plan(Planner(d), job, clock), clock)
            return with_queues(market_table, routes, settings.queues, fleet, _own(job.method))
        return outcomes.of_plan(_plan(planner, job, clock), settings.fleet.gap)

    warn_of_contradictions(market_table, settings.technologies)
    if settings.technologies:
        warn_of_uneven_stops(market_table, settings.technologies)
        choice, ran = cheapest_choice(alternatives(market_table, settings.technologies)), []
    else:
        require_an_option(market_table)
        if settings.queues:
            return with_queues(market_table, routes, settings.queues, None)
        choice = Choice.of_table(market_table, optimal_table(market_table), sized_alone=True)
        ran = [checks.neighbours(market_table, choice.markets)] if job.case.detailed else []
    return replace(summaries.totals(choice.markets, "optimal"), checks=ran), {}, choice


def _roll_out(
    job: Job, market_table: MarketTable, routes: Network | None, clock: Clock
) -> outcomes.Chosen:
    """A roll-out has no one choice, so it comes with all its tables."""
    settings, method = job.settings, job.method
    assert settings.rollout is not None
    definition = define_rollout(market_table, routes, settings.changeable, settings.rollout)
    if method.audited:
        given = {role: job.inputs[role].table for role in method.audited}
        if "sites" in given or "plan" not in given:
            raise InputError(
                "a roll-out is audited from --plan, with --stops for siting; its sites go in "
                "--purchases, and not in --sites"
            )
        plan = audit_by_hand(definition, given["plan"], given.get("stops"), given.get("purchases"))
    else:
        plan = plan_rollout(
            definition, clock, _edited(lambda: rollout_model(definition), method, clock)
        )
    figures, tables = described_rollout(job, plan)
    return _cross_checked(figures, market_table, settings.markets.cross_check), tables, None


def _own(method: Method) -> Own | None:
    if method.audited:
        return "plan"
    return "model" if method.model else None


def _plan(planner: Planner, job: Job, clock: Clock) -> Plan:
    method = job.method
    if method.audited:
        given = {role: job.inputs[role].table for role in method.audited}
        if "purchases" in given:
            raise InputError("--purchases is for a roll-out; add [rollout], or leave it out")
        return planner.audit(given.get("plan"), given.get("sites"), given.get("stops"))
    return planner.solve(clock, _edited(planner.model, method, clock))


def _edited(build: Callable[[], Any], method: Method, clock: Clock) -> Any:
    """The Pyomo model with the user's edits; None if there are none."""
    if not method.model:
        return None
    extend = method.model.extension() if isinstance(method.model, ModelFile) else method.model
    with clock.enforced():
        extend(model := build())
    return model

"""Each case goes to the planner that its settings call for, and comes back as a result."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from tendopt.analysis.comparison import cheapest_choice
from tendopt.api.planner import Planner, plan_rollout, planner_for, rollout_model
from tendopt.errors import InputError
from tendopt.fleet.plan import Plan
from tendopt.inputs.market_table import MarketTable
from tendopt.inputs.own_limits import require_an_option
from tendopt.inputs.physics import warn_of_contradictions
from tendopt.inputs.technologies import alternatives, warn_of_uneven_stops
from tendopt.network.network import Network
from tendopt.results import checks, summaries
from tendopt.results.choice import Choice
from tendopt.results.result import Result
from tendopt.rollout.definition import define_rollout
from tendopt.rollout.hand_plan import audit_by_hand
from tendopt.rollout.plan import RolloutPlan
from tendopt.siting.stretches import warn_of_long_links
from tendopt.sizing.table import optimal_table
from tendopt.solvers.clock import Clock
from tendopt.studies import describe
from tendopt.studies.extension import ModelFile
from tendopt.studies.job import Job, Method


def planned(job: Job, market_table: MarketTable, routes: Network | None, clock: Clock) -> Result:
    settings = job.settings
    if settings.rollout:
        return describe.of_rollout(job.wanted, _roll_out(job, market_table, routes, clock))
    if not settings.fleet:
        return _each_alone(job, market_table, routes)
    planner = planner_for(
        market_table,
        routes,
        settings.fleet,
        settings.siting,
        [],
        settings.technologies,
        settings.operations,
    )
    if settings.queues:
        fleet = (planner.definition, lambda d: _plan(Planner(d), job, clock), clock)
        return _queued(job, market_table, routes, fleet)
    plan = _plan(planner, job, clock)
    if not settings.siting:
        warn_of_long_links(routes, plan.markets, market_table.markets.miles)
    return describe.of_plan(job.wanted, plan)


def _each_alone(job: Job, market_table: MarketTable, routes: Network | None) -> Result:
    technologies = job.settings.technologies
    warn_of_contradictions(market_table, technologies)
    if technologies:
        warn_of_uneven_stops(market_table, technologies)
        choice, ran = cheapest_choice(alternatives(market_table, technologies)), []
    else:
        require_an_option(market_table)
        if job.settings.queues:
            return _queued(job, market_table, routes, None)
        choice = Choice.of_table(market_table, optimal_table(market_table), sized_alone=True)
        ran = [checks.neighbours(market_table, choice.markets)] if job.case.detailed else []
    warn_of_long_links(routes, choice.markets, market_table.markets.miles)
    figures = replace(summaries.totals(choice.markets, "optimal"), checks=ran)
    return describe.of_choice(job.wanted, choice, routes, figures)


def _queued(job: Job, market_table: MarketTable, routes: Network | None, fleet: Any) -> Result:
    from tendopt.studies.queues import Own, with_queues  # few runs need it

    assert job.settings.queues is not None
    own: Own | None = "plan" if job.method.audited else "model" if job.method.model else None
    figures, tables, choice = with_queues(market_table, routes, job.settings.queues, fleet, own)
    if choice is None:
        return Result(figures, tables)
    warn_of_long_links(routes, choice.markets, market_table.markets.miles)
    return describe.of_choice(job.wanted, choice, routes, figures, tables)


def _roll_out(
    job: Job, market_table: MarketTable, routes: Network | None, clock: Clock
) -> RolloutPlan:
    settings, method = job.settings, job.method
    assert settings.rollout is not None
    definition = define_rollout(market_table, routes, settings.changeable, settings.rollout)
    if not method.audited:
        model = _edited(lambda: rollout_model(definition), method, clock)
        return plan_rollout(definition, clock, model)
    given = {role: job.inputs[role].table for role in method.audited}
    if "sites" in given or "plan" not in given:
        raise InputError(
            "a roll-out is audited from --plan, with --stops for siting; its sites go in "
            "--purchases, and not in --sites"
        )
    return audit_by_hand(definition, given["plan"], given.get("stops"), given.get("purchases"))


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

"""From what a case chose to the figures and tables that every such case has."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from tendopt.analysis.corridors import line_tables
from tendopt.analysis.payoff import payoff_table
from tendopt.errors import first_faults
from tendopt.fleet.plan import Plan
from tendopt.inputs.technologies import Technology
from tendopt.network.network import Network
from tendopt.results import checks, summaries
from tendopt.results.choice import Choice
from tendopt.results.deferred import Entries
from tendopt.results.figures import CaseFigures, FleetCosts, Needs, SiteCosts, Tables
from tendopt.results.placement import markets_table, station_table
from tendopt.studies.settings import CaseSettings

Chosen = tuple[CaseFigures, Tables, Choice | None]  # the tables are the method's own


def of_plan(plan: Plan, gap_asked: float) -> tuple[CaseFigures, Tables, Choice]:
    choice, tables = Choice.of_plan(plan), {"limits": plan.limits}
    if choice.sited_plan:
        tables |= {"sites": plan.sites, "stops": plan.stops}
    return _figures(replace(plan, markets=choice.markets), gap_asked), tables, choice


def _figures(plan: Plan, gap_asked: float) -> CaseFigures:
    costs = FleetCosts(
        plan.unconstrained_cost,
        plan.cost_of_limits,
        plan.purchase_cost,
        plan.penalty_cost,
        plan.extra_cost,
        changed_count=int(plan.markets["changed"].sum()),
    )
    sites = None
    if plan.sizing_cost is not None:
        added = plan.total_cost - plan.extra_cost - plan.sizing_cost
        sites = SiteCosts(len(plan.sites), plan.site_cost, plan.sizing_cost, added)
    faults = ["The plan does not fit:", *plan.violations]
    return replace(
        summaries.totals(plan.markets, plan.status),
        total_cost=plan.total_cost,
        bound=plan.bound,
        gap=plan.gap,
        time_limit_reached=plan.time_limit_reached,
        fleet=costs,
        siting=sites,
        message=first_faults(faults) if plan.violations else None,
        checks=checks.of_plan(plan, gap_asked),
    )


def plan_tables(
    choice: Choice, needs: Needs, network: Network | None, technologies: Mapping[str, Technology]
) -> Entries:
    """The markets, what would make them pay, and what they put on the network."""
    tables: Entries = {
        "markets": partial(markets_table, network, choice),
        "payoff": partial(payoff_table, choice, needs, technologies),
    }
    if network is None:
        return tables
    return tables | {
        "stations": station_table(network, choice),
        **line_tables(network, choice, needs),
    }


def chart_tables(choice: Choice, settings: CaseSettings) -> Tables:
    """The small tables that the charts draw on."""
    market_table, markets = choice.market_table, choice.markets
    curves = not (settings.technologies or settings.queues or settings.siting or settings.rollout)
    group = summaries.groups(market_table)
    details = {
        "commodities": summaries.commodities(markets, group),
        "statistics": summaries.statistics(markets, market_table, group),
        "counts": summaries.counts(markets, market_table, group) if curves else None,
    }
    return {name: table for name, table in details.items() if table is not None and len(table)}

"""From what a planner chose to a result, with the figures and tables that every plan has."""

from dataclasses import dataclass, replace
from functools import partial

from tendopt.analysis import comparison
from tendopt.analysis.corridors import line_tables
from tendopt.analysis.finance import ledger
from tendopt.analysis.finance.cash_flows import CashFlows
from tendopt.analysis.payoff import payoff_table
from tendopt.errors import first_faults
from tendopt.fleet.plan import Plan, basis_of
from tendopt.fleet.settings import FleetSettings
from tendopt.network.network import Network
from tendopt.results import checks, summaries
from tendopt.results.choice import Choice
from tendopt.results.deferred import DeferredTables, Entries
from tendopt.results.figures import Figures, FleetCosts, SiteCosts, Tables
from tendopt.results.needs import needs_of
from tendopt.results.operating import operating_of
from tendopt.results.over_periods import over_periods
from tendopt.results.placement import markets_table, station_table
from tendopt.results.result import Result
from tendopt.rollout import plan as rollout_plan
from tendopt.rollout.plan import RolloutPlan
from tendopt.studies.settings import CaseSettings


@dataclass(frozen=True)
class Wanted:
    """What a result is to hold: any tables at all, and those that the charts draw on."""

    settings: CaseSettings
    tables: bool = True
    charts: bool = True


def of_choice(
    wanted: Wanted,
    choice: Choice,
    network: Network | None,
    figures: Figures,
    own: Tables | None = None,
) -> Result:
    """A single year's result. `figures` and the `own` tables are those of the method that chose."""
    needs = needs_of(choice)
    ran = [*(figures.checks or []), checks.energy(choice.options.alternatives)]
    figures = replace(figures, needs=needs, checks=ran)
    flows = None
    if not wanted.settings.rollout:  # whose cash flows are those of all its periods
        flows = CashFlows.of(ledger.of_choice(choice, figures), wanted.settings.finance)
        figures = replace(figures, finance=flows.figures())
    if not wanted.tables:
        return Result(figures)
    tables: Entries = {
        "markets": partial(markets_table, network, choice),
        "payoff": partial(payoff_table, choice, needs, wanted.settings.technologies),
    }
    if flows:
        tables["cash_flows"] = flows.table
    if network:
        tables |= {"stations": station_table(network, choice)} | line_tables(network, choice, needs)
    if wanted.charts:
        tables |= _chart_tables(choice, wanted.settings)
    if wanted.settings.rollout:  # that table holds for tenders that are paid for by the hour
        del tables["payoff"]
    deferred = DeferredTables(tables | (own or {}))
    # Only beside the closed form is their time felt, and a fleet is too large to keep for later.
    may_wait = choice.sized_alone and not wanted.charts and network is None
    return Result(figures, deferred if may_wait else dict(deferred))


def of_plan(wanted: Wanted, plan: Plan) -> Result:
    choice, own = Choice.of_plan(plan), {"limits": plan.limits}
    if choice.sited_plan:
        own |= {"sites": plan.sites, "stops": plan.stops}
    gap = (wanted.settings.fleet or FleetSettings()).gap
    figures = _of_fleet(replace(plan, markets=choice.markets), gap)
    operating, tables = operating_of(plan)
    figures = replace(figures, operating=operating)
    return of_choice(wanted, choice, basis_of(plan).network, figures, own | tables)


def of_rollout(wanted: Wanted, plan: RolloutPlan) -> Result:
    basis = rollout_plan.basis_of(plan)
    owned = zip(basis.plans, basis.periods["ownership_cost"], strict=True)
    periods = [_of_period(wanted, one, ownership_cost) for one, ownership_cost in owned]
    result = over_periods(plan, periods, (wanted.settings.fleet or FleetSettings()).gap)
    bought = ledger.of_rollout(plan, [one.figures for one in periods])
    flows = CashFlows.of(bought, wanted.settings.finance)
    result = result.extended({"cash_flows": flows.table()}, finance=flows.figures())
    return result if wanted.tables else replace(result, tables={})


def _of_period(wanted: Wanted, plan: Plan, ownership_cost: float) -> Result:
    result = of_plan(wanted, plan)
    totals, needs = result.figures.totals, result.figures.needs
    assert totals is not None and needs is not None  # noqa: PT018
    tables: Entries = {}
    if wanted.tables and wanted.settings.technologies:
        tables["technologies"] = comparison.comparison(basis_of(plan).chosen.alternatives)
    return result.extended(
        tables,
        totals=replace(totals, tender_cost=totals.tender_cost + ownership_cost),
        needs=replace(needs, tender_capital=None, charging_capital=None),
    )


def _of_fleet(plan: Plan, gap_asked: float) -> Figures:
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


def _chart_tables(choice: Choice, settings: CaseSettings) -> Tables:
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

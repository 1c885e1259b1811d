"""A case with queues: alone, or with a fleet that is planned again as the waits change."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

from tendopt.errors import SolverError, listing, warn
from tendopt.fleet.definition import Definition
from tendopt.fleet.plan import Plan
from tendopt.inputs.market_table import MarketTable
from tendopt.network.network import Network
from tendopt.queueing.fleet import QueuedFleet
from tendopt.queueing.plan import Counts, choose_counts, own_counts
from tendopt.queueing.settings import QueueSettings
from tendopt.queueing.tables import market_results, overload_message, station_results
from tendopt.queueing.traffic import queue_network
from tendopt.results import checks, summaries
from tendopt.results.choice import Choice
from tendopt.results.figures import Check, Figures, Tables, Waiting
from tendopt.solvers.clock import Clock

Own = Literal["plan", "model"]


def with_queues(
    market_table: MarketTable,
    routes: Network | None,
    settings: QueueSettings,
    fleet: tuple[Definition, Callable[[Definition], Plan], Clock] | None,
    own: Own | None = None,
) -> tuple[Figures, Tables, Choice | None]:
    """There is no choice if a station is overloaded. `own`: the user's plan or model is used."""
    network = queue_network(market_table, routes, settings)
    queued = QueuedFleet(*fleet) if fleet else None
    counts = own_counts(network, queued, own) if queued and own else choose_counts(network, queued)
    stations = station_results(network, counts.tenders)
    if stations["overloaded"].any():
        warn(overload_message(stations, None))
        message = overload_message(stations, counts.no_plan)
        tables = {"queues": stations}
        if counts.no_plan and counts.no_plan.conflicts is not None:
            tables["conflicts"] = counts.no_plan.conflicts
        figures = Figures("infeasible", message=message, waiting=Waiting(settled=False))
        return figures, tables, None

    markets = market_results(network, counts.tenders)
    delayed, tables = network.delayed(counts.tenders), {"queues": stations}
    choice = Choice.of_table(delayed, markets, sized_alone=False)
    figures = summaries.totals(markets, "optimal" if counts.proven else "feasible")
    cost = figures.total_cost or 0.0
    waiting = Waiting(counts.settled, float(stations["waiting_cost"].sum()))
    audited = []
    if queued:
        plan = queued.audit(delayed, counts.tenders)
        choice = replace(choice, plan=plan)
        cost = plan.total_cost
        waiting = replace(waiting, purchase_cost=plan.purchase_cost, penalty_cost=plan.penalty_cost)
        audited = checks.of_plan(plan, 0)[:1]
        tables["limits"] = plan.limits
        if plan.violations:
            message = f"With the waits, the plan does not fit: {listing(plan.violations, 5)}"
            if own != "plan":
                raise SolverError(message)
            figures = replace(figures, status="infeasible", message=message)
    if counts.bound is not None:
        bound = cost if counts.proven else min(counts.bound, cost)
        figures = replace(figures, bound=bound, gap=(cost - bound) / (cost or 1.0))
    ran = [_verdict(counts, figures), *audited]
    return replace(figures, total_cost=cost, waiting=waiting, checks=ran), tables, choice


def _verdict(counts: Counts, figures: Figures) -> Check:
    if counts.bound is None:
        verdict = "Every market has" if counts.settled else "Not every market has"
        detail = f"{verdict} its best number of tenders at these waits. Another plan may cost less."
        return checks.outcome("Equilibrium", counts.settled, detail)
    detail = (
        f"No plan costs less than ${figures.bound:,.0f}, waits included. Gap {figures.gap:.3%}."
    )
    return checks.outcome("Lower bound", counts.proven, detail)

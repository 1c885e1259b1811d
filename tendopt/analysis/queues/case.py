"""A case with queues: alone, or with a fleet that is planned again as the waits change."""

from collections.abc import Callable
from typing import Any, Literal

import pandas as pd

from tendopt.analysis import checks, summaries
from tendopt.analysis.queues.advice import no_plan
from tendopt.analysis.queues.equilibrium import nearest_equilibrium
from tendopt.analysis.queues.fleet import QueuedFleet
from tendopt.analysis.queues.plan import Counts, choose_counts, fits, none_found, warn_of_unrest
from tendopt.analysis.queues.settings import QueueSettings
from tendopt.analysis.queues.tables import market_results, overload_message, station_results
from tendopt.analysis.queues.traffic import QueueNetwork, queue_network
from tendopt.assumptions.market_table import MarketTable
from tendopt.errors import InputError, SolverError, listing, warn
from tendopt.fleet.definition import Definition
from tendopt.fleet.plan import Plan
from tendopt.network.network import Network
from tendopt.solvers.clock import Clock

Own = Literal["plan", "model"]


def with_queues(
    market_table: MarketTable,
    routes: Network | None,
    settings: QueueSettings,
    fleet: tuple[Definition, Callable[[Definition], Plan], Clock] | None,
    own: Own | None = None,
) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """The figures and tables. `own` says that the fleet is solved by the user's plan or model."""
    network = queue_network(market_table, routes, settings)
    queued = QueuedFleet(*fleet) if fleet else None
    counts = _own_counts(network, queued, own) if queued and own else choose_counts(network, queued)
    stations = station_results(network, counts.tenders)
    if stations["overloaded"].any():
        warn(overload_message(stations, None))
        message = overload_message(stations, counts.no_plan)
        tables = {"queues": stations}
        if counts.no_plan and counts.no_plan.conflicts is not None:
            tables["conflicts"] = counts.no_plan.conflicts
        return {"status": "infeasible", "message": message, "settled": False}, tables

    markets = market_results(network, counts.tenders)
    tables = {"markets": markets, "queues": stations}
    figures: dict[str, Any] = summaries.totals(markets) | {
        "status": "optimal" if counts.proven else "feasible",
        "settled": counts.settled,
        "waiting_cost": float(stations["waiting_cost"].sum()),
    }
    audited = []
    if queued:
        plan = queued.audit(network.delayed(counts.tenders), counts.tenders)
        for name in ("total_cost", "purchase_cost", "penalty_cost"):
            figures[name] = getattr(plan, name)
        audited = checks.of_plan(plan, 0)[:1]
        tables["limits"] = plan.limits
        if plan.violations:
            message = f"With the waits, the plan does not fit: {listing(plan.violations, 5)}"
            if own != "plan":
                raise SolverError(message)
            figures |= {"status": "infeasible", "message": message}
    if counts.bound is not None:
        cost = figures["total_cost"]
        figures["bound"] = cost if counts.proven else min(counts.bound, cost)
        figures["gap"] = (cost - figures["bound"]) / (cost or 1.0)
    figures["checks"] = [_verdict(counts, figures), *audited]
    return figures, tables


def _own_counts(network: QueueNetwork, fleet: QueuedFleet, own: Own) -> Counts:
    """The search for the least total cost knows nothing of the user's plan or constraints."""
    if network.settings.objective == "total_cost":
        raise InputError(
            f'key "queues.objective" cannot be "total_cost" with a {own} of your own; remove one'
        )
    if fleet.hopeless:
        raise no_plan(network, fleet)
    tenders, restless = nearest_equilibrium(network, fleet.reply) or (None, 0)
    if tenders is None or (own == "model" and not fits(network, fleet, tenders)):
        raise none_found(fleet)
    warn_of_unrest(restless)
    return Counts(tenders, settled=not restless)


def _verdict(counts: Counts, figures: dict[str, Any]) -> checks.Check:
    if counts.bound is None:
        verdict = "Every count is the best" if counts.settled else "Some counts are not the best"
        detail = f"{verdict} with the waits held fixed. Another plan may cost less."
        return checks.outcome("Equilibrium", counts.settled, detail)
    detail = (
        f"No plan costs less than ${figures['bound']:,.0f}, waits included. "
        f"Gap {figures['gap']:.3%}."
    )
    return checks.outcome("Lower bound", counts.proven, detail)

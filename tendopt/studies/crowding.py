"""A case with queues: alone, or with a fleet that is planned again as the waits change."""

import time
from collections.abc import Callable
from typing import Any

import pandas as pd

from tendopt.assumptions.market_table import MarketTable
from tendopt.errors import InfeasibleError, collecting_warnings, listing
from tendopt.fleet.clock import Clock, OutOfTime
from tendopt.fleet.definition import Definition, define
from tendopt.fleet.hand_plan import planned_options
from tendopt.fleet.network import Network
from tendopt.fleet.plan import Plan, audit
from tendopt.model.markets import Floats
from tendopt.studies import checks, summaries
from tendopt.studies.queues import QueueSettings, alone, equilibrium, overload_message


def with_queues(
    loaded: MarketTable,
    routes: Network | None,
    settings: QueueSettings,
    fleet: tuple[Definition, Callable[[Definition], Plan], Clock] | None,
) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """The figures and tables. An equilibrium is no optimum, so it has no bound and no gap."""
    found, delayed = equilibrium(loaded, routes, settings, _replanning(*fleet) if fleet else alone)
    if found.stations["overloaded"].any():
        return {
            "status": "infeasible",
            "message": overload_message(found.stations),
            "settled": False,
        }, {"queues": found.stations}

    figures: dict[str, Any] = summaries.totals(found.markets) | {
        "status": "feasible",
        "settled": found.settled,
    }
    figures["waiting_cost"] = float(found.stations["waiting_cost"].sum())
    verdict = "Every count is the best" if found.settled else "Some counts are not the best"
    figures["checks"] = [
        checks.outcome(
            "Equilibrium", found.settled, f"{verdict} at the waits that the counts cause."
        )
    ]
    tables = {"markets": found.markets, "queues": found.stations}
    if fleet:
        definition = _redefined(fleet[0], delayed)
        plan = audit(definition, planned_options(definition, found.markets["tenders"].to_numpy()))
        figures |= {
            name: getattr(plan, name) for name in ("total_cost", "purchase_cost", "penalty_cost")
        }
        figures["checks"] += checks.of_plan(plan, 0)[:1]
        tables["limits"] = plan.limits
        if plan.violations:
            figures |= {
                "status": "infeasible",
                "message": f"With the waits, the plan does not fit: {listing(plan.violations, 5)}",
            }
    return figures, tables


def _redefined(definition: Definition, delayed: MarketTable) -> Definition:
    with collecting_warnings():  # they were given the first time
        return define(delayed, definition.network, definition.settings, [], {})


def _replanning(
    definition: Definition, solve: Callable[[Definition], Plan], clock: Clock
) -> Callable[[MarketTable], Floats | None]:
    first = solve(definition).markets["tenders"].to_numpy(float)

    def reply(delayed: MarketTable) -> Floats | None:
        if delayed.wait_hours is None or not delayed.wait_hours.any():
            return first
        if clock.interrupted or time.time() > clock.deadline:
            return None
        try:
            return solve(_redefined(definition, delayed)).markets["tenders"].to_numpy(float)
        except (InfeasibleError, OutOfTime):
            return None

    return reply

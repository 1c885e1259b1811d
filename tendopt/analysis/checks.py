"""The checks that are run on a case, and stored with its result."""

from typing import Any

import numpy as np
import pandas as pd

from tendopt.analysis.figures import Check
from tendopt.assumptions.market_table import MarketTable
from tendopt.fleet.plan import Plan
from tendopt.model.markets import integer_bounds
from tendopt.model.outcome import with_tenders
from tendopt.rollout.plan import RolloutPlan


def outcome(name: str, passed: Any, detail: str) -> Check:
    return {"name": name, "passed": bool(passed), "detail": detail}


def neighbours(market_table: MarketTable, markets: pd.DataFrame) -> Check:
    tenders, cost = markets["tenders"].to_numpy(), markets["total_cost"].to_numpy()
    bounds = integer_bounds(market_table.markets)
    others = (
        with_tenders(market_table.markets, np.clip(tenders + step, *bounds)) for step in (-1, 1)
    )
    cheaper = np.count_nonzero(np.minimum(*(o.total_cost for o in others)) < cost * (1 - 1e-9))
    detail = f"One tender more or fewer is cheaper in {cheaper:,} of {len(cost):,} markets."
    return outcome("Neighbouring counts", not cheaper, detail)


def three_methods(market_table: MarketTable, count: int) -> Check:
    from tendopt.formulations.crosscheck import check_table

    lower, upper = integer_bounds(market_table.markets)
    rows = np.flatnonzero(lower <= upper)
    rows = rows[np.linspace(0, len(rows) - 1, min(count, len(rows))).astype(int)]
    agrees = check_table(market_table.take(rows)).markets["agrees"] if len(rows) else pd.Series()
    detail = f"The closed form, CVXPY and the MIP agree on {agrees.sum():,} of {len(rows):,} markets tried."
    return outcome("Cross-check", agrees.all(), detail)


def of_plan(plan: Plan | RolloutPlan, gap: float) -> list[Check]:
    audit = (
        f"Cost and limits were recomputed outside the solver: {len(plan.violations):,} broken, "
        f"of {len(plan.limits):,} shared limits and each market's own."
    )
    bound = f"No plan costs less than ${plan.bound:,.0f}. Gap {plan.gap:.3%}; asked for {gap:.3%}."
    return [
        outcome("Audit", not plan.violations, audit),
        outcome("Lower bound", plan.status == "optimal", bound),
    ]

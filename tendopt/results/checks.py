"""The checks that are run on a case, and stored with its result."""

from typing import Any

import numpy as np
import pandas as pd

from tendopt.fleet.plan import Plan
from tendopt.inputs.market_table import MarketTable
from tendopt.inputs.physics import energy_use, mismatch_in_words
from tendopt.inputs.technologies import Alternatives
from tendopt.model.markets import integer_bounds
from tendopt.model.outcome import with_tenders
from tendopt.results.figures import ENERGY_CHECK, Check
from tendopt.rollout.plan import RolloutPlan


def outcome(name: str, passed: Any, detail: str) -> Check:
    return {"name": name, "passed": bool(passed), "detail": detail}


def energy(alternatives: Alternatives) -> Check:
    """The energy for a ton-mile against the reference figures, on each battery and on diesel."""
    tables = [one.market_table for one in alternatives if one.is_battery] or [alternatives.as_given]
    uses = [energy_use(table) for table in tables]
    for table, use in zip(tables, uses, strict=True):
        if use.is_large.any():
            return outcome(ENERGY_CHECK, False, mismatch_in_words(table, use, use.is_large))
    worst = max(use.mismatch.max() for use in uses)
    detail = (
        f"On batteries and on diesel, no market is off by more than a factor of {worst:.2f} from the "
        "paper's Table B.3: from its commodity's figure, or else from the table's range."
    )
    return outcome(ENERGY_CHECK, True, detail)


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
    from tendopt.sizing.crosscheck import check_table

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

"""A roll-out's result, from those of its periods.

Costs, energy and CO2 are averaged by the periods' weights, so each is its present value over the sum
of the weights. Counts and equipment are those of the last period.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tendopt.arrays import Floats
from tendopt.errors import first_faults
from tendopt.results import checks
from tendopt.results.figures import Figures, RolloutFigures, Tables
from tendopt.results.needs import ROUNDING
from tendopt.results.result import Result, Span
from tendopt.rollout.plan import RolloutPlan, basis_of, by_year

_FLOWS = ("_cost", "_tonnes", "_mwh", "cost_of_limits", "cost_of_siting")


def over_periods(plan: RolloutPlan, periods: Sequence[Result], gap_asked: float) -> Result:
    basis, stepwise = basis_of(plan), plan.stepwise_present_cost
    accounts, weights = basis.periods, basis.periods["weight"].to_numpy()
    rollout = RolloutFigures(
        present_cost=plan.present_cost,
        diesel_present_cost=plan.diesel_present_cost,
        investment=float(accounts["investment"].sum()),
        stepwise_present_cost=stepwise,
        saved_by_planning_ahead=None if stepwise is None else stepwise - plan.present_cost,
        stepwise_fails_in=plan.stepwise_fails_in,
        stepwise_gap=plan.stepwise_gap,
        periods=accounts.astype(object).where(accounts.notna(), None).to_dict("records"),
    )
    # A period has no bound of its own, and its last check is that of the energy.
    each = [replace(one.figures, bound=None, gap=None, checks=None) for one in periods]
    energy = [(one.figures.checks or [])[-1] for one in reversed(periods)]
    faults = ["The roll-out does not fit:", *plan.violations]
    figures = replace(
        _yearly(each, weights, plan.extra_cost / weights.sum()),
        status=plan.status,
        total_cost=plan.total_cost,
        bound=plan.bound,
        gap=plan.gap,
        time_limit_reached=plan.time_limit_reached,
        rollout=rollout,
        message=first_faults(faults) if plan.violations else None,
        checks=[*checks.of_plan(plan, gap_asked), min(energy, key=lambda one: one["passed"])],
    )
    spans = [Span(row["year"], row["end_year"]) for row in rollout.periods]
    tables = {"periods": accounts, "purchases": basis.purchases} | _stacked(spans, periods)
    return Result(figures, tables, dict(zip(spans, each, strict=True)))


def _stacked(spans: Sequence[Span], periods: Sequence[Result]) -> Tables:
    """Each of the periods' tables, with the rows of all that have it."""
    tables = {}
    for name in dict.fromkeys(name for period in periods for name in period.tables):
        pairs = zip(spans, periods, strict=True)
        has_it = {span.year: one.tables[name] for span, one in pairs if name in one.tables}
        tables[name] = by_year(list(has_it), list(has_it.values()))
    return tables


def _yearly(periods: Sequence[Figures], weights: Floats, extra_cost: float) -> Figures:
    """`extra_cost` is that of the user's own objective terms, in dollars a year."""
    totals, needs, fleet, siting = (
        _averaged([getattr(one, name) for one in periods], weights)
        for name in ("totals", "needs", "fleet", "siting")
    )
    cash, avoided = needs.extra_cash_cost + extra_cost, totals.diesel_co2_tonnes - totals.co2_tonnes
    avoids_some = avoided > ROUNDING * totals.diesel_co2_tonnes
    per_tonne = (cash + needs.extra_delay_cost) / avoided if avoids_some else None
    return replace(
        periods[-1],
        totals=totals,
        needs=replace(needs, extra_cash_cost=cash, cost_per_tonne_avoided=per_tonne),
        fleet=replace(fleet, extra_cost=extra_cost),
        siting=siting,
    )


def _averaged(parts: list[Any], weights: Floats) -> Any:
    if parts[-1] is None:
        return None
    flows = [name for name in vars(parts[-1]) if name.endswith(_FLOWS)]
    means = {
        name: np.average([getattr(one, name) for one in parts], weights=weights) for name in flows
    }
    return replace(parts[-1], **{name: float(mean) for name, mean in means.items()})

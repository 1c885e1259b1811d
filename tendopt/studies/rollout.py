"""A roll-out as the result of a case."""

from dataclasses import replace
from typing import Any

import pandas as pd

from tendopt.analysis import comparison
from tendopt.errors import first_faults
from tendopt.fleet.plan import Plan
from tendopt.fleet.plan import basis_of as basis_of_period
from tendopt.results import checks
from tendopt.results.deferred import DeferredTables
from tendopt.results.figures import CaseFigures, RolloutFigures, Tables
from tendopt.results.needs import needs_of
from tendopt.results.over_periods import over_periods
from tendopt.results.stored.summary import flattened
from tendopt.rollout.plan import RolloutPlan, basis_of, by_year
from tendopt.studies import describe as outcomes
from tendopt.studies.job import Job


def described_rollout(job: Job, plan: RolloutPlan) -> tuple[CaseFigures, Tables]:
    """The case's figures, and its tables if the run keeps any. Each period's have its `year`."""
    basis = basis_of(plan)
    periods, years = basis.periods, basis.periods["year"].tolist()
    found = [
        _of_period(job, *pair) for pair in zip(basis.plans, periods["ownership_cost"], strict=True)
    ]
    figures = _figures(job, plan, [one for one, _ in found])
    if not job.method.tables:
        return figures, {}
    tables = {"periods": periods, "purchases": basis.purchases}
    for name in dict.fromkeys(name for _, some in found for name in some):
        has_it = [
            (year, some[name]) for year, (_, some) in zip(years, found, strict=True) if name in some
        ]
        tables[name] = by_year(*map(list, zip(*has_it, strict=True)))
    return figures, tables


def _of_period(job: Job, plan: Plan, ownership_cost: float) -> tuple[CaseFigures, Tables]:
    figures, tables, choice = outcomes.of_plan(plan, 0)
    assert figures.totals is not None
    needs = replace(needs_of(choice), tender_capital=None, charging_capital=None)
    totals = replace(figures.totals, tender_cost=figures.totals.tender_cost + ownership_cost)
    figures = replace(figures, totals=totals, needs=needs, bound=None, gap=None, checks=None)
    if not job.method.tables:
        return figures, {}
    usual = outcomes.plan_tables(choice, needs, basis_of_period(plan).network, {})
    del usual["payoff"]  # it holds for tenders that are paid for by the hour
    if job.case.detailed:
        usual |= outcomes.chart_tables(choice, job.settings)
    if job.settings.technologies:
        usual["technologies"] = comparison.comparison(choice.options.alternatives)
    return figures, dict(DeferredTables(usual)) | tables


def _figures(job: Job, plan: RolloutPlan, of_periods: list[CaseFigures]) -> CaseFigures:
    periods, stepwise = basis_of(plan).periods, plan.stepwise_present_cost
    weights = periods["weight"].to_numpy()
    stored: dict[str, Any] = {
        str(year): flattened(one, has_fleet=True)
        for year, one in zip(periods["year"], of_periods, strict=True)
    }
    rollout = RolloutFigures(
        present_cost=plan.present_cost,
        diesel_present_cost=plan.diesel_present_cost,
        investment=float(periods["investment"].sum()),
        stepwise_present_cost=stepwise,
        saved_by_planning_ahead=None if stepwise is None else stepwise - plan.present_cost,
        stepwise_fails_in=plan.stepwise_fails_in,
        periods=_records(periods),
        period_figures=stored,
    )
    faults = ["The roll-out does not fit:", *plan.violations]
    assert job.settings.fleet is not None
    energy = [
        checks.energy(basis_of_period(one).chosen.alternatives) for one in basis_of(plan).plans
    ]
    worst = min(reversed(energy), key=lambda check: check["passed"])
    return replace(
        over_periods(of_periods, weights, plan.extra_cost / weights.sum()),
        status=plan.status,
        total_cost=plan.total_cost,
        bound=plan.bound,
        gap=plan.gap,
        time_limit_reached=plan.time_limit_reached,
        rollout=rollout,
        message=first_faults(faults) if plan.violations else None,
        checks=[*checks.of_plan(plan, job.settings.fleet.gap), worst],
    )


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """As JSON can hold them."""
    return table.astype(object).where(table.notna(), None).to_dict("records")

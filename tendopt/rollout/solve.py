"""From a roll-out's inputs to an audited plan."""

from dataclasses import replace
from typing import Any

import numpy as np

from tendopt.arrays import Floats
from tendopt.errors import InfeasibleError
from tendopt.rollout.audit import PeriodOperation, audit
from tendopt.rollout.definition import RolloutDefinition
from tendopt.rollout.explain import wording
from tendopt.rollout.outlived import warn_of_outlived
from tendopt.rollout.period import in_period
from tendopt.rollout.plan import RolloutPlan, proven, with_prices
from tendopt.rollout.search import job
from tendopt.rollout.search.problem import Programme, RolloutProblem
from tendopt.rollout.search.stepwise import Stepwise
from tendopt.search.supervision import run_search
from tendopt.siting.charging import Charging
from tendopt.siting.obstacles import require_a_way
from tendopt.siting.search.problem import SitingProblem
from tendopt.siting.solve import compile_search
from tendopt.siting.ties import SAME, on_batteries
from tendopt.solvers.clock import Clock


def solve(definition: RolloutDefinition, clock: Clock) -> RolloutPlan:
    """Solve within the clock's time, or raise `InfeasibleError` or `SolverError`."""
    require_ways(definition)
    problem, gap = definition.problem, definition.settings.gap
    if definition.periods[0].sited:
        compile_search(clock, problem.periods, definition.option_count)
    work = job.search, (problem, definition.targets, gap)
    words = wording(definition, problem.row_counts)
    result, reports = run_search(clock, *work, definition.option_count, words)

    plan = _audited(definition, result.solution)
    bound = result.bound + definition.owned_present_cost
    plan = proven(plan, max(bound, plan.bound * definition.total_weight), gap)
    if result.prices is not None:
        plan = with_prices(plan, *_shadow_prices(problem, result.solution, result.prices))
    for found in reports:
        if isinstance(found, Stepwise):
            plan = _with_stepwise(definition, plan, found)
    warn_of_outlived(definition, plan)
    return plan


def _shadow_prices(
    problem: RolloutProblem[Any], programme: Programme, prices: Floats
) -> tuple[list[Floats], Floats]:
    """Of each period's limits, and of the budgets. A station's are 0 where no site is open."""
    *of_limits, of_budgets = np.split(prices.copy(), np.cumsum(problem.row_counts))
    for some, period, plan in zip(of_limits, problem.periods, programme.plans, strict=True):
        if isinstance(period, SitingProblem):
            some *= period.at_rows(period.stations_of(plan), 1)
    return of_limits, of_budgets


def require_ways(definition: RolloutDefinition) -> None:
    for period in definition.periods:
        try:
            if period.sited:
                require_a_way(period.sited)
        except InfeasibleError as error:
            raise in_period(period.year, error) from None


def _audited(definition: RolloutDefinition, programme: Programme) -> RolloutPlan:
    runs = [
        PeriodOperation(period, period.fleet.options.take(plan.option), plan.entry)
        if period.sited
        else PeriodOperation(period, period.fleet.options.take(plan))
        for period, plan in zip(definition.periods, programme.plans, strict=True)
    ]
    plan = audit(definition, runs, programme.bought)
    if not any(run.period.sited and run.options.is_hybrid.any() for run in runs):
        return plan
    # As for one year, a hybrid that burns no diesel gives way to a battery that is as good.
    other = audit(definition, list(map(_on_batteries, runs)), programme.bought)
    is_as_good = not other.violations and other.present_cost <= plan.present_cost * (1 + SAME)
    return other if is_as_good else plan


def _on_batteries(run: PeriodOperation) -> PeriodOperation:
    if run.period.sited is None or run.points is None:
        return run
    return replace(run, options=on_batteries(Charging(run.period.sited, run.options, run.points)))


def _with_stepwise(
    definition: RolloutDefinition, plan: RolloutPlan, found: Stepwise
) -> RolloutPlan:
    if found.fails_in is not None:
        return replace(plan, stepwise_fails_in=definition.years[found.fails_in])
    if found.programme is None or (other := _audited(definition, found.programme)).violations:
        return plan
    cost = max(other.present_cost, plan.present_cost)
    return replace(plan, stepwise_present_cost=cost, stepwise_gap=found.margin / (abs(cost) or 1))

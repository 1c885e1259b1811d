"""Solving a roll-out's Pyomo model, which the user may have edited, and auditing its solution."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from tendopt.errors import InputError
from tendopt.fleet import edited
from tendopt.fleet.edited import LinearModel
from tendopt.rollout.audit import PeriodOperation, audit, tenders_in_use
from tendopt.rollout.definition import RolloutDefinition
from tendopt.rollout.explain import wording
from tendopt.rollout.outlived import warn_of_outlived
from tendopt.rollout.plan import RolloutPlan, proven, with_prices
from tendopt.rollout.pyomo_model import build_model, fingerprint, formulation_of, purchase_keys
from tendopt.rollout.search.purchases import topped_up
from tendopt.rollout.solve import require_ways
from tendopt.search.capacity import TOLERANCE
from tendopt.search.edited import ModelSolve, extra_cost, objective_of
from tendopt.search.programs import EditedProblem
from tendopt.siting.pyomo_model import SitedFormulation
from tendopt.solvers.clock import Clock
from tendopt.solvers.named import solver_named
from tendopt.solvers.pyomo_bridge import Compiled, compiled


def solve_model(
    definition: RolloutDefinition, clock: Clock, model: Any, solver_name: str
) -> RolloutPlan:
    """Solve the user's edit of the model, or with None the model as it is built."""
    require_ways(definition)
    solve = ModelSolve(solver_named(solver_name), definition.settings.gap, clock)
    with solve.compiling():
        model = build_model(definition) if model is None else model
        form, blocks = _compiled(definition, model)
    budget_rows = form.rows_of(map(dict(model.within_budget.items()).get, definition.years))
    periods = tuple(
        period.with_fleet(period.fleet.with_amounts(block.definition.capacity.amount))
        for period, block in zip(definition.periods, blocks, strict=True)
    )
    budgets = [
        pyo.value(model.budget[year]) if row >= 0 and year in model.budget else np.inf
        for year, row in zip(definition.years, budget_rows, strict=True)
    ]
    definition = replace(definition, periods=periods, budgets=np.array(budgets))
    if definition.has_total_budget:
        (row,) = form.rows_of([model.component("within_total_budget")])
        total = pyo.value(model.total_budget) if row >= 0 else np.inf
        definition = replace(definition, total_budget=total)
        budgets, budget_rows = [*budgets, total], np.append(budget_rows, row)
    budget_rows = np.where(np.isfinite(budgets), budget_rows, -1)
    # The search adds a hard limit's tolerance, which fractions of tenders would use up.
    form.program.row_upper[budget_rows[budget_rows >= 0]] /= 1 + TOLERANCE
    problem = EditedProblem(
        form.program,
        np.concatenate([*(block.problem.limits for block in blocks), budget_rows]),
        np.concatenate(
            [*(block.problem.hard for block in blocks), np.ones(len(budgets), dtype=bool)]
        ),
        np.concatenate([block.problem.slacks for block in blocks]),
    )
    words = wording(definition, [len(block.rows) for block in blocks])
    result = solve.search(problem, definition.option_count, words)
    form.load(result.solution)
    plan = proven(_audited(definition, model, blocks), result.bound, solve.gap)
    warn_of_outlived(definition, plan)
    if result.prices is None:
        return plan
    prices = [
        np.asarray(b.prices(result.prices)) / w
        for b, w in zip(blocks, definition.weights, strict=True)
    ]
    return with_prices(plan, prices, np.append(result.prices, 0.0)[budget_rows])


def _compiled(definition: RolloutDefinition, model: Any) -> tuple[Compiled, list[LinearModel]]:
    if getattr(model, "fingerprint", None) != fingerprint(definition):
        raise InputError("the model is not this roll-out's; start from rollout.model()")
    for name in ("period", "buy_tenders", "build", "buy", "budget", "within_budget"):
        if model.component(name) is None:
            raise InputError(f"the model has lost model.{name}; keep it, or deactivate or fix it")
    objective_of(model)
    pairs = [(formulation_of(period), model.period[period.year]) for period in definition.periods]
    for formulation, block in pairs:
        edited.check_variables(formulation, block)
    form = compiled(model, keep=[v for pair in pairs for v in edited.our_variables(*pair)])
    return form, [edited.as_linear(formulation, block, form) for formulation, block in pairs]


def _audited(definition: RolloutDefinition, model: Any, blocks: list[LinearModel]) -> RolloutPlan:
    """Our costs and limits are recomputed, and the user's terms evaluated at the solution."""
    runs = []
    for period, block in zip(definition.periods, blocks, strict=True):
        formulation, capacity = block.formulation, period.fleet.capacity
        options = period.fleet.options.take(edited.chosen_in(block.definition, block.model))
        points = (
            formulation.points(block.model) if isinstance(formulation, SitedFormulation) else None
        )
        # A limit that was switched off or rewritten has been checked as the user's own.
        waived = np.where(block.problem.limits < 0, 0.0, capacity.penalty)
        runs.append(PeriodOperation(period, options, points, waived))

    assets = definition.assets
    bought = np.zeros(assets.price.shape)
    for at, (name, key) in purchase_keys(definition).items():
        bought[at] = model.component(name)[key].value or 0.0
    needs = np.zeros(bought.shape)
    in_use = [tenders_in_use(definition.catalogue, run.audited()) for run in runs]
    needs[~assets.is_whole] = np.column_stack(in_use)
    needs = np.maximum(needs - definition.catalogue.owned, 0)
    bought = np.where(assets.is_bought_whole[:, None], bought.round(), bought)
    is_nearly_met = assets.held(bought) >= needs * (1 - 1e-6) - 1e-9
    plan = audit(definition, runs, topped_up(assets, needs * is_nearly_met, bought))

    # The purchases were topped up, so the objective is less exact than a fleet's.
    our_cost = plan.present_cost
    if definition.periods[0].fleet.is_timed:  # the model may count on fewer free chargers
        our_cost = max(our_cost, pyo.value(model.present_cost))
    if not (extra := extra_cost(model, our_cost, rounding=1e-8 * our_cost)):
        return plan
    present = plan.present_cost + extra
    return replace(
        plan, extra_cost=extra, present_cost=present, total_cost=present / definition.total_weight
    )

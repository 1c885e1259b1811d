"""The roll-out as a Pyomo model: each period's own model as a block, and the purchases between them."""

import hashlib
from typing import Any

import numpy as np
import pyomo.environ as pyo

from tendopt.fleet import pyomo_model as single
from tendopt.fleet.limits.limit import Limit
from tendopt.fleet.pyomo_model import Formulation
from tendopt.rollout.catalogue import NONE, SITE, TENDERS
from tendopt.rollout.definition import RolloutDefinition
from tendopt.rollout.period import Period
from tendopt.siting import pyomo_model as sited
from tendopt.solvers.named import linear_sum

MOST_SPARES = 1_000  # that a user's own constraints may add to what a site could ever need


def formulation_of(period: Period) -> Formulation:
    if period.sited:
        return sited.formulation_of(period.sited, period.owning)
    return Formulation(period.owning)


def fingerprint(definition: RolloutDefinition) -> str:
    """What tells this roll-out's purchases from another's. Each block has a fingerprint of its own."""
    assets = definition.assets
    arrays = [definition.years, assets.weights, assets.yearly_cost, assets.price, assets.adds]
    arrays += [definition.catalogue.owned, assets.is_bought_whole]
    return hashlib.sha256(b"".join(np.asarray(a, np.float64).tobytes() for a in arrays)).hexdigest()


def purchase_keys(
    definition: RolloutDefinition,
) -> dict[tuple[int, int], tuple[str, tuple[Any, ...]]]:
    """For each (asset, period) that is for sale: the name of its variable, and its index there."""
    found: dict[tuple[int, int], tuple[str, tuple[Any, ...]]] = {}
    labels = definition.catalogue.labels.to_numpy().tolist()
    for asset, period in np.argwhere(definition.assets.for_sale).tolist():
        (item, technology, station), year = labels[asset], definition.years[period]
        if item == TENDERS:
            found[asset, period] = "buy_tenders", (year, technology)
        elif item == SITE:
            found[asset, period] = "build", (year, station)
        else:
            found[asset, period] = "buy", (year, item, station)
    return found


def build_model(definition: RolloutDefinition) -> Any:
    model, years = pyo.ConcreteModel("tendopt roll-out"), definition.years
    model.fingerprint = fingerprint(definition)
    model.years = pyo.Set(initialize=years)
    model.weight = pyo.Param(
        model.years, initialize=dict(zip(years, definition.weights, strict=True))
    )
    model.period = pyo.Block(model.years)
    keys, is_whole = purchase_keys(definition), definition.catalogue.whole_tenders
    domains = {
        "buy_tenders": pyo.NonNegativeIntegers if is_whole else pyo.NonNegativeReals,
        "build": pyo.Binary,
        "buy": pyo.NonNegativeIntegers,
    }
    for name, domain in domains.items():
        its_keys = [key for component, key in keys.values() if component == name]
        model.add_component(name, pyo.Var(its_keys, domain=domain, initialize=0))
    purchases = {at: model.component(name)[key] for at, (name, key) in keys.items()}

    for name in ("tenders_owned", "tenders_needed"):
        model.add_component(name, pyo.Expression(pyo.Any))
    model.enough_tenders, model.kept = pyo.Constraint(pyo.Any), pyo.ConstraintList()
    model.yearly_cost = pyo.Expression(model.years)
    for index, year in enumerate(years):
        model.yearly_cost[year] = _add_period(model, definition, index, purchases)
    _add_budgets(model, definition, purchases)
    model.present_cost = pyo.Expression(
        expr=pyo.quicksum(model.weight[year] * model.yearly_cost[year] for year in years)
    )
    model.objective = pyo.Objective(expr=model.present_cost)
    return model


def _add_period(
    model: Any, definition: RolloutDefinition, index: int, purchases: dict[tuple[int, int], Any]
) -> Any:
    """Adds the period's block and what ties it to the purchases, and returns its yearly cost."""
    period, catalogue = definition.periods[index], definition.catalogue
    assets, block, formulation = (
        definition.assets,
        model.period[period.year],
        formulation_of(period),
    )
    own = single.build_model(formulation)
    own.del_component("objective")
    block.transfer_attributes_from(own)
    penalty = dict(zip(period.fleet.row_keys, period.fleet.capacity.penalty, strict=True))
    cost = pyo.quicksum(block.cost.values())
    cost += pyo.quicksum(penalty[key] * excess for key, excess in block.excess.items())
    first_chargers = {}
    if sited := period.sited:
        rows = np.flatnonzero(sited.least_bought(sited.stations.candidate))
        first_chargers = dict(zip(rows, block.needs_charger.values(), strict=True))

    for asset, (item, technology, station) in enumerate(catalogue.labels.to_numpy().tolist()):
        vintages = np.flatnonzero(assets.serves[asset, :, index]).tolist()
        if not vintages:
            continue
        held = pyo.quicksum(purchases[asset, bought] for bought in vintages)
        cost += pyo.quicksum(assets.yearly_cost[asset, q] * purchases[asset, q] for q in vintages)
        if item == TENDERS:
            key = period.year, technology
            cost += float(catalogue.owned_cost[asset, index])
            model.tenders_owned[key] = held + float(catalogue.owned[asset, index])
            model.tenders_needed[key] = _tenders_needed(formulation, block, catalogue.kinds[asset])
            model.enough_tenders[key] = model.tenders_needed[key] <= model.tenders_owned[key]
        elif item == SITE:
            model.kept.add(block.open[station] == held)
        else:
            sizes = assets.size[asset, :, index]
            if not assets.is_even[asset, index]:
                block.bought[item, station].domain = pyo.NonNegativeReals
            capacity = pyo.quicksum(sizes[q] * purchases[asset, q] for q in vintages)
            model.kept.add(block.bought[item, station] == capacity)
            if (rule := first_chargers.get(assets.row[asset, index])) is not None:
                rule.set_value(held >= block.open[station])  # one of any power will do
            if assets.stands_at[asset] != NONE:
                model.kept.add(held <= (assets.most[asset] + MOST_SPARES) * block.open[station])
    block.total_cost.set_value(cost)
    return block.total_cost


def _tenders_needed(formulation: Formulation, block: Any, names: list[str]) -> Any:
    present = [name for name in names if name in formulation.definition.alternatives.names]
    use = formulation.use_of(Limit("tenders", "tenders", 0, technology=present))
    ids = np.flatnonzero(use)
    return linear_sum(use[ids], ids, block.binaries)


def _add_budgets(
    model: Any, definition: RolloutDefinition, purchases: dict[tuple[int, int], Any]
) -> None:
    price, years = definition.assets.price, definition.years
    budgets = {
        year: b for year, b in zip(years, definition.budgets.tolist(), strict=True) if b < np.inf
    }
    model.budget = pyo.Param(list(budgets), initialize=budgets, mutable=True)
    model.investment, model.within_budget = pyo.Expression(model.years), pyo.Constraint(model.years)
    for index, year in enumerate(years):
        spent = (price[at] * variable for at, variable in purchases.items() if at[1] == index)
        model.investment[year] = pyo.quicksum(spent)
        if year in budgets:
            model.within_budget[year] = model.investment[year] <= model.budget[year]
    if definition.has_total_budget:
        model.total_budget = pyo.Param(initialize=definition.total_budget, mutable=True)
        spent = pyo.quicksum(model.investment.values())
        model.within_total_budget = pyo.Constraint(expr=spent <= model.total_budget)

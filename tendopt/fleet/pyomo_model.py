"""The fleet as a Pyomo model with every option in it, for users to edit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from tendopt.errors import InputError, suggest
from tendopt.fleet import uses
from tendopt.fleet.definition import Definition
from tendopt.fleet.limits import Limit
from tendopt.fleet.options import technology_names
from tendopt.fleet.rows import rows_of
from tendopt.model.markets import Floats, Ints


def build_model(definition: Definition) -> Any:
    loaded, options, problem = definition.loaded, definition.options, definition.problem
    names = loaded.names.tolist()
    edges = np.append(problem.first, len(problem.cost))
    span = {name: np.arange(edges[i], edges[i + 1]) for i, name in enumerate(names)}

    model = pyo.ConcreteModel("tendopt fleet")
    model.data = loaded.table.frame.drop(columns="market", errors="ignore").set_axis(loaded.names)
    model.markets = pyo.Set(initialize=names)
    index = [[names[m] for m in options.market.tolist()], options.tenders.astype(int).tolist()]
    if definition.has_technologies:
        index.append(list(technology_names(definition.alternatives, options.technology)))
    model.options = pyo.Set(dimen=len(index), initialize=list(zip(*index, strict=True)))
    model.choose = pyo.Var(model.options, domain=pyo.Binary)
    choose = list(model.choose.values())

    def of_market(values: Floats, market: Any) -> Any:
        return _linear(values[span[market]], span[market], choose)

    def per_market(values: Floats) -> Any:
        return pyo.Expression(model.markets, rule=lambda _, m: of_market(values, m))

    ones = np.ones(len(choose))
    model.one_option = pyo.Constraint(model.markets, rule=lambda _, m: of_market(ones, m) == 1)
    model.tenders = per_market(options.tenders)
    model.on_diesel = per_market(ones * (options.technology == len(definition.alternatives) - 1))
    model.cost = per_market(problem.cost)

    known: dict[str, Floats] = {}

    def use(_: Any, name: str, market: Any) -> Any:
        if name not in known:
            if name not in uses.USES:
                raise InputError(f'unknown use "{name}"; {suggest(name, uses.USES)}')
            rows = rows_of(Limit(name, name, 0), definition.alternatives, None)
            known[name] = rows.use(definition.alternatives, options)
        return of_market(known[name], market)

    model.use = pyo.Expression(
        pyo.Any, rule=use
    )  # built on demand: there are many, and most go unused
    charges = _add_limits(model, definition, choose)
    model.total_cost = pyo.Expression(expr=pyo.quicksum(model.cost.values()) + charges)
    model.objective = pyo.Objective(expr=model.total_cost)
    return model


def row_keys(definition: Definition) -> list[tuple[str, str]]:
    return list(zip(definition.labels["limit"], definition.labels["station"], strict=True))


def _add_limits(model: Any, definition: Definition, choose: Sequence[Any]) -> Any:
    """Adds `used`, `limit`, `bought` and `excess`, and returns what the last two cost."""
    problem, supply, keys = definition.problem, definition.supply, row_keys(definition)
    unit_cost = {k: c for k, c in zip(keys, supply.unit_cost.tolist(), strict=True) if c < np.inf}
    penalty = {k: c for k, c in zip(keys, supply.penalty.tolist(), strict=True) if c < np.inf}
    model.limits = pyo.Set(dimen=2, initialize=keys)
    model.bought = pyo.Var(list(unit_cost), domain=pyo.NonNegativeIntegers, initialize=0)
    model.excess = pyo.Var(list(penalty), domain=pyo.NonNegativeReals, initialize=0)
    model.used = pyo.Expression(model.limits)
    model.limit = pyo.Constraint(model.limits)
    for rows, use in zip(definition.rows, problem.uses, strict=True):
        shares = rows.shares[:, problem.market].tocsr()
        for i, station in enumerate(rows.stations):
            key, entries = (rows.limit.name, station), slice(*shares.indptr[i : i + 2])
            columns = shares.indices[entries]
            model.used[key] = _linear(
                rows.sign * use[columns] * shares.data[entries], columns, choose
            )
            more = sum(var[key] for var in (model.bought, model.excess) if key in var)
            body, amount = model.used[key] - rows.sign * more, float(rows.supply[i])
            model.limit[key] = (amount, body, None) if rows.limit.at_least else (None, body, amount)
    model.limits_as_built = {key: model.limit[key].expr for key in keys}
    bought = pyo.quicksum(cost * model.bought[key] for key, cost in unit_cost.items())
    return bought + pyo.quicksum(cost * model.excess[key] for key, cost in penalty.items())


def _linear(coefficients: Floats, columns: Ints, variables: Sequence[Any]) -> Any:
    """A sum built directly, which is several times quicker than by operators."""
    pairs = zip(coefficients.tolist(), columns.tolist(), strict=True)
    return LinearExpression([MonomialTermExpression((c, variables[j])) for c, j in pairs if c])

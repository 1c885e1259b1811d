"""The fleet as a Pyomo model with every option in it, for users to edit.

No component is built from a local function, so that the model can be pickled.
"""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from tendopt.arrays import Floats, Ints
from tendopt.assumptions.technologies import OptionKind
from tendopt.errors import InputError, require_known
from tendopt.fleet.definition import Definition
from tendopt.fleet.limits import uses
from tendopt.fleet.limits.limit import Limit
from tendopt.fleet.limits.rows import rows_of
from tendopt.fleet.options import Options
from tendopt.solvers.named import linear_sum


def build_model(definition: Definition) -> Any:
    market_table, options = definition.market_table, definition.options
    names = market_table.names.tolist()
    model = pyo.ConcreteModel("tendopt fleet")
    model.fingerprint = fingerprint(definition)
    model.data = market_table.table.frame.drop(columns="market", errors="ignore").set_axis(
        market_table.names
    )
    model.markets = pyo.Set(initialize=names)
    index = [[names[m] for m in options.market.tolist()], options.tenders.astype(int).tolist()]
    if definition.has_technologies:
        index.append(list(options.technology_names))
    keys = list(zip(*index, strict=True))
    model.options = pyo.Set(dimen=len(index), initialize=keys)
    model.choose = pyo.Var(model.options, domain=pyo.Binary)
    choose = model.choose_option = list(model.choose.values())
    model.option_table = _option_table(definition)

    by_market = np.split(np.arange(len(options)), definition.problem.groups.first[1:])
    spans = dict(zip(names, by_market, strict=True))

    def sums(values: Floats) -> dict[Any, Any]:
        return {market: linear_sum(values[ids], ids, choose) for market, ids in spans.items()}

    model.one_option = pyo.Constraint(model.markets)
    for market, total in sums(np.ones(len(keys))).items():
        model.one_option[market] = total == 1
    on_diesel = options.kind == OptionKind.DIESEL
    by_option = {
        "tenders": options.tenders,
        "on_diesel": on_diesel * 1.0,
        "cost": definition.problem.cost,
    }
    for name, values in by_option.items():
        model.add_component(name, expressions := pyo.Expression(model.markets))
        for market, total in sums(values).items():
            expressions[market] = total

    rule = _UseRule(options, spans, known={})
    model.use = pyo.Expression(pyo.Any, rule=rule.expression)
    charges = _add_limits(model, definition, choose)
    model.total_cost = pyo.Expression(expr=pyo.quicksum(model.cost.values()) + charges)
    model.objective = pyo.Objective(expr=model.total_cost)
    return model


def _option_table(definition: Definition) -> pd.DataFrame:
    options = definition.options
    kinds = pd.array([kind.name.lower() for kind in OptionKind], dtype="str")
    columns = {
        "market": definition.market_table.names[options.market],
        "technology": options.technology_names,
        "kind": kinds.take(options.kind),
        "tenders": options.tenders.astype(int),
        "cost": definition.problem.cost,
    }
    return pd.DataFrame(columns).rename_axis("option")


@dataclass(frozen=True)
class _UseRule:
    """Builds `use[name, market]` on demand: there are many, and most go unused."""

    options: Options
    spans: dict[Any, Ints]
    known: dict[str, Floats]

    def expression(self, model: Any, name: str, market: Any) -> Any:
        require_known("use", name, uses.USES)
        if market not in self.spans:
            raise InputError(f"unknown market {market!r}; use one from model.markets")
        if name not in self.known:
            rows = rows_of(Limit(name, name, 0), self.options.alternatives, None)
            self.known[name] = rows.use(self.options)
        ids = self.spans[market]
        return linear_sum(self.known[name][ids], ids, model.choose_option)

    def __deepcopy__(self, memo: Any) -> "_UseRule":
        return self  # a clone of the model shares the markets' data


def fingerprint(definition: Definition) -> str:
    """What tells this fleet's model from another's."""
    options, supply = definition.options, definition.supply
    digest = hashlib.sha256(
        repr([definition.market_table.names.tolist(), row_keys(definition)]).encode()
    )
    arrays = [options.market, options.technology, options.tenders, definition.problem.cost]
    arrays += [supply.amount, supply.penalty, supply.unit_cost]
    for block in definition.blocks:
        arrays += [block.use, block.shares.data, block.shares.indices, block.shares.indptr]
    for array in arrays:
        digest.update(np.asarray(array, dtype=np.float64).tobytes())
    return digest.hexdigest()


def row_keys(definition: Definition) -> list[tuple[str, str]]:
    return list(zip(definition.labels["limit"], definition.labels["station"], strict=True))


def _add_limits(model: Any, definition: Definition, choose: list[Any]) -> Any:
    """Adds `used`, `limit`, `bought` and `excess`, and returns what the last two cost."""
    supply, keys = definition.supply, row_keys(definition)
    unit_cost = {k: c for k, c in zip(keys, supply.unit_cost.tolist(), strict=True) if c < np.inf}
    penalty = {k: c for k, c in zip(keys, supply.penalty.tolist(), strict=True) if c < np.inf}
    model.limits = pyo.Set(dimen=2, initialize=keys)
    model.bought = pyo.Var(list(unit_cost), domain=pyo.NonNegativeIntegers, initialize=0)
    model.excess = pyo.Var(list(penalty), domain=pyo.NonNegativeReals, initialize=0)
    model.used = pyo.Expression(model.limits)
    model.limit = pyo.Constraint(model.limits)
    matrix = definition.problem.columns(np.arange(len(choose))).tocsr()
    sides = zip(keys, definition.signs.tolist(), supply.amount.tolist(), strict=True)
    for row, (key, sign, amount) in enumerate(sides):
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        model.used[key] = linear_sum(sign * matrix.data[entries], matrix.indices[entries], choose)
        more = sum(var[key] for var in (model.bought, model.excess) if key in var)
        body = model.used[key] - sign * more
        model.limit[key] = (None, body, amount) if sign > 0 else (-amount + 0.0, body, None)
    model.limits_as_built = {key: model.limit[key].expr for key in keys}
    bought = pyo.quicksum(cost * model.bought[key] for key, cost in unit_cost.items())
    return bought + pyo.quicksum(cost * model.excess[key] for key, cost in penalty.items())

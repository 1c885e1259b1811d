"""The fleet as a Pyomo model with every option in it, for users to edit.

No component is built from a local function, so that the model can be pickled.
"""

import hashlib
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from tendopt.arrays import Floats, Ints
from tendopt.errors import InputError, require_known
from tendopt.fleet.definition import Definition
from tendopt.fleet.limits import uses
from tendopt.fleet.limits.limit import Limit
from tendopt.fleet.limits.rows import rows_of
from tendopt.fleet.options import Options
from tendopt.fleet.plan import Plan, audit
from tendopt.inputs.technologies import OptionKind
from tendopt.solvers.named import linear_sum


@dataclass(frozen=True)
class Formulation:
    """A fleet's MILP: its binaries, what they cost and use, and how a plan is read from them.

    Here the binaries are the options. A subclass may put more after them.
    """

    definition: Definition
    binaries: ClassVar[tuple[str, ...]] = ("choose",)  # the components, in order

    @property
    def market(self) -> Ints:
        """The market that each binary belongs to; -1 for none."""
        return self.definition.options.market

    @property
    def cost(self) -> Floats:
        return self.definition.problem.cost

    @property
    def matrix(self) -> Any:
        """What each binary uses of each row, as a sparse array."""
        return self.definition.problem.columns(np.arange(len(self.cost)))

    def use_of(self, limit: Limit) -> Floats:
        """What each binary adds to a limit on all the markets together."""
        options = self.definition.options
        return rows_of(limit, options.alternatives, None).use(options)

    def own_arrays(self) -> list[Any]:
        """Whatever else tells this model from another."""
        return []

    def add_binaries(self, model: Any) -> None:
        """Add those after `choose`."""

    def add_rules(self, model: Any) -> Any:
        """Add the constraints on those binaries, and return the cost that belongs to no market."""
        return 0

    def audit(
        self, definition: Definition, model: Any, chosen: Options, penalty: Floats, bought: Floats
    ) -> Plan:
        """`definition` has any supply that the user has changed in the model."""
        return audit(definition, chosen, penalty, bought)

    def variables(self, model: Any) -> list[Any]:
        return [variable for name in self.binaries for variable in model.component(name).values()]


def build_model(formulation: Formulation) -> Any:
    definition = formulation.definition
    market_table, options = definition.market_table, definition.options
    names = market_table.names.tolist()
    model = pyo.ConcreteModel("tendopt fleet")
    model.fingerprint = fingerprint(formulation)
    model.data = market_table.table.frame.drop(columns="market", errors="ignore").set_axis(
        market_table.names
    )
    model.markets = pyo.Set(initialize=names)
    index = [[names[m] for m in options.market.tolist()], options.tenders.astype(int).tolist()]
    if definition.has_technologies:
        index.append(list(options.technology_names))
    if options.stops is not None:  # a hybrid's; any other option's follow from its range
        index.append(np.nan_to_num(options.stops, nan=-1).astype(int).tolist())
    keys = list(zip(*index, strict=True))
    model.options = pyo.Set(dimen=len(index), initialize=keys)
    model.choose = pyo.Var(model.options, domain=pyo.Binary)
    choose = model.choose_option = list(model.choose.values())
    model.option_table = _option_table(definition)
    formulation.add_binaries(model)
    binaries = model.binaries = formulation.variables(model)

    of_options = dict(zip(names, _by_market(options.market, len(names)), strict=True))
    of_all = dict(zip(names, _by_market(formulation.market, len(names)), strict=True))
    model.one_option = pyo.Constraint(model.markets)
    for market, ids in of_options.items():
        model.one_option[market] = linear_sum(np.ones(len(ids)), ids, choose) == 1
    sums = {
        "tenders": (options.tenders, of_options),
        "on_diesel": ((options.kind == OptionKind.DIESEL) * 1.0, of_options),
        "cost": (formulation.cost, of_all),
    }
    for name, (values, spans) in sums.items():
        model.add_component(name, expressions := pyo.Expression(model.markets))
        for market, ids in spans.items():
            expressions[market] = linear_sum(values[ids], ids, binaries)

    rule = _UseRule(formulation, of_all, known={})
    model.use = pyo.Expression(pyo.Any, rule=rule.expression)
    charges = _add_limits(model, formulation, binaries) + formulation.add_rules(model)
    model.total_cost = pyo.Expression(expr=pyo.quicksum(model.cost.values()) + charges)
    model.objective = pyo.Objective(expr=model.total_cost)
    return model


def _by_market(market: Ints, count: int) -> list[Ints]:
    order = np.argsort(market, kind="stable")
    return np.split(order, np.searchsorted(market[order], np.arange(count)))[1:]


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
    if options.stops is not None:
        columns |= {name: options.result(name) for name in ("stops", "electric_share")}
    return pd.DataFrame(columns).rename_axis("option")


@dataclass(frozen=True)
class _UseRule:
    """Builds `use[name, market]` on demand: there are many, and most go unused."""

    formulation: Formulation
    spans: dict[Any, Ints]
    known: dict[str, Floats]

    def expression(self, model: Any, name: str, market: Any) -> Any:
        require_known("use", name, uses.USES)
        if market not in self.spans:
            raise InputError(f"unknown market {market!r}; use one from model.markets")
        if name not in self.known:
            self.known[name] = self.formulation.use_of(Limit(name, name, 0))
        ids = self.spans[market]
        return linear_sum(self.known[name][ids], ids, model.binaries)

    def __deepcopy__(self, memo: Any) -> "_UseRule":
        return self  # a clone of the model shares the markets' data


def fingerprint(formulation: Formulation) -> str:
    """What tells this fleet's model from another's."""
    definition = formulation.definition
    options, capacity = definition.options, definition.capacity
    digest = hashlib.sha256(
        repr([definition.market_table.names.tolist(), definition.row_keys]).encode()
    )
    arrays = [options.market, options.technology, options.tenders, definition.problem.cost]
    arrays += [capacity.amount, capacity.penalty, capacity.unit_cost, *formulation.own_arrays()]
    for block in definition.blocks:
        arrays += [block.use, block.shares.data, block.shares.indices, block.shares.indptr]
    for array in arrays:
        digest.update(np.asarray(array, dtype=np.float64).tobytes())
    return digest.hexdigest()


def _add_limits(model: Any, formulation: Formulation, binaries: list[Any]) -> Any:
    """Adds `used`, `limit`, `bought` and `excess`, and returns what the last two cost."""
    definition = formulation.definition
    capacity, keys = definition.capacity, definition.row_keys
    unit_cost = {k: c for k, c in zip(keys, capacity.unit_cost.tolist(), strict=True) if c < np.inf}
    penalty = {k: c for k, c in zip(keys, capacity.penalty.tolist(), strict=True) if c < np.inf}
    model.limits = pyo.Set(dimen=2, initialize=keys)
    model.bought = pyo.Var(list(unit_cost), domain=pyo.NonNegativeIntegers, initialize=0)
    model.excess = pyo.Var(list(penalty), domain=pyo.NonNegativeReals, initialize=0)
    model.used = pyo.Expression(model.limits)
    model.limit = pyo.Constraint(model.limits)
    matrix = formulation.matrix.tocsr()
    sides = zip(keys, definition.signs.tolist(), capacity.amount.tolist(), strict=True)
    for row, (key, sign, amount) in enumerate(sides):
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        model.used[key] = linear_sum(sign * matrix.data[entries], matrix.indices[entries], binaries)
        more = sum(var[key] for var in (model.bought, model.excess) if key in var)
        body = model.used[key] - sign * more
        model.limit[key] = (None, body, amount) if sign > 0 else (-amount + 0.0, body, None)
    model.limits_as_built = {key: model.limit[key].expr for key in keys}
    bought = pyo.quicksum(cost * model.bought[key] for key, cost in unit_cost.items())
    return bought + pyo.quicksum(cost * model.excess[key] for key, cost in penalty.items())

"""The Pyomo MIP, with integer tenders for each market. It has no rule functions, so it pickles."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from tendopt.arrays import Floats
from tendopt.errors import InputError
from tendopt.model.markets import Markets, ceil, floor, list_counts
from tendopt.sizing.direct import annual_cost, count_range
from tendopt.solvers.pyomo_bridge import solve_model

FIRST_SECANTS = 2
CostByCount = dict[str, dict[int, float]]


def build_model(markets: Markets, names: Sequence[str]) -> Any:
    """A model with `tenders[market]`, `cost[market]`, `total_cost` and `objective`."""
    costs = _costs_by_count(markets, names)
    model = pyo.ConcreteModel("tendopt")
    model.markets = pyo.Set(initialize=list(names))
    bounds = {m: (min(by_count), max(by_count)) for m, by_count in costs.items()}
    model.tenders = pyo.Var(model.markets, domain=pyo.Integers, bounds=bounds)
    model.cost = pyo.Expression(model.markets)
    with PauseGC():  # so many new objects would set it off again and again
        if markets.whole_stops:
            _link_binaries(model, costs)
        else:
            _bound_by_secants(model, costs)
    model.total_cost = pyo.Expression(expr=pyo.quicksum(model.cost.values()))
    model.objective = pyo.Objective(expr=model.total_cost)
    return model


def solve_each(markets: Markets, solver: str) -> tuple[Floats, Floats]:
    """Each market's best number of tenders on its own, and the model's cost of that.

    Building the secants takes most of the time, so the model starts with the lowest few numbers.
    The cost is convex, so only a market that takes the highest of those can gain from more.
    """
    lower, upper = count_range(markets)
    lower, upper = ceil(lower), floor(upper)
    tenders, cost = np.zeros((2, len(markets)))
    rows, width = np.arange(len(markets)), np.inf if markets.whole_stops else FIRST_SECANTS
    while len(rows):
        most = np.minimum(lower[rows] + width, upper[rows])
        some = replace(markets.take(rows), max_tenders_per_train=most)
        model = build_model(some, [str(row) for row in rows.tolist()])
        solve_model(model, solver)
        tenders[rows], cost[rows] = chosen_counts(model), [one() for one in model.cost.values()]
        rows, width = rows[(tenders[rows] >= most) & (most < upper[rows])], 4 * width
    return tenders, cost


def _costs_by_count(markets: Markets, names: Sequence[str]) -> CostByCount:
    lower, upper = count_range(markets)
    market, tenders = list_counts(ceil(lower), floor(upper))
    cost = annual_cost(markets.take(market), tenders, markets.whole_stops)
    costs: CostByCount = {name: {} for name in names}
    for row, n, dollars in zip(market.tolist(), tenders.tolist(), cost.tolist(), strict=True):
        costs[names[row]][int(n)] = dollars
    return costs


def _bound_by_secants(model: Any, costs: CostByCount) -> None:
    """Bound each cost from below by its secants, the lines through neighbouring whole numbers.

    The cost is convex, so the highest secant equals it at every whole number of tenders.
    """
    scale = {m: min(by_count.values()) or 1.0 for m, by_count in costs.items()}
    model.relative_cost = pyo.Var(model.markets, domain=pyo.NonNegativeReals)
    model.secants = pyo.ConstraintList()
    for m, by_count in costs.items():
        height, n = model.relative_cost[m], model.tenders[m]
        model.cost[m] = scale[m] * height
        points = [(count, cost / scale[m]) for count, cost in by_count.items()]
        if len(points) == 1:
            height.setlb(points[0][1])
        for (count, here), (_, there) in pairwise(points):
            slope = there - here
            # Built directly, which is several times quicker than by operators.
            line = LinearExpression([height, MonomialTermExpression((-slope, n))])
            model.secants.add((here - slope * count, line, None))


def _link_binaries(model: Any, costs: CostByCount) -> None:
    """Whole stops make the cost jump, so each number of tenders gets a binary."""
    model.options = pyo.Set(dimen=2, initialize=[(m, n) for m in costs for n in costs[m]])
    model.choose = choose = pyo.Var(model.options, domain=pyo.Binary)
    model.one_count = pyo.Constraint(model.markets)
    model.link = pyo.Constraint(model.markets)
    for m, by_count in costs.items():
        model.one_count[m] = sum(choose[m, n] for n in by_count) == 1
        model.link[m] = sum(n * choose[m, n] for n in by_count) == model.tenders[m]
        model.cost[m] = sum(cost * choose[m, n] for n, cost in by_count.items())


def chosen_counts(model: Any) -> Floats:
    """The solved tenders. A variable that is in no constraint takes its lower bound."""
    variables = [*model.tenders.values(), *getattr(model, "choose", {}).values()]
    values = np.array([v.lb if v.value is None else v.value for v in variables], dtype=np.float64)
    if (split := np.abs(values - np.rint(values)) > 1e-5).any():
        raise InputError(
            f"the solution is no plan: {variables[split.argmax()].name} is "
            f"{values[split.argmax()]:.6g}. Keep it whole; for fractions, use tendopt.Relaxation"
        )
    return np.rint(values[: len(model.tenders)])

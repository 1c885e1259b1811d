"""The convex relaxation, open to the user's own constraints."""

from collections.abc import Iterable
from typing import Any

import cvxpy as cp
import pandas as pd

from tendopt.assumptions.arguments import checked_methods
from tendopt.assumptions.market_table import MarketTable
from tendopt.assumptions.parameters import ParametersLike
from tendopt.files.read import Source
from tendopt.formulations import convex
from tendopt.formulations.results import table_at
from tendopt.formulations.sizing import load


@checked_methods
class Relaxation:
    """The markets as one CVXPY problem, with a continuous count and fractional stops.

    Attributes:
        markets: the names, in the order of the expressions.
        tenders: the count of each market, an affine expression.
        cost: the total cost of each market in dollars a year, a convex expression.
        problem: the `cvxpy.Problem`, which minimises the sum of `cost` over a constant scale.
    """

    def __init__(self, markets: Source, parameters: ParametersLike = None) -> None:
        self._build(load(markets, parameters, whole_stops=False))

    def _build(self, market_table: MarketTable) -> None:
        self._market_table = market_table
        self._terms = terms = convex.convex_terms(market_table.markets)
        self.markets: pd.Index = self._market_table.names
        self.tenders: Any = terms.tenders
        self.cost: Any = terms.cost
        total = cp.sum(terms.cost) / terms.typical_cost.mean()
        self.problem: Any = cp.Problem(cp.Minimize(total), terms.constraints)
        self._as_built = self.problem

    def solve(self, constraints: Iterable[Any] = (), *, solver: str = "CLARABEL") -> pd.DataFrame:
        """Solve `problem` with these further constraints, and return the table of `size`."""
        further = [constraints] if isinstance(constraints, cp.Constraint) else list(constraints)
        if further or self.problem is not self._as_built:
            problem = cp.Problem(self.problem.objective, [*self.problem.constraints, *further])
        else:
            problem = convex.each_alone(self._terms)
        convex.solve_convex(problem, solver)
        result = self.result()
        convex.verify(problem.constraints)
        return result

    def result(self) -> pd.DataFrame:
        """The table at the counts that the variables hold, after a solve of your own."""
        return table_at(self._market_table, convex.settled_counts(self._terms))

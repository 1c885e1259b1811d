"""The integer program, open to the user's own constraints."""

from typing import Any

import pandas as pd

from tendopt.assumptions.arguments import checked_methods
from tendopt.assumptions.market_table import listable_bounds
from tendopt.assumptions.parameters import ParametersLike
from tendopt.errors import InputError
from tendopt.files.read import Source
from tendopt.formulations.results import table_at
from tendopt.formulations.secants import build_model, chosen_counts
from tendopt.formulations.sizing import checked_counts, load
from tendopt.solvers.named import HIGHS
from tendopt.solvers.pyomo_bridge import solve_model


@checked_methods
class MIP:
    """The markets as one Pyomo model, with a whole count for each.

    Attributes:
        model: the `ConcreteModel`. It has the set `markets`, the integer variable
            `tenders[market]`, the expressions `cost[market]` and `total_cost` in dollars a year,
            and `objective`. With fractional stops, `cost` is held only from below, so it can be
            minimised or capped but not given a floor.
    """

    def __init__(
        self, markets: Source, parameters: ParametersLike = None, *, whole_stops: bool = False
    ) -> None:
        self._market_table = load(markets, parameters, whole_stops)
        listable_bounds(self._market_table)
        self.model: Any = build_model(self._market_table.markets, self._market_table.names.tolist())

    def solve(self, *, solver: str = HIGHS) -> pd.DataFrame:
        """Solve the model as it now stands, and return the table of `size`."""
        solve_model(self.model, solver)
        return self.result()

    def result(self) -> pd.DataFrame:
        """The table at the counts that the variables hold, after a solve of your own."""
        if all(
            v.value is None for v in self.model.component_data_objects(self.model.tenders.ctype)
        ):
            raise InputError("the model has not been solved; call solve() first")
        return table_at(
            self._market_table, checked_counts(self._market_table, chosen_counts(self.model))
        )

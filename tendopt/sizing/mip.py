"""The integer program, open to the user's own constraints."""

from __future__ import annotations

from typing import Any

import pandas as pd

from tendopt.errors import InputError
from tendopt.files.read import Source
from tendopt.inputs.arguments import checked_methods
from tendopt.inputs.market_table import listable_bounds
from tendopt.inputs.parameters import ParametersLike
from tendopt.sizing.closed_form import checked_counts, load
from tendopt.sizing.secants import build_model, chosen_counts
from tendopt.sizing.table import table_at
from tendopt.solvers.program import HIGHS
from tendopt.solvers.pyomo_bridge import solve_model


@checked_methods
class MIP:
    """The markets as one Pyomo integer program, to which you can add constraints.

    Parameters
    ----------
    markets : DataFrame or path
        One row for each market, as for `size`.
    parameters : dict, optional
        Changes to the defaults that `tendopt.parameters()` lists, such as ``{"charger_mw": 0.4}``.
    whole_stops : bool, default False
        Count charging stops as whole numbers (the paper's footnote 2).

    Attributes
    ----------
    model : pyomo.environ.ConcreteModel
        It has the set `markets`, the integer variable `tenders[market]`, the expressions
        `cost[market]` and `total_cost` in dollars a year, and `objective`. With fractional stops,
        `cost` is only bounded from below by the true cost: minimise it or cap it, but do not put a
        lower limit on it.

    Raises
    ------
    InputError
        If an argument, a cell or a parameter is wrong. The message names it.
    InfeasibleError
        If no number of tenders meets a market's own limits, such as `max_trip_hours`.

    Examples
    --------
    >>> import tendopt
    >>> import pyomo.environ as pyo
    >>> mip = tendopt.MIP(tendopt.example())
    >>> n = mip.model.tenders
    >>> mip.model.same_consist = pyo.Constraint(expr=n["intermodal"] == n["automotive"])
    >>> mip.solve()["tenders"].tolist()
    [4, 4, 1]
    """

    def __init__(
        self, markets: Source, parameters: ParametersLike = None, *, whole_stops: bool = False
    ) -> None:
        self._market_table = load(markets, parameters, whole_stops)
        listable_bounds(self._market_table)
        self.model: Any = build_model(self._market_table.markets, self._market_table.names.tolist())

    def solve(self, *, solver: str = HIGHS) -> pd.DataFrame:
        """Solve `model`, with any changes that you have made to it.

        Parameters
        ----------
        solver : str, default "highs"
            An installed solver that Pyomo knows.

        Returns
        -------
        DataFrame
            The table of `size`. Its costs are recomputed outside the solver.

        Raises
        ------
        InputError
            If the solver is not installed, or cannot take the problem.
        InfeasibleError
            If the constraints cannot all be met.
        SolverError
            If the solver gives no answer, or one that breaks a constraint.

        Examples
        --------
        >>> import tendopt
        >>> mip = tendopt.MIP(tendopt.example())
        >>> mip.model.tenders["intermodal"].setub(2)
        >>> mip.solve()["tenders"].tolist()
        [2, 3, 1]
        """
        solve_model(self.model, solver)
        return self.result()

    def result(self) -> pd.DataFrame:
        """Read the solution that the variables hold, as after a solve of your own.

        Returns
        -------
        DataFrame
            The table of `size`, with its costs recomputed from the numbers of tenders.

        Raises
        ------
        InputError
            If nothing has been solved yet.

        Examples
        --------
        >>> import tendopt
        >>> import pyomo.environ as pyo
        >>> mip = tendopt.MIP(tendopt.example())
        >>> status = pyo.SolverFactory("highs").solve(mip.model)
        >>> mip.result()["tenders"].tolist()
        [4, 3, 1]
        """
        variables = self.model.component_data_objects(self.model.tenders.ctype)
        if all(variable.value is None for variable in variables):
            raise InputError("the model has not been solved; call solve() first")
        tenders = checked_counts(self._market_table, chosen_counts(self.model))
        return table_at(self._market_table, tenders)

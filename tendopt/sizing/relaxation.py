"""The convex relaxation, open to the user's own constraints."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import cvxpy as cp
import pandas as pd

from tendopt.files.read import Source
from tendopt.inputs.arguments import checked_methods
from tendopt.inputs.market_table import MarketTable
from tendopt.inputs.parameters import ParametersLike
from tendopt.sizing import convex
from tendopt.sizing.closed_form import load
from tendopt.sizing.table import table_at


@checked_methods
class Relaxation:
    """The markets as one convex CVXPY problem, to which you can add constraints.

    Tenders and stops may be fractions.

    Parameters
    ----------
    markets : DataFrame or path
        One row for each market, as for `size`.
    parameters : dict, optional
        Changes to the defaults that `tendopt.parameters()` lists, such as ``{"charger_mw": 0.4}``.

    Attributes
    ----------
    markets : pandas.Index
        The names of the markets, in the order of the expressions.
    tenders : cvxpy.Expression
        Each market's number of tenders; affine.
    cost : cvxpy.Expression
        Each market's total cost in dollars a year; convex.
    problem : cvxpy.Problem
        It minimises the sum of `cost`, divided by a constant that keeps it well scaled.

    Raises
    ------
    InputError
        If an argument, a cell or a parameter is wrong. The message names it.
    InfeasibleError
        If no number of tenders meets a market's own limits, such as `max_trip_hours`.

    Examples
    --------
    >>> import tendopt
    >>> import cvxpy as cp
    >>> relaxation = tendopt.Relaxation(tendopt.example())
    >>> relaxation.solve([cp.sum(relaxation.tenders) <= 6])["tenders"].round(2).tolist()
    [3.41, 1.59, 1.0]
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
        """Solve `problem`, with any further constraints.

        Parameters
        ----------
        constraints : list of cvxpy.Constraint, optional
            Convex constraints on `tenders` and `cost`, for this solve only.
        solver : str, default "CLARABEL"
            An installed CVXPY solver that takes second-order cones.

        Returns
        -------
        DataFrame
            The table of `size`, with fractional `tenders`. Its costs are recomputed outside the solver.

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
        >>> relaxation = tendopt.Relaxation(tendopt.example())
        >>> relaxation.solve([relaxation.tenders <= 2.5])["tenders"].round(2).tolist()
        [2.5, 2.5, 1.1]
        """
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
        >>> relaxation = tendopt.Relaxation(tendopt.example())
        >>> objective = relaxation.problem.solve(solver="CLARABEL")
        >>> relaxation.result()["tenders"].round().tolist()
        [4.0, 3.0, 1.0]
        """
        return table_at(self._market_table, convex.settled_counts(self._terms))

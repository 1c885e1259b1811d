"""The fleet's convex relaxation, from the same limits."""

from __future__ import annotations

from typing import Any

import cvxpy as cp
import numpy as np
import pandas as pd

from tendopt.errors import InputError, require_known
from tendopt.fleet.definition import Definition
from tendopt.fleet.limits import uses
from tendopt.fleet.limits.rows import Rows
from tendopt.inputs.arguments import checked_methods
from tendopt.sizing.relaxation import Relaxation


@checked_methods
class FleetRelaxation(Relaxation):
    """A `Relaxation` whose problem holds the fleet's limits. Purchases may be fractions here.

    Parameters
    ----------
    definition : Definition
        The fleet's checked inputs. Call `Fleet.relaxation`, which passes them.

    Attributes
    ----------
    total_cost : cvxpy Expression
        The markets' costs, purchases and penalties, in dollars a year. After a solve, its value
        is a lower bound on every plan.

    Examples
    --------
    >>> import tendopt
    >>> relaxation = tendopt.Fleet(tendopt.example(), chargers=1).relaxation()
    >>> counts = relaxation.solve()
    >>> round(float(relaxation.total_cost.value) / 1e6, 1)
    15.2
    """

    def __init__(self, definition: Definition) -> None:
        _require_convex(definition)
        self._build(definition.market_table)
        self._labels = definition.labels[["limit", "station"]]
        self._unit = self._terms.typical_cost.mean()
        self._limits: list[tuple[Any, Any]] = []
        self.total_cost: Any = cp.sum(self.cost)
        at_guess = np.arange(len(self.markets)), self._terms.guess
        for rows in definition.rows:
            terms = uses.weighted_sum((rows.sign, rows.terms[0] or {}))
            usual = rows.shares @ np.abs(
                uses.at_counts(terms, self._market_table.markets, *at_guess)
            )
            size = np.where(usual > 0, usual, 1.0)
            room = rows.sign * rows.supply / size
            for price in (rows.limit.penalty, rows.limit.unit_cost):
                if price is not None:
                    more = cp.Variable(len(size), nonneg=True)
                    room, self.total_cost = room + more, self.total_cost + price * size @ more
            used = rows.shares.multiply(1 / size[:, None]).tocsr() @ self._expression(terms)
            self._limits.append((used <= room, size))
        constraints = [*self._terms.constraints, *(limit for limit, _ in self._limits)]
        self.problem = cp.Problem(cp.Minimize(self.total_cost / self._unit), constraints)

    def use(self, name: str) -> Any:
        """Each market's yearly use of something, for constraints of your own.

        Parameters
        ----------
        name : str
            A use that a `Limit` can name, such as "chargers" or "energy_mwh".

        Returns
        -------
        cvxpy Expression
            Convex, with one entry for each market.

        Raises
        ------
        InputError
            If the name is unknown.

        Examples
        --------
        >>> import tendopt
        >>> relaxation = tendopt.Fleet(tendopt.example()).relaxation()
        >>> relaxation.use("chargers").shape
        (3,)
        """
        require_known("use", name, uses.USES)
        return self._expression(
            uses.terms_for(name, self._market_table, np.ones(len(self.markets), bool))
        )

    def prices(self) -> pd.DataFrame:
        """The limits' shadow prices in this relaxation.

        Returns
        -------
        DataFrame
            `limit`, `station` and `price`, in dollars a year for each unit.

        Raises
        ------
        InputError
            If it has not been solved.

        Examples
        --------
        >>> import tendopt
        >>> relaxation = tendopt.Fleet(tendopt.example(), chargers=1).relaxation()
        >>> counts = relaxation.solve()
        >>> bool(relaxation.prices()["price"].item() > 0)
        True
        """
        if any(limit.dual_value is None for limit, _ in self._limits):
            raise InputError("the relaxation has not been solved; call solve() first")
        prices = [limit.dual_value * self._unit / size for limit, size in self._limits]
        return self._labels.assign(price=np.concatenate([np.zeros(0), *prices]))

    def _expression(self, terms: uses.Terms) -> Any:
        each = self._market_table.markets.each
        work = [
            cp.multiply(each(c), getattr(self._terms, kind.removeprefix("electric_")))
            for kind, c in terms.items()
            if kind not in _CONSTANT + _TIMED
        ]
        return sum(work, cp.Constant(each(terms.get("electric", 0.0))))


_CONSTANT = ("electric", "diesel")
_TIMED = ("train_overrun", "tender_overrun")  # 0 without operations, which cannot be relaxed


def _require_convex(definition: Definition) -> None:
    reasons = []
    if definition.settings.allow_diesel:
        reasons.append("diesel or tenders is a yes-or-no choice")
    if definition.has_technologies:
        reasons.append("a technology is a yes-or-no choice")
    if definition.market_table.whole_stops:
        reasons.append("whole stops make the cost jump")
    reasons += filter(None, map(_why_not, definition.rows))
    if reasons:
        raise InputError(
            f"this fleet has no convex relaxation: {'; '.join(reasons)}. Use solve() instead"
        )


def _why_not(rows: Rows) -> str:
    if (terms := rows.terms[0]) is None:
        return f'the use of "{rows.limit.name}" is a function of unknown shape'
    if any(np.any(rows.sign * c < 0) for kind, c in terms.items() if kind not in _CONSTANT):
        return f'"{rows.limit.name}" puts a floor or a negative weight on a convex use'
    return ""

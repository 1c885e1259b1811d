"""A shared limit, as users write it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from tendopt.checking.names import as_id, name_text
from tendopt.checking.table import LARGEST
from tendopt.errors import InputError, suggest
from tendopt.fleet.limits.uses import USES
from tendopt.inputs.arguments import checked_methods


@checked_methods
@dataclass(frozen=True, eq=False)
class Limit:
    """A shared limit of your own: a sum over markets that must stay within a supply.

    Parameters
    ----------
    name : str
        What results and messages call it.
    use : str, dict or function
        What each market uses in a year. One of "trains", "stops", "chargers", "berths", "tenders",
        "locomotives", "energy_mwh", "co2_tonnes", "gallons", "capital", "electrified_ton_miles"
        and "electrified_share". Or a dict from those names to weights, each a number, the name of
        a column or derived value, or one number for each market. Or a function from a DataFrame of
        options (a row for each market and number of `tenders`, 0 for diesel) to a number for each.
    supply : float, dict or Series
        The limit, in the unit of the use: one number for all the markets together, or one for each
        station. A station that is left out, empty or infinite has no limit.
    where : dict, optional
        Keeps to the markets whose columns have these values, as in ``{"railroad": ["UP", "NS"]}``.
        By default, all count.
    technology : str or list of str, default None
        Keeps to the options of these technologies. With None, all count.
    at_least : bool, default False
        Makes it a lower limit.
    penalty : float, default None
        Makes it soft, at this many dollars a year for each unit beyond it.
    unit_cost : float, default None
        Lets whole units be bought, at this many dollars a year each.

    Raises
    ------
    InputError
        If a use is unknown or a number is out of range.

    Examples
    --------
    >>> import tendopt
    >>> crews = tendopt.Limit("crew_hours", {"trains": "base_hours", "stops": 4}, supply=13_700)
    >>> plan = tendopt.Fleet(tendopt.example(), limits=[crews], gap=0).solve()
    >>> plan.limits[["limit", "supply", "used"]].round()
            limit   supply     used
    0  crew_hours  13700.0  13680.0
    """

    name: str
    use: str | Mapping[str, Any] | Callable[[pd.DataFrame], Any]
    supply: float | Mapping[str, float] | pd.Series
    _: KW_ONLY
    where: Mapping[str, Any] = field(default_factory=dict)
    technology: str | Sequence[str] | None = None
    at_least: bool = False
    penalty: float | None = None
    unit_cost: float | None = None

    def __post_init__(self) -> None:
        self._check_use()
        self._check_numbers()
        if not isinstance(self.where, Mapping):
            raise self.fault(f'where is {self.where!r}; give a dict such as {{"railroad": "UP"}}')
        named: Any = self.technology
        if pd.api.types.is_list_like(named) and not isinstance(named, pd.DataFrame):
            object.__setattr__(self, "technology", named := list(named))
        names = named if isinstance(named, list) else [named]
        if named is not None and not all(isinstance(name, str) for name in names):
            raise self.fault(f"technology is {named!r}; give a name or a list of names")

    def _check_use(self) -> None:
        if not callable(self.use) and not (isinstance(self.use, str | Mapping) and self.use):
            raise self.fault("use must be a name, a dict of names and weights, or a function")
        for name in self.weights:
            if name not in USES:
                raise self.fault(f'unknown use "{name}"; {suggest(str(name), USES)}')

    def _check_numbers(self) -> None:
        if isinstance(self.supply, Mapping | pd.Series):
            times = Counter(as_id(station) for station, _ in self.supply.items())
            if twice := [station for station, count in times.items() if count > 1]:
                raise self.fault(f'supply names station "{twice[0]}" twice; give it once')
        for station, supply in self.supplies.items():
            if station:
                self._check_amount(f"supply at {station}", supply, "no limit", "the station")
            else:
                self._check_amount("supply", supply, "no limit", "the limit")
        for what in ("penalty", "unit_cost"):
            if (price := getattr(self, what)) is not None:
                self._check_amount(what, price, "a hard limit", what)

    def _check_amount(self, what: str, value: Any, aim: str, leave_out: str) -> None:
        if not (isinstance(value, Real) and 0 <= value <= LARGEST):  # type: ignore[operator]
            raise self.fault(
                f"{what} is {value!r}; give a finite number of 0 or more, up to {LARGEST:g}. "
                f"For {aim}, leave {leave_out} out"
            )

    @property
    def weights(self) -> Mapping[str, Any]:
        """The weight of each named use.

        Returns
        -------
        dict
            Empty if the use is a function.

        Examples
        --------
        >>> import tendopt
        >>> tendopt.Limit("few", "trains", 750).weights
        {'trains': 1.0}
        """
        if callable(self.use):
            return {}
        return {self.use: 1.0} if isinstance(self.use, str) else self.use

    @property
    def supplies(self) -> dict[str, float]:
        """The supply at each station that has a limit.

        Returns
        -------
        dict
            By station; a limit on all the markets together is under the name "".

        Examples
        --------
        >>> import tendopt
        >>> tendopt.Limit("plugs", "chargers", {"A": 2, "B": float("inf")}).supplies
        {'A': 2}
        """
        if isinstance(self.supply, Mapping | pd.Series):
            return {
                name_text(station): supply
                for station, supply in self.supply.items()
                if not self._is_no_limit(supply)
            }
        return {"": self.supply.item() if isinstance(self.supply, np.generic) else self.supply}

    def _is_no_limit(self, supply: Any) -> bool:
        if not pd.api.types.is_scalar(supply):
            return False
        return bool(pd.isna(supply) or (supply == np.inf and not self.at_least))

    @property
    def unit(self) -> str:
        """The unit of the use and the supply.

        Returns
        -------
        str
            Empty for a weighted sum or a function.

        Examples
        --------
        >>> import tendopt
        >>> tendopt.Limit("few", "trains", 750).unit
        'trains a year'
        """
        return USES[self.use].unit if isinstance(self.use, str) else ""

    def fault(self, message: str) -> InputError:
        """An error that names this limit.

        Parameters
        ----------
        message : str
            What is wrong, and what to do.

        Returns
        -------
        InputError
            For the caller to raise.

        Examples
        --------
        >>> import tendopt
        >>> print(tendopt.Limit("few", "trains", 750).fault("it is too low; raise it"))
        limit "few": it is too low; raise it
        """
        return InputError(f'limit "{self.name}": {message}')

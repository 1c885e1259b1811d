"""A shared limit, as users write it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from tendopt.assumptions.table import LARGEST
from tendopt.errors import InputError, suggest
from tendopt.fleet.uses import USES


@dataclass(frozen=True, eq=False)
class Limit:
    """A sum over markets that must stay within a supply.

    Attributes:
        name: how results and messages call it.
        use: the name of a use; or a dict from such names to weights, each a number, a column's
            name or one number for each market; or a function from a DataFrame of options (a row
            for each market and count, with `tenders` 0 for diesel) to one number for each row.
        supply: a number for all the markets together, or a dict with one for each station.
        where: keeps to the markets whose columns have these values, as in `{"railroad": "UP"}`.
        technology: keeps to the options of this technology, or of these. By default, all count.
        at_least: makes the supply a floor.
        penalty: makes the limit soft, at this many dollars a year for each unit beyond it.
        unit_cost: lets whole units of supply be bought, at this many dollars a year each.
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
        if not callable(self.use) and not (self.use and isinstance(self.use, str | Mapping)):
            raise self.fault("use must be a name, a dict of names and weights, or a function")
        for name in self.weights:
            if name not in USES:
                raise self.fault(f'unknown use "{name}"; {suggest(str(name), USES)}')
        prices = {"penalty": self.penalty, "unit_cost": self.unit_cost}
        numbers = {f"supply at {at}" if at else "supply": n for at, n in self.supplies.items()}
        for what, value in (numbers | {k: v for k, v in prices.items() if v is not None}).items():
            if not (isinstance(value, Real) and 0 <= float(value) <= LARGEST):
                raise self.fault(f"{what} is {value!r}; give a finite number of 0 or more")

    @property
    def weights(self) -> Mapping[str, Any]:
        """The weight of each named use; none for a function."""
        if callable(self.use):
            return {}
        return {self.use: 1.0} if isinstance(self.use, str) else self.use

    @property
    def supplies(self) -> dict[str, float]:
        """The supply at each station, or under the name "" for all together."""
        if isinstance(self.supply, Mapping | pd.Series):
            return {str(station): supply for station, supply in self.supply.items()}
        return {"": self.supply.item() if isinstance(self.supply, np.generic) else self.supply}

    @property
    def unit(self) -> str:
        return USES[self.use].unit if isinstance(self.use, str) else ""

    def fault(self, message: str) -> InputError:
        return InputError(f'limit "{self.name}": {message}')

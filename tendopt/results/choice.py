"""What a case chose for each market, whichever method chose it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from tendopt.arrays import Floats
from tendopt.fleet.options import Options
from tendopt.fleet.plan import Plan, basis_of
from tendopt.inputs.market_table import MarketTable
from tendopt.inputs.technologies import alternatives


@dataclass(frozen=True)
class Choice:
    """One option for each market, and the result table that goes with it.

    Attributes
    ----------
    options
        In the order of the markets. They carry siting's stops and the waits of queues.
    markets
        The table of `size`, for those options.
    plan
        The fleet's plan, if there is a fleet.
    sized_alone
        Whether each market simply has its own cheapest option.
    """

    options: Options
    markets: pd.DataFrame
    plan: Plan | None = None
    sized_alone: bool = False

    @classmethod
    def of_plan(cls, plan: Plan) -> Self:
        basis = basis_of(plan)
        return cls(basis.chosen, basis.markets, plan)

    @classmethod
    def of_table(cls, market_table: MarketTable, markets: pd.DataFrame, sized_alone: bool) -> Self:
        """From a result table in which each market has battery tenders, or none and diesel."""
        choices, tenders = alternatives(market_table, {}), markets["tenders"].to_numpy(np.float64)
        technology = np.where(tenders > 0, 0, choices.diesel)
        options = Options(choices, np.arange(len(tenders)), technology, tenders)
        return cls(options, markets, sized_alone=sized_alone)

    @property
    def market_table(self) -> MarketTable:
        return self.options.alternatives.as_given

    @property
    def total_cost(self) -> float:
        return self.plan.total_cost if self.plan else self.total("total_cost")

    @property
    def sited_plan(self) -> Plan | None:
        """The plan, if it chose sites and stops."""
        return self.plan if self.plan and self.plan.sizing_cost is not None else None

    def column(self, name: str) -> Floats:
        if name not in self._columns:  # pandas is slow to hand one out, and a sweep asks often
            self._columns[name] = self.markets[name].to_numpy()
        return self._columns[name]

    def total(self, name: str) -> float:
        return float(self.column(name).sum())

    @cached_property
    def _columns(self) -> dict[str, Floats]:
        return {}

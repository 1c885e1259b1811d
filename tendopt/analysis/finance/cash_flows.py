"""A plan's cash flows against staying on diesel: their returns, and their table."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from tendopt.analysis.finance import assets
from tendopt.analysis.finance.assets import Payment
from tendopt.analysis.finance.ledger import Ledger, Running
from tendopt.analysis.finance.returns import Stream, level_value
from tendopt.analysis.finance.settings import FinanceSettings
from tendopt.arrays import Floats
from tendopt.inputs.derived import discounted_years
from tendopt.results.figures import BusinessCase

PURCHASES = (assets.TENDERS, assets.BATTERIES, assets.SITES, assets.CHARGERS)
RUNNING_CASH, BESIDE_CASH = Running._fields[:5], Running._fields[5:]
_UPKEEP, _DELAY, _CARBON = map(Running._fields.index, ("upkeep", "delay_value", "carbon_value"))


@dataclass(frozen=True)
class CashFlows:
    """Purchases fall due at once, and all else flows evenly through each year.

    Attributes
    ----------
    running
        By period and field of `Running`, with the annuities taken out of the upkeep.
    hurdle_rate
        It compounds once a year.
    left_out, beyond_plan
        As `BusinessCase.capital_left_out` and `capital_beyond_plan`.
    """

    ledger: Ledger
    payments: list[Payment]
    running: Floats
    hurdle_rate: float
    left_out: float
    beyond_plan: float

    @classmethod
    def of(cls, ledger: Ledger, settings: FinanceSettings | None) -> Self:
        rate, starts, running = ledger.rate, ledger.edges[:-1], np.array(ledger.running)
        payments: list[Payment] = []
        left_out = beyond = 0.0
        for lot in ledger.lots:
            if lot.column == assets.TENDERS and not lot.yearly_cost:
                left_out += lot.price
            elif lot.price or lot.battery_price:
                annuity = lot.annuity(rate)
                is_held = (lot.start <= starts) & (starts < lot.end)
                running[is_held, _UPKEEP] += min(annuity, lot.yearly_cost)
                if annuity > lot.yearly_cost * (1 + 1e-9):
                    years = discounted_years(lot.start, lot.end, rate)
                    beyond += (annuity - lot.yearly_cost) * years
                payments += lot.payments(rate)
        is_noise = np.abs(running[:, _UPKEEP]) < [-1e-9 * one.upkeep for one in ledger.running]
        running[is_noise, _UPKEEP] = 0.0
        given = settings.hurdle_rate if settings else None
        hurdle_rate = math.expm1(rate) if given is None else given
        return cls(ledger, payments, running, hurdle_rate, left_out, beyond)

    def figures(self) -> BusinessCase:
        rate, edges = math.log1p(self.hurdle_rate), self.ledger.edges
        times, sums = (np.array([one[at] for one in self.payments], float) for at in (1, 2))
        cash = Stream(times, sums, edges, self.running[:, : len(RUNNING_CASH)].sum(axis=1))
        npv, irr, payback = cash.present_value(rate), cash.rate_of_return(), cash.payback(rate)
        values = level_value(edges[:-1], edges[1:], rate) @ self.running
        left = sum(one.dollars for one in self.payments if one.column == assets.RESIDUAL)
        return BusinessCase(
            npv=npv,
            irr=None if irr is None else math.expm1(irr),
            payback_years=payback,
            simple_payback_years=cash.payback(0.0),
            grant_needed=-npv if payback is None else 0.0,
            hurdle_rate=self.hurdle_rate,
            cash_flow_years=float(edges[-1]),
            capital_spent=float(left - sums.sum()),
            residual_value=float(left),
            delay_present_value=float(values[_DELAY]),
            carbon_present_value=float(values[_CARBON]),
            capital_left_out=self.left_out,
            capital_beyond_plan=self.beyond_plan,
        )

    def table(self) -> pd.DataFrame:
        """A row for each year. A plan with no dates starts with the year 0, which is its first day."""
        rate, edges, first = math.log1p(self.hurdle_rate), self.ledger.edges, self.ledger.first_year
        years = np.arange(math.ceil(edges[-1]) + (first is None))
        starts = years - (first is None)
        starts, ends = np.clip([starts, starts + 1], 0, edges[-1])
        running = self.running[np.searchsorted(edges, starts, side="right") - 1]
        columns = {name: np.zeros(len(years)) for name in (*PURCHASES, assets.RESIDUAL)}
        present = running[:, : len(RUNNING_CASH)].sum(axis=1) * level_value(starts, ends, rate)
        for column, time, dollars in self.payments:
            if first is None:
                row = math.ceil(round(time, 9))
            else:  # what is left is counted as its last year ends
                row = math.ceil(time) - 1 if column == assets.RESIDUAL else int(round(time, 9))
            row = min(row, len(years) - 1)
            columns[column][row] += dollars
            present[row] += dollars * math.exp(-rate * time)
        flows = dict(zip(Running._fields, running.T * (ends - starts) + 0.0, strict=True))
        columns |= {name: flows[name] for name in RUNNING_CASH}
        net = np.sum(list(columns.values()), axis=0)
        return pd.DataFrame(
            {
                "year": years + (first or 0),
                **columns,
                "net_cash_flow": net,
                "cumulative_cash_flow": net.cumsum(),
                "present_value": present,
                "cumulative_present_value": present.cumsum(),
                **{name: flows[name] for name in BESIDE_CASH},
            }
        )

"""What a plan buys, and the payments that take the place of its yearly cost.

A plan charges a level yearly cost for each asset. Here the asset is paid for when it is bought, and
so the part of that cost which repays its price, the annuity, is taken out again.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from tendopt.inputs.derived import discounted_years, tender_annual_cost
from tendopt.inputs.parameters import Parameters

TENDERS, BATTERIES = "tender_purchases", "battery_replacements"
SITES, CHARGERS, RESIDUAL = "site_purchases", "charger_purchases", "residual_value"
_MOMENT = 1e-9  # years


class Payment(NamedTuple):
    """Dollars in, under a column of the cash flows, so many years from the start."""

    column: str
    time: float
    dollars: float


@dataclass(frozen=True)
class Lot:
    """Like assets that are bought together. Dollars are for all of them.

    Attributes
    ----------
    start, end
        The years from the plan's start between which it is held.
    yearly_cost
        What the plan charges for it.
    life
        The years after which it is bought again.
    battery_price, battery_life
        Of its replacement batteries.
    """

    column: str
    start: float
    end: float
    price: float
    yearly_cost: float
    life: float
    battery_price: float = 0.0
    battery_life: float = math.inf

    def annuity(self, rate: float) -> float:
        """The level dollars a year that repay it. The last battery counts for the part that is used."""
        batteries = sum(
            math.exp(-rate * age) * min((self.life - age) / self.battery_life, 1)
            for age in _multiples(self.battery_life, self.life)
        )
        return (self.price + self.battery_price * batteries) / discounted_years(0, self.life, rate)

    def payments(self, rate: float) -> Iterator[Payment]:
        """Its purchases, and at the end of each life or of its use, what the annuity has not repaid."""
        annuity = self.annuity(rate)
        for since in (0.0, *_multiples(self.life, self.end - self.start)):
            bought, years = self.start + since, min(self.life, self.end - self.start - since)
            yield Payment(self.column, bought, -self.price)
            paid = self.price
            for age in _multiples(self.battery_life, years):
                yield Payment(BATTERIES, bought + age, -self.battery_price)
                paid += self.battery_price * math.exp(-rate * age)
            left = paid - annuity * discounted_years(0, years, rate)
            if abs(left) > 1e-12 * paid:
                yield Payment(
                    RESIDUAL, min(bought + years, self.end), left * math.exp(rate * years)
                )


def _multiples(step: float, limit: float) -> list[float]:
    """Those above 0 and below the limit."""
    return [step * count for count in range(1, math.ceil((limit - _MOMENT) / step))]


def tenders(p: Parameters, count: float, yearly_cost: float, start: float, end: float) -> Lot:
    """A `tender_rate` that is given outright says nothing of batteries, so those are in its upkeep."""
    has_batteries = p.battery_replacement_price > 0 and math.isclose(
        yearly_cost, count * float(tender_annual_cost(p)), rel_tol=1e-9
    )
    batteries = (count * p.battery_replacement_price, p.battery_life_years) if has_batteries else ()
    return Lot(
        TENDERS, start, end, count * p.tender_price, yearly_cost, p.horizon_years, *batteries
    )

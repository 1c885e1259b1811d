"""What each limit allows, and what going beyond it costs. The audits reckon this apart."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from tendopt.arrays import Floats

TOLERANCE = 1e-8  # a hard limit may be passed by this share of it, as when a figure is retyped
ROUNDING = 1e-12  # the share of a sum that floating point may have got wrong


@dataclass(frozen=True)
class Capacity:
    """One entry for each row. A ≥ limit is negated into a ≤ limit.

    Attributes
    ----------
    amount
        The limit, as it was given.
    penalty
        The cost of each unit beyond it; infinite for a hard limit.
    unit_cost
        The cost of buying one more whole unit; infinite if none is for sale.
    least_bought
        Units that every solution is known to need. They tighten the Lagrangian bound.
    """

    amount: Floats
    penalty: Floats
    unit_cost: Floats
    least_bought: Floats | float = 0.0

    @cached_property
    def usable(self) -> Floats:
        """The most that fits without a purchase or penalty. Solvers and bounds all use this."""
        return self.amount + np.where(np.isinf(self.penalty), TOLERANCE * np.abs(self.amount), 0)

    @property
    def top_price(self) -> Floats:
        """A shadow price cannot exceed the cost of buying a unit, or the penalty for going without."""
        return np.minimum(self.penalty, self.unit_cost)

    def purchases(
        self, used: Floats, strict: bool = False, least: Floats | float = 0.0
    ) -> tuple[Floats, Floats]:
        """The cheapest whole units to buy in each row, and the excess that remains.

        Parameters
        ----------
        used : (rows,)
            Each row's use, in its own unit.
        strict
            Whether to leave the tolerance of hard limits unused.
        least : (rows,) or scalar
            Units that are bought in any case.

        Returns
        -------
        bought, excess : (rows,)
            In each row's unit. A hard row with an excess is broken.
        """
        short = self.shortage(used, strict)
        can_buy = np.isfinite(self.unit_cost) & (self.unit_cost <= self.penalty)
        bought = np.where(can_buy, np.maximum(np.ceil(short), 0), 0)
        last = short - (bought - 1)  # what the last unit covers may be cheaper to pay for
        bought -= (bought > 0) & (priced_quantity(self.penalty, last) < self.unit_cost)
        bought = np.maximum(bought, least)
        return bought, np.where(short > bought, used - self.amount - bought, 0.0)

    def shortage(self, used: Floats, strict: bool = False) -> Floats:
        """What each row lacks with no purchase; negative where it has some to spare.

        Parameters
        ----------
        used, strict
            As for `purchases`.
        """
        rounding = ROUNDING * np.maximum(np.abs(self.amount), np.abs(used))
        return used - (self.amount if strict else self.usable) - rounding

    def charges(self, used: Floats, strict: bool = False, least: Floats | float = 0.0) -> Floats:
        """By row, the dollars for purchases and excess; infinite if a hard row is broken.

        Parameters
        ----------
        used, strict, least
            As for `purchases`. Heuristics are `strict`, so that they pack nothing into the tolerance.
        """
        bought, excess = self.purchases(used, strict, least)
        return priced_quantity(self.unit_cost, bought) + priced_quantity(self.penalty, excess)

    def value(self, prices: Floats) -> Floats:
        """Each row's term in the Lagrangian bound: its capacity at these prices, less sunk cost.

        Parameters
        ----------
        prices : (rows,)
            Each limit's price, in dollars a unit.
        """
        least = np.broadcast_to(self.least_bought, prices.shape)
        return prices * self.usable - priced_quantity(self.unit_cost - prices, least)

    def take(self, rows: Any) -> Self:
        """Only these rows, given as positions, a mask or a slice."""
        least = np.broadcast_to(self.least_bought, self.amount.shape)
        return type(self)(self.amount[rows], self.penalty[rows], self.unit_cost[rows], least[rows])

    def with_penalty(self, penalty: Floats) -> Self:
        """The same rows with another `penalty`, by row and in dollars a unit."""
        return replace(self, penalty=penalty)


def priced_quantity(price: Floats, quantity: Floats) -> Floats:
    """Price times quantity, by element. None of something costs nothing, even at an infinite price."""
    return np.where(quantity > 0, price, 0.0) * quantity

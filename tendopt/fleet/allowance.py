"""What each limit allows, as the audits reckon it.

The search has its own arithmetic for this. The two are kept apart on purpose, so that a mistake in
one shows up as a disagreement with the other.
"""

from dataclasses import dataclass

import numpy as np

from tendopt.arrays import Floats

LEEWAY = 1e-8  # a hard limit may be passed by this share of it, as when a figure is retyped
NOISE = 1e-12  # the share of a sum that floating point may have got wrong


@dataclass(frozen=True)
class Allowance:
    """One entry for each row. A ≥ limit is negated into a ≤ limit.

    Attributes
    ----------
    amount
        The limit.
    penalty, unit_cost
        The cost of each unit beyond it, and of buying a whole one; infinite if that cannot be done.
    """

    amount: Floats
    penalty: Floats
    unit_cost: Floats

    def excess(self, used: Floats, bought: Floats) -> Floats:
        """What each row lacks after these purchases; 0 where it fits."""
        return np.where(self._lacking(used) > bought, used - self.amount - bought, 0.0)

    def cheapest_units(self, used: Floats) -> Floats:
        """The cheapest of buying enough, one unit fewer, or none. On a tie, the most are bought."""
        lacking = np.maximum(self._lacking(used), 0)
        enough = np.where(np.isfinite(self.unit_cost), np.ceil(lacking), 0)
        choices = np.array([enough, np.maximum(enough - 1, 0), 0 * enough])
        unmet = np.maximum(lacking - choices, 0)
        costs = paid(self.unit_cost, choices) + paid(self.penalty, unmet)
        return choices[costs.argmin(axis=0), np.arange(len(used))]

    def _lacking(self, used: Floats) -> Floats:
        size = np.abs(self.amount)
        most = self.amount + LEEWAY * size * np.isinf(self.penalty)
        return used - most - NOISE * np.maximum(size, np.abs(used))


def paid(price: Floats, quantity: Floats) -> Floats:
    """None of something costs nothing, even at an infinite price."""
    return np.multiply(price, quantity, out=np.zeros(quantity.shape), where=quantity > 0)

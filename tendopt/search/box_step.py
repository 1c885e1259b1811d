"""Box-step stabilisation, for every column generation.

Each row may be exceeded at a little over its estimated price, which is the top of its box. That keeps
the restricted LP feasible and its prices near the truth; a huge penalty would throw them far off and
call in every column. Where a price reaches its top, the box grows.

References
----------
Marsten, Hogan and Blankenship (1975), "The Boxstep method for large-scale optimization".
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.search.capacity import Capacity

GROWTH = 3


@dataclass(frozen=True)
class Box:
    """The highest price that each row may take, in dollars a unit; infinite where it has no box."""

    top: Floats

    @classmethod
    def around(
        cls, prices: Floats, scale: Floats | float, factor: float = 1.2, margin: float = 0.3
    ) -> Self:
        """The box that reaches up to `factor` · `prices` + `margin` · `scale`.

        Parameters
        ----------
        prices, scale : (rows,)
            Each row's estimated price, and one that would matter, in dollars a unit.
        factor, margin
            The rougher the estimate, the larger these should be.
        """
        return cls(factor * prices + margin * scale)

    def softened(self, capacity: Capacity) -> Capacity:
        """The same rows, each of which may be exceeded at the top of its box."""
        return capacity.with_penalty(np.minimum(capacity.penalty, self.top))

    def binds(self, prices: Floats, capacity: Capacity) -> Bools:
        """By row, whether only the box holds its price down.

        Parameters
        ----------
        prices : (rows,)
            The duals of the softened LP, in dollars a unit.
        capacity
            The rows before they were softened.
        """
        return (prices >= self.top * (1 - 1e-9)) & (self.top < capacity.top_price)

    def widened(self, binds: Bools) -> Self:
        """A box that is larger at the rows where this one `binds`."""
        return type(self)(np.where(binds, GROWTH * self.top, self.top))

"""The subgradient method's steps for the limits' prices.

References
----------
Held, Wolfe and Crowder (1974), "Validation of subgradient optimization".
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tendopt.arrays import Floats


@dataclass(frozen=True)
class SubgradientPrices:
    """Prices that each move by a share of themselves: a large one while their excess keeps one sign.

    Attributes
    ----------
    prices, scale, top : (rows,)
        In dollars a unit: each price, one that would matter (by which it can leave 0), and its
        highest.
    mean_excess, mean_square : (rows,)
        Running means of the subgradient, and of its square.
    """

    prices: Floats
    scale: Floats
    top: Floats
    mean_excess: Floats | float = 0.0
    mean_square: Floats | float = 0.0

    def moved(self, excess: Floats, step: float) -> Self:
        """The prices after one step.

        Parameters
        ----------
        excess : (rows,)
            The subgradient: each row's use less its capacity, in its own unit.
        step
            About the largest share of itself by which a price moves.
        """
        mean = self.mean_excess + 0.5 * (excess - self.mean_excess)
        square = self.mean_square + 0.1 * (excess**2 - self.mean_square)
        direction = np.clip(mean / (np.sqrt(square) + 1e-300), -1, 1)
        change = step * direction * (self.prices + 0.2 * self.scale)
        prices = np.clip(self.prices + change, 0, self.top)
        return replace(self, prices=prices, mean_excess=mean, mean_square=square)

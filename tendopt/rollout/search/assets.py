"""What can be bought and kept: tenders, sites, and whole units of capacity such as chargers."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.search.supply import priced_quantity
from tendopt.solvers import sparse

NONE = -1  # in place of a row or a station


@dataclass(frozen=True)
class Assets:
    """Unless it says otherwise, each array is by asset and period.

    Attributes
    ----------
    weights
        Each period's discounted years.
    yearly_cost, price
        Of a unit that is bought in that period. The cost is infinite if none is for sale.
    lasts
        By asset, period of purchase and period: whether such a unit would still be there.
    is_whole
        By asset: false for tenders, which are owned in fractions.
    row
        The period's limit to which each unit adds 1.
    station
        By asset: the station, if it is a site.
    """

    weights: Floats
    yearly_cost: Floats
    price: Floats
    lasts: Bools
    is_whole: Bools
    row: Ints
    station: Ints

    def __len__(self) -> int:
        return len(self.is_whole)

    @property
    def for_sale(self) -> Bools:
        return np.isfinite(self.yearly_cost)

    @cached_property
    def serves(self) -> Bools:
        """As `lasts`, for what is for sale."""
        return self.lasts & self.for_sale[:, :, None]

    @cached_property
    def cost(self) -> Floats:
        """The present cost of a unit, over the periods that it lasts."""
        return self.yearly_cost * (self.lasts @ self.weights)

    @cached_property
    def holding(self) -> Any:
        """`held` as a sparse matrix, with both of its sides flattened."""
        asset, bought, used = np.nonzero(self.serves)
        periods, size = len(self.weights), self.price.size
        entries = asset * periods + used, asset * periods + bought
        return sparse.csr_array((np.ones(len(asset)), entries), shape=(size, size))

    def held(self, bought: Floats) -> Floats:
        return np.einsum("aq,aqp->ap", bought, self.lasts)

    def investment(self, bought: Floats) -> Floats:
        """By period."""
        return (bought * self.price).sum(axis=0)

    def cost_of(self, bought: Floats) -> Floats:
        """By asset."""
        return priced_quantity(self.cost, bought).sum(axis=1)

    def just_in_time(self, needs: Floats, bought: Floats | None = None) -> Floats:
        """These purchases, and in each period what is still lacking."""
        bought = np.zeros(needs.shape) if bought is None else bought.copy()
        for period in range(len(self.weights)):
            lacking = needs[:, period] - self.held(bought)[:, period]
            bought[:, period] += np.where(lacking > 1e-13 * needs[:, period], lacking, 0)
        return bought

    def selling(self, assets: Bools) -> Self:
        """With only these for sale. The mask is by asset."""
        return replace(self, yearly_cost=np.where(assets[:, None], self.yearly_cost, np.inf))

    def take(self, assets: Bools) -> Self:
        by_asset = {name: getattr(self, name)[assets] for name in _BY_ASSET}
        return replace(self, **by_asset)

    def alone(self, period: int) -> Self:
        """As they look to someone who plans for this period only."""
        only = slice(period, period + 1)
        return replace(
            self,
            weights=self.weights[only],
            yearly_cost=self.yearly_cost[:, only],
            price=self.price[:, only],
            lasts=self.lasts[:, only, only],
            row=self.row[:, only],
        )


_BY_ASSET = ("yearly_cost", "price", "lasts", "is_whole", "row", "station")

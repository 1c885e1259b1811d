"""What can be bought and kept: tenders, sites, and whole units of capacity such as chargers."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from tendopt import sparse
from tendopt.arrays import Bools, Floats, Ints
from tendopt.search.capacity import TOLERANCE, priced_quantity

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
    size
        By the same three: what it would add to its row. An old charger may have less power, or more.
    is_whole
        By asset: false for tenders, which are used in fractions.
    row
        The period's limit to which each unit adds. One that is bought in that period adds 1.
    station
        By asset: the station, if it is a site.
    stands_at, most
        By asset: the station whose site must be built first, and more units than that could need.
    whole_tenders
        Whether tenders too are bought whole.
    has_total_budget
        Whether the periods' budgets are followed by one for all of them together.
    """

    weights: Floats
    yearly_cost: Floats
    price: Floats
    lasts: Bools
    size: Floats
    is_whole: Bools
    row: Ints
    station: Ints
    stands_at: Ints
    most: Floats
    whole_tenders: bool = False
    has_total_budget: bool = False

    def __len__(self) -> int:
        return len(self.is_whole)

    @property
    def for_sale(self) -> Bools:
        """Whether each can be bought in each period."""
        return np.isfinite(self.yearly_cost)

    @property
    def is_bought_whole(self) -> Bools:
        """By asset: whether its purchases are whole numbers."""
        return self.is_whole | self.whole_tenders

    @cached_property
    def in_budget(self) -> Floats:
        """By budget and period: 1 where the period's purchases count against the budget."""
        periods = len(self.weights)
        return np.vstack([np.eye(periods), np.ones((int(self.has_total_budget), periods))])

    @cached_property
    def spending(self) -> Any:
        """`investment` as a sparse matrix, with the purchases flattened."""
        by_budget = self.in_budget[:, None, :] * self.price
        return sparse.csr_array(by_budget.reshape(len(self.in_budget), self.price.size))

    @cached_property
    def serves(self) -> Bools:
        """As `lasts`, for what is for sale."""
        return self.lasts & self.for_sale[:, :, None]

    @cached_property
    def cost(self) -> Floats:
        """The present cost of a unit, over the periods that it lasts."""
        return self.yearly_cost * (self.lasts @ self.weights)

    @cached_property
    def adds(self) -> Floats:
        """The `size` of a unit that `serves`, and otherwise 0."""
        return self.size * self.serves

    @cached_property
    def is_even(self) -> Bools:
        """Whether every unit that could be there adds 1, so that what is held is a whole number."""
        return ((self.size == 1) | ~self.serves).all(axis=1) & self.is_whole[:, None]

    @cached_property
    def smallest(self) -> Floats:
        """The least that one unit adds, up to 1. To hold that much is to hold a unit."""
        return np.where(self.serves, self.size, 1).min(axis=1, initial=1)

    @cached_property
    def holding(self) -> Any:
        """`held` as a sparse matrix, with both of its sides flattened."""
        asset, bought, used = np.nonzero(self.serves)
        periods, size = len(self.weights), self.price.size
        entries = asset * periods + used, asset * periods + bought
        return sparse.csr_array((self.size[self.serves], entries), shape=(size, size))

    def held(self, bought: Floats) -> Floats:
        """What the purchases add to each period's row, by asset and period.

        Parameters
        ----------
        bought : (assets, periods)
            The units that are bought in each period.
        """
        return np.einsum("aq,aqp->ap", bought, self.lasts * self.size)

    def with_sites_in_time(self, bought: Floats) -> Floats:
        """These purchases, with each site built no later than the first thing that stands at it.

        Parameters
        ----------
        bought : (assets, periods)
            The units that are bought in each period.
        """
        is_site, is_there = self.station != NONE, bought.cumsum(axis=1) > 0
        stations = max(self.station.max(initial=0), self.stands_at.max(initial=0)) + 2
        is_wanted = np.zeros((stations, len(self.weights)), dtype=bool)
        np.logical_or.at(is_wanted, self.stands_at, is_there)
        stands = (is_there | is_wanted[self.station]) * 1.0
        return np.where(is_site[:, None], np.diff(stands, axis=1, prepend=0), bought)

    def investment(self, bought: Floats) -> Floats:
        """By budget, the dollars paid for `bought`, which is in units by asset and period."""
        return self.in_budget @ (bought * self.price).sum(axis=0)

    def cost_of(self, bought: Floats) -> Floats:
        """By asset, the present cost of `bought`, which is in units by asset and period."""
        return priced_quantity(self.cost, bought).sum(axis=1)

    def just_in_time(self, needs: Floats, bought: Floats | None = None) -> Floats:
        """These purchases, and in each period what is still lacking.

        Parameters
        ----------
        needs : (assets, periods)
            The units that each period must hold.
        bought : (assets, periods)
            The units that are bought in any case; by default none.
        """
        bought = np.zeros(needs.shape) if bought is None else bought.copy()
        for period in range(len(self.weights)):
            lacking = needs[:, period] - self.held(bought)[:, period]
            noise = np.where(self.is_bought_whole & ~self.is_whole, TOLERANCE / 100, 1e-13)
            noise = noise * needs[:, period]
            units = np.where(self.is_bought_whole, np.ceil(lacking - noise), lacking)
            bought[:, period] += np.where(lacking > noise, units, 0)
        return bought

    def selling(self, assets: Bools) -> Self:
        """With only these for sale. The mask is by asset."""
        return replace(self, yearly_cost=np.where(assets[:, None], self.yearly_cost, np.inf))

    def take(self, assets: Bools) -> Self:
        """Only these assets. The mask is by asset."""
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
            size=self.size[:, only, only],
            row=self.row[:, only],
        )


_BY_ASSET = (
    "yearly_cost",
    "price",
    "lasts",
    "size",
    "is_whole",
    "row",
    "station",
    "stands_at",
    "most",
)

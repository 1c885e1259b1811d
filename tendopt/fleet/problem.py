"""The fleet as numbers: pick one option for each market, within rows that are all ceilings."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from tendopt.model.markets import Bools, Floats, Ints

TOLERANCE = 1e-8  # a row may pass its supply by this share of it, which is rounding


@dataclass(frozen=True)
class Supply:
    """What each row has, and the price of more. An infinite price means that there is no more."""

    amount: Floats
    penalty: Floats
    unit_cost: Floats

    @property
    def top_price(self) -> Floats:
        """No price above this gives a valid bound."""
        return np.minimum(self.penalty, self.unit_cost)

    def cover(self, used: Floats, leeway: float = 1.0) -> tuple[Floats, Floats]:
        """The cheapest whole units to buy in each row, and the excess that then remains."""
        short = used - self.amount
        rounding = leeway * TOLERANCE * np.maximum(np.abs(self.amount), np.abs(used))
        can_buy = np.isfinite(self.unit_cost) & (self.unit_cost <= self.penalty)
        bought = np.where(can_buy, np.maximum(np.ceil(short - rounding), 0), 0)
        last = short - (bought - 1)  # what the last unit covers may be cheaper to pay for
        bought -= (bought > 0) & (priced_quantity(self.penalty, last) < self.unit_cost)
        return bought, np.where(short - bought > rounding, short - bought, 0.0)

    def charges(self, used: Floats, leeway: float = 1.0) -> Floats:
        """Dollars a year in each row for purchases and excess; infinite if a hard row is broken."""
        bought, excess = self.cover(used, leeway)
        return priced_quantity(self.unit_cost, bought) + priced_quantity(self.penalty, excess)

    def take(self, rows: Any) -> Self:
        return type(self)(self.amount[rows], self.penalty[rows], self.unit_cost[rows])


def priced_quantity(price: Floats, quantity: Floats) -> Floats:
    return np.where(quantity > 0, price, 0.0) * quantity


@dataclass(frozen=True)
class Problem:
    """Option j of market m adds shares[k][row, m] · uses[k][j] to a row of block k.

    Kept in this factored form, pricing every option takes a few passes over the options, however
    many stations each route touches. A choice is the index of an option for each market.
    """

    market: Ints
    cost: Floats
    shares: tuple[Any, ...]
    uses: tuple[Floats, ...]
    supply: Supply
    fixed_cost: float = 0.0

    @cached_property
    def first(self) -> Ints:
        """Each market's first option."""
        return np.flatnonzero(np.diff(self.market, prepend=-1))

    def by_block(self, values: Floats) -> list[Floats]:
        edges = np.cumsum([shares.shape[0] for shares in self.shares], dtype=np.int64)
        return np.split(values, edges)[:-1]

    def priced(self, prices: Floats) -> Floats:
        """Each option's cost, plus what it uses at these prices."""
        total = self.cost.copy()
        for shares, use, part in zip(self.shares, self.uses, self.by_block(prices), strict=True):
            if part.any():
                total += (part @ shares)[self.market] * use
        return total

    def least(self, values: Floats) -> Floats:
        return np.minimum.reduceat(values, self.first)

    def cheapest(self, values: Floats) -> Ints:
        """Each market's first option of least value, give or take rounding."""
        least = self.least(values)
        best = np.flatnonzero(values <= (least + 1e-13 * np.abs(least))[self.market])
        return best[np.diff(self.market[best], prepend=-1) > 0]

    def bound(self, prices: Floats) -> float:
        """No plan costs less, at any prices from 0 to `top_price`."""
        replies = self.least(self.priced(prices)).sum()
        return float(self.fixed_cost + replies - prices @ self.supply.amount)

    def rows(self, by_market: list[Floats]) -> Floats:
        parts = [shares @ use for shares, use in zip(self.shares, by_market, strict=True)]
        return np.concatenate([np.zeros(0), *parts])

    def used(self, choice: Ints) -> Floats:
        return self.rows([use[choice] for use in self.uses])

    def least_used(self) -> Floats:
        """What each row needs even if the markets care for nothing else."""
        return self.rows([self.least(use) for use in self.uses])

    def value(self, choice: Ints) -> float:
        """A plan's whole cost; infinite if it breaks a hard limit."""
        charges = self.supply.charges(self.used(choice)).sum()
        return float(self.fixed_cost + self.cost[choice].sum() + charges)

    def moves(self, old: Ints, new: Ints) -> Any:
        """A sparse column for each pair of options of one market: the change in each row."""
        market = self.market[new]
        parts = [
            shares[:, market] @ sparse.diags_array(use[new] - use[old])
            for shares, use in zip(self.shares, self.uses, strict=True)
        ]
        return sparse.csc_array(sparse.vstack(parts)) if parts else sparse.csc_array((0, len(new)))

    def with_options(self, keep: Ints) -> Self:
        uses = tuple(use[keep] for use in self.uses)
        return replace(self, market=self.market[keep], cost=self.cost[keep], uses=uses)

    def with_rows(self, keep: Bools) -> Self:
        blocks = [
            (shares[np.flatnonzero(rows)], use)
            for shares, use, rows in zip(self.shares, self.uses, self.by_block(keep), strict=True)  # type: ignore[arg-type]
            if rows.any()
        ]
        shares, uses = tuple(zip(*blocks, strict=True)) or ((), ())
        return replace(self, shares=shares, uses=uses, supply=self.supply.take(keep))

    def undominated(self) -> Ints:
        """The options worth having: any other costs and uses no less than an earlier one.

        This follows from the rows at hand, so a berth limit or a floor keeps the counts it needs.
        """
        everyone = np.arange(len(self.market))
        previous = np.maximum(everyone - 1, self.first[self.market])
        dominated = np.zeros(len(everyone), dtype=bool)
        for rival in (previous, self.cheapest(self.cost)[self.market]):
            beaten = (rival < everyone) & (self.cost >= self.cost[rival])
            for use in self.uses:
                beaten &= use >= use[rival]
            dominated |= beaten
        return np.flatnonzero(~dominated)

"""The problem as numbers: one option from each group, within rows that are all ≤ limits."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from tendopt import sparse
from tendopt.arrays import Bools, Floats, Ints
from tendopt.search.blocks import Block, Groups
from tendopt.search.capacity import Capacity


@dataclass(frozen=True)
class Solution:
    """The option that each group takes, and the investments: the units bought in each row."""

    choice: Ints
    bought: Floats


@dataclass(frozen=True)
class Problem:
    """Choose one option from each group, at least cost, within the rows' capacity.

    Attributes
    ----------
    groups
        The group of each option.
    cost : (options,)
        In dollars a year.
    blocks
        What the options use. Stacked in order, they have a row for each limit.
    capacity
        What each row allows.
    """

    groups: Groups
    cost: Floats
    blocks: tuple[Block, ...]
    capacity: Capacity

    @property
    def move_count(self) -> int:
        """The options beyond one for each group: a measure of the problem's size."""
        return len(self.cost) - len(self.groups)

    def cheapest(self) -> Ints:
        """The choice that ignores the limits."""
        return self.groups.argmin(self.cost)

    def by_block(self, values: Any) -> list[Any]:
        """Split `values`, which are by row, into a part for each block."""
        edges = np.cumsum([block.height for block in self.blocks], dtype=np.int64)
        return np.split(values, edges)[:-1]

    def priced_use(self, prices: Floats) -> Floats:
        """By option, the dollars that its uses are worth.

        Parameters
        ----------
        prices : (rows,)
            Each limit's price, in dollars a unit.
        """
        total = np.zeros(len(self.cost))
        for block, part in zip(self.blocks, self.by_block(prices), strict=True):
            if part.any():
                total += block.priced_use(self.groups, part)
        return total

    def lagrangian_costs(self, prices: Floats) -> Floats:
        """By option, its cost in the Lagrangian subproblem: its own, plus its priced use.

        Parameters
        ----------
        prices : (rows,)
            Each limit's price, in dollars a unit.
        """
        return self.cost + self.priced_use(prices)

    def lagrangian_bound(self, prices: Floats) -> float:
        """A cost that no solution is under, by Lagrangian relaxation (Geoffrion, 1974).

        Parameters
        ----------
        prices : (rows,)
            In dollars a unit, each from 0 to the capacity's `top_price`.
        """
        return float(
            self.groups.least(self.lagrangian_costs(prices)).sum()
            - self.capacity.value(prices).sum()
        )

    def used(self, choice: Ints) -> Floats:
        """Each row's use, in its own unit, by a `choice` of one option for each group."""
        return _joined([block.used(choice) for block in self.blocks])

    def used_by_shares(self, shares: Floats) -> Floats:
        """Each row's use, in its own unit, by a fractional solution.

        Parameters
        ----------
        shares : (options,)
            The share of its group that each option takes.
        """
        return _joined([block.used_by_shares(self.groups, shares) for block in self.blocks])

    def least_used(self) -> Floats:
        """What each row needs even if the groups care for nothing else."""
        return _joined([block.extremes(self.groups)[0].sum(axis=1) for block in self.blocks])

    def cost_of(self, choice: Ints) -> float:
        """A choice's cost with its cheapest purchases; infinite if it breaks a hard limit.

        Parameters
        ----------
        choice : (groups,)
            The option that each group takes.
        """
        return float(self.cost[choice].sum() + self.capacity.charges(self.used(choice)).sum())

    def completed(self, choice: Ints) -> Solution:
        """A choice with its cheapest purchases.

        Parameters
        ----------
        choice : (groups,)
            The option that each group takes.
        """
        return Solution(choice, self.capacity.purchases(self.used(choice))[0])

    def columns(self, options: Ints) -> Any:
        """A sparse array of rows by these `options`, which are positions: what each uses."""
        return _stacked([b.columns(self.groups, options) for b in self.blocks], len(options))

    def changes(self, old: Ints, new: Ints) -> Any:
        """A sparse array of rows by moves: how each move changes each row's use.

        Parameters
        ----------
        old, new : (moves,)
            The option that each move leaves, and the one of the same group that it takes.
        """
        return _stacked([b.changes(self.groups, old, new) for b in self.blocks], len(new))

    def with_options(self, keep: Ints) -> Self:
        """Only the options at these rising positions, which must include one of each group."""
        blocks = tuple(block.with_options(keep) for block in self.blocks)
        return type(self)(Groups(self.groups.of[keep]), self.cost[keep], blocks, self.capacity)

    def with_rows(self, keep: Bools) -> Self:
        """Only the rows of this mask."""
        blocks = tuple(
            block.with_rows(np.flatnonzero(rows))
            for block, rows in zip(self.blocks, self.by_block(keep), strict=True)
            if rows.any()
        )
        return replace(self, blocks=blocks, capacity=self.capacity.take(keep))

    def undominated(self) -> Ints:
        """The options worth having: any other costs and uses no less than an earlier one.

        This follows from the rows at hand, so a ≥ limit keeps the expensive options that it needs.
        """
        options, group = np.arange(len(self.cost)), self.groups.of
        previous = np.maximum(options - 1, self.groups.first[group])
        dominated = np.zeros(len(options), dtype=bool)
        for rival in (previous, self.cheapest()[group]):
            beaten = (rival < options) & (self.cost >= self.cost[rival])
            for block in self.blocks:
                beaten &= block.uses_no_less(rival)
            dominated |= beaten
        return np.flatnonzero(~dominated)


def _joined(parts: list[Floats]) -> Floats:
    return np.concatenate([np.zeros(0), *parts])


def _stacked(parts: list[Any], width: int) -> Any:
    return sparse.csc_array(sparse.vstack(parts)) if parts else sparse.csc_array((0, width))

"""The problem as numbers: one option from each group, within rows that are all ≤ limits."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from tendopt import sparse
from tendopt.arrays import Bools, Floats, Ints
from tendopt.search.blocks import Block, Groups
from tendopt.search.supply import Supply


@dataclass(frozen=True)
class Solution:
    """The option that each group takes, and the investments: the units bought in each row."""

    choice: Ints
    bought: Floats


@dataclass(frozen=True)
class Problem:
    """Each option's group and cost, the blocks of rows that options use, and the rows' supply."""

    groups: Groups
    cost: Floats
    blocks: tuple[Block, ...]
    supply: Supply

    @property
    def move_count(self) -> int:
        """The options beyond one for each group: a measure of the problem's size."""
        return len(self.cost) - len(self.groups)

    def cheapest(self) -> Ints:
        """The choice that ignores the limits."""
        return self.groups.argmin(self.cost)

    def by_block(self, values: Any) -> list[Any]:
        edges = np.cumsum([block.height for block in self.blocks], dtype=np.int64)
        return np.split(values, edges)[:-1]

    def priced_use(self, prices: Floats) -> Floats:
        """What each option uses, valued at these prices."""
        total = np.zeros(len(self.cost))
        for block, part in zip(self.blocks, self.by_block(prices), strict=True):
            if part.any():
                total += block.priced(self.groups, part)
        return total

    def priced(self, prices: Floats) -> Floats:
        """Each option's cost in the Lagrangian subproblem."""
        return self.cost + self.priced_use(prices)

    def lagrangian_bound(self, prices: Floats) -> float:
        """No solution costs less, at any prices from 0 to the supply's `top_price`."""
        return float(self.groups.least(self.priced(prices)).sum() - self.supply.worth(prices).sum())

    def used(self, choice: Ints) -> Floats:
        return _joined([block.used(choice) for block in self.blocks])

    def used_by_shares(self, shares: Floats) -> Floats:
        return _joined([block.used_by_shares(self.groups, shares) for block in self.blocks])

    def least_used(self) -> Floats:
        """What each row needs even if the groups care for nothing else."""
        return _joined([block.extremes(self.groups)[0].sum(axis=1) for block in self.blocks])

    def cost_of(self, choice: Ints) -> float:
        """A choice's cost with its cheapest purchases; infinite if it breaks a hard limit."""
        return float(self.cost[choice].sum() + self.supply.charges(self.used(choice)).sum())

    def completed(self, choice: Ints) -> Solution:
        """A choice with its cheapest purchases."""
        return Solution(choice, self.supply.cover(self.used(choice))[0])

    def columns(self, options: Ints) -> Any:
        """A sparse column for each of these options: what it uses of each row."""
        return _stacked([b.columns(self.groups, options) for b in self.blocks], len(options))

    def changes(self, old: Ints, new: Ints) -> Any:
        """A sparse column for each pair of options of one group: the change in each row."""
        return _stacked([b.changes(self.groups, old, new) for b in self.blocks], len(new))

    def with_options(self, keep: Ints) -> Self:
        blocks = tuple(block.with_options(keep) for block in self.blocks)
        return type(self)(Groups(self.groups.of[keep]), self.cost[keep], blocks, self.supply)

    def with_rows(self, keep: Bools) -> Self:
        blocks = tuple(
            block.with_rows(np.flatnonzero(rows))
            for block, rows in zip(self.blocks, self.by_block(keep), strict=True)
            if rows.any()
        )
        return replace(self, blocks=blocks, supply=self.supply.take(keep))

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

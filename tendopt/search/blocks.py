"""What each option uses of some rows: one protocol, and two ways to store it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol, Self

import numpy as np

from tendopt import sparse
from tendopt.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Groups:
    """The group of each option. A group's options are neighbours, and no group is empty."""

    of: Ints

    @cached_property
    def first(self) -> Ints:
        """Each group's first option."""
        return np.flatnonzero(np.diff(self.of, prepend=-1))

    def __len__(self) -> int:
        return len(self.first)

    def least(self, values: Floats) -> Floats:
        """By group, the least of `values`, which are by option."""
        return np.minimum.reduceat(values, self.first)

    def most(self, values: Floats) -> Floats:
        """By group, the greatest of `values`, which are by option."""
        return np.maximum.reduceat(values, self.first)

    def total(self, values: Floats) -> Floats:
        """By group, the sum of `values`, which are by option."""
        return np.add.reduceat(values, self.first)

    def argmin(self, values: Floats) -> Ints:
        """By group, its first option with the least of `values` (by option), give or take rounding."""
        least = self.least(values)
        best = np.flatnonzero(values <= (least + 1e-13 * np.abs(least))[self.of])
        return best[np.diff(self.of[best], prepend=-1) > 0]


class Block(Protocol):
    """A matrix of rows by options. The arguments are those of `Problem`, for this block's rows."""

    @property
    def height(self) -> int:
        """The number of rows."""

    def priced_use(self, groups: Groups, prices: Floats) -> Floats:
        """What each option uses, valued at the rows' prices."""

    def used(self, choice: Ints) -> Floats:
        """Each row's use, with this option of each group."""

    def used_by_shares(self, groups: Groups, shares: Floats) -> Floats:
        """Each row's use, with a share of every option."""

    def columns(self, groups: Groups, options: Ints) -> Any:
        """These options' columns, as a sparse array."""

    def changes(self, groups: Groups, old: Ints, new: Ints) -> Any:
        """A sparse column for each pair of options of one group: the change in each row."""

    def extremes(self, groups: Groups) -> tuple[Any, Any]:
        """The least and the most that each group can use, as sparse arrays of rows by groups."""

    def uses_no_less(self, rival: Ints) -> Bools:
        """Whether each option uses at least as much of every row as its rival in its group."""

    def with_options(self, keep: Ints) -> Self:
        """The block with only the options at these positions."""

    def with_rows(self, keep: Ints) -> Self:
        """The block with only the rows at these positions."""


@dataclass(frozen=True)
class FactoredBlock:
    """Option j of group g uses shares[row, g] · use[j], with shares that are never negative.

    Pricing takes a few passes over the options, however many rows each group touches.
    """

    shares: Any
    use: Floats

    @property
    def height(self) -> int:
        return self.shares.shape[0]

    def priced_use(self, groups: Groups, prices: Floats) -> Floats:
        return (prices @ self.shares)[groups.of] * self.use

    def used(self, choice: Ints) -> Floats:
        return self.shares @ self.use[choice]

    def used_by_shares(self, groups: Groups, shares: Floats) -> Floats:
        return self.shares @ groups.total(shares * self.use)

    def columns(self, groups: Groups, options: Ints) -> Any:
        return self.shares[:, groups.of[options]] @ sparse.diags_array(self.use[options])

    def changes(self, groups: Groups, old: Ints, new: Ints) -> Any:
        return self.shares[:, groups.of[new]] @ sparse.diags_array(self.use[new] - self.use[old])

    def extremes(self, groups: Groups) -> tuple[Any, Any]:
        least, most = groups.least(self.use), groups.most(self.use)
        return self.shares @ sparse.diags_array(least), self.shares @ sparse.diags_array(most)

    def uses_no_less(self, rival: Ints) -> Bools:
        return self.use >= self.use[rival]

    def with_options(self, keep: Ints) -> Self:
        return replace(self, use=self.use[keep])

    def with_rows(self, keep: Ints) -> Self:
        return replace(self, shares=self.shares[keep])


@dataclass(frozen=True)
class SparseBlock:
    """Any matrix, as a sparse array by columns. Two options of a group may load different rows."""

    matrix: Any

    @property
    def height(self) -> int:
        return self.matrix.shape[0]

    def priced_use(self, groups: Groups, prices: Floats) -> Floats:
        return prices @ self.matrix

    def used(self, choice: Ints) -> Floats:
        return self.matrix[:, choice].sum(axis=1)

    def used_by_shares(self, groups: Groups, shares: Floats) -> Floats:
        return self.matrix @ shares

    def columns(self, groups: Groups, options: Ints) -> Any:
        return self.matrix[:, options]

    def changes(self, groups: Groups, old: Ints, new: Ints) -> Any:
        return self.matrix[:, new] - self.matrix[:, old]

    def extremes(self, groups: Groups) -> tuple[Any, Any]:
        least = most = self.matrix[:, groups.first]
        last = np.append(groups.first[1:], len(groups.of)) - 1
        for step in range(1, (last - groups.first).max() + 1):
            further = self.matrix[:, np.minimum(groups.first + step, last)]
            least, most = least.minimum(further), most.maximum(further)
        return least, most

    def uses_no_less(self, rival: Ints) -> Bools:
        return (self.matrix < self.matrix[:, rival]).sum(axis=0) == 0

    def with_options(self, keep: Ints) -> Self:
        return replace(self, matrix=self.matrix[:, keep])

    def with_rows(self, keep: Ints) -> Self:
        return replace(self, matrix=self.matrix[keep])

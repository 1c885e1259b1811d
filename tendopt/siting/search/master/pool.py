"""Different paths from all periods, as columns of the master."""

from typing import Any

import numpy as np
from scipy import sparse

from tendopt.arrays import Ints
from tendopt.siting.search.master.outline import NONE, Outline
from tendopt.siting.search.paths import Paths
from tendopt.solvers.program import Program


class PathColumns:
    """Options, markets and links are counted through all periods, as in the `Outline`.

    Attributes
    ----------
    option, cost : (paths,)
        Each one's option, and its weighted cost.
    uses, link_uses
        Sparse, with a column for each path: what it adds to the outline's rows, and its links.
    """

    def __init__(self, outline: Outline) -> None:
        self.outline, none = outline, np.zeros(0, dtype=np.int64)
        self._paths = [Paths(none, none, none, np.zeros(0)) for _ in outline.periods]
        self._period = self._position = self.option = none
        self.cost, self.uses = np.zeros(0), sparse.csc_array((outline.height, 0))
        self.link_uses = sparse.csc_array((outline.first_link[-1], 0))
        self._keys: set[float] = set()

    def __len__(self) -> int:
        return len(self.option)

    @property
    def market(self) -> Ints:
        """By path."""
        return self.outline.groups.of[self.option]

    def add(self, paths: list[Paths], is_wanted: Any = None) -> int:
        """Add each period's `paths` that are new, and return their number.

        Parameters
        ----------
        is_wanted
            A function of the paths' `cost`, `uses` and `link_uses`, which says which to add.
        """
        outline = self.outline
        period = np.repeat(np.arange(len(paths)), list(map(len, paths)))
        option = np.concatenate([one.option for one in paths]) + outline.first_option[period]
        cost, uses, links = outline.columns_of(paths)
        keys = outline.keys[: links.shape[0]] @ links + outline.keys[-1 - option]
        wanted = np.flatnonzero(is_wanted(cost, uses, links)) if is_wanted else np.arange(len(cost))
        new = []
        for path, key in zip(wanted.tolist(), keys[wanted].tolist(), strict=True):
            if key not in self._keys:
                self._keys.add(key)
                new.append(path)
        for number in np.unique(period[new]).tolist():
            taken = np.compress(period[new] == number, new) - np.searchsorted(period, number)
            known = self._paths[number]
            self._position = np.append(self._position, len(known) + np.arange(len(taken)))
            self._paths[number] = known.joined(paths[number].take(taken))
        self._period, self.option = (
            np.append(self._period, period[new]),
            np.append(self.option, option[new]),
        )
        self.cost = np.append(self.cost, cost[new])
        self.uses = sparse.hstack([self.uses, uses[:, new]], format="csc")
        self.link_uses = sparse.hstack([self.link_uses, links[:, new]], format="csc")
        return len(new)

    def take(self, chosen: Ints) -> list[Paths]:
        """The paths at these positions, for each period in the order of its markets."""
        chosen = chosen[np.argsort(self.option[chosen])]
        return [
            paths.take(self._position[chosen[self._period[chosen] == number]])
            for number, paths in enumerate(self._paths)
        ]

    def program(self) -> Program:
        """The MIP that chooses among the paths. Their columns follow the outline's."""
        outline, uses = self.outline, sparse.coo_array(self.link_uses)
        width, first = outline.width, uses.row - outline.level[uses.row]
        rows = []
        for hosts, counts in (
            (outline.site_column, uses.row == first),
            (outline.free_column, outline.free_column[first] != NONE),
        ):
            points, row = np.unique(first[counts], return_inverse=True)
            where = (
                np.append(row, np.arange(len(points))),
                np.append(width + uses.col[counts], hosts[points]),
            )
            values = np.append(np.ones(len(row)), -np.ones(len(points)))
            rows.append(sparse.csr_array((values, where), shape=(len(points), width + len(self))))
        links = sparse.vstack(rows)
        program = outline.program.with_columns(self.cost, self.uses, 1.0, is_integer=True)
        return program.with_rows(links, np.zeros(links.shape[0]))

"""The restricted master: the LP over the paths that are known so far.

There is a link for each period, market, station and level, and far too many to write down. So a
*cut* is added only when the LP's solution breaks it. A site's cut says that one market charges there
no more than it is open. With operations, a cut on its free chargers picks a market for each level,
and says that their shares at those levels add up to no more than it has.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from tendopt.arrays import Bools, Floats, Ints
from tendopt.siting.search.master.outline import NONE, Outline
from tendopt.siting.search.master.pool import Pool
from tendopt.siting.search.paths import Paths
from tendopt.solvers.growing_lp import GrowingLp
from tendopt.solvers.program import SolveResult

BROKEN = 1e-6  # a cut that is passed by this share of a site or charger is added


@dataclass(frozen=True)
class Branch:
    """A part of all plans: bounds on the outline's columns, and the options that are `barred`."""

    lower: Floats
    upper: Floats
    barred: Bools


class RestrictedMaster:
    """Its columns are the outline's, the `artificial` ones, and from `first_path` on the `pool`.

    An artificial column stands in for a market's path, or meets a target, so that the LP has a
    solution before the right paths are known.
    """

    def __init__(self, outline: Outline, first: list[Paths]) -> None:
        """`first` has paths for each period, by which the rows are scaled."""
        self.outline, self.pool, program = outline, Pool(outline), outline.program
        targets = np.flatnonzero(program.row_upper < 0)
        rows = np.append(outline.market_rows, targets)
        each = np.arange(len(rows))
        artificial = sparse.csc_array(
            (program.row_upper[rows], (rows, each)), (outline.height, len(rows))
        )
        self.artificial, self.first_path = outline.width + each, outline.width + len(rows)
        self.pool.add(first)
        self.lp = GrowingLp(
            program.with_columns(np.zeros(len(rows)), artificial, 1).with_columns(
                self.pool.cost, self.pool.uses, 1
            )
        )
        self._cuts = sparse.csr_array((0, outline.first_link[-1]))
        self.has_costs = True
        self.root = Branch(
            program.lower, program.upper, np.zeros(outline.first_option[-1], dtype=bool)
        )
        self.restrict(self.root)

    def restrict(self, branch: Branch) -> None:
        """Allow only the plans of this branch."""
        self.branch = branch
        of_paths = np.where(branch.barred[self.pool.option], 0, np.inf)
        upper = np.concatenate([branch.upper, np.full(len(self.artificial), np.inf), of_paths])
        lower = np.pad(branch.lower, (0, len(upper) - len(branch.lower)))
        self.lp.set_bounds(lower, upper)

    def set_costs(self, of_artificial: Floats, has_costs: bool = True) -> None:
        """Give the artificial columns their cost. Unless it `has_costs`, nothing else has any."""
        self.has_costs = has_costs
        cost = [self.outline.program.cost * has_costs, of_artificial, self.pool.cost * has_costs]
        self.lp.set_costs(np.concatenate(cost))

    def add(self, paths: list[Paths], duals: Floats | None = None) -> int:
        """Add each period's new paths, or only those that gain at the LP's `duals`. Returns how many."""

        def gains(cost: Floats, uses: Any, links: Any) -> Bools:
            assert duals is not None
            price = self.link_multipliers(duals) @ links - duals[: self.outline.height] @ uses
            return cost * self.has_costs + price < -1e-9 * (abs(price) + abs(cost))

        pool = self.pool
        if count := pool.add(paths, None if duals is None else gains):
            of_cuts = self._cuts @ pool.link_uses[:, -count:]
            self.lp.add_columns(
                pool.cost[-count:] * self.has_costs,
                sparse.vstack([pool.uses[:, -count:], of_cuts], format="csc"),
                np.where(self.branch.barred[pool.option[-count:]], 0, np.inf),
            )
        return count

    def paths_in(self, x: Floats) -> list[Paths]:
        """For each period, the paths of which a solution of the LP takes any share."""
        return self.pool.take(np.flatnonzero(x[self.first_path :] > BROKEN))

    def link_multipliers(self, duals: Floats) -> Floats:
        """By link, what the cuts' `duals` charge for it."""
        return np.maximum(-duals[self.outline.height :], 0) @ self._cuts

    def solve(self, deadline: float) -> SolveResult:
        """Solve the LP, and again until it breaks no cut."""
        result = self.lp.solve(deadline)
        while result.duals is not None and result.x is not None and self._add_cuts(result.x):
            result = self.lp.solve(deadline)
        return result

    def _add_cuts(self, x: Floats) -> bool:
        outline = self.outline
        share = self.pool.link_uses @ x[self.first_path :]
        used = np.flatnonzero(share > BROKEN)
        is_short = share[used] > x[outline.site_column[used]] + BROKEN
        of_sites = used[is_short & (outline.level[used] == 0)]
        of_chargers = self._broken_at_chargers(used[outline.free_column[used] != NONE], share, x)
        short, cut = np.unique(outline.free_column[of_chargers], return_inverse=True)

        host = np.append(outline.site_column[of_sites], short)
        if not (count := len(host)):
            return False
        where = (
            np.append(np.arange(len(of_sites)), len(of_sites) + cut),
            np.append(of_sites, of_chargers),
        )
        cuts = sparse.csr_array((np.ones(len(where[0])), where), (count, len(share)))
        hosts = sparse.csr_array(
            (-np.ones(count), host, np.arange(count + 1)), (count, self.first_path)
        )
        self.lp.add_rows(sparse.hstack([hosts, sparse.csr_array(cuts @ self.pool.link_uses)]))
        self._cuts = sparse.vstack([self._cuts, cuts], format="csr")
        return True

    def _broken_at_chargers(self, used: Ints, share: Floats, x: Floats) -> Ints:
        """The link with the largest share at each level of each site that has too few free chargers."""
        level, column = self.outline.level, self.outline.free_column
        used = used[np.lexsort((-share[used], level[used], column[used]))]
        is_first = (np.diff(level[used], prepend=-1) != 0) | (
            np.diff(column[used], prepend=-1) != 0
        )
        largest = used[is_first]
        needed = np.bincount(column[largest], share[largest], len(x))
        return largest[(needed > x + BROKEN)[column[largest]]]

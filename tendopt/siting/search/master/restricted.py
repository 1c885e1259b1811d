"""The restricted master: the LP over the paths that are known so far.

There is a link for each period, market, station and level, and far too many to write down. So a
*cut* is added only when the LP's solution breaks it. A site's cut says that one market charges there
no more than it is open. With operations, a cut on its free chargers picks a market for each level,
and says that their shares at those levels add up to no more than it has.

A station that no known path uses would look free at the LP's duals, and pricing would try one such
station after another. So each starts with a *surrogate* cut, the mean of its cuts as the subgradient
method weighs them, and a *nudge* earns a reward for opening it by a hair. The cut's dual is then all
that opening would cost.

References
----------
du Merle, Villeneuve, Desrosiers and Hansen (1999), "Stabilized column generation".
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from tendopt.arrays import Bools, Floats, Ints
from tendopt.siting.search.master.outline import NONE, Outline
from tendopt.siting.search.master.pool import PathColumns
from tendopt.siting.search.paths import Paths
from tendopt.solvers.growing_lp import GrowingLp
from tendopt.solvers.program import SolveResult

BROKEN = 1e-6  # a cut that is passed by this share of a site or charger is added
NUDGE = 1e-5  # of a site or a charger
REWARD = 10  # for a nudge, in times the fee that the subgradient method has for the same
LEAST_WEIGHT = 1e-3  # of a link in a surrogate cut


@dataclass(frozen=True)
class Branch:
    """A part of all plans: bounds on the outline's columns, and the options that are `barred`."""

    lower: Floats
    upper: Floats
    barred: Bools


class RestrictedMaster:
    """Its columns are the outline's, the `artificial` ones, the nudges, and from `first_path` on the `pool`.

    An artificial column stands in for a market's path, or meets a target, so that the LP has a
    solution before the right paths are known.
    """

    def __init__(self, outline: Outline, first: list[Paths], by_link: Floats) -> None:
        """`first` has paths for each period, by which the rows are scaled. `by_link` has multipliers."""
        self.outline, self.pool, program = outline, PathColumns(outline), outline.program
        targets = np.flatnonzero(program.row_upper < 0)
        rows = np.append(outline.market_rows, targets)
        each = np.arange(len(rows))
        artificial = sparse.csc_array(
            (program.row_upper[rows], (rows, each)), (outline.height, len(rows))
        )
        surrogates, hosts, fees = _surrogates(outline, by_link)
        self._rewards = REWARD * fees
        self.artificial = outline.width + each
        self._nudges = outline.width + len(rows) + np.arange(len(hosts))
        self.first_path = outline.width + len(rows) + len(hosts)
        self.pool.add(first)
        no_entries = sparse.csc_array((outline.height, len(hosts)))
        self.lp = GrowingLp(
            program.with_columns(np.zeros(len(rows)), artificial, 1)
            .with_columns(np.zeros(len(hosts)), no_entries, 1)
            .with_columns(self.pool.cost, self.pool.uses, 1)
        )
        self._cuts = sparse.csr_array((0, outline.first_link[-1]))
        self._add_cuts(surrogates, self._picking(self._nudges) - self._picking(hosts))
        self.has_costs = True
        self.root = Branch(
            program.lower, program.upper, np.zeros(outline.first_option[-1], dtype=bool)
        )
        self.restrict(self.root)

    def restrict(self, branch: Branch) -> None:
        """Allow only the plans of this branch."""
        self.branch = branch
        of_paths = np.where(branch.barred[self.pool.option], 0, np.inf)
        of_others = np.repeat([np.inf, NUDGE], [len(self.artificial), len(self._nudges)])
        upper = np.concatenate([branch.upper, of_others, of_paths])
        lower = np.pad(branch.lower, (0, len(upper) - len(branch.lower)))
        self.lp.set_bounds(lower, upper)

    def set_costs(self, of_artificial: Floats, has_costs: bool = True) -> None:
        """Give the artificial columns their cost. Unless it `has_costs`, nothing else has any."""
        self.has_costs = has_costs
        of_outline, of_paths = self.outline.program.cost * has_costs, self.pool.cost * has_costs
        self.lp.set_costs(np.concatenate([of_outline, of_artificial, -self._rewards, of_paths]))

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
        """Solve the LP, and again until it breaks no cut. Its bound is the duals' without the nudges."""
        while (result := self.lp.solve(deadline)).duals is not None and result.x is not None:
            if not self._add_broken_cuts(result.x):
                price = -result.duals[self.outline.height :][: len(self._nudges)]
                earned = result.x[self._nudges] @ (self._rewards - price)
                return replace(result, bound=result.bound + earned)
        return result

    def _add_broken_cuts(self, x: Floats) -> bool:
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
        self._add_cuts(cuts, -self._picking(host))
        return True

    def _add_cuts(self, of_links: Any, of_others: Any) -> None:
        """From their sparse rows over the links, and over the columns that are no paths."""
        of_paths = sparse.csr_array(of_links @ self.pool.link_uses)
        self.lp.add_rows(sparse.hstack([of_others, of_paths]))
        self._cuts = sparse.vstack([self._cuts, of_links], format="csr")

    def _picking(self, columns: Ints) -> Any:
        count = len(columns)
        entries = np.ones(count), columns, np.arange(count + 1)
        return sparse.csr_array(entries, (count, self.first_path))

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


def _surrogates(outline: Outline, by_link: Floats) -> tuple[Any, Ints, Floats]:
    """Their sparse rows over the links; the column that each is a cut on; and a unit's fee there."""
    facility = outline.site_column * (outline.level.max() + 1) + outline.level
    fee = np.bincount(facility, by_link)[facility]
    links = np.flatnonzero(by_link > LEAST_WEIGHT * fee)
    of_sites = links[outline.level[links] == 0]
    of_chargers = links[outline.free_column[links] != NONE]
    links = np.append(of_sites, of_chargers)
    host = np.append(outline.site_column[of_sites], outline.free_column[of_chargers])
    hosts, first, cut = np.unique(host, return_index=True, return_inverse=True)
    weights = by_link[links] / fee[links], (cut, links)
    return sparse.csr_array(weights, (len(hosts), len(by_link))), hosts, fee[links[first]]

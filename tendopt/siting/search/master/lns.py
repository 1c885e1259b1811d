"""Large neighbourhood search: HiGHS chooses again for a few markets, with the rest held.

It sees what annealing at fixed prices cannot: whole chargers, budgets, and a target that a whole
market must meet. While the plan breaks a hard limit, the limits may be passed at a rising penalty.

References
----------
Shaw (1998), "Using constraint programming and local search methods to solve vehicle routing problems".
"""

import numpy as np
from scipy import sparse

from tendopt.arrays import Bools, Floats
from tendopt.search.tuning import QUICK_MIP
from tendopt.siting.search.master.outline import Outline
from tendopt.siting.search.master.pool import Pool
from tendopt.siting.search.paths import Paths
from tendopt.solvers import highs
from tendopt.solvers.program import Program, SolveOptions, largest_in_rows

GAP = 2e-5  # to which a neighbourhood is solved, if HiGHS gets that far without branching
PENALTY_GROWTH = 1.3


class Lns:
    """A plan that only gets better.

    Attributes
    ----------
    plans
        For each period.
    cost
        Weighted, with the purchases but no spare tenders; infinite while a hard limit is broken.
    """

    def __init__(self, outline: Outline, plans: list[Paths], deadline: float) -> None:
        self.outline, self.plans, self.deadline, self.cost = outline, plans, deadline, np.inf
        program = (pool := self._pool()).program()
        rows = outline.hard_rows
        size = np.maximum(abs(program.row_upper[rows]), largest_in_rows(program.matrix)[rows])
        self._size = np.where(size > 0, size, 1)
        self._penalty = abs(pool.cost).sum() or 1.0  # for passing a limit by all of its size
        # The values of the outline's columns, and the share by which each hard limit is passed.
        self._held: tuple[Floats, Floats] | None = None
        self._is_elastic = False
        if not self.choose_among([]):
            self._is_elastic = True
            self.choose_among([])

    @property
    def excess(self) -> float:
        """The sum of the shares by which the hard limits are passed."""
        return np.inf if self._held is None else float(self._held[1].sum())

    def choose_among(self, paths: list[Paths]) -> bool:
        """Let each market take any of its `paths` in each period. Returns whether that gained."""
        outline, pool = self.outline, self._pool()
        own = len(pool)
        if paths:
            pool.add(paths)
        program, start, before = self._elastic(pool.program()), None, np.inf
        if self._held is not None:
            start = np.hstack(
                [self._held[0], np.arange(len(pool)) < own, self._held[1]], dtype=float
            )
            before = program.objective(start)
            program = program.with_fixed(self._untouched(pool, own, len(start)), start)
        # From a start that fits, RENS costs more than it finds. A pool of cuts always does.
        settings = QUICK_MIP | {"mip_heuristic_run_rens": self._is_elastic, "mip_pool_soft_limit": 1}
        x = highs.solve(program, SolveOptions(GAP, self.deadline, start=start, highs=settings)).x
        after = np.inf if x is None else program.objective(x := program.rounded(x))
        if x is None or after >= before - 1e-9 * abs(after):
            self._penalty *= PENALTY_GROWTH if self._is_elastic else 1
            return False
        of_outline, taken, excess = np.split(x, [outline.width, outline.width + len(pool)])
        self.plans, self._held = pool.take(np.flatnonzero(taken > 0.5)), (of_outline, excess)
        self._is_elastic = excess.max(initial=0) > 1e-9
        self.cost = np.inf if self._is_elastic else after
        return True

    def _pool(self) -> Pool:
        pool = Pool(self.outline)
        pool.add(self.plans)
        return pool

    def _elastic(self, program: Program) -> Program:
        rows = self.outline.hard_rows
        shape = len(program.row_upper), len(rows)
        excesses = sparse.csc_array((-self._size, (rows, np.arange(len(rows)))), shape=shape)
        most = np.inf if self._is_elastic else 0.0
        return program.with_columns(np.full(len(rows), self._penalty), excesses, most)

    def _untouched(self, pool: Pool, own: int, width: int) -> Bools:
        """The columns at the stations where no market that has a choice could charge."""
        outline = self.outline
        has_choice = np.isin(pool.market, pool.market[own:])
        touched = outline.station_of_column[outline.site_column[pool.link_uses @ has_choice > 0]]
        is_held = (outline.station_of_column >= 0) & ~np.isin(outline.station_of_column, touched)
        return np.pad(is_held, (0, width - outline.width))

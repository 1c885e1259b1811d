"""Large neighbourhood search: HiGHS chooses again for a few markets, with the rest held.

It sees what annealing at fixed prices cannot: whole chargers, budgets, and a target that a whole
market must meet. While the plan breaks a hard limit, the limits may be passed at a rising penalty.

References
----------
Shaw (1998), "Using constraint programming and local search methods to solve vehicle routing problems".
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from tendopt.arrays import Bools, Floats
from tendopt.search.tuning import QUICK_MIP
from tendopt.siting.search.master.outline import NONE, Outline
from tendopt.siting.search.master.pool import PathColumns
from tendopt.siting.search.paths import Paths
from tendopt.solvers import highs
from tendopt.solvers.program import Program, SolveOptions, largest_in_rows

GAP = 2e-5  # to which a neighbourhood is solved, if HiGHS gets that far without branching
SETTINGS = QUICK_MIP | {"mip_heuristic_run_rens": False, "mip_pool_soft_limit": 1}
# For passing a limit by all of its size, in times the plan's cost. It doubles at each failure.
FIRST_PENALTY, HIGHEST_PENALTY = 30, 3000
THRIFT = 0.1  # the price of using a limit at all, as a share of the penalty for passing it
PASSED = 1e-9  # a smaller excess is rounding


class Lns:
    """A plan that only gets better.

    Attributes
    ----------
    plans
        For each period.
    cost
        Weighted, with the purchases but no spare tenders; infinite while a hard limit is broken.
    work
        The free entries of each MIP so far, to the power of 1.5. That grows about as the time does.
    """

    def __init__(self, outline: Outline, plans: list[Paths], deadline: float) -> None:
        self.outline, self.plans, self.deadline = outline, plans, deadline
        self.cost, self.work = np.inf, 0.0
        program = (pool := self._pool()).program()
        rows = outline.hard_rows
        size = np.maximum(abs(program.row_upper[rows]), largest_in_rows(program.matrix)[rows])
        self._size = np.where(size > 0, size, 1)
        self._unit, self._penalty = abs(pool.cost).sum() or 1.0, FIRST_PENALTY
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

    @property
    def columns(self) -> Floats:
        """The values of the outline's columns that go with the plans."""
        assert self._held is not None
        return self._held[0]

    def choose_among(self, paths: list[Paths]) -> bool:
        """Let each market take any of its `paths` in each period. Returns whether that gained."""
        outline, pool = self.outline, self._pool()
        own = len(pool)
        if paths:
            pool.add(paths)
        plain = pool.program()
        program, start, before = self._elastic(plain), None, np.inf
        if self._held is None:
            is_held = self._untouched(pool, pool.market >= 0, program) & ~self._at_built(program)
            program = program.with_fixed(is_held, np.zeros(len(is_held)))
        else:
            start = np.hstack(
                [self._held[0], np.arange(len(pool)) < own, self._held[1]], dtype=float
            )
            before, has_choice = program.objective(start), np.isin(pool.market, pool.market[own:])
            program = program.with_fixed(self._untouched(pool, has_choice, program), start)
        self.work += float(np.diff(program.matrix.indptr) @ (program.lower < program.upper)) ** 1.5
        x = highs.solve(program, SolveOptions(GAP, self.deadline, start=start, highs=SETTINGS)).x
        after = np.inf if x is None else program.objective(x := program.rounded(x))
        if x is None or after >= before - 1e-9 * abs(after):
            self._penalty = min(self._penalty * (1 + self._is_elastic), HIGHEST_PENALTY)
            return False
        of_outline, taken, excess = np.split(x, [outline.width, len(plain.cost)])
        self.plans, self._held = pool.take(np.flatnonzero(taken > 0.5)), (of_outline, excess)
        self._is_elastic = excess.max(initial=0) > PASSED
        self.cost = np.inf if self._is_elastic else plain.objective(x[: len(plain.cost)])
        return True

    def _pool(self) -> PathColumns:
        pool = PathColumns(self.outline)
        pool.add(self.plans)
        return pool

    def _elastic(self, program: Program) -> Program:
        """With a column for each hard limit's excess.

        The cheapest plan spends a budget to the last dollar, and HiGHS can seldom round that to one
        that fits. So every budget, and any limit that is broken, also gets a price for its use.
        Once the other limits are all met they stay so, or a target would be traded for a budget.
        """
        rows, penalty = self.outline.hard_rows, self._penalty * self._unit
        most = np.full(len(rows), np.inf if self._is_elastic else 0.0)
        if self._is_elastic and self._held is not None:
            is_budget, is_broken = self.outline.is_budget(rows), self._held[1] > PASSED
            most[~is_budget] = np.inf if is_broken[~is_budget].any() else 0
            price = np.zeros(len(program.row_upper))
            price[rows] = THRIFT * penalty / self._size * (is_budget | is_broken)
            program = replace(program, cost=program.cost + price @ program.matrix)
        shape = len(program.row_upper), len(rows)
        excesses = sparse.csc_array((-self._size, (rows, np.arange(len(rows)))), shape=shape)
        return program.with_columns(np.full(len(rows), penalty), excesses, most)

    def _untouched(self, pool: PathColumns, paths: Bools, program: Program) -> Bools:
        """The program's columns at the stations where none of these `paths` charges."""
        outline, station = self.outline, self.outline.station_of_column
        touched = station[outline.site_column[pool.link_uses @ paths > 0]]
        is_held = (station != NONE) & ~np.isin(station, touched)
        return np.pad(is_held, (0, len(program.cost) - outline.width))

    def _at_built(self, program: Program) -> Bools:
        """The program's columns at the sites that are built, which may need a charger for no path."""
        outline, station = self.outline, self.outline.station_of_column
        is_built = np.isin(station, station[outline.program.lower > 0])
        return np.pad(is_built, (0, len(program.cost) - outline.width))

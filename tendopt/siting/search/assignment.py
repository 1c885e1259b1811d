"""Fitting the markets into the limits, once the sites are chosen.

Column generation lists the paths that are worth having, and the fleet's own search picks among them.

References
----------
Barnhart, Johnson, Nemhauser, Savelsbergh and Vance (1998), "Branch-and-price: column generation for
solving huge integer programs". Here columns are generated only at the root.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from tendopt.arrays import Floats
from tendopt.search.blocks import Groups, SparseBlock
from tendopt.search.box_step import Box
from tendopt.search.column_generation import solve_lp
from tendopt.search.master import NoLpSolution
from tendopt.search.problem import Problem
from tendopt.search.run import Effort, search
from tendopt.search.tuning import TUNING
from tendopt.siting.search.paths import Paths
from tendopt.siting.search.pricing import Pricer

# Trips at other prices give the large markets room to move, which whole solutions need.
PRICE_FACTORS = (0.0, 0.5, 0.8, 0.92, 0.98, 1.02, 1.08, 1.25, 2.0, 5.0)
RANDOM_PRICINGS = (6, 0.5)  # how many, and the spread of their logarithms
TIMED_PRICINGS = (20, 1.0)  # with operations, a load just over a threshold needs other ways to go
BULKY = 0.15  # of a station's capacity


class Pool:
    """Different paths, in the order of their markets."""

    def __init__(self, pricer: Pricer, is_open: Any, packed: Paths | None) -> None:
        """Start a pool on these sites.

        Parameters
        ----------
        is_open : (stations,)
            The sites that are open, or with operations their levels.
        packed
            A path for each market that is known to fit, if there are such. A market that takes much
            of a station's room keeps it, and gets no other.
        """
        self.pricer, self.problem, self.is_open = pricer, pricer.problem, is_open
        random, routes = np.random.default_rng(0), self.problem.routes
        self._option_key = random.integers(2**62, size=len(routes.reach))
        self._entry_key = random.integers(2**36, size=len(routes.station))
        self._keys, nothing = np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64)
        self.paths = Paths(nothing, nothing, nothing, np.zeros(0))
        self._is_free = np.ones(self.problem.market_count, dtype=bool)
        if packed is not None:
            self._add_paths(packed)
            use = sparse.coo_array(self.problem.columns(packed)[:-1])
            is_large = use.data > BULKY * self.problem.capacity.amount[use.row]
            is_bulky = self.problem.is_room[use.row] & is_large
            self._is_free[use.col[is_bulky]] = False

    def add(self, prices: Floats) -> int:
        """Add each market's best path, and return how many are new.

        Parameters
        ----------
        prices : (rows,)
            Each limit's price, in dollars a unit.
        """
        paths = self.pricer.on_sites(self.is_open, prices)
        return 0 if paths is None else self._add_paths(paths)

    def _add_paths(self, paths: Paths) -> int:
        points = np.bincount(paths.path, self._entry_key[paths.entry], len(paths))
        keys = self._option_key[paths.option] + points.astype(np.int64)
        new = np.flatnonzero(~np.isin(keys, self._keys) & self._is_free)
        joined = self.paths.joined(paths.take(new))
        order = np.argsort(self.problem.groups.of[joined.option], kind="stable")
        self.paths, self._keys = joined.take(order), np.append(self._keys, keys[new])
        return len(new)

    def open_more(self, prices: Floats) -> bool:
        """Open the sites that some market would pay for alone, and return whether there are any.

        Parameters
        ----------
        prices : (rows,)
            Each limit's price, in dollars a unit.
        """
        problem, pricer = self.problem, self.pricer
        costs = pricer.reduced_costs(prices, problem.fixed_charges(self.is_open))
        pricer.solve(
            costs._replace(free=np.minimum(costs.free, np.maximum(problem.levels(self.is_open), 1)))
        )
        wanted = problem.stations_of(pricer.paths()) & (self.is_open == 0) & (problem.most_free > 0)
        self.is_open = self.is_open + wanted
        return bool(wanted.any())

    def as_problem(self) -> Problem:
        """The choice among the pool's paths, for the fleet's search: an option for each, in order."""
        columns = self.problem.columns(self.paths)
        groups = Groups(self.problem.groups.of[self.paths.option])
        capacity = self.problem.capacity_with(self.is_open)
        return Problem(groups, columns[[-1]].toarray()[0], (SparseBlock(columns[:-1]),), capacity)


def assign(
    pricer: Pricer,
    is_open: Any,
    prices: Floats,
    price_scale: Floats,
    rounds: int,
    gap: float,
    deadline: float,
    packed: Paths | None = None,
) -> Paths | None:
    """Find a good plan on these sites, or on a few more if they lack the capacity.

    Parameters
    ----------
    is_open : (stations,)
        The sites that are open, or with operations their levels.
    prices, price_scale : (rows,)
        Each limit's estimated price, and one that would matter, in dollars a unit.
    rounds
        The most rounds of column generation.
    gap
        The relative gap at which to stop.
    deadline
        When to stop, in seconds as `time.time()` counts them.
    packed
        As for `Pool`.

    Returns
    -------
    Paths or None
        One for each market; None if none were found.
    """
    problem = pricer.problem
    alone = pricer.on_sites(is_open, np.zeros(len(prices)))
    if (
        alone is None
        or not problem.capacity_with(is_open).charges(problem.totals(alone)[:-1]).any()
    ):
        return alone
    if problem.row_count == (problem.sites.count_row >= 0):
        return alone
    pool, random = Pool(pricer, is_open, packed), np.random.default_rng(0)
    for factor in (1.0, *PRICE_FACTORS):
        pool.add(factor * prices)
    try:
        prices = _generate_columns(pool, prices, price_scale, rounds, deadline)
    except NoLpSolution:
        return None
    for factor in PRICE_FACTORS:
        pool.add(factor * prices)
    if len(problem.station_terms.row):
        count, spread = TIMED_PRICINGS if problem.timing else RANDOM_PRICINGS
        for _ in range(count):
            pool.add(prices * random.lognormal(0, spread, len(prices)))
    found = search(pool.as_problem(), gap, deadline, effort=Effort.QUICK)
    return None if found.solution is None else pool.paths.take(found.solution.choice)


def _generate_columns(
    pool: Pool, prices: Floats, price_scale: Floats, rounds: int, deadline: float
) -> Floats:
    """Fill the pool, with box-step stabilisation. Returns the LP's prices."""
    box = Box.around(prices, price_scale, factor=1.5, margin=0.5)
    for _ in range(rounds):
        problem = pool.as_problem()
        boxed = replace(problem, capacity=box.softened(problem.capacity))
        prices = solve_lp(boxed, deadline, TUNING).prices
        binds = box.binds(prices, problem.capacity)
        added = pool.add(prices)
        if (box.top > 10 * price_scale)[binds].any():  # these sites seem to lack the capacity
            pool.open_more(np.where(binds, prices, 0))
            added += pool.add(prices)
        if not binds.any() and added <= len(problem.groups) // 200:
            break
        box = box.widened(binds)
    return prices

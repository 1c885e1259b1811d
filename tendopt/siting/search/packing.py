"""Fitting markets into crowded stations: the largest first, each into the room that is left.

References
----------
Martello and Toth (1990), "Knapsack Problems", on greedy packing in order of size.
Joslin and Clements (1999), "'Squeaky wheel' optimization", on giving what failed an earlier turn.
"""

from collections.abc import Callable

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.siting.search.annealing import Neighbourhood
from tendopt.siting.search.paths import Paths, spans
from tendopt.siting.search.pricing import Pricer
from tendopt.siting.search.subproblem import place_in_turn

ATTEMPTS = 12  # at placing all markets; one that finds no room goes earlier in the next
PASSES = 3  # of closing sites


class Packing:
    """A path for each market, and the room that they leave at each station."""

    def __init__(self, near: Neighbourhood) -> None:
        self.problem, self.near = near.problem, near
        self.pricer = Pricer(self.problem, is_shared=False)
        self.by_size = np.argsort(near.passing[2])

    def pack(self, is_open: Bools, prices: Floats) -> bool:
        """Place every market, and return whether all found room.

        Parameters
        ----------
        is_open : (stations,)
            The sites that are paid for. A market may open a further one, at its whole cost.
        prices : (rows,)
            Each limit's price, in dollars a unit.
        """
        problem, solutions = self.problem, self.pricer.solutions
        turn = self.near.passing[2] + 1.0
        for _ in range(ATTEMPTS):
            costs = self.pricer.reduced_costs(prices, problem.fixed_charges(is_open))
            # The limits' tolerance stays unused.
            self.costs = costs._replace(room=costs.room * (1 - 2e-8))
            solutions.point_count[:] = 0
            self._place(np.argsort(turn, kind="stable"))
            if np.isfinite(solutions.value).all():
                return True
            turn[np.isinf(solutions.value)] /= 10
        return False

    def improve(self, prices: Floats, is_over: Callable[[], bool]) -> None:
        """Use up the room, and close each site whose markets can go elsewhere for less than its cost.

        Parameters
        ----------
        prices : (rows,)
            In dollars a unit. Those of the stations' room are ignored, since it is counted exactly.
        is_over
            Asked now and then; True ends the work early.
        """
        problem = self.problem
        is_open = problem.stations_of(self.paths())
        other_prices = np.where(problem.is_room, 0, prices)
        costs = self.pricer.reduced_costs(other_prices, np.where(is_open, 0, np.inf))
        self.costs = costs._replace(room=self.costs.room)
        site_cost = problem.sites.cost + np.append(prices, 0)[problem.sites.count_row]
        for _ in range(PASSES):
            self._try(self.by_size, np.inf)
            paths = self.paths()
            station = problem.routes.station[paths.entry]
            stake = np.bincount(station, self.pricer.solutions.value[paths.path], len(is_open))
            for site in np.argsort(stake, kind="stable").tolist():
                if self.costs.fixed_charge[site] == 0 and not is_over():
                    self._try_to_close(site, site_cost[site])

    def paths(self) -> Paths:
        """Each market's path, once `pack` has succeeded."""
        return self.pricer.paths()

    def _try_to_close(self, site: int, saving: float) -> None:
        start, market, _ = self.near.passing
        self.costs.fixed_charge[site] = np.inf
        if not self._try(market[start[site] : start[site + 1]], saving):
            self.costs.fixed_charge[site] = 0

    def _try(self, markets: Ints, allowed: float) -> bool:
        """Place these markets again, and undo that unless it adds less than is allowed."""
        solutions, start = self.pricer.solutions, self.problem.routes.start
        entries = spans(start[markets], start[markets] + solutions.point_count[markets])[1]
        parts = [
            (array, markets) for array in (solutions.value, solutions.option, solutions.point_count)
        ]
        parts += [(solutions.points, entries), (solutions.miles, entries)]
        saved, room = [array[at] for array, at in parts], self.costs.room.copy()
        before = solutions.value[markets].sum()
        self._place(markets)
        if solutions.value[markets].sum() < before + allowed:
            return True
        for (array, at), old in zip(parts, saved, strict=True):
            array[at] = old
        self.costs.room[...] = room
        return False

    def _place(self, markets: Ints) -> None:
        pricer = self.pricer
        place_in_turn(self.problem.routes, self.costs, pricer.solutions, pricer.scratch, markets)

"""Fitting markets into crowded stations: the largest first, each into the room that is left."""

from collections.abc import Callable

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.siting.search.annealing import Neighbourhood
from tendopt.siting.search.pricing import Pricer
from tendopt.siting.search.problem import Trips, spans
from tendopt.siting.search.replies import place_in_turn

ATTEMPTS = 12  # at placing all markets; one that finds no room goes earlier in the next
PASSES = 3  # of closing sites


class Packing:
    """A trip for each market, and the room that they leave at each station."""

    def __init__(self, near: Neighbourhood) -> None:
        self.problem, self.near = near.problem, near
        self.pricer = Pricer(self.problem, is_shared=False)
        self.by_size = np.argsort(near.passing[2])

    def pack(self, is_open: Bools, prices: Floats) -> bool:
        """A market may open a further site, at its whole cost. Returns whether all found room."""
        problem, replies = self.problem, self.pricer.replies
        turn = self.near.passing[2] + 1.0
        for _ in range(ATTEMPTS):
            priced = self.pricer.priced(prices, problem.fixed_charges(is_open))
            # The limits' tolerance stays unused.
            self.priced = priced._replace(room=priced.room * (1 - 2e-8))
            replies.point_count[:] = 0
            self._place(np.argsort(turn, kind="stable"))
            if np.isfinite(replies.value).all():
                return True
            turn[np.isinf(replies.value)] /= 10
        return False

    def improve(self, prices: Floats, is_over: Callable[[], bool]) -> None:
        """Use up the room, and close each site whose markets can go elsewhere for less than its cost."""
        problem = self.problem
        is_open = problem.stations_of(self.trips())
        other_prices = np.where(problem.is_room, 0, prices)
        priced = self.pricer.priced(other_prices, np.where(is_open, 0, np.inf))
        self.priced = priced._replace(room=self.priced.room)
        site_cost = problem.sites.cost + np.append(prices, 0)[problem.sites.count_row]
        for _ in range(PASSES):
            self._try(self.by_size, np.inf)
            trips = self.trips()
            station = problem.lines.station[trips.entry]
            stake = np.bincount(station, self.pricer.replies.value[trips.trip], len(is_open))
            for site in np.argsort(stake, kind="stable").tolist():
                if self.priced.toll[site] == 0 and not is_over():
                    self._try_to_close(site, site_cost[site])

    def trips(self) -> Trips:
        return self.pricer.trips()

    def _try_to_close(self, site: int, saving: float) -> None:
        start, market, _ = self.near.passing
        self.priced.toll[site] = np.inf
        if not self._try(market[start[site] : start[site + 1]], saving):
            self.priced.toll[site] = 0

    def _try(self, markets: Ints, allowed: float) -> bool:
        """Place these markets again, and undo that unless it adds less than is allowed."""
        replies, start = self.pricer.replies, self.problem.lines.start
        entries = spans(start[markets], start[markets] + replies.point_count[markets])[1]
        parts = [(array, markets) for array in (replies.value, replies.option, replies.point_count)]
        parts += [(replies.points, entries), (replies.miles, entries)]
        saved, room = [array[at] for array, at in parts], self.priced.room.copy()
        before = replies.value[markets].sum()
        self._place(markets)
        if replies.value[markets].sum() < before + allowed:
            return True
        for (array, at), old in zip(parts, saved, strict=True):
            array[at] = old
        self.priced.room[...] = room
        return False

    def _place(self, markets: Ints) -> None:
        pricer = self.pricer
        place_in_turn(self.problem.lines, self.priced, pricer.replies, pricer.scratch, markets)

"""Waits that no plan can avoid, the lower bound that they give, and branch and bound."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tendopt.analysis.queues.erlang import mean_wait
from tendopt.analysis.queues.problem import ROUNDING, Incumbent, QueueProblem
from tendopt.arrays import Bools, Floats, Ints
from tendopt.model.markets import blocks

MOST_MARKETS = 60  # beyond this, branch and bound is not tried
MOST_WORK = 2e7  # numbers in the nodes that it may visit: a few seconds


@dataclass(frozen=True)
class Floor:
    """What holds in every plan that meets the limits."""

    station_waits: Floats  # the wait at each station is at least this
    market_waits: Floats
    possible: Bools  # the options that stay within max_trip_hours at those waits
    cost: Floats  # of each option at those waits; infinite if it is not possible


def shortest_stops(problem: QueueProblem) -> Floats:
    """The hours of the shortest stop that any market makes at each station."""
    station, market = problem.shares.nonzero()
    shortest = np.full(len(problem.berths), np.inf)
    np.minimum.at(shortest, station, problem.stop_hours[market])
    return shortest


def least_waits(problem: QueueProblem, load: Floats, shortest: Floats) -> Floats:
    """No traffic of this load or more waits less, since longer or mixed stops add to a wait."""
    settings = problem.settings
    variability = (settings.arrival_variability + settings.service_variability) / 2
    return mean_wait(problem.berths, load, shortest, np.asarray(variability))


def floor_of(problem: QueueProblem) -> Floor | None:
    """None proves that no plan exists.

    A market's option of least load is so at all its stations. The waits at those loads rule out
    the options that would be late, which may raise the least loads in turn.
    """
    possible, shortest = np.ones(len(problem.market), dtype=bool), shortest_stops(problem)
    while True:
        loads = problem.least(np.where(possible, problem.load, np.inf))
        if np.isinf(loads).any():
            return None
        at_stations = least_waits(problem, problem.at_stations(loads), shortest) * (1 - ROUNDING)
        if np.isinf(at_stations).any():
            return None
        waits = problem.along_routes(at_stations)
        late = possible & (waits[problem.market] > problem.longest_wait)
        if not late.any():
            cost = problem.cost + problem.cost_per_wait_hour * waits[problem.market]
            return Floor(at_stations, waits, possible, np.where(possible, cost, np.inf))
        possible &= ~late


def branch_and_bound(best: Incumbent, floor: Floor, stop: Callable[[], bool]) -> bool:
    """Offer every choice that could beat the incumbent. Says whether it got through them all."""
    if len(best.problem.first) > MOST_MARKETS:
        return False
    tree = _Tree(best, floor)
    stack = [(np.zeros((1, 0), dtype=np.int64), tree.root[None, :])]
    work = 0
    while stack:
        if work > MOST_WORK or stop():
            return False
        fixed, sums = stack.pop()
        depth = fixed.shape[1]
        if depth == len(tree.order):
            best.offer(fixed[:, np.argsort(tree.order)])
            work += len(fixed) * best.problem.size
            continue
        options, additions = tree.options[depth], tree.additions[depth]
        fixed = np.column_stack([fixed.repeat(len(options), axis=0), np.tile(options, len(fixed))])
        sums = (sums[:, None, :] + additions).reshape(len(fixed), len(tree.root))
        work += sums.size + fixed.size
        bounds = tree.bounds(fixed, sums)
        hopeful = np.argsort(bounds)[: np.count_nonzero(bounds < best.value)]
        for part in reversed(list(blocks(len(hopeful), tree.batch))):
            stack.append((fixed[hopeful[part]], sums[hopeful[part]]))
    return True


class _Tree:
    """Markets are fixed one by one, the heaviest first.

    A node holds sums over the markets: the cost at the floor's waits; each station's load, and its
    cost of an hour's wait; and each shared limit's use. A market that is not fixed adds the least
    that any of its options does to each sum.
    """

    def __init__(self, best: Incumbent, floor: Floor) -> None:
        self.problem = problem = best.problem
        self.floor, self.shortest = floor, shortest_stops(problem)
        least = problem.least(floor.cost)
        regret = floor.cost - least[problem.market]
        worthwhile = floor.possible & (regret <= max(best.value - least.sum(), 0))
        self.order = np.argsort(-problem.load[problem.cheapest(floor.cost)], kind="stable")
        self.options = [np.flatnonzero(worthwhile & (problem.market == m)) for m in self.order]
        parts = [self._parts(options) for options in self.options]
        self.root = np.sum([part.min(axis=0) for part in parts], axis=0)
        self.additions = [part - part.min(axis=0) for part in parts]
        self.batch = max(200_000 // max(part.size for part in parts), 1)
        # A row that waits can help to meet says nothing until the waits are known.
        telling = [np.full(u.shares.shape[0], (u.per_wait_hour >= 0).all()) for u in problem.uses]
        self.telling = np.concatenate([np.zeros(0, dtype=bool), *telling])

    def _parts(self, options: Ints) -> Floats:
        """What each of one market's options adds to the sums."""
        problem, market = self.problem, self.problem.market[options[0]]
        wait = self.floor.market_waits[market]
        spread = [(problem.shares, problem.load), (problem.shares, problem.cost_per_wait_hour)]
        spread += [(use.shares, use.fixed + use.per_wait_hour * wait) for use in problem.uses]
        columns = [np.outer(each[options], rows[:, [market]].toarray()) for rows, each in spread]
        return np.column_stack([self.floor.cost[options], *columns])

    def bounds(self, fixed: Ints, sums: Floats) -> Floats:
        """No plan below a node costs less; infinite if none meets the limits."""
        problem, stations = self.problem, len(self.problem.berths)
        cost, load, hourly, used = np.split(sums, [1, 1 + stations, 1 + 2 * stations], axis=1)
        waits = least_waits(problem, load * (1 - ROUNDING), self.shortest)
        hopeless = np.isinf(waits).any(axis=1)
        waits[hopeless] = 0
        theirs = problem.along_routes(waits)[:, self.order[: fixed.shape[1]]]
        hopeless |= (theirs > problem.longest_wait[fixed]).any(axis=1)
        bounds = cost[:, 0] + (hourly * (waits - self.floor.station_waits)).sum(axis=1)
        if problem.uses and problem.supply is not None:
            bounds += problem.supply.charges(used)[:, self.telling].sum(axis=1)
        return np.where(hopeless, np.inf, bounds)

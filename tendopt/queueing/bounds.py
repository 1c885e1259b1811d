"""Waits that no plan can avoid, the lower bound that they give, and branch and bound."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.model.markets import blocks
from tendopt.queueing import tuning
from tendopt.queueing.erlang import mean_wait
from tendopt.queueing.problem import BestChoice, QueueProblem
from tendopt.search.capacity import ROUNDING


@dataclass(frozen=True)
class Unavoidable:
    """What holds in every plan that meets the limits."""

    station_waits: Floats  # the wait at each station is at least this
    market_waits: Floats
    possible: Bools  # the options that stay within max_trip_hours at those waits
    cost: Floats  # of each option at those waits; infinite if it is not possible


def least_waits(problem: QueueProblem, load: Floats) -> Floats:
    """No traffic of this load or more waits less, since longer or mixed stops add to a wait."""
    settings = problem.settings
    variability = (settings.arrival_variability + settings.service_variability) / 2
    return mean_wait(problem.berths, load, problem.shortest_stops, np.asarray(variability))


def unavoidable_waits(problem: QueueProblem) -> Unavoidable | None:
    """The waits that every plan causes at least. None proves that no plan exists.

    Each market brings at least the load of its lightest option. The waits at those loads rule out
    the options that would be late, which may raise the least loads in turn.
    """
    possible = np.ones(len(problem.market), dtype=bool)
    while True:
        loads = problem.groups.least(np.where(possible, problem.load, np.inf))
        if np.isinf(loads).any():
            return None
        at_stations = least_waits(problem, problem.at_stations(loads)) * (1 - ROUNDING)
        if np.isinf(at_stations).any():
            return None
        waits = problem.along_routes(at_stations)
        late = possible & (waits[problem.market] > problem.longest_wait)
        if not late.any():
            cost = np.where(possible, problem.cost_at(waits), np.inf)
            return Unavoidable(at_stations, waits, possible, cost)
        possible &= ~late


def branch_and_bound(best: BestChoice, unavoidable: Unavoidable, stop: Callable[[], bool]) -> bool:
    """Consider every choice that could beat the best. Says whether it got through them all."""
    if len(best.problem.groups) > tuning.TREE_MARKETS:
        return False
    tree = _Tree(best, unavoidable)
    # An entry is a batch of nodes: the options that each has fixed, and its sums.
    stack = [(np.zeros((1, 0), dtype=np.int64), tree.root[None, :])]
    work = 0
    while stack:
        if work > tuning.TREE_WORK or stop():
            return False
        fixed, sums = stack.pop()
        depth = fixed.shape[1]
        if depth == len(tree.order):
            best.consider(fixed[:, np.argsort(tree.order)])
            work += len(fixed) * best.problem.size
            continue
        options, additions = tree.options[depth], tree.additions[depth]
        fixed = np.column_stack([fixed.repeat(len(options), axis=0), np.tile(options, len(fixed))])
        sums = (sums[:, None, :] + additions).reshape(len(fixed), len(tree.root))
        work += sums.size + fixed.size
        bounds = tree.bounds(fixed, sums)
        promising = np.argsort(bounds)[: np.count_nonzero(bounds < best.upper_bound)]
        for part in reversed(list(blocks(len(promising), tree.batch))):
            stack.append((fixed[promising[part]], sums[promising[part]]))
    return True


class _Tree:
    """Markets are fixed one by one, the heaviest first.

    A node holds sums over the markets: the cost at the unavoidable waits; each station's load,
    and its cost of an hour's wait; and each shared limit's use. A market that is not fixed adds
    the least that any of its options does to each sum.
    """

    def __init__(self, best: BestChoice, unavoidable: Unavoidable) -> None:
        self.problem = problem = best.problem
        self.unavoidable = unavoidable
        least = problem.groups.least(unavoidable.cost)
        regret = unavoidable.cost - least[problem.market]
        worthwhile = unavoidable.possible & (regret <= max(best.upper_bound - least.sum(), 0))
        self.order = np.argsort(
            -problem.load[problem.groups.argmin(unavoidable.cost)], kind="stable"
        )
        self.options = [np.flatnonzero(worthwhile & (problem.market == m)) for m in self.order]
        parts = [self._parts(options) for options in self.options]
        self.root = np.sum([part.min(axis=0) for part in parts], axis=0)
        self.additions = [part - part.min(axis=0) for part in parts]
        self.batch = max(tuning.TREE_ENTRIES // max(part.size for part in parts), 1)
        # A row that waits can help to meet says nothing until the waits are known.
        rows = [np.full(use.shares.shape[0], use.waits_only_hurt) for use in problem.uses]
        self.bounding_rows = np.concatenate([np.zeros(0, dtype=bool), *rows])

    def _parts(self, options: Ints) -> Floats:
        """What each of one market's options adds to the sums."""
        problem, market = self.problem, self.problem.market[options[0]]
        wait = self.unavoidable.market_waits[market]
        spread = [(problem.shares, problem.load), (problem.shares, problem.cost_per_wait_hour)]
        spread += [(use.shares, use.fixed + use.per_wait_hour * wait) for use in problem.uses]
        columns = [np.outer(each[options], rows[:, [market]].toarray()) for rows, each in spread]
        return np.column_stack([self.unavoidable.cost[options], *columns])

    def bounds(self, fixed: Ints, sums: Floats) -> Floats:
        """No plan below a node costs less; infinite if none meets the limits."""
        problem, stations = self.problem, len(self.problem.berths)
        cost, load, hourly, used = np.split(sums, [1, 1 + stations, 1 + 2 * stations], axis=1)
        waits = least_waits(problem, load * (1 - ROUNDING))
        infeasible = np.isinf(waits).any(axis=1)
        waits[infeasible] = 0
        fixed_waits = problem.along_routes(waits)[:, self.order[: fixed.shape[1]]]
        infeasible |= (fixed_waits > problem.longest_wait[fixed]).any(axis=1)
        bounds = cost[:, 0] + (hourly * (waits - self.unavoidable.station_waits)).sum(axis=1)
        if problem.uses and problem.capacity is not None:
            bounds += problem.capacity.charges(used)[:, self.bounding_rows].sum(axis=1)
        return np.where(infeasible, np.inf, bounds)

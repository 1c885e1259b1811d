"""The total cost with waits, as numbers: pick one option for each market.

A choice is the index of an option for each market. Many choices are the rows of an array.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from tendopt.analysis.queues.fleet import QueuedFleet, WaitingUse
from tendopt.analysis.queues.settings import QueueSettings
from tendopt.analysis.queues.traffic import LONGEST_WAIT, QueueNetwork, Traffic
from tendopt.arrays import Floats, Ints
from tendopt.assumptions.market_table import listable_bounds
from tendopt.model.markets import blocks, list_counts
from tendopt.model.outcome import outcome
from tendopt.search.supply import Supply

ROUNDING = 1e-12  # relative; a smaller saving is none


@dataclass(frozen=True)
class QueueProblem:
    """The options, in the order of their markets, and the stations that can have a queue."""

    market: Ints
    tenders: Floats  # 0 is diesel
    cost: Floats  # with no wait
    cost_per_wait_hour: Floats
    arrivals: Floats  # an hour
    longest_wait: Floats  # that keeps the trip within max_trip_hours
    stop_hours: Floats  # of each market
    shares: Any  # sparse, stations by markets
    berths: Floats
    settings: QueueSettings
    uses: list[WaitingUse]
    supply: Supply | None

    @cached_property
    def first(self) -> Ints:
        """Each market's first option."""
        return np.flatnonzero(np.diff(self.market, prepend=-1))

    @cached_property
    def load(self) -> Floats:
        """The berths that each option keeps in use, over all its stations."""
        return self.arrivals * self.stop_hours[self.market]

    @cached_property
    def size(self) -> int:
        """Roughly the work of costing one choice."""
        return int(len(self.first) + self.shares.nnz + sum(use.shares.nnz for use in self.uses))

    def least(self, values: Floats) -> Floats:
        return np.minimum.reduceat(values, self.first)

    def cheapest(self, values: Floats) -> Ints:
        """Each market's first option of least value."""
        best = np.flatnonzero(values == self.least(values)[self.market])
        return best[np.diff(self.market[best], prepend=-1) > 0]

    def choice_of(self, tenders: Floats) -> Ints:
        return self.cheapest(np.abs(self.tenders - tenders[self.market]))

    def at_stations(self, by_market: Floats) -> Floats:
        return np.asarray((self.shares @ by_market.T).T)

    def along_routes(self, by_station: Floats) -> Floats:
        return np.asarray((self._routes @ by_station.T).T)

    @cached_property
    def _routes(self) -> Any:
        return self.shares.T

    def traffic(self, choice: Ints) -> Traffic:
        hourly = self.arrivals[choice]
        return Traffic(*(self.at_stations(hourly * self.stop_hours**power) for power in range(3)))

    def finite_waits(self, traffic: Traffic) -> Floats:
        """The wait at each station, with a long one standing in where it is overloaded."""
        return np.nan_to_num(traffic.waits(self.berths, self.settings), posinf=LONGEST_WAIT)

    def evaluate(self, choices: Ints) -> tuple[Floats, Floats]:
        """How far each choice is from meeting the limits, 0 if it does, and its total cost."""
        traffic = self.traffic(choices)
        waits = self.along_routes(self.finite_waits(traffic))
        cost = (self.cost[choices] + self.cost_per_wait_hour[choices] * waits).sum(axis=1)
        overloaded = (traffic.load >= self.berths) & (traffic.load > 0)
        overload = (overloaded * (1 + traffic.load - self.berths)).sum(axis=1)
        late = np.maximum(waits - self.longest_wait[choices], 0)
        misfit = (late / (waits + 1)).sum(axis=1)
        if self.uses and self.supply is not None:
            used = np.hstack(
                [
                    (use.shares @ (use.fixed[choices] + use.per_wait_hour[choices] * waits).T).T
                    for use in self.uses
                ]
            )
            charges, amount = self.supply.charges(used), self.supply.amount
            broken = np.isinf(charges)
            scale = np.where(broken, np.abs(used) + np.abs(amount), 1)
            misfit += (broken * (used - amount) / scale).sum(axis=1)
            cost += np.where(broken, 0, charges).sum(axis=1)
        # An overload is worse than any other misfit, each of which counts 1 at most.
        return np.where(overload > 0, self.size + overload, misfit), cost


def queue_problem(network: QueueNetwork, fleet: QueuedFleet | None) -> QueueProblem:
    """List every option that a market has when there are no waits."""
    markets = network.market_table.markets
    if fleet:
        market, tenders = fleet.definition.options.market, fleet.definition.options.tenders
    else:
        market, tenders = list_counts(*listable_bounds(network.market_table))
    theirs = markets.take(market)
    unhindered = outcome(theirs, tenders)
    spare_hours = np.maximum(theirs.max_trip_hours - unhindered.trip_hours, 0)
    stops = unhindered.stops
    shares = sparse.csr_array(network.routes.shares)
    queued = np.flatnonzero(~np.isnan(network.berths) & (shares.sum(axis=1) > 0))
    return QueueProblem(
        market=market,
        tenders=tenders,
        cost=unhindered.total_cost,
        cost_per_wait_hour=network.cost_per_wait_hour(market, tenders),
        arrivals=network.arrivals(market, tenders),
        longest_wait=np.divide(spare_hours, stops, out=stops + np.inf, where=stops > 0),
        stop_hours=markets.each(markets.stop_hours),
        shares=sparse.csc_array(shares[queued]),
        berths=network.berths[queued],
        settings=network.settings,
        uses=fleet.uses if fleet else [],
        supply=fleet.definition.supply if fleet else None,
    )


@dataclass
class Incumbent:
    """The best choice so far: the nearest to meeting the limits, and then the cheapest."""

    problem: QueueProblem
    choice: Ints
    misfit: float = np.inf
    cost: float = np.inf

    @property
    def value(self) -> float:
        """The total cost; infinite if a limit is broken."""
        return np.inf if self.misfit else self.cost

    def offer(self, choices: Ints) -> bool:
        """Cost one or many choices exactly, and keep the best. Says whether that is a new one."""
        choices, improved = np.atleast_2d(choices), False
        for part in blocks(len(choices), max(1_000_000 // self.problem.size, 1)):
            misfit, cost = self.problem.evaluate(choices[part])
            best = np.lexsort((cost, misfit))[0]
            if (misfit[best], cost[best]) < (self.misfit, self.cost * (1 - ROUNDING)):
                self.choice, improved = choices[part][best], True
                self.misfit, self.cost = float(misfit[best]), float(cost[best])
        return improved

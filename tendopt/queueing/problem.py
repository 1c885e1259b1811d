"""The total cost with waits, as numbers: pick one option for each market.

A choice is the index of an option for each market. Many choices are the rows of an array.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tendopt import sparse
from tendopt.arrays import Floats, Ints
from tendopt.inputs.market_table import listable_bounds
from tendopt.model.markets import blocks, list_counts
from tendopt.model.outcome import outcome
from tendopt.queueing import tuning
from tendopt.queueing.fleet import QueuedFleet, WaitingUse
from tendopt.queueing.settings import QueueSettings
from tendopt.queueing.traffic import QueueNetwork, Traffic
from tendopt.search.blocks import Groups
from tendopt.search.capacity import ROUNDING, Capacity


@dataclass(frozen=True)
class QueueProblem:
    """The options, in the order of their markets, and the stations that can have a queue."""

    market: Ints  # of each option
    tenders: Floats  # 0 is diesel
    cost: Floats  # with no wait
    cost_per_wait_hour: Floats
    arrivals: Floats  # an hour
    longest_wait: Floats  # that keeps the trip within max_trip_hours
    stop_hours: Floats  # of each market
    shares: Any  # sparse, stations by markets
    berths: Floats
    settings: QueueSettings
    uses: list[WaitingUse]  # of a fleet's limits
    capacity: Capacity | None

    @cached_property
    def groups(self) -> Groups:
        """The options of each market."""
        return Groups(self.market)

    @cached_property
    def load(self) -> Floats:
        """The berths that each option keeps in use, over all its stations."""
        return self.arrivals * self.stop_hours[self.market]

    @cached_property
    def size(self) -> int:
        """Roughly the work of costing one choice."""
        return int(len(self.groups) + self.shares.nnz + sum(use.shares.nnz for use in self.uses))

    @cached_property
    def shortest_stops(self) -> Floats:
        """The hours of the shortest stop that any market makes at each station."""
        station, market = self.shares.nonzero()
        shortest = np.full(len(self.berths), np.inf)
        np.minimum.at(shortest, station, self.stop_hours[market])
        return shortest

    def choice_of(self, tenders: Floats) -> Ints:
        """The options that have these numbers of tenders."""
        return self.groups.argmin(np.abs(self.tenders - tenders[self.market]))

    def cost_at(self, waits: Floats) -> Floats:
        """Each option's cost, with this wait at each of its market's stops."""
        return self.cost + self.cost_per_wait_hour * waits[self.market]

    def at_stations(self, by_market: Floats) -> Floats:
        """Share out each market's amount among its stations."""
        return np.asarray((self.shares @ by_market.T).T)

    def along_routes(self, by_station: Floats) -> Floats:
        """Each market's mean over its stations."""
        return np.asarray((self._routes @ by_station.T).T)

    @cached_property
    def _routes(self) -> Any:
        return self.shares.T

    def traffic(self, choice: Ints) -> Traffic:
        """The traffic at each station, for one choice or many."""
        hourly = self.arrivals[choice]
        return Traffic(*(self.at_stations(hourly * self.stop_hours**power) for power in range(3)))

    def finite_waits(self, traffic: Traffic) -> Floats:
        """The wait at each station, with a long one standing in where it is overloaded."""
        return np.nan_to_num(traffic.waits(self.berths, self.settings), posinf=tuning.LONGEST_WAIT)

    def evaluate(self, choices: Ints) -> tuple[Floats, Floats]:
        """Each choice's violation of the limits, which is 0 if it fits, and its total cost."""
        traffic = self.traffic(choices)
        waits = self.along_routes(self.finite_waits(traffic))
        cost = (self.cost[choices] + self.cost_per_wait_hour[choices] * waits).sum(axis=1)
        overloaded = (traffic.load >= self.berths) & (traffic.load > 0)
        overload = (overloaded * (1 + traffic.load - self.berths)).sum(axis=1)
        late = np.maximum(waits - self.longest_wait[choices], 0)
        violation = (late / (waits + 1)).sum(axis=1)
        if self.uses and self.capacity is not None:
            used = np.hstack([use.of(choices, waits) for use in self.uses])
            charges, amount = self.capacity.charges(used), self.capacity.amount
            broken = np.isinf(charges)
            scale = np.where(broken, np.abs(used) + np.abs(amount), 1)
            violation += (broken * (used - amount) / scale).sum(axis=1)
            cost += np.where(broken, 0, charges).sum(axis=1)
        # An overload is worse than any other violation, each of which counts 1 at most.
        return np.where(overload > 0, self.size + overload, violation), cost


def queue_problem(network: QueueNetwork, fleet: QueuedFleet | None) -> QueueProblem:
    """List every option that a market has when there are no waits."""
    markets = network.market_table.markets
    if fleet:
        market, tenders = fleet.definition.options.market, fleet.definition.options.tenders
    else:
        market, tenders = list_counts(*listable_bounds(network.market_table))
    by_option = markets.take(market)
    no_wait = outcome(by_option, tenders)
    spare_hours = np.maximum(by_option.max_trip_hours - no_wait.trip_hours, 0)
    stops = no_wait.stops
    shares = sparse.csr_array(network.routes.shares)
    queued = np.flatnonzero(~np.isnan(network.berths) & (shares.sum(axis=1) > 0))
    return QueueProblem(
        market=market,
        tenders=tenders,
        cost=no_wait.total_cost,
        cost_per_wait_hour=network.cost_per_wait_hour(market, tenders),
        arrivals=network.arrivals(market, tenders),
        longest_wait=np.divide(spare_hours, stops, out=stops + np.inf, where=stops > 0),
        stop_hours=markets.each(markets.stop_hours),
        shares=sparse.csc_array(shares[queued]),
        berths=network.berths[queued],
        settings=network.settings,
        uses=fleet.uses if fleet else [],
        capacity=fleet.definition.capacity if fleet else None,
    )


@dataclass
class BestChoice:
    """The choice of least violation so far, and then of least cost. It need not fit."""

    problem: QueueProblem
    choice: Ints
    violation: float = np.inf
    cost: float = np.inf

    @property
    def upper_bound(self) -> float:
        """The total cost; infinite if a limit is broken."""
        return np.inf if self.violation else self.cost

    def consider(self, choices: Ints) -> bool:
        """Cost one or many choices exactly, and keep the best. Says whether that is a new one."""
        choices, improved = np.atleast_2d(choices), False
        for part in blocks(len(choices), max(tuning.COSTING_ENTRIES // self.problem.size, 1)):
            violation, cost = self.problem.evaluate(choices[part])
            best = np.lexsort((cost, violation))[0]
            if (violation[best], cost[best]) < (self.violation, self.cost * (1 - ROUNDING)):
                self.choice, improved = choices[part][best], True
                self.violation, self.cost = float(violation[best]), float(cost[best])
        return improved

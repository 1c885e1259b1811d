"""The search for the least total cost, waits included, and for any plan at all."""

from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace

import numpy as np

from tendopt.analysis.queues.bounds import Floor, branch_and_bound, floor_of
from tendopt.analysis.queues.fleet import QueuedFleet, counts_of
from tendopt.analysis.queues.moves import descend, marginal_prices, quietest
from tendopt.analysis.queues.problem import Incumbent, queue_problem
from tendopt.analysis.queues.traffic import QueueNetwork
from tendopt.arrays import Floats, Ints
from tendopt.errors import InfeasibleError
from tendopt.fleet.limits import uses
from tendopt.fleet.limits.limit import Limit
from tendopt.model.markets import HOURS_PER_YEAR
from tendopt.solvers.clock import OutOfTime

EXACT = 1e-9  # a gap this small is rounding
PRICING_ROUNDS = 20
FULLEST = 0.99  # the share of its berths that a priced plan may use at a station


@dataclass(frozen=True)
class Found:
    """Counts that meet every limit with their waits, or None; and what no plan can cost less than.

    An infinite bound proves that no plan exists.
    """

    tenders: Floats | None
    bound: float
    proven: bool = False


def least_total_cost(
    network: QueueNetwork, fleet: QueuedFleet | None, start: Floats | None
) -> Found:
    """Search from `start`, so that the result is no worse than it."""
    problem = queue_problem(network, fleet)
    floor = floor_of(problem)
    if floor is None or (fleet and fleet.hopeless):
        return Found(None, np.inf)
    search = _Search(network, fleet, Incumbent(problem, problem.first), floor)
    if start is not None:
        search.best.offer(problem.choice_of(start))
    with fleet.clock.interruptible() if fleet else nullcontext():
        search.run()
    best = search.best
    if best.misfit:
        return Found(None, search.bound)
    return Found(problem.tenders[best.choice], min(search.bound, best.cost), search.closed())


class _Search:
    def __init__(
        self, network: QueueNetwork, fleet: QueuedFleet | None, best: Incumbent, floor: Floor
    ) -> None:
        self.network, self.fleet, self.best, self.floor = network, fleet, best, floor
        self.problem = best.problem
        self.bound = float(self.problem.least(floor.cost).sum())

    def closed(self) -> bool:
        return self.bound >= self.best.value * (1 - EXACT)

    def stop(self) -> bool:
        return self.closed() or (self.fleet is not None and self.fleet.out_of_time())

    def run(self) -> None:
        """Planning a fleet again is slow, so that is left for the cases that need it."""
        quiet = quietest(self.problem, self.floor.market_waits)
        starts = [self.best.choice, quiet]
        self.best.offer(quiet)
        if self.fleet:
            self.improve([self.best.choice])
            if self.stop():
                return
            self.bound_by_fleet(self.fleet)
            answer = self.price_waits(self.fleet, quiet)
            starts = [self.best.choice, answer, quiet]
        self.improve(starts)

    def improve(self, starts: list[Ints]) -> None:
        """Local search from each start; then branch and bound, if the case is small."""
        for start in starts:
            local = Incumbent(self.problem, start)
            local.offer(start)
            descend(local, self.stop)
            self.best.offer(local.choice)
        if not self.stop() and branch_and_bound(self.best, self.floor, self.stop):
            self.bound = self.best.value

    def bound_by_fleet(self, fleet: QueuedFleet) -> None:
        """The fleet's own bound, at the least waits and with no load above a station's berths."""
        if not fleet.waits_only_hurt:
            return
        delayed = replace(self.network.market_table, wait_hours=self.floor.market_waits)
        with suppress(OutOfTime):
            try:
                plan = fleet.solve(fleet.redefined(delayed, self.load_limits(1.0)))
            except InfeasibleError:
                if self.best.misfit:
                    self.bound = np.inf
                return
            self.bound = max(self.bound, plan.bound)
            self.best.offer(self.problem.choice_of(counts_of(plan)))

    def price_waits(self, fleet: QueuedFleet, start: Ints) -> Ints:
        """Let the fleet answer waits and tolls that move towards those that they cause.

        Shared limits block most small moves, and this gets past them. Returns the best answer.
        """
        answers = Incumbent(self.problem, start)
        waits, tolls = marginal_prices(self.problem, start)
        for turn in range(PRICING_ROUNDS):
            if self.stop():
                break
            choice = self.answer(fleet, waits, tolls)
            if choice is None:  # nothing fits at such waits, so press for shorter ones
                waits, tolls = waits / 2, tolls * 2
                continue
            answers.offer(choice)
            self.best.offer(choice)
            new_waits, new_tolls = marginal_prices(self.problem, choice)
            step = 2 / (turn + 3)
            waits, tolls = _towards(waits, new_waits, step), _towards(tolls, new_tolls, step)
        return answers.choice

    def answer(self, fleet: QueuedFleet, waits: Floats, tolls: Floats) -> Ints | None:
        """The fleet's plan at these waits and tolls."""
        problem, market_table = self.problem, self.network.market_table
        # A toll is a soft limit with no supply, whose use is in dollars.
        per_stop = (
            np.maximum(tolls, 0) * uses.arrivals(market_table)["train_stops"] / HOURS_PER_YEAR
        )
        toll = Limit("tolls for queues", {"stops": per_stop}, 0.0, penalty=1.0)
        limits = [toll, *self.load_limits(FULLEST)]
        tenders = fleet.reply(replace(market_table, wait_hours=waits), limits)
        return None if tenders is None else problem.choice_of(tenders)

    def load_limits(self, share: float) -> list[Limit]:
        """Keeps each station's load to this share of its berths."""
        network = self.network
        stations = zip(network.routes.names, network.berths.tolist(), strict=True)
        supply = {name: share * berths for name, berths in stations if not np.isnan(berths)}
        load = {"berths": network.market_table.parameters.max_utilization}
        return [Limit("load of queues", load, supply)] if supply else []


def _towards(old: Floats, new: Floats, step: float) -> Floats:
    """Waits soar near an overload, so a rise is held to a few times the usual value."""
    ceiling = 4 * np.maximum(old, np.median(new))
    return old + step * (np.minimum(new, ceiling) - old)

"""The search for the least total cost, waits included, and for any plan at all."""

from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace

import numpy as np

from tendopt.arrays import Floats, Ints
from tendopt.errors import InfeasibleError
from tendopt.fleet.limits import uses
from tendopt.fleet.limits.limit import Limit
from tendopt.model.markets import HOURS_PER_YEAR
from tendopt.queueing import tuning
from tendopt.queueing.bounds import Unavoidable, branch_and_bound, unavoidable_waits
from tendopt.queueing.fleet import QueuedFleet, tenders_of
from tendopt.queueing.local_search import descend, quietest, waits_and_tolls
from tendopt.queueing.problem import BestChoice, QueueProblem, queue_problem
from tendopt.queueing.traffic import QueueNetwork
from tendopt.solvers.clock import OutOfTime


@dataclass(frozen=True)
class Found:
    """A plan that meets every limit with its waits, or None; and a lower bound on any plan's cost.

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
    unavoidable = unavoidable_waits(problem)
    if unavoidable is None or (fleet and fleet.hopeless):
        return Found(None, np.inf)
    best = BestChoice(problem, problem.groups.first)
    if start is not None:
        best.consider(problem.choice_of(start))
    bound = float(problem.groups.least(unavoidable.cost).sum())
    search = _Search(network, fleet, problem, best, unavoidable, bound)
    with fleet.clock.interruptible() if fleet else nullcontext():
        search.run()
    if best.violation:
        return Found(None, search.bound)
    return Found(problem.tenders[best.choice], min(search.bound, best.cost), search.proven())


@dataclass
class _Search:
    """Lowers the cost of the best choice, and raises the bound, until they meet or work ends."""

    network: QueueNetwork
    fleet: QueuedFleet | None
    problem: QueueProblem
    best: BestChoice
    unavoidable: Unavoidable
    bound: float

    def proven(self) -> bool:
        return self.bound >= self.best.upper_bound * (1 - tuning.PROVEN_GAP)

    def stop(self) -> bool:
        return self.proven() or (self.fleet is not None and self.fleet.out_of_time())

    def run(self) -> None:
        """Planning a fleet again is slow, so that is left for the cases that need it."""
        quiet = quietest(self.problem, self.unavoidable.market_waits)
        starts = [self.best.choice, quiet]
        self.best.consider(quiet)
        if self.fleet:
            self.improve([self.best.choice])
            if self.stop():
                return
            self.bound_by_fleet(self.fleet)
            tolled = self.iterate_tolls(self.fleet, quiet)
            starts = [self.best.choice, tolled, quiet]
        self.improve(starts)

    def improve(self, starts: list[Ints]) -> None:
        """Local search from each start; then branch and bound, if the case is small."""
        for start in starts:
            local = BestChoice(self.problem, start)
            local.consider(start)
            descend(local, self.stop)
            self.best.consider(local.choice)
        if not self.stop() and branch_and_bound(self.best, self.unavoidable, self.stop):
            self.bound = self.best.upper_bound

    def bound_by_fleet(self, fleet: QueuedFleet) -> None:
        """The fleet's own bound, at the least waits and with no load above a station's berths."""
        if not fleet.waits_only_hurt:
            return
        delayed = replace(self.network.market_table, wait_hours=self.unavoidable.market_waits)
        with suppress(OutOfTime):
            try:
                plan = fleet.solve(fleet.redefined(delayed, self.load_limits(1.0)))
            except InfeasibleError:
                if self.best.violation:
                    self.bound = np.inf
                return
            self.bound = max(self.bound, plan.bound)
            self.best.consider(self.problem.choice_of(tenders_of(plan)))

    def iterate_tolls(self, fleet: QueuedFleet, start: Ints) -> Ints:
        """Plan the fleet at waits and tolls that move towards those that its plans cause.

        Shared limits block most small moves, and this gets past them. Returns the best plan.
        """
        tolled = BestChoice(self.problem, start)
        waits, tolls = waits_and_tolls(self.problem, start)
        for turn in range(tuning.TOLL_ROUNDS):
            if self.stop():
                break
            choice = self.plan_with_tolls(fleet, waits, tolls)
            if choice is None:  # nothing fits at such waits, so press for shorter ones
                waits, tolls = waits / 2, tolls * 2
                continue
            tolled.consider(choice)
            self.best.consider(choice)
            new_waits, new_tolls = waits_and_tolls(self.problem, choice)
            step = 2 / (turn + 3)
            waits, tolls = _towards(waits, new_waits, step), _towards(tolls, new_tolls, step)
        return tolled.choice

    def plan_with_tolls(self, fleet: QueuedFleet, waits: Floats, tolls: Floats) -> Ints | None:
        """The fleet's plan at these waits and tolls."""
        problem, market_table = self.problem, self.network.market_table
        # A toll is a soft limit of zero, whose use is in dollars.
        train_stops = uses.arrivals(market_table)["train_stops"]
        per_stop = np.maximum(tolls, 0) * train_stops / HOURS_PER_YEAR
        toll = Limit("tolls for queues", {"stops": per_stop}, 0.0, penalty=1.0)
        limits = [toll, *self.load_limits(tuning.TOLL_UTILIZATION)]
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
    ceiling = tuning.TOLL_GROWTH * np.maximum(old, np.median(new))
    return old + step * (np.minimum(new, ceiling) - old)

"""From a sited fleet to an audited plan, or to a bound alone."""

import time

from tendopt._progress import progress
from tendopt.arrays import Floats
from tendopt.fleet.explain import wording
from tendopt.fleet.plan import Plan, proven
from tendopt.search.supervision import TINY, run_search
from tendopt.siting.arrays import problem_of
from tendopt.siting.audit import Charging
from tendopt.siting.definition import SitedFleet
from tendopt.siting.search import job
from tendopt.siting.stretches import require_a_way
from tendopt.siting.ties import audit_with_ties_broken
from tendopt.solvers import worker
from tendopt.solvers.clock import Clock


def solve(sited: SitedFleet, clock: Clock) -> Plan:
    """Solve within the clock's time, or raise `InfeasibleError` or `SolverError`."""
    fleet, gap = sited.fleet, sited.fleet.settings.gap
    problem = problem_of(sited, fleet.options)
    compile_search(clock, problem.has_rooms, len(fleet.options))
    result, _ = run_search(clock, job.search, (problem, gap), len(fleet.options), wording(fleet))
    paths = result.solution
    plan = audit_with_ties_broken(Charging(sited, fleet.options.take(paths.option), paths.entry))
    prices = result.prices
    if prices is not None:  # one more charger or berth is worth nothing where no site is open
        prices = prices * problem.at_rows(problem.stations_of(paths), 1)
    return proven(plan, max(result.bound, plan.bound), prices, gap)


def compile_search(clock: Clock, has_rooms: bool, option_count: int) -> None:
    """Compiling happens once after an install, and is not counted against the time limit."""
    began = time.time()
    with progress("Loading the search (its first run compiles it)"), clock.interruptible():
        if worker.call(job.prepare, has_rooms) or option_count <= TINY:
            clock.deadline += time.time() - began
    if clock.interrupted:
        raise clock.no_plan_yet()


def bound(sited: SitedFleet, prices: Floats | None) -> float:
    """The Lagrangian bound, at these prices or at the best that the subgradient method finds."""
    from tendopt.siting.search.run import bound_alone  # numba takes a second to import

    require_a_way(sited)
    return bound_alone(problem_of(sited, sited.fleet.options), prices)

"""From a sited fleet to an audited plan, or to a bound alone."""

import time
from collections.abc import Sequence

from tendopt._progress import progress
from tendopt.arrays import Floats
from tendopt.fleet.explain import wording
from tendopt.fleet.plan import Plan, proven
from tendopt.search.supervision import TINY, run_search
from tendopt.siting.arrays import problem_of
from tendopt.siting.charging import Charging
from tendopt.siting.definition import SitedFleet
from tendopt.siting.obstacles import require_a_way
from tendopt.siting.search import job
from tendopt.siting.search.problem import SitingProblem
from tendopt.siting.ties import audit_with_ties_broken
from tendopt.solvers import worker
from tendopt.solvers.clock import Clock


def solve(sited: SitedFleet, clock: Clock) -> Plan:
    """Solve within the clock's time, or raise `InfeasibleError` or `SolverError`."""
    fleet, gap = sited.fleet, sited.fleet.settings.gap
    problem = problem_of(sited, fleet.options)
    compile_search(clock, [problem], len(fleet.options))
    result, _ = run_search(clock, job.search, (problem, gap), len(fleet.options), wording(fleet))
    paths = result.solution
    charging = Charging(sited, fleet.options.take(paths.option), paths.entry)
    # With operations the chargers are a choice, and do not just follow from the energy.
    bought = problem.capacity.purchases(problem.used(paths))[0] if sited.operations else None
    plan = audit_with_ties_broken(charging, bought=bought)
    prices = result.prices
    if prices is not None:  # one more charger or berth is worth nothing where no site is open
        prices = prices * problem.at_rows(problem.stations_of(paths), 1)
    return proven(plan, max(result.bound, plan.bound), prices, gap)


def compile_search(clock: Clock, problems: Sequence[SitingProblem], option_count: int) -> None:
    """Compiling happens once after an install, and is not counted against the time limit."""
    began, has_rooms = time.time(), any(problem.has_rooms for problem in problems)
    with progress("Loading the search (its first run compiles it)"), clock.interruptible():
        if (
            worker.call(job.prepare, has_rooms, problems[0].timing is not None)
            or option_count <= TINY
        ):
            clock.deadline += time.time() - began
    if clock.interrupted:
        raise clock.no_plan_yet()


def bound(sited: SitedFleet, prices: Floats | None) -> float:
    """The Lagrangian bound, at these prices or at the best that the subgradient method finds."""
    from tendopt.siting.search.run import bound_alone  # numba takes a second to import

    require_a_way(sited)
    return bound_alone(problem_of(sited, sited.fleet.options), prices)

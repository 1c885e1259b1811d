"""From a fleet to an audited plan."""

from tendopt.fleet.bound import bound_at
from tendopt.fleet.definition import Definition
from tendopt.fleet.explain import wording
from tendopt.fleet.plan import Plan, audit, proven
from tendopt.search.infeasibility import search_or_diagnose
from tendopt.search.run import without_search
from tendopt.search.supervision import run_search
from tendopt.solvers.clock import Clock


def solve(definition: Definition, clock: Clock) -> Plan:
    """Solve within the clock's time, or raise `InfeasibleError` or `SolverError`."""
    gap = definition.settings.gap
    if (result := without_search(definition.problem)) is None:
        job = search_or_diagnose, (definition.problem, gap)
        result, _ = run_search(clock, *job, len(definition.options), wording(definition))
    bound = result.bound
    if result.prices is not None:  # the same bound again, from the closed form
        bound = max(bound, bound_at(definition, result.prices))
    plan = audit(definition, definition.options.take(result.solution.choice))
    return proven(plan, bound, result.prices, gap)

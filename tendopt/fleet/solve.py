"""The fast path: the search, kept to its time limit, and its audited plan."""

import time

from tendopt._progress import progress
from tendopt.fleet.bound import bound_at
from tendopt.fleet.clock import Clock, closing_gap
from tendopt.fleet.conflict import Conflict, search_or_diagnose
from tendopt.fleet.definition import Definition
from tendopt.fleet.explain import no_plan
from tendopt.fleet.plan import Plan, audit, proven
from tendopt.fleet.search import State

TINY = 1_000  # options; a process of its own would take longer to start than these to solve
TINY_SECONDS = 1.0


def solve_fast(definition: Definition, gap: float, clock: Clock) -> Plan:
    problem = definition.problem
    state = State()
    conflict: Conflict | None = None
    with progress("Pricing the limits") as update, clock.interruptible():

        def hear(news: State | Conflict) -> None:
            nonlocal state, conflict
            if isinstance(news, Conflict):
                conflict = news
                return
            best, prices = news if news.value < state.value else state, news.prices
            state = State(
                best.choice,
                best.value,
                max(news.bound, state.bound),
                state.prices if prices is None else prices,
            )
            update(
                description="Finding the limits in conflict"
                if state.infeasible
                else closing_gap(state.value, state.bound)
            )

        fits = not problem.supply.charges(problem.used(problem.cheapest(problem.cost))).any()
        settled = False
        if fits or len(problem.cost) <= TINY:
            soon = min(clock.deadline, time.time() + TINY_SECONDS)
            search_or_diagnose(problem, gap, soon, hear)
            settled = state.within(gap) or (state.infeasible and time.time() < soon)
        if not settled:
            clock.run(search_or_diagnose, (problem, gap), hear)

    if state.infeasible:
        raise no_plan(definition, conflict)
    if state.choice is None:
        raise clock.no_plan_yet()
    bound = (
        state.bound
        if state.prices is None
        else max(state.bound, bound_at(definition, state.prices))
    )
    return proven(
        audit(definition, definition.options.take(state.choice)), bound, state.prices, gap
    )

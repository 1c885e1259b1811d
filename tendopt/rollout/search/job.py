"""A worker's job: the search, the plan made one period at a time, and remedies while there is no plan."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from tendopt.arrays import Bools, Ints
from tendopt.rollout.search.diagnosis import remedies
from tendopt.rollout.search.problem import Programme, RolloutProblem
from tendopt.rollout.search.purchases import offer
from tendopt.rollout.search.stages import stages
from tendopt.rollout.search.stepwise import Stepwise, stepwise
from tendopt.search.conflict import Conflict
from tendopt.search.incumbent import Incumbent, SearchResult
from tendopt.search.problem import Problem


def search(
    problem: RolloutProblem[Any],
    targets: Sequence[Bools],
    gap: float,
    deadline: float,
    report: Callable[[SearchResult | Stepwise | Conflict | str], None],
) -> None:
    """Search, compare with planning one period at a time, and look for remedies while there is no plan.

    Parameters
    ----------
    targets : list of (rows,)
        For each period, the limits that are goals, and not capacities.
    gap
        The relative gap at which to stop.
    deadline
        When to stop, in seconds as `time.time()` counts them.
    report
        Hears each better result or conflict, the stepwise plan, and texts that say what is being
        done.
    """
    problem, restored = _without_dominated(problem)
    incumbent = Incumbent(
        gap, deadline, lambda best: report(replace(best, solution=restored(best.solution)))
    )
    phases = stages(problem, incumbent)
    next(phases, None)
    if not incumbent.best.infeasible and len(problem.periods) > 1:
        report("Planning one period at a time, to compare")
        in_steps = stepwise(problem, gap, deadline)
        if in_steps.programme:
            offer(problem, incumbent, in_steps.programme.plans)
            incumbent.accept(in_steps.programme, problem.cost_of(in_steps.programme))
        report(replace(in_steps, programme=restored(in_steps.programme)))
    if incumbent.best.solution is None:
        for conflict, programme in remedies(problem, targets, deadline):
            if not conflict.involved.any():  # nothing had to be eased after all
                offer(problem, incumbent, programme.plans)
                break
            report(conflict)
    while not incumbent.finished and next(phases, True) is None:
        pass


def _without_dominated(
    problem: RolloutProblem[Any],
) -> tuple[RolloutProblem[Any], Callable[[Programme | None], Programme | None]]:
    """The problem with fewer options, and the way back to its own."""
    if not isinstance(problem.periods[0], Problem):
        return problem, lambda programme: programme
    kept: list[Ints] = [one.undominated() for one in problem.periods]

    def restored(programme: Programme | None) -> Programme | None:
        if programme is None:
            return None
        plans = tuple(ids[plan] for ids, plan in zip(kept, programme.plans, strict=True))
        return replace(programme, plans=plans)

    periods = tuple(one.with_options(ids) for one, ids in zip(problem.periods, kept, strict=True))
    return replace(problem, periods=periods), restored

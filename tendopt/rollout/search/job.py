"""A worker's job: the search, the plan made one period at a time, and remedies while there is no plan."""

from collections.abc import Callable, Sequence
from typing import Any

from tendopt.arrays import Bools
from tendopt.rollout.search.diagnosis import find_remedies
from tendopt.rollout.search.problem import RolloutProblem
from tendopt.rollout.search.purchases import offer
from tendopt.rollout.search.reduced import reduced
from tendopt.rollout.search.stages import stages
from tendopt.rollout.search.stepwise import Stepwise, stepwise
from tendopt.search.conflict import Conflict
from tendopt.search.incumbent import Incumbent, SearchResult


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
    smaller = reduced(problem, targets)
    problem, targets = smaller.problem, smaller.targets

    def report_whole(found: SearchResult | Stepwise | Conflict) -> None:
        report(smaller.restored(found))

    incumbent = Incumbent(gap, deadline, report_whole)
    phases = stages(problem, incumbent)
    next(phases, None)
    if not incumbent.best.infeasible and len(problem.periods) > 1:
        report("Planning one period at a time, to compare")
        # Its periods need not be solved far more closely than the whole has been.
        in_steps = stepwise(problem, max(gap, min(incumbent.best.open_gap / 2, 0.01)), deadline)
        if in_steps.programme:
            offer(problem, incumbent, in_steps.programme.plans)
            incumbent.accept(in_steps.programme, problem.cost_of(in_steps.programme))
        report_whole(in_steps)
    if incumbent.best.solution is None and (
        found := find_remedies(problem, targets, deadline, report_whole)
    ):
        offer(problem, incumbent, found.plans)
    while not incumbent.finished and next(phases, True) is None:
        pass

"""The search that suits a roll-out."""

from collections.abc import Iterator
from typing import Any

from tendopt.rollout.search import unsited
from tendopt.rollout.search.problem import RolloutProblem
from tendopt.search.incumbent import Incumbent, SearchResult
from tendopt.siting.search.problem import SitingProblem


def stages(
    problem: RolloutProblem[Any], incumbent: Incumbent, is_brief: bool = False
) -> Iterator[None]:
    """Improve the incumbent, and pause between stages. A small problem is solved with no pause.

    If the search `is_brief`, as one on the side is, its stages with siting are cut short.
    """
    if not isinstance(problem.periods[0], SitingProblem):
        return unsited.stages(problem, incumbent)
    from tendopt.rollout.search import sited  # numba takes a second to import

    return sited.stages(problem, incumbent, is_brief)


def search_briefly(
    problem: RolloutProblem[Any], incumbent: Incumbent, stage_count: int
) -> SearchResult:
    """What `stage_count` stages find. One more is tried if they find nothing."""
    for done, _ in enumerate(stages(problem, incumbent, is_brief=True), start=1):
        if done >= stage_count + (incumbent.best.solution is None):
            break
    return incumbent.best

"""The search that suits a roll-out."""

import itertools
from collections.abc import Iterator
from typing import Any

from tendopt.rollout.search import unsited
from tendopt.rollout.search.problem import RolloutProblem
from tendopt.search.incumbent import Incumbent, SearchResult
from tendopt.siting.search.problem import SitingProblem


def stages(problem: RolloutProblem[Any], incumbent: Incumbent) -> Iterator[None]:
    """Improve the incumbent, and pause between stages. A small problem is solved with no pause."""
    if not isinstance(problem.periods[0], SitingProblem):
        return unsited.stages(problem, incumbent)
    from tendopt.rollout.search import sited  # numba takes a second to import

    return sited.stages(problem, incumbent)


def search_briefly(
    problem: RolloutProblem[Any], gap: float, deadline: float, stage_count: int
) -> SearchResult:
    """What so many stages find."""
    incumbent = Incumbent(gap, deadline)
    for _ in itertools.islice(stages(problem, incumbent), stage_count):
        pass
    return incumbent.best

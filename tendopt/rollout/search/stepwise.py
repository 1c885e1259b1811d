"""Planning one period at a time, to learn what planning ahead is worth."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tendopt.rollout.search.problem import Programme, RolloutProblem
from tendopt.rollout.search.stages import search_briefly
from tendopt.rollout.search.tuning import TUNING
from tendopt.search.incumbent import Incumbent
from tendopt.siting.search.problem import SitingProblem


@dataclass(frozen=True)
class Stepwise:
    """Its programme; or else the period that has no plan, if that is proven.

    `margin` is in present dollars: the sum of what each period's plan may cost beyond its best.
    """

    programme: Programme | None = None
    fails_in: int | None = None
    margin: float = 0.0


def stepwise(problem: RolloutProblem[Any], gap: float, deadline: float) -> Stepwise:
    """Each period takes what the earlier ones bought, and makes its own yearly cost least.

    Parameters
    ----------
    gap
        The relative gap to which each period is solved.
    deadline
        When to stop, in seconds as `time.time()` counts them.
    """
    bought, plans, margin = np.zeros(problem.assets.price.shape), [], 0.0
    is_sited = isinstance(problem.periods[0], SitingProblem)
    stage_count = TUNING.sited_stepwise_stages if is_sited else TUNING.stepwise_stages
    for period in range(len(problem.periods)):
        alone = problem.after(bought).alone(period)
        result = search_briefly(alone, Incumbent(gap, deadline), stage_count)
        if result.solution is None:
            return Stepwise(fails_in=period if result.infeasible else None)
        plans.append(result.solution.plans[0])
        margin += min(result.cost - result.bound, abs(result.cost))
        bought[:, period] = result.solution.bought[:, 0]
    programme = Programme(tuple(plans), bought)
    return Stepwise(programme if problem.cost_of(programme) < np.inf else None, margin=margin)

"""A roll-out without what no good plan has: dominated options, or stations that no route passes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tendopt.arrays import Bools, Ints
from tendopt.rollout.search.assets import NONE
from tendopt.rollout.search.problem import Programme, RolloutProblem
from tendopt.rollout.search.stepwise import Stepwise
from tendopt.search.incumbent import SearchResult
from tendopt.search.problem import Problem
from tendopt.siting.search import compact
from tendopt.siting.search.problem import SitingProblem


@dataclass(frozen=True)
class Reduced:
    """The smaller problem with its `targets`, and the way back to the whole one.

    Attributes
    ----------
    rows, assets
        Which were kept. The rows are each period's limits, and then the budgets.
    options
        Without siting, the positions of the options that each period kept.
    """

    problem: RolloutProblem[Any]
    targets: Sequence[Bools]
    rows: Bools
    assets: Bools
    options: Sequence[Ints] | None = None

    def restored(self, report: Any) -> Any:
        """A report of the smaller problem's search, as one of the whole problem's."""
        if isinstance(report, SearchResult):
            report = replace(report, solution=self._restored(report.solution))
        if isinstance(report, Stepwise):
            return replace(report, programme=self._restored(report.programme))
        return compact.with_all_rows(report, self.rows)

    def _restored(self, programme: Programme | None) -> Programme | None:
        if programme is None:
            return None
        plans = programme.plans
        if self.options is not None:
            plans = tuple(ids[plan] for ids, plan in zip(self.options, plans, strict=True))
        return Programme(plans, compact.spread(programme.bought, self.assets))


def reduced(problem: RolloutProblem[Any], targets: Sequence[Bools]) -> Reduced:
    """The problem that is searched. `targets` has a mask of each period's rows."""
    if isinstance(problem.periods[0], Problem):
        return _without_dominated(problem, targets)
    return _on_passed_stations(problem, targets)


def _without_dominated(problem: RolloutProblem[Problem], targets: Sequence[Bools]) -> Reduced:
    kept = [one.undominated() for one in problem.periods]
    periods = tuple(map(Problem.with_options, problem.periods, kept))
    rows = np.ones(sum(problem.row_counts) + len(problem.budget.amount), dtype=bool)
    assets = np.ones(len(problem.assets), dtype=bool)
    return Reduced(replace(problem, periods=periods), targets, rows, assets, kept)


def _on_passed_stations(
    problem: RolloutProblem[SitingProblem], targets: Sequence[Bools]
) -> Reduced:
    stations = np.any([compact.passed_stations(one) for one in problem.periods], axis=0)
    rows, old = [compact.rows_at(one, stations) for one in problem.periods], problem.assets
    assets = replace(
        old,
        row=np.column_stack(list(map(compact.renumbered, rows, old.row.T))),
        station=compact.renumbered(stations, old.station),
        stands_at=compact.renumbered(stations, old.stands_at),
    )
    is_of_use = ~old.is_whole | (assets.station != NONE) | (assets.row != NONE).any(axis=1)
    is_of_use &= (assets.stands_at != NONE) | (old.stands_at == NONE)
    periods = tuple(compact.on_stations(one, stations) for one in problem.periods)
    return Reduced(
        replace(problem, periods=periods, assets=assets.take(is_of_use)),
        [some[kept] for some, kept in zip(targets, rows, strict=True)],
        np.concatenate([*rows, np.ones(len(problem.budget.amount), dtype=bool)]),
        is_of_use,
    )

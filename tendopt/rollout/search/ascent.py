"""The Lagrangian bound of a roll-out with siting: each period's ascent, and the prices between them."""

from typing import Self

import numpy as np

from tendopt.arrays import Floats
from tendopt.rollout.search.multipliers import AssetMultipliers
from tendopt.rollout.search.problem import RolloutProblem
from tendopt.rollout.search.tuning import TUNING
from tendopt.search.incumbent import Incumbent
from tendopt.siting.search.ascent import Ascent
from tendopt.siting.search.pricing import Pricer
from tendopt.siting.search.problem import SitingProblem
from tendopt.siting.search.tuning import Stage


class JointAscent:
    """An `Ascent` for each period, at `multipliers` that move as they climb."""

    def __init__(
        self,
        problem: RolloutProblem[SitingProblem],
        multipliers: AssetMultipliers,
        ascents: list[Ascent],
    ) -> None:
        self.problem, self.multipliers, self.ascents = problem, multipliers, ascents

    @classmethod
    def of(cls, problem: RolloutProblem[SitingProblem]) -> Self | None:
        """The start; None if some market cannot run in some period, even with every site open."""
        multipliers, ascents = AssetMultipliers.first(problem.assets, problem.budget), []
        for period, holding_price in enumerate(multipliers.holding_price.T):
            pricer = Pricer(one := problem.subproblem(period, holding_price))
            if (first := pricer.on_sites(one.candidate, np.zeros(one.row_count))) is None:
                return None
            ascents.append(Ascent(pricer, first))
        return cls(problem, multipliers, ascents)

    @property
    def prices(self) -> list[Floats]:
        """Each period's shadow prices, with the holding prices of tenders at their rows."""
        return [
            ascent.prices
            + self.problem.tender_prices(period, self.multipliers.holding_price[:, period])
            for period, ascent in enumerate(self.ascents)
        ]

    def run(self, stage: Stage, incumbent: Incumbent) -> None:
        """Take a stage's steps, and give the incumbent the bound and the prices."""
        steps = np.geomspace(stage.first_step, stage.last_step, stage.rounds)
        highest = -np.inf
        side_by_side = zip(steps, *(ascent.climb(steps) for ascent in self.ascents), strict=True)
        for done, (step, *bounds) in enumerate(side_by_side, start=1):
            highest = max(highest, self.problem.bound_from(self.multipliers, bounds))
            if done % TUNING.multiplier_rounds == 0 or done == len(steps):
                incumbent.raise_bound(highest)
                if incumbent.finished:
                    break
                if done < len(steps):
                    self._move_multipliers(TUNING.multiplier_step * step)
        incumbent.set_prices(np.concatenate([*self.prices, self.multipliers.budget_price]))
        if incumbent.best.solution is None and self._proves_infeasible():
            incumbent.raise_bound(np.inf)

    def _move_multipliers(self, step: float) -> None:
        problem = self.problem
        needs = np.column_stack([self._needs(*one) for one in enumerate(self.ascents)])
        self.multipliers = self.multipliers.moved(needs, step)
        for period, ascent in enumerate(self.ascents):
            ascent.reprice(problem.subproblem(period, self.multipliers.holding_price[:, period]))

    def _needs(self, period: int, ascent: Ascent) -> Floats:
        """Of each asset, on average in the relaxation."""
        one = ascent.problem
        sites = ascent.use * ~one.sites.is_built
        return self.problem.of_rows(period, ascent.bought()) + self.problem.of_stations(sites)

    def _proves_infeasible(self) -> bool:
        """Farkas' lemma: with no costs at all, the hard limits' prices still give a bound above 0."""
        free = self.problem.without_costs()
        multipliers, found = self.multipliers.without_costs(), []
        for period, ascent in enumerate(self.ascents):
            found.append(
                ascent.bound_of(free.subproblem(period, multipliers.holding_price[:, period]))
            )
        bounds, sizes = np.array(found).T
        size = free.weights @ sizes + multipliers.value_of_budgets
        return bool(free.bound_from(multipliers, bounds) > 1e-7 * size)

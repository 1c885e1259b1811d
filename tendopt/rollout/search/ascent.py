"""The Lagrangian bound of a roll-out with siting: each period's ascent, and the prices between them."""

from dataclasses import replace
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

    def bound(self) -> float:
        """The Lagrangian bound at the average multipliers, in present dollars."""
        return self.problem.bound_from(self.multipliers, [one.bound() for one in self.ascents])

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

    def _move_multipliers(self, step: float) -> None:
        needs = np.column_stack([self._needs(*one) for one in enumerate(self.ascents)])
        self.multipliers = self._moved(needs, step)
        self._reprice()

    def _reprice(self) -> None:
        for period, ascent in enumerate(self.ascents):
            holding_price = self.multipliers.holding_price[:, period]
            ascent.reprice(self.problem.subproblem(period, holding_price))

    def _moved(self, needs: Floats, step: float) -> AssetMultipliers:
        return self.multipliers.moved(needs, step)

    def _needs(self, period: int, ascent: Ascent) -> Floats:
        """Of each asset, on average in the relaxation."""
        one = ascent.problem
        sites = ascent.use * ~one.sites.is_built
        return self.problem.of_rows(period, ascent.bought()) + self.problem.of_stations(sites)


class CostlessAscent(JointAscent):
    """Looks for Farkas' proof that there is no plan, with every cost left out.

    Beside costs, the budgets' prices would take many stages to grow as large as the proof needs. Here
    only their ratios matter, so the highest is held at 1.
    """

    @classmethod
    def beside(cls, ascent: JointAscent) -> Self:
        """It starts from the sites' multipliers and the limits' prices that this one has reached."""
        free = ascent.problem.without_costs()
        multipliers = AssetMultipliers.first(free.assets, free.budget)
        other = cls(free, multipliers, [one.branch() for one in ascent.ascents])
        other._reprice()
        return other

    def finds_proof(self, stage: Stage, deadline: float) -> bool:
        """Take a stage's steps, or stop at the `deadline`, in seconds as `time.time()` counts them."""
        found = Incumbent(0, deadline)
        self.run(stage, found)
        each = zip(self.problem.weights, self.ascents, strict=True)
        size = sum(w * one.prices @ abs(one.problem.capacity.usable) for w, one in each)
        return bool(found.best.bound > 1e-6 * (size + self.multipliers.value_of_budgets) + 1e-9)

    def _moved(self, needs: Floats, step: float) -> AssetMultipliers:
        moved = super()._moved(needs, step)
        factor = 1 / (moved.budget_price.max() or 1.0)
        return replace(
            moved,
            holding_price=factor * moved.holding_price,
            budget_price=factor * moved.budget_price,
        )

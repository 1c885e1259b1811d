"""What every phase after the LP works from."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.search.incumbent import Incumbent
from tendopt.search.linking import LinkingMultipliers
from tendopt.search.local_search import polish, repair
from tendopt.search.master import LpSolution
from tendopt.search.problem import Problem
from tendopt.search.restricted import Restricted, restricted_mip
from tendopt.search.tuning import Tuning


@dataclass(frozen=True)
class Context:
    """A problem, the solution of its LP, and the incumbent that the phases improve.

    Where linking constraints have `multipliers`, the LP is that of the problem with those charged.
    """

    problem: Problem
    lp: LpSolution
    incumbent: Incumbent
    tuning: Tuning
    random: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    multipliers: LinkingMultipliers | None = None

    @cached_property
    def relaxed(self) -> Problem:
        """The problem whose LP was solved."""
        return self.problem if self.multipliers is None else self.multipliers.charged(self.problem)

    @cached_property
    def lp_bound(self) -> float:
        """The Lagrangian bound at the LP's prices, in dollars."""
        return self.relaxed.lagrangian_bound(self.lp.prices)

    @cached_property
    def lp_choice(self) -> Ints:
        """The option of which each group takes most in the LP."""
        return self.problem.groups.argmin(-self.lp.shares)

    @cached_property
    def reduced_cost(self) -> Floats:
        """By option: a solution with it costs at least the LP's bound plus so many dollars."""
        values, groups = self.relaxed.lagrangian_costs(self.lp.prices), self.problem.groups
        return values - groups.least(values)[groups.of]

    @property
    def choice(self) -> Ints | None:
        """The incumbent's."""
        solution = self.incumbent.best.solution
        return None if solution is None else solution.choice

    def unfixed(self) -> Bools:
        """By option: whether a solution better than the incumbent could have it.

        This is reduced-cost fixing (Crowder, Johnson and Padberg, 1983).
        """
        return self.reduced_cost <= self.incumbent.best.cost - self.lp_bound

    def mip(self, base: Ints, allowed: Bools) -> Restricted:
        """The MIP over these options, for solutions that could beat the incumbent.

        Parameters
        ----------
        base : (groups,)
            The choice from which the moves start.
        allowed : (options,)
            The options to which a group may move.
        """
        return restricted_mip(self.problem, base, allowed, self.incumbent.best.cost)

    def linked_mip(self, base: Ints, allowed: Bools) -> Restricted:
        """As `mip`, with the linking constraints whose multipliers are highest."""
        mip = self.mip(base, allowed)
        return (
            mip.with_linking(self.multipliers.highest(self.tuning.linking_kept))
            if self.multipliers
            else mip
        )

    def offer(self, choice: Ints) -> None:
        """Keep a choice, polished, if it beats the incumbent by our arithmetic.

        Parameters
        ----------
        choice : (groups,)
            The option that each group takes.
        """
        if self.problem.cost_of(choice) < self.incumbent.best.cost:
            choice = polish(self.problem, choice, self.reduced_cost)
            self.incumbent.accept(self.problem.completed(choice), self.problem.cost_of(choice))

    def round_and_repair(self, shares: Floats) -> None:
        """Offer a fractional solution, rounded and then repaired to fit what it buys or exceeds.

        Parameters
        ----------
        shares : (options,)
            The share of its group that each option takes.
        """
        problem, capacity = self.problem, self.problem.capacity
        bought, excess = capacity.purchases(problem.used_by_shares(shares))
        room = capacity.amount + bought + np.where(np.isfinite(capacity.penalty), excess, 0)
        rounded = problem.groups.argmin(-shares)
        self.offer(repair(problem, rounded, room, self.lp.prices, self.tuning.repair_passes))


def largest(values: Floats, count: int) -> Bools:
    """A mask of the `count` largest of these `values`, without any that is not above zero."""
    chosen = np.zeros(len(values), dtype=bool)
    chosen[np.argpartition(-values, min(count, len(values) - 1))[:count]] = True
    return chosen & (values > 0)

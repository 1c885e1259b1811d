"""What every phase after the LP works from."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.search.incumbent import Incumbent
from tendopt.search.linking import Tolls
from tendopt.search.local_search import polish, repair
from tendopt.search.master import LpSolution
from tendopt.search.problem import Problem
from tendopt.search.restricted import Restricted, restricted_mip
from tendopt.search.tuning import Tuning


@dataclass(frozen=True)
class Context:
    """A problem, the solution of its LP, and the incumbent that the phases improve.

    Where linking constraints have `tolls`, the LP is that of the problem with those charged.
    """

    problem: Problem
    lp: LpSolution
    incumbent: Incumbent
    tuning: Tuning
    random: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    tolls: Tolls | None = None

    @cached_property
    def relaxed(self) -> Problem:
        return self.problem if self.tolls is None else self.tolls.charged(self.problem)

    @cached_property
    def lp_bound(self) -> float:
        return self.relaxed.lagrangian_bound(self.lp.prices)

    @cached_property
    def lp_choice(self) -> Ints:
        """The option of which each group takes most in the LP."""
        return self.problem.groups.argmin(-self.lp.shares)

    @cached_property
    def reduced_cost(self) -> Floats:
        """A solution with an option costs at least the LP's bound plus this."""
        values, groups = self.relaxed.priced(self.lp.prices), self.problem.groups
        return values - groups.least(values)[groups.of]

    @property
    def choice(self) -> Ints | None:
        """The incumbent's."""
        solution = self.incumbent.best.solution
        return None if solution is None else solution.choice

    def unfixed(self) -> Bools:
        """Reduced-cost fixing: the options that a solution better than the incumbent could have."""
        return self.reduced_cost <= self.incumbent.best.cost - self.lp_bound

    def mip(self, base: Ints, allowed: Bools) -> Restricted:
        return restricted_mip(self.problem, base, allowed, self.incumbent.best.cost)

    def linked_mip(self, base: Ints, allowed: Bools) -> Restricted:
        mip = self.mip(base, allowed)
        return mip.with_links(self.tolls.highest(self.tuning.links_kept)) if self.tolls else mip

    def offer(self, choice: Ints) -> None:
        """Keep a choice, polished, if it beats the incumbent by our arithmetic."""
        if self.problem.cost_of(choice) < self.incumbent.best.cost:
            choice = polish(self.problem, choice, self.reduced_cost)
            self.incumbent.accept(self.problem.completed(choice), self.problem.cost_of(choice))

    def round_and_repair(self, shares: Floats) -> None:
        """Offer a fractional solution, rounded and then repaired to fit what it buys or exceeds."""
        problem, supply = self.problem, self.problem.supply
        bought, excess = supply.cover(problem.used_by_shares(shares))
        room = supply.amount + bought + np.where(np.isfinite(supply.penalty), excess, 0)
        rounded = problem.groups.argmin(-shares)
        self.offer(repair(problem, rounded, room, self.lp.prices, self.tuning.repair_passes))


def largest(values: Floats, count: int) -> Bools:
    """Where the largest values are, among those above zero."""
    chosen = np.zeros(len(values), dtype=bool)
    chosen[np.argpartition(-values, min(count, len(values) - 1))[:count]] = True
    return chosen & (values > 0)

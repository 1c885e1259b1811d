"""The best solution and the best bound so far, and when a search may stop."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from tendopt.arrays import Floats

EXACT = 1e-9  # a gap this small is rounding


@dataclass(frozen=True)
class SearchResult:
    """What a search has found.

    Attributes
    ----------
    solution
        The incumbent, checked by our own arithmetic; None if there is none yet.
    cost
        Its cost.
    bound
        No solution costs less. It is infinite if none exists.
    prices
        Each row's shadow price in the LP; None if that has not been solved.
    """

    solution: Any = None
    cost: float = np.inf
    bound: float = -np.inf
    prices: Floats | None = None

    @property
    def infeasible(self) -> bool:
        """Whether it is proven that no solution exists."""
        return self.solution is None and self.bound == np.inf

    @property
    def undecided(self) -> bool:
        """Whether there is neither a solution nor a proof that none exists."""
        return self.solution is None and not self.infeasible

    @property
    def open_gap(self) -> float:
        """The share of the solution's cost by which the bound is under it; infinite if there is none."""
        return np.inf if self.solution is None else (self.cost - self.bound) / (abs(self.cost) or 1)

    def within(self, gap: float) -> bool:
        """Whether there is a solution, and the bound is within this share of its cost."""
        allowed = max(gap, EXACT) * abs(self.cost)
        return self.solution is not None and self.cost - self.bound <= allowed

    def merged(self, later: Self) -> Self:
        """The better half of each, as when a search starts again after a crash."""
        best = later if later.cost < self.cost else self
        prices = self.prices if later.prices is None else later.prices
        return replace(best, bound=max(self.bound, later.bound), prices=prices)


@dataclass
class Incumbent:
    """The one mutable object of a search. `callback` hears of each improvement."""

    gap: float
    deadline: float  # as `time.time()` counts
    callback: Callable[[SearchResult], None] | None = None
    best: SearchResult = field(default_factory=SearchResult)

    @property
    def finished(self) -> bool:
        """Whether the gap is closed, no solution can exist, or time is up."""
        return self.best.within(self.gap) or self.best.infeasible or time.time() > self.deadline

    @property
    def target(self) -> float:
        """A cost that would close the gap at today's bound."""
        if not 0 < self.gap < 1:
            return -np.inf
        gap, bound = self.solver_gap, self.best.bound
        return bound / (1 - gap) if bound >= 0 else bound / (1 + gap)

    @property
    def solver_gap(self) -> float:
        """A little under the gap, so that a solver's rounding does not leave it open."""
        return 0.999 * self.gap

    def accept(self, solution: Any, cost: float) -> None:
        """Keep a solution if its `cost`, in dollars and by our own arithmetic, is the least so far."""
        if cost < self.best.cost:
            self._update(solution=solution, cost=cost, bound=min(self.best.bound, cost))

    def raise_bound(self, bound: float) -> None:
        """Take a bound, in dollars, on the solutions that could beat the incumbent."""
        if (bound := min(bound, self.best.cost)) > self.best.bound:
            self._update(bound=bound)

    def set_prices(self, prices: Floats) -> None:
        """Record the shadow prices, by row and in dollars a unit."""
        self._update(prices=prices)

    def _update(self, **changes: Any) -> None:
        self.best = replace(self.best, **changes)
        if self.callback:
            self.callback(self.best)

"""Rents: the multipliers that part the periods from each other.

If each period rents what it holds, and no purchase would earn more rent than it costs, then the
periods can be solved one by one, and their costs add up to a lower bound. A budget's shadow price
adds to the cost of what is bought in its period.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tendopt import sparse
from tendopt.arrays import Bools, Floats
from tendopt.rollout.search.assets import Assets
from tendopt.search.supply import Supply
from tendopt.solvers import highs
from tendopt.solvers.program import Program, SolveOptions

FIRST_BUDGET_PRICE = 0.2  # as a share of the present cost that a dollar of purchases brings


@dataclass(frozen=True)
class Rents:
    """In present dollars.

    Attributes
    ----------
    rent
        By asset and period, for holding a unit; infinite where none can be had.
    budget_price
        By period, for a dollar of its budget.
    """

    assets: Assets
    budget: Supply
    rent: Floats
    budget_price: Floats

    @classmethod
    def first(cls, assets: Assets, budget: Supply) -> Self:
        """What it costs to have each asset one period sooner. These suit needs that grow."""
        price = np.where(np.isfinite(budget.penalty), budget.penalty, 0.0)
        return cls(assets, budget, np.zeros(assets.price.shape), price).filled(slice(None))

    @property
    def worth_of_budgets(self) -> float:
        has_one = np.isfinite(self.budget.amount)
        return float(self.budget_price[has_one] @ self.budget.amount[has_one])

    @property
    def budget_scale(self) -> float:
        """A budget's price that would matter."""
        assets = self.assets
        counts = assets.for_sale & (assets.price > 0) & (assets.cost > 0)
        ratios = assets.cost[counts] / assets.price[counts]
        return FIRST_BUDGET_PRICE * (float(np.median(ratios)) if counts.any() else 1.0)

    def _full_cost(self) -> Floats:
        return self.assets.cost + self.budget_price * self.assets.price

    def _earned(self, rent: Floats) -> Floats:
        return (np.where(self.assets.serves, rent[:, None, :], 0) * self.assets.size).sum(axis=2)

    def valid(self) -> Self:
        """With the rents scaled down wherever a purchase would earn more than it costs."""
        rent, cost = self.rent, self._full_cost()
        for period in reversed(range(rent.shape[1])):
            earned = self._earned(rent)[:, period]
            too_much = earned > cost[:, period]
            factor = np.divide(cost[:, period], earned, out=np.ones(len(earned)), where=too_much)
            rent = rent * np.where(self.assets.serves[:, period], factor[:, None], 1)
        return replace(self, rent=rent)

    def filled(self, which: Bools | slice) -> Self:
        """With these assets' rents raised as far as they may be, the last period's first."""
        rent, cost = self.valid().rent.copy(), self._full_cost()
        for period in reversed(range(rent.shape[1])):
            spare = np.where(self.assets.serves[:, :, period], cost - self._earned(rent), np.inf)
            spare /= self.assets.size[:, :, period]
            rent[which, period] += np.maximum(spare.min(axis=1), 0)[which]
        return replace(self, rent=rent)

    def without_costs(self) -> Self:
        """The rents that the hard budgets' prices alone would justify, for Farkas' lemma."""
        free = replace(self.assets, yearly_cost=np.where(self.assets.for_sale, 0, np.inf))
        price = np.where(np.isinf(self.budget.penalty), self.budget_price, 0)
        return replace(self, assets=free, budget_price=price).valid()

    def of_tenders(self, budget: Supply) -> Self:
        """For the problem in which only tenders are left to buy, with this budget."""
        kept = ~self.assets.is_whole
        return replace(self, assets=self.assets.take(kept), budget=budget, rent=self.rent[kept])

    def moved(self, needs: Floats, step: float) -> Self:
        """A Frank-Wolfe step, toward the rents that these needs would pay most for."""
        top = np.minimum(2 * self.budget_price + self.budget_scale, self.budget.penalty)
        best = self._best_for(needs, top).filled(self.assets.is_whole)
        can_be_had = np.isfinite(self.rent) & np.isfinite(best.rent)
        rent = self.rent.copy()
        rent[can_be_had] += step * (best.rent[can_be_had] - rent[can_be_had])
        price = self.budget_price + step * (best.budget_price - self.budget_price)
        return replace(self, rent=rent, budget_price=price).valid()

    def raised(self, needs: Floats, share: float) -> Self:
        """With purchases dearer by this share, in the periods whose budgets these needs would pass."""
        usual = self.budget_scale / FIRST_BUDGET_PRICE
        top = np.minimum(
            self.budget_price + share * (usual + self.budget_price), self.budget.penalty
        )
        return self.with_budget_price(
            np.maximum(self.budget_price, self._best_for(needs, top).budget_price)
        )

    def with_budget_price(self, price: Floats) -> Self:
        """At higher prices, with the rents raised to match."""
        if np.array_equal(price, self.budget_price):
            return self
        return replace(self, budget_price=price).filled(slice(None))

    def _best_for(self, needs: Floats, top: Floats) -> Self:
        """The duals of the LP that buys these needs, and may pass a budget at its `top` price."""
        needs = needs * self.assets.serves.any(axis=1)
        is_needed = needs.max(axis=1) > 1e-3 * self.assets.is_whole
        assets, periods = self.assets.take(is_needed), len(top)
        spending = sparse.hstack(
            [sparse.diags_array(price) for price in [*assets.price, -1 + 0 * top]]
        )
        holding = sparse.hstack([-assets.holding, sparse.csr_array((assets.price.size, periods))])
        upper = np.append(-needs[is_needed], self.budget.amount)
        cost = np.append(assets.cost, top)
        program = Program(
            cost=np.where(np.isfinite(cost), cost, 0),
            matrix=sparse.vstack([holding, spending], format="csc"),
            row_lower=np.full(len(upper), -np.inf),
            row_upper=upper,
            lower=np.zeros(len(cost)),
            upper=np.where(np.isfinite(cost), np.inf, 0),
            integer=np.zeros(len(cost), dtype=bool),
        )
        if (duals := highs.solve(program, SolveOptions()).duals) is None:
            return self
        rent, duals = np.zeros(needs.shape), np.maximum(-duals, 0)
        rent[is_needed] = duals[:-periods].reshape(-1, periods)
        return replace(self, rent=rent, budget_price=np.minimum(duals[-periods:], top))

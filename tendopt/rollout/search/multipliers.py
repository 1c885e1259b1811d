"""The Lagrange multipliers that part the periods from each other.

"A period uses no more of an asset than was bought for it" is relaxed with a holding price. If each
period pays that for what it holds, and no purchase would earn more than it costs, then the periods
can be solved one by one, and their costs add up to a lower bound. A budget's shadow price adds to the
cost of what is bought in its period.

References
----------
Van Roy and Erlenkotter (1982), "A dual-based procedure for dynamic facility location".
Frank and Wolfe (1956), "An algorithm for quadratic programming".
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tendopt import sparse
from tendopt.arrays import Bools, Floats
from tendopt.rollout.search.assets import Assets
from tendopt.search.capacity import Capacity
from tendopt.solvers import highs
from tendopt.solvers.program import Program, SolveOptions

FIRST_BUDGET_PRICE = 0.2  # as a share of the present cost that a dollar of purchases brings
# The LP of the purchases is large but easy, and takes half of the time with these.
PLAIN_SIMPLEX = {"presolve": "off", "simplex_dual_edge_weight_strategy": 0}


@dataclass(frozen=True)
class AssetMultipliers:
    """In present dollars.

    Attributes
    ----------
    holding_price
        By asset and period, for holding a unit; infinite where none can be had.
    budget_price
        By budget, for a dollar of it.
    """

    assets: Assets
    budget: Capacity
    holding_price: Floats
    budget_price: Floats

    @classmethod
    def first(cls, assets: Assets, budget: Capacity) -> Self:
        """What it costs to have each asset one period sooner. These suit needs that grow."""
        price = np.where(np.isfinite(budget.penalty), budget.penalty, 0.0)
        return cls(assets, budget, np.zeros(assets.price.shape), price).filled(slice(None))

    @property
    def value_of_budgets(self) -> float:
        """The budgets at their prices, in present dollars."""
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
        return self.assets.cost + self.budget_price @ self.assets.in_budget * self.assets.price

    def _earned(self, holding_price: Floats) -> Floats:
        return (np.where(self.assets.serves, holding_price[:, None, :], 0) * self.assets.size).sum(
            axis=2
        )

    def valid(self) -> Self:
        """With the holding prices scaled down wherever a purchase would earn more than it costs."""
        holding_price, cost = self.holding_price, self._full_cost()
        for period in reversed(range(holding_price.shape[1])):
            earned = self._earned(holding_price)[:, period]
            too_much = earned > cost[:, period]
            factor = np.divide(cost[:, period], earned, out=np.ones(len(earned)), where=too_much)
            holding_price = holding_price * np.where(
                self.assets.serves[:, period], factor[:, None], 1
            )
        return replace(self, holding_price=holding_price)

    def filled(self, which: Bools | slice) -> Self:
        """With holding prices raised as far as they may be, the last period's first.

        Parameters
        ----------
        which : (assets,) or slice
            The assets whose prices are raised.
        """
        holding_price, cost = self.valid().holding_price.copy(), self._full_cost()
        for period in reversed(range(holding_price.shape[1])):
            spare = np.where(
                self.assets.serves[:, :, period], cost - self._earned(holding_price), np.inf
            )
            spare /= self.assets.size[:, :, period]
            holding_price[which, period] += np.maximum(spare.min(axis=1), 0)[which]
        return replace(self, holding_price=holding_price)

    def without_costs(self) -> Self:
        """The multipliers that the hard budgets' prices alone would justify, for Farkas' lemma."""
        free = replace(self.assets, yearly_cost=np.where(self.assets.for_sale, 0, np.inf))
        price = np.where(np.isinf(self.budget.penalty), self.budget_price, 0)
        return replace(self, assets=free, budget_price=price).valid()

    def of_tenders(self, budget: Capacity) -> Self:
        """For the problem in which only tenders are left to buy, with this budget."""
        kept = ~self.assets.is_whole
        return replace(
            self,
            assets=self.assets.take(kept),
            budget=budget,
            holding_price=self.holding_price[kept],
        )

    def moved(self, needs: Floats, step: float) -> Self:
        """Take a Frank-Wolfe step, toward the multipliers that these needs would pay most for.

        Parameters
        ----------
        needs : (assets, periods)
            The units that each period must hold.
        step
            The share of the way to go, from 0 to 1.
        """
        top = np.minimum(2 * self.budget_price + self.budget_scale, self.budget.penalty)
        best = self._best_for(needs, top).filled(self.assets.is_whole)
        can_be_had = np.isfinite(self.holding_price) & np.isfinite(best.holding_price)
        holding_price = self.holding_price.copy()
        holding_price[can_be_had] += step * (
            best.holding_price[can_be_had] - holding_price[can_be_had]
        )
        price = self.budget_price + step * (best.budget_price - self.budget_price)
        return replace(self, holding_price=holding_price, budget_price=price).valid()

    def raised(self, needs: Floats, share: float) -> Self:
        """Make purchases dearer in the periods whose budgets these needs would pass.

        Parameters
        ----------
        needs : (assets, periods)
            The units that each period must hold.
        share
            By how much, at most.
        """
        usual = self.budget_scale / FIRST_BUDGET_PRICE
        top = np.minimum(
            self.budget_price + share * (usual + self.budget_price), self.budget.penalty
        )
        return self.with_budget_price(
            np.maximum(self.budget_price, self._best_for(needs, top).budget_price)
        )

    def with_budget_price(self, price: Floats) -> Self:
        """At a higher `price` for each period's budget, with the holding prices raised to match."""
        if np.array_equal(price, self.budget_price):
            return self
        return replace(self, budget_price=price).filled(slice(None))

    def _best_for(self, needs: Floats, top: Floats) -> Self:
        """The duals of the LP that buys these needs, and may pass a budget at its `top` price."""
        needs = needs * self.assets.serves.any(axis=1)
        is_needed = needs.max(axis=1) > 1e-3 * self.assets.is_whole
        assets, budgets = self.assets.take(is_needed), len(top)
        spending = sparse.hstack([assets.spending, -sparse.eye_array(budgets)])
        holding = sparse.hstack([-assets.holding, sparse.csr_array((assets.price.size, budgets))])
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
        if (duals := highs.solve(program, SolveOptions(highs=PLAIN_SIMPLEX)).duals) is None:
            return self
        holding_price, duals = np.zeros(needs.shape), np.maximum(-duals, 0)
        holding_price[is_needed] = duals[:-budgets].reshape(assets.price.shape)
        return replace(
            self, holding_price=holding_price, budget_price=np.minimum(duals[-budgets:], top)
        )

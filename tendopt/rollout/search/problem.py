"""The roll-out as numbers: a problem for each period, and the assets that tie them together."""

from dataclasses import dataclass, replace
from typing import Any, Generic, Self, TypeVar

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.rollout.search.assets import NONE, Assets
from tendopt.rollout.search.multipliers import AssetMultipliers
from tendopt.search.capacity import ROUNDING, Capacity
from tendopt.search.problem import Problem
from tendopt.siting.search.problem import FleetTerms, SitingProblem

Period = TypeVar("Period", Problem, SitingProblem)


@dataclass(frozen=True)
class Programme:
    """Each period's plan, which is a choice of options or `Paths`, and the purchases."""

    plans: tuple[Any, ...]
    bought: Floats


@dataclass(frozen=True)
class RolloutProblem(Generic[Period]):
    """Choose a plan for each period, and buy what the plans need within each period's budget.

    Attributes
    ----------
    periods
        With yearly costs. Nothing is for sale in them, and their sites cost nothing. Each kind of
        tender has a row, whose amount is what is owned already.
    budget
        A row for each period, infinite where it has none, and then any for all periods together.
    """

    periods: tuple[Period, ...]
    assets: Assets
    budget: Capacity

    @property
    def weights(self) -> Floats:
        """Each period's discounted years."""
        return self.assets.weights

    @property
    def row_counts(self) -> list[int]:
        """The number of limits in each period."""
        return [len(period.capacity.amount) for period in self.periods]

    @property
    def has_budgets(self) -> bool:
        """Whether any period has a budget."""
        return bool(np.isfinite(self.budget.amount).any())

    @property
    def is_hard_budget(self) -> Bools:
        """By budget: whether there is one, and it cannot be passed at a penalty."""
        return np.isfinite(self.budget.amount) & np.isinf(self.budget.penalty)

    def at_rows(self, period: int, by_asset: Any, elsewhere: Any) -> Any:
        """By row of the period: the value in `by_asset` of the row's asset, or else `elsewhere`."""
        row, height = self.assets.row[:, period], len(self.periods[period].capacity.amount)
        values = np.array(np.broadcast_to(elsewhere, height))
        values[row[row != NONE]] = np.broadcast_to(by_asset, len(row))[row != NONE]
        return values

    def of_rows(self, period: int, by_row: Floats | Bools) -> Floats:
        """By asset: the value in `by_row` at its row of this period; 0 if it has none."""
        return np.append(by_row, 0.0)[self.assets.row[:, period]]

    def at_stations(self, problem: SitingProblem, by_asset: Any, elsewhere: Any) -> Any:
        """By station: the value in `by_asset` of its site, or else `elsewhere`."""
        station = self.assets.station
        values = np.full(len(problem.sites.cost), elsewhere)
        values[station[station != NONE]] = by_asset[station != NONE]
        return values

    def of_stations(self, by_station: Any) -> Floats:
        """By asset: the value in `by_station` at its station; 0 if it is no site."""
        return np.append(by_station, 0.0)[self.assets.station]

    def needs(self, period: int, plan: Any, multipliers: AssetMultipliers | None = None) -> Floats:
        """By asset, the units that a period's plan needs.

        Parameters
        ----------
        plan
            A choice of options, or with siting `Paths`.
        multipliers
            With them, units are bought for a soft limit too, where that pays.
        """
        problem = self.periods[period]
        capacity, used = problem.capacity, problem.used(plan)
        least, sites = np.zeros(len(used)), np.zeros(len(self.assets))
        if isinstance(problem, SitingProblem):
            is_open = problem.stations_of(plan)
            least = self._least_held(period, problem) * problem.at_rows(is_open, 0)
            sites = self.of_stations(is_open & ~problem.sites.is_built)
        unit_cost = np.where(np.isinf(capacity.penalty), 0, np.inf)
        if multipliers is not None:
            unit_cost = self.at_rows(
                period, multipliers.holding_price[:, period] / self.weights[period], np.inf
            )
        units = replace(capacity, unit_cost=unit_cost).purchases(used, least=least)[0]
        # Units of several sizes need not add up to a whole number.
        is_even = self.at_rows(period, self.assets.is_even[:, period], True)
        units = np.where(is_even, units, np.clip(capacity.shortage(used), least, units))
        fractions = np.maximum(used - capacity.amount, 0)
        if self.assets.whole_tenders:  # rounding must not buy one more
            fractions = np.maximum(fractions - ROUNDING * np.abs(used), 0)
        whole, divisible = self.of_rows(period, units), self.of_rows(period, fractions)
        return np.where(self.assets.is_whole, whole, divisible) + sites

    def _least_held(self, period: int, problem: SitingProblem) -> Floats:
        """By row: what an open site holds at the least, with one charger of the smallest kind."""
        smallest = self.at_rows(period, self.assets.smallest[:, period], 1.0)
        return problem.sites.least_bought * smallest

    def all_needs(self, plans: Any, multipliers: AssetMultipliers | None = None) -> Floats:
        """As `needs`, by asset and period, for a plan of each period."""
        return np.column_stack([self.needs(p, plan, multipliers) for p, plan in enumerate(plans)])

    def holding(self, period: int, held: Floats) -> Period:
        """A period's problem with this much more of each asset.

        Parameters
        ----------
        held : (assets,)
            What each adds to its row.
        """
        problem = self.periods[period]
        amount = problem.capacity.amount + self.at_rows(period, held, 0.0)
        problem = replace(problem, capacity=replace(problem.capacity, amount=amount))
        if not isinstance(problem, SitingProblem):
            return problem
        is_built = problem.sites.is_built | self.at_stations(problem, held > 0, False)
        least = problem.sites.least_bought * self.at_rows(period, held == 0, True)
        return replace(problem, sites=replace(problem.sites, is_built=is_built, least_bought=least))

    def within(self, period: int, held: Floats) -> Period:
        """As `holding`, where no other site can be opened."""
        problem = self.holding(period, held)
        if not isinstance(problem, SitingProblem):
            return problem
        return with_site_costs(problem, np.full(len(problem.sites.cost), np.inf))

    def after(self, bought: Floats) -> Self:
        """What is left to decide once these purchases are made.

        Parameters
        ----------
        bought : (assets, periods)
            The units that are bought in each period.
        """
        held = self.assets.held(bought)
        periods = tuple(self.holding(p, held[:, p]) for p in range(len(self.periods)))
        is_new = (self.assets.station == NONE) | ~bought.any(axis=1)
        budget = replace(self.budget, amount=self.budget.amount - self.assets.investment(bought))
        return replace(self, periods=periods, assets=self.assets.selling(is_new), budget=budget)

    def alone(self, period: int) -> Self:
        """The roll-out of this one period, with no thought of the others."""
        only = slice(period, period + 1)
        assets, budget = (
            self.assets.alone(period),
            self.budget.take(self.assets.in_budget[:, period] > 0),
        )
        return replace(self, periods=self.periods[only], assets=assets, budget=budget)

    def subproblem(self, period: int, holding_price: Floats) -> Period:
        """A period's Lagrangian subproblem, in which it may hold any asset at a price.

        Tenders are paid for as they are used, owned or not, and their rows no longer limit anything.
        Units of several sizes may be held in fractions, or the bound would not be one.

        Parameters
        ----------
        holding_price : (assets,)
            For holding a unit in this period, in present dollars.
        """
        problem, is_whole = self.periods[period], self.assets.is_whole
        yearly = holding_price / self.weights[period]
        is_tenders = self.at_rows(period, ~is_whole, False)
        prices = self.tender_prices(period, holding_price)
        is_uneven = is_whole & ~self.assets.is_even[:, period]
        in_fractions = self.at_rows(period, np.where(is_uneven, yearly, np.inf), np.inf)
        capacity = Capacity(
            problem.capacity.amount,
            np.where(is_tenders, 0, np.minimum(problem.capacity.penalty, in_fractions)),
            self.at_rows(period, np.where(is_whole, yearly, np.inf), np.inf),
        )
        if not isinstance(problem, SitingProblem):
            return replace(problem, cost=problem.lagrangian_costs(prices), capacity=capacity)
        sites = replace(problem.sites, least_bought=self._least_held(period, problem))
        terms = _with_uses_priced(problem, prices)
        relaxed = replace(problem, fleet_terms=terms, sites=sites, capacity=capacity)
        return with_site_costs(relaxed, self.at_stations(problem, yearly, np.inf))

    def bound_from(self, multipliers: AssetMultipliers, bounds: Any) -> float:
        """The roll-out's lower bound, in present dollars.

        Parameters
        ----------
        bounds : (periods,)
            A bound on each `subproblem` at these multipliers, in dollars a year.
        """
        total = float(self.weights @ bounds) - multipliers.value_of_budgets
        for period, problem in enumerate(self.periods):
            owned = self.of_rows(period, problem.capacity.usable) * ~self.assets.is_whole
            total -= float(multipliers.holding_price[owned > 0, period] @ owned[owned > 0])
        return total

    def cost_of(self, programme: Programme) -> float:
        """Its present cost; infinite if it breaks a hard limit or a budget, or buys for a missing site."""
        held, investment = (
            self.assets.held(programme.bought),
            self.assets.investment(programme.bought),
        )
        periods = [self.within(p, some) for p, some in enumerate(held.T)]
        for one, new in zip(periods, programme.bought.T, strict=True):
            at = self.assets.stands_at[(new > 0) & (self.assets.stands_at != NONE)]
            if isinstance(one, SitingProblem) and not one.sites.is_built[at].all():
                return np.inf
        yearly = [one.cost_of(plan) for one, plan in zip(periods, programme.plans, strict=True)]
        has_one = np.isfinite(self.budget.amount)
        overspent = self.budget.take(has_one).charges(investment[has_one]).sum()
        return float(
            self.weights @ yearly + self.assets.cost_of(programme.bought).sum() + overspent
        )

    def without_costs(self: "RolloutProblem[SitingProblem]") -> "RolloutProblem[SitingProblem]":
        """For Farkas' lemma: only the hard limits are left, and a dollar over a hard budget costs 1."""
        periods = []
        for one in self.periods:
            hard = one.capacity.with_penalty(np.where(np.isinf(one.capacity.penalty), np.inf, 0))
            periods.append(replace(one.without_costs(), sites=one.sites, capacity=hard))
        assets = replace(self.assets, yearly_cost=np.where(self.assets.for_sale, 0, np.inf))
        return RolloutProblem(
            tuple(periods),
            assets,
            self.budget.with_penalty(np.where(self.is_hard_budget, 1.0, 0.0)),
        )

    def can_be_bought(self, period: int) -> Bools:
        """By row of the period: whether some purchase would add to it."""
        return self.at_rows(period, self.assets.serves[:, :, period].any(axis=1), False)

    def hard_rows(self, period: int) -> Bools:
        """The limits that can be neither passed nor bought."""
        return np.isinf(self.periods[period].capacity.penalty) & ~self.can_be_bought(period)

    def tender_prices(self, period: int, holding_price: Floats) -> Floats:
        """By row of the period: the tenders' holding prices in dollars a year, and 0 elsewhere.

        Parameters
        ----------
        holding_price : (assets,)
            For holding a unit in this period, in present dollars.
        """
        return self.at_rows(
            period, np.where(self.assets.is_whole, 0, holding_price / self.weights[period]), 0.0
        )


Sited = RolloutProblem[SitingProblem]


def with_site_costs(problem: SitingProblem, cost: Floats) -> SitingProblem:
    """The problem with other costs for its sites.

    Parameters
    ----------
    cost : (stations,)
        In dollars a year. A station that is no candidate stays none, and a site that is built costs
        nothing.
    """
    sites = problem.sites
    cost = np.where(sites.is_built, 0, np.where(np.isfinite(sites.cost), cost, np.inf))
    return replace(problem, sites=replace(sites, cost=cost))


def _with_uses_priced(problem: SitingProblem, prices: Floats) -> FleetTerms:
    terms = problem.fleet_terms
    by_term, is_cost = np.append(prices, 0)[terms.row], terms.row == problem.row_count
    amounts = [part.copy() for part in terms.amounts]
    for part in amounts:
        part[is_cost.argmax()] += np.einsum("t,to", by_term, part)
    return FleetTerms(terms.row, *amounts)

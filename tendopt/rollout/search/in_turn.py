"""Plans for a roll-out with siting, for which the periods choose their sites in turn.

The last period goes first, so that the earlier ones pick among its sites; in every third stage the
first does. With the sites settled, an LP over all periods fits the tenders into the rest of the budgets.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tendopt.arrays import Floats
from tendopt.rollout.search.ascent import JointAscent
from tendopt.rollout.search.assets import NONE
from tendopt.rollout.search.column_generation import solve_lp
from tendopt.rollout.search.multipliers import AssetMultipliers
from tendopt.rollout.search.problem import RolloutProblem, Sited
from tendopt.rollout.search.purchases import (
    offer,
    overspent_share,
    with_least_overspending,
    with_only_tenders_left,
)
from tendopt.rollout.search.tuning import TUNING
from tendopt.rollout.search.unsited import within_lp
from tendopt.search.incumbent import Incumbent
from tendopt.search.master import NoLpSolution
from tendopt.siting.search import run, tuning
from tendopt.siting.search.assignment import PRICE_FACTORS, Pool
from tendopt.siting.search.paths import Paths
from tendopt.siting.search.pricing import Pricer
from tendopt.siting.search.problem import SitingProblem

# One period's plan is only a proposal, so it is worth no proof, and little care for its markets.
FOR_ONE_PERIOD = replace(
    tuning.TUNING, direct_legs=-1, exact_legs=-1, most_for_lns=-1, assignment_gap=0.25
)


class InTurn:
    """Offers the incumbent plans at an ascent's prices.

    Attributes
    ----------
    nearest
        The plan for each period that has passed the budgets by least; None until there is one.
    """

    def __init__(self, ascent: JointAscent, incumbent: Incumbent) -> None:
        self.problem, self.ascent, self.incumbent = ascent.problem, ascent, incumbent
        self.nearest: list[Paths] | None = None
        self._least_share = np.inf
        self._markup = np.zeros(len(self.problem.budget.amount))

    def find_plans(self, number: int) -> None:
        """Those of the stage of this `number`.

        Whole sites cost more than the relaxation's fractions, so the budgets' prices get a markup.
        The next stage starts from half of it.
        """
        problem, relaxed = self.problem, self.ascent.multipliers
        multipliers = relaxed.with_budget_price(relaxed.budget_price + self._markup)
        for _ in range(TUNING.most_markups):
            plans, share = self._offer_at(multipliers, number)
            is_near = TUNING.little_overspending <= share <= TUNING.much_overspending
            if plans is None or not (is_near and problem.is_hard_budget.any()):
                break
            needs = problem.all_needs(plans, multipliers)
            multipliers = multipliers.raised(needs, TUNING.markup * share)
        self._markup = (multipliers.budget_price - relaxed.budget_price) / 2

    def find_thrifty_plans(self, number: int) -> None:
        """For a first plan within hard budgets: investment outweighs every other cost.

        Such a plan is dear to run, so the weight then falls step by step.
        """
        relaxed, is_hard = self.ascent.multipliers, self.problem.is_hard_budget
        weight = TUNING.thrifty_weights[number % len(TUNING.thrifty_weights)]
        while is_hard.any() and weight >= 1:
            price = relaxed.budget_price + weight * relaxed.budget_scale * is_hard
            self._offer_at(relaxed.with_budget_price(price), 0)
            if self.incumbent.best.cost == np.inf:
                return
            weight /= TUNING.thrift_step

    def _offer_at(
        self, multipliers: AssetMultipliers, number: int
    ) -> tuple[list[Paths] | None, float]:
        """Returns the plans, if the search goes on, and the share by which they pass the budgets."""
        problem, incumbent = self.problem, self.incumbent
        choose = _forward if number % 3 == 2 else _backward
        plans = choose(problem, multipliers, incumbent, min(number + 1, TUNING.most_period_stages))
        offer(problem, incumbent, plans)
        if plans is None or incumbent.finished:
            return None, np.inf
        bought = with_least_overspending(problem, plans, multipliers)
        with suppress(NoLpSolution):
            fitted = _fit_tenders(problem, plans, bought, self.ascent, incumbent)
            offer(problem, incumbent, fitted, bought)
        if (share := overspent_share(problem, bought)) < self._least_share:
            self.nearest, self._least_share = plans, share
        return plans, share


def _plan_for(period: SitingProblem, incumbent: Incumbent, stage_count: int) -> Paths | None:
    if incumbent.finished:
        return None
    rough = min(TUNING.share_of_open_gap * incumbent.best.open_gap, TUNING.roughest_sited_gap)
    own = Incumbent(max(TUNING.sited_period_gap * incumbent.gap, rough), incumbent.deadline)
    for number in run.stages(period, own, FOR_ONE_PERIOD):
        if number + 1 >= (TUNING.most_period_stages if own.best.undecided else stage_count):
            break
    return own.best.solution


def _backward(
    problem: Sited, multipliers: AssetMultipliers, incumbent: Incumbent, effort: int
) -> list[Paths] | None:
    """A site stays, so a period also pays for holding it in later periods that do not want it."""
    is_site, plans = problem.assets.station != NONE, []
    unwanted = np.zeros(len(is_site))
    for period in reversed(range(len(problem.periods))):
        holding_price = multipliers.holding_price[:, period] + unwanted
        if (
            paths := _plan_for(problem.subproblem(period, holding_price), incumbent, effort)
        ) is None:
            return None
        plans.append(paths)
        is_capped = problem.periods[period].sites.count_row >= 0
        is_spare = is_site & (problem.needs(period, paths) == 0)
        unwanted = np.where(is_spare, np.inf if is_capped else holding_price, 0)
    return plans[::-1]


def _forward(
    problem: Sited, multipliers: AssetMultipliers, incumbent: Incumbent, effort: int
) -> list[Paths] | None:
    """What the earlier periods have built is free."""
    assets, plans = problem.assets, []
    needs = np.zeros(assets.price.shape)
    for period, holding_price in enumerate(multipliers.holding_price.T):
        later = problem.after(assets.just_in_time(needs))
        if (paths := _plan_for(later.subproblem(period, holding_price), incumbent, effort)) is None:
            return None
        plans.append(paths)
        needs[:, period] = problem.needs(period, paths, multipliers) * assets.is_whole
    return plans


def _fit_tenders(
    problem: Sited,
    plans: Sequence[Paths],
    bought: Floats,
    ascent: JointAscent,
    incumbent: Incumbent,
) -> list[Paths] | None:
    """Keep the plans' sites and whole units, and choose among the paths that they allow."""
    rest = with_only_tenders_left(problem, bought)
    pools = [
        Pool(Pricer(one), one.sites_of(paths) if one.timing else one.sites.is_built, paths)
        for one, paths in zip(rest.periods, plans, strict=True)
    ]
    multipliers, prices = ascent.multipliers.of_tenders(rest.budget), ascent.prices
    for factors in TUNING.pool_factors:
        for pool, some in zip(pools, prices, strict=True):
            for factor in factors or PRICE_FACTORS:
                pool.add(factor * some)
        listed = RolloutProblem(
            tuple(pool.as_problem() for pool in pools), rest.assets, rest.budget
        )
        lp = solve_lp(listed, multipliers, incumbent.deadline)
        multipliers, prices = lp.multipliers, lp.prices
    # The sites take most of the gap, so the markets get little of it.
    choices = within_lp(listed, lp, Incumbent(incumbent.gap / 10, incumbent.deadline))
    if choices is None:
        return None
    return [pool.paths.take(one) for pool, one in zip(pools, choices, strict=True)]

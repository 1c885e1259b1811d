"""The search for a plan within a proven gap.

The LP gives prices and a bound. Its solution is rounded and repaired, then improved by small MIPs
around the rows that waste most. If the gap is still open, HiGHS gets a core of the options that are
nearly best at the prices, and the core grows until it is the whole problem.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tendopt.fleet import promising
from tendopt.fleet.moves import polish, repair
from tendopt.fleet.prices import NoPlan, Priced, solve_lp
from tendopt.fleet.problem import Problem
from tendopt.fleet.restricted import restrict
from tendopt.formulations import highs
from tendopt.model.markets import Bools, Floats, Ints

EXACT = 1e-9  # a gap this small is rounding
FEW_ROWS = 50
SMALL = 150  # moves; with no more than this, HiGHS takes the whole problem at once
PATIENCE = 20  # neighbourhoods in a row that may bring little before a core is tried
_BRIEF = {
    "dual_feasibility_tolerance": 1e-7,
    "primal_feasibility_tolerance": 1e-7,
    "mip_feasibility_tolerance": 1e-7,
    "mip_max_nodes": 1,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}


@dataclass(frozen=True)
class State:
    """The best that is known so far."""

    choice: Ints | None = None
    value: float = np.inf
    bound: float = -np.inf  # holds over all options; infinite if no plan exists
    prices: Floats | None = None

    @property
    def infeasible(self) -> bool:
        return self.bound == np.inf

    def within(self, gap: float) -> bool:
        return self.choice is not None and self.value - self.bound <= max(gap, EXACT) * abs(
            self.value
        )


class _Finished(Exception):
    pass


def search(
    problem: Problem, gap: float, deadline: float, report: Callable[[State], None] = lambda _: None
) -> State:
    """Search until the gap is proven or `time.time()` passes `deadline`."""
    run = _Search(problem, gap, deadline, report)
    with suppress(_Finished, TimeoutError):
        try:
            run.solve()
        except NoPlan:
            if run.state.choice is None:
                run.update(bound=np.inf)
    return run.state


class _Search:
    def __init__(
        self, problem: Problem, gap: float, deadline: float, report: Callable[[State], None]
    ) -> None:
        self.kept = problem.undominated()
        self.problem = problem.with_options(self.kept)
        self.gap, self.deadline, self.report = gap, deadline, report
        self.state = State()
        self.best: Ints | None = None  # the state's choice, among the options kept
        self.reduced = np.zeros(len(self.kept))
        self.random = np.random.default_rng(0)

    def update(self, **changes: Any) -> None:
        self.state = replace(self.state, **changes)
        self.report(self.state)

    def offer(self, choice: Ints) -> None:
        """Keep a plan if it is better, by our arithmetic and not the solver's."""
        if self.problem.value(choice) < self.state.value:
            self.best = polish(self.problem, choice, self.reduced)
            self.update(choice=self.kept[self.best], value=self.problem.value(self.best))

    def stop_if_done(self) -> None:
        if self.state.within(self.gap) or time.time() > self.deadline:
            raise _Finished

    def solve(self) -> None:
        problem = self.problem
        cheapest = problem.cheapest(problem.cost)
        self.update(bound=problem.bound(np.zeros(len(problem.supply.amount))))
        self.offer(cheapest)
        if not problem.supply.charges(problem.used(cheapest)).any():
            self.update(prices=np.zeros(len(problem.supply.amount)))
            return
        if np.isinf(problem.supply.charges(problem.least_used())).any():
            raise NoPlan

        lp = self.relax()
        values = self.problem.priced(lp.prices)
        self.reduced = values - self.problem.least(values)[problem.market]
        rounded = problem.cheapest(-lp.weights)
        self.offer(repair(self.problem, rounded, self.ceiling(lp), lp.prices))

        if len(problem.cost) - len(cheapest) > SMALL:
            self.narrow(lp)

        self.solve_core(lp, self.could_improve(lp), brief=False)

    def could_improve(self, lp: Priced) -> Bools:
        """A plan with an option whose reduced cost is over the gap cannot beat the one in hand."""
        return self.reduced <= self.state.value - self.problem.bound(lp.prices)

    def branch_on_largest(self, lp: Priced, count: int) -> None:
        """Raise the bound with a relaxation in which only the largest moves are whole.

        Where a few huge markets keep the LP's bound low, this is far quicker than the whole MIP.
        """
        self.stop_if_done()
        mip = restrict(
            self.problem, self.problem.cheapest(-lp.weights), self.could_improve(lp), True
        )
        stake = np.abs(mip.program.cost)
        whole = (
            mip.program.integer & (stake >= np.sort(stake)[-min(count, len(stake))])
            if len(stake)
            else False
        )
        options = _BRIEF | {"mip_max_nodes": 300, "presolve": "off", "mip_heuristic_effort": 0.0}
        effort = highs.Effort(self.gap / 5, self.deadline - time.time(), options=options)
        answer = highs.solve(replace(mip.program, integer=mip.program.integer & whole), effort)
        if answer.status != "infeasible" and answer.bound > self.state.bound:
            self.update(bound=min(answer.bound, self.state.value))
        if answer.x is not None:
            near = Priced(lp.prices, mip.weights(answer.x))
            self.offer(repair(self.problem, mip.choice(answer.x), self.ceiling(near), lp.prices))

    def relax(self) -> Priced:
        lp = solve_lp(self.problem, self.deadline)
        self.update(prices=lp.prices, bound=max(self.state.bound, self.problem.bound(lp.prices)))
        # Units that every plan must buy are bought now, whole, which the LP would not do.
        supply = self.problem.supply
        forced = np.where(np.isinf(supply.penalty), supply.cover(self.problem.least_used())[0], 0)
        if forced.any():
            paid = float(forced[forced > 0] @ supply.unit_cost[forced > 0])
            supply = replace(supply, amount=supply.amount + forced)
            self.problem = replace(
                self.problem, supply=supply, fixed_cost=self.problem.fixed_cost + paid
            )
            lp = solve_lp(self.problem, self.deadline)
            self.update(bound=max(self.state.bound, self.problem.bound(lp.prices)))
        return lp

    def ceiling(self, lp: Priced) -> Floats:
        """Each row's supply, with what the LP buys or exceeds."""
        problem, supply = self.problem, self.problem.supply
        used = problem.rows(
            [np.add.reduceat(lp.weights * use, problem.first) for use in problem.uses]
        )
        bought, excess = supply.cover(used)
        return supply.amount + bought + np.where(np.isfinite(supply.penalty), excess, 0)

    def narrow(self, lp: Priced) -> None:
        """Look for better plans in parts of the problem. A core is quick if few rows bind, and
        neighbourhoods are quicker if many do."""
        budget = max(self.gap, 1e-4) * abs(self.state.bound)

        def core(size: int) -> bool:
            return self.solve_core(
                lp, promising.core(self.problem, lp, self.reduced, budget, size), brief=True
            )

        if self.best is None:
            core(200)
        size = 1_500
        if np.count_nonzero(lp.prices) > FEW_ROWS:
            self.improve(lp, PATIENCE // 4)
            size = 700
        for largest in (60, 400, 2_000):
            hopeful = core(size)
            if self.gap and self.best is not None:
                self.branch_on_largest(lp, largest)
            if hopeful:
                self.improve(lp, PATIENCE)
            size *= 3
            if size > 3 * (len(self.problem.cost) - len(self.problem.first)):
                return

    def improve(self, lp: Priced, patience: int) -> None:
        """Re-solve small neighbourhoods for as long as they close a fair part of the gap."""
        idle, interest = 0, np.ones(len(lp.prices))
        while self.best is not None and idle < patience:
            self.stop_if_done()
            value, open_gap = self.state.value, self.state.value - self.state.bound
            waste = promising.waste(self.problem, lp, self.reduced, self.best)
            row = self.random.choice(len(waste), p=waste * interest / (waste @ interest))
            regret = np.maximum(self.reduced - self.reduced[self.best[self.problem.market]], 0)
            regret = np.where(self.reduced > open_gap, np.inf, regret + 0.1 * waste[row])
            free = promising.neighbourhood(
                self.problem, lp.prices, regret, self.best, row, self.random
            )

            mip = restrict(self.problem, self.best, free, integer=True)
            seconds = self.deadline - time.time()
            effort = highs.Effort(
                1e-3 * open_gap / value, seconds, start=mip.at_base(), options=_BRIEF
            )
            if (x := highs.solve(mip.program, effort).x) is not None:
                self.offer(mip.choice(x))
            gained = value - self.state.value > 0.01 * open_gap
            idle = 0 if gained else idle + 1
            interest[row] = 1.0 if gained else max(interest[row] / 4, 1e-9)

    def solve_core(self, lp: Priced, core: Bools, brief: bool) -> bool:
        """Returns whether a better plan may yet close the gap; if not, the bound has to rise.

        HiGHS's bound holds for the core alone. Any plan outside it costs at least the LP's
        bound plus a reduced cost that was left out, so the lesser of the two holds for all.
        """
        self.stop_if_done()
        base = self.problem.cheapest(-lp.weights) if self.best is None else self.best
        mip = restrict(self.problem, base, core, integer=True)
        outside = self.problem.bound(lp.prices) + self.reduced[~core].min(initial=np.inf)

        def hear(answer: highs.Answer) -> None:
            if answer.x is not None:
                self.offer(mip.choice(answer.x))
            if answer.status == "infeasible" and self.best is not None:
                return  # the core holds our plan, so the solver is wrong
            inside = np.inf if answer.status == "infeasible" else answer.bound
            if (bound := min(inside, outside, self.state.value)) > self.state.bound:
                self.update(bound=bound)

        effort = highs.Effort(
            gap=self.gap * 0.999,
            seconds=min(self.deadline - time.time(), 2 + len(mip.moves) / 750 if brief else np.inf),
            target=self.state.bound / (1 - self.gap * 0.999) if self.gap else -np.inf,
            start=None if brief or self.best is None else mip.at_base(),
            options=_BRIEF if brief else {},
        )
        answer = highs.solve(mip.program, effort, hear)
        hear(answer)
        return not answer.bound > effort.target

"""When no plan exists: which limits are in conflict, and how much more of them would do."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from tendopt.fleet.prices import NoPlan, solve_lp
from tendopt.fleet.problem import Problem
from tendopt.fleet.search import State, search
from tendopt.model.markets import Bools, Floats

SECONDS = 30.0  # for the whole diagnosis
SECONDS_EACH = 5.0
MOST_ALONE = 10  # limits in conflict for which each is also tried alone


@dataclass(frozen=True)
class Conflict:
    """One entry for each row of the problem. Each amount comes from a plan that we checked."""

    involved: Bools
    together: Floats  # more of these, all at once, would do
    alone: Floats  # this much more of one row would do; infinite if none would, NaN if not known


def search_or_diagnose(
    problem: Problem, gap: float, deadline: float, report: Callable[[State | Conflict], None]
) -> None:
    """The child process's job. It lives here, away from pandas, so that the child starts quickly."""
    if search(problem, gap, deadline, report).infeasible:
        diagnose(problem, deadline, report)


def diagnose(whole: Problem, deadline: float, report: Callable[[Conflict], None]) -> None:
    """Reports a first answer at once, and better ones as time allows."""
    deadline = min(deadline, time.time() + SECONDS)
    hard = np.isinf(whole.supply.top_price)
    problem = replace(whole, cost=np.zeros(len(whole.cost)))
    amount = problem.supply.amount
    hopeless = hard & (problem.supply.cover(problem.least_used())[1] > 0)
    usual = problem.used(whole.cheapest(whole.cost))
    size = np.maximum(np.abs(amount), 1e-3 * np.abs(usual)) + 1e-12

    def elastic(rows: Bools, giving: Bools) -> Problem:
        supply = replace(problem.supply, penalty=np.where(giving, 1 / size, np.inf))
        return replace(problem, supply=supply).with_rows(rows)

    def least_excess(giving: Bools) -> Floats:
        state = search(elastic(hard, giving), 1e-3, min(deadline, time.time() + SECONDS_EACH))
        if state.choice is None:
            return np.full(len(hard), np.inf if state.infeasible else np.nan)
        return hard * problem.supply.cover(problem.used(state.choice))[1]

    def clash(rows: Bools) -> bool:
        ends = min(deadline, time.time() + SECONDS_EACH)
        return time.time() < ends and search(problem.with_rows(rows), 0, ends).infeasible

    alone = np.full(len(hard), np.nan)
    together = hard * problem.supply.cover(usual)[1]
    report(Conflict(together > 0, together, alone))
    together = least_excess(hard)
    involved = hopeless | (together > 0)
    report(Conflict(involved, together, alone))

    rest = hard & ~hopeless
    if not hopeless.any() or clash(rest):
        with suppress(NoPlan, TimeoutError):  # the LP's prices are a short cut to the culprits
            priced = np.zeros(len(hard), dtype=bool)
            loose = elastic(rest, rest)
            priced[rest] = solve_lp(loose.with_options(loose.undominated()), deadline).prices > 0
            rest = priced if priced.any() and clash(priced) else rest
        involved = involved | _irreducible(rest, clash)
        report(Conflict(involved, together, alone))

    for row in np.flatnonzero(involved) if involved.sum() <= MOST_ALONE else ():
        alone = alone.copy()
        alone[row] = least_excess(np.arange(len(hard)) == row)[row]
        report(Conflict(involved, together, alone))


def _irreducible(rows: Bools, clash: Callable[[Bools], bool]) -> Bools:
    """Drop rows, many at a time and then singly, for as long as the rest still have no plan."""
    step = int(rows.sum())
    while step > 1:
        step = (step + 1) // 2
        members = np.flatnonzero(rows)
        for start in range(0, len(members), step):
            fewer = rows.copy()
            fewer[members[start : start + step]] = False
            if fewer.any() and clash(fewer):
                rows = fewer
    return rows

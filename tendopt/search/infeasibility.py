"""When no solution exists: which limits are in conflict, and how much more of them would do."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.search.column_generation import solve_lp
from tendopt.search.incumbent import SearchResult
from tendopt.search.master import NoLpSolution
from tendopt.search.problem import Problem
from tendopt.search.run import search
from tendopt.search.tuning import TUNING, Tuning

NEAR = 0.02  # the gap of an elastic search within which its answer passes for the least


@dataclass(frozen=True)
class Conflict:
    """One entry for each row of the problem. Each amount comes from a solution that we checked."""

    involved: Bools
    together: Floats  # more of these, all at once, would do
    alone: Floats  # this much more of one row would do; infinite if none would, NaN if not known
    is_least: bool = False  # whether each amount is proven to be near the least that would do


def are_least(*elastic: SearchResult) -> bool:
    """Whether each of these searches that found a solution has proven it to be near the best."""
    return all(result.solution is None or result.within(NEAR) for result in elastic)


def search_or_diagnose(
    problem: Problem, gap: float, deadline: float, report: Callable[[SearchResult | Conflict], None]
) -> None:
    """A worker's job."""
    if search(problem, gap, deadline, report).infeasible:
        diagnose(problem, deadline, report)


def diagnose(
    whole: Problem, deadline: float, report: Callable[[Conflict], None], tuning: Tuning = TUNING
) -> None:
    """Reports a first answer at once, and better ones as time allows."""
    deadline = min(deadline, time.time() + tuning.diagnosis_seconds)
    problem, supply = replace(whole, cost=np.zeros(len(whole.cost))), whole.supply
    hard = np.isinf(supply.top_price)
    hopeless = hard & (supply.cover(problem.least_used())[1] > 0)
    usual = problem.used(whole.cheapest())
    size = _sizes(problem, usual)

    def step_deadline() -> float:
        return min(deadline, time.time() + tuning.diagnosis_step_seconds)

    def elastic(rows: Bools, eased: Bools) -> Problem:
        """The elastic relaxation: the eased rows may be exceeded, as little as possible."""
        penalty = np.where(eased, 1 / size, np.inf)
        return replace(problem, supply=supply.with_penalty(penalty)).with_rows(rows)

    searches: list[SearchResult] = []

    def least_excess(eased: Bools) -> Floats:
        searches.append(result := search(elastic(hard, eased), 1e-3, step_deadline()))
        if result.solution is None:
            return np.full(len(hard), np.inf if result.infeasible else np.nan)
        return hard * supply.cover(problem.used(result.solution.choice))[1]

    def is_infeasible(rows: Bools) -> bool:
        ends = step_deadline()
        return time.time() < ends and search(problem.with_rows(rows), 0, ends).infeasible

    alone = np.full(len(hard), np.nan)
    together = hard * supply.cover(usual)[1]
    report(Conflict(together > 0, together, alone))
    together = least_excess(hard)
    involved = hopeless | (together > 0)
    report(Conflict(involved, together, alone, are_least(*searches)))

    rest = hard & ~hopeless
    if not hopeless.any() or is_infeasible(rest):
        with suppress(NoLpSolution):  # the elastic LP's prices are a short cut to the culprits
            priced, loose = np.zeros(len(hard), dtype=bool), elastic(rest, rest)
            lp = solve_lp(loose.with_options(loose.undominated()), deadline, tuning)
            priced[rest] = lp.prices > 0
            if priced.any() and is_infeasible(priced):
                rest = priced
        involved = involved | _irreducible_subsystem(rest, is_infeasible)
        report(Conflict(involved, together, alone, are_least(*searches)))

    if involved.sum() <= tuning.most_tried_alone:
        for row in np.flatnonzero(involved):
            alone = alone.copy()
            alone[row] = least_excess(np.arange(len(hard)) == row)[row]
            report(Conflict(involved, together, alone, are_least(*searches)))


def _sizes(problem: Problem, usual: Floats) -> Floats:
    """What an excess in each row is measured against, so that rows in any units compare."""
    size = np.maximum(np.abs(problem.supply.amount), 1e-3 * np.abs(usual))
    most = np.concatenate([abs(b.extremes(problem.groups)[1]).sum(axis=1) for b in problem.blocks])
    size = np.where(size > 0, size, 1e-3 * most)
    return np.where(size > 0, size, 1.0)


def _irreducible_subsystem(rows: Bools, is_infeasible: Callable[[Bools], bool]) -> Bools:
    """A deletion filter: drop rows, many at a time and then singly, while the rest stay infeasible."""
    step = int(rows.sum())
    while step > 1:
        step = (step + 1) // 2
        members = np.flatnonzero(rows)
        for start in range(0, len(members), step):
            fewer = rows.copy()
            fewer[members[start : start + step]] = False
            if fewer.any() and is_infeasible(fewer):
                rows = fewer
    return rows

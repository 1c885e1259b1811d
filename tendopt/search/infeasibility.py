"""A fleet's job for a worker: the search, and the elastic relaxations that feed its diagnosis."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.search.column_generation import solve_lp
from tendopt.search.conflict import ELASTIC_GAP, Conflict, diagnose, irreducible_subsystem
from tendopt.search.incumbent import SearchResult
from tendopt.search.master import NoLpSolution
from tendopt.search.problem import Problem, Solution
from tendopt.search.run import search
from tendopt.search.tuning import TUNING, Tuning


def search_or_diagnose(
    problem: Problem, gap: float, deadline: float, report: Callable[[SearchResult | Conflict], None]
) -> None:
    """Search, and if no solution exists, find the limits in conflict.

    Parameters
    ----------
    gap
        The relative gap at which to stop.
    deadline
        When to stop, in seconds as `time.time()` counts them.
    report
        Hears each better `SearchResult`, and each better `Conflict`.
    """
    if search(problem, gap, deadline, report).infeasible:
        _diagnose(problem, deadline, report)


def _diagnose(
    whole: Problem, deadline: float, report: Callable[[Conflict], None], tuning: Tuning = TUNING
) -> None:
    """Reports a first answer at once, and better ones as time allows."""
    deadline = min(deadline, time.time() + tuning.diagnosis_seconds)
    problem, capacity = replace(whole, cost=np.zeros(len(whole.cost))), whole.capacity
    hard = np.isinf(capacity.top_price)
    hopeless = hard & (capacity.purchases(problem.least_used())[1] > 0)
    usual = problem.used(whole.cheapest())
    size = _sizes(problem, usual)

    def step_deadline() -> float:
        return min(deadline, time.time() + tuning.diagnosis_step_seconds)

    def elastic(rows: Bools, eased: Bools) -> Problem:
        """The elastic relaxation: the eased rows may be exceeded, as little as possible."""
        penalty = np.where(eased, 1 / size, np.inf)
        return replace(problem, capacity=capacity.with_penalty(penalty)).with_rows(rows)

    def excess_of(solution: Solution) -> Floats:
        return hard * capacity.purchases(problem.used(solution.choice))[1]

    def least_excess(eased: Bools) -> Conflict:
        result = search(elastic(hard, eased), ELASTIC_GAP, step_deadline())
        return Conflict.of_elastic(result, len(hard), excess_of)

    def is_infeasible(rows: Bools) -> bool:
        ends = step_deadline()
        return time.time() < ends and search(problem.with_rows(rows), 0, ends).infeasible

    report(Conflict.of_excess(hard * capacity.purchases(usual)[1]))
    report(conflict := least_excess(hard).involving(hopeless))

    rest = hard & ~hopeless
    if not hopeless.any() or is_infeasible(rest):
        with suppress(NoLpSolution):  # the elastic LP's prices are a short cut to the culprits
            priced, loose = np.zeros(len(hard), dtype=bool), elastic(rest, rest)
            lp = solve_lp(loose.with_options(loose.undominated()), deadline, tuning)
            priced[rest] = lp.prices > 0
            if priced.any() and is_infeasible(priced):
                rest = priced
        conflict = conflict.involving(irreducible_subsystem(rest, is_infeasible))
    diagnose(conflict, conflict.involved, least_excess, report, tuning)


def _sizes(problem: Problem, usual: Floats) -> Floats:
    """What an excess in each row is measured against, so that rows in any units compare."""
    size = np.maximum(np.abs(problem.capacity.amount), 1e-3 * np.abs(usual))
    most = np.concatenate([abs(b.extremes(problem.groups)[1]).sum(axis=1) for b in problem.blocks])
    size = np.where(size > 0, size, 1e-3 * most)
    return np.where(size > 0, size, 1.0)

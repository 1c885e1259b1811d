"""Solving a user's model as a whole. It may hold anything, so no option is pruned."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from tendopt.formulations import highs
from tendopt.formulations.highs import Answer, Effort, Program
from tendopt.model.markets import Ints

CORE = 3_000  # columns of a first, small MIP, whose only job is to give the whole one a start


def solve_program(
    program: Program, gap: float, deadline: float, report: Callable[[Answer], None]
) -> None:
    """Reports the LP's duals and bound, each solution, and bounds that hold for the whole program."""

    def left() -> float:
        return deadline - time.time()

    lp = highs.solve(
        replace(program, integer=np.zeros_like(program.integer)), Effort(seconds=left())
    )
    report(replace(lp, x=None))
    if lp.duals is None or lp.x is None:
        return
    target = lp.bound + 0.999 * gap * abs(lp.bound) if gap else -np.inf
    start = None
    idle = program.integer & (program.upper == 1) & (lp.x < 1e-9)
    if idle.sum() > 2 * CORE:
        reduced = (program.cost - program.matrix.T @ lp.duals) / (
            np.abs(program.cost) + 1e-30
        ) ** 0.5
        far = idle & (reduced > np.partition(reduced[idle], CORE)[CORE])
        core = replace(program, upper=np.where(far, 0, program.upper))
        brief = Effort(gap / 2, left(), target, options={"mip_max_nodes": 50})
        start = highs.solve(core, brief, lambda news: report(Answer("stopped", news.x))).x
        if start is not None:
            report(Answer("stopped", start))
            if program.cost @ start + program.offset <= target:
                return
    report(highs.solve(program, Effort(gap * 0.999, left(), target, start), report))


def with_give(program: Program, rows: Ints) -> Program:
    """The program in which these rows may be exceeded, as little as possible. The last columns are
    the excesses."""
    ceiling = np.isfinite(program.row_upper[rows])
    side = np.abs(np.where(ceiling, program.row_upper[rows], program.row_lower[rows]))
    entries = (np.where(ceiling, -1.0, 1.0), (rows, np.arange(len(rows))))
    give = sparse.csc_array(entries, shape=(len(program.row_upper), len(rows)))
    return replace(
        program,
        cost=np.append(np.zeros(len(program.cost)), 1 / np.where(side > 0, side, 1)),
        matrix=sparse.hstack([program.matrix, give], format="csc"),
        lower=np.append(program.lower, np.zeros(len(rows))),
        upper=np.append(program.upper, np.full(len(rows), np.inf)),
        integer=np.append(program.integer, np.zeros(len(rows), dtype=bool)),
        offset=0.0,
    )

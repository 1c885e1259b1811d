"""Searching a program that a user has edited. It may hold anything, so no column is pruned."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import sparse

from tendopt.arrays import Bools, Floats, Ints
from tendopt.errors import InputError
from tendopt.search.capacity import ROUNDING, TOLERANCE
from tendopt.search.conflict import ELASTIC_GAP, Conflict, diagnose
from tendopt.search.incumbent import EXACT, Incumbent, SearchResult
from tendopt.search.mips import solve_core_mip, solve_verified
from tendopt.search.tuning import TUNING
from tendopt.solvers import highs
from tendopt.solvers.program import UNBOUNDED, Program, SolveOptions, Solver, SolveResult
from tendopt.solvers.slacks import relax_vast, tighten


@dataclass(frozen=True)
class EditedProblem:
    """A program in which we know which parts are ours.

    Attributes
    ----------
    program
        With each limit at its amount, before any tolerance.
    limits
        The row of each limit; -1 where the user has removed or rewritten it.
    hard
        Whether each limit has no penalty.
    slacks
        The columns of the purchases and excesses.
    """

    program: Program
    limits: Ints
    hard: Bools
    slacks: Ints

    def at_capacity(self) -> Program:
        """The program with the tolerance of each hard limit, as `Capacity.usable` has it."""
        rows = self.limits[(self.limits >= 0) & self.hard]
        lower, upper = self.program.row_lower.copy(), self.program.row_upper.copy()
        lower[rows] -= TOLERANCE * np.abs(lower[rows])
        upper[rows] += TOLERANCE * np.abs(upper[rows])
        return replace(self.program, row_lower=lower, row_upper=upper)


def search_program_or_diagnose(
    problem: EditedProblem,
    solver: Solver,
    gap: float,
    deadline: float,
    report: Callable[[SearchResult | Conflict], None],
) -> None:
    """A worker's job: search, and if no solution exists, find the limits in conflict.

    Parameters
    ----------
    gap
        The relative gap at which to stop.
    deadline
        When to stop, in seconds as `time.time()` counts them.
    report
        Hears each better `SearchResult`, and each better `Conflict`.
    """
    if search_program(problem, solver, Incumbent(gap, deadline, report)).infeasible:
        _diagnose(problem, deadline, report)


def search_program(problem: EditedProblem, solver: Solver, incumbent: Incumbent) -> SearchResult:
    """Improve the incumbent by the LP, another solver if one is named, a core, and branch and bound.

    Returns
    -------
    SearchResult
        With a value for each of the program's columns, and the LP's dual for each of its rows.
    """
    program = problem.at_capacity()
    lp = highs.solve(program.relaxed(), SolveOptions(deadline=incumbent.deadline))
    if lp.duals is not None:
        incumbent.set_prices(np.abs(lp.duals))
        incumbent.raise_bound(lp.bound)
    elif lp.status == "infeasible":
        incumbent.raise_bound(np.inf)
    elif lp.status == "unbounded":
        raise InputError(UNBOUNDED)

    def settle(x: Floats, into: Incumbent) -> None:
        if (settled := _settled(problem, program, x)) is not None:
            into.accept(settled, program.objective(settled))

    offer = partial(settle, into=incumbent)
    mip = relax_vast(tighten(program, problem.slacks), problem.slacks)
    if solver is not highs.solve and not incumbent.finished:
        _ask_another_solver(mip, program.binary, solver, incumbent, settle)
    if not incumbent.finished:
        _solve_core(mip, lp, incumbent, offer)
    if not incumbent.finished:
        start = incumbent.best.solution
        if solve_verified(mip, program.binary, incumbent, offer, highs.solve, start) == "unbounded":
            raise InputError(UNBOUNDED)
    return incumbent.best


def _ask_another_solver(
    mip: Program,
    binaries: Bools,
    solver: Solver,
    incumbent: Incumbent,
    settle: Callable[..., None],
) -> None:
    """Take its solution, and its bound unless HiGHS soon finds a solution under it.

    Near a limit's boundary, solvers at their default tolerances do cut off true solutions.
    """
    theirs = Incumbent(incumbent.gap, incumbent.deadline)
    solve_verified(mip, binaries, theirs, partial(settle, into=theirs), solver)
    incumbent.accept(theirs.best.solution, theirs.best.cost)

    check = Incumbent(0, max(incumbent.deadline, time.time() + 0.5))
    if mip.matrix.nnz <= TUNING.second_opinion_entries:
        nodes = TUNING.second_opinion_nodes
        solve_verified(mip, binaries, check, partial(settle, into=check), highs.solve, None, nodes)
    if check.best.cost < theirs.best.bound - EXACT * abs(check.best.cost):
        incumbent.accept(check.best.solution, check.best.cost)
    else:
        incumbent.raise_bound(theirs.best.bound)


def _settled(problem: EditedProblem, program: Program, x: Floats) -> Floats | None:
    """The best solution with the binaries of x, if there is one.

    With the binaries fixed, the other columns are solved for again at their own scale. That removes
    what a solver's tolerance let through, and any purchase or excess that is not needed.
    """
    x = program.rounded(x)
    free = np.flatnonzero(~program.binary)
    candidates = [x]
    if len(free):
        fixed = np.where(program.binary, x, 0)
        used, noise = program.matrix @ fixed, 1e-15 * (abs(program.matrix) @ fixed)
        noise[problem.limits[(problem.limits >= 0) & ~problem.hard]] = 0  # it would go unpunished
        shifted = replace(
            program,
            row_lower=program.row_lower - used - noise,
            row_upper=program.row_upper - used + noise,
        )
        rest = shifted.part(np.unique(sparse.coo_array(program.matrix[:, free]).row), free)
        rest = tighten(rest, np.flatnonzero(np.isin(free, problem.slacks)))
        options = SolveOptions(highs={"mip_max_nodes": 1_000})
        if (values := highs.solve(rest, options).x) is not None:
            fixed[free] = rest.rounded(values)
            candidates.append(fixed)
    fitting = [point for point in candidates if _fits(problem, program, point)]
    return min(fitting, key=program.objective, default=None)


def _fits(problem: EditedProblem, program: Program, x: Floats) -> bool:
    """Our limits have their tolerance in their capacity already, so they get no more."""
    used, rounding = program.matrix @ x, ROUNDING * (abs(program.matrix) @ np.abs(x))
    beyond = np.maximum(used - program.row_upper, program.row_lower - used) > rounding
    return not (beyond[problem.limits[problem.limits >= 0]].any() or program.broken_rows(x).any())


def _solve_core(
    program: Program, lp: SolveResult, incumbent: Incumbent, offer: Callable[[Floats], None]
) -> None:
    """In a large program, get a first incumbent from the binaries of least reduced cost."""
    if lp.x is None or lp.duals is None:
        return
    size, unused = TUNING.program_core, program.binary & (lp.x < 1e-9)
    if unused.sum() <= 2 * size:
        return
    reduced = (program.cost - program.matrix.T @ lp.duals) / np.sqrt(np.abs(program.cost) + 1e-30)
    far = unused & (reduced > np.partition(reduced[unused], size)[size])
    core = replace(program, upper=np.where(far, 0, program.upper))
    solve_core_mip(core, incumbent, offer, -np.inf, incumbent.gap / 2, {"mip_max_nodes": 50})


def _diagnose(problem: EditedProblem, deadline: float, report: Callable[[Conflict], None]) -> None:
    """If no limit is involved, the user's own constraints cannot be met."""
    ease = partial(_least_excess, problem, min(deadline, time.time() + TUNING.diagnosis_seconds))
    ours = problem.limits >= 0  # the user may have bounded the excess of a soft limit
    conflict = ease(ours)
    if np.isinf(conflict.together).any() or not ours.any():
        report(replace(conflict, involved=np.zeros(len(ours), dtype=bool)))
    elif np.isfinite(conflict.together).all():
        diagnose(conflict, ours, ease, report)


def _least_excess(problem: EditedProblem, deadline: float, eased: Bools) -> Conflict:
    """The elastic relaxation of these limits. One that has a price in it is involved too."""
    program, rows = problem.program, problem.limits[eased]
    sign = np.where(np.isfinite(program.row_upper[rows]), 1.0, -1.0)
    amount = np.where(sign > 0, program.row_upper[rows], -program.row_lower[rows])
    size = np.maximum(
        np.abs(amount), 1e-3 * abs(program.matrix).sum(axis=1)[rows] / len(program.cost)
    )
    count, width = len(rows), len(program.cost)
    excesses = sparse.csc_array((-sign, (rows, np.arange(count))), (len(program.row_upper), count))
    elastic = replace(
        program,
        cost=np.append(np.zeros(width), 1 / np.where(size > 0, size, 1)),
        matrix=sparse.hstack([program.matrix, excesses], format="csc"),
        lower=np.append(program.lower, np.zeros(count)),
        upper=np.append(program.upper, np.full(count, np.inf)),
        integer=np.append(program.integer, np.zeros(count, dtype=bool)),
        offset=0.0,
    )
    slacks = np.append(problem.slacks, width + np.arange(count))
    relaxation = EditedProblem(elastic, problem.limits, problem.hard & ~eased, slacks)
    result = search_program(relaxation, highs.solve, Incumbent(ELASTIC_GAP, deadline))

    def excess_of(x: Floats) -> Floats:
        excess, over = np.zeros(len(eased)), sign * (program.matrix @ x[:width])[rows] - amount
        excess[eased] = np.where(over > TOLERANCE * np.abs(amount), over, 0)
        return excess

    conflict = Conflict.of_elastic(result, len(eased), excess_of)
    if result.prices is None:
        return conflict
    return conflict.involving(eased & (result.prices[problem.limits] > 0))

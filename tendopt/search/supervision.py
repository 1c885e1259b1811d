"""The caller's side of a search: it runs in a worker, and what it has reported stands however it ends."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from tendopt._progress import progress
from tendopt.errors import SolverError, warn
from tendopt.search.conflict import Conflict
from tendopt.search.incumbent import SearchResult
from tendopt.solvers import worker
from tendopt.solvers.clock import Clock

TINY = 1_000  # options; for these, a worker's start is not counted against the time limit


@dataclass(frozen=True)
class Wording:
    """How a planner words the conflicts that its search reports, the last of each remedy.

    Attributes
    ----------
    no_plan
        The error for when it is proven that there is none.
    nearest
        What to add to the error for when none was found in time.
    whatever_the_limits
        The start of the error for when a user's own constraints cannot be met.
    """

    no_plan: Callable[[Sequence[Conflict]], Exception]
    nearest: Callable[[Sequence[Conflict]], str]
    whatever_the_limits: str


def run_search(
    clock: Clock,
    work: Callable[..., None],
    arguments: tuple[Any, ...],
    option_count: int,
    wording: Wording,
    keeps_own_time: bool = False,
) -> tuple[SearchResult, list[Any]]:
    """Run a search in a worker, and return its plan or raise the reason why it has none.

    Parameters
    ----------
    work, arguments
        The worker calls `work(*arguments, deadline, report)`. It may report a `SearchResult`, a
        `Conflict`, a text that says what it is doing, or anything else.
    option_count
        The problem's size.
    wording
        For the errors.
    keeps_own_time
        Whether the solver reports only at its end, and so must not be cut off.

    Returns
    -------
    SearchResult
        The best solution and bound that were reported. It has a solution.
    list
        The reports other than results and texts, in order.
    """
    best, reports = _watch(clock, work, arguments, option_count <= TINY, keeps_own_time)
    if best.solution is not None:
        return best, reports
    latest = {one.remedy: one for one in reports if isinstance(one, Conflict)}
    conflicts = [latest[remedy] for remedy in sorted(latest)]
    if best.infeasible:
        raise wording.no_plan(conflicts)
    raise clock.no_plan_yet(wording.nearest(conflicts))


def _watch(
    clock: Clock,
    work: Callable[..., None],
    arguments: tuple[Any, ...],
    is_tiny: bool,
    keeps_own_time: bool,
) -> tuple[SearchResult, list[Any]]:
    """What a search reports before it ends, runs out of time, is interrupted or crashes."""
    best, other = SearchResult(), []
    with progress("Pricing the limits") as update, clock.interruptible():

        def callback(report: Any) -> None:
            nonlocal best
            if isinstance(report, SearchResult):
                best = best.merged(report)
                update(description=_stage(best))
            elif isinstance(report, str):
                update(description=f"{report}. {_stage(best)}")
            else:
                other.append(report)

        deadline = clock.deadline
        if is_tiny:
            deadline += worker.warm_up(work)
        try:
            cut_off = float("inf") if keeps_own_time else deadline
            worker.run(work, (*arguments, deadline), cut_off, callback)
        except worker.Crashed as crash:
            if best.undecided:
                raise
            warn(f"{crash}. What it had found by then was checked, and stands")
        if not clock.has_passed(deadline) and best.undecided:
            raise SolverError("the solver found neither a plan nor a proof that there is none")
    return best, other


def _stage(best: SearchResult) -> str:
    if best.infeasible:
        return "Finding the limits in conflict"
    if best.solution is None:
        return "Looking for a first plan"
    gap = min(best.open_gap, 1)
    return f"Best plan ${best.cost:,.0f}, gap {gap:.3%} (Ctrl-C keeps it)"

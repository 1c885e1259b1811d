"""The caller's side of solving a Pyomo model, a fleet's or a roll-out's. `programs.py` is the worker's."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from typing import Any

import pyomo.environ as pyo

from tendopt._progress import progress
from tendopt.errors import InfeasibleError, InputError
from tendopt.search.conflict import Conflict
from tendopt.search.incumbent import SearchResult
from tendopt.search.programs import EditedProblem, search_program_or_diagnose
from tendopt.search.supervision import Wording, run_search
from tendopt.solvers.clock import Clock
from tendopt.solvers.named import NamedSolver
from tendopt.solvers.program import Solver


@dataclass(frozen=True)
class ModelSolve:
    """One solve of a model that the user may have edited, to a relative `gap`."""

    solver: Solver
    gap: float
    clock: Clock

    @property
    def keeps_own_time(self) -> bool:
        """Any solver but our HiGHS reports only at its end, so to cut it off would lose its plan."""
        return isinstance(self.solver, NamedSolver)

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Hold the block that turns the model into arrays to the time limit."""
        limit = nullcontext() if self.keeps_own_time else self.clock.enforced()
        with limit, progress("Compiling the model"):
            yield

    def search(self, problem: EditedProblem, option_count: int, wording: Wording) -> SearchResult:
        """Solve the model's arrays in a worker, or raise the reason why they have no solution.

        Parameters
        ----------
        option_count, wording
            As for `run_search`.

        Returns
        -------
        SearchResult
            With a value for each of the program's columns, and a price for each of its rows.
        """

        def no_plan(conflicts: Sequence[Conflict]) -> Exception:
            if conflicts and not conflicts[-1].involved.any():
                advice = "loosen the model's own constraints"
                return InfeasibleError(f"{wording.whatever_the_limits}; {advice}.")
            return wording.no_plan(conflicts)

        job = search_program_or_diagnose, (problem, self.solver, self.gap)
        own = replace(wording, no_plan=no_plan)
        return run_search(self.clock, *job, option_count, own, self.keeps_own_time)[0]


def objective_of(model: Any) -> Any:
    """The model's objective. Raises `InputError` unless it has just one, and minimises it."""
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1 or not objectives[0].is_minimizing():
        raise InputError(
            "the model must minimise one objective; add terms with model.objective.expr += ..."
        )
    return objectives[0]


def extra_cost(model: Any, our_cost: float, rounding: float) -> float:
    """What the user's terms add to the objective, at the solution that the model holds.

    Parameters
    ----------
    our_cost
        The audited cost of that solution, in the objective's dollars.
    rounding
        A difference of up to so many dollars counts as 0.
    """
    extra = float(pyo.value(objective_of(model))) - our_cost
    return 0.0 if abs(extra) <= rounding else extra

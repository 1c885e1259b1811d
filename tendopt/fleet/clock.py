"""Time limits and Ctrl-C."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from tendopt.errors import SolverError
from tendopt.formulations.apart import run_apart


class _Alarm(BaseException):
    """Not an Exception, so that no library's handler swallows it."""


@dataclass
class Clock:
    """When a solve must end, and whether the user ended it sooner."""

    deadline: float
    interrupted: bool = False

    def run(
        self, work: Callable[..., None], arguments: tuple[Any, ...], report: Callable[[Any], None]
    ) -> None:
        """Run apart until done, out of time or interrupted; what was reported stands."""
        with self.interruptible():
            run_apart(work, (*arguments, self.deadline), self.deadline, report)

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        try:
            yield
        except KeyboardInterrupt:
            self.interrupted = True

    @contextmanager
    def enforced(self) -> Iterator[None]:
        """Cut short slow Python work, such as building a model, where the system has alarms."""

        def ring(*_: Any) -> None:
            raise _Alarm

        armed = (
            hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
        )
        armed = armed and not signal.getitimer(signal.ITIMER_REAL)[0]  # someone else's alarm stays
        if armed:
            handler = signal.signal(signal.SIGALRM, ring)
            signal.setitimer(signal.ITIMER_REAL, min(max(self.deadline - time.time(), 0.5), 1e8))
        try:
            yield
        except (_Alarm, KeyboardInterrupt) as stop:
            self.interrupted = isinstance(stop, KeyboardInterrupt)
            raise self.no_plan_yet() from None
        finally:
            if armed:
                signal.setitimer(signal.ITIMER_REAL, 0)
                signal.signal(signal.SIGALRM, handler)

    def no_plan_yet(self) -> "OutOfTime":
        if self.interrupted:
            return OutOfTime("Interrupted before any plan was found.")
        return OutOfTime("No plan was found in time; raise time_limit_seconds.")


class OutOfTime(SolverError):
    pass


def closing_gap(value: float, bound: float) -> str:
    if value == float("inf"):
        return "Looking for a first plan"
    return f"Best plan ${value:,.0f}, gap {min((value - bound) / (abs(value) or 1), 1):.3%} (Ctrl-C keeps it)"

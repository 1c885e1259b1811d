"""Time limits and Ctrl-C."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from tendopt.errors import SolverError


class _Alarm(BaseException):
    """Not an Exception, so that no library's handler swallows it."""


@dataclass
class Clock:
    """When a solve must end, whether that cut it short, and whether the user ended it sooner."""

    deadline: float
    interrupted: bool = False
    ran_out: bool = False

    def has_passed(self, moment: float) -> bool:
        """Whoever stops work by the clock asks here, so that the result can say so."""
        passed = time.time() > moment
        self.ran_out |= passed
        return passed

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

        armed = _alarm_is_free()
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

    def no_plan_yet(self, more: str = "") -> "OutOfTime":
        if self.interrupted:
            return OutOfTime(f"Interrupted before any plan was found.{more}")
        self.ran_out = True
        return OutOfTime(f"No plan was found in time; raise time_limit_seconds.{more}")


class OutOfTime(SolverError):
    """No plan was found before the deadline or Ctrl-C."""


def _alarm_is_free() -> bool:
    if (
        not hasattr(signal, "setitimer")
        or threading.current_thread() is not threading.main_thread()
    ):
        return False
    return not signal.getitimer(signal.ITIMER_REAL)[0]

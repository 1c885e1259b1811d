"""The errors and the warning that users meet, and the wording that they share."""

import difflib
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

MAX_FAULTS = 20


class TendoptError(Exception):
    """Something that the user can act on; its message is complete without a traceback."""


class InputError(TendoptError, ValueError):
    """Bad input. The message names the place and the remedy. Exit status 2."""


class InfeasibleError(TendoptError):
    """No choice of counts meets the limits. Exit status 3.

    For a fleet's shared limits, `conflicts` is a DataFrame of those in conflict.
    """

    conflicts: Any = None


class SolverError(TendoptError):
    """A solver gave no answer, or one that failed our own check. Exit status 4."""


class TendoptWarning(UserWarning):
    """An assumption was made for the user, or something that they gave goes unused."""


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def warn(message: str) -> None:
    if (collected := _collected.get()) is None:
        warnings.warn(message, TendoptWarning, stacklevel=2)
    else:
        collected.append(message)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Keep this thread's warnings instead of showing them, to store them with a result."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


def suggest(name: str, valid: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest valid one, or the choices."""
    by_lower = {choice.lower(): choice for choice in valid}
    if close := difflib.get_close_matches(name.lower(), by_lower, n=1):
        return f'did you mean "{by_lower[close[0]]}"?'
    return f"use one of {listing(list(by_lower.values()), most=12)}"


def listing(names: Sequence[object], most: int = 10) -> str:
    shown = ", ".join(str(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def first_faults(messages: Sequence[str]) -> str:
    """One fault a line, cut to the first few."""
    more = [f"There are more; these are the first {MAX_FAULTS}."] * (len(messages) > MAX_FAULTS)
    return "\n".join([*messages[:MAX_FAULTS], *more])


def counted(count: float, noun: str) -> str:
    return f"{count:,.15g} {noun}{'s' * int(count != 1)}"

"""The errors and the warning that users meet, and the wording that they share."""

import difflib
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

MAX_FAULTS = 20


class TendoptError(Exception):
    """The base of tendopt's errors. The message says what to do, and needs no traceback.

    Examples
    --------
    >>> import tendopt
    >>> try:
    ...     tendopt.size("missing.csv")
    ... except tendopt.TendoptError as error:
    ...     print(error)
    missing.csv: No such file or directory; check the path, and close the file elsewhere
    """


class InputError(TendoptError, ValueError):
    """Bad input. The message names the file, row, column or key, and the remedy.

    It is a `ValueError` too. The command line exits with status 2.

    Examples
    --------
    >>> import tendopt
    >>> try:
    ...     tendopt.parameters({"charger_mv": 0.4})
    ... except tendopt.InputError as error:
    ...     print(error)
    unknown key "charger_mv"; did you mean "charger_mw"?
    """


class InfeasibleError(TendoptError):
    """No choice of tenders meets the limits. The command line exits with status 3.

    Attributes
    ----------
    conflicts : DataFrame or None
        For a fleet, the shared limits that cannot be met together.

    Examples
    --------
    >>> import tendopt
    >>> try:
    ...     tendopt.size(tendopt.example(), {"max_trip_hours": 1})
    ... except tendopt.InfeasibleError as error:
    ...     print(error)
    the markets table, row 0, column "max_trip_hours": ... raise max_trip_hours to ...
    """

    conflicts: Any = None


class SolverError(TendoptError):
    """A solver gave no answer, or one that failed tendopt's own check.

    Another solver or a longer time limit may help. The command line exits with status 4.

    Examples
    --------
    >>> import tendopt
    >>> relaxation = tendopt.Relaxation(tendopt.example())
    >>> try:
    ...     table = relaxation.solve()
    ... except tendopt.SolverError:
    ...     table = relaxation.solve(solver="SCS")
    >>> len(table)
    3
    """


class TendoptWarning(UserWarning):
    """An assumption was made for you, or something that you gave has no effect.

    Examples
    --------
    To treat every such warning as an error:

    >>> import warnings
    >>> import pandas as pd
    >>> import tendopt
    >>> flows = pd.DataFrame({"commodity": ["Coal"], "tons": 50_000, "miles": 800})
    >>> with warnings.catch_warnings(action="error", category=tendopt.TendoptWarning):
    ...     tendopt.size(flows)
    Traceback (most recent call last):
    tendopt.errors.TendoptWarning: ... name no railroad or region; Western is assumed
    """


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
    begun = [one for one in by_lower if one.startswith(f"{name.lower()}_")]
    close = begun if len(begun) == 1 else difflib.get_close_matches(name.lower(), by_lower, n=1)
    if close:
        return f'did you mean "{by_lower[close[0]]}"?'
    return f"use one of {listing(list(by_lower.values()), most=12)}"


def require_known(noun: str, name: str, valid: Collection[str]) -> None:
    """Refuse a name that is not among the valid ones."""
    if name not in valid:
        raise InputError(f'unknown {noun} "{name}"; {suggest(str(name), valid)}')


def listing(names: Sequence[object], most: int = 10) -> str:
    shown = ", ".join(str(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def first_faults(messages: Sequence[str]) -> str:
    """One fault a line, cut to the first few."""
    shown = list(messages[:MAX_FAULTS])
    if len(messages) > MAX_FAULTS:
        shown.append(f"There are more; these are the first {MAX_FAULTS}.")
    return "\n".join(shown)


def counted(count: float, noun: str) -> str:
    """Such as "1 row" or "1,200 rows"."""
    return f"1 {noun}" if count == 1 else f"{count:,.15g} {noun}s"

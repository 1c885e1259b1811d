"""A worker's jobs. They import the search themselves, so that only the worker waits for numba."""

from typing import Any

from tendopt.solvers import worker


def prepare(has_rooms: bool, is_timed: bool = False) -> bool:
    """Load the compiled code, and return whether it had to be compiled first.

    Parameters
    ----------
    has_rooms
        Whether the code that packs markets into stations is needed too.
    is_timed
        Whether it is the code for operations that is needed.
    """
    from tendopt.siting.search import diagnosis, warm_up  # noqa: F401

    if was_compiled := warm_up.load(has_rooms, is_timed):
        worker.stay()  # the code may not have been saved, and another would compile it on the clock
    return was_compiled


def search(*arguments: Any) -> None:
    """Call `diagnosis.search_or_diagnose` with these arguments."""
    from tendopt.siting.search.diagnosis import search_or_diagnose

    search_or_diagnose(*arguments)

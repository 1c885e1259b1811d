"""A progress bar on standard error, shown only on a terminal and only for the outermost task."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_showing: ContextVar[bool] = ContextVar("showing", default=False)


def silence() -> None:
    """For worker processes, which share their parent's terminal."""
    _showing.set(True)


@contextmanager
def progress(label: str, total: float | None = None) -> Iterator[Callable[..., None]]:
    """Yields `update(advance=..., description=...)`."""
    if _showing.get() or not (sys.stderr and sys.stderr.isatty()):
        yield lambda **_: None
        return

    from rich import progress as bars
    from rich.console import Console

    text = bars.TextColumn("{task.description}", markup=False)
    meter = [bars.BarColumn(), bars.TaskProgressColumn()] if total else []
    columns = (bars.SpinnerColumn(), text, *meter, bars.TimeElapsedColumn())
    console = Console(stderr=True)
    token = _showing.set(True)
    try:
        with bars.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(label, total=total)
            yield lambda **changes: bar.update(task, **changes)
    finally:
        _showing.reset(token)

"""Running a solve in a process of its own, so that a time limit and Ctrl-C can end it.

HiGHS can overrun its own limit by minutes. The child is a fresh interpreter: forking after a solve
hangs, and multiprocessing would run the user's script again.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from tendopt.errors import SolverError, TendoptError

Report = Callable[[Any], None]

_CHILD = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); sys.path[:] = sys.argv[1:]; "
    "from tendopt.formulations.apart import serve; serve()"
)
_DONE = "done"
_children: set[Any] = set()


def end_all() -> None:
    """End the solves of every thread; Ctrl-C reaches only the main one."""
    for child in list(_children):
        child.kill()


def run_apart(
    work: Callable[..., None], arguments: tuple[Any, ...], deadline: float, report: Report
) -> None:
    """Call `work(*arguments, report)` in a child, until it returns or `time.time()` is `deadline`."""
    messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
    pipe = subprocess.PIPE
    child = subprocess.Popen(
        [sys.executable, "-c", _CHILD, *sys.path],
        stdin=pipe,
        stdout=pipe,
        stderr=subprocess.DEVNULL,
    )
    talker = threading.Thread(target=_talk, args=(child, (work, arguments), messages), daemon=True)
    try:
        _children.add(child)
        talker.start()
        while (left := deadline - time.time()) > 0:
            try:
                message = messages.get(timeout=min(left, 0.2))
            except queue.Empty:
                continue
            if isinstance(message, TendoptError):
                raise message
            if isinstance(message, str) and message == _DONE:
                return
            report(message)
    finally:
        child.kill()
        _children.discard(child)
        child.wait()
        talker.join()
        with suppress(OSError):
            child.__exit__(None, None, None)  # closes the pipes


def _talk(child: Any, job: Any, messages: "queue.SimpleQueue[Any]") -> None:
    try:
        pickle.dump(job, child.stdin, pickle.HIGHEST_PROTOCOL)
        child.stdin.flush()
        while True:
            messages.put(pickle.load(child.stdout))
    except (OSError, EOFError, pickle.UnpicklingError):
        messages.put(SolverError("the solver's process ended early; it may have run out of memory"))


def serve() -> None:
    """The child's side."""
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must stay out of the channel
    work, arguments = pickle.load(sys.stdin.buffer)

    def leave_with_parent() -> None:
        os.read(0, 1)
        os._exit(1)

    def report(message: Any) -> None:
        pickle.dump(message, channel, pickle.HIGHEST_PROTOCOL)
        channel.flush()

    threading.Thread(target=leave_with_parent, daemon=True).start()
    try:
        work(*arguments, report)
        report(_DONE)
    except Exception as error:
        report(
            error
            if isinstance(error, TendoptError)
            else SolverError(f"the solve failed: {error!r}")
        )

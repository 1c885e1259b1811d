"""Running solvers in a worker process, which a time limit or Ctrl-C can end and a crash cannot leave.

HiGHS can overrun its own time limit by minutes. The worker is a fresh interpreter: forking after a
solve hangs, and multiprocessing would run the user's script again. It stays for a few seconds after
a job, so that a loop of small solves starts only one.
"""

import atexit
import gc
import os
import pickle
import pkgutil
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NoReturn

import cloudpickle

from tendopt.errors import SolverError, TendoptError

Report = Callable[[Any], None]

IDLE_SECONDS = 10.0  # after which a worker leaves
STAY_SECONDS = 120.0  # the same, after a job that called `stay`
LONG_JOB_SECONDS = 5.0  # after such a job no worker is kept, for the memory that it holds
ATTEMPTS = 3  # at one job, if workers crash on it
KILLED = -9  # the exit status of a process that the system ends for want of memory
_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "from tendopt.solvers.worker import serve, tune_process; tune_process(); "
    "serve(sys.argv[1].split())"
)
# A sum that is split among threads depends on their number, and so could a plan.
_ONE_THREAD = dict.fromkeys(
    ["OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
_idle: list["_Worker"] = []
_busy: set["_Worker"] = set()
_crashes = 0
_is_worker = False
_stays = False


class Crashed(SolverError):
    """The worker died, and so did any that took over."""


def tune_process() -> None:
    """Spend less time on managing memory. Only for a process of our own, never the user's."""
    gc.set_threshold(200_000)  # a fifth of the imports' time would go to collecting
    # Once glibc has freed a block this large, it keeps smaller ones for reuse. Otherwise it hands
    # each array back to the system, and the next one pays for fresh pages.
    bytes(30 * 2**20)


def call(work: Callable[..., Any], *arguments: Any) -> Any:
    """The result of `work(*arguments)`, run in a worker with no time limit."""
    if _is_worker:
        return work(*arguments)
    results: list[Any] = []
    run(_report_result, (work, arguments), float("inf"), results.append)
    return results[-1]


@contextmanager
def meanwhile(work: Callable[..., Any], *arguments: Any) -> Iterator[Callable[[], Any]]:
    """Start a `call`, and go on here. Yields a function that waits for the result.

    If the block is left early, the work is ended.
    """
    with ThreadPoolExecutor(1) as pool:
        thread = pool.submit(threading.get_ident).result()
        future = pool.submit(call, work, *arguments)

        def result() -> Any:
            while not future.done():
                wait([future], timeout=0.2)  # on Windows, Ctrl-C cannot end a wait
            return future.result()

        try:
            yield result
        finally:
            while not future.done():
                for worker in [one for one in list(_busy) if one.thread == thread]:
                    worker.kill()
                wait([future], timeout=0.05)


def start_early(*modules: str) -> None:
    """Have a worker import these modules, or call a "module:function", while this one gets ready."""
    _idle.append(_idle_worker() or _Worker(modules))


def warm_up(work: Callable[..., Any]) -> float:
    """Have a worker ready, with what this work imports, and return the seconds that took."""
    began = time.time()
    call(callable, work)
    return time.time() - began


def _report_result(work: Callable[..., Any], arguments: tuple[Any, ...], report: Report) -> None:
    report(work(*arguments))


def run(
    work: Callable[..., None], arguments: tuple[Any, ...], deadline: float, report: Report
) -> None:
    """Call `work(*arguments, report)` in a worker, until it returns or `time.time()` is `deadline`.

    After a crash the work starts again, and can ask `crashes()` in order to take more care.
    """
    job = cloudpickle.dumps((work, arguments), pickle.HIGHEST_PROTOCOL)
    for crashes_so_far in range(ATTEMPTS):
        waiting = _idle_worker()
        worker = waiting or _Worker()
        if worker.do((_surroundings(), crashes_so_far, job), deadline, report):
            return
        # One that was waiting may just have left, on a machine too busy to hand it the job in time.
        if worker.killed or (worker.process.returncode == KILLED and not waiting):
            raise Crashed("the solver's process ended early; it may have run out of memory")
    raise Crashed(f"the solver crashed, with each of {ATTEMPTS} settings; try another solver")


def crashes() -> int:
    """In a worker, how many others have crashed on its job."""
    return _crashes


def stay() -> None:
    """In a worker: be kept for the caller's next jobs, however long this one took."""
    global _stays
    _stays = True


def end_all() -> None:
    """End the solves of every thread; Ctrl-C reaches only the main one."""
    for worker in list(_busy):
        worker.kill()


def _surroundings() -> tuple[str | None, dict[str, str], list[str], list[str]]:
    """What may have changed since a worker started, and decides which solver is found."""
    folder = None
    with suppress(OSError):  # it may have been deleted
        folder = os.getcwd()
    return folder, os.environ | _ONE_THREAD, _library_path(), sys.path


def _library_path() -> list[str]:
    """The path without the working folder, where a user's signal.py would stand in for Python's.

    That folder stays only if tendopt itself is there.
    """

    def is_working_folder(entry: str) -> bool:
        with suppress(OSError):
            folder = Path(entry)
            return folder.samefile(os.curdir) and not folder.samefile(Path(__file__).parents[2])
        return False

    return [entry for entry in map(str, sys.path) if not is_working_folder(entry)]


def _idle_worker() -> "_Worker | None":
    """The one that stays for this thread, or else the last to fall idle that stays for none."""
    for worker in sorted(_idle, key=lambda one: one.stays)[::-1]:
        is_fresh = time.monotonic() < worker.leaves_at - 2
        is_taken = is_fresh and worker.stays and worker.thread != threading.get_ident()
        if not is_taken and _claim(worker):
            if is_fresh and worker.process.poll() is None:
                return worker
            worker.close()
    return None


def _claim(worker: "_Worker") -> bool:
    """False if another thread was quicker."""
    with suppress(ValueError):
        _idle.remove(worker)
        return True
    return False


class _Worker:
    """The parent's side."""

    def __init__(self, modules: tuple[str, ...] = ("scipy.sparse",)) -> None:
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, " ".join(modules), *_library_path()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD,
            start_new_session=True,  # so that a solver's own processes can be ended with it
        )
        self.leaves_at = time.monotonic() + IDLE_SECONDS
        self.stays = False  # for its thread alone
        self.killed = False
        self.thread: int | None = None  # the one whose job it does

    def do(self, job: Any, deadline: float, report: Report) -> bool:
        """Returns False if the worker died."""
        messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        talker = threading.Thread(target=self._talk, args=(job, messages), daemon=True)
        kind, began = "report", time.monotonic()
        try:
            self.thread = threading.get_ident()
            _busy.add(self)
            talker.start()
            while kind == "report" and (left := deadline - time.time()) > 0:
                try:
                    kind, content = messages.get(timeout=min(left, 0.2))
                except queue.Empty:
                    continue
                if kind == "error":
                    raise content
                if kind == "report":
                    report(content)
            return kind != "died"
        finally:
            _busy.discard(self)
            was_short = time.monotonic() - began < LONG_JOB_SECONDS
            if kind == "stays" or (kind in ("done", "error") and was_short):
                self.stays |= kind == "stays"
                self.leaves_at = time.monotonic() + _patience(kind)
                _idle.append(self)
            else:
                self.close(talker, patience=1.0 if kind == "died" else 0.0)
                _close_idle(also_staying=False)

    def _talk(self, job: Any, messages: "queue.SimpleQueue[tuple[str, Any]]") -> None:
        try:
            pickle.dump(job, self.process.stdin, pickle.HIGHEST_PROTOCOL)
            self.process.stdin.flush()
            kind = "report"
            while kind in ("report", "alive"):
                kind, content = pickle.load(self.process.stdout)
                if kind != "alive":
                    messages.put((kind, content))
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            messages.put(("died", None))

    def kill(self) -> None:
        self.killed = True
        self._end_processes()

    def _end_processes(self) -> None:
        if hasattr(os, "killpg") and self.process.returncode is None:
            with suppress(OSError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()

    def close(self, talker: threading.Thread | None = None, patience: float = 0.0) -> None:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(patience)  # to learn how it died
        self._end_processes()
        self.process.wait()
        if talker and talker.is_alive():
            talker.join()
        for pipe in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                pipe.close()


@atexit.register
def _close_idle(also_staying: bool = True) -> None:
    for worker in list(_idle):
        if (also_staying or not worker.stays) and _claim(worker):
            worker.close()


def _patience(outcome: str) -> float:
    """The seconds for which a worker waits for its next job."""
    return STAY_SECONDS if outcome == "stays" else IDLE_SECONDS


def _disown() -> None:
    """A forked child must not share its parent's workers."""
    for worker in (*_idle, *_busy):
        worker.process.returncode = 0
    _idle.clear()
    _busy.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)


def serve(modules: list[str]) -> None:
    """The worker's side. `modules` are as for `start_early`."""
    global _crashes, _is_worker
    _is_worker = True
    jobs, channel = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # whatever a solver prints must stay out of the channel
    lock = threading.Lock()
    leave_at = float("inf")

    def send(kind: str, content: Any = None) -> None:
        message = pickle.dumps((kind, content), pickle.HIGHEST_PROTOCOL)
        with lock:
            channel.write(message)
            channel.flush()

    def beat() -> None:
        # A write fails once the parent is gone. A thread that waited to read would tell as much,
        # but on Windows that can hang the import of a compiled library.
        with suppress(OSError):
            while time.monotonic() < leave_at:
                time.sleep(0.5)
                send("alive")
        _leave()

    threading.Thread(target=beat, daemon=True).start()
    for found in map(pkgutil.resolve_name, modules):
        if callable(found):
            found()
    leave_at = time.monotonic() + IDLE_SECONDS
    with suppress(OSError, EOFError):
        while True:
            jobs.peek(1)
            leave_at = float("inf")
            surroundings, _crashes, job = pickle.load(jobs)
            kind, error = _outcome(job, surroundings, lambda content: send("report", content))
            send(kind, error)
            del job, error
            leave_at = time.monotonic() + _patience(kind)
    _leave()


def _outcome(job: bytes, surroundings: Any, report: Report) -> tuple[str, Any]:
    global _stays
    _stays = False
    folder, environment, sys.path[:], callers_path = surroundings
    os.environ.update(environment)
    try:
        os.chdir(folder or os.sep)
        try:
            work, arguments = pickle.loads(job)
        except ModuleNotFoundError:  # the job holds code that the caller took from its own folder
            sys.path += [entry for entry in callers_path if entry not in sys.path]
            work, arguments = pickle.loads(job)
        work(*arguments, report)
    except TendoptError as error:
        return "error", error
    except Exception as error:
        return "error", SolverError(f"the solve failed: {error!r}")
    finally:
        os.chdir(os.sep)  # on Windows, a folder that a process stands in cannot be deleted
    return "stays" if _stays else "done", None


def _leave() -> NoReturn:
    if hasattr(os, "killpg"):
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(0)

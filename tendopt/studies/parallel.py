"""Running many jobs, here or on an executor, with only a few in flight at a time."""

import itertools
import os
import threading
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager

from tendopt._progress import silence
from tendopt.errors import InputError
from tendopt.results.result import Result
from tendopt.solvers.worker import end_all
from tendopt.studies.case import failed, run_case
from tendopt.studies.job import Job

SOLVES_SLOWLY = 100  # markets, from which a fleet is worth a core of its own
ASSUMED_WORKERS = 32  # at least, in an executor of the user's, which does not say how many it has


def results(
    jobs: Iterator[Job], executor: Executor | None, batch: int, workers: int
) -> Generator[tuple[Job, Result], None, None]:
    """Each job's result, in the order that they finish. Two batches a worker are in flight."""
    if executor is None:
        yield from ((job, run_case(job)) for job in jobs)
        return
    running: dict[Future[list[Result]], list[Job]] = {}
    try:
        while True:
            while len(running) < 2 * workers and (some := list(itertools.islice(jobs, batch))):
                running[executor.submit(_run_batch, some)] = some
            if not running:
                return
            for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                some, error = running.pop(future), future.exception()
                done = [failed(job, error) for job in some] if error else future.result()
                yield from zip(some, done, strict=True)
    finally:
        for future in running:
            future.cancel()


def _run_batch(jobs: list[Job]) -> list[Result]:
    silence()
    return [run_case(job) for job in jobs]


@contextmanager
def threads(workers: int) -> Iterator[Executor]:
    """Threads suffice, because each fleet is solved in a process of its own. Unlike a process pool,
    they ask for no `if __name__ == "__main__"` in the user's script."""
    started: list[threading.Thread] = []
    pool = ThreadPoolExecutor(
        workers, initializer=lambda: started.append(threading.current_thread())
    )
    try:
        yield pool
    except BaseException:
        pool.shutdown(wait=False, cancel_futures=True)
        for thread in started:
            while thread.is_alive():
                end_all()
                thread.join(0.05)
        raise
    finally:
        pool.shutdown()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'Dask is not installed; install tendopt with its extra, as in ".[dask]"'
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}); check the address"
        ) from None
    with client:
        yield client.get_executor(pure=False)

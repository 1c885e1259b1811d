"""Workers and the command in a folder of the user's own files."""

import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tendopt.siting.search import job
from tendopt.solvers import worker
from tests.oracle import ROOT


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """With files that are named like modules of Python's, of a library's, and of another system's."""
    for name in ("signal", "queue", "pickle", "cloudpickle", "typer", "msvcrt", "colorsys"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('a file of the user was run')")
    monkeypatch.chdir(tmp_path)
    worker._close_idle()
    yield tmp_path
    worker._close_idle()


@pytest.mark.parametrize("entry", [None, "", ".", "in full"])
def test_a_worker_imports_nothing_from_the_working_folder(folder, monkeypatch, entry):
    if entry is not None:  # as in a notebook, or for a script in that folder
        monkeypatch.setattr(sys, "path", [str(folder) if entry == "in full" else entry, *sys.path])
    assert worker.call(lambda: __import__("colorsys").rgb_to_hsv(1, 0, 0)) == (0, 1, 1)


def test_a_job_may_hold_code_that_the_caller_imported_from_there(folder, monkeypatch):
    (folder / "own_rules.py").write_text("def double(x): return 2 * x")
    monkeypatch.syspath_prepend(folder)
    assert worker.call(__import__("own_rules").double, 4) == 8


def test_nor_does_the_command(folder):
    command = [sys.executable, "-m", "tendopt", "--version"]
    ran = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True)
    assert (ran.stderr, ran.stdout.split()[0]) == (b"", b"tendopt")


def test_a_worker_that_compiled_is_kept_for_its_thread(folder, monkeypatch):
    def compiles():
        from types import SimpleNamespace

        import tendopt.siting.search as search

        search.diagnosis, search.warm_up = None, SimpleNamespace(load=lambda *_: True)
        return job.prepare(False) and os.getpid()

    monkeypatch.setattr(worker, "LONG_JOB_SECONDS", 0)  # so that every job is a long one
    prepared = worker.call(compiles)
    with ThreadPoolExecutor(1) as other:
        assert other.submit(worker.call, os.getpid).result() != prepared
    assert worker.call(os.getpid) == prepared
    assert not worker._idle


def test_waiting_for_a_result_leaves_room_for_ctrl_c(monkeypatch):
    """On Windows, Ctrl-C is noticed only when a wait has ended."""
    wait, timeouts = threading.Condition.wait, []

    def timed(condition, timeout=None):
        if threading.current_thread() is threading.main_thread():
            timeouts.append(timeout)
        return wait(condition, timeout)

    with worker.meanwhile(lambda: time.sleep(0.3) or "done") as result:
        monkeypatch.setattr(threading.Condition, "wait", timed)
        assert result() == "done"
    assert timeouts
    assert None not in timeouts

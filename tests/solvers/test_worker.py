import functools
import os
import signal
import sys
import time

import numpy as np
import psutil
import pytest
from scipy import sparse

import tendopt
from tendopt.fleet import solve as fleet_solve
from tendopt.search.incumbent import SearchResult
from tendopt.solvers import highs, worker
from tendopt.solvers.program import Program, SolveOptions, SolveResult
from tests.fleet.lanes import CAPPED, LANES, fleet_with

# A partial, so that a worker need not import this module to call it.
crash = functools.partial(signal.raise_signal, signal.SIGSEGV)


def test_a_loop_of_small_jobs_has_one_worker():
    assert len({worker.call(os.getpid) for _ in range(5)} - {os.getpid()}) == 1


def test_a_job_is_tried_again_after_a_crash():
    def crashes_twice():
        return "done" if worker.crashes() == 2 else crash()

    assert worker.call(crashes_twice) == "done"
    with pytest.raises(tendopt.SolverError, match="crashed"):
        worker.call(crash)
    assert worker.call(worker.crashes) == 0


def test_a_plan_found_before_the_crashes_stands(monkeypatch):
    def finds_one_and_crashes(problem, gap, deadline, report):
        choice = problem.groups.first + np.array([1, 0, 0])
        report(SearchResult(problem.completed(choice), CAPPED, 11e6))
        crash()

    monkeypatch.setattr(fleet_solve, "search_or_diagnose", finds_one_and_crashes)
    with pytest.warns(tendopt.TendoptWarning, match="crashed"):
        plan = fleet_with(750).solve()
    assert (plan.status, plan.total_cost, plan.bound) == ("feasible", CAPPED, 11e6)


def test_highs_never_runs_in_the_callers_process(monkeypatch):
    monkeypatch.setattr("highspy.Highs.run", lambda _: pytest.fail("HiGHS ran here"))
    fleet = fleet_with(750)
    assert fleet.solve().total_cost == fleet.solve(fleet.model()).total_cost == CAPPED
    assert fleet.solve(solver="appsi_highs").total_cost == CAPPED
    assert tendopt.check(LANES).agrees
    with pytest.raises(tendopt.InfeasibleError):
        fleet_with(600).solve()


def test_a_job_is_ended_at_its_deadline_with_its_own_children():
    def starts_a_solver(report):
        report(psutil.Popen([sys.executable, "-c", "import time; time.sleep(600)"]).pid)
        time.sleep(600)

    started = []

    def interrupt(pid):
        started.append(psutil.Process(pid))
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        worker.run(starts_a_solver, (), np.inf, interrupt)
    if os.name != "nt":
        alive = psutil.wait_procs(started, timeout=5)[1]
        assert all(process.status() == psutil.STATUS_ZOMBIE for process in alive)


def test_no_thread_of_a_worker_waits_on_standard_input():
    """On Windows, such a thread can hang the import of a compiled library."""

    def inspect():
        others = [
            f.f_code.co_name for f in sys._current_frames().values() if f is not sys._getframe()
        ]
        return os.read(0, 1), set(others) - {"<listcomp>", "inspect"}

    read, threads_in = worker.call(inspect)
    assert read == b""  # at once: it is not the pipe
    assert threads_in <= {"beat", "send"}


def test_a_worker_follows_the_folder_and_the_environment(tmp_path, monkeypatch):
    worker.call(os.getpid)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SOLVER_LICENCE", "here")
    assert worker.call(lambda: (os.getcwd(), os.environ["SOLVER_LICENCE"])) == (os.getcwd(), "here")


def test_an_unclear_status_is_tried_again_with_other_settings(monkeypatch):
    attempt, settings = highs._attempt, []

    def unclear_at_first(scaled, options, changes, callback):
        settings.append(changes)
        return attempt(scaled, options, changes, callback) if changes else SolveResult("failed")

    monkeypatch.setattr(highs, "_attempt", unclear_at_first)
    one = np.ones(1)
    at_least_3 = Program(
        2 * one, sparse.csc_array([one]), 3 * one, np.inf * one, 0 * one, 9 * one, one > 0
    )
    assert highs.solve(at_least_3, SolveOptions()).bound == pytest.approx(6)
    assert len(settings) == 2

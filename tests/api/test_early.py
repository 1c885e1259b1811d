"""The worker that a command starts while it imports the rest."""

import pkgutil
import subprocess
import sys

import pytest

from tendopt.api.early import start_solver


@pytest.mark.parametrize(
    ("tables", "solver"),
    [
        (["markets"], None),
        (["cross_check"], "tendopt.sizing"),
        (["fleet", "cross_check"], "tendopt.search"),
        (["rollout"], "tendopt.search"),
        (["fleet", "siting", "operations"], "tendopt.siting"),
        (["fleet", "rollout", "siting"], "tendopt.rollout"),
    ],
)
def test_it_names_modules_that_exist(monkeypatch, tables, solver):
    modules = []
    monkeypatch.setattr("tendopt.solvers.worker.start_early", lambda *names: modules.extend(names))
    start_solver(tables)
    assert modules[0].startswith(solver) if solver else not modules
    assert all(map(pkgutil.resolve_name, modules))


def test_it_imports_neither_numpy_nor_pandas():
    code = (
        "import sys, tendopt.api.early; sys.exit('numpy' in sys.modules or 'pandas' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)

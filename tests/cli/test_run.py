import contextlib
import errno
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

import tendopt
from tendopt.results.stored import case as result

CORRIDOR = ("run", "scenarios/corridor.toml", "-o", "out", "--no-report")


@pytest.fixture
def shipped(cli):
    tendopt.init(".")
    return cli


def edit(file, old, new):
    path = Path("scenarios", file)
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def summary():
    return json.loads(Path("out/summary.json").read_text())


def test_the_corridor_by_hand(shipped):
    # Junction has half of every route. Its 2.2 chargers give 3,469 refills; sized alone, the
    # markets need 2,400 + 1,200 + 90. Taking "slow" from two tenders to one saves 300 of them.
    assert shipped(*CORRIDOR).status == 0
    markets = pd.read_csv("out/markets.csv")
    assert markets.tenders_alone.tolist() == [2, 2, 1]
    assert markets.tenders.tolist() == [2, 1, 1]
    assert markets.total_cost.tolist() == pytest.approx([8_400_000, 3_240_000, 187_200])
    limit = pd.read_csv("out/limits.csv").iloc[0]
    assert (limit.limit, limit.station, limit.supply) == ("chargers", "Junction", 2.2)
    assert limit.used == pytest.approx(3390 * 10 / 2 / 7884)
    assert limit.price == pytest.approx(120_000 / (300 * 10 / 2 / 7884))
    assert summary()["status"] == "optimal"
    assert summary()["cost_of_limits"] == pytest.approx(120_000)


def test_no_plan_says_what_would_do(shipped):
    shipped(*CORRIDOR)
    edit("corridor_stations.csv", "2.2", "1")
    ran = shipped(*CORRIDOR)
    assert ran.status == 3
    assert "chargers at Junction is 1; 1.7695 (0.76941 more) would do" in ran.err  # 2,790 refills
    assert summary()["status"] == "infeasible"
    assert not Path("out/markets.csv").exists()


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("corridor.toml", "gap = 0", "gapp = 0", 'unknown key "fleet.gapp"; did you mean "gap"?'),
        ("corridor.toml", "gap = 0", "max_tenders = -1", '"fleet.max_tenders" is -1'),
        ("corridor.toml", "format = 1", "format = 2", "upgrade tendopt"),
        ("corridor.toml", "gap = 0", "gap 0", "line 22"),
        ("corridor_stations.csv", "2.2", "-2", 'stations.csv, row 3, column "chargers"'),
        (
            "corridor_markets.csv",
            "slow,West",
            "slow,Wset",
            'row 3, column "origin": station "Wset"',
        ),
        ("corridor_links.csv", "Junction,East,300\n", "", 'row 2, column "destination": no route'),
        ("corridor_links.csv", "Junction,East", "Junction,Eats", 'links.csv, row 3, column "to"'),
    ],
)
def test_bad_input_leaves_the_earlier_result(shipped, file, old, new, message):
    shipped(*CORRIDOR)
    before = summary()
    edit(file, old, new)
    ran = shipped(*CORRIDOR)
    assert ran.status == 2
    assert message in ran.err
    assert summary() == before


def test_a_failed_write_leaves_the_earlier_result(shipped, monkeypatch):
    shipped(*CORRIDOR)
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    write = result.write_csv

    def fill_disk(table, path):
        if path.name == "limits.csv":
            raise OSError(errno.ENOSPC, "full")
        write(table, path)

    monkeypatch.setattr(result, "write_csv", fill_disk)
    edit("corridor_stations.csv", "2.2", "9")
    assert "the disk is full" in shipped(*CORRIDOR).err
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_results_never_replace_an_input(shipped):
    Path("markets.csv").write_text(Path("scenarios/corridor_markets.csv").read_text())
    ran = shipped("run", "scenarios/corridor.toml", "-o", ".", "--markets", "markets.csv")
    assert (ran.status, "is an input" in ran.err) == (2, True)


def test_a_model_file(shipped):
    Path("m.py").write_text(
        "def extend(model):\n    model.choose['local', 3].fix(1)\n    model.objective.expr += 5\n"
    )
    ran = shipped(*CORRIDOR, "--model", "m.py")
    assert ran.status == 0
    assert "The limits and your model's changes add" in ran.out
    assert "your own terms in the objective add $5 a year." in ran.out
    assert pd.read_csv("out/markets.csv").tenders[2] == 3
    assert summary()["extra_cost"] == pytest.approx(5)
    Path("m.py").write_text("def extend(model):\n    model.nonesuch\n")
    ran = shipped(*CORRIDOR, "--model", "m.py")
    assert (ran.status, ran.err[:28]) == (2, "m.py, line 2: AttributeError")


def test_auditing_a_plan_made_by_hand(shipped):
    Path("plan.csv").write_text("market,tenders\nlocal,1\nslow,2\nfast,2\n")
    ran = shipped(*CORRIDOR, "--plan", "plan.csv")
    assert ran.status == 3
    assert "chargers at Junction: the plan has 2.3402" in ran.err


def test_the_decision_comes_first_and_diesel_stands_beside_it(shipped):
    out = shipped(*CORRIDOR).out
    assert out.startswith("Run 2, 1 and 1 tenders per train on fast, slow and local.")
    assert "11,827,200" in out
    assert "All diesel" in out
    assert "Chargers at Junction" in out


def test_several_cases_are_compared_with_diesel_per_locomotive(cli):
    Path("s.toml").write_text(
        "format = 1\nmarkets.synthetic = 3\nsweep.parameters.charger_mw = [1, 3]"
    )
    out = cli("run", "s.toml", "-o", "out", "--no-report").out
    assert "per locomotive" in out
    assert "per train" not in out
    assert out.index("All diesel") < out.index("plan needs")


def test_an_audit_of_sites_is_called_one(shipped):
    Path("s.csv").write_text("station\nWest\nMesa\nJunction\nRidge\nEast\n")
    ran = shipped("run", "scenarios/sites.toml", "-o", "out", "--no-report", "--sites", "s.csv")
    assert "plan that was given" in ran.out
    assert "--sites searches for nothing" in ran.err


ENDLESS = """format = 1
markets.synthetic = 22_501
network.synthetic = true
[fleet]
allow_diesel = true
min_co2_cut = 0.25
penalties.min_co2_cut = 5000  # soft, so that a first plan comes at once on any machine
charger_cost = 3e6
gap = 0
time_limit_seconds = %s
"""


def solvers_of(process):
    found = []
    for child in process.children(recursive=True):
        with contextlib.suppress(psutil.NoSuchProcess):  # such as an idle worker that has left
            if "serve(" in " ".join(child.cmdline()):
                found.append(child)
    return found


@pytest.mark.slow
def test_a_time_limit_gives_the_best_plan_so_far(cli):
    Path("s.toml").write_text(ENDLESS % 8)
    assert cli("run", "s.toml", "-o", "out", "--no-report").status == 0
    found = summary()
    assert found["status"] == "feasible"
    assert found["gap"] == pytest.approx(1 - found["bound"] / found["total_cost"])
    assert not solvers_of(psutil.Process())


def test_no_plan_in_time(cli):
    Path("s.toml").write_text(ENDLESS % 0.001)
    assert cli("run", "s.toml", "-o", "out", "--no-report").status == 4
    assert summary()["status"] == "timeout"


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
@pytest.mark.slow
def test_stopping_the_command_leaves_no_process(cli, stop):
    Path("s.toml").write_text(ENDLESS % 600)
    start = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    start += "; from tendopt.cli.app import main; main()"
    command = psutil.Popen(
        [sys.executable, "-c", start, "run", "s.toml", "-o", "out", "--no-report"],
        stderr=subprocess.PIPE,
    )
    while not (solvers := solvers_of(command)) or solvers[0].cpu_times().user < 4:
        assert command.poll() is None
        time.sleep(0.1)
    command.send_signal(getattr(signal, stop))
    assert b"Traceback" not in command.communicate(timeout=60)[1]
    alive = psutil.wait_procs(solvers, timeout=10)[1]
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in alive)
    if stop == "SIGINT":
        assert (command.returncode, summary()["status"]) == (0, "feasible")

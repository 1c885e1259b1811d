"""python -m tests.benchmarks.release CHECKOUT    times this code and an earlier release, in turns"""

import contextlib
import statistics
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.studies import PAPER
from tests.benchmarks.timing import class1, command, show
from tests.oracle import ROOT


def cross_check(folder):
    return [command("check", class1() / "flows.csv")]


def paper_studies(folder):
    return [command("run", f"scenarios/{name}.toml", "-o", folder / name) for name in PAPER]


def compare(what, work, checkout):
    seconds = {ROOT: [], checkout: []}
    for _ in range(3):
        for code, times in seconds.items():
            # `python -m` looks in the working folder first.
            with contextlib.chdir(code), tempfile.TemporaryDirectory() as scratch:
                runs = work(Path(scratch))
            assert not any(run.status for run in runs)
            times.append(sum(run.seconds for run in runs))
    new, old = map(statistics.median, seconds.values())
    show(what, f"{new / old:.2f}x", f"{new:.1f} s against {old:.1f} s")


if __name__ == "__main__":
    release = Path(sys.argv[1]).resolve()
    compare("tendopt check on the sample flows", cross_check, release)
    compare("the paper's five studies, with reports", paper_studies, release)

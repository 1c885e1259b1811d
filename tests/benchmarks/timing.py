"""What the benchmarks share. They print ratios measured in one run, and assert no time."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path


def class1():
    if "TENDOPT_DATA" not in os.environ:
        sys.exit("Skipped: set TENDOPT_DATA to the folder that holds class1/.")
    return Path(os.environ["TENDOPT_DATA"]).resolve() / "class1"


def best_of(function, repeats=5):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


@dataclass
class Run:
    seconds: float
    gigabytes: float
    status: int


# A child's peak starts at its parent's size, so a small process in between does the measuring.
_MEASURE = """
import resource, subprocess, sys
status = subprocess.run(sys.argv[1:], capture_output=True).returncode
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, status)
"""


def python(*arguments):
    """Wall time of a whole process, and the peak memory of the largest process under it."""
    start = time.perf_counter()
    argv = [sys.executable, "-c", _MEASURE, sys.executable, *map(str, arguments)]
    kilobytes, status = subprocess.check_output(argv).split()
    return Run(time.perf_counter() - start, int(kilobytes) / 1e6, int(status))


def command(*arguments):
    return python("-m", "tendopt", *arguments)


def show(what, measured, target=""):
    print(f"{what:<62}{measured:>22}   {target}", flush=True)

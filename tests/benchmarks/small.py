"""python -m tests.benchmarks.small first|second|third [plain] [NUMBER ...]

Problems of the size that users bring. Each runs in a process of its own, two at a time. With `plain`,
the Pyomo model on HiGHS runs too, with the same gap and time limit.
Building that model is not counted against its time.
"""

import json
import math
import pickle
import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import tendopt
from tendopt.search import supervision
from tests.benchmarks.drawn import COUNT, problems
from tests.benchmarks.timing import show

GAP, SECONDS = 0.001, 60
SOON = 15  # seconds, for a first plan or the proof that there is none
CUT_OFF = 150  # seconds, for building the plain model and solving it
NOTHING = {"first": math.inf, "seconds": math.inf, "cost": math.inf, "bound": -math.inf}


def ours(drawn):
    """The clock starts before the fleet is defined, and runs while the worker starts."""
    found, began, stage = dict(NOTHING), time.time(), supervision._stage

    def noting_the_first(best):
        if not best.undecided:
            found["first"] = min(found["first"], time.time() - began)
        return stage(best)

    supervision._stage = noting_the_first
    try:
        plan = drawn.planner(gap=GAP, time_limit_seconds=SECONDS).solve()
        cost = plan.present_cost if drawn.periods else plan.total_cost
        found |= {"cost": cost, "bound": cost * (1 - plan.gap)}
    except tendopt.InfeasibleError:
        found |= {"first": min(found["first"], time.time() - began), "bound": math.inf}
    except tendopt.SolverError:
        pass
    return found | {"seconds": time.time() - began}


def plain(drawn):
    from pyomo.contrib.solver.solvers.highs import Highs

    try:
        model = drawn.planner().model()
    except tendopt.InputError:  # it is too large to build
        return NOTHING
    options = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
    result = Highs().solve(model, rel_gap=GAP, time_limit=SECONDS, **options)
    if "infeasible" in result.termination_condition.name.lower():
        return NOTHING | {"bound": math.inf}
    said = {"cost": result.incumbent_objective, "bound": result.objective_bound}
    return NOTHING | {key: value for key, value in said.items() if value is not None}


def in_a_process(method, drawn):
    argv, job = [sys.executable, "-m", __spec__.name, "one", method], pickle.dumps(drawn)
    try:
        done = subprocess.run(argv, input=job, capture_output=True, timeout=CUT_OFF, check=True)
    except subprocess.TimeoutExpired:
        return NOTHING
    return json.loads(done.stdout.splitlines()[-1])


def gap_of(found):
    return 1 - found["bound"] / found["cost"] if found["cost"] < math.inf else math.inf


def in_words(found):
    if found["cost"] < math.inf:
        return f"${found['cost'] / 1e6:,.2f}M, gap {gap_of(found):.2%}"
    return "none exists" if found["bound"] == math.inf else "no plan"


def is_worse(mine, theirs):
    """In its plan or its bound."""
    return mine["cost"] > theirs["cost"] * (1 + 1e-6) or mine["bound"] < theirs["bound"] * (
        1 - 1e-6
    )


def beside(mine, theirs):
    better = f" (better, bound ${theirs['bound'] / 1e6:,.2f}M)" if is_worse(mine, theirs) else ""
    return f"plain: {in_words(theirs)}{better}"


def run(which, numbers, has_plain):
    drawn, found = problems(which), []
    methods = ("ours", "plain") if has_plain else ("ours",)
    with ThreadPoolExecutor(2) as pool:
        rows = pool.map(lambda n: [in_a_process(one, drawn[n]) for one in methods], numbers)
        for number, (mine, *theirs) in zip(numbers, rows, strict=True):
            found.append((mine, *theirs))
            words = f"first {mine['first']:.1f} s, end {mine['seconds']:.0f} s, {in_words(mine)}"
            show(drawn[number].name, words, "".join(beside(mine, one) for one in theirs))
    first = np.array([one[0]["first"] for one in found])
    gaps = [gap_of(one[0]) for one in found if one[0]["bound"] < math.inf]
    show(f"decided in {SOON} s", f"{(first <= SOON).sum()} of {len(first)}", "nine of ten")
    show(f"decided in {SECONDS} s", f"{(first <= SECONDS).sum()} of {len(first)}", "all")
    show("gap, median and worst", f"{np.median(gaps):.2%}, {max(gaps):.2%}", "0.25%, 2%")
    if has_plain:
        worse = [gap_of(mine) for mine, theirs in found if is_worse(mine, theirs)]
        show("worse than plain HiGHS", str(len(worse)), "never")
        show("  and short of the gap asked for", str(sum(gap > GAP for gap in worse)))


if __name__ == "__main__":
    warnings.simplefilter("ignore", tendopt.TendoptWarning)
    if sys.argv[1] == "one":
        method = {"ours": ours, "plain": plain}[sys.argv[2]]
        print(json.dumps(method(pickle.load(sys.stdin.buffer))))
    else:
        given = [int(one) for one in sys.argv[2:] if one.isdigit()]
        run(sys.argv[1], given or range(COUNT), "plain" in sys.argv)

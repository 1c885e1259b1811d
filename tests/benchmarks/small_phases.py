"""python -m tests.benchmarks.small_phases    what small problems lose without each phase

The problems are from the first set. A cell has the time to a plan or to the proof that there is none,
and then the time to the gap, or the gap that is left at the cut-off. Two run at a time.
"""

import math
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from unittest import mock

import numpy as np

import tendopt
from tendopt.rollout.search import sited
from tendopt.rollout.search.ascent import CostlessAscent
from tendopt.rollout.search.in_turn import InTurn
from tendopt.rollout.search.reduced import reduced
from tendopt.search.incumbent import Incumbent
from tendopt.siting.arrays import problem_of
from tendopt.siting.search import compact, run, warm_up
from tendopt.siting.search.master import restricted
from tendopt.siting.search.master.lns import Lns
from tendopt.siting.search.master.search import MasterSearch
from tests.benchmarks.drawn import problems

GAP, CUT_OFF = 0.001, 15
NUMBERS = (0, 8, 11, 13, 16, 32, 37)
CHOOSE = Lns.choose_among
WITHOUT = {
    "nothing": (run, "TUNING", run.TUNING),
    "dropping": (compact, "passed_stations", lambda problem: np.ones_like(problem.candidate)),
    "costless": (CostlessAscent, "finds_proof", lambda *_: False),
    "thrifty": (InTurn, "find_thrifty_plans", lambda *_: None),
    "wide": (MasterSearch, "_wide", lambda *_: []),
    "surrogates": (restricted, "LEAST_WEIGHT", 2.0),
    "LNS": (Lns, "choose_among", lambda self, paths: not paths and CHOOSE(self, paths)),
    "tree": (MasterSearch, "fits_simplex", False),
}


def measure(drawn, phase):
    warnings.simplefilter("ignore", tendopt.TendoptWarning)
    planner, first = drawn.planner(), math.inf
    warm_up.load(False, "operations" in drawn.fleet)

    def note(best):
        nonlocal first
        first = first if best.undecided else min(first, time.time() - began)

    with mock.patch.object(*WITHOUT[phase]):
        if drawn.periods:
            definition = planner._definition
            problem, stages = reduced(definition.problem, definition.targets).problem, sited.stages
        else:
            whole = problem_of(one := planner._planner.sited, one.fleet.options)
            problem, stages = compact.on_stations(whole, compact.passed_stations(whole)), run.stages
        began = time.time()
        list(stages(problem, incumbent := Incumbent(GAP, began + CUT_OFF, note)))
    if (best := incumbent.best).solution is None:
        return f"{first:.1f} s" if best.infeasible else "nothing"
    end = f"{time.time() - began:.1f} s" if best.within(GAP) else f"{best.open_gap:.2%}"
    return f"{first:.1f} s, {end}"


if __name__ == "__main__":
    drawn = problems("first")
    print(f"{'without':<56}" + "".join(f"{phase:>16}" for phase in WITHOUT))
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for one in (drawn[number] for number in NUMBERS):
            cells = pool.map(measure, [one] * len(WITHOUT), WITHOUT)
            print(f"{one.name:<56}" + "".join(f"{cell:>16}" for cell in cells), flush=True)

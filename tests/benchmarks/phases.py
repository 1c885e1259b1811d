"""python -m tests.benchmarks.phases    what the fleet's search loses without each of its phases

Each figure is the search's own processor time to the gap, or the gap that is left at the cut-off.
"""

import time
import warnings
from unittest import mock

import pandas as pd
import scipy.optimize  # noqa: F401  (so that the first search does not pay for it)

import tendopt
from tendopt.search import context, run
from tests.benchmarks.fleet import REFERENCE, other_problems
from tests.benchmarks.timing import class1

CUT_OFF = 30
WITHOUT = {
    "nothing": (run, "TUNING", run.TUNING),
    "repair": (context, "repair", lambda problem, choice, *_: choice),
    "polish": (context, "polish", lambda problem, choice, *_: choice),
    "linking": (run, "_with_whole_purchases", lambda unchanged: unchanged),
    "LNS": (run, "large_neighbourhood_search", lambda *_: None),
    "cores": (run, "solve_core", lambda *_: True),
    "partial": (run, "solve_partial_relaxation", lambda *_: None),
}


def fleets():
    data = class1()
    problems = {n: (pd.read_csv(data / f"stations_{n}.csv"), f) for n, f in REFERENCE.items()}
    for name, (stations, settings, *more) in (problems | other_problems()).items():
        parameters, network = more[1] if more else None, {"links": data / "links.csv"}
        if name != "chargers bought, diesel, CO2 capped":  # the next one has it at a wider gap
            yield (
                name,
                tendopt.Fleet(
                    data / "flows.csv", parameters, stations=stations, **network, **settings
                ),
            )
    stations, links = tendopt.synthetic_network()
    settings = {"stations": stations, "links": links, "allow_diesel": True, "min_co2_cut": 0.3}
    yield "national.toml, 30%", tendopt.Fleet(tendopt.synthetic_markets(), **settings)


def measure(definition, phase):
    owner, name, stand_in = WITHOUT[phase]
    gap, start = definition.settings.gap, time.process_time()
    with mock.patch.object(owner, name, stand_in):
        found = run.search(definition.problem, gap, time.time() + CUT_OFF)
    if found.within(gap):
        return f"{time.process_time() - start:.1f} s"
    return "no plan" if found.solution is None else f"{1 - found.bound / found.cost:.2%}"


if __name__ == "__main__":
    warnings.simplefilter("ignore", tendopt.TendoptWarning)
    print(f"{'without':<46}" + "".join(f"{phase:>9}" for phase in WITHOUT))
    for label, fleet in fleets():
        definition, buys = fleet._definition, fleet._definition.settings.charger_cost
        assert len(definition.problem.cost)  # it is built here, outside the timing
        cells = [measure(definition, p) if buys or p != "linking" else "" for p in WITHOUT]
        print(f"{label:<46}" + "".join(f"{cell:>9}" for cell in cells), flush=True)

"""Choosing sites where stations are crowded: open the likeliest, let the prices settle, and repeat.

References
----------
Berthold (2006), "Primal heuristics for mixed integer programs".
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.siting.search.annealing import Neighbourhood
from tendopt.siting.search.ascent import Ascent

SURE, UNLIKELY = 0.85, 0.1  # a site's use in the relaxation


def dive(ascent: Ascent, near: Neighbourhood, effort: int, is_over: Callable[[], bool]) -> Ascent:
    """Return a branch of the ascent in which every site that is worth it has been opened.

    Parameters
    ----------
    ascent
        It is left as it is.
    effort
        From 1 up. The sites are opened in so many times more steps.
    is_over
        Asked now and then; True ends the work early.
    """
    branch, tuning = ascent.branch(), near.tuning
    neighbours = near.within(tuning.swap_reach)
    steps = tuning.dive_steps * effort
    per_step = int(np.ceil(branch.use[branch.use < SURE].sum() / steps))
    for _ in range(3 * steps):
        use = np.where(branch.is_open, 0, branch.use)
        if use.max() < UNLIKELY or is_over():
            break
        branch.is_open |= (use >= SURE) | _likeliest_apart(use * (use < SURE), neighbours, per_step)
        branch.run(tuning.dive_rounds, 0.3, 0.08, lambda _: is_over())
    return branch


def _likeliest_apart(use: Floats, neighbours: Any, count: int) -> Bools:
    """Neighbours are often two ways to do one job, so no two are opened at once."""
    chosen, use = np.zeros(len(use), dtype=bool), use.copy()
    for _ in range(count):
        if use[site := use.argmax()] >= UNLIKELY:
            chosen[site] = True
            use[[site, *neighbours[[site]].nonzero()[1]]] = 0
    return chosen

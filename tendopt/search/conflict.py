"""The diagnosis of why no plan exists: which limits conflict, and how much more of them would do.

It rests on elastic relaxations, in which some limits may be passed, as little as possible. Each
planner solves those by its own search.

References
----------
Chinneck (2008), "Feasibility and Infeasibility in Optimization".
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.search.incumbent import SearchResult
from tendopt.search.tuning import TUNING, Tuning

ELASTIC_GAP = 1e-3  # to which an elastic relaxation is solved
NEAR = 0.02  # the gap of an elastic search within which its answer passes for the least


@dataclass(frozen=True)
class Conflict:
    """Limits in conflict. Each amount is in its row's unit, and comes from a solution that we checked.

    Attributes
    ----------
    involved : (rows,)
        The limits to name.
    together : (rows,)
        This much more of each, all at once, would do; infinite if nothing would, NaN if not known.
    alone : (rows,)
        Likewise, with no other limit changed.
    is_least
        Whether each amount is proven to be near the least that would do.
    remedy
        A planner may try several remedies, each with other limits eased. A later report on one
        replaces the earlier.
    """

    involved: Bools
    together: Floats
    alone: Floats
    is_least: bool = False
    remedy: int = 0

    @classmethod
    def of_excess(cls, excess: Floats, is_least: bool = False, remedy: int = 0) -> Self:
        """The conflict that one solution shows.

        Parameters
        ----------
        excess : (rows,)
            By how much it passes each hard limit, in that row's unit.
        """
        return cls(excess > 0, excess, np.full(len(excess), np.nan), is_least, remedy)

    @classmethod
    def of_elastic(
        cls, result: SearchResult, row_count: int, excess_of: Callable[[Any], Floats]
    ) -> Self:
        """The conflict that the search of an elastic relaxation shows.

        Parameters
        ----------
        result
            What that search found.
        row_count
            The number of limits.
        excess_of
            From its solution to the excess of each hard limit, of shape (rows,).
        """
        if result.solution is None:
            return cls.of_excess(np.full(row_count, np.inf if result.infeasible else np.nan), True)
        return cls.of_excess(excess_of(result.solution), result.within(NEAR))

    def involving(self, rows: Bools) -> Self:
        """With these limits named too. The mask is by row."""
        return replace(self, involved=self.involved | rows)


def diagnose(
    conflict: Conflict,
    suspects: Bools,
    ease: Callable[[Bools], Conflict],
    report: Callable[[Conflict], None],
    tuning: Tuning = TUNING,
) -> None:
    """Report a conflict, and then, one limit at a time, how much more of that alone would do.

    Parameters
    ----------
    conflict
        As it is known from easing all limits together.
    suspects : (rows,)
        The limits to ease alone. If they are many, none is tried.
    ease
        Solves the elastic relaxation in which the rows of a mask may be passed.
    report
        Hears each answer, since time may run out before the next.
    """
    report(conflict)
    if suspects.sum() > tuning.most_tried_alone:
        return
    for row in np.flatnonzero(suspects):
        is_it = np.arange(len(suspects)) == row
        eased = ease(is_it)
        alone = np.where(is_it, eased.together, conflict.alone)
        conflict = replace(conflict, alone=alone, is_least=conflict.is_least and eased.is_least)
        report(conflict := conflict.involving(np.isfinite(alone)))


def irreducible_subsystem(rows: Bools, is_infeasible: Callable[[Bools], bool]) -> Bools:
    """Drop rows, many at a time and then singly, while the rest stay infeasible.

    This is the deletion filter of Chinneck and Dravnieks (1991).

    Parameters
    ----------
    rows : (rows,)
        Limits that cannot all be met.
    is_infeasible
        Whether that is proven of the limits in a mask.

    Returns
    -------
    (rows,)
        The limits that are left.
    """
    step = int(rows.sum())
    while step > 1:
        step = (step + 1) // 2
        members = np.flatnonzero(rows)
        for start in range(0, len(members), step):
            fewer = rows.copy()
            fewer[members[start : start + step]] = False
            if fewer.any() and is_infeasible(fewer):
                rows = fewer
    return rows

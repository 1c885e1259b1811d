"""The closed form against CVXPY and the MIP, market by market."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tendopt._progress import progress
from tendopt.arrays import Bools, Floats
from tendopt.files.read import Source
from tendopt.inputs.arguments import checked
from tendopt.inputs.market_table import MarketTable, listable_bounds
from tendopt.inputs.parameters import ParametersLike
from tendopt.model.closed_form import optimum
from tendopt.model.markets import Markets
from tendopt.model.outcome import with_tenders
from tendopt.sizing.batches import solve_batches
from tendopt.sizing.closed_form import load
from tendopt.solvers import worker
from tendopt.solvers.program import HIGHS

COST_TOLERANCE = 1e-7  # relative; numbers of tenders whose costs are this close are a tie
COUNT_TOLERANCE = 1e-3  # relative; the optimum is flat, so a solver places it loosely
BATCH = 30_000  # roughly how many (market, tenders) pairs go into one solve


@dataclass(frozen=True)
class Check:
    """How the closed form, CVXPY and the MIP compare. `check` returns it.

    Attributes
    ----------
    comparisons : DataFrame
        A row for each `comparison`, with its `worst` difference, its `tolerance`, the `market` where
        it is worst, and how many `ties` and `disagreements` it found. A tie is two different numbers
        of tenders that cost the same.
    markets : DataFrame
        A row for each market, with each method's tenders and cost (dollars a year), `tie` and
        `agrees`.

    Examples
    --------
    >>> import tendopt
    >>> tendopt.check(tendopt.example()).markets[["tenders", "mip_tenders", "agrees"]]
       tenders  mip_tenders  agrees
    0        4            4    True
    1        3            3    True
    2        1            1    True
    """

    comparisons: pd.DataFrame
    markets: pd.DataFrame

    @property
    def agrees(self) -> bool:
        """Whether the three methods agree on every market.

        Examples
        --------
        >>> import tendopt
        >>> tendopt.check(tendopt.example()).agrees
        True
        """
        return bool(self.markets["agrees"].all())


@checked
def check(
    markets: Source,
    parameters: ParametersLike = None,
    *,
    whole_stops: bool = False,
    convex_solver: str = "CLARABEL",
    mip_solver: str = HIGHS,
) -> Check:
    """Size each market by the closed form, CVXPY and a MIP, and compare the answers.

    A disagreement is reported in the result, not raised.

    Parameters
    ----------
    markets : DataFrame or path
        One row for each market, as for `size`.
    parameters : dict, optional
        Changes to the defaults that `tendopt.parameters()` lists, such as ``{"charger_mw": 0.4}``.
    whole_stops : bool, default False
        Count charging stops as whole numbers (the paper's footnote 2).
    convex_solver : str, default "CLARABEL"
        An installed CVXPY solver, for the continuous relaxation.
    mip_solver : str, default "highs"
        An installed solver that Pyomo knows, for the integer program.

    Returns
    -------
    Check
        The verdict `agrees`, with the differences by comparison and by market.

    Raises
    ------
    InputError
        If an argument, a cell or a parameter is wrong. The message names it.
    InfeasibleError
        If no number of tenders meets a market's own limits, such as `max_trip_hours`.
    SolverError
        If a solver gives no answer.

    Examples
    --------
    >>> import tendopt
    >>> outcome = tendopt.check(tendopt.example())
    >>> outcome.agrees, int(outcome.comparisons["disagreements"].sum())
    (True, 0)
    """
    return check_table(load(markets, parameters, whole_stops), convex_solver, mip_solver)


def check_table(
    market_table: MarketTable, convex_solver: str = "CLARABEL", mip_solver: str = HIGHS
) -> Check:
    lower, upper = listable_bounds(market_table)
    batch = np.cumsum(upper - lower + 1) // BATCH
    edges = np.flatnonzero(np.diff(batch)) + 1
    parts = [market_table.markets.take(rows) for rows in np.split(np.arange(len(batch)), edges)]
    # The MIP is built and solved in another process, which loads Pyomo while this one loads CVXPY.
    with (
        progress("Cross-checking", len(batch)) as update,
        worker.meanwhile(solve_batches, parts, mip_solver) as by_mip,
    ):
        found = []
        for part in parts:
            found.append(pd.DataFrame(_by_closed_form(part) | _by_cvxpy(part, convex_solver)))
            update(advance=len(part))
        tenders, cost = by_mip()
    table = pd.concat(found).set_axis(market_table.table.frame.index)
    table.insert(2, "mip_tenders", tenders.astype(np.int64))
    table.insert(3, "mip_cost", cost)
    return _compare(market_table, table)


def _by_closed_form(markets: Markets) -> dict[str, Any]:
    """Like the other methods: its numbers of tenders, and their cost by its own arithmetic."""
    whole, continuous = optimum(markets)
    return {
        "tenders": whole.astype(np.int64),
        "total_cost": with_tenders(markets, whole).total_cost,
        "tenders_continuous": continuous,
        "continuous_cost": _fractional_cost(markets, continuous),
    }


def _by_cvxpy(markets: Markets, solver: str) -> dict[str, Any]:
    from tendopt.sizing import convex

    terms = convex.convex_terms(markets)
    convex.solve_convex(convex.each_alone(terms), solver)
    return {"cvxpy_tenders": convex.settled_counts(terms), "cvxpy_cost": terms.cost.value}


def _fractional_cost(markets: Markets, tenders: Floats) -> Floats:
    return with_tenders(replace(markets, whole_stops=False), tenders).total_cost


def _relative(ours: Floats, theirs: Floats) -> Floats:
    size = np.maximum(np.abs(ours), np.abs(theirs))
    return (theirs - ours) / np.where(size > 0, size, 1)


def _compare(market_table: MarketTable, table: pd.DataFrame) -> Check:
    m, names = market_table.markets, market_table.names
    found = {name: table[name].to_numpy(np.float64) for name in table}

    def off(ours: str, theirs: Floats) -> Floats:
        return np.abs(_relative(found[ours], theirs))

    cvxpy_tenders, mip_tenders = found["cvxpy_tenders"], found["mip_tenders"]
    # A tie is judged by the model's cost at the solver's tenders, never by the solver's claim.
    cvxpy_tie = off("continuous_cost", _fractional_cost(m, cvxpy_tenders)) <= COST_TOLERANCE
    mip_tie = off("total_cost", with_tenders(m, mip_tenders).total_cost) <= COST_TOLERANCE
    never = np.zeros(len(m), dtype=bool)
    cvxpy_cost_off = off("continuous_cost", found["cvxpy_cost"])
    cvxpy_tenders_off = off("tenders_continuous", cvxpy_tenders)
    mip_cost_off = off("total_cost", found["mip_cost"])
    tests: dict[str, tuple[Floats, float, Bools]] = {  # difference, tolerance, where it is a tie
        "CVXPY cost against closed form": (cvxpy_cost_off, COST_TOLERANCE, never),
        "CVXPY count against closed form": (cvxpy_tenders_off, COUNT_TOLERANCE, cvxpy_tie),
        "MIP cost against closed form": (mip_cost_off, COST_TOLERANCE, never),
        "MIP count against closed form": (np.abs(found["tenders"] - mip_tenders), 0, mip_tie),
    }
    if not m.whole_stops:  # with whole stops, the relaxation is no lower bound
        above = np.maximum(_relative(found["total_cost"], found["cvxpy_cost"]), 0)
        tests["Relaxation above integer cost"] = (above, COST_TOLERANCE, never)

    rows, any_tie, any_wrong = [], never, never
    for name, (difference, tolerance, may_tie) in tests.items():
        beyond = ~(difference <= tolerance)
        tie, wrong = beyond & may_tie, beyond & ~may_tie
        counted = np.where(tie, 0, difference)
        worst = int(counted.argmax())
        market = str(names[worst]) if counted[worst] else ""
        rows.append((name, counted[worst], tolerance, market, tie.sum(), wrong.sum()))
        any_tie, any_wrong = any_tie | tie, any_wrong | wrong

    table.insert(0, "market", names.array)
    headers = ["comparison", "worst", "tolerance", "market", "ties", "disagreements"]
    return Check(pd.DataFrame(rows, columns=headers), table.assign(tie=any_tie, agrees=~any_wrong))

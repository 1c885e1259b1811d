"""Sizing each market on its own, in closed form."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tendopt.arrays import Floats
from tendopt.checking.names import find
from tendopt.checking.table import Column, Faults, require_columns
from tendopt.errors import InputError, suggest
from tendopt.files.notebook import shown_briefly
from tendopt.files.read import Source, read
from tendopt.inputs.arguments import checked
from tendopt.inputs.columns import MARKETS, Kind
from tendopt.inputs.market_table import MarketTable, as_market_table, listable_bounds
from tendopt.inputs.own_limits import require_an_option, warn_of_broken_limits
from tendopt.inputs.parameters import ParametersLike, as_parameters
from tendopt.inputs.unused.markets import warn_of_inputs
from tendopt.inputs.unused.verdicts import Reads
from tendopt.model.closed_form import optimum
from tendopt.model.markets import floor, list_counts, room
from tendopt.model.outcome import outcome
from tendopt.sizing.table import optimal_table, table_at


def load(markets: Source, parameters: ParametersLike, whole_stops: bool) -> MarketTable:
    """Read and validate the markets. Each must allow some number of tenders."""
    market_table = as_market_table(read(markets, MARKETS), as_parameters(parameters), whole_stops)
    warn_of_inputs(market_table)
    require_an_option(market_table)
    return market_table


@checked
def size(
    markets: Source, parameters: ParametersLike = None, *, whole_stops: bool = False
) -> pd.DataFrame:
    """Find the cheapest whole number of tenders for each market on its own.

    It needs no solver: equations (6) and (A.12) give the continuous optimum, and the cheaper whole
    number beside it wins. For markets that share chargers or other limits, use `Fleet`.

    Parameters
    ----------
    markets : DataFrame or path
        One row for each market, in one of two forms. Flows have `commodity`, `tons` (short tons a
        year), `miles`, and a `railroad` or `region`. Model inputs have `miles`, `base_hours`,
        `train_cars`, `miles_per_tender`, `annual_cars`, `tender_weight_ratio` and `holding_rate`
        ($/car-hour). An optional column `market` names the rows.
    parameters : dict, optional
        Changes to the defaults that `tendopt.parameters()` lists, such as ``{"charger_mw": 0.4}``.
    whole_stops : bool, default False
        Count charging stops as whole numbers (the paper's footnote 2).

    Returns
    -------
    DataFrame
        The input's rows, index and columns, followed by the results. `tenders` is per train, or per
        locomotive for flows. `range_miles`, `stops` and `trip_hours` describe a trip. `total_cost`
        is the sum of `locomotive_cost`, `tender_cost`, `energy_cost`, `delay_cost` and
        `dispatch_cost`, in dollars a year. `energy_mwh` and `co2_tonnes` are a year's. Columns that
        start with `diesel_` give the same market on diesel.

    Raises
    ------
    InputError
        If an argument, a cell or a parameter is wrong. The message names it.
    InfeasibleError
        If no number of tenders meets a market's own limits, such as `max_trip_hours`.

    Examples
    --------
    >>> import tendopt
    >>> tendopt.size(tendopt.example())["tenders"].tolist()
    [4, 3, 1]

    Flows, with slow chargers:

    >>> import pandas as pd
    >>> flows = pd.DataFrame(
    ...     {"commodity": ["Intermodal", "Coal"], "tons": 43_200, "miles": 2300, "railroad": "UP"}
    ... )
    >>> tendopt.size(flows, {"charger_mw": 0.4})["tenders"].tolist()
    [6, 3]
    """
    market_table = load(markets, parameters, whole_stops)
    return shown_briefly(optimal_table(market_table), market_table.tenders_per)


@checked
def evaluate(
    markets: Source,
    tenders: ArrayLike | str,
    parameters: ParametersLike = None,
    *,
    whole_stops: bool = False,
) -> pd.DataFrame:
    """Cost each market at a number of tenders that you choose.

    A number that breaks a market's own limits is costed all the same, with a warning.

    Parameters
    ----------
    markets : DataFrame or path
        One row for each market, as for `size`.
    tenders : number, list, dict, Series or str
        Tenders per train, or per locomotive for flows; 0 is diesel. Give one number for all, a list
        in the order of the rows, a dict or Series by market, or the name of a column. Fractions
        above 1 are allowed.
    parameters : dict, optional
        Changes to the defaults that `tendopt.parameters()` lists, such as ``{"charger_mw": 0.4}``.
    whole_stops : bool, default False
        Count charging stops as whole numbers (the paper's footnote 2).

    Returns
    -------
    DataFrame
        The table of `size`, by equations (A.2) and (A.14) to (A.17).

    Raises
    ------
    InputError
        If an input is wrong, or the tenders leave no room for one loaded car.

    Examples
    --------
    >>> import tendopt
    >>> table = tendopt.evaluate(tendopt.example(), {"intermodal": 2, "automotive": 3, "coal": 0})
    >>> table["tenders"].tolist()
    [2, 3, 0]
    >>> (table["total_cost"] == table["diesel_total_cost"]).tolist()
    [False, False, True]
    """
    if isinstance(tenders, str):
        markets = read(markets, with_counts(tenders))
    market_table = as_market_table(read(markets, MARKETS), as_parameters(parameters), whole_stops)
    column = [tenders] if isinstance(tenders, str) else []
    warn_of_inputs(market_table, reads=Reads(columns=frozenset(column)))
    counts = checked_counts(market_table, tenders)
    warn_of_broken_limits(market_table, counts)
    return shown_briefly(table_at(market_table, counts), market_table.tenders_per)


def with_counts(column: str) -> Kind:
    """Markets that have a column with numbers of tenders too."""
    return replace(MARKETS, columns=(Column(column, "tenders"), *MARKETS.columns))


def checked_counts(market_table: MarketTable, tenders: ArrayLike | str) -> Floats:
    """The user's numbers of tenders, one for each market. Each must fit its train."""
    table = market_table.table
    if isinstance(tenders, str):
        require_columns(table, [tenders])
        column, counts = tenders, table.numbers(tenders)
    else:
        column, tenders = "tenders", market_table.in_order(tenders, "tenders")
        try:
            counts = market_table.markets.each(np.asarray(tenders, dtype=np.float64))
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"tenders must be one number, or {len(table):,}: one a row") from None
    fits = room(market_table.markets)
    most = np.maximum(fits, floor(fits))
    faults, per = Faults(table), " per locomotive" if market_table.flows else ""
    faults.add(
        ~((counts == 0) | ((counts >= 1) & (counts <= most))),
        column,
        lambda row: (
            f"{counts[row]:g} tenders{per} do not fit this train; "
            f"give 1 to {floor(most[row]):.0f}, or 0 for diesel"
        ),
    )
    faults.raise_any()
    return counts


@checked
def costs_by_count(
    markets: Source,
    market: str | None = None,
    parameters: ParametersLike = None,
    *,
    counts: Iterable[int] | None = None,
    whole_stops: bool = False,
) -> pd.DataFrame:
    """List one market's costs at each number of tenders, as in the paper's Table C.1.

    Parameters
    ----------
    markets : DataFrame or path
        One row for each market, as for `size`.
    market : str, optional
        The name of the market. It may be left out if the table has only one.
    parameters : dict, optional
        Changes to the defaults that `tendopt.parameters()` lists, such as ``{"charger_mw": 0.4}``.
    counts : list of int, optional
        The numbers of tenders to list; by default, all that the market allows. Those that do not
        fit the train are skipped.
    whole_stops : bool, default False
        Count charging stops as whole numbers (the paper's footnote 2).

    Returns
    -------
    DataFrame
        A row for each number of `tenders`, then one for diesel (0 tenders), with the trip and cost
        columns of `size`. Costs are dollars a year. `best` marks the number that `size` chooses.

    Raises
    ------
    InputError
        If an argument, a cell or a parameter is wrong. The message names it.
    InfeasibleError
        If no number of tenders meets a market's own limits, such as `max_trip_hours`.

    Examples
    --------
    >>> import tendopt
    >>> table = tendopt.costs_by_count(tendopt.example(), "intermodal", counts=[3, 4, 5])
    >>> table[["tenders", "best"]]
       tenders   best
    0        3  False
    1        4   True
    2        5  False
    3        0  False
    """
    return by_count(only(load(markets, parameters, whole_stops), market), counts)


def only(market_table: MarketTable, market: str | None) -> MarketTable:
    """The table cut down to one market."""
    names = market_table.names
    if market is None and len(names) > 1:
        raise InputError(f"{market_table.table.source} has {len(names):,} markets; name one")
    rows = [0] if market is None else find([market], names).tolist()
    if rows == [-1]:
        hint = suggest(str(market), names[:10_000].astype("str"))
        raise InputError(f'{market_table.table.source} has no market "{market}"; {hint}')
    return market_table.take(rows)


def by_count(one: MarketTable, counts: Iterable[int] | None = None) -> pd.DataFrame:
    if counts is None:
        tenders = list_counts(*listable_bounds(one))[1]
    else:
        tenders = np.fromiter(counts, dtype=np.float64)
        if not np.array_equal(tenders, np.round(tenders)):
            raise InputError("counts must be whole numbers; use evaluate for a fraction")
        tenders = tenders[(tenders >= 1) & (tenders <= floor(room(one.markets)))]
    tenders = np.append(tenders, 0)
    repeated = one.markets.take(np.zeros(len(tenders), dtype=np.int64))
    columns = {"market": one.names[0], "tenders": tenders.astype(np.int64)}
    best = tenders == optimum(one.markets)[0]
    return pd.DataFrame(columns | vars(outcome(repeated, tenders)) | {"best": best})


def counts_around(best: int) -> range:
    """Enough numbers of tenders on each side of the best to show the cost curve."""
    first = max(1, best - 10)
    return range(first, max(first + 10, best + 6))

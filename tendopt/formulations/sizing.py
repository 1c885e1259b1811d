"""Sizing each market on its own, in closed form."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tendopt.arrays import Floats
from tendopt.assumptions.columns import MARKETS, Kind
from tendopt.assumptions.market_table import MarketTable, as_market_table, listable_bounds
from tendopt.assumptions.names import find
from tendopt.assumptions.overrides import warn_of_overrides
from tendopt.assumptions.own_limits import require_an_option, warn_of_broken_limits
from tendopt.assumptions.parameters import ParametersLike, as_parameters
from tendopt.assumptions.table import Column, Faults, require_columns
from tendopt.errors import InputError, suggest
from tendopt.files.read import Source, read
from tendopt.formulations.results import optimal_table, table_at
from tendopt.model.closed_form import optimum
from tendopt.model.markets import floor, list_counts, room
from tendopt.model.outcome import outcome


def load(markets: Source, parameters: ParametersLike, whole_stops: bool) -> MarketTable:
    checked = as_parameters(parameters)
    market_table = as_market_table(read(markets, MARKETS), checked, whole_stops)
    warn_of_overrides(market_table)
    require_an_option(market_table)
    return market_table


def size(
    markets: Source, parameters: ParametersLike = None, *, whole_stops: bool = False
) -> pd.DataFrame:
    """The cheapest whole number of tenders for each market, what it costs, and diesel beside it.

    `markets` is a DataFrame or a file, of flows or of markets. `parameters` changes defaults, as in
    `{"charger_mw": 0.4}`. The result keeps the input's rows, order, index and columns.
    """
    return optimal_table(load(markets, parameters, whole_stops))


def evaluate(
    markets: Source,
    tenders: ArrayLike | str,
    parameters: ParametersLike = None,
    *,
    whole_stops: bool = False,
) -> pd.DataFrame:
    """The table of `size`, at counts that you choose; 0 is diesel.

    `tenders` is one count for all, a list in the order of the rows, the name of a column, or a dict
    or Series by market. A count that breaks a market's own limits is costed, with a warning.
    """
    if isinstance(tenders, str):
        markets = read(markets, with_counts(tenders))
    market_table = as_market_table(read(markets, MARKETS), as_parameters(parameters), whole_stops)
    warn_of_overrides(market_table)
    counts = checked_counts(market_table, tenders)
    warn_of_broken_limits(market_table, counts)
    return table_at(market_table, counts)


def with_counts(column: str) -> Kind:
    """Markets that have a column of counts too."""
    return replace(MARKETS, columns=(Column(column, "tenders"), *MARKETS.columns))


def checked_counts(market_table: MarketTable, tenders: ArrayLike | str) -> Floats:
    table = market_table.table
    if isinstance(tenders, str):
        require_columns(table, [tenders])
        column, counts = tenders, table.numbers(tenders)
    else:
        tenders = market_table.in_order(tenders, "tenders")
        try:
            column, counts = (
                "tenders",
                market_table.markets.each(np.asarray(tenders, dtype=np.float64)),
            )
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"tenders must be one number, or {len(table):,}: one a row") from None
    fits = room(market_table.markets)
    most = np.maximum(fits, floor(fits))
    faults = Faults(table)
    faults.add(
        ~((counts == 0) | ((counts >= 1) & (counts <= most))),
        column,
        lambda row: (
            f"{counts[row]:g} is not a count that fits this train; "
            f"give 1 to {floor(most[row]):.0f}, or 0 for diesel"
        ),
    )
    faults.raise_any()
    return counts


def costs_by_count(
    markets: Source,
    market: str | None = None,
    parameters: ParametersLike = None,
    *,
    counts: Iterable[int] | None = None,
    whole_stops: bool = False,
) -> pd.DataFrame:
    """One market's costs at each count, then on diesel (0 tenders), as in the paper's Table C.1.

    `market` names the row, and may be left out if there is only one. `counts` defaults to every
    count allowed; those that do not fit the train are skipped. `best` marks the cheapest count.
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
    """Enough counts to show the shape of the cost."""
    first = max(1, best - 10)
    return range(first, max(first + 10, best + 6))

"""Technologies side by side, each market at its own best number of tenders on each."""

from __future__ import annotations

from dataclasses import fields

import numpy as np
import pandas as pd

from tendopt.arrays import Floats
from tendopt.files.read import Source, read
from tendopt.fleet.options import Options, chosen_table
from tendopt.inputs.arguments import checked
from tendopt.inputs.columns import MARKETS
from tendopt.inputs.market_table import MarketTable, as_market_table
from tendopt.inputs.own_limits import require_an_option
from tendopt.inputs.parameters import ParametersLike, as_parameters
from tendopt.inputs.technologies import (
    Alternatives,
    Technologies,
    TechnologiesLike,
    alternatives,
    as_technologies,
    warn_of_uneven_stops,
)
from tendopt.inputs.unused.markets import warn_of_inputs
from tendopt.model.closed_form import least_cost
from tendopt.model.markets import Markets, blocks, in_time_without_stops
from tendopt.model.outcome import FUEL_COLUMNS, Outcome, fuel_columns, on_diesel, outcome
from tendopt.results.choice import Choice
from tendopt.results.figures import Tables

_FIGURES = ["tenders", *(field.name for field in fields(Outcome)), *FUEL_COLUMNS]


@checked
def compare(
    markets: Source,
    technologies: TechnologiesLike,
    parameters: ParametersLike = None,
    *,
    whole_stops: bool = False,
) -> pd.DataFrame:
    """Size each market on each technology, and set diesel beside them.

    Parameters
    ----------
    markets : DataFrame or path
        One row for each market, as flows or as model inputs.
    technologies : list of str, or mapping
        Known names, such as ``"battery"`` and ``"swapping"``, or names with their own figures. One
        with ``{"hybrid": True}`` chooses its stops too, and burns diesel for the rest of the way.
    parameters : mapping, optional
        Changes to the defaults, by the names and in the units of `tendopt.parameters()`.
    whole_stops : bool, default False
        Count charging stops as whole numbers (the paper's footnote 2).

    Returns
    -------
    DataFrame
        A row for each `market` and `technology`, with its best number of `tenders` (per train, or
        per locomotive for flows) and its yearly costs ($) and CO2 (tonnes), its `electric_share`
        of the miles and its `gallons_burnt`. `best` marks each market's cheapest row.
        A technology that cannot serve a market has an empty row.

    Raises
    ------
    InputError
        If the table, a technology or a parameter is not valid.

    Examples
    --------
    >>> import tendopt
    >>> table = tendopt.compare(tendopt.synthetic_markets(1), ["battery", "swapping"])
    >>> table["technology"].tolist()
    ['battery', 'swapping', 'diesel']
    """
    fuels = as_technologies(technologies)
    market_table = as_market_table(read(markets, MARKETS), as_parameters(parameters), whole_stops)
    warn_of_inputs(market_table, fuels)
    warn_of_uneven_stops(market_table, fuels)
    return comparison(alternatives(market_table, fuels))


def run(market_table: MarketTable, technologies: Technologies) -> tuple[None, Tables]:
    return None, {"technologies": comparison(alternatives(market_table, technologies))}


def _best(markets: Markets, has_tenders: bool) -> tuple[Floats, Floats]:
    if has_tenders:
        return least_cost(markets)
    fits = in_time_without_stops(markets)
    return np.where(fits, 0, np.nan), np.where(fits, on_diesel(markets).total_cost, np.inf)


def comparison(choices: Alternatives) -> pd.DataFrame:
    names = choices.as_given.names
    values = np.empty((len(_FIGURES), len(names), len(choices)))
    best = np.empty((len(names), len(choices)), dtype=bool)
    for rows in blocks(len(names)):
        costs = []
        for index, choice in enumerate(choices):
            markets = choice.market_table.markets.take(rows)
            tenders, cost = _best(markets, choice.has_tenders)
            costs.append(cost)
            for position, column in enumerate(_figures(markets, tenders)):
                values[position, rows, index] = column
        best[rows] = np.argmin(costs, axis=0)[:, None] == np.arange(len(choices))
    is_empty = np.isnan(values[0])
    values[:, is_empty] = np.nan

    table = pd.DataFrame(values.reshape(len(_FIGURES), -1).T, columns=_FIGURES, copy=False)
    technology = np.tile(np.arange(len(choices)), len(names))
    table.insert(0, "market", names.repeat(len(choices)))
    table.insert(1, "technology", pd.array(choices.names, dtype="str").take(technology))
    table["best"] = (best & ~is_empty).ravel()
    return table


def _figures(markets: Markets, tenders: Floats) -> list[Floats]:
    """In the order of `_FIGURES`."""
    count = np.nan_to_num(tenders)
    found = outcome(markets, count)
    return [tenders, *vars(found).values(), *fuel_columns(markets, count, found.stops).values()]


def cheapest_options(choices: Alternatives) -> tuple[Options, Floats]:
    """Each market's cheapest option, diesel aside, and its cost: infinite where it has none."""
    market = np.arange(len(choices.as_given.table))
    counts, costs = np.empty((2, choices.diesel, len(market)))
    for index, choice in enumerate(choices[: choices.diesel]):
        for rows in blocks(len(market)):
            markets = choice.market_table.markets.take(rows)
            counts[index, rows], costs[index, rows] = _best(markets, choice.has_tenders)
    technology = costs.argmin(axis=0)
    options = Options(choices, market, technology, counts[technology, market])
    return options.with_stops_held(), costs[technology, market]


def cheapest_choice(choices: Alternatives) -> Choice:
    """Each market on its cheapest technology, diesel aside."""
    options, costs = cheapest_options(choices)
    if (stuck := np.isinf(costs)).any():
        require_an_option(choices[0].market_table.take(np.flatnonzero(stuck)))
    return Choice(options, chosen_table(options, named=True), sized_alone=True)

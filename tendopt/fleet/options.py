"""Everything that each market could do."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from tendopt.arrays import Floats, Ints
from tendopt.assumptions.columns import MARKET_OPTIONAL, MARKET_REQUIRED
from tendopt.assumptions.market_table import listable_bounds
from tendopt.assumptions.technologies import Alternative, Alternatives
from tendopt.fleet.limits.market_values import market_values
from tendopt.formulations.results import table_at
from tendopt.model.markets import blocks, in_time_without_stops, list_counts
from tendopt.model.outcome import Outcome, outcome


@dataclass(frozen=True)
class Options:
    """A market, an alternative and a count each, in the order of the markets. A count of 0 is a
    fuel in a diesel locomotive."""

    market: Ints
    technology: Ints
    tenders: Floats

    def take(self, rows: Ints) -> Self:
        return type(self)(self.market[rows], self.technology[rows], self.tenders[rows])


def list_options(alternatives: Alternatives, allow_diesel: bool) -> Options:
    """Each market's counts from the least up, and diesel last, so that a tie goes to the first."""
    parts = []
    for index, alternative in enumerate(alternatives if allow_diesel else alternatives[:-1]):
        if alternative.has_tenders:
            market, tenders = list_counts(*listable_bounds(alternative.market_table))
        else:
            market = np.flatnonzero(in_time_without_stops(alternative.market_table.markets))
            tenders = np.zeros(len(market))
        parts.append((market, np.full(len(market), index), tenders))
    options = Options(*map(np.concatenate, zip(*parts, strict=True)))
    return options.take(np.argsort(options.market, kind="stable"))


def evaluate(options: Options, of_one: Callable[[int, Ints, Floats], Floats]) -> Floats:
    """A number for each option, from `of_one(alternative, markets, counts)`."""
    values = np.empty(len(options.market))
    for index in np.flatnonzero(np.bincount(options.technology)).tolist():
        rows = np.flatnonzero(options.technology == index)
        for part in blocks(len(rows), 250_000):
            values[rows[part]] = of_one(
                index, options.market[rows[part]], options.tenders[rows[part]]
            )
    return values


def option_costs(alternatives: Alternatives, options: Options) -> Floats:
    return evaluate(
        options,
        lambda i, market, n: (
            outcome(alternatives[i].market_table.markets.take(market), n).total_cost
        ),
    )


def option_frame(alternative: Alternative, market: Ints, tenders: Floats) -> pd.DataFrame:
    """What a user's function sees: the input row, the market's values and the option's results."""
    market_table = alternative.market_table
    m = market_table.markets.take(market)
    inputs = market_table.table.frame.iloc[market].reset_index(drop=True)
    modelled = {column.name for column in (*MARKET_REQUIRED, *MARKET_OPTIONAL)}
    values = {
        name: value[market]
        for name, value in market_values(market_table).items()
        if name in modelled or name not in inputs
    }
    names = {
        "market": market_table.names.array[market],
        "technology": alternative.name,
        "tenders": tenders.astype(int),
    }
    return inputs.assign(**names, **values, **vars(outcome(m, tenders)))


def technology_names(
    alternatives: Alternatives, technology: Ints
) -> pd.api.extensions.ExtensionArray:
    return pd.array([alternative.name for alternative in alternatives], dtype="str").take(
        technology
    )


def chosen_table(alternatives: Alternatives, chosen: Options, named: bool) -> pd.DataFrame:
    """The table of `size`, with each market on the alternative and count chosen for it."""
    base = alternatives[-1].market_table
    own = np.array([alternative.market_table is not base for alternative in alternatives])[
        chosen.technology
    ]
    table = table_at(base, np.where(own, 0, chosen.tenders))
    for index in np.unique(chosen.technology[own]).tolist():
        here = chosen.technology == index
        theirs = table_at(alternatives[index].market_table, np.where(here, chosen.tenders, 0))
        for name in ("tenders", "tenders_continuous", *Outcome.__dataclass_fields__):
            table[name] = np.where(here, theirs[name], table[name])
    if named:
        table.insert(
            table.columns.get_loc("tenders"),
            "technology",
            technology_names(alternatives, chosen.technology),
        )
    return table

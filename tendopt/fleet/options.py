"""Everything that each market could do."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tendopt.assumptions.columns import MARKET_OPTIONAL, MARKET_REQUIRED
from tendopt.assumptions.market_table import MarketTable, listable_bounds
from tendopt.model.markets import Floats, Ints, blocks, in_time_without_stops, list_counts
from tendopt.model.outcome import outcome


@dataclass(frozen=True)
class Options:
    """Pairs of a market and a count, in the order of the markets. A count of 0 is diesel."""

    market: Ints
    tenders: Floats


def list_options(loaded: MarketTable, allow_diesel: bool) -> Options:
    """Each market's counts from the least up, then diesel, so that a tie goes to the first."""
    lower, upper = listable_bounds(loaded)
    counts = np.maximum(upper - lower + 1, 0)
    diesel = allow_diesel & in_time_without_stops(loaded.markets)
    market, position = list_counts(np.zeros(len(counts)), counts + diesel - 1)
    return Options(market, np.where(position < counts[market], lower[market] + position, 0.0))


def option_costs(loaded: MarketTable, options: Options) -> Floats:
    costs = np.empty(len(options.market))
    for part in blocks(len(costs)):
        markets = loaded.markets.take(options.market[part])
        costs[part] = outcome(markets, options.tenders[part]).total_cost
    return costs


def option_frame(loaded: MarketTable, options: Options) -> pd.DataFrame:
    """What a user's function sees: the input row, the market's values and the option's results."""
    m = loaded.markets.take(options.market)
    inputs = loaded.table.frame.iloc[options.market].reset_index(drop=True)
    values = {c.name: m.each(getattr(m, c.name)) for c in (*MARKET_REQUIRED, *MARKET_OPTIONAL)}
    names = {"market": loaded.names.array[options.market], "tenders": options.tenders.astype(int)}
    return inputs.assign(**names, **values, **vars(outcome(m, options.tenders)))

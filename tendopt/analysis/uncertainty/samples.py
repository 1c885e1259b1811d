"""Markets in many samples at once, a block at a time so that memory stays flat."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from tendopt.arrays import Floats, Ints
from tendopt.errors import InfeasibleError
from tendopt.inputs.flows import Flows
from tendopt.inputs.market_table import MarketTable
from tendopt.model.markets import Markets, blocks

BLOCK = 1 << 15  # market-samples


def in_samples(
    market_table: MarketTable, draws: dict[str, Floats], rows: Ints
) -> Iterator[tuple[Ints, Markets]]:
    """Some of the rows, and their markets: all the samples of the first, then of the next."""
    samples = len(next(iter(draws.values())))
    varied = market_table.varied(draws)
    for block in blocks(len(rows), max(BLOCK // samples, 1)):
        some = rows[block]
        given = {name: values[some, None] for name, values in market_table.given.items()}
        flows = market_table.flows and Flows(
            *(values[some, None] for values in vars(market_table.flows).values())
        )
        grid = replace(varied, given=given, flows=flows).markets
        spread: dict[str, Any] = {
            name: np.broadcast_to(value, (len(some), samples)).ravel()
            for name, value in vars(grid).items()
            if np.ndim(value)
        }
        yield some, replace(grid, **spread)


def no_count(market_table: MarketTable, row: int) -> InfeasibleError:
    table, name = market_table.table, market_table.names[row]
    return InfeasibleError(
        f'{table.source}, row {table.row_labels[row]}: no one number of tenders fits market "{name}" '
        "in every sample; narrow the distributions, or loosen the market's limits"
    )

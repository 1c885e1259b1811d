"""Markets in many futures at once, a block at a time so that memory stays flat."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from tendopt.arrays import Floats, Ints
from tendopt.assumptions.flows import Flows
from tendopt.assumptions.market_table import MarketTable
from tendopt.errors import InfeasibleError
from tendopt.model.markets import Markets, blocks

BLOCK = 1 << 15  # market-futures


def in_futures(
    market_table: MarketTable, draws: dict[str, Floats], rows: Ints
) -> Iterator[tuple[Ints, Markets]]:
    """Some of the rows, and their markets: all the futures of the first, then of the next."""
    futures = len(next(iter(draws.values())))
    varied = market_table.varied(draws)
    for block in blocks(len(rows), max(BLOCK // futures, 1)):
        some = rows[block]
        given = {name: values[some, None] for name, values in market_table.given.items()}
        flows = market_table.flows and Flows(
            *(values[some, None] for values in vars(market_table.flows).values())
        )
        grid = replace(varied, given=given, flows=flows).markets
        spread: dict[str, Any] = {
            name: np.broadcast_to(value, (len(some), futures)).ravel()
            for name, value in vars(grid).items()
            if np.ndim(value)
        }
        yield some, replace(grid, **spread)


def no_count(market_table: MarketTable, row: int) -> InfeasibleError:
    return InfeasibleError(
        f"{market_table.table.source}, row {market_table.table.row_labels[row]}: no one count fits market "
        f'"{market_table.names[row]}" '
        "in every sampled future; narrow the distributions, or loosen the market's limits"
    )

"""Warnings for a parameter or a column that the user gave, but that has no effect."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from tendopt.assumptions.idle_columns import of_markets
from tendopt.assumptions.idle_parameters import Basis, of_parameters, of_technologies
from tendopt.assumptions.market_table import MarketTable
from tendopt.assumptions.parameters import defaults
from tendopt.assumptions.technologies import Technology
from tendopt.errors import warn

_judged: ContextVar[bool] = ContextVar("judged", default=False)


def warn_of_overrides(
    market_table: MarketTable,
    used_elsewhere: Collection[str] = (),
    technologies: Mapping[str, Technology] | None = None,
) -> None:
    """Warn of what was given and has no effect, or not the one that its name suggests.

    `used_elsewhere` names the parameters that limits or queues read.
    """
    warn_of_locomotives(market_table, market_table.parameters.locomotives)
    for technology in (technologies or {}).values():
        if "locomotives" in technology.parameters:
            warn_of_locomotives(market_table, technology.parameters["locomotives"])
    if _judged.get():
        return
    basis = Basis(market_table.table, market_table.parameters)
    verdicts = of_parameters(basis, used_elsewhere, technologies or {})
    verdicts |= of_technologies(basis, used_elsewhere, technologies or {})
    for message in filter(None, (verdicts | of_markets(market_table.table)).values()):
        warn(message)


@contextmanager
def judged_by_the_study() -> Iterator[None]:
    """Hold back these warnings. A study gives its own, since one case may use what another ignores."""
    token = _judged.set(True)
    try:
        yield
    finally:
        _judged.reset(token)


def why_overridden(market_table: MarketTable, name: str) -> str:
    """Why the parameter is overridden in every market; empty if it is not."""
    refreshed = [column for column in market_table.table.frame if column not in market_table.given]
    return Basis(market_table.table, market_table.parameters, refreshed).why_overridden(name)


def warn_of_locomotives(market_table: MarketTable, locomotives: float) -> None:
    """Warn if flows are given this many locomotives for one locomotive's load."""
    if market_table.flows is None:
        return
    p, column = market_table.parameters, market_table.given_or_nan("locomotives")
    counts = np.where(np.isnan(column), locomotives, column)
    # If the load was raised too, the row is a whole train and several locomotives are right.
    is_share = np.isnan(market_table.given_or_nan("train_cars"))
    is_share &= p.min_load_tons < counts * defaults().min_load_tons
    if not (wrong := is_share & (counts > 1)).any():
        return
    row = int(wrong.argmax())
    count = f"{counts[row]:g}"
    given = "setting locomotives"
    if not np.isnan(column[row]):
        given = f'{market_table.table.source}: column "locomotives"'
    warn(
        f"{given} at {count} multiplies the locomotives' cost by {count} for the same load: a flow "
        f"is sized as one locomotive's share of a train. Leave it out; a train of {count} "
        f"locomotives then takes {count} times the tenders shown. Only berths and queues need the "
        f"train's size: for those, set locomotives_per_train={min(counts[row], 100):g}"
    )

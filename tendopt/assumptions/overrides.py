"""Warnings for a parameter or a column that the user gave in vain."""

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
    loaded: MarketTable,
    used_elsewhere: Collection[str] = (),
    technologies: Mapping[str, Technology] | None = None,
) -> None:
    """Warn of what was given and has no effect, or not the one that its name suggests.

    `used_elsewhere` names the parameters that limits or queues read.
    """
    _warn_of_locomotives(loaded)
    if _judged.get():
        return
    basis = Basis(loaded.table, loaded.parameters)
    verdicts = of_parameters(basis, used_elsewhere, technologies or {})
    verdicts |= of_technologies(basis, used_elsewhere, technologies or {})
    for message in filter(None, (verdicts | of_markets(loaded.table)).values()):
        warn(message)


@contextmanager
def judged_by_the_study() -> Iterator[None]:
    """What is idle in one case may matter in another, so a study judges its cases together."""
    token = _judged.set(True)
    try:
        yield
    finally:
        _judged.reset(token)


def in_vain(loaded: MarketTable, name: str) -> str:
    """Why the parameter is overridden in every market; empty if it is not."""
    refreshed = [column for column in loaded.table.frame if column not in loaded.given]
    return Basis(loaded.table, loaded.parameters, refreshed).in_vain(name)


def _warn_of_locomotives(loaded: MarketTable) -> None:
    if loaded.flows is None:
        return
    p, empty = loaded.parameters, np.full(len(loaded.table), np.nan)
    column = loaded.given.get("locomotives", empty)
    counts = np.where(np.isnan(column), p.locomotives, column)
    # With a load to match, the row is a whole train, and its locomotives are rightly counted.
    is_share = np.isnan(loaded.given.get("train_cars", empty))
    is_share &= p.min_load_tons < counts * defaults().min_load_tons
    if not (wrong := is_share & (counts > 1)).any():
        return
    row = int(wrong.argmax())
    count = f"{counts[row]:g}"
    given = "setting locomotives"
    if not np.isnan(column[row]):
        given = f'{loaded.table.source}: column "locomotives"'
    warn(
        f"{given} at {count} multiplies the locomotives' cost by {count} for the same load: a flow "
        f"is sized as one locomotive's share of a train. Leave it out; a train of {count} "
        f"locomotives then takes {count} times the tenders shown. Only berths and queues need the "
        f"train's size: for those, set locomotives_per_train={min(counts[row], 100):g}"
    )

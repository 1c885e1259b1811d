"""Warnings for a parameter or a column that the user gave, but that has no effect."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

from tendopt.assumptions.idle_columns import of_markets
from tendopt.assumptions.idle_parameters import Basis, of_parameters, of_technologies
from tendopt.assumptions.market_table import MarketTable
from tendopt.assumptions.physics import warn_of_contradictions, warn_of_varying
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
    warn_of_contradictions(market_table)
    for technology in (technologies or {}).values():
        for name in {"locomotives", "min_load_tons"} & set(technology.parameters):
            warn_of_varying(market_table, name, technology.parameters[name])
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

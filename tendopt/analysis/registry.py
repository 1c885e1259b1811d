"""The analyses that a scenario can ask of a case.

To add one, list it in `ANALYSES`, and give it a section in `report/sections/analyses.py`. Its
scenario key, stored files, figures and warnings follow from its entry.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from tendopt.analysis import breakeven, comparison
from tendopt.analysis.uncertainty import outlook
from tendopt.analysis.uncertainty.distributions import UncertaintySettings
from tendopt.inputs.market_table import MarketTable
from tendopt.inputs.technologies import Technologies
from tendopt.queueing.settings import QueueSettings
from tendopt.results.figures import Tables
from tendopt.results.result import Result
from tendopt.results.stored.summary import part_of


@dataclass(frozen=True)
class Analysis:
    """What a study needs to know of an analysis.

    Attributes
    ----------
    key
        The scenario's table that asks for it.
    settings
        The type of that table.
    tables
        The name of every table that it may write.
    run
        `run(market_table, settings)` gives its figures and tables. It takes each market alone,
        whatever the fleet does. A table with a `market` column is given the commodity too.
    figures
        The dataclass of its figures, if it has any. Each field is a key of `summary.json`.
    unused_keys
        `unused_keys(settings, keeps_tables)` says why each key has no effect, or "" if it has one.
    on_batteries
        Whether it reads the battery's parameters even when the case has other technologies.
    """

    key: str
    settings: Any
    tables: tuple[str, ...]
    run: Callable[[MarketTable, Any], tuple[Any, Tables]] | None = None
    figures: type | None = None
    unused_keys: Callable[[Any, bool], dict[str, str]] | None = None
    on_batteries: bool = False


ANALYSES = [
    Analysis(
        "breakeven",
        breakeven.BreakevenSettings,
        ("breakeven", "frontier", "abatement"),
        breakeven.run,
        breakeven.BreakevenFigures,
        breakeven.unused_keys,
        on_batteries=True,
    ),
    Analysis("technologies", Technologies, ("technologies",), comparison.run),
    Analysis(
        "uncertainty",
        UncertaintySettings,
        ("uncertainty", "chances", "sensitivity", "samples"),
        outlook.run,
        outlook.UncertaintyFigures,
        on_batteries=True,
    ),
    # Queues change the plan itself, so they are solved with it and have nothing to run afterwards.
    Analysis("queues", QueueSettings, ("queues",)),
]


def found_by(key: str, result: Result) -> Any:
    """The figures of that analysis in this result; None if it was not run."""
    kind = next(analysis.figures for analysis in ANALYSES if analysis.key == key)
    return part_of(kind, result.figures.further) if kind else None

"""The record of what a run reads, and the verdicts on what it was given."""

from collections.abc import Iterable
from dataclasses import dataclass

from tendopt.checking.table import Table
from tendopt.errors import warn

# The warning for each thing that the user gave, under its key; empty for one that has an effect.
Verdicts = dict[str, str]


@dataclass(frozen=True)
class Reads:
    """What a run reads beyond each market's own costs.

    Attributes
    ----------
    parameters
        Those that its limits, queues, purchases or figures read.
    columns
        The markets' further columns that it reads, for places or for limits.
    runs_own_code
        Whether the user's own function or model may read any column.
    sizes_batteries
        Whether the default battery is sized as well as the technologies that are listed.
    """

    parameters: frozenset[str] = frozenset()
    columns: frozenset[str] = frozenset()
    runs_own_code: bool = False
    sizes_batteries: bool = False


def has_values(table: Table, column: str) -> bool:
    return column in table and bool(table.frame[column].notna().any())


def is_filled(table: Table, column: str) -> bool:
    return column in table and not table.frame[column].hasnans


def verdict(table: Table, column: str, why: str) -> Verdicts:
    """The verdict on a column, if it is there and holds anything. An empty `why` says it is used."""
    if not has_values(table, column):
        return {}
    name = f'{table.source}: column "{column}"'
    return {name: f"{name} {why}" if why else ""}


def in_any(each: Iterable[Verdicts]) -> Verdicts:
    """The verdicts of several cases or periods together: what any of them uses is used."""
    found: Verdicts = {}
    for verdicts in each:
        found |= {key: found.get(key, why) and why for key, why in verdicts.items()}
    return found


def warn_of(verdicts: Verdicts) -> None:
    for message in filter(None, verdicts.values()):
        warn(message)

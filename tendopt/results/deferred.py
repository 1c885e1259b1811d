"""A case's tables, of which some are worked out only when they are first read."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import pandas as pd

Entries = dict[str, pd.DataFrame | Callable[[], pd.DataFrame]]


class DeferredTables(Mapping[str, pd.DataFrame]):
    """A large sweep in memory then pays only for the tables that it uses."""

    def __init__(self, entries: Entries) -> None:
        self.entries = entries

    def __getitem__(self, name: str) -> pd.DataFrame:
        entry = self.entries[name]
        if not isinstance(entry, pd.DataFrame):
            entry = self.entries[name] = entry()
        return entry

    def __contains__(self, name: object) -> bool:
        return name in self.entries

    def __iter__(self) -> Iterator[str]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker sends the tables back, and not all that they are made from."""
        return dict, (dict(self),)

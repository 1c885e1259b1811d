"""Names, or other columns of ours, that sit in a pandas index."""

import pandas as pd

from tendopt.files.headers import match
from tendopt.inputs.columns import Kind

_ROW_NAMES = {"markets": "market", "plan": "market", "stations": "station"}


def with_index_columns(frame: pd.DataFrame, index: pd.Index, kind: Kind) -> pd.DataFrame:
    """The frame, with the columns that it lacks and the index holds. Its own index stays.

    A level counts as the column that it is named after. An index of unique texts under any other
    name, or none, gives the names of the markets or stations. Stations and plans cannot do without
    names, so there an index of IDs does too.
    """
    present = {m.column for name in frame.columns if (m := match(str(name), kind))}
    added: dict[str, pd.Index] = {}
    for level, name in enumerate(index.names):
        found = match(name, kind) if isinstance(name, str) else None
        if found is None:
            row_name = _ROW_NAMES.get(kind.name)
            may_name = _are_texts(index) or (kind.name != "markets" and _are_ids(index))
            if row_name and row_name not in present and may_name and _are_names(index):
                added[row_name] = index
        elif found.column not in present:
            values = index.get_level_values(level)
            # Markets need no names, so an "id" that repeats is only an index.
            if (kind.name, found.column) != ("markets", "market") or _are_names(values):
                added[name] = values
    frame = frame.copy(deep=False)
    for position, (name, values) in enumerate(added.items()):
        frame.insert(position, name, values.array, allow_duplicates=True)
    return frame


def _are_texts(index: pd.Index) -> bool:
    labels = index.categories if isinstance(index, pd.CategoricalIndex) else index
    return labels.inferred_type == "string"


def _are_ids(index: pd.Index) -> bool:
    """Numbers, other than the row numbers from 0 that pandas gives to any table."""
    return index.dtype.kind in "iuf" and not index.sort_values().equals(pd.RangeIndex(len(index)))


def _are_names(values: pd.Index) -> bool:
    if _are_texts(values):
        values = values.str.strip()
    return values.is_unique and not values.hasnans and "" not in values

"""Matching names, so that one means the same wherever it comes from.

The ID 7 is the same as an integer, as the float that a column with gaps holds, and as text.
"007" is another name. An accent may be part of its letter or follow it, as macOS writes it.
"""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from tendopt.arrays import Ints
from tendopt.errors import InputError, listing, warn

_WHOLE_FLOAT = r"^(-?(?:0|[1-9]\d*))\.0+$"


def name_text(name: Any) -> str:
    """A name as text, with a whole float written as an integer."""
    if isinstance(name, float | np.floating) and float(name).is_integer():
        return str(int(name))
    return str(name).strip()


def as_text(names: pd.Series) -> pd.Series:
    """`name_text` of each name. Gaps stay gaps."""
    if isinstance(names.dtype, pd.StringDtype) or names.dtype.kind in "iu":
        return names.astype("str")
    codes, distinct = pd.factorize(names)
    texts = pd.array([name_text(name) for name in distinct], dtype="str")
    return pd.Series(texts.take(codes, allow_fill=True), names.index, name=names.name)


def as_id(name: Any) -> str:
    """The key on which a name is matched: as `name_text`, and the text "7.0" is "7" too."""
    return re.sub(_WHOLE_FLOAT, r"\1", unicodedata.normalize("NFC", name_text(name)))


def as_ids(names: pd.Series) -> pd.Series:
    """`as_id` of each name."""
    return (
        as_text(names).str.strip().str.normalize("NFC").str.replace(_WHOLE_FLOAT, r"\1", regex=True)
    )


def find(wanted: Iterable[Any], known: Iterable[Any]) -> Ints:
    """The position of each wanted name among the known ones, or -1. An exact spelling wins."""
    these, those = _as_series(wanted), _as_series(known)
    positions = _first_positions(as_text(these), as_text(those))
    if (missed := positions < 0).any():
        positions[missed] = _first_positions(as_ids(these[missed]), as_ids(those))
    return positions


def _as_series(names: Iterable[Any]) -> pd.Series:
    if isinstance(names, pd.Series | pd.Index) and not isinstance(names, pd.MultiIndex):
        return pd.Series(names.array)
    return pd.Series(list(names), dtype=object)


def _first_positions(wanted: pd.Series, known: pd.Series) -> Ints:
    firsts = np.flatnonzero(~known.duplicated() & known.notna())
    return np.append(firsts, -1)[pd.Index(known.iloc[firsts]).get_indexer(wanted)]


def aligned(values: pd.Series, names: pd.Index, rows: pd.Index, what: str) -> pd.Series:
    """A Series in the order of a table's rows, matched by its labels.

    Parameters
    ----------
    values : Series
        Labelled by the table's names or by its index. Further labels are passed over.
    names, rows : Index
        The name and the index label of each row of the table.
    what : str
        What messages call the Series.

    Raises
    ------
    InputError
        If a row has no value or two, or if the labels could be read in two ways.
    """
    labels = values.index
    noun = names.name or "name"
    by_name = find(names, labels)
    named = bool((by_name >= 0).all()) and labels.is_unique
    if named and labels.name == noun:
        return values.iloc[by_name]
    if labels.equals(rows):
        if named and (by_name != np.arange(len(rows))).any():
            warn(
                f"{what}: the labels are taken as the table's index, though they are also its "
                f'{noun}s. If you meant those, add .rename_axis("{noun}")'
            )
        return values
    if not labels.is_unique:
        twice = labels[labels.duplicated()].unique().tolist()
        raise InputError(f"{what}: the label {listing(twice)} is there twice; give each once")

    by_row = find(rows, labels)
    indexed = bool((by_row >= 0).all()) and rows.is_unique and labels.name != noun
    if named and indexed and (by_name != by_row).any():
        raise InputError(
            f"{what}: the labels could be the table's {noun}s or its index; add "
            f'.rename_axis("{noun}") for the first, or .loc[table.index] for the second'
        )
    if named or indexed:
        return values.iloc[by_name if named else by_row]
    if labels.name is None and labels.equals(pd.RangeIndex(len(rows))):
        warn(f"{what}: the Series has no labels of the table's, so it is taken in order")
        return values
    missing = rows[by_row < 0] if (by_row >= 0).sum() > (by_name >= 0).sum() else names[by_name < 0]
    raise InputError(
        f"{what}: there is no value for {listing(missing.tolist())}; label the Series by {noun} "
        "or with the table's index, or give a list in the table's order"
    )

"""Long tables, which the page's script sorts, filters and offers for download."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tendopt.arrays import Bools
from tendopt.checking.names import as_text
from tendopt.report.packing import packed

MOST_ROWS = 25_000  # of one case


@dataclass(frozen=True)
class Column:
    name: str
    title: str
    digits: int | None = None  # after the point; None is text
    in_words: Callable[[str], str] | None = None  # changes each text


@dataclass(frozen=True)
class Listing:
    """A table for each of a few cases. `labels` is [""] where the study has only one."""

    name: str
    caption: str
    note: str
    columns: list[Column]
    labels: list[str]
    data: dict[str, Any]
    chooser: str = "Case"  # what the labels tell apart


def listing_of(
    name: str,
    frames: Mapping[str, pd.DataFrame],
    columns: Sequence[Column],
    largest: str,
    most_bytes: int,
    note: str,
    chooser: str = "Case",
    rows_are: str = "",
) -> Listing:
    """The stored table `name` of these cases, as far as it fits into `most_bytes`.

    The first case loses rows only if it does not fit alone, and keeps those that are largest in
    the column `largest`. Further cases are left out once the room is used up. The caption says
    what the `rows_are`, if that is not the name.
    """
    columns = [c for c in columns if any(c.name in frame for frame in frames.values())]
    frame, *others = frames.values()
    most = MOST_ROWS
    while True:
        first = _shown(frame, columns, largest, most)
        values = [_as_list(first[column.name], column) for column in columns]
        if len(text := packed(values)) <= most_bytes:
            break
        most = min(most, len(frame)) // 2
    cases = [text]
    for other in others:
        shown = _shown(other, columns, largest, most)
        text = packed(
            [
                _unless_shared(shown[column.name], column, first[column.name], shared)
                for column, shared in zip(columns, values, strict=True)
            ]
        )
        if sum(map(len, cases)) + len(text) > most_bytes:
            break
        cases.append(text)

    labels = list(frames)[: len(cases)]
    count = max(len(frames[label]) for label in labels)
    caption = f"All {rows_are or name}"
    if count > most:
        caption = f"The {most:,} largest of {count:,} {rows_are or name}"
        note += f" The rest are in {name}.csv."
    if len(labels) < len(frames):
        rest = (
            f"cases; each has its {name}.csv" if chooser == "Case" else f"periods; see {name}.csv"
        )
        note += f" There is room here for {len(labels)} of {len(frames)} {rest}."
    names = [column.name for column in columns]
    data = {
        "columns": [{"name": column.name, "digits": column.digits} for column in columns],
        "cases": cases,
        "file": f"{name}_from_report.csv",
        "sortedBy": names.index(largest),
    }
    return Listing(name, caption, note, columns, labels, data, chooser)


def _shown(frame: pd.DataFrame, columns: Sequence[Column], largest: str, most: int) -> pd.DataFrame:
    if len(frame) > most:
        frame = frame.nlargest(most, largest)
    return frame.reindex(columns=[column.name for column in columns])


def _unless_shared(
    values: pd.Series, column: Column, first: pd.Series, shared: list[Any]
) -> list[Any] | None:
    """A further case's cells, or None if they are `shared`: those of the `first` case's values."""
    if values.equals(first):  # far quicker than making the cells
        return None
    own = _as_list(values, column)
    return None if own == shared else own


def _as_list(values: pd.Series, column: Column) -> list[Any]:
    """Texts, or numbers rounded as they are shown. An empty cell is None."""
    if (digits := column.digits) is None:
        texts = as_text(values)
        if column.in_words:
            codes, distinct = pd.factorize(texts)  # a gap has the code -1
            return np.array([*map(column.in_words, distinct), None], object)[codes].tolist()
        return _with_gaps(texts.to_numpy(object), texts.isna().to_numpy())
    numbers = pd.to_numeric(values, errors="coerce").to_numpy(np.float64).round(digits) + 0.0
    is_finite = np.isfinite(numbers)
    if digits == 0 and (np.abs(numbers[is_finite]) < 2**53).all():
        numbers = np.where(is_finite, numbers, 0).astype(np.int64)  # 7 is shorter than 7.0
    return _with_gaps(numbers, ~is_finite)


def _with_gaps(values: Any, is_gap: Bools) -> list[Any]:
    if not is_gap.any():
        return values.tolist()
    cells = values.astype(object)
    cells[is_gap] = None
    return cells.tolist()

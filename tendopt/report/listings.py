"""Long tables, which the page's script sorts, filters and offers for download."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tendopt.arrays import Bools
from tendopt.assumptions.names import as_text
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


def listing_of(
    name: str,
    frames: Mapping[str, pd.DataFrame],
    columns: Sequence[Column],
    largest: str,
    most_bytes: int,
    note: str,
) -> Listing:
    """The stored table `name` of these cases, as far as it fits into `most_bytes`.

    The first case loses rows only if it does not fit alone, and keeps those that are largest in
    the column `largest`. Further cases are left out once the room is used up.
    """
    columns = [c for c in columns if any(c.name in frame for frame in frames.values())]
    frame, *others = frames.values()
    most = MOST_ROWS
    while len(text := packed(first := _values(frame, columns, largest, most))) > most_bytes:
        most = min(most, len(frame)) // 2
    cases = [text]
    for other in others:
        values = zip(_values(other, columns, largest, most), first, strict=True)
        text = packed([None if own == shared else own for own, shared in values])
        if sum(map(len, cases)) + len(text) > most_bytes:
            break
        cases.append(text)

    labels = list(frames)[: len(cases)]
    count = max(len(frames[label]) for label in labels)
    caption = f"All {name}"
    if count > most:
        caption = f"The {most:,} largest of {count:,} {name}"
        note += f" The rest are in {name}.csv."
    if len(labels) < len(frames):
        note += f" There is room here for {len(labels)} of {len(frames)} cases; each has its {name}.csv."
    names = [column.name for column in columns]
    data = {
        "columns": [{"name": column.name, "digits": column.digits} for column in columns],
        "cases": cases,
        "file": f"{name}_from_report.csv",
        "sortedBy": names.index(largest),
    }
    return Listing(name, caption, note, columns, labels, data)


def _values(
    frame: pd.DataFrame, columns: Sequence[Column], largest: str, most: int
) -> list[list[Any]]:
    if len(frame) > most:
        frame = frame.nlargest(most, largest)
    frame = frame.reindex(columns=[column.name for column in columns])
    return [_as_list(frame[column.name], column) for column in columns]


def _as_list(values: pd.Series, column: Column) -> list[Any]:
    """Texts, or numbers rounded as they are shown. An empty cell is None."""
    if (digits := column.digits) is None:
        texts = as_text(values)
        if column.in_words:
            texts = texts.map({text: column.in_words(text) for text in texts.dropna().unique()})
        return _with_gaps(texts.to_numpy(object), texts.isna().to_numpy())
    numbers = pd.to_numeric(values, errors="coerce").to_numpy(np.float64).round(digits) + 0.0
    is_finite = np.isfinite(numbers)
    if digits == 0 and (np.abs(numbers[is_finite]) < 2**53).all():
        numbers = np.where(is_finite, numbers, 0).astype(np.int64)  # 7 is shorter than 7.0
    return _with_gaps(numbers, ~is_finite)


def _with_gaps(values: Any, is_gap: Bools) -> list[Any]:
    cells = values.astype(object)
    cells[is_gap] = None
    return cells.tolist()

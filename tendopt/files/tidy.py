"""From cells to a table: our headers, typed columns, and no empty or totals rows."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tendopt.checking.table import Cell, Table
from tendopt.errors import MAX_FAULTS
from tendopt.files.frequencies import A_WEEK
from tendopt.files.headers import resolve
from tendopt.files.index_names import with_index_columns
from tendopt.files.numerals import parse_numbers, trimmed
from tendopt.files.options import Reading
from tendopt.files.raw import ERROR_CELLS, Raw, explain_error
from tendopt.files.totals import without_totals
from tendopt.files.train_plans import (
    kind_of,
    with_frequencies_counted,
    with_locomotives_counted,
    with_thousands,
    without_footnotes,
)
from tendopt.files.units_row import without_units_row
from tendopt.inputs.columns import NET_TONS, TRAILING_TONS, UNITS, Kind

# A number that comes back the same when written: no leading zero, no exponent, no padding.
_FAITHFUL = r"^-?(0|[1-9]\d{0,14})(\.(0|\d*[1-9]))?$"


def tidy(raw: Raw, kind: Kind, options: Reading, from_file: bool) -> Table:
    if raw.index is not None:
        raw = replace(raw, frame=with_index_columns(raw.frame, raw.index, kind))
    if from_file:
        raw = _without_blanks(raw, options)
    kind = kind_of(raw, kind)
    if from_file and kind.is_train_plan:
        raw = without_footnotes(raw)
    matches = resolve(list(raw.frame.columns), kind, raw.header_place)
    raw, matches = without_units_row(raw, matches, kind)
    for position, match in matches.items():
        if kind.is_train_plan and match.column in A_WEEK:
            raw = with_frequencies_counted(raw, position, match.column)
        if kind.is_train_plan and match.column == "locomotives":
            raw = with_locomotives_counted(raw, position)
        elif match.column in (TRAILING_TONS.name, NET_TONS.name) and not options.decimal:
            raw = with_thousands(raw, position)
    names = [
        matches[i].column if i in matches else name for i, name in enumerate(raw.frame.columns)
    ]
    frame = raw.frame.set_axis(names, axis=1)

    known = {column.name: column for column in kind.columns if column.name in frame}
    numeric = {name: frame[name] for name, column in known.items() if column.unit}
    numbers, unreadable = parse_numbers(numeric, options.decimal, raw.point_is_usual, raw.source)
    factors = {match.column: match.factor for match in matches.values()}
    for name, values in numbers.items():
        if frame[name].dtype != np.float64 or factors[name] != 1:
            frame[name] = values * factors[name]
    for name in frame.columns.difference(list(numeric), sort=False):
        if name in known:
            if (cleaned := _names(column := frame[name], from_file)) is not column:
                frame[name] = cleaned
            if from_file and raw.may_hold_errors:
                unreadable |= _spreadsheet_errors(frame[name], name)
        elif raw.untyped:
            frame[name] = _extra(frame[name], name)
    return without_totals(Table(frame, raw.source, raw.rows, unreadable, factors), kind)


def _is_text(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.StringDtype)


def _without_blanks(raw: Raw, options: Reading) -> Raw:
    """Trims each cell and header, and leaves out empty rows and nameless empty columns."""
    columns, headers = [], []
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        cleaned = list(pool.map(_without_spaces, [column for _, column in raw.frame.items()]))
    for position, (header, column) in enumerate(zip(raw.frame.columns, cleaned, strict=True)):
        if _is_text(column) and len(column):
            cells = pa.chunked_array(column)
            if (pc.max(pc.binary_length(cells)).as_py() or 0) > options.max_cell_length:
                lengths = pc.utf8_length(cells).fill_null(0).to_numpy()
                place = f'{raw.source}, row {raw.rows[lengths.argmax()]}, column "{header}"'
                options.require("max_cell_length", lengths.max(), place)
        if str(header).strip() or column.notna().any():
            columns.append(column)
            headers.append(str(header).strip() or f"column_{position + 1}")
    frame = pd.concat(columns, axis=1).set_axis(headers, axis=1) if columns else pd.DataFrame()
    if all(column.hasnans for column in columns):
        filled = frame.notna().any(axis=1).to_numpy()
        frame = frame[filled].reset_index(drop=True)
        return replace(raw, frame=frame, rows=pd.Index(raw.rows)[filled])
    return replace(raw, frame=frame)


def _names(column: pd.Series, from_file: bool) -> pd.Series:
    """A file's names are text. A DataFrame's keep their type, so that results join back to it."""
    if not from_file:
        return _without_spaces(column)
    if column.dtype.kind == "f" and _are_whole(column.dropna()):  # the quick way
        return column.astype("Int64").astype("str")
    if column.dtype.kind == "f" or column.dtype == object:
        return pd.Series([_as_name(cell) for cell in column.tolist()], column.index, dtype="str")
    return column.astype("str")


def _are_whole(numbers: pd.Series) -> bool:
    return bool((numbers.abs() < 2**63).all() and (numbers % 1 == 0).all())


def _as_name(cell: Any) -> str | None:
    """A number that is stored as 7.0 is the name "7"."""
    if cell is None or cell is pd.NA or cell != cell:
        return None
    if isinstance(cell, float | Decimal) and float(cell).is_integer():
        return str(int(cell))
    return str(cell)


def _without_spaces(column: pd.Series) -> pd.Series:
    """The same object, if there was nothing to trim."""
    if column.dtype == object:
        return column.map(lambda cell: (cell.strip() or None) if isinstance(cell, str) else cell)
    if not _is_text(column) or not len(column):
        return column
    cells = trimmed(given := pa.chunked_array(column))
    if cells is given:
        return column
    return pd.Series(pd.array(cells, dtype=column.dtype), column.index)


def _spreadsheet_errors(column: pd.Series, name: str) -> dict[Cell, str]:
    if not len(column) or not pc.any(pc.starts_with(pa.chunked_array(column), "#")).as_py():
        return {}
    rows = np.flatnonzero(column.isin(ERROR_CELLS))[: MAX_FAULTS + 1].tolist()
    return {(row, name): explain_error(column.iloc[row]) for row in rows}


def _extra(column: pd.Series, name: str) -> pd.Series:
    """A column that we only carry along becomes numbers if that changes nothing in it."""
    if not _is_text(column) or not len(column):
        return column
    cells = pa.chunked_array(column)
    if name not in UNITS:
        for part in (cells[:50].drop_null(), cells):  # a few cells rule out most columns quickly
            if not pc.all(pc.match_substring_regex(part, _FAITHFUL)).as_py():
                return column
    for number in (pa.float64(),) if cells.null_count else (pa.int64(), pa.float64()):
        with suppress(pa.ArrowInvalid):
            return cells.cast(number).to_pandas()
    return column

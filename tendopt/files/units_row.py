"""A row of units under the header."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from tendopt.checking.table import Column
from tendopt.errors import InputError, first_faults, warn
from tendopt.files.headers import Match
from tendopt.files.raw import ERROR_CELLS, Raw
from tendopt.files.units import as_customary, is_unit_of
from tendopt.inputs.columns import Kind

_NOTHING = re.compile(r"[-–—./\s]*|n/?a|none|nan|null", re.IGNORECASE)
_DASHES = re.compile(r"[()\[\]\s]*[-–—][-–—()\[\]\s]*")
_NUMBER = re.compile(r"(?:US\$|USD|EUR|GBP)?[\W\d]*\d[\W\d]*(?:e[-+]?\d+)? ?(?:USD|EUR|GBP)?", re.I)
# What such a row has under a column of names.
_CAPTIONS = {"unit", "units", "name", "text", "string", "id", "code", "type", "group", "label"}


def without_units_row(
    raw: Raw, matches: dict[int, Match], kind: Kind
) -> tuple[Raw, dict[int, Match]]:
    """The cells without a first row of units, and the matches with those units' factors.

    Such a row has no number in a column of ours, so it could never be read as data.
    """
    if not len(raw.frame):
        return raw, matches
    known = {column.name: column for column in kind.columns}
    columns = {position: known[match.column] for position, match in matches.items()}
    cells = {position: _text(raw.frame.iat[0, position]) for position in columns}
    units = {p: cell for p, cell in cells.items() if cell and columns[p].unit}
    if not units and _is_dashes(raw.frame.iloc[0, list(columns)].tolist()) and len(raw.frame) > 1:
        warn(f"{raw.source}, row {raw.rows[0]}: it has only dashes, and is taken as a row of units")
        return _without_first_row(raw), matches
    if not units or any(map(_is_figure, units.values())):
        return raw, matches

    factors = {position: _factor(unit, columns[position]) for position, unit in units.items()}
    named = [
        p
        for p, cell in cells.items()
        if not columns[p].unit and not _is_caption(cell, raw.frame.iat[0, p], columns[p])
    ]
    if not any(factors.values()) and (named or re.search(r"\d", "".join(units.values()))):
        return raw, matches  # a row of data with faults, which are named later

    place, headers = f"{raw.source}, row {raw.rows[0]}", raw.frame.columns
    faults = {
        p: f'this looks like a row of units, but has the name "{cells[p]}"; clear that cell, or '
        "give the row its numbers"
        for p in named
    }
    converted = dict(matches)
    for p, factor in factors.items():
        if factor is None:
            faults[p] = (
                f'"{units[p]}" is not a number, nor a unit that we can convert; if this is a row '
                f"of units, give the column in {columns[p].unit}"
            )
        elif matches[p].states_unit and factor != matches[p].factor:
            faults[p] = f'the row of units says "{units[p]}", unlike the header; correct one'
        else:
            converted[p] = replace(matches[p], factor=factor)
    if faults:
        messages = [f'{place}, column "{headers[p]}": {faults[p]}' for p in sorted(faults)]
        raise InputError(first_faults(messages))

    conversions = "".join(
        f'; column "{headers[p]}" is in {units[p]}, multiplied by {match.factor:.6g}'
        for p, match in converted.items()
        if match.factor != matches[p].factor
    )
    warn(f"{place}: it is taken as a row of units{conversions}")
    return _without_first_row(raw), converted


def _is_figure(text: str) -> bool:
    """A number, or what a program writes in the place of one."""
    is_infinite = text.lower().lstrip("+-") in ("inf", "infinity")
    return bool(_NUMBER.fullmatch(text)) or is_infinite or text in ERROR_CELLS or text[0] == "="


def _is_dashes(cells: list[Any]) -> bool:
    """Whether the cells are dashes, as for "no unit" or a line under the header, or are empty."""
    marks = "".join(str(cell) for cell in cells if pd.isna(cell) is not True)
    return bool(_DASHES.fullmatch(marks))


def _without_first_row(raw: Raw) -> Raw:
    frame = raw.frame.iloc[1:].infer_objects()
    if frame.index.equals(pd.Index(raw.rows[1:])):  # a DataFrame, which keeps its labels
        return replace(raw, frame=frame, rows=raw.rows[1:])
    return replace(raw, frame=frame.reset_index(drop=True), rows=raw.rows[1:])


def with_units_in_headers(frame: pd.DataFrame) -> pd.DataFrame:
    """Headers of two levels, as `read_csv(header=[0, 1])` gives them, become "name (unit)"."""
    if frame.columns.nlevels != 2:
        return frame
    headers = [
        f"{name} ({_text(unit)})" if _text(unit) and not str(unit).startswith("Unnamed:") else name
        for name, unit in frame.columns
    ]
    return frame.set_axis(headers, axis=1)


def _text(cell: Any) -> str:
    """Without brackets, and empty for a cell that says nothing."""
    text = "" if pd.isna(cell) is True else str(cell).strip("()[] \t\u00a0")
    return "" if _NOTHING.fullmatch(text) else text[:100]


def _is_caption(text: str, cell: Any, column: Column) -> bool:
    words = set(re.findall(r"[^\W_]+", text.lower()))
    in_brackets = str(cell).strip().startswith(("(", "["))
    return in_brackets or words <= _CAPTIONS | {column.name, "station", "lane"}


def _factor(unit: str, column: Column) -> float | None:
    """What turns this unit into the column's own; None if we cannot."""
    text, factor, _ = as_customary(unit)
    in_dollars = bool(re.search(r"\$|usd|dollar", text))
    if in_dollars and "$" not in (column.unit or ""):
        return None
    has_odd_sign = re.search(r"[^\w\s$/.°#·*()-]", text)  # such as % or €
    return factor if is_unit_of(text, column) and not has_odd_sign else None

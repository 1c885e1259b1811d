"""Numbers as people write them. The decimal mark is settled for a whole column, never cell by cell."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Number

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tendopt.arrays import Bools, Floats
from tendopt.checking.table import Cell, IfRequired
from tendopt.errors import MAX_FAULTS, warn
from tendopt.files.raw import MERGED, UNCOMPUTED, explain_error

_CURRENCY = r"US\$|USD|EUR|GBP|[$€£¥]"
_SPACERS = "[ \u00a0\u202f\u2009'’]"
_NOTHING = (
    r"^(?i:[-–—−]+|n[./]? ?a\.?|<na>|nan|none|nil|null|\\N|\((null|blank)\)|missing|unknown"
    r"|not (available|applicable))$"
)
_MAY_MEAN_ZERO = r"^(?i:[-–—−]+|none|nil)$"
_ZERO_IS_USUAL = ("chargers", "berths", "site_cost")  # and is far from what an empty cell means
_OTHER = {".": ",", ",": "."}
_NAMES = {".": "a decimal point", ",": "a decimal comma"}


def _form(mark: str) -> str:
    """A number with this decimal mark. Separators must part true groups of three digits."""
    grouped = "|".join(rf"[1-9]\d{{0,2}}({s}\d{{3}})+" for s in (re.escape(_OTHER[mark]), _SPACERS))
    point = re.escape(mark)
    finite = rf"((\d+|{grouped})({point}\d*)?|{point}\d+)([eE][-+]?\d+)?"
    return rf"^[-+]?({finite}|(?i:inf|infinity))$"  # a workbook can hold infinity only as text


@dataclass(frozen=True)
class _Written:
    """A column's cells as text, and the decimal marks with which each is a number."""

    cells: pa.Array
    bare: pa.Array
    fits: Mapping[str, Bools]

    def votes(self, mark: str) -> int:
        return int((self.fits[mark] & ~self.fits[_OTHER[mark]]).sum())

    def read(self, mark: str) -> Floats:
        digits = pc.replace_substring_regex(self.bare, f"{re.escape(_OTHER[mark])}|{_SPACERS}", "")
        digits = pc.if_else(self.fits[mark], pc.replace_substring(digits, mark, "."), None)
        return _floats(digits.cast(pa.float64()))


def _floats(array: pa.Array) -> Floats:
    return array.to_numpy(zero_copy_only=False)


def _has(cells: pa.Array, pattern: str) -> Bools:
    return pc.match_substring_regex(cells, pattern).fill_null(False).to_numpy(zero_copy_only=False)


def says_nothing(texts: pd.Series) -> Bools:
    """Whether each is "n/a", a dash or the like."""
    return _has(pa.chunked_array(texts.astype("str").str.strip()), _NOTHING)


def _written(cells: pa.Array) -> _Written:
    bare = pc.replace_substring(cells, "\u2212", "-")
    bare = pc.replace_substring_regex(bare, r"^\((.*)\)$", r"-\1")  # an accountant's negative
    bare = pc.replace_substring_regex(
        bare, rf"^([-+]?)(?:{_CURRENCY}){_SPACERS}*|{_SPACERS}*(?:{_CURRENCY})$", r"\1"
    )
    return _Written(cells, bare, {mark: _has(bare, _form(mark)) for mark in _OTHER})


def _plain(cells: pa.Array) -> Floats | None:
    """The quick way, for a column that a computer wrote."""
    try:
        numbers = cells.cast(pa.float64())
    except pa.ArrowInvalid:
        return None
    return None if pc.any(pc.is_nan(numbers)).as_py() else _floats(numbers)


def _split(column: pd.Series) -> tuple[Floats, pa.Array | None]:
    """The cells that are numbers already, and the others as trimmed text."""
    if column.dtype.kind in "fiu":
        return column.to_numpy(np.float64, na_value=np.nan), None
    numbers = np.full(len(column), np.nan)
    if not isinstance(column.dtype, pd.StringDtype):
        cells = column.astype(object)
        is_number = np.array(
            [isinstance(c, Number) and not isinstance(c, bool | complex) for c in cells], dtype=bool
        )
        numbers[is_number] = cells[is_number].to_numpy(np.float64)
        column = cells.mask(is_number).astype("str")
    return numbers, pa.chunked_array(column)


def _is_trim(cells: pa.Array) -> bool:
    """Whether each cell begins and ends in visible ASCII: far quicker to see than to trim."""
    _, offsets, data = cells.buffers()
    if not len(cells) or not pa.types.is_large_string(cells.type):
        return False
    edges = np.frombuffer(offsets, np.int64)[cells.offset : cells.offset + len(cells) + 1]
    starts, ends = edges[:-1], edges[1:]
    if cells.null_count:
        filled = cells.is_valid().to_numpy(zero_copy_only=False)
        starts, ends = starts[filled], ends[filled]
    if not len(starts) or (starts == ends).any():
        return not len(starts)
    codes = np.frombuffer(data, np.int8)  # signed, so that bytes beyond ASCII are negative
    return bool(codes.take(starts).min() > 32 and codes.take(ends - 1).min() > 32)


def trimmed(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Without stray spaces, and null where nothing is left."""
    if all(map(_is_trim, cells.chunks)):
        return cells
    cells = pc.utf8_trim_whitespace(cells)
    empty = pc.equal(pc.binary_length(cells), 0)
    return pc.if_else(empty, None, cells) if pc.any(empty).as_py() else cells


def parse_numbers(
    columns: Mapping[str, pd.Series], decimal: str | None, point_is_usual: bool, source: str
) -> tuple[dict[str, Floats], dict[Cell, str]]:
    """Each column as floats, and why each unreadable cell is so. "n/a" is read as empty.

    A column's own cells decide its mark, and otherwise the other columns' do. `point_is_usual`
    lets 1.500 stand as written when nothing says otherwise, as in a comma-separated file.
    """
    split = {name: _split(column) for name, column in columns.items()}
    values = {name: numbers for name, (numbers, _) in split.items()}
    texts = {name: cells for name, (_, cells) in split.items() if cells is not None}

    def put(name: str, numbers: Floats) -> None:
        values[name] = np.where(np.isnan(values[name]), numbers, values[name])

    if decimal == "." or (decimal is None and point_is_usual):
        plain = {name: found for name in texts if (found := _plain(texts[name])) is not None}
        if len(plain) == len(texts):
            for name, numbers in plain.items():
                put(name, numbers)
            return values, {}

    written = {name: _written(trimmed(cells)) for name, cells in texts.items()}
    seen = {mark for mark in _OTHER for column in written.values() if column.votes(mark)}
    unreadable: dict[Cell, str] = {}
    for name, column in written.items():
        mark = decimal or max(_OTHER, key=column.votes)
        unsure = np.zeros(len(column.cells), dtype=bool)
        if not decimal and not column.votes(mark):
            if len(seen) == 1:
                mark = next(iter(seen))
            else:
                ambiguous = "," if point_is_usual and not seen else "[.,]"
                unsure = column.fits["."] & _has(column.bare, ambiguous)
        put(name, np.where(unsure, np.nan, column.read(mark)))
        wrong = column.cells.is_valid().to_numpy(zero_copy_only=False) & ~column.fits[mark]
        blank = _has(column.cells, _NOTHING) if wrong.any() else wrong
        for row in np.flatnonzero(blank)[: MAX_FAULTS + 1].tolist():
            unreadable[row, name] = IfRequired(f'"{column.cells[row]}" is not a number; correct it')
        if name.endswith(_ZERO_IS_USUAL) and (doubtful := _has(column.cells, _MAY_MEAN_ZERO)).any():
            meaning = "the default" if name == "site_cost" else "no limit"
            warn(
                f'{source}: in column "{name}", "{column.cells[int(doubtful.argmax())]}" is taken as '
                f"an empty cell, which means {meaning}; if you mean zero, write 0"
            )
        for faulty in (unsure, wrong & ~blank):
            for row in np.flatnonzero(faulty)[: MAX_FAULTS + 1].tolist():
                unreadable[row, name] = _why(column, row, mark, bool(unsure[row]))
        if _has(column.cells, "EUR|GBP|[€£¥]").any():
            warn(
                f'{source}: column "{name}" has a currency other than dollars; it is not converted'
            )
    return values, unreadable


def _why(column: _Written, row: int, mark: str, unsure: bool) -> str:
    cell = str(column.cells[row].as_py())[:60]
    if cell in (UNCOMPUTED, MERGED):
        return explain_error(cell)
    if unsure:
        one = _written(column.cells[row : row + 1])
        return (
            f'"{cell}" could be {one.read(".")[0]:g} or {one.read(",")[0]:g}; name the decimal mark with '
            "--decimal . or --decimal , (decimal in read_table, or under [reading] in a scenario)"
        )
    if column.fits[_OTHER[mark]][row]:
        return f'"{cell}" does not fit the column, which has {_NAMES[mark]}; write all its numbers alike'
    if cell.startswith("="):
        return f'"{cell}" is a formula that was never computed; put its value in the cell'
    if cell.lower() in ("unlimited", "no limit", "infinite", "∞"):
        return f'"{cell}" is not a number; for no limit, or for the default, leave the cell empty'
    return f'"{cell}" is not a number; correct it'

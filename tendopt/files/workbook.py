"""Writing .xlsx: any sheets, with number formats and frozen headers. Text is never a formula."""

import math
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from tendopt._version import __version__
from tendopt.checking.table import Column
from tendopt.errors import InputError, warn
from tendopt.files.toml import FORMAT
from tendopt.inputs import catalog
from tendopt.inputs.columns import FURTHER_RESULTS, INPUTS, OF_TRAIN_PLANS, RESULTS, UNITS
from tendopt.inputs.market_table import tenders_are_per
from tendopt.inputs.parameters import ParametersLike

Row = tuple[Any, ...]

MOST_ROWS, MOST_COLUMNS, MOST_CHARACTERS = 1_048_575, 16_384, 32_767

_FORMATS = {
    "$/year": "$#,##0",
    "miles": '#,##0" mi"',
    "hours": '#,##0.0" h"',
    "tons/year": '#,##0" tons"',
    "tonnes/year": '#,##0" t"',
    "MWh/year": '#,##0" MWh"',
    "gallons/year": '#,##0" gal"',
    "$": "$#,##0",
    "share": "0.00%",
    "year": "0",
    "degrees": '0.0000"°"',
    "ft": '#,##0" ft"',
    "MW": '#,##0.0" MW"',
    "years": '#,##0.0" years"',
    "hours/year": '#,##0" h"',
}
_WIDTHS = {"parameter": 52, "column": 26, "meaning": 62}  # characters
_LINE_POINTS, _MOST_POINTS = 15, 409  # the height of a line of text, and of a row


class Cell(NamedTuple):
    """A value with XlsxWriter's format properties of its own. Text may wrap `across` columns."""

    value: Any
    style: Mapping[str, Any]
    across: int = 1


@dataclass(frozen=True)
class Sheet:
    """Rows under a frozen header, if it has one.

    Attributes
    ----------
    widths, formats
        By column, its characters and its number format. With no formats, cells are set left.
    """

    name: str
    headers: Sequence[str]
    rows: Iterable[Row]
    widths: Sequence[float]
    formats: Sequence[str] = ()


class _Exact(float):
    """XlsxWriter keeps 16 digits, and a float needs 17 to come back the same."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self)


def _unit(column: Column, per: str) -> str | None:
    counts_tenders = column.unit == "per train" and "tenders" in column.name
    return f"per {per}" if counts_tenders else column.unit


def write_workbook(
    frame: pd.DataFrame, table: pa.Table, parameters: ParametersLike, scratch: Path, path: Path
) -> None:
    if len(table) > MOST_ROWS or table.num_columns > MOST_COLUMNS:
        raise InputError(
            f"{path}: Excel holds {MOST_ROWS:,} rows under a header and {MOST_COLUMNS:,} columns, and "
            f"this table has {len(table):,} and {table.num_columns:,}; write .csv or .parquet"
        )
    known = (*INPUTS, *OF_TRAIN_PLANS, *RESULTS, *FURTHER_RESULTS)
    described = {c.name: c for c in known if c.meaning}
    columns = [described[name] for name in table.column_names if name in described]
    per = tenders_are_per(frame)
    units = [(column.name, _unit(column, per), column.meaning) for column in columns]
    results = sheets_of("Results", table, [UNITS.get(name) for name in table.column_names], path)
    headers = ["parameter", "value", "unit", "range", "source", "meaning"]
    notes = [
        Sheet(name, heads, rows, [_WIDTHS.get(head, 16) for head in heads])
        for name, heads, rows in (
            ("Units", ["column", "unit", "meaning"], units),
            ("Assumptions", headers, _assumptions(frame, parameters)),
        )
    ]
    write_sheets([*results, *notes], scratch, path)


def sheets_of(
    name: str, table: pa.Table, units: Sequence[str | None], path: Path
) -> Iterator[Sheet]:
    """A table with these units. Rows that one sheet cannot hold go on to further ones."""
    if table.num_columns > MOST_COLUMNS:
        raise InputError(
            f'{path}: Excel holds {MOST_COLUMNS:,} columns, and the table "{name}" has '
            f"{table.num_columns:,}; use its CSV file"
        )
    widths, formats = [], []
    for header, column, unit in zip(table.column_names, table.columns, units, strict=True):
        texts = [cell for cell in column[:200].to_pylist() if isinstance(cell, str)]
        widths.append(min(max(len(header) + 4, max(map(len, texts), default=14) + 2), 50))
        formats.append(number_format(unit) if pa.types.is_floating(column.type) else "General")
    starts = range(0, max(len(table), 1), MOST_ROWS)
    names = [name, *(f"{name} ({number})" for number in range(2, len(starts) + 1))]
    if len(starts) > 1:
        warn(
            f'{path}: Excel holds {MOST_ROWS:,} rows under a header, so the {len(table):,} of "{name}" '
            f'are on {len(names)} sheets, from "{name}" to "{names[-1]}"'
        )
    for part, start in zip(names, starts, strict=True):
        yield Sheet(part, table.column_names, _rows(table.slice(start, MOST_ROWS)), widths, formats)


def write_sheets(sheets: Iterable[Sheet], scratch: Path, path: Path) -> None:
    """Write to `scratch`. Messages name `path`."""
    with tempfile.TemporaryDirectory() as folder:
        options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        book = xlsxwriter.Workbook(scratch, options)
        book.set_properties({"comments": f"tendopt {__version__}, format {FORMAT}"})
        try:
            for sheet in sheets:
                _write(book, sheet, path)
        finally:
            try:
                book.close()
            except FileCreateError as error:
                raise error.args[0] from None  # the OSError, which says whether the disk is full


def _rows(table: pa.Table) -> Iterator[Row]:
    for batch in table.to_batches(4096):
        yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)


def _assumptions(frame: pd.DataFrame, parameters: ParametersLike) -> Iterator[Row]:
    """The given parameters, or else those that `size` noted on the frame."""
    made_with = frame.attrs.get("tendopt", {})
    if parameters is None and "parameters" not in made_with:
        yield ("The parameters behind this table were not given.",)
        return
    if made_with:
        about = ("", "true or false", "footnote 2", "Stops are whole numbers")
        yield ("whole_stops", made_with["whole_stops"], *about)
    changes = made_with["parameters"] if parameters is None else parameters
    yield from catalog.parameters(changes, tables=True).itertuples()


def _write(book: Any, sheet: Sheet, path: Path) -> None:
    page, headers = book.add_worksheet(sheet.name), sheet.headers
    looks = [{"num_format": one} for one in sheet.formats] or [{"align": "left"}] * len(
        sheet.widths
    )
    styles = [book.add_format(look) for look in looks]
    for position, width in enumerate(sheet.widths):
        page.set_column(position, position, width)
    bold = book.add_format({"bold": True, "bg_color": "#EEF5FA", "bottom": 1})
    for position, header in enumerate(headers):
        _write_text(page, 0, position, header, bold)
    number = 0
    for number, row in enumerate(sheet.rows, start=1 if headers else 0):
        for position, cell in enumerate(row):
            value, style = cell, styles[position]
            if isinstance(cell, Cell):
                value, style = cell.value, book.add_format(dict(cell.style))
                if cell.across > 1:
                    width = sum(sheet.widths[position : position + cell.across])
                    lines = sum(len(line) // width + 1 for line in str(value).splitlines())
                    page.set_row(number, min(_LINE_POINTS * lines + 4, _MOST_POINTS))
                    page.merge_range(
                        number, position, number, position + cell.across - 1, "", style
                    )
            if isinstance(value, bool):
                page.write_boolean(number, position, value, style)
            elif isinstance(value, int | float) and math.isfinite(value):
                page.write_number(number, position, _Exact(value), style)
            elif value is not None:
                if len(text := str(value)) > MOST_CHARACTERS:
                    raise InputError(
                        f'{path}, row {number + 1}, column "{(headers or [sheet.name])[position]}": '
                        "too long for a cell of Excel; write .csv"
                    )
                _write_text(page, number, position, text, style)
    if headers:
        page.freeze_panes(1, 1)
        page.repeat_rows(0)
        page.autofilter(0, 0, number, len(headers) - 1)
    else:
        page.freeze_panes(1, 0)
        page.hide_gridlines(2)
        page.fit_to_pages(1, 0)


def _write_text(page: Any, row: int, column: int, text: str, style: Any) -> None:
    """Never as a formula or a link, nor as the markup that XlsxWriter takes "<r>…</r>" for."""
    if text.startswith("<r>") and text.endswith("</r>"):
        page.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        page.write_string(row, column, text, style)


def number_format(unit: str | None) -> str:
    if unit is None:
        return "General"
    return _FORMATS.get(unit, "$#,##0.00" if unit.startswith("$") else "#,##0.00")

"""Writing .xlsx: the table with number formats, a sheet of units and a sheet of assumptions."""

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from tendopt._version import __version__
from tendopt.checking.table import Column
from tendopt.errors import InputError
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
}
_WIDTHS = {"parameter": 52, "column": 26, "meaning": 62}  # characters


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

    with tempfile.TemporaryDirectory() as folder:
        options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        book = xlsxwriter.Workbook(scratch, options)
        book.set_properties({"comments": f"tendopt {__version__}, format {FORMAT}"})
        try:
            _sheet(book, "Results", table.column_names, _rows(table), path, table)
            _sheet(book, "Units", ["column", "unit", "meaning"], units, path)
            headers = ["parameter", "value", "unit", "range", "source", "meaning"]
            _sheet(book, "Assumptions", headers, _assumptions(frame, parameters), path)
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


def _sheet(
    book: Any, name: str, headers: list[str], rows: Any, path: Path, table: pa.Table | None = None
) -> None:
    sheet = book.add_worksheet(name)
    sheet.freeze_panes(1, 1)
    bold = book.add_format({"bold": True, "bg_color": "#EEF5FA", "bottom": 1})
    styles = []
    for position, header in enumerate(headers):
        if table is None:
            width, style = _WIDTHS.get(header, 16), {"align": "left"}
        else:
            column = table.column(position)
            texts = [cell for cell in column[:200].to_pylist() if isinstance(cell, str)]
            longest = max(map(len, texts), default=14)
            width = min(max(len(header) + 4, longest + 2), 50)
            style = {"num_format": _number_format(header, column.type)}
        styles.append(book.add_format(style))
        sheet.set_column(position, position, width)
        sheet.write_string(0, position, header, bold)
    number = 0
    for number, row in enumerate(rows, start=1):
        for position, value in enumerate(row):
            if isinstance(value, bool):
                sheet.write_boolean(number, position, value, styles[position])
            elif isinstance(value, int | float) and math.isfinite(value):
                sheet.write_number(number, position, _Exact(value), styles[position])
            elif value is not None:
                if len(text := str(value)) > MOST_CHARACTERS:
                    raise InputError(
                        f'{path}, row {number + 1}, column "{headers[position]}": too long '
                        "for a cell of Excel; write .csv"
                    )
                sheet.write_string(number, position, text, styles[position])  # never as a formula
    sheet.autofilter(0, 0, number, max(len(headers) - 1, 0))


def _number_format(header: str, kind: pa.DataType) -> str:
    if header not in UNITS or not pa.types.is_floating(kind):
        return "General"
    return _FORMATS.get(UNITS[header], "$#,##0.00" if UNITS[header].startswith("$") else "#,##0.00")

"""The one way in for every table, from a file or a DataFrame."""

import os
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from tendopt.assumptions.columns import KINDS, Kind
from tendopt.assumptions.settings import parse
from tendopt.assumptions.table import Faults, Table
from tendopt.errors import InputError, suggest
from tendopt.files.delimited import read_delimited
from tendopt.files.options import Reading
from tendopt.files.raw import EXCEL, PARQUET, Raw, file_type
from tendopt.files.tidy import tidy
from tendopt.files.units_row import with_units_in_headers

Source: TypeAlias = pd.DataFrame | str | os.PathLike[str] | Table


def read_table(
    path: str | os.PathLike[str], kind: str = "markets", *, sheet: str | None = None, **options: Any
) -> pd.DataFrame:
    """A CSV, TSV, workbook or Parquet file as a DataFrame, under our headers and in our units.

    `kind` is "markets" (flows too), "stations", "links" or "plan". The options are `decimal`,
    `encoding`, `max_rows`, `max_columns`, `max_cell_length` and `max_unpacked_mb`.
    """
    if kind not in KINDS:
        raise InputError(f'unknown kind "{kind}"; {suggest(kind, KINDS)}')
    table = read(path, KINDS[kind], parse(Reading, options), sheet)
    Faults(table).raise_any()
    return table.frame


def read(
    source: Source,
    kind: Kind,
    options: Reading | None = None,
    sheet: str | None = None,
    name: str = "",
) -> Table:
    """The table, with our columns typed. `name` is what messages call a DataFrame."""
    options = options or Reading()
    if isinstance(source, Table):
        return source
    if isinstance(source, pd.DataFrame):
        name = name or f"the {kind.name} table"
        raw = Raw(with_units_in_headers(source), name, source.index, name, index=source.index)
        return tidy(raw, kind, options, from_file=False)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"the {kind.name} must be a DataFrame or a path, not {type(source).__name__}"
        )
    try:
        return tidy(_raw(Path(source), kind, options, sheet), kind, options, from_file=True)
    except OSError as error:
        raise InputError(
            f"{source}: {error.strerror or error}; check the path, and close the file elsewhere"
        ) from None


def _raw(path: Path, kind: Kind, options: Reading, sheet: str | None) -> Raw:
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a regular file; name a saved table")
    found = file_type(path)
    if found == EXCEL:
        from tendopt.files.spreadsheets.excel import read_excel

        return read_excel(path, kind, options, sheet)
    if sheet is not None:
        raise InputError(
            f'{path} is no workbook, so it has no sheet "{sheet}"; leave the sheet out'
        )
    if found == PARQUET:
        from tendopt.files.parquet import read_parquet

        return read_parquet(path, options)
    return read_delimited(path, kind, options)

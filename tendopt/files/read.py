"""The one way in for every table, from a file or a DataFrame."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from tendopt.checking.settings import parse
from tendopt.checking.table import Faults, Table
from tendopt.errors import InputError, require_known
from tendopt.files.delimited import read_delimited
from tendopt.files.options import Reading
from tendopt.files.raw import EXCEL, PARQUET, Raw, file_type
from tendopt.files.tidy import tidy
from tendopt.files.units_row import with_units_in_headers
from tendopt.inputs.arguments import checked
from tendopt.inputs.columns import KINDS, MARKET_REQUIRED, Kind

Source: TypeAlias = pd.DataFrame | str | os.PathLike[str] | Table

# Routes may stand in for a market's miles, and a parameter for its holding rate.
_ALWAYS_NEEDED = {
    "markets": [c.name for c in MARKET_REQUIRED if c.name not in ("miles", "holding_rate")],
    "stations": [],
    "links": ["miles"],
    "plan": ["tenders"],
}


@checked
def read_table(
    path: str | os.PathLike[str], kind: str = "markets", *, sheet: str | None = None, **options: Any
) -> pd.DataFrame:
    """Read a CSV, TSV, workbook or Parquet file into tendopt's column names and units.

    Every function that takes a table also takes a path, so you need this only to look at a table or
    to pass options. Each synonym that it accepts and unit that it converts gives a warning.

    Parameters
    ----------
    path : path
        The file. Its extension gives the format.
    kind : {"markets", "stations", "links", "plan"}, default "markets"
        Which columns to look for. "markets" covers flows and train plans too.
    sheet : str, optional
        The sheet of a workbook; by default, the one that has those columns.
    **options
        `decimal` ("." or ",") and `encoding` (such as "cp1252"), which are detected by default. The
        limits on a file's size are `max_rows` (default 20,000,000), `max_columns` (1,000),
        `max_cell_length` (32,767 characters) and `max_unpacked_mb` (4,000).

    Returns
    -------
    DataFrame
        Known columns are renamed and typed. Others are carried along.

    Raises
    ------
    InputError
        If the file is damaged, ambiguous or too large, or a cell cannot be read.

    Examples
    --------
    >>> import tendopt
    >>> from pathlib import Path
    >>> _ = Path("flows.csv").write_text("Commodity;Tons;Miles\\nCoal;1.500,5;300")
    >>> tendopt.read_table("flows.csv", decimal=",")
      commodity    tons  miles
    0      Coal  1500.5  300.0
    """
    require_known("kind", kind, KINDS)
    table = read(path, KINDS[kind], parse(Reading, options), sheet)
    faults = Faults(table)
    needed = _ALWAYS_NEEDED[kind]
    if kind == "markets" and table.is_flows:
        needed = ["train_cars" if table.is_train_plan else "tons"]
    for column in needed:
        faults.require(column)
    faults.raise_any()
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
    try:
        return tidy(read_raw(Path(source), kind, options, sheet), kind, options, from_file=True)
    except OSError as error:
        raise InputError(
            f"{source}: {error.strerror or error}; check the path, and close the file elsewhere"
        ) from None


def read_raw(path: Path, kind: Kind, options: Reading, sheet: str | None) -> Raw:
    """A file's cells, under the header that has the most columns of this kind."""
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

"""A file's cells, before their meaning is looked at."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from tendopt.errors import InputError, warn

TEXT, EXCEL, PARQUET = "a text table", "an Excel workbook", "a Parquet file"
_BY_EXTENSION = {".xlsx": EXCEL, ".xlsm": EXCEL, ".parquet": PARQUET, ".pq": PARQUET}
_BY_START = {
    b"PK\x03\x04": EXCEL,
    b"PAR1": PARQUET,
    b"%PDF-": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"\x1f\x8b": "a gzip archive",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file",
    b"<!doctype html": "a web page",
    b"<!DOCTYPE html": "a web page",
    b"<html": "a web page",
    b"<?xml": "an XML file",
}


@dataclass(frozen=True)
class Raw:
    frame: pd.DataFrame  # under the headers as written, which may be empty or repeated
    source: str
    rows: Sequence[Any]  # the number that the user sees beside each row
    header_place: str
    untyped: bool = False  # every cell is text, so a column of numbers is not known as one
    point_is_usual: bool = True
    may_hold_errors: bool = True  # such as #REF!


def file_type(path: Path) -> str:
    """What the name says, once the first bytes agree."""
    with path.open("rb") as file:
        start = file.read(16)
    if not start:
        raise InputError(f"{path}: the file is empty; give it a header and at least one row")
    named = _BY_EXTENSION.get(path.suffix.lower(), TEXT)
    found = next((kind for magic, kind in _BY_START.items() if start.startswith(magic)), TEXT)
    if found != named:
        found = (
            "a workbook or another zip archive"
            if found == EXCEL
            else "something else"
            if found == TEXT
            else found
        )
        raise InputError(
            f"{path}: this is {found}, not {named}; save it as .csv, .tsv, .xlsx or .parquet"
        )
    return named


def note_title(source: str, above: Sequence[Sequence[Any]]) -> None:
    if any(str(cell).strip() for row in above for cell in row):
        warn(f"{source}: the header is in row {len(above) + 1}; the text above it is left out")

"""A file's cells, before their meaning is looked at."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from tendopt.errors import InputError, warn

TEXT, EXCEL, PARQUET = "a text table", "an Excel workbook", "a Parquet file"
ZIP_START, OLE_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BY_EXTENSION = {
    **dict.fromkeys((".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), EXCEL),
    **dict.fromkeys((".parquet", ".pq"), PARQUET),
}
_BY_START = {
    ZIP_START: EXCEL,
    OLE_START: EXCEL,
    b"PAR1": PARQUET,
    b"%PDF-": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"\x1f\x8b": "a gzip archive",
}
_MARKUP = {
    b"<!doctype html": "a web page",
    b"<html": "a web page",
    b"<table": "a web page",
    b"<?xml": "an XML file",
}

UNCOMPUTED = "#UNCOMPUTED!"  # stands in a cell whose formula has no stored value
MERGED = "#MERGED!"  # stands in a cell that shares its number with the row above
ERROR_CELLS = (
    *("#REF!", "#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#VALUE!", "#SPILL!", "#CALC!"),
    *("#ERROR!", UNCOMPUTED, MERGED),
)


@dataclass(frozen=True)
class Raw:
    frame: pd.DataFrame  # under the headers as written, which may be empty or repeated
    source: str
    rows: Sequence[Any]  # the number that the user sees beside each row
    header_place: str
    untyped: bool = False  # every cell is text, so a column of numbers is not known as one
    point_is_usual: bool = True
    may_hold_errors: bool = True  # such as #REF!
    index: pd.Index | None = None  # pandas' own, which may hold names


def is_named_as_text(path: Path) -> bool:
    return path.suffix.lower() not in _BY_EXTENSION


def file_type(path: Path) -> str:
    """What the name says, once the first bytes agree."""
    with path.open("rb") as file:
        start = file.read(64)
    if not start:
        raise InputError(f"{path}: the file is empty; give it a header and at least one row")
    named = _BY_EXTENSION.get(path.suffix.lower(), TEXT)
    found = _by_start(start)
    if found != named:
        described = {EXCEL: "a workbook, another Office file or a zip archive", TEXT: "plain text"}
        if found == TEXT and b"\0" in start and not start.startswith((b"\xff\xfe", b"\xfe\xff")):
            found = "something else"
        wanted = "an OpenDocument workbook" if path.suffix.lower() == ".ods" else named
        raise InputError(
            f"{path}: this is {described.get(found, found)}, not {wanted}; give it the right "
            "extension, or save it as .csv, .tsv, .xlsx or .parquet"
        )
    return named


def _by_start(start: bytes) -> str:
    for magic, kind in _BY_START.items():
        if start.startswith(magic):
            return kind
    text = start.removeprefix(b"\xef\xbb\xbf").lstrip().lower()
    return next((kind for tag, kind in _MARKUP.items() if text.startswith(tag)), TEXT)


def explain_error(cell: str) -> str:
    """What to say of one of the `ERROR_CELLS`."""
    if cell == UNCOMPUTED:
        return (
            f"its formula was never computed ({UNCOMPUTED}); open the workbook in a spreadsheet "
            "program, recalculate it and save it, or type the value in"
        )
    if cell == MERGED:
        return "it is merged with the cell above; unmerge them, and give each row its own number"
    return f"{cell} is a spreadsheet error; mend its formula"


def note_title(source: str, above: Sequence[Sequence[Any]]) -> None:
    if any(str(cell).strip() for row in above for cell in row):
        warn(f"{source}: the header is in row {len(above) + 1}; the text above it is left out")

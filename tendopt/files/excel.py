"""Excel workbooks in."""

import posixpath
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from tendopt.assumptions.columns import Kind
from tendopt.errors import MAX_FAULTS, InputError, first_faults, listing, suggest
from tendopt.files.headers import MOST_TITLE_ROWS, header_row, recognised
from tendopt.files.options import Reading
from tendopt.files.raw import Raw, note_title

BYTES_A_CELL = 40  # the reader lays a sheet out in full, empty cells included

_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ERROR = re.compile(
    rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*?\br="([A-Z]+)(\d+)"[^>]*>.*?>(#[^<]*)<', re.DOTALL
)
_UNCOMPUTED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)


def read_excel(path: Path, kind: Kind, options: Reading, sheet: str | None) -> Raw:
    try:
        with zipfile.ZipFile(path) as archive:
            options.require(
                "max_unpacked_mb", sum(f.file_size for f in archive.infolist()) / 1e6, path
            )
            parts = _sheet_parts(archive)
            if sheet is not None and sheet not in parts:
                raise InputError(f'{path} has no sheet "{sheet}"; {suggest(sheet, parts)}')
            names = list(parts) if sheet is None else [sheet]
            broken = {n: _survey(archive, parts[n], f'{path}, sheet "{n}"', options) for n in names}
        with CalamineWorkbook.from_path(path) as book:
            sheet = names[0] if len(names) == 1 else _only_fit(book, names, kind, path)
            rows = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        KeyError,
        ElementTree.ParseError,
        CalamineError,
        NotImplementedError,
    ):
        raise InputError(
            f"{path}: this workbook is cut off or damaged, or is no workbook; save it again from Excel"
        ) from None

    source = f'{path}, sheet "{sheet}"'
    if not rows:
        raise InputError(f"{source}: the sheet is empty; give it a header and at least one row")
    at = header_row(rows[:MOST_TITLE_ROWS], kind)
    options.require("max_rows", len(rows) - at - 1, source)
    note_title(source, rows[:at])
    header = [str(_plain(cell) or "") for cell in rows[at]]
    for row, column, text in broken[sheet]:
        if at < row < len(rows) and column < len(header):
            rows[row][column] = text
        elif row > at:
            raise InputError(
                first_faults(
                    [f"{source}, row {row + 1}: {text} stands outside the table; clear it"]
                )
            )
    frame = pd.DataFrame(
        [[_plain(cell) for cell in row] for row in rows[at + 1 :]], columns=header, dtype=object
    )
    return Raw(
        frame.infer_objects(),
        source,
        range(at + 2, len(rows) + 1),
        f"{source}, row {at + 1}",
        point_is_usual=False,
    )


def _plain(cell: Any) -> Any:
    """Excel has only floats, but a market typed as 7 is not "7.0"."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return int(cell)
    return None if cell == "" else cell


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The file inside the archive that holds each worksheet."""

    def tree(name: str) -> ElementTree.Element:
        with archive.open(name) as file:
            return ElementTree.fromstring(file.read(1 << 25))

    targets = {
        link.get("Id"): link.attrib["Target"]
        for link in tree("xl/_rels/workbook.xml.rels")
        if link.attrib["Type"].endswith("/worksheet")
    }
    return {
        sheet.attrib["name"]: posixpath.normpath(posixpath.join("/xl", targets[link]))[1:]
        for sheet in tree("xl/workbook.xml").iterfind("{*}sheets/{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id") and link in targets
    }


def _survey(
    archive: zipfile.ZipFile, part: str, source: str, options: Reading
) -> list[tuple[int, int, str]]:
    """Checks the limits, and finds the cells that the reader would show as empty though they are
    not: errors such as #REF!, and formulas that were never computed."""
    broken: list[tuple[int, int, str]] = []
    height = width = 0
    rest = b""
    with archive.open(part) as file:
        while chunk := file.read(1 << 20):
            text = rest + chunk
            end = max(text.rfind(b"c>") + 2, text.rfind(b'"/><row'), 0)
            text, rest = text[:end], text[end:]
            options.require("max_cell_length", (len(rest) - (8 << 20)) / 10, source)
            if cells := _FILLED.findall(text):
                height = max(height, int(cells[-1][1]))
                width = max(width, *(_index(letters) + 1 for letters in {c[0] for c in cells}))
            options.require("max_rows", height - MOST_TITLE_ROWS, source)
            options.require("max_columns", width, source)
            options.require("max_unpacked_mb", height * width * BYTES_A_CELL / 1e6, source)
            if len(broken) <= 50 * MAX_FAULTS:
                errors = _ERROR.findall(text) if b't="e"' in text else []
                errors += (
                    [(*at, b"#UNCOMPUTED!") for at in _UNCOMPUTED.findall(text)]
                    if b"<f" in text
                    else []
                )
                broken += [
                    (int(row) - 1, _index(letters), what.decode()) for letters, row, what in errors
                ]
    return broken


def _index(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _only_fit(book: Any, names: list[str], kind: Kind, path: Path) -> str:
    def fits(name: str) -> bool:
        rows = book.get_sheet_by_name(name).to_python(nrows=MOST_TITLE_ROWS)
        return any(set(needs) <= recognised(row, kind) for row in rows for needs in kind.marks)

    fitting = list(filter(fits, names))
    if len(fitting) > 1 and kind.name != "markets":  # a sheet of markets may pass for their links
        fitting = [name for name in fitting if name.lower() == kind.name] or fitting
    if len(fitting) != 1:
        found = (
            f"sheets {listing(fitting)} could each hold"
            if fitting
            else f"none of the sheets {listing(names)} seems to hold"
        )
        raise InputError(
            f"{path}: {found} the {kind.name}; choose one with --sheet (sheet in read_table or a scenario)"
        )
    return fitting[0]

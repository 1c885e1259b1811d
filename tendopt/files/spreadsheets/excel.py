"""Workbooks in: .xlsx, .xls and .ods. Their contents tell which, whatever the name says."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from tendopt.errors import InputError, counted, listing, suggest, warn
from tendopt.files.headers import MOST_TITLE_ROWS, header_row, recognised
from tendopt.files.options import Reading
from tendopt.files.raw import MERGED, OLE_START, UNCOMPUTED, Raw, note_title
from tendopt.files.spreadsheets.formulas import judge_zeros
from tendopt.files.spreadsheets.ods import survey_ods
from tendopt.files.spreadsheets.survey import Survey, protected, sheet_source
from tendopt.files.spreadsheets.xls import survey_xls
from tendopt.files.spreadsheets.xlsx import survey_sheet
from tendopt.files.spreadsheets.xlsx_parts import find_parts, repacked
from tendopt.inputs.columns import Kind, train_plan_of

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, struct.error, ElementTree.ParseError),
    *(LookupError, ValueError, CalamineError),
)


def read_excel(path: Path, kind: Kind, options: Reading, sheet: str | None) -> Raw:
    with _naming_damage(path):
        surveys, content = _surveyed(path, options, sheet)
        with content, CalamineWorkbook.from_filelike(content) as book:
            sheet = _only_fit(book, list(surveys), kind, path)
            cells = book.get_sheet_by_name(sheet)
            rows = cells.to_python(skip_empty_area=False)
            survey = surveys[sheet]
            survey.merges += cells.merged_cell_ranges or []  # it has none for .ods

    source = survey.source
    if not rows:
        raise InputError(f"{source}: the sheet is empty; give it a header and at least one row")
    at = header_row(rows[:MOST_TITLE_ROWS], kind)
    options.require("max_rows", len(rows) - at - 1, source)
    note_title(source, rows[:at])
    _show_errors(rows, at, survey, kind)
    _spread_merges(rows, at, survey, kind)
    header = [str(_plain(cell) or "") for cell in rows[at]]
    body = [[_plain(cell) for cell in row] for row in rows[at + 1 :]]
    frame = pd.DataFrame(body, columns=header, dtype=object).infer_objects()
    numbers = range(at + 2, len(rows) + 1)
    return Raw(frame, source, numbers, f"{source}, row {at + 1}", point_is_usual=False)


@contextmanager
def _naming_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except NotImplementedError:
        raise InputError(
            f"{path}: this workbook is packed in a way that is not read; save it again from Excel"
        ) from None
    except BaseException as error:
        # A panic in the reader is no Exception, and its class cannot be imported.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{path}: this workbook is cut off or damaged, or is no workbook; save it again from Excel"
        ) from None


def _surveyed(
    path: Path, options: Reading, sheet: str | None
) -> tuple[dict[str, Survey], io.BufferedIOBase]:
    """The survey of each sheet that may be the one, and the file to give the reader."""
    with path.open("rb") as file:
        is_xls = file.read(len(OLE_START)) == OLE_START
    if is_xls:
        surveys = survey_xls(path, options)
    else:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            options.require("max_unpacked_mb", sum(m.file_size for m in members) / 1e6, path)
            if any(member.flag_bits & 1 for member in members):
                raise protected(path)
            if "mimetype" not in archive.namelist():
                return _surveyed_xlsx(archive, path, options, sheet)
            surveys = survey_ods(archive, path, options)
    # The reader loads every sheet of these two formats.
    options.require("max_unpacked_mb", sum(survey.megabytes for survey in surveys.values()), path)
    names = _candidates(list(surveys), sheet, path)
    return {name: surveys[name] for name in names}, path.open("rb")


def _surveyed_xlsx(
    archive: zipfile.ZipFile, path: Path, options: Reading, sheet: str | None
) -> tuple[dict[str, Survey], io.BufferedIOBase]:
    parts = find_parts(archive, path)
    names = _candidates(list(parts.sheets), sheet, path)
    surveys = {name: Survey(sheet_source(path, name), options) for name in names}
    for name, survey in surveys.items():
        survey_sheet(parts, name, survey)
    return surveys, path.open("rb") if parts.is_usual else repacked(parts, names)


def _candidates(names: list[str], sheet: str | None, path: Path) -> list[str]:
    if not names:
        raise InputError(f"{path}: this workbook has no sheet of cells; add one with the table")
    if sheet is not None and sheet not in names:
        raise InputError(f'{path} has no sheet "{sheet}" with cells; {suggest(str(sheet), names)}')
    return names if sheet is None else [sheet]


def _only_fit(book: Any, names: list[str], kind: Kind, path: Path) -> str:
    def fits(name: str, kind: Kind = kind) -> bool:
        rows = book.get_sheet_by_name(name).to_python(nrows=MOST_TITLE_ROWS)
        return any(set(needs) <= recognised(row, kind) for row in rows for needs in kind.marks)

    if len(names) == 1:
        return names[0]
    fitting = list(filter(fits, names))
    if not fitting and kind.name == "markets":
        fitting = [name for name in names if fits(name, train_plan_of(kind))]
    if len(fitting) > 1 and kind.name != "markets":  # a sheet of markets may pass for their links
        fitting = [name for name in fitting if name.lower() == kind.name] or fitting
    hidden = {s.name for s in book.sheets_metadata if s.visible != SheetVisibleEnum.Visible}
    visible = [name for name in fitting if name not in hidden]
    if len(fitting) > 1 and len(visible) == 1:
        warn(f'{path}: sheet "{visible[0]}" is read, as the others that fit are hidden')
        return visible[0]
    if len(fitting) != 1:
        found = f"none of the sheets {listing(names)} seems to hold"
        if fitting:
            found = f"sheets {listing(fitting)} could each hold"
        raise InputError(
            f"{path}: {found} the {kind.name}; choose one with --sheet (sheet in read_table or a scenario)"
        )
    return fitting[0]


def _show_errors(rows: list[list[Any]], at: int, survey: Survey, kind: Kind) -> None:
    """Write each error and uncomputed formula into its cell, under the header in row `at`.

    Like any other text, it is then refused in a column of ours, and carried along in another.
    """
    uncomputed, doubtful = judge_zeros(survey, rows)
    errors = survey.errors | dict.fromkeys(uncomputed, UNCOMPUTED)
    ours = {column for column, header in enumerate(rows[at]) if recognised([header], kind)}
    if unsure := [row + 1 for row, column in doubtful if row > at and column in ours]:
        warn(
            f"{survey.source}: {counted(len(unsure), 'formula')}, the first in row {unsure[0]}, may "
            "never have been computed; the stored 0 is used. To be sure, recalculate and save it"
        )
    last_header = max((column for column, name in enumerate(rows[at]) if name != ""), default=-1)
    for (row, column), text in errors.items():
        if column > last_header and row > at and not any(rows[row] if row < len(rows) else ()):
            raise InputError(
                f"{survey.source}, row {row + 1}: {text} stands outside the table; clear it"
            )
    if any(row == at for row, _ in errors):
        warn(f"{survey.source}, row {at + 1}: a header is an error or an uncomputed formula")

    # The reader leaves out the last rows and columns, where they hold nothing else.
    height = max([len(rows), *(row + 1 for row, _ in errors)])
    width = max([len(rows[0]), *(column + 1 for _, column in errors)])
    rows.extend([] for _ in range(height - len(rows)))
    for cells in rows:
        cells.extend([""] * (width - len(cells)))
    for (row, column), text in errors.items():
        if row > at:
            rows[row][column] = text


def _spread_merges(rows: list[list[Any]], at: int, survey: Survey, kind: Kind) -> None:
    """A name that is merged over several rows is the name of each.

    A number could be each row's or their sum, so it is marked, and then refused.
    """
    headers = [recognised([header], kind) for header in rows[at]]
    numeric = {column.name for column in kind.columns if column.unit}
    for (top, column), (bottom, _) in survey.merges:
        is_ours = at < top < len(rows) and column < len(headers) and headers[column]
        if not is_ours or rows[top][column] == "":
            continue
        for cells in rows[top + 1 : bottom + 1]:
            if cells[column] == "" and any(cell != "" for cell in cells):
                cells[column] = MERGED if headers[column] <= numeric else rows[top][column]


def _plain(cell: Any) -> Any:
    """Excel has only floats, but a market typed as 7 is not "7.0"."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return int(cell)
    return None if cell == "" else cell

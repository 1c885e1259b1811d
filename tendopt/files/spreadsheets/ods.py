"""The survey of an OpenDocument workbook."""

import itertools
import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

from tendopt.files.options import Reading
from tendopt.files.raw import ERROR_CELLS, UNCOMPUTED
from tendopt.files.spreadsheets.survey import Position, Survey, no_workbook, protected, sheet_source

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_VALUES = ("value", "string-value", "boolean-value", "date-value", "time-value")


def survey_ods(archive: zipfile.ZipFile, path: Path, options: Reading) -> dict[str, Survey]:
    """The survey of every sheet, as the reader loads them all."""
    if b"spreadsheet" not in archive.read("mimetype"):
        raise no_workbook(path, "an OpenDocument file of another kind, not a workbook")
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise protected(path)
    surveys: dict[str, Survey] = {}
    row = characters = 0
    survey = Survey(str(path), options)
    with archive.open("content.xml") as file:
        for event, element in ElementTree.iterparse(file, ("start", "end")):
            if event == "start" and element.tag == f"{_TABLE}table":
                name, row = element.get(f"{_TABLE}name", ""), 0
                survey = surveys[name] = Survey(sheet_source(path, name), options)
            elif event == "end" and element.tag == f"{_TABLE}table-row":
                rows = range(row, row + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
                characters += _survey_row(element, rows, survey)
                options.require("max_unpacked_mb", characters / 1e6, path)
                row = rows.stop
                element.clear()
    return surveys


def _survey_row(element: ElementTree.Element, rows: range, survey: Survey) -> int:
    """Returns the number of characters in these rows, once repeated cells are spread out."""
    column = characters = 0
    for cell in element:
        columns = range(column, column + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
        column = columns.stop
        shown = "".join(text for p in cell.findall(f"{_TEXT}p") for text in p.itertext())
        if not (shown or cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula")):
            continue
        survey.reach(rows.stop, columns.stop)
        if (height := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
            last = rows.start + height - 1, columns.start
            survey.merges.append(((rows.start, columns.start), last))
        spaces = sum(int(run.get(f"{_TEXT}c", 1)) for run in cell.iter(f"{_TEXT}s"))
        length = max(len(shown) + spaces, len(cell.get(f"{_OFFICE}string-value", "")))
        survey.options.require("max_cell_length", length, f"{survey.source}, row {rows.start + 1}")
        characters += length * len(rows) * len(columns)
        if f"{_TABLE}formula" in cell.attrib or cell.get(f"{_CALC}value-type") == "error":
            _note_formula(cell, shown, list(itertools.product(rows, columns)), survey)
    return characters


def _note_formula(
    cell: ElementTree.Element, shown: str, positions: list[Position], survey: Survey
) -> None:
    has_value = any(f"{_OFFICE}{name}" in cell.attrib for name in _VALUES)
    is_text = cell.get(f"{_OFFICE}value-type") in ("string", None) and len(cell) > 0
    if shown in ERROR_CELLS:
        survey.errors.update(dict.fromkeys(positions, shown))
    elif cell.get(f"{_CALC}value-type") == "error" or re.fullmatch(r"Err:\d+", shown):
        survey.errors.update(dict.fromkeys(positions, "#ERROR!"))
    elif not has_value and not is_text:
        survey.errors.update(dict.fromkeys(positions, UNCOMPUTED))
    elif float(cell.get(f"{_OFFICE}value") or 1) == 0:
        formula = cell.attrib[f"{_TABLE}formula"].partition("=")[2]
        as_in_excel = re.sub(r"\[\.|(?<=:)\.|\]", "", formula).replace(";", ",")
        survey.zeros.update(dict.fromkeys(positions, as_in_excel))
        survey.is_unvouched |= f"{_CALC}value-type" in cell.attrib
        survey.is_unfinished |= not len(cell)  # a program that computes also stores what it shows
    elif shown or has_value:
        survey.has_results = True

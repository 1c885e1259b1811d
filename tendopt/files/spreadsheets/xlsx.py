"""The survey of a sheet in an .xlsx workbook."""

import itertools
import re
from collections.abc import Iterator
from xml.etree import ElementTree

from tendopt.files.raw import ERROR_CELLS, UNCOMPUTED
from tendopt.files.spreadsheets.survey import Position, Survey, column_number
from tendopt.files.spreadsheets.xlsx_parts import Parts, utf8_chunks

_FILLED = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
# A formula, an error, or a cell that is not written as Excel writes it.
_NOT_PLAIN = re.compile(rb'<(?:f[\s/>]|c(?! r="[A-Z]+\d+")[\s/>]|\w+:[cf][\s/>])')
_ERROR = re.compile(rb"""t\s*=\s*["']e["']""")
_REFERENCE = re.compile(r"\$?([A-Za-z]+)\$?(\d+)")


def survey_sheet(parts: Parts, name: str, survey: Survey) -> None:
    """Fill in the survey of one worksheet."""
    survey.is_unfinished, survey.is_unvouched = parts.is_unfinished, parts.is_unvouched
    if not _measure_plain(utf8_chunks(parts.archive, parts.sheets[name]), survey):
        for position, cell in _cells(utf8_chunks(parts.archive, parts.sheets[name])):
            survey.reach(position[0] + 1, position[1] + 1)
            _note(cell, position, survey)


def _measure_plain(chunks: Iterator[bytes], survey: Survey) -> bool:
    """The quick way, for a sheet of plain values. False if this is not one."""
    is_plain, rest = True, b""
    for chunk in chunks:
        text = rest + chunk
        end = max(text.rfind(b"<"), 0)
        text, rest = text[:end], text[end:]
        survey.options.require("max_cell_length", (len(rest) - (8 << 20)) / 10, survey.source)
        has_error = (b'"e"' in text or b"'e'" in text) and _ERROR.search(text)
        is_plain = is_plain and not has_error and not _NOT_PLAIN.search(text)
        if is_plain and (cells := _FILLED.findall(text)):
            letters, rows = map(set, zip(*cells, strict=True))
            survey.reach(max(map(int, rows)), max(column_number(x.decode()) for x in letters))
    return is_plain


def _cells(chunks: Iterator[bytes]) -> Iterator[tuple[Position, ElementTree.Element]]:
    """Each filled cell. A row or a cell that does not state its place follows the one before."""
    parser: ElementTree.XMLPullParser[ElementTree.Element] = ElementTree.XMLPullParser(["end"])
    row = -1
    for chunk in chunks:
        parser.feed(chunk)
        for *_, element in parser.read_events():
            if not isinstance(element, ElementTree.Element) or _tag(element) != "row":
                continue
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                stated = cell.get("r")
                position = _position(stated) if stated else (row, column + 1)
                column = position[1]
                if len(cell):
                    yield position, cell
            element.clear()


def _note(cell: ElementTree.Element, position: Position, survey: Survey) -> None:
    children = {_tag(child): child for child in cell}
    formula, cell_type = children.get("f"), cell.get("t", "n")
    stored = (children["v"].text or "").strip() if "v" in children else None
    if cell_type == "e" and (stored or formula is None):
        survey.errors[position] = stored if stored in ERROR_CELLS else "#ERROR!"
    elif formula is None or "is" in children:
        return  # a plain value, or a formula that came to inline text
    elif cell_type == "str" and stored == "":  # a true result of "", or a stand-in for one
        survey.zeros[position] = formula.text or ""
    elif not stored:
        survey.errors.update(dict.fromkeys(_filled_by(formula, position, survey), UNCOMPUTED))
    elif cell_type in ("n", "str") and re.fullmatch(r"0(\.0*)?", stored):
        text = "" if formula.get("t") == "array" else formula.text or ""
        survey.zeros.update(dict.fromkeys(_filled_by(formula, position, survey), text))
    else:
        survey.has_results = True


def _filled_by(formula: ElementTree.Element, position: Position, survey: Survey) -> list[Position]:
    """An array formula stands in one cell, and fills a range."""
    if formula.get("t") != "array":
        return [position]
    corner = formula.get("ref", "").rpartition(":")[2]
    bottom, right = _position(corner) if corner else position
    survey.reach(bottom + 1, right + 1)
    return list(itertools.product(range(position[0], bottom + 1), range(position[1], right + 1)))


def _position(reference: str) -> Position:
    found = _REFERENCE.fullmatch(reference)
    if not found:
        raise ValueError(reference)
    return int(found[2]) - 1, column_number(found[1]) - 1


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]

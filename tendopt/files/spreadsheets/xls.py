"""The survey of an Excel 97-2003 workbook. Record numbers and layouts are those of [MS-XLS]."""

import struct
from collections.abc import Iterator
from pathlib import Path

import olefile

from tendopt.files.options import Reading
from tendopt.files.spreadsheets.survey import Survey, no_workbook, protected, sheet_source

_BOF, _EOF, _FILE_PASS, _BOUND_SHEET, _RECALC_ID = 0x809, 0x0A, 0x2F, 0x85, 0x1C1
_DIMENSIONS, _FORMULA, _BOOL_ERR, _MUL_RK = 0x200, 0x06, 0x205, 0xBD
_CELLS = {_FORMULA, _BOOL_ERR, _MUL_RK, 0x203, 0x204, 0x27E, 0xFD, 0xD6}
_BIFF8 = b"\x00\x06"
_ERRORS = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}
_ERROR_RESULT, _EMPTY_RESULT = 2, 3


def survey_xls(path: Path, options: Reading) -> dict[str, Survey]:
    """The survey of every worksheet, as the reader loads them all."""
    stream = _workbook_stream(path, options)
    heading = list(_records(stream, 0))
    kinds = {kind for kind, _ in heading}
    if _FILE_PASS in kinds:
        raise protected(path)
    if not heading[0][1].startswith(_BIFF8):
        raise no_workbook(path, "a workbook of Excel 95 or earlier, which is not read")
    surveys = {}
    for kind, data in heading:
        if kind == _BOUND_SHEET:
            start, _, sheet_type, length, is_wide = struct.unpack_from("<IBBBB", data)
            name = data[8:].decode("utf-16-le" if is_wide & 1 else "latin-1")[:length]
            # Excel notes which of its versions computed the file; a library has nothing to note.
            survey = Survey(sheet_source(path, name), options)
            survey.is_unfinished = _RECALC_ID not in kinds
            for record in _records(stream, start):
                _note(*record, survey)
            if sheet_type == 0:
                surveys[name] = survey
    return surveys


def _workbook_stream(path: Path, options: Reading) -> bytes:
    options.require("max_unpacked_mb", path.stat().st_size / 1e6, path)
    with path.open("rb") as file:
        try:
            storage = olefile.OleFileIO(file)
            if storage.exists("EncryptedPackage"):  # an .xlsx with a password is wrapped so
                raise protected(path)
            for name in ("Workbook", "Book"):
                if storage.exists(name):
                    return storage.openstream(name).read()
        except OSError as error:  # how olefile reports damage
            raise ValueError(error) from None
    if not storage.listdir():
        raise ValueError("no streams")
    raise no_workbook(path, "an Office file of another kind, not a workbook")


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of the part that starts here, without those of the charts inside it."""
    depth = 0
    while True:
        kind, length = struct.unpack_from("<HH", stream, at)
        depth += {_BOF: 1, _EOF: -1}.get(kind, 0)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def _note(kind: int, data: bytes, survey: Survey) -> None:
    if kind == _DIMENSIONS:  # the reader sets aside this much memory unchecked
        top, bottom, left, right = struct.unpack_from("<IIHH", data)
        if max(top, bottom) > 1 << 16 or max(left, right) > 257:
            raise ValueError("larger than the format allows")
    if kind not in _CELLS:
        return
    row, column = struct.unpack_from("<HH", data)
    last_column = int.from_bytes(data[-2:], "little") if kind == _MUL_RK else column
    survey.reach(row + 1, last_column + 1)
    if kind == _BOOL_ERR and data[7]:
        survey.errors[row, column] = _ERRORS.get(data[6], "#ERROR!")
    elif kind == _FORMULA:
        result = data[6:14]
        result_type = result[0] if result.endswith(b"\xff\xff") else None
        if result_type == _ERROR_RESULT:
            survey.errors[row, column] = _ERRORS.get(result[2], "#ERROR!")
        elif result_type == _EMPTY_RESULT or not any(result):
            survey.zeros[row, column] = ""
        else:
            survey.has_results = True

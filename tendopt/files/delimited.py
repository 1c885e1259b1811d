"""CSV and TSV. Arrow reads a regular file; Python's own reader takes any other, and finds its faults."""

import codecs
import csv
import io
import itertools
import re
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from tendopt.errors import MAX_FAULTS, InputError, counted, first_faults
from tendopt.files import encoding
from tendopt.files.escape import unescaped
from tendopt.files.headers import MOST_TITLE_ROWS, header_row, recognised
from tendopt.files.options import Reading
from tendopt.files.raw import Raw, note_title
from tendopt.inputs.columns import Kind

DELIMITERS = ",;\t|"


@dataclass(frozen=True)
class _Layout:
    delimiter: str
    above: list[list[str]]
    header: list[str]


def read_delimited(path: Path, kind: Kind, options: Reading) -> Raw:
    options.require("max_unpacked_mb", path.stat().st_size / 1e6, path)
    name = encoding.declared(path, options.encoding)
    if name in (None, "utf-8"):
        try:
            return _read_utf8(path, str(path), kind, options)
        except UnicodeDecodeError as error:
            is_cut_off = error.reason == "unexpected end of data"
            if name or (is_cut_off and not error.object[: error.start].isascii()):
                raise InputError(
                    f"{path}: it is cut off, or not all UTF-8; save it again, or {encoding.REMEDY}"
                ) from None
    name = name or encoding.code_page(path)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "utf8")
        try:
            texts = codecs.iterdecode(encoding.chunks(path), name)
            with copy.open("wb") as file:
                file.writelines(text.encode() for text in texts)
        except UnicodeError:
            raise InputError(
                f"{path}: it is cut off, or not in {name}; save it again, or {encoding.REMEDY}"
            ) from None
        return _read_utf8(copy, str(path), kind, options)


def _read_utf8(path: Path, source: str, kind: Kind, options: Reading) -> Raw:
    lines, quotes, seen = _survey(path, source, options)
    layout = _layout(path, source, kind, options)
    first = len(layout.above) + 2
    options.require("max_rows", lines - first + 1, source)
    note_title(source, [row for row in layout.above if not "".join(row).startswith("sep=")])
    table = _by_arrow(path, layout, b' "' in seen) if quotes % 2 == 0 else None
    if table is None or len(table) != lines - first + 1:  # some row is odd, or spans lines
        table = _by_python(path, source, layout, options)
    frame = (unescaped(table) if b"'" in seen else table).to_pandas()
    place = f"{source}, row {first - 1}"
    rows = range(first, first + len(frame))
    return Raw(
        frame,
        source,
        rows,
        place,
        untyped=True,
        point_is_usual=layout.delimiter == ",",
        may_hold_errors=b"#" in seen,
    )


def _survey(path: Path, source: str, options: Reading) -> tuple[int, int, set[bytes]]:
    """Counts lines and quotes, and checks the encoding and the limits, in constant memory.

    It also returns which of these occur, as each needs a further pass over the cells: an apostrophe
    (an escaped formula), # (a spreadsheet error), and a quote after a space.
    """
    decoder = codecs.getincrementaldecoder("utf-8")()
    feeds = returns = quotes = unbroken = 0
    last = b""
    seen: set[bytes] = set()
    for chunk in encoding.chunks(path):
        if b"\0" in chunk:
            line = max(feeds, returns) + chunk[: chunk.index(0)].count(b"\n") + 1
            raise InputError(
                f"{source}, row {line}: this is not text; save the table as .csv or .xlsx"
            )
        if not chunk.isascii() or decoder.getstate()[0]:
            decoder.decode(chunk)
        codes = np.frombuffer(chunk, np.uint8)
        across, last = last + chunk[:1] == b' "', chunk[-1:]
        before = feeds + returns
        feeds += _count(codes, "\n")
        returns += _count(codes, "\r") if b"\r" in chunk else 0
        quotes += _count(codes, '"') if b'"' in chunk else 0
        seen.update(sign for sign in (b"'", b"#") if sign in chunk)
        if (quotes and ((codes[:-1] == ord(" ")) & (codes[1:] == ord('"'))).any()) or across:
            seen.add(b' "')
        unbroken = 0 if feeds + returns > before else unbroken + len(chunk)
        if unbroken > 4 * options.max_cell_length + 100 * options.max_columns + (8 << 20):
            has_many_cells = max(map(chunk.count, DELIMITERS.encode())) > 100
            limit = "max_columns" if has_many_cells else "max_cell_length"
            raise options.refusal(limit, f"{source}, row {max(feeds, returns) + 1}")
        options.require("max_rows", max(feeds, returns) - MOST_TITLE_ROWS, source)
    decoder.decode(b"", final=True)
    return max(feeds, returns) + (last not in b"\r\n"), quotes, seen


def _count(codes: np.ndarray, character: str) -> int:
    return int(np.count_nonzero(codes == ord(character)))  # far quicker than bytes.count


def _records(
    lines: Iterator[str], delimiter: str, options: Reading, strict: bool
) -> Iterator[list[str]]:
    csv.field_size_limit(max(csv.field_size_limit(), min(options.max_cell_length + 2, 2**31 - 1)))
    if strict:  # a space after a closing quote is a stray one, not a fault
        mark = re.escape(delimiter)
        quoted = re.compile(rf'((?:^|{mark}) *"(?:[^"]|"")*+") *(?={mark}|\r?$)')
        lines = (quoted.sub(r"\1", line) if '" ' in line else line for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _layout(path: Path, source: str, kind: Kind, options: Reading) -> _Layout:
    """The delimiter and the row under which the most of our headers appear."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        start = file.read(1 << 20)
    stated = re.match(r'"?sep=(.)', start)
    layouts = []
    for delimiter in stated[1] if stated else DELIMITERS:
        rows: list[list[str]] = []
        with suppress(csv.Error):  # a fault is named when the rows are read in full
            records = _records(io.StringIO(start, newline=""), delimiter, options, strict=False)
            rows.extend(itertools.islice(records, MOST_TITLE_ROWS))
        if rows:
            at = header_row([row[: options.max_columns + 1] for row in rows], kind)
            layouts.append(_Layout(delimiter, rows[:at], rows[at]))
    if not layouts and len(start) > options.max_cell_length:
        raise options.refusal("max_cell_length", f"{source}, row 1")
    best = max(
        layouts,
        key=lambda x: (len(recognised(x.header[: options.max_columns], kind)), len(x.header)),
        default=None,
    )
    if best is None or not "".join(best.header).strip():
        raise InputError(f"{source}: the file is empty; give it a header and at least one row")
    options.require("max_columns", len(best.header), source)
    return best


def _by_arrow(path: Path, layout: _Layout, spaced: bool) -> pa.Table | None:
    names = [str(position) for position in range(len(layout.header))]
    try:
        table = pyarrow.csv.read_csv(
            pa.OSFile(str(path)),  # given a name, Arrow would unpack by its extension
            pyarrow.csv.ReadOptions(column_names=names, skip_rows=len(layout.above) + 1),
            pyarrow.csv.ParseOptions(delimiter=layout.delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.large_string()),
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None
    if spaced and any(pc.any(pc.starts_with(column, ' "')).as_py() for column in table.columns):
        return None  # a quoted cell after a space
    return table.rename_columns(layout.header)


def _misfit(row: list[str], layout: _Layout) -> str:
    width = len(layout.header)
    fault = f"it has {counted(len(row), 'cell')} and the header has {width}"
    if len(row) < width:
        return f"{fault}; fill it in; the file may be cut off"
    return f'{fault}; put quotes round any cell that holds "{layout.delimiter}"'


def _by_python(path: Path, source: str, layout: _Layout, options: Reading) -> pa.Table:
    width, number = len(layout.header), len(layout.above) + 1
    needed = max(i + 1 for i, header in enumerate(layout.header) if header.strip())
    faults: list[str] = []
    batches: list[pa.Table] = []
    rows: list[list[str | None]] = []

    def flush() -> None:
        columns = zip(*rows, strict=True) if rows else [()] * width
        arrays = [pa.array(column, pa.large_string()) for column in columns]
        batches.append(pa.table(arrays, names=layout.header))
        rows.clear()

    with path.open(encoding="utf-8-sig", newline="") as file:
        next(itertools.islice(_records(file, layout.delimiter, options, False), number - 1, None))
        try:
            for row in _records(file, layout.delimiter, options, strict=True):
                number += 1
                if row == ["```"]:  # the end of a table that was copied from Markdown
                    row = []
                if len(row) != width:
                    is_short = len(row) < needed and "".join(row).strip()
                    if is_short or "".join(row[width:]).strip():
                        faults.append(f"{source}, row {number}: {_misfit(row, layout)}")
                    row = (row + [""] * width)[:width]
                rows.append([cell or None for cell in row])
                if len(faults) > MAX_FAULTS:
                    break
                if len(rows) * width > 500_000:
                    flush()
        except csv.Error as error:
            place = f"{source}, row {number + 1}"
            if "field limit" in str(error):
                raise InputError(
                    f"{options.refusal('max_cell_length', place)}; or close an open quote"
                ) from None
            faults.append(
                f"{place}: a quote is not closed, or stands inside a cell; mend it. The file may be cut off"
            )
    if faults:
        raise InputError(first_faults(faults))
    flush()
    return pa.concat_tables(batches)

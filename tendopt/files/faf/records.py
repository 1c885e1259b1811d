"""The rows of a FAF file, in blocks, with only the columns of one year.

A small file goes through the reader of every other table, so it may be saved in any way. A large
or zipped one is streamed, into Arrow's arrays.
"""

import csv
import itertools
import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import pandas as pd
import pyarrow as pa

from tendopt.checking.table import Column, Table
from tendopt.errors import InputError, listing
from tendopt.files.delimited import DELIMITERS
from tendopt.files.few_columns import columns_of
from tendopt.files.headers import MOST_TITLE_ROWS, header_row, match, recognised
from tendopt.files.numerals import parse_numbers
from tendopt.files.options import Reading
from tendopt.files.raw import ZIP_START, is_named_as_text, note_title
from tendopt.files.read import read_raw
from tendopt.files.tidy import tidy
from tendopt.files.traffic import read_each
from tendopt.inputs.columns import Kind

BLOCK = 1 << 24  # bytes
MOST_THREADS = 4

_KEYS = {  # each role, under the headers of FAF's files
    "origin": ("dms_orig", "dms_origst"),
    "destination": ("dms_dest", "dms_destst"),
    "mode": ("dms_mode",),
    "commodity": ("sctg2",),
    "band": ("dist_band",),
}
_FAF = Kind(
    "FAF flows",
    tuple(Column(name) for names in _KEYS.values() for name in names),
    tuple(zip(_KEYS["origin"], _KEYS["destination"], strict=True)),
)
_AMOUNT = re.compile(
    r"(?:(?P<tons>tons|thousandtonsin|totalktonsin)|tmiles|milliontonmilesin|totaltonmilein)"
    r"(?P<year>\d{4})(?P<forecast>low|high)?"
)


@dataclass(frozen=True)
class Layout:
    """Where a file has what is wanted.

    Attributes
    ----------
    keys, amounts
        The header of each role that the file has. The amounts are `tons` in thousands, and perhaps
        `ton_miles` in millions, with the `base_tons` that they are for if those are other tons.
    """

    year: int
    keys: dict[str, str]
    amounts: dict[str, str]

    @property
    def headers(self) -> list[str]:
        return [*self.keys.values(), *self.amounts.values()]

    def is_by_state(self, end: str) -> bool:
        found = match(self.keys[end], _FAF)
        return found is not None and found.column == _KEYS[end][1]


def layout_of(headers: Sequence[str], place: str, year: int | None, forecast: str | None) -> Layout:
    """Find the columns among these headers, or say which is missing."""
    ours = {key.column: header for header in headers if (key := match(header, _FAF))}
    keys = {role: ours[n] for role, names in _KEYS.items() for n in names[::-1] if n in ours}
    if missing := [
        _KEYS[role][0] for role in ("origin", "destination", "mode") if role not in keys
    ]:
        raise InputError(
            f"{place}: column {listing(missing)} is missing; give FAF's bulk file, or export from "
            "its online tool with origin, destination, mode and commodity each listed, not summed"
        )
    found = {
        (bool(m["tons"]), int(m["year"]), m["forecast"]): header
        for header in headers
        if (m := _AMOUNT.fullmatch(re.sub(r"[\W_]+", "", header.lower())))
    }
    years = sorted(y for is_tons, y, which in found if is_tons and which == forecast)
    what = f"tons of the {forecast} forecast" if forecast else "tons"
    if not years:
        cure = 'such as "tons_2024" or "thousand tons in 2024"; export the file with its tons'
        if forecast:
            cure = f'such as "tons_2050_{forecast}"; give FAF\'s file of high and low forecasts'
        raise InputError(f"{place}: no column has {what}, {cure}")
    if year not in years and (year is not None or len(years) > 1):
        cause = f"there are no {what} for {year}" if year is not None else "there are several years"
        raise InputError(f"{place}: {cause}; pick one of {listing(years, 30)} with --year")
    year = years[0] if year is None else year

    amounts = {"tons": found[True, year, forecast]}
    if (False, year, forecast) in found:
        amounts["ton_miles"] = found[False, year, forecast]
    elif {(False, year, None), (True, year, None)} <= set(found):  # a forecast has no ton-miles
        amounts |= {"ton_miles": found[False, year, None], "base_tons": found[True, year, None]}
    layout = Layout(year, keys, amounts)
    if twice := [header for header in layout.headers if headers.count(header) > 1]:
        raise InputError(f'{place}: column "{twice[0]}" is there twice; remove one')
    return layout


def blocks_of(
    path: Path, options: Reading, year: int | None, forecast: str | None
) -> Iterator[tuple[Layout, Table]]:
    """Each block of rows, under the file's own headers, with its amounts as floats."""
    if _is_small(path):
        yield _whole(path, options, year, forecast)
        return
    sources: list[str] = []

    def read(file: IO[bytes], source: str) -> Iterator[tuple[Layout, Table]]:
        if sources:
            raise InputError(
                f"{source}: it is a second table in the archive; unpack it and give one"
            )
        sources.append(source)
        yield from _streamed(file, source, options, year, forecast)

    yield from read_each(path, options, read)


def _is_small(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            is_zip = file.read(len(ZIP_START)) == ZIP_START
        return not is_named_as_text(path) or (path.stat().st_size <= BLOCK and not is_zip)
    except OSError:  # which reading it will report
        return False


def _whole(
    path: Path, options: Reading, year: int | None, forecast: str | None
) -> tuple[Layout, Table]:
    raw = read_raw(path, _FAF, options, None)
    headers = [str(header).strip() for header in raw.frame.columns]
    layout = layout_of(headers, raw.header_place, year, forecast)
    columns = [Column(header) for header in layout.keys.values()]
    columns += [Column(header, "amount") for header in layout.amounts.values()]
    wanted = replace(raw, frame=raw.frame.set_axis(headers, axis=1)[layout.headers])
    return layout, tidy(wanted, Kind(_FAF.name, tuple(columns), ()), options, from_file=True)


def _streamed(
    file: IO[bytes], source: str, options: Reading, year: int | None, forecast: str | None
) -> Iterator[tuple[Layout, Table]]:
    chunks = _whole_lines(file, source)
    first = next(chunks, b"").removeprefix(b"\xef\xbb\xbf")
    delimiter, above, headers = _header(first, source, options)
    note_title(source, above)
    row = len(above) + 1
    layout = layout_of(headers, f"{source}, row {row}", year, forecast)
    start = sum(map(len, first[: 1 << 20].splitlines(keepends=True)[:row]))
    positions = [headers.index(header) for header in layout.headers]

    def parse(chunk: bytes) -> pd.DataFrame | bytes:
        """The chunk itself, if it is faulty."""
        try:
            cells = columns_of(chunk, delimiter, len(headers), positions)
        except pa.ArrowInvalid:
            return chunk
        keys = [column.dictionary_encode() for column in cells[: len(layout.keys)]]
        return pa.table([*keys, *cells[len(keys) :]], names=layout.headers).to_pandas()

    for frame in _ahead(parse, filter(None, itertools.chain([first[start:]], chunks))):
        if isinstance(frame, bytes):
            raise _misfit(frame, delimiter, len(headers), source, row)
        rows = range(row + 1, (row := row + len(frame)) + 1)
        options.require("max_rows", row, source)
        yield layout, _typed(frame, layout, source, rows, options, delimiter == ",")


def _ahead(parse: Callable[[bytes], Any], chunks: Iterator[bytes]) -> Iterator[Any]:
    """Like `map`, in threads, with only a few chunks in memory."""
    threads = min(pa.cpu_count(), MOST_THREADS)
    waiting: deque[Future[Any]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for chunk in chunks:
            waiting.append(pool.submit(parse, chunk))
            if len(waiting) > threads:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)


def _whole_lines(file: IO[bytes], source: str) -> Iterator[bytes]:
    while chunk := file.read(BLOCK):
        chunk += (rest := file.readline(BLOCK))
        if len(rest) == BLOCK:
            raise InputError(f"{source}: a line has no end; save the file as CSV, in UTF-8")
        yield chunk


def _header(start: bytes, source: str, options: Reading) -> tuple[str, list[Any], list[str]]:
    """The delimiter, the rows above the header, and the header."""
    if b"\0" in start[:1000]:
        raise InputError(f"{source}: this is not text in UTF-8; use the file as it was downloaded")
    lines = start[: 1 << 20].splitlines()[:MOST_TITLE_ROWS]
    texts = [line.decode(errors="replace")[: options.max_cell_length] for line in lines] or [""]
    found = []
    for delimiter in DELIMITERS:
        rows = [next(csv.reader([text], delimiter=delimiter), []) for text in texts]
        at = header_row(rows, _FAF)
        found.append((delimiter, rows[:at], [cell.strip() for cell in rows[at]]))
    return max(found, key=lambda one: len(recognised(one[2], _FAF)))


def _misfit(chunk: bytes, delimiter: str, width: int, source: str, last_row: int) -> InputError:
    for row, line in enumerate(chunk.splitlines(), last_row + 1):
        text = line.decode(errors="replace")[: csv.field_size_limit()]
        cells = next(csv.reader([text], delimiter=delimiter), [])
        if cells and len(cells) != width:
            return InputError(
                f"{source}, row {row}: it has {len(cells)} cells and the header has {width}; mend "
                "it, or if the file is cut off, download it again"
            )
    return InputError(f"{source}: after row {last_row} it is not CSV in UTF-8; save it as that")


def _typed(
    frame: pd.DataFrame,
    layout: Layout,
    source: str,
    rows: Sequence[int],
    options: Reading,
    point_is_usual: bool,
) -> Table:
    if frame[layout.keys["mode"]].hasnans:  # there may be empty lines
        filled = frame.notna().any(axis=1).to_numpy()
        frame, rows = frame[filled].reset_index(drop=True), pd.Index(rows)[filled]
    amounts = {header: frame[header] for header in layout.amounts.values()}
    numbers, unreadable = parse_numbers(amounts, options.decimal, point_is_usual, source)
    return Table(frame.assign(**numbers), source, rows, unreadable)

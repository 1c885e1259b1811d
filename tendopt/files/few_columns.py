"""A few columns out of wide CSV text, as Arrow's strings.

Arrow's reader copies every cell, wanted or not. Where no cell is quoted, the delimiters' positions
alone give the wanted ones, which is quicker.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.csv

from tendopt.arrays import Ints

PIECE = 1 << 20  # bytes that are searched at once, so that the work stays in the cache
_FEED, _RETURN = b"\n\r"


def columns_of(text: bytes, delimiter: str, width: int, wanted: Sequence[int]) -> list[pa.Array]:
    """The wanted columns, with null for an empty cell.

    Parameters
    ----------
    text
        Whole lines, with no header.
    delimiter, width
        What parts the cells, and how many a line has.
    wanted
        The positions of the columns, from 0.

    Raises
    ------
    pyarrow.ArrowInvalid
        If a line has another number of cells, or the text is not UTF-8.
    """
    is_plain = text.endswith(b"\n") and b'"' not in text and text.isascii()
    if is_plain and (spans := _spans(text, delimiter, width, np.array(wanted))) is not None:
        return [_cells(text, spans[:, column]) for column in range(len(wanted))]
    names = [str(position) for position in wanted]
    return pyarrow.csv.read_csv(
        pa.BufferReader(text),
        pyarrow.csv.ReadOptions(column_names=list(map(str, range(width)))),
        pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.large_string()),
            include_columns=names,
            null_values=[""],
            strings_can_be_null=True,
        ),
    ).columns


def _spans(text: bytes, delimiter: str, width: int, wanted: Ints) -> Ints | None:
    """Where each cell starts and ends, by line and wanted column; None if a line does not fit."""
    found, start = [], 0
    while start < len(text):
        end = text.find(b"\n", start + PIECE) + 1 or len(text)
        codes = np.frombuffer(text, np.uint8, end - start, start)
        is_feed = codes == _FEED
        marks = np.flatnonzero(is_feed | (codes == ord(delimiter)))
        if len(marks) != width * np.count_nonzero(is_feed):
            return None
        edges = marks.reshape(-1, width)
        if not is_feed[edges[:, -1]].all():
            return None
        starts, ends = edges[:, wanted - 1] + 1, edges[:, wanted]
        starts[:, wanted == 0] = np.append(0, edges[:-1, -1] + 1)[:, None]
        ends -= (codes[ends - 1] == _RETURN) & (wanted == width - 1)
        found.append(np.stack([starts, ends], axis=-1) + start)
        start = end
    return np.concatenate(found)


def _cells(text: bytes, spans: Ints) -> pa.Array:
    """The text is seen as strings that alternate between a cell and the gap to the next."""
    offsets = pa.py_buffer(np.ascontiguousarray(spans, np.int64))
    both = pa.LargeStringArray.from_buffers(spans.size - 1, offsets, pa.py_buffer(text))
    return both.take(pa.array(np.arange(0, spans.size, 2), mask=spans[:, 0] == spans[:, 1]))

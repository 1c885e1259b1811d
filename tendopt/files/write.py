"""Tables out. The extension picks the format."""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from tendopt.errors import InputError
from tendopt.files.atomic import atomic
from tendopt.files.escape import escaped
from tendopt.inputs.arguments import checked
from tendopt.inputs.parameters import ParametersLike

EXTENSIONS = (".csv", ".tsv", ".xlsx", ".parquet")
_ROWS_A_BLOCK = 4_000
_BLOCKS_A_THREAD = 8  # at a time, which bounds the text that waits in memory


def check_extension(path: Path) -> None:
    if path.suffix.lower() not in EXTENSIONS:
        raise InputError(
            f'{path}: cannot write "{path.suffix}" files; end the name in {", ".join(EXTENSIONS)}'
        )


@checked
def write_table(
    frame: pd.DataFrame, path: str | os.PathLike[str], parameters: ParametersLike = None
) -> None:
    """Write a table without its index. If that fails, any earlier file stays as it was.

    Parameters
    ----------
    frame : DataFrame
        Any table, such as the result of `size`.
    path : path
        The extension picks the format: .csv, .tsv, .xlsx or .parquet.
    parameters : dict, optional
        The changes to list on a workbook's sheet of assumptions. By default they are those with
        which `size` or `evaluate` made the table.

    Raises
    ------
    InputError
        If the extension is unknown, the file cannot be written, or the table is too large for Excel.

    Examples
    --------
    >>> import tendopt
    >>> tendopt.write_table(tendopt.size(tendopt.example()), "sized.xlsx")
    >>> tendopt.read_table("sized.xlsx")["market"].tolist()
    ['intermodal', 'automotive', 'coal']
    """
    path = Path(path)
    check_extension(path)
    extension = path.suffix.lower()
    with atomic(path) as scratch:
        if extension == ".xlsx":
            from tendopt.files.workbook import write_workbook

            write_workbook(frame, as_arrow(frame), parameters, scratch, path)
        elif extension == ".parquet":
            import pyarrow.parquet

            pyarrow.parquet.write_table(as_arrow(frame), scratch)
        else:
            write_csv(frame, scratch, "\t" if extension == ".tsv" else ",")


def as_arrow(frame: pd.DataFrame) -> pa.Table:
    def converted(column: pd.Series) -> pa.Array:
        if column.dtype.kind in "fiubM" or isinstance(column.dtype, pd.StringDtype):
            return pa.array(column, from_pandas=True)
        return pa.array(column.astype(object).map(str, na_action="ignore").astype("str"))

    return pa.table(
        [converted(column) for _, column in frame.items()], names=list(map(str, frame.columns))
    )


def write_csv(frame: pd.DataFrame, path: Path, delimiter: str = ",") -> None:
    """Turning floats into text is most of the work, so blocks of rows go to several threads."""
    table = escaped(as_arrow(frame))

    def as_text(start: int) -> pa.Buffer:
        block, sink = table.slice(start, _ROWS_A_BLOCK), pa.BufferOutputStream()
        if delimiter != ",":
            block = pa.table([_unmistakable(c) for c in block.columns], names=block.column_names)
        options = pyarrow.csv.WriteOptions(
            include_header=start == 0, batch_size=_ROWS_A_BLOCK, delimiter=delimiter
        )
        pyarrow.csv.write_csv(block, sink, options)
        return sink.getvalue()

    starts, threads = range(0, max(len(table), 1), _ROWS_A_BLOCK), pa.cpu_count()
    if len(starts) == 1:
        path.write_bytes(as_text(0))
        return
    at_a_time = _BLOCKS_A_THREAD * threads
    with path.open("wb") as file, ThreadPoolExecutor(threads) as pool:
        for first in range(0, len(starts), at_a_time):
            file.writelines(pool.map(as_text, starts[first : first + at_a_time]))


def _unmistakable(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Write 1.234 as 1.2340: in a TSV file, a reader could take its point for a thousands mark."""
    if not pa.types.is_floating(column.type):
        return column
    texts = column.cast(pa.string())
    return pc.replace_substring_regex(texts, r"^(-?[1-9]\d{0,2}\.\d{3})$", r"\10")

"""Tables out. The extension picks the format."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from tendopt.errors import InputError
from tendopt.files.atomic import atomic

_ROWS_A_BLOCK = 20_000


def check_extension(path: Path) -> None:
    if path.suffix.lower() != ".csv":
        raise InputError(f'{path}: cannot write "{path.suffix}" files; end the name in .csv')


def write_table(frame: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write a table, without its index. A failure leaves any earlier file as it was."""
    path = Path(path)
    check_extension(path)
    with atomic(path) as scratch:
        write_csv(frame, scratch)


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Turning floats into text is most of the work, so blocks of rows go to several threads."""
    table = pa.Table.from_pandas(frame, preserve_index=False)

    def as_text(start: int) -> pa.Buffer:
        sink = pa.BufferOutputStream()
        options = pyarrow.csv.WriteOptions(include_header=start == 0)
        pyarrow.csv.write_csv(table.slice(start, _ROWS_A_BLOCK), sink, options)
        return sink.getvalue()

    starts, threads = range(0, max(len(table), 1), _ROWS_A_BLOCK), pa.cpu_count()
    with path.open("wb") as file, ThreadPoolExecutor(threads) as pool:
        for first in range(0, len(starts), threads):
            file.writelines(pool.map(as_text, starts[first : first + threads]))

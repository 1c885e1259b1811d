"""Tables out. The extension picks the format."""

import os
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from tendopt.errors import InputError
from tendopt.files.atomic import atomic


def check_extension(path: Path) -> None:
    if path.suffix.lower() != ".csv":
        raise InputError(f'{path}: cannot write "{path.suffix}" files; end the name in .csv')


def write_table(frame: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write a table, without its index. A failure leaves any earlier file as it was."""
    path = Path(path)
    check_extension(path)
    with atomic(path) as scratch:
        pyarrow.csv.write_csv(pa.Table.from_pandas(frame, preserve_index=False), scratch)

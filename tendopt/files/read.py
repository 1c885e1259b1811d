"""The one way in for every table, from a file or a DataFrame."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from tendopt.assumptions.table import Cell, Column, Table
from tendopt.errors import MAX_FAULTS, InputError

Source: TypeAlias = pd.DataFrame | str | os.PathLike[str] | Table


def read(source: Source, columns: Sequence[Column], what: str = "table") -> Table:
    """The table, with the `columns` that it has typed as numbers or text."""
    if isinstance(source, Table):
        return source
    if isinstance(source, pd.DataFrame):
        return _typed(source, f"the {what}", source.index, columns)
    path = Path(source)
    try:
        frame = pd.read_csv(path, dtype="str", keep_default_na=False, na_values=[""])
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({error}); give a CSV with a header") from None
    return _typed(frame, str(path), range(2, len(frame) + 2), columns)


def _typed(frame: pd.DataFrame, source: str, rows: Sequence[int], known: Sequence[Column]) -> Table:
    frame = frame.copy(deep=False)
    unreadable: dict[Cell, str] = {}
    for column in known:
        if column.name not in frame:
            continue
        cells = frame[column.name]
        if column.unit and cells.dtype != np.float64:
            frame[column.name] = numbers = pd.to_numeric(cells, errors="coerce").astype(float)
            for row in np.flatnonzero(numbers.isna() & cells.notna())[: MAX_FAULTS + 1]:
                unreadable[row, column.name] = f'"{cells.iloc[row]}" is not a number; correct it'
    return Table(frame, source, rows, unreadable)

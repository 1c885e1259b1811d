"""A chart's table as the rows of its specification: as Altair gives them, in a fraction of its time."""

from contextlib import AbstractContextManager
from typing import Any

import altair as alt
import numpy as np
import pandas as pd


def enabled() -> AbstractContextManager[Any]:
    """Within this block Altair uses `as_values`, and sets no limit on rows."""
    alt.data_transformers.register(__name__, as_values)
    return alt.data_transformers.enable(__name__)


def as_values(data: Any) -> Any:
    """Altair's `to_values`, which is left all but frames of plain numbers and texts."""
    if not isinstance(data, pd.DataFrame) or data.empty or not all(map(_is_plain, data.dtypes)):
        return alt.to_values(data)
    names, columns = data.columns.tolist(), [_cells(column) for _, column in data.items()]
    return {"values": [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]}


def _is_plain(dtype: Any) -> bool:
    return isinstance(dtype, pd.StringDtype) or (
        isinstance(dtype, np.dtype) and dtype.kind in "fiub"
    )


def _cells(column: pd.Series) -> list[Any]:
    """JSON has no infinity, so that is None, like a gap."""
    if isinstance(column.dtype, pd.StringDtype):
        return column.to_numpy(object, na_value=None).tolist()
    numbers = column.to_numpy()
    cells = numbers.astype(object)
    cells[~np.isfinite(numbers)] = None
    return cells.tolist()

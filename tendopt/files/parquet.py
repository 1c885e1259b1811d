"""Parquet in."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from tendopt.errors import InputError, listing, warn
from tendopt.files.options import Reading
from tendopt.files.raw import Raw


def read_parquet(path: Path, options: Reading) -> Raw:
    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            about, schema = file.metadata, file.schema_arrow
        options.require("max_rows", about.num_rows, path)
        options.require("max_columns", about.num_columns, path)
        stated = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        laid_out = 8 * about.num_rows * about.num_columns
        options.require("max_unpacked_mb", max(stated, laid_out) / 1e6, path)

        nested = [field.name for field in schema if pa.types.is_nested(field.type)]
        names = [name for name in schema.names if name not in nested]
        if nested:
            warn(f"{path}: columns of lists or records are left out: {listing(nested)}")

        # One long text, repeated, packs into almost nothing; it is measured before it is spread out.
        with pyarrow.parquet.ParquetFile(path, read_dictionary=names) as file:
            table = file.read(names if nested else None)
        packed = [
            chunk for c in table.columns if pa.types.is_dictionary(c.type) for chunk in c.chunks
        ]
        spread = sum(
            pc.sum(pc.binary_length(c.dictionary).take(c.indices)).as_py() or 0 for c in packed
        )
        options.require("max_unpacked_mb", spread / 1e6, path)
        columns = [_unpacked(column) for column in table.columns]
        frame = pa.table(columns, names=table.column_names).to_pandas()
    except (pa.ArrowException, OSError) as error:
        raise InputError(
            f"{path}: this Parquet file is cut off or damaged ({error}); write it again"
        ) from None
    index = _pandas_index(schema, frame)
    frame = frame.loc[:, [not name.startswith("__index_level_") for name in frame.columns]]
    return Raw(frame, str(path), range(1, len(frame) + 1), str(path), index=index)


def _unpacked(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_dictionary(column.type):
        return column.cast(pa.large_string())
    # With gaps, integers become floats, which would round a long ID.
    has_gaps = pa.types.is_integer(column.type) and column.null_count
    if has_gaps and (pc.max(column).as_py() or 0) > 2**53:
        return column.cast(pa.large_string())
    return column


def _pandas_index(schema: pa.Schema, frame: pd.DataFrame) -> pd.Index | None:
    """The index, if pandas wrote one of a single level. Named levels are already columns."""
    try:
        (level,) = schema.pandas_metadata["index_columns"]
        if isinstance(level, str):
            return pd.Index(frame[level], name=level)
        index = pd.RangeIndex(level["start"], level["stop"], level["step"], name=level["name"])
    except (KeyError, TypeError, ValueError):
        return None
    return index if len(index) == len(frame) else None

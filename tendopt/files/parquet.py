"""Parquet in."""

from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from tendopt.errors import InputError
from tendopt.files.options import Reading
from tendopt.files.raw import Raw


def read_parquet(path: Path, options: Reading) -> Raw:
    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            about, schema = file.metadata, file.schema_arrow
        options.require("max_rows", about.num_rows, path)
        options.require("max_columns", about.num_columns, path)
        stated = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        options.require(
            "max_unpacked_mb", max(stated, 8 * about.num_rows * about.num_columns) / 1e6, path
        )

        # One long text, repeated, packs into almost nothing; it is measured before it is spread out.
        with pyarrow.parquet.ParquetFile(path, read_dictionary=schema.names) as file:
            table = file.read()
        packed = [
            chunk for c in table.columns if pa.types.is_dictionary(c.type) for chunk in c.chunks
        ]
        spread = sum(
            pc.sum(pc.binary_length(c.dictionary).take(c.indices)).as_py() or 0 for c in packed
        )
        options.require("max_unpacked_mb", spread / 1e6, path)
        columns = [
            c.cast(pa.large_string()) if pa.types.is_dictionary(c.type) else c
            for c in table.columns
        ]
        frame = pa.table(columns, names=table.column_names).to_pandas()
    except (pa.ArrowException, OSError) as error:
        raise InputError(
            f"{path}: this Parquet file is cut off or damaged ({error}); write it again"
        ) from None
    frame = frame.loc[:, [not name.startswith("__index_level_") for name in frame.columns]]
    return Raw(frame, str(path), range(1, len(frame) + 1), str(path))

"""Reading back our own CSV files with the types that they were written with."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from tendopt.errors import InputError
from tendopt.files.escape import unescaped

_KINDS = {"f": "number", "i": "integer", "u": "integer", "b": "boolean"}
_TYPES = {"number": pa.float64(), "integer": pa.int64(), "boolean": pa.bool_(), "text": pa.string()}


def column_types(frame: pd.DataFrame) -> dict[str, str]:
    return {str(name): _KINDS.get(dtype.kind, "text") for name, dtype in frame.dtypes.items()}


def read_stored(path: Path, types: Mapping[str, str]) -> pd.DataFrame:
    convert = pyarrow.csv.ConvertOptions(
        column_types={
            prefix + name: _TYPES[kind] for name, kind in types.items() for prefix in ("", "'")
        },
        null_values=[""],
        strings_can_be_null=True,
        quoted_strings_can_be_null=False,
    )
    parse = pyarrow.csv.ParseOptions(newlines_in_values=True)
    try:
        table = pyarrow.csv.read_csv(path, parse_options=parse, convert_options=convert)
    except (OSError, pa.ArrowInvalid) as error:
        raise InputError(
            f"{path}: not as it was stored ({error}); run the scenario again"
        ) from None
    return unescaped(table).to_pandas()

"""The SHA-256 of files, tables and summaries, by which a change is noticed."""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from tendopt.errors import InputError

_LINE_END = re.compile(rb"\r\n?")


def bytes_hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def frame_hash(frame: pd.DataFrame) -> str:
    """An index counts unless it only numbers the rows, since it may hold the names."""
    labelled = any(frame.index.names) or not frame.index.equals(pd.RangeIndex(len(frame)))
    try:
        rows = pd.util.hash_pandas_object(frame, index=labelled)
    except TypeError:
        raise InputError(
            "a table holds lists or dicts, which cannot be stored; drop that column"
        ) from None
    headers = [*frame.index.names, *frame] if labelled else list(frame)
    return bytes_hash(repr(headers).encode() + rows.to_numpy().tobytes())


def summary_hash(summary: Mapping[str, Any]) -> str:
    """Of a stored summary's contents, its tables' hashes among them, whatever its layout."""
    contents = {key: value for key, value in summary.items() if key not in ("title", "notes")}
    return bytes_hash(json.dumps(contents, sort_keys=True).encode())[:16]


def as_written(content: bytes, sha256: str) -> bytes | None:
    """The bytes of our CSV file that had this hash, or None if more than its line ends changed."""
    return next((form for form in _earlier_forms(content) if bytes_hash(form) == sha256), None)


def _earlier_forms(content: bytes) -> Iterator[bytes]:
    yield content
    content = content.removeprefix(b"\xef\xbb\xbf")
    yield _LINE_END.sub(b"\n", content).removesuffix(b"\n") + b"\n"
    parts = content.split(b'"')  # a quoted cell may have had a carriage return of its own
    parts[::2] = [_LINE_END.sub(b"\n", part) for part in parts[::2]]
    yield b'"'.join(parts)

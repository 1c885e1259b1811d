"""Options for reading that have no file to act on."""

from pathlib import Path

_NOT_TEXT = (".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".pq")


def why_unused(option: str, files: list[Path]) -> str:
    """Why the option does nothing when these are the files read; empty if it may do something."""
    if not files:
        return "no file is read; leave it out"
    if option == "encoding" and all(file.suffix.lower() in _NOT_TEXT for file in files):
        return "only text files have an encoding, and none is read; leave it out"
    return ""

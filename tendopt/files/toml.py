"""TOML files of settings, and the format number that they carry."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tendopt.errors import InputError
from tendopt.files import encoding

FORMAT = 1


def read_toml(path: Path) -> dict[str, Any]:
    try:
        data = tomllib.loads(_literal_paths(_text(path)))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}; correct it") from None
    check_format(data, path)
    return data


def _text(path: Path) -> str:
    if path.stat().st_size > 1 << 24:
        raise ValueError("the file is far too large")
    if not (content := path.read_bytes()):
        return ""
    try:
        text = content.decode(encoding.declared(path, None) or "utf-8")
    except UnicodeDecodeError:
        text = content.decode(encoding.code_page(path))
    return re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff"))


def _literal_paths(text: str) -> str:
    """To TOML, the backslash in "data\\new.csv" starts a line break. In a path it never does."""

    def doubled(found: re.Match[str]) -> str:
        return re.sub(r"\\\\|\\(?!u[0-9a-fA-F]{4})", r"\\\\", found[0])

    return re.sub(
        r'"[^"\n]*\.(?:csv|tsv|txt|xlsx|xlsm|parquet|pq)"', doubled, text, flags=re.IGNORECASE
    )


def check_format(data: Mapping[str, Any], path: Path) -> None:
    number = data.get("format")
    if type(number) is not int or number < 1:
        found = "is missing" if number is None else f"is {number!r}"
        raise InputError(f'{path}: key "format" {found}; begin the file with format = {FORMAT}')
    if number > FORMAT:
        raise InputError(
            f'{path}: key "format" is {number}, and this release reads up to {FORMAT}; '
            "upgrade tendopt"
        )

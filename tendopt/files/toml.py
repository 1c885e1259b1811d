"""TOML files of settings, and the format number that they carry."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tendopt.errors import InputError

FORMAT = 1


def read_toml(path: Path) -> dict[str, Any]:
    try:
        data = tomllib.loads(path.read_bytes().decode("utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}; correct that line") from None
    check_format(data, path)
    return data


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

"""TOML files of settings, and the format number that they carry."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tendopt.checking.settings import MOST_DEPTH, require_shallow, too_deep
from tendopt.errors import InputError
from tendopt.files import encoding

FORMAT = 1

_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*",
    re.DOTALL,
)
_LONG_KEY = re.compile(rf"(?:\.[\w \t-]++){{{MOST_DEPTH}}}")
_PATH = re.compile(r'"[^"\n]*\.(?:csv|tsv|txt|xls[xmb]?|ods|parquet|pq)"', re.IGNORECASE)


def read_toml(path: Path) -> dict[str, Any]:
    text = ""
    try:
        text = _text(path)
        data = parse_toml(_literal_paths(text), str(path))
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}; {_remedy(text, error)}") from None
    check_format(data, path)
    return data


def _remedy(text: str, error: ValueError) -> str:
    """Name a character such as a curly quote, which comes with pasted text and looks right."""
    if place := re.search(r"at line (\d+), column (\d+)", str(error)):
        line = text.split("\n")[int(place[1]) - 1]
        sign = line[int(place[2]) - 1 :][:1]
        if not sign.isascii():
            name = unicodedata.name(sign, "control").lower()
            return f"the sign there is a {name}; type a plain one"
    return "correct it"


def parse_toml(text: str, source: str) -> dict[str, Any]:
    """`tomllib.loads`, with an InputError for text that is nested too deeply.

    The depth is checked first, as the parser recurses on brackets and takes minutes on a long key.
    """
    bare = _STRING_OR_COMMENT.sub(lambda found: "_" + "\n" * found[0].count("\n"), text)

    def refusal(found: re.Match[str]) -> InputError:
        line = bare.count("\n", 0, found.start()) + 1
        return too_deep(f"{source}, line {line}" if "\n" in text else source)

    if key := _LONG_KEY.search(bare):
        raise refusal(key)
    depth = 0
    for bracket in re.finditer(r"[\[\]{}]", bare):
        depth += 1 if bracket[0] in "[{" else -1
        if depth > MOST_DEPTH:
            raise refusal(bracket)
    data = tomllib.loads(text)
    require_shallow(data, source)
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

    return _PATH.sub(doubled, text)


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

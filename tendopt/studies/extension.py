"""The user's `extend(model)`, from a Python file. Only `--model` leads here; a scenario never does."""

import runpy
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tendopt.errors import InputError


def extension_from(path: Path) -> Callable[[Any], None]:
    if not path.is_file():
        raise InputError(f"{path}: there is no such file; check the path")
    extend = _as_user_code(path, lambda: runpy.run_path(str(path))).get("extend")
    if not callable(extend):
        raise InputError(f"{path}: there is no function extend(model); define it")
    return lambda model: _as_user_code(path, lambda: extend(model))


def _as_user_code(path: Path, call: Callable[[], Any]) -> Any:
    try:
        return call()
    except Exception as error:
        lines = [
            f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)
        ]
        line = lines[-1] if lines else getattr(error, "lineno", "?")
        raise InputError(f"{path}, line {line}: {type(error).__name__}: {error}") from error

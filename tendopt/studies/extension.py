"""The user's `extend(model)`, from a Python file. Only `--model` leads here; a scenario never does."""

import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from tendopt.errors import InputError
from tendopt.files.paths import AnchoredPath
from tendopt.results.stored.hashes import bytes_hash


@dataclass(frozen=True)
class ModelFile:
    """The file as it was when the run began, so that every case runs the same code."""

    anchored: AnchoredPath
    code: bytes

    @classmethod
    def read(cls, path: Path) -> Self:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file; check the path")
        try:
            return cls(AnchoredPath.of(path), path.read_bytes())
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}; check the path") from None

    @property
    def sha256(self) -> str:
        return bytes_hash(self.code)

    def extension(self) -> Callable[[Any], None]:
        """Run the file, and return its `extend`."""
        module = ModuleType(f"tendopt_model_{self.sha256[:16]}")
        module.__file__ = str(self.anchored.path)
        sys.modules[module.__name__] = module  # where dataclasses and pickle look for it
        self._as_user_code(
            lambda: exec(compile(self.code, self.anchored.path, "exec"), vars(module))
        )
        extend = getattr(module, "extend", None)
        if not callable(extend):
            raise InputError(f"{self.anchored}: there is no function extend(model); define it")
        return lambda model: self._as_user_code(lambda: extend(model))

    def _as_user_code(self, call: Callable[[], Any]) -> Any:
        try:
            return call()
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == str(self.anchored.path)]
            line = lines[-1] if lines else getattr(error, "lineno", "?")
            fault = f"{type(error).__name__}: {error}"
            raise InputError(f"{self.anchored}, line {line}: {fault}") from error

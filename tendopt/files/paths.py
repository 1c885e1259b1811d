"""Paths that keep their meaning when the process changes its working folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from tendopt.errors import InputError


@dataclass(frozen=True)
class AnchoredPath:
    """Files are opened at `path`, and messages call them by what was `typed`."""

    typed: Path
    path: Path

    @classmethod
    def of(cls, typed: Path) -> Self:
        try:
            return cls(typed, typed.absolute())
        except OSError:  # the working folder was deleted, so nothing can be found in it
            return cls(typed, typed)

    def __truediv__(self, name: str) -> Self:
        return type(self)(self.typed / name, self.path / name)

    def __str__(self) -> str:
        return str(self.typed)

    def as_typed(self, message: str) -> str:
        is_root = self.path == self.path.parent  # its name is part of every other path
        return message if is_root else message.replace(str(self.path), str(self.typed))

    @contextmanager
    def opened(self) -> Iterator[Path]:
        """Yields the path. An error from the block names it as it was typed."""
        try:
            yield self.path
        except InputError as error:
            raise InputError(self.as_typed(str(error))) from None

"""A result's files as they were when it was opened, to tell an earlier edit from a later one."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Self

Stamp = tuple[int, int, int, int]


@dataclass(frozen=True)
class AsFound:
    """The size and times of each file. Hashing them all would make a large study slow to open."""

    stamps: Mapping[Path, Stamp | None]

    @classmethod
    def under(cls, folder: Path) -> Self:
        patterns = ("*.csv", "*/*.csv", "*/summary.json")
        return cls({file: stamp_of(file) for pattern in patterns for file in folder.glob(pattern)})

    def is_unchanged(self, file: Path) -> bool:
        then = self.stamps.get(file)
        return then is not None and then == stamp_of(file)


def stamp_of(file: Path) -> Stamp | None:
    """What any writing to the file changes."""
    try:
        status = file.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns

"""What the readers of public traffic data share: archives, sums by key, and their result."""

import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, TypeVar

import numpy as np
import pandas as pd

from tendopt.errors import InputError, warn
from tendopt.files.options import Reading
from tendopt.inputs.reference import TABLES

COMMODITIES = list(TABLES["commodities"])
_NOT_RECORDS = (".pdf", ".doc", ".docx", ".xls", ".xlsx", ".md", ".htm", ".html", ".rtf")
_MOST_PARTS = 40

T = TypeVar("T")


@dataclass(frozen=True)
class Traffic:
    """Flows from public data, with an account of every record. `read_faf` returns it.

    Attributes
    ----------
    flows : DataFrame
        A table for `size` or `Fleet`. `tons` are short tons a year.
    account : DataFrame
        The `records` and `tons` of each `fate`: kept, or left out and why.
    years : tuple of int
        The years that the flows cover.

    Examples
    --------
    A synthetic row of coal by rail, and one by truck:

    >>> from pathlib import Path
    >>> import tendopt
    >>> header = "dms_orig,dms_dest,dms_mode,sctg2,tons_2024,tmiles_2024"
    >>> _ = Path("faf.csv").write_text(f"{header}\\n560,171,2,15,5,5.5\\n560,171,1,15,2,2")
    >>> tendopt.read_faf("faf.csv").account.query("records > 0")
                        fate  records    tons
    0                   kept        1  5000.0
    3  left out: other modes        1  2000.0
    """

    flows: pd.DataFrame
    account: pd.DataFrame
    years: tuple[int, ...]


@dataclass
class Sums:
    """Running sums by key, whose size does not grow with the records.

    Attributes
    ----------
    sizes
        The name of each key, and the number that its values are below. They are packed into one
        integer, which groups far quicker than several.
    """

    sizes: Mapping[str, int]
    _parts: list[pd.DataFrame] = field(default_factory=list)

    def add(self, keys: tuple[Any, ...], amounts: Mapping[str, Any]) -> None:
        """Count some records, with an array for each key, in order, and for each amount."""
        packed = np.ravel_multi_index(keys, tuple(self.sizes.values()))
        self._parts.append(pd.DataFrame(amounts).groupby(packed, sort=False).sum())
        if len(self._parts) > _MOST_PARTS:
            self._parts = [pd.concat(self._parts).groupby(level=0).sum()]

    def table(self) -> pd.DataFrame:
        """A row for each key that occurred, in order."""
        sums = pd.concat(self._parts).groupby(level=0).sum()
        keys = np.unravel_index(sums.index.to_numpy(), tuple(self.sizes.values()))
        return sums.reset_index(drop=True).assign(**dict(zip(self.sizes, keys, strict=True)))


def read_each(
    path: Path, options: Reading, read: Callable[[IO[bytes], str], Iterator[T]]
) -> Iterator[T]:
    """What `read` makes of a file, or of each member of a zip archive that is no document.

    It is given the open file, and its name for messages.
    """
    try:
        with path.open("rb") as file:
            if file.read(2) != b"PK":
                file.seek(0)
                yield from read(file, str(path))
                return
        with zipfile.ZipFile(path) as archive:
            members = [
                m for m in archive.infolist() if not m.is_dir() and "__MACOSX" not in m.filename
            ]
            options.require("max_unpacked_mb", sum(m.file_size for m in members) / 1e6, path)
            for member in members:
                name = member.filename.lower()
                if name.endswith(_NOT_RECORDS) or "readme" in name or "layout" in name:
                    warn(f"{path}: {member.filename} is taken for a document, and not read")
                    continue
                with archive.open(member) as packed:
                    yield from read(packed, f"{path}, {member.filename}")
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"{path}: this archive is cut off or cannot be opened ({error}); download it again, or unpack it"
        ) from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}; check the path") from None

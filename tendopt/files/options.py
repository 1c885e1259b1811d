"""What settles an ambiguous file, and how large a file may be."""

from pathlib import Path
from typing import Literal

from pydantic import PositiveFloat, PositiveInt

from tendopt.checking.settings import Settings
from tendopt.errors import InputError


class Reading(Settings):
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    max_rows: PositiveInt = 20_000_000
    max_columns: PositiveInt = 1_000
    max_cell_length: PositiveInt = 32_767  # Excel's own
    max_unpacked_mb: PositiveFloat = 4_000

    def require(self, limit: str, amount: float, place: Path | str) -> None:
        if amount > getattr(self, limit):
            raise self.refusal(limit, place)

    def refusal(self, limit: str, place: Path | str) -> InputError:
        return InputError(
            f"{place}: passes the limit of {getattr(self, limit):,.15g} {_UNITS[limit]}. If the file is "
            f"right, raise it with --limit {limit}=N ({limit} in Python, or under [reading] in a scenario)"
        )


_UNITS = {
    "max_rows": "rows",
    "max_columns": "columns",
    "max_cell_length": "characters in a cell",
    "max_unpacked_mb": "MB unpacked",
}

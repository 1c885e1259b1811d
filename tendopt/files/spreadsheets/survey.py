"""What a workbook's reader would hide: errors, formulas with no value, and a sheet's true size.

The reader shows an error as an empty cell, and a formula as whatever is stored beside it. So each
format's own module looks through the file first, and notes what it finds in a `Survey`.
"""

from dataclasses import dataclass, field
from pathlib import Path

from tendopt.errors import InputError
from tendopt.files.headers import MOST_TITLE_ROWS
from tendopt.files.options import Reading

BYTES_A_CELL = 40  # the reader lays a sheet out in full, empty cells included

Position = tuple[int, int]  # row and column, from 0


@dataclass
class Survey:
    """The findings on one sheet."""

    source: str
    options: Reading
    height: int = 0
    width: int = 0
    errors: dict[Position, str] = field(default_factory=dict)  # the text to show in the cell
    # Formulas stored with 0 or "", which is also what some programs write instead of computing them.
    zeros: dict[Position, str] = field(default_factory=dict)
    has_results: bool = False  # some formula is stored with another value
    is_unfinished: bool = False  # the file shows that no spreadsheet program has computed it
    # The file does not show either way. LibreOffice, for one, saves a stored 0 without computing it.
    is_unvouched: bool = False
    merges: list[tuple[Position, Position]] = field(default_factory=list)  # first and last cell

    @property
    def megabytes(self) -> float:
        return self.height * self.width * BYTES_A_CELL / 1e6

    def reach(self, height: int, width: int) -> None:
        """Note that the filled cells go this far, and check the limits."""
        if height > self.height or width > self.width:
            self.height, self.width = max(self.height, height), max(self.width, width)
            self.options.require("max_rows", self.height - MOST_TITLE_ROWS, self.source)
            self.options.require("max_columns", self.width, self.source)
            self.options.require("max_unpacked_mb", self.megabytes, self.source)


def sheet_source(path: Path, sheet: str) -> str:
    """What messages call a sheet."""
    return f'{path}, sheet "{sheet}"'


def column_number(letters: str) -> int:
    """1 for A, 27 for AA."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def protected(path: Path) -> InputError:
    """The refusal of an encrypted workbook."""
    return InputError(f"{path}: this workbook is password-protected; save a copy with no password")


def no_workbook(path: Path, found: str) -> InputError:
    """The refusal of a whole file of another kind."""
    return InputError(f"{path}: this is {found}; save the table as .xlsx or .csv")

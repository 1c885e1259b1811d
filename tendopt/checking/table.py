"""A table that remembers where it came from, so that a fault can name its place."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tendopt.arrays import Bools, Floats
from tendopt.checking.names import as_text
from tendopt.checking.repeats import all_different
from tendopt.errors import MAX_FAULTS, InputError, TendoptError, first_faults

LARGEST = 1e15  # with SMALLEST, keeps every product in the model finite
SMALLEST = 1e-12

_MARKS_A_TRAIN_PLAN = (
    *("trains_per_day", "trains_per_week", "trains_per_year", "planned_trains_per_year"),
    "trailing_tons",
)

Cell = tuple[int, str]  # position of the row, name of the column


class IfRequired(str):
    """The fault of a cell such as "n/a", which counts as empty where a number is optional."""


@dataclass(frozen=True)
class Column:
    """A column that we understand. One without a unit holds text."""

    name: str
    unit: str | None = None
    meaning: str = ""
    positive: bool = False
    lowest: float = 0.0
    highest: float = LARGEST
    is_ceiling: bool = False  # infinity then means no limit, as an empty cell does


@dataclass(frozen=True)
class Table:
    """A frame whose known numeric columns are floats, with NaN for an empty or unreadable cell."""

    frame: pd.DataFrame
    source: str
    row_labels: Sequence[Any]  # as the user sees them: spreadsheet rows, or a DataFrame's index
    unreadable: Mapping[Cell, str] = field(default_factory=dict)
    factors: Mapping[str, float] = field(default_factory=dict)  # from a column's typed unit to ours

    def __len__(self) -> int:
        return len(self.frame)

    def __contains__(self, column: str) -> bool:
        return column in self.frame.columns

    @property
    def is_flows(self) -> bool:
        """Whether the rows are flows or services of a commodity, and not the model's inputs."""
        return "commodity" in self and ("tons" in self or self.is_train_plan)

    @property
    def is_train_plan(self) -> bool:
        """Whether the rows are services, whose tons follow from how often they run."""
        has_train = "miles_per_tender" in self or "tender_weight_ratio" in self
        if "tons" in self or ("annual_cars" in self and has_train):
            return False
        return any(name in self for name in _MARKS_A_TRAIN_PLAN)

    def numbers(self, column: str) -> Floats:
        return self.frame[column].to_numpy(dtype=np.float64)

    def text(self, column: str) -> pd.Series:
        return as_text(self.frame[column])

    def place(self, row: int, column: str) -> str:
        return f'{self.source}, row {self.row_labels[row]}, column "{column}"'


class Faults:
    """Gathers the faults of a table, one for each cell, to report them together."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.found = {
            cell: why for cell, why in table.unreadable.items() if not isinstance(why, IfRequired)
        }

    def add(self, where: Bools, column: str, explain: str | Callable[[int], str]) -> None:
        for row in np.flatnonzero(where)[: MAX_FAULTS + 1].tolist():
            message = explain if isinstance(explain, str) else explain(row)
            self.found.setdefault((row, column), message)

    def check_numbers(self, column: Column, required: bool) -> Floats:
        """The column's values, with NaN in place of each one that is out of range."""
        values = self.table.numbers(column.name)
        lowest = SMALLEST if column.positive else column.lowest
        if not len(values) or (values.min() >= lowest and values.max() <= column.highest):
            return values
        if column.is_ceiling:
            values = np.where(values == np.inf, np.nan, values)
        if required:
            self.require(column.name)
            self.add(np.isnan(values), column.name, f"is empty; fill in a number ({column.unit})")
        wrong = (values < lowest) | (values > column.highest)
        self.add(wrong, column.name, lambda row: _out_of_range(values[row], column))
        return np.where(wrong, np.nan, values)

    def require(self, column: str) -> None:
        """Count each "n/a" of this column as a fault."""
        self.found |= {
            cell: why for cell, why in self.table.unreadable.items() if cell[1] == column
        }

    def check_names(self, column: str) -> None:
        """Each row needs a name of its own."""
        names = self.table.frame[column]
        if names.dtype == object:  # it may hold both 7 and "7"
            names = as_text(names)
        if names.hasnans:
            self.add(names.isna().to_numpy(), column, f"is empty; give the {column} a name")
        if all_different(names):
            return

        def explain(row: int) -> str:
            first = self.table.row_labels[int((names == names.iloc[row]).argmax())]
            return f'"{names.iloc[row]}" is also the name in row {first}; make each name unique'

        self.add((names.duplicated() & names.notna()).to_numpy(), column, explain)

    def raise_any(self, kind: type[TendoptError] = InputError) -> None:
        if self.found:
            cells = sorted(self.found, key=lambda cell: cell[0])[: MAX_FAULTS + 1]
            raise kind(first_faults([f"{self.table.place(*c)}: {self.found[c]}" for c in cells]))


def _out_of_range(value: float, column: Column) -> str:
    if column.is_ceiling and value > column.highest:
        return f"{value:g} is too large; for no limit, leave the cell empty"
    if np.isinf(value):
        return f"{value} is not a finite number; give one in {column.unit}"
    if value > column.highest:
        return f"{value:g} is too large; give at most {column.highest:g} ({column.unit})"
    if column.positive and value > 0:
        return f"{value:g} is too small; give at least {SMALLEST:g} ({column.unit})"
    wanted = "above zero" if column.positive else f"of {column.lowest:g} or more"
    return f"{value:g} is {'negative' if value < 0 else 'not allowed'}; give a number {wanted}"


def require_columns(table: Table, names: Sequence[str], hint: str = "") -> None:
    """Refuse a table with no rows, or without one of these columns."""
    faults = [f'{table.source}: column "{n}" is missing; add it' for n in names if n not in table]
    if faults:
        raise InputError("\n".join([*faults, hint]).strip())
    if not len(table):
        raise InputError(
            f"{table.source}: the table has no rows; add at least one below the header"
        )

"""Columns of true and false, as people write them."""

from tendopt.arrays import Bools
from tendopt.checking.table import Faults, Table

_TRUE = ("true", "yes", "y", "1", "1.0", "open")
_FALSE = ("false", "no", "n", "0", "0.0", "closed")


def is_yes_or_no(cell: str) -> bool:
    return cell.lower() in (*_TRUE, *_FALSE)


def booleans(table: Table, column: str, empty: bool | None) -> Bools:
    """The column's values. An empty cell takes `empty`, or is a fault if that is None."""
    written, faults = table.text(column), Faults(table)
    if empty is None:
        faults.add(written.isna().to_numpy(), column, "is empty; write true or false")
    words = written.str.lower().fillna(str(empty).lower())
    faults.add(
        ~words.isin([*_TRUE, *_FALSE]).to_numpy(),
        column,
        lambda row: f'"{written.iloc[row]}" is neither true nor false; write one of them',
    )
    faults.raise_any()
    return words.isin(_TRUE).to_numpy()

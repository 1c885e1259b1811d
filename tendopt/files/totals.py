"""Telling a last row of totals from a real row whose figures add up by chance."""

import re
from typing import Any

import numpy as np
import pandas as pd

from tendopt.checking.table import Table
from tendopt.errors import listing, warn
from tendopt.files.raw import UNCOMPUTED, explain_error
from tendopt.inputs.columns import MARKET_REQUIRED, Kind

SUSPECT, BEYOND_CHANCE = 3, 5  # how many columns must all add up to warn, and to drop the row
WITH_A_HINT = 2  # to drop a row with a name such as "Total coal"
MOST_SEARCHED = 200_000  # rows; a longer table is no spreadsheet with subtotals

_TOTAL = r"(?:(?:grand|sub)\W?)?(?:totals?|totaal|total[et]|sums?|summ[ae]|gesamt(?:summe)?|all)"
_OF_WHAT = (
    r"(?:of|the|all|total|overall|annual|year|network|system|fleet|traffic|capacity|commodities"
    r"|freight|demand|volume|distance|length|plan"
    r"|(?:market|lane|flow|route|station|link|row|ton|tonne|car|mile|charger|berth|tender)s?"
    r"|(?:19|20)\d\d|\(.*\))"
)
# "Total" and "All stations" name no real row; "Total Petroleum" and "All Others" may.
_SAYS_TOTAL = re.compile(rf"^\W*(?:{_OF_WHAT}\W+)?{_TOTAL}(?:\W+{_OF_WHAT}){{0,4}}\W*$", re.I)
_HINTS_AT_TOTAL = re.compile(rf"^\W*(?:{_TOTAL}|overall)\b|\btotals?\W*$", re.I)

_NAME_COLUMNS = {"stations": ["station"], "links": ["from", "to"]}
# Miles are judged apart, and a parameter may stand in for the holding rate.
_MARKETS_NEED = [c.name for c in MARKET_REQUIRED if c.name not in ("miles", "holding_rate")]


def without_totals(table: Table, kind: Kind) -> Table:
    """Leave out a last row that holds the sums of the others, and say so.

    Adding up is not enough. The row must also be called a total, be unfit to be a real row, or add
    up in more columns than chance explains.
    """
    last = len(table) - 1
    if last < 1:
        return table
    numeric = [column.name for column in kind.columns if column.unit and column.name in table]
    filled = [name for name in numeric if table.numbers(name)[last] > 0]
    names = _name_columns(table, kind)
    lacking = [name for name in names if _is_blank(table.frame[name].iloc[last])]
    cells = table.frame.iloc[last].tolist()
    labels = [table.frame[name].iloc[last] for name in names]
    _warn_of_inner_totals(table, names)
    if names in ([], ["commodity"]):  # with no names of rows, any column may hold the label
        labels += [cell for cell in cells if "total" in str(cell).lower()]

    called = _any_match(_SAYS_TOTAL, [*labels, table.row_labels[last]])
    hinted = called or _any_match(_HINTS_AT_TOTAL, cells)
    tolerance = 1e-3 if hinted else 1e-6
    if not hinted and not all(_adds_up(table.numbers(name), tolerance) for name in filled):
        return table  # the usual case, which the first column's sum settles
    adding = [name for name in filled if _adds_up(table.numbers(name), tolerance)]
    all_add_up = last > 1 and bool(filled) and adding == filled
    lacks_figures = _lacks_figures(table)

    if called or (hinted and (lacking or lacks_figures)):
        # Under a single row, a copy of it adds up too.
        is_copy = last == 1 and not lacking and len(filled) == len(numeric)
        is_total = (bool(adding) and not is_copy) or (called and _is_uncomputed(table, filled))
    elif (names and lacking == names) or set(lacking) - {"market"}:
        is_total = all_add_up
    elif lacks_figures:  # with a name, it may be a real row with a gap, which is then refused
        is_total = all_add_up and (bool(lacking) or not names or len(filled) >= SUSPECT)
    else:
        enough = WITH_A_HINT if _any_match(_HINTS_AT_TOTAL, labels) else BEYOND_CHANCE
        is_total = all_add_up and (_are_joined(table, names) or _is_telling(table, filled, enough))

    place = f"{table.source}, row {table.row_labels[last]}"
    if is_total:
        warn(f"{place}: it holds the totals of the rows above, and is left out")
        unreadable = {cell: why for cell, why in table.unreadable.items() if cell[0] != last}
        frame, rows = table.frame.iloc[:last], table.row_labels[:last]
        return Table(frame, table.source, rows, unreadable, table.factors)
    is_suspect = all_add_up and (not names or _is_telling(table, filled, SUSPECT))
    if called and not adding and any("total" in str(label).lower() for label in labels):
        warn(f"{place}: it is called a total, but its figures are not the sums, so it is kept")
    elif kind.name == "markets" and is_suspect:  # kept wrongly, it would count twice
        warn(f"{place}: it is kept as a market, though it is the sum of the rows above")
    elif kind.name == "markets" and last > 1 and _is_demand_summed(adding, labels):
        warn(f"{place}: it is kept as a market, though its demand is the sum of the rows above")
    elif all_add_up and _any_match(_HINTS_AT_TOTAL, labels) and _is_telling(table, filled, 1):
        warn(
            f"{place}: it is kept, though it is the sum of the rows above; remove it if it is a total"
        )
    return table


def _warn_of_inner_totals(table: Table, names: list[str]) -> None:
    """A subtotal, or a total above the rows, is not told by its sums. It is kept, but not in silence."""
    if len(table) > MOST_SEARCHED:
        return
    for name in names:
        labels = table.text(name).iloc[:-1].reset_index(drop=True)
        likely = labels[labels.str.contains("total", case=False, regex=False, na=False)]
        rows = [table.row_labels[row] for row, text in likely.items() if _SAYS_TOTAL.search(text)]
        if rows:
            warn(
                f"{table.source}, row {listing(rows, 5)}: a row that is called a total is left out "
                "only if it is the last. Remove it, or it counts twice"
            )


def _name_columns(table: Table, kind: Kind) -> list[str]:
    """The columns of names that no real row of this table leaves empty."""
    usual = ["market", "commodity"] if table.is_flows and kind.name == "markets" else ["market"]
    return [name for name in _NAME_COLUMNS.get(kind.name, usual) if name in table]


def _is_blank(cell: Any) -> bool:
    return not cell.strip("-–— ") if isinstance(cell, str) else pd.isna(cell) is True


def _lacks_figures(table: Table) -> bool:
    """Whether the last row alone lacks a number that every market needs."""
    names = ["tons"] if table.is_flows and not table.is_train_plan else list(_MARKETS_NEED)
    has_route = "origin" in table and not _is_blank(table.frame["origin"].iloc[-1])
    if "from" not in table and not has_route:  # a route's miles may come from the links
        names.append("miles")
    needed = (table.frame[name] for name in names if name in table)
    return any(_is_blank(column.iloc[-1]) and not column.iloc[:-1].hasnans for column in needed)


def _any_match(pattern: re.Pattern[str], cells: list[Any]) -> bool:
    return any(pattern.search(cell) for cell in cells if isinstance(cell, str) and len(cell) < 100)


def _adds_up(values: np.ndarray, tolerance: float) -> bool:
    with np.errstate(over="ignore", invalid="ignore"):
        if np.isnan(total := values[:-1].sum()):  # nansum takes five times as long
            total = np.nansum(values[:-1])
    return bool(np.isclose(total, values[-1], rtol=tolerance, atol=0))


def _is_uncomputed(table: Table, filled: list[str]) -> bool:
    """Whether the last row has no figures, only formulas that were never computed."""
    faults = [why for (row, _), why in table.unreadable.items() if row == len(table) - 1]
    return not filled and explain_error(UNCOMPUTED) in faults


def _are_joined(table: Table, names: list[str]) -> bool:
    """`DataFrame.sum` joins the names end to end. Two could be "A", "B" and a real "AB"."""
    columns = [table.frame[name].tolist() for name in names]
    return bool(columns) and all(
        all(isinstance(cell, str) for cell in cells)
        and len(cells[-1]) > 2
        and "".join(cells[:-1]) == cells[-1]
        for cells in columns
    )


def _is_telling(table: Table, adding: list[str], least: int) -> bool:
    """Whether so many columns add up over rows that differ.

    Equal rows followed by a multiple of them are one coincidence, however many the columns.
    """
    above = table.frame[adding].iloc[:-1]
    return len(adding) >= least and len(above.drop_duplicates()) > 1


def _is_demand_summed(adding: list[str], labels: list[Any]) -> bool:
    """Whether a row such as "Total coal" holds the demand of all the others."""
    return bool({"tons", "annual_cars"} & set(adding)) and _any_match(_HINTS_AT_TOTAL, labels)

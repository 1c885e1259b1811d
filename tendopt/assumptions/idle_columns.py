"""Columns that bear one of our names, in a table where that name has no effect."""

from tendopt.assumptions.columns import FLOW_NUMBERS, INPUTS
from tendopt.assumptions.idle_parameters import Verdicts
from tendopt.assumptions.parameters import ABOUT
from tendopt.assumptions.table import Table

_INPUTS = {column.name for column in INPUTS}
_AT_STATIONS = ("chargers", "berths")


def has_values(table: Table, column: str) -> bool:
    return column in table and bool(table.frame[column].notna().any())


def verdict(table: Table, column: str, why: str) -> Verdicts:
    """The verdict on a column, if it is there and holds anything. An empty `why` says it is used."""
    if not has_values(table, column):
        return {}
    name = f'{table.source}: column "{column}"'
    return {name: f"{name} {why}" if why else ""}


def of_markets(table: Table) -> Verdicts:
    verdicts = of_misplaced(table, "markets")
    if "annual_cars" in table and not table.is_flows:
        for column in FLOW_NUMBERS:
            verdicts |= verdict(
                table,
                column.name,
                "sets no market's demand or load: without both commodity and tons, this is a table "
                "of markets, which takes them from annual_cars and train_cars. Rename the column to "
                "keep it as a label",
            )
    return verdicts


def of_misplaced(table: Table, role: str) -> Verdicts:
    """Parameters and station limits, in a table of this role that has no such column."""
    verdicts: Verdicts = {}
    for column in table.frame.columns:
        why = ""
        if column in ABOUT and column not in _INPUTS:
            why = f"does not set the parameter {column}, which has one value for all; set it there"
        elif column in ABOUT and role != "markets":
            why = "is read from the markets table alone; move it there"
        elif column in _AT_STATIONS and role != "stations":
            why = "sets no limit here; move it to the stations table"
        if why:
            verdicts |= verdict(table, column, f"{why}, or rename the column to keep it as a label")
    return verdicts

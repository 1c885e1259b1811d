"""Columns of the stations that only siting reads."""

from tendopt.assumptions.columns import SITE_COLUMNS
from tendopt.assumptions.idle_columns import verdict
from tendopt.assumptions.idle_parameters import Verdicts
from tendopt.assumptions.table import Table

_WITHOUT = (
    "has no effect without [siting]; add that table (siting= in Python), or rename the column to "
    "keep it as a label"
)


def of_site_columns(stations: Table, is_sited: bool) -> Verdicts:
    found: Verdicts = {}
    for column in SITE_COLUMNS:
        found |= verdict(stations, column.name, "" if is_sited else _WITHOUT)
    return found

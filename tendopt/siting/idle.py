"""Columns of the stations that only siting reads."""

from tendopt.assumptions.columns import SITE_COLUMNS
from tendopt.assumptions.idle_columns import verdict
from tendopt.assumptions.idle_parameters import Verdicts
from tendopt.assumptions.table import Table

_WITHOUT = (
    "has no effect without [siting]; add that table (siting= in Python), or rename the column to "
    "keep it as a label"
)

# What a planner might call the columns, and what to write instead.
_MEANT = {
    **dict.fromkeys(["existing", "exists", "built"], 'give such stations a "site_cost" of 0'),
    **dict.fromkeys(["excluded", "exclude"], 'write false in a column "candidate"'),
    **dict.fromkeys(["grid_co2", "co2"], 'name it "grid_co2_kg_per_kwh"'),
    "price": 'name it "electricity_price"',
    "cost": 'name it "site_cost"',
}


def of_site_columns(stations: Table, is_sited: bool) -> Verdicts:
    found: Verdicts = {}
    for column in SITE_COLUMNS:
        found |= verdict(stations, column.name, "" if is_sited else _WITHOUT)
    for name in stations.frame.columns if is_sited else ():
        if cure := _MEANT.get(str(name).lower()):
            found |= verdict(stations, name, f"is only a label; for siting, {cure}")
    return found

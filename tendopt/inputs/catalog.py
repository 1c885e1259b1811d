"""The parameters and reference tables, laid out for reading."""

from __future__ import annotations

from typing import Any

import pandas as pd

from tendopt.checking.settings import flat
from tendopt.inputs.arguments import checked
from tendopt.inputs.derived import column_defaults
from tendopt.inputs.parameters import (
    ABOUT,
    ASSUMPTION,
    LIMIT,
    ParametersLike,
    as_parameters,
    valid_range,
)
from tendopt.inputs.reference import TABLES

_ENTRIES = {  # unit and source of each field of the reference tables
    "tons_per_car": ("tons", ASSUMPTION),
    "tare_tons": ("tons", ASSUMPTION),
    "btu_per_ton_mile": ("BTU/ton-mile", "Table B.3"),
    "speed_row": ("", ASSUMPTION),
    "delay_row": ("", ASSUMPTION),
    "cars_per_locomotive": ("cars", "NUFRIEND"),
    "region": ("", "Table B.2"),
    "mph": ("mph", "Table B.2"),
    "rates": ("$/car-hour", "Table B.4"),
    "up_to_miles": ("miles", "Table B.4"),
}
SET_BY_USER = "set by you"


@checked
def parameters(changes: ParametersLike = None, *, tables: bool = False) -> pd.DataFrame:
    """List the parameters, with their values, units and sources.

    Parameters
    ----------
    changes : dict, optional
        Changes to the defaults, such as ``{"charger_mw": 0.4}``. Derived values follow them.
    tables : bool, default False
        Also list each entry of the reference tables (commodities, regions, railroads and delays),
        under its dotted name.

    Returns
    -------
    DataFrame
        `value`, `unit`, valid `range`, `source` and `meaning`, indexed by name. The source
        "assumption" marks a figure that is this project's own, not the paper's.

    Raises
    ------
    InputError
        If a name is unknown, or a value is out of range.

    Examples
    --------
    >>> import tendopt
    >>> tendopt.parameters().loc["battery_mwh", ["value", "unit"]].tolist()
    [14.0, 'MWh']

    A stop refills 80% of those 14 MWh:

    >>> round(tendopt.parameters({"charger_mw": 0.4}).loc["stop_hours", "value"], 1)
    28.0
    """
    p = as_parameters(changes)
    values = vars(p) | column_defaults(p)
    rows: dict[str, tuple[Any, ...]] = {}
    for name, about in ABOUT.items():
        value = getattr(p, name) if about.source == LIMIT else values[name]
        if isinstance(value, bool):
            valid = "true or false"
        else:
            valid = "{:g} to {:g}".format(*valid_range(name))
            value = None if value is None else float(value)
        source = SET_BY_USER if name in p.model_fields_set else about.source
        rows[name] = (value, about.unit, valid, source, about.meaning)
    if tables:
        usual = flat(TABLES)
        for name, value in flat(p.model_dump(include=set(TABLES))).items():
            if value == []:
                continue
            unit, source = next(_ENTRIES[part] for part in name.split(".")[2:] if part in _ENTRIES)
            if usual.get(name) != value:
                source = SET_BY_USER
            valid = "0 or more" if name.endswith("rates") else "above 0"
            rows[name] = (value, unit, valid if unit else "a name", source, "")
    columns = ["value", "unit", "range", "source", "meaning"]
    return pd.DataFrame(rows.values(), pd.Index(rows, name="parameter"), columns, dtype=object)

"""The names of the waybill's areas: the Bureau of Economic Analysis's of 1995, and Canada's provinces."""

from functools import cache
from pathlib import Path

import pandas as pd


@cache
def _areas() -> pd.DataFrame:
    areas = pd.read_csv(Path(__file__).with_suffix(".csv"), dtype=str, keep_default_na=False)
    return areas.set_index("BEA " + areas["code"])


@cache
def area_names() -> dict[str, str]:
    """By code, as in "BEA 064"."""
    return _areas()["name"].to_dict()


def area_towns() -> dict[str, str]:
    """The town that stands for each area, with its state."""
    return (_areas()["town"] + ", " + _areas()["state"]).to_dict()

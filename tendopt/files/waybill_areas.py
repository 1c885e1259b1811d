"""The names of the waybill's areas: the Bureau of Economic Analysis's of 1995, and Canada's provinces."""

from functools import cache
from pathlib import Path

import pandas as pd


@cache
def area_names() -> dict[str, str]:
    """By code, as in "BEA 064"."""
    areas = pd.read_csv(Path(__file__).with_suffix(".csv"), dtype=str, keep_default_na=False)
    return dict(zip("BEA " + areas["code"], areas["name"], strict=True))

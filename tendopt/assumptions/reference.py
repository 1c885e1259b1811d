"""The commodity, speed and delay tables.

Energy needs are the paper's Table B.3, speeds its Table B.2 and delay rates its Table B.4. Cars per
locomotive are fleet averages published with NUFRIEND. Tons per car, and which speed and delay row
a commodity takes, are this project's planning assumptions: the paper does not print them.
"""

import re
from functools import lru_cache
from itertools import pairwise
from typing import Any, Self

from pydantic import NonNegativeFloat, PositiveFloat, model_validator

from tendopt.assumptions.settings import Settings

SYSTEM = "system"  # the speed row that stands in where a railroad has no entry


class Commodity(Settings):
    tons_per_car: PositiveFloat
    btu_per_ton_mile: dict[str, PositiveFloat]  # by region
    speed_row: str
    delay_row: str


class Region(Settings):
    cars_per_locomotive: PositiveFloat


class Railroad(Settings):
    region: str
    cars_per_locomotive: PositiveFloat
    mph: dict[str, PositiveFloat]  # by speed row


class Delay(Settings):
    """Dollars a car-hour, by trip length. A trip of exactly `up_to_miles` is in the lower band."""

    rates: list[NonNegativeFloat]
    up_to_miles: list[PositiveFloat] = []  # noqa: RUF012 (pydantic copies defaults)

    @model_validator(mode="after")
    def _bands_fit(self) -> Self:
        if len(self.rates) != len(self.up_to_miles) + 1:
            raise ValueError("give one more entry in rates than in up_to_miles")
        if any(low >= high for low, high in pairwise(self.up_to_miles)):
            raise ValueError("put up_to_miles in rising order")
        return self


_COMMODITIES = {  # tons a car, BTU a ton-mile in the West and the East, speed row, delay row
    "Agricultural & Foods": (95, 155, 155, "grain_unit", "unit"),
    "Chemical & Petroleum": (85, 153, 153, "manifest", "unit"),
    "Coal": (117, 109, 109, "coal_unit", "unit"),
    "Forest Products": (75, 223, 224, "manifest", "unit"),
    "Intermodal": (14.4, 893, 893, "intermodal", "intermodal"),
    "Metals & Ores": (88, 155, 155, "manifest", "unit"),
    "Motor Vehicles": (20, 724, 725, "automotive_unit", "unit"),
    "Nonmetallic Products": (100, 130, 131, "manifest", "unit"),
    "Others": (50, 564, 565, "manifest", "manifest"),
}
_RAILROADS = {  # region, cars a locomotive
    "BNSF": ("Western", 22.1),
    "CN": ("Western", 39.6),
    "CP": ("Western", 38.8),
    "UP": ("Western", 27.2),
    "CSX": ("Eastern", 35.8),
    "KCS": ("Eastern", 32.5),
    "NS": ("Eastern", 26.9),
}
_MPH: dict[str, tuple[float | None, ...]] = {  # in the order of _RAILROADS
    "intermodal": (32.1, 24.9, 32.6, 29.1, 31.5, 31.9, 27.5),
    "grain_unit": (22.2, 23.5, 24.5, 23.3, 22.2, 24.6, 19.1),
    "coal_unit": (19.8, 23.3, 23.1, 25.2, 21.9, 24.6, 18.6),
    "automotive_unit": (25.4, None, 26.5, 23.6, None, None, 21.2),
    "crude_oil_unit": (21.9, 23.0, 25.4, 20.8, 28.6, None, 19.4),
    "ethanol_unit": (21.0, 25.5, 24.4, 20.8, 26.9, None, 20.3),
    "other_unit": (None, 21.2, None, None, None, None, None),
    "manifest": (20.3, 21.4, 23.7, 21.0, 23.8, 25.8, 20.3),
    SYSTEM: (23.7, 22.3, 25.1, 23.8, 25.3, 26.4, 22.3),
}

TABLES: dict[str, dict[str, Any]] = {
    "commodities": {
        name: {
            "tons_per_car": tons,
            "btu_per_ton_mile": {"Western": west, "Eastern": east},
            "speed_row": speed,
            "delay_row": delay,
        }
        for name, (tons, west, east, speed, delay) in _COMMODITIES.items()
    },
    "regions": {"Western": {"cars_per_locomotive": 23.7}, "Eastern": {"cars_per_locomotive": 31.4}},
    "railroads": {
        name: {
            "region": region,
            "cars_per_locomotive": cars,
            "mph": {row: speeds[i] for row, speeds in _MPH.items() if speeds[i]},
        }
        for i, (name, (region, cars)) in enumerate(_RAILROADS.items())
    },
    "delays": {
        "unit": {"rates": [8.42]},
        "manifest": {"rates": [17.57]},
        "intermodal": {"rates": [26.06, 26.95, 28.36], "up_to_miles": [1000, 1500]},
    },
}


_ALSO_CALLED = {
    "BNSF": "BNSF Railway, Burlington Northern Santa Fe, Burlington Northern and Santa Fe",
    "CN": "Canadian National, Canadian National Railway",
    "CP": "Canadian Pacific, Canadian Pacific Railway, CPRS",
    "UP": "Union Pacific, Union Pacific Railroad, UPRR",
    "CSX": "CSX Transportation, CSXT",
    "KCS": "Kansas City Southern, Kansas City Southern Railway",
    "NS": "Norfolk Southern, Norfolk Southern Railway",
    "Western": "West",
    "Eastern": "East",
    "Agricultural & Foods": "Agricultural & Food, Agriculture & Food, Agriculture & Foods",
    "Chemical & Petroleum": "Chemicals & Petroleum",
    "Forest Products": "Forest Product",
    "Metals & Ores": "Metal & Ores, Metal & Ore",
    "Motor Vehicles": "Motor Vehicle, Automotive",
    "Nonmetallic Products": "Nonmetallic",
    "Others": "Other, All Others, All Other",
}


def _bare(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold().replace("&", "and"))


_ALIASES = {
    _bare(alias): _bare(name)
    for name, aliases in _ALSO_CALLED.items()
    for alias in aliases.split(",")
}


@lru_cache(1024)
def name_key(name: str) -> str:
    """The same key for every way of writing a name: any case or spacing, "&" or "and", in full or short."""
    return _ALIASES.get(_bare(name), _bare(name))

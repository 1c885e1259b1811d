"""The commodity, speed and delay tables.

Energy needs are the paper's Table B.3, speeds its Table B.2 and delay rates its Table B.4. Cars per
locomotive are fleet averages published with NUFRIEND. Tons per car, tares, and which speed and delay row
a commodity takes, are this project's planning assumptions: the paper does not print them.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import Any, Self

from pydantic import NonNegativeFloat, PositiveFloat, model_validator

from tendopt.checking.settings import Settings

SYSTEM = "system"  # the speed row that stands in where a railroad has no entry


class Commodity(Settings):
    tons_per_car: PositiveFloat
    btu_per_ton_mile: dict[str, PositiveFloat]  # by region
    speed_row: str
    delay_row: str
    tare_tons: NonNegativeFloat | None = None  # an empty car's weight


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


_COMMODITIES = {  # tons a car, BTU a ton-mile in the West and the East, speed row, delay row, tare
    "Agricultural & Foods": (95, 155, 155, "grain_unit", "unit", 31),
    "Chemical & Petroleum": (85, 153, 153, "manifest", "unit", 35),
    "Coal": (117, 109, 109, "coal_unit", "unit", 22),
    "Forest Products": (75, 223, 224, "manifest", "unit", 33),
    "Intermodal": (14.4, 893, 893, "intermodal", "intermodal", 14),
    "Metals & Ores": (88, 155, 155, "manifest", "unit", 30),
    "Motor Vehicles": (20, 724, 725, "automotive_unit", "unit", 50),
    "Nonmetallic Products": (100, 130, 131, "manifest", "unit", 28),
    "Others": (50, 564, 565, "manifest", "manifest", 32),
}
_BTU = [btu for _, west, east, *_ in _COMMODITIES.values() for btu in (west, east)]
BTU_RANGE = min(_BTU), max(_BTU)  # a ton-mile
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
            "tare_tons": tare,
        }
        for name, (tons, west, east, speed, delay, tare) in _COMMODITIES.items()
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


# Everyday names, grouped by this project as the waybill reader groups their STCC codes. Words that
# span groups, such as "oil", "minerals" and "scrap", are left out.
_EVERYDAY = {
    "Agricultural & Foods": (
        "grain, wheat, corn, maize, soybeans, soy, barley, oats, rice, sorghum, canola, cereals, "
        "oilseeds, flour, sugar, feed, animal feed, food, foodstuffs, food products, "
        "grain products, grain mill products, farm products, agriculture, agricultural, "
        "agricultural products, ag, ag products, food & kindred products"
    ),
    "Chemical & Petroleum": (
        "chemicals, chemical products, chemicals & allied products, petrochemicals, petroleum, "
        "petroleum products, crude, crude oil, crude petroleum, fuel oil, gasoline, lpg, propane, "
        "ethanol, biodiesel, plastics, fertilizer, fertiliser, potash, soda ash"
    ),
    "Coal": "lignite, anthracite, bituminous coal, thermal coal, steam coal, coking coal, met coal",
    "Forest Products": (
        "lumber, timber, wood, logs, plywood, wood chips, wood products, lumber & wood, "
        "lumber & wood products, paper, paper products, paperboard, pulp, pulp & paper, forest, "
        "forestry"
    ),
    "Intermodal": (
        "containers, trailers, containers & trailers, double stack, stack, cofc, tofc, piggyback, "
        "im, z, q, hotshot"
    ),
    "Metals & Ores": (
        "steel, steel products, iron, iron & steel, metals, metal products, primary metals, "
        "primary metal products, aluminum, aluminium, copper, ores, iron ore, metallic ores, "
        "taconite, scrap metal, scrap steel"
    ),
    "Motor Vehicles": (
        "autos, automobiles, cars, vehicles, finished vehicles, auto parts, autos & parts, "
        "motor vehicles & parts, motor vehicles & equipment, autorack, multilevel"
    ),
    "Nonmetallic Products": (
        "sand, frac sand, gravel, sand & gravel, stone, crushed stone, limestone, aggregates, "
        "rock, ballast, cement, clay, glass, gypsum, nonmetallic minerals, stone clay & glass"
    ),
    "Others": (
        "miscellaneous, misc, mixed freight, general freight, manifest, mixed, merchandise, "
        "general merchandise, carload, mixed carload, local, way freight, road freight, "
        "mixed manifest, local freight, manifest freight, road switcher"
    ),
}
EMPTIES = re.compile(r"\b(empty|empties|mtys?)\b", re.IGNORECASE)
# What a train type says beside its freight: "Unit grain train", "Premium intermodal".
_OF_THE_TRAIN = re.compile(
    r"\b(unit|trains?|shuttle|service|loaded|loads?|premium|priority|expedited|domestic|"
    rf"international|export|bulk)\b|{EMPTIES.pattern}",
    re.IGNORECASE,
)


def _singular(name: str) -> str:
    return name_key(name).removesuffix("s")


_GROUPS = {
    _singular(word): group for group, words in _EVERYDAY.items() for word in words.split(",")
}


def commodity_group(name: str, commodities: Iterable[str]) -> str | None:
    """The commodity that a name stands for.

    Parameters
    ----------
    name
        As the user wrote it, such as "metals and ores", "Steel" or "Unit grain".
    commodities
        The names in the parameters. One of these wins over a group: where the user has added
        "Steel", that is not "Metals & Ores".

    Returns
    -------
    str or None
        One of `commodities`, or None if the name is unknown.
    """
    exact = {name_key(commodity): commodity for commodity in commodities}
    if name_key(name) in exact:
        return exact[name_key(name)]
    if _singular(name) not in _GROUPS:
        return _of_train_type(name, list(exact.values()))
    own = (commodity for commodity in exact.values() if _singular(commodity) == _singular(name))
    return next(own, exact.get(name_key(_GROUPS[_singular(name)])))


def _of_train_type(name: str, commodities: list[str]) -> str | None:
    """The commodity of a train type, if all its parts agree, as in "Intermodal (Z)"."""
    freight = _OF_THE_TRAIN.sub(" ", name.replace("_", " "))
    parts = [part.strip() for part in re.split(r"[/(),:]|\s[-–]\s", freight) if _bare(part)]
    if parts == [name]:
        parts = name.split() if " " in name else []
    if not parts:
        return commodity_group("Others", commodities) if EMPTIES.search(name) else None
    groups = {commodity_group(part, commodities) for part in parts}
    return groups.pop() if len(groups) == 1 else None

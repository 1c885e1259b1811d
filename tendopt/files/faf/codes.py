"""The codes of FAF5's zones, modes, commodities and distance bands, however a cell writes them.

The codes and names are the Bureau of Transportation Statistics', in the public domain. Each
commodity's group is model-labelled. `python -m scripts.faf_zones` places the zones.
"""

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import pandas as pd

ZONES_FILE = Path(__file__).with_name("zones.csv")

RAIL, MULTIPLE_MODES = 2, 5
MODES = {
    1: "Truck",
    RAIL: "Rail",
    3: "Water",
    4: "Air (include truck-air); Air",
    MULTIPLE_MODES: "Multiple modes & mail",
    6: "Pipeline",
    7: "Other and unknown",
    8: "No domestic mode",
}

# Rail, as a mode, has no intermodal, so manufactured goods are Others.
SCTG_GROUPS = {
    "Agricultural & Foods": {
        1: "Live animals/fish",
        2: "Cereal grains",
        3: "Other ag prods.",
        4: "Animal feed",
        5: "Meat/seafood",
        6: "Milled grain prods.",
        7: "Other foodstuffs",
        8: "Alcoholic beverages",
        9: "Tobacco prods.",
    },
    "Chemical & Petroleum": {
        16: "Crude petroleum",
        17: "Gasoline",
        18: "Fuel oils",
        19: "Natural gas and other fossil products; Coal-n.e.c.",
        20: "Basic chemicals",
        21: "Pharmaceuticals",
        22: "Fertilizers",
        23: "Chemical prods.",
        24: "Plastics/rubber",
    },
    "Coal": {15: "Coal"},
    "Forest Products": {25: "Logs", 26: "Wood prods.", 27: "Newsprint/paper", 28: "Paper articles"},
    "Metals & Ores": {14: "Metallic ores", 32: "Base metals", 33: "Articles-base metal"},
    "Motor Vehicles": {36: "Motorized vehicles"},
    "Nonmetallic Products": {
        10: "Building stone",
        11: "Natural sands",
        12: "Gravel",
        13: "Nonmetallic minerals",
        31: "Nonmetal min. prods.",
    },
    "Others": {
        29: "Printed prods.",
        30: "Textiles/leather",
        34: "Machinery",
        35: "Electronics",
        37: "Transport equip.",
        38: "Precision instruments",
        39: "Furniture",
        40: "Misc. mfg. prods.",
        41: "Waste/scrap",
        43: "Mixed freight",
        99: "Unknown",
    },
}
SCTG = {code: name for names in SCTG_GROUPS.values() for code, name in names.items()}

BANDS = {
    1: "Below 100",
    2: "100 - 249",
    3: "250 - 499",
    4: "500 - 749",
    5: "750 - 999",
    6: "1,000 - 1,499",
    7: "1,500 - 2,000",
    8: "Over 2,000",
}
BAND_MILES = (0, 50, 175, 375, 625, 875, 1250, 1750, 2250)  # the middle of each, by its code

_CODED = re.compile(r"(\d{1,3})(?:\.0+)?(?:\s*[-–—:]\s*(.*)|\s+(\D.*))?", re.DOTALL)


@cache
def zones() -> pd.DataFrame:
    """Each zone and state: its `area`, such as "FAF 061" or "FAF state 06", with its `name`, its
    `region`, and its `station` on the rail network, which is empty if it has no track."""
    return pd.read_csv(ZONES_FILE, keep_default_na=False, na_values=[""])


@cache
def zone_names() -> dict[str, str]:
    """By area, as in "FAF 061"."""
    return dict(zip(zones()["area"], zones()["name"], strict=True))


def _key(name: str) -> str:
    return re.sub(r"[\W_]+|cfs area|\band\b", "", name.casefold())


def code_of(cell: str, names: Mapping[int, str]) -> int:
    """The code in "02", "2-Rail" or "Rail"; -1 if there is none. Names change, so a code wins."""
    for code, spellings in names.items():
        if _key(cell) in map(_key, spellings.split(";")):
            return code
    found = _CODED.fullmatch(cell.strip())
    return int(found[1]) if found and int(found[1]) in names else -1


def zone_of(cell: str, is_state: bool) -> int:
    """The row of `zones()` that a cell names; -1 if there is none.

    The online tool puts states under the zones' header, as in "06-California". Without the
    state's name, a number there is a zone's, which may have lost its zero.
    """
    rows = _zone_rows()
    if not (found := _CODED.fullmatch(cell.strip())):
        return rows.get(_key(cell), -1)
    code, name = int(found[1]), found[2] or found[3] or ""
    state = rows.get(f"FAF state {code:02d}", -1)
    named = rows.get(_key(name), -1)
    if len(found[1]) < 3 and min(state, named) >= 0:
        is_state |= zones()["name"][state] == zones()["name"][named]
    return state if is_state else rows.get(f"FAF {code:03d}", -1)


@cache
def _zone_rows() -> dict[str, int]:
    """By area and by name. A state that is one zone is that zone."""
    rows = {_key(name): row for row, name in reversed(list(enumerate(zones()["name"])))}
    rows[_key("District of Columbia")] = rows[_key("Washington DC")]
    return rows | {area: row for row, area in enumerate(zones()["area"])}

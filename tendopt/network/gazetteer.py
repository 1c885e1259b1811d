"""North American places as people type them: towns and waybill areas."""

import difflib
import re
import unicodedata
from collections import defaultdict
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from tendopt.datasets import rail
from tendopt.errors import listing
from tendopt.network.geography import straight_miles

SAME_TOWN_MILES = 15  # two entries of one name that are this close are one place
_SHORT_FORMS = {"saint": "st", "sainte": "ste", "ft": "fort", "mt": "mount"}
_WORD = re.compile(r"[^\W_]+")
_AREA = re.compile(r"bea(\d{1,3})")
_STATES = (
    "AL Alabama,AK Alaska,AZ Arizona,AR Arkansas,CA California,CO Colorado,CT Connecticut,"
    "DE Delaware,DC District of Columbia,FL Florida,GA Georgia,HI Hawaii,ID Idaho,IL Illinois,"
    "IN Indiana,IA Iowa,KS Kansas,KY Kentucky,LA Louisiana,ME Maine,MD Maryland,"
    "MA Massachusetts,MI Michigan,MN Minnesota,MS Mississippi,MO Missouri,MT Montana,"
    "NE Nebraska,NV Nevada,NH New Hampshire,NJ New Jersey,NM New Mexico,NY New York,"
    "NC North Carolina,ND North Dakota,OH Ohio,OK Oklahoma,OR Oregon,PA Pennsylvania,"
    "RI Rhode Island,SC South Carolina,SD South Dakota,TN Tennessee,TX Texas,UT Utah,"
    "VT Vermont,VA Virginia,WA Washington,WV West Virginia,WI Wisconsin,WY Wyoming,"
    "AB Alberta,BC British Columbia,MB Manitoba,NB New Brunswick,NL Newfoundland,"
    "NS Nova Scotia,NT Northwest Territories,ON Ontario,PE Prince Edward Island,QC Quebec,"
    "SK Saskatchewan,YT Yukon"
)


class Town(NamedTuple):
    name: str  # with its state
    latitude: float
    longitude: float


@lru_cache(maxsize=100_000)
def key_of(text: str) -> str:
    """What is left of a name without its case, accents, spacing and punctuation."""
    if not text.isascii():
        text = "".join(
            c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
        )
    words = _WORD.findall(text.casefold())
    # The last word is left alone: "MT" there is Montana.
    return "".join([*(_SHORT_FORMS.get(word, word) for word in words[:-1]), *words[-1:]])


def area_of(text: str) -> str | None:
    """The waybill area's code, as in "BEA 064", if the text is a code or an area's name."""
    key = key_of(text)
    if match := _AREA.fullmatch(key):
        return f"BEA {int(match[1]):03d}"
    return _areas_by_name().get(key)


@cache
def _areas_by_name() -> dict[str, str]:
    """An area that is named for one town is left to the town, which is more exact."""
    areas = rail.areas()
    names = zip(areas["name"], areas["area"], strict=True)
    return {key_of(name): code for name, code in names if "-" in name or "," not in name}


def town_of(text: str) -> Town | None:
    """The town with this name, and state if one is given; None if there is none, or several."""
    found = _towns_by_key().get(key_of(text), [])
    if _is_state(text) or len({key_of(town.name) for town in found}) > 1:
        return None
    if len(found) > 1:
        points = np.array([(town.latitude, town.longitude) for town in found])
        if straight_miles(points, points[:1]).max() > SAME_TOWN_MILES:
            return None
    return found[0] if found else None


def _is_state(text: str) -> bool:
    return key_of(text) in _state_keys().values()


@cache
def _state_keys() -> dict[str, str]:
    return {state[:2]: key_of(state[3:]) for state in _STATES.split(",")}


def why_no_town(text: str) -> str:
    if _is_state(text):
        return f'"{text}" is a state; give a town with its state, as in "New York, NY"'
    if not (found := _towns_by_key().get(key_of(text))):
        return f'"{text}" is no station, waybill area or town that is known; {_hint(text)}'
    if len(names := list(dict.fromkeys(f'"{town.name}"' for town in found))) > 1:
        return f'"{text}" could be {listing(names, 6)}; add the state'
    places = [f"({town.latitude:.2f}, {town.longitude:.2f})" for town in found]
    return f"{names[0]} is the name of towns at {listing(places)}; give its coordinates"


@cache
def _towns_by_key() -> dict[str, list[Town]]:
    """Each town under its name alone, with its state's code and with its state's name; largest first."""
    found = defaultdict(list)
    towns = rail.towns().sort_values("population", ascending=False, kind="stable")
    long_keys = _state_keys()
    columns = (towns[name].tolist() for name in ("town", "state", "latitude", "longitude"))
    for name, state, latitude, longitude in zip(*columns, strict=True):
        town, key = Town(f"{name}, {state}", latitude, longitude), key_of(name)
        for ending in {"", state.casefold(), long_keys.get(state, "")}:
            found[key + ending].append(town)
    return dict(found)


def _hint(text: str) -> str:
    if text.strip().isdigit():
        return f'for a waybill area, write "BEA {int(text):03d}"'
    towns, key = _towns_by_key(), key_of(text)
    alike = [other for other in towns if other[:1] == key[:1] or other[1:4] == key[1:4]]
    close = [town.name for near in difflib.get_close_matches(key, alike, 5) for town in towns[near]]
    if not close:
        return 'give a town with its state, as in "Kansas City, MO", or its latitude and longitude'
    names = [f'"{name}"' for name in dict.fromkeys(close)]
    return f"the nearest names are {', '.join(names[:4])}. Or give its latitude and longitude"

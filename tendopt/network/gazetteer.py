"""North American places as people type them: towns and waybill areas."""

import difflib
import re
from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np

from tendopt.datasets import rail
from tendopt.errors import listing
from tendopt.network.geography import straight_miles
from tendopt.network.spelling import country_of, key_of, readings, state_keys

SAME_TOWN_MILES = 15  # two entries of one name that are this close are one place
_AREA = re.compile(r"bea(\d{1,3})")
_ZONE = re.compile(r"faf(state)?(\d{1,3})")


class Town(NamedTuple):
    name: str  # with its state
    latitude: float
    longitude: float

    @property
    def point(self) -> tuple[float, float]:
        return self.latitude, self.longitude

    @property
    def bare_key(self) -> str:
        return key_of(self.name.rpartition(", ")[0])

    @property
    def state(self) -> str:
        return self.name.rpartition(", ")[2]


def area_of(text: str) -> str | None:
    """The code, as in "BEA 064" or "FAF 061", if the text is one or a waybill area's name."""
    key = key_of(text)
    if match := _AREA.fullmatch(key):
        return f"BEA {int(match[1]):03d}"
    if match := _ZONE.fullmatch(key):
        return f"FAF state {int(match[2]):02d}" if match[1] else f"FAF {int(match[2]):03d}"
    return _areas_by_name().get(key)


@cache
def _areas_by_name() -> dict[str, str]:
    """An area that is named for one town is left to the town, which is more exact."""
    areas = rail.areas()
    names = zip(areas["name"], areas["area"], strict=True)
    return {key_of(name): code for name, code in names if "-" in name or "," not in name}


def town_of(text: str) -> Town | None:
    """The town with this name, and state if one is given; None if there is none, or several."""
    found = towns_named(text)
    if _is_state(text) or len({key_of(town.name) for town in found}) > 1:
        return None
    if len(found) > 1:
        points = np.array([town.point for town in found])
        if straight_miles(points, points[:1]).max() > SAME_TOWN_MILES:
            return None
    return found[0] if found else None


def towns_named(text: str) -> list[Town]:
    """Those of the first reading that fits any, the largest first."""
    for reading in readings(text):
        towns = _towns_by_key().get(reading.key, [])
        if found := [town for town in towns if reading.country in ("", country_of(town.state))]:
            return _as_parted(found, text)
    return []


def _as_parted(towns: list[Town], text: str) -> list[Town]:
    """The texts "Leon, IA" and "Leonia" have one key, so the gaps between the words tell them apart."""
    parts = {(key_of(one.name), one.state) for one in readings(text)}
    for has_state in (True, False):
        if found := [t for t in towns if (t.bare_key, t.state if has_state else "") in parts]:
            return found
    return towns


def lacks_state(text: str, town: str) -> bool:
    """Whether the text gives no more than the first part of this "Town, ST"."""
    return key_of(town.rpartition(", ")[0]) in (reading.key for reading in readings(text))


def _is_state(text: str) -> bool:
    """A Mexican state is left to the city of the same name."""
    keys = {reading.key for reading in readings(text)}
    return any(key in keys and country_of(code) != "MX" for code, key in state_keys().items())


def why_no_town(text: str) -> str:
    if _is_state(text):
        return f'"{text}" is a state; give a town with its state, as in "New York, NY"'
    if not (found := towns_named(text)):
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
    long_keys = state_keys()
    columns = (towns[name].tolist() for name in ("town", "state", "latitude", "longitude"))
    for name, state, latitude, longitude in zip(*columns, strict=True):
        town, key = Town(f"{name}, {state}", latitude, longitude), key_of(name)
        for ending in {"", state.casefold(), long_keys.get(state, "")}:
            found[key + ending].append(town)
    return dict(found)


def _hint(text: str) -> str:
    if re.fullmatch(r"\d{4,5}(-\d{4})?", text.strip()):
        return 'a ZIP code alone is not enough; give the town with its state, as in "Chicago, IL"'
    if text.strip().isdecimal():
        return f'for a waybill area, write "BEA {int(text):03d}"'
    plainest = next((one for one in readings(text) if one.state), readings(text)[-1])
    towns, key = _towns_by_key(), plainest.key
    alike = [other for other in towns if other[:1] == key[:1] or other[1:4] == key[1:4]]
    close = [town.name for near in difflib.get_close_matches(key, alike, 5) for town in towns[near]]
    if not close:
        return 'give a town with its state, as in "Kansas City, MO", or its latitude and longitude'
    names = [f'"{name}"' for name in dict.fromkeys(close)]
    return f"the nearest names are {', '.join(names[:4])}. Or give its latitude and longitude"

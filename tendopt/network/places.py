"""From a place as it was typed to the station that stands for it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from tendopt.arrays import Bools, Floats, Ints
from tendopt.checking.names import find
from tendopt.checking.table import Table
from tendopt.datasets import rail
from tendopt.errors import suggest, warn
from tendopt.files.faf.codes import zones
from tendopt.files.waybill_areas import area_towns
from tendopt.network import gazetteer
from tendopt.network.gazetteer import Town
from tendopt.network.geography import AXES, nearest
from tendopt.network.spelling import country_of, key_of, position_in

FARTHEST_MILES = 100  # a place with no station this near has no track
WITHHELD = "is withheld"
NO_TRACK = "has no track nearby"
_IN_DEGREES = r"(?:[\W_]*(?:deg|degrees|dd|°)\W*)?"
_AXIS_NAMES = ("(?:latitude|lat)", "(?:longitude|lon|lng|long)")
_STATE_NAMES = r"(?:(?:state|st|province|prov)[\W_]*(?:or[\W_]*)?){1,2}(?:code|cd|name|abbr\w*\.?)?"
_PREFIXES = {
    "origin": r"(?:orig(?:in)?|from|o(?=[\W_]))",
    "destination": r"(?:dest(?:ination)?|to|d(?=[\W_]))",
}


@dataclass(frozen=True)
class Match:
    """What became of one place. Without a station it has a `fault`, or a `reason` to be left out.

    Attributes
    ----------
    taken_as
        The area, town or point that was understood; empty for a station's own name.
    miles_away
        From there to the station, in a straight line.
    """

    station: int = -1
    taken_as: str = ""
    miles_away: float = 0.0
    reason: str = ""
    fault: Callable[[], str] | None = None  # worded only if shown: finding near names is slow

    def explained(self) -> str:
        return self.fault() if self.fault else ""


@dataclass(frozen=True)
class Places:
    """The stations of a network, to match places against.

    Attributes
    ----------
    is_linked
        Whether each station has a link. Only those that have can be nearest to a place.
    is_rail
        Whether this is the shipped network or an edit of it. Only then are towns and areas known.
    """

    stations: Table
    is_linked: Bools
    is_rail: bool

    @cached_property
    def names(self) -> pd.Series:
        return self.stations.text("station")

    @cached_property
    def points(self) -> Floats:
        frame = self.stations.frame.reindex(columns=list(AXES))
        return frame.to_numpy(np.float64)

    @cached_property
    def candidates(self) -> Ints:
        return np.flatnonzero(self.is_linked & np.isfinite(self.points).all(axis=1))

    def named(self, texts: list[str]) -> list[Match]:
        exact = find(texts, self.names).tolist()
        found = [
            Match(at) if at >= 0 else self._inexact(text)
            for text, at in zip(texts, exact, strict=True)
        ]
        towns = [town for town in found if isinstance(town, Town)]
        points = np.array([town.point for town in towns])
        near = iter(self.nearest_to(points, [town.name for town in towns]))
        return [next(near) if isinstance(match, Town) else match for match in found]

    def has(self, text: str) -> bool:
        """Whether a station has just this name."""
        return text in self._all_names

    def spelt(self, text: str) -> int:
        """The station of this name, however it is written; -1 if there is none."""
        return position_in(self._by_key, text)

    def state_of(self, text: str) -> str | None:
        """The state that is part of a known name; "" for a name that needs none, such as an area's.

        None for a name that is unknown, or is a town's without its state.
        """
        if (station := self.spelt(text)) >= 0 or self.has(text):
            name = text if self.has(text) else self.names.iloc[station]
            state = name.rpartition(", ")[2]
            return state if "," in name and country_of(state) else ""
        if key_of(text).startswith("withheld") or gazetteer.area_of(text):
            return ""
        towns = gazetteer.towns_named(text)
        return towns[0].state if towns and not gazetteer.lacks_state(text, towns[0].name) else None

    def nearest_to(self, points: Floats, labels: list[str]) -> list[Match]:
        if not labels:
            return []
        position, miles = nearest(points, self.points[self.candidates])
        return list(map(self._near, self.candidates[position].tolist(), miles.tolist(), labels))

    def _near(self, station: int, miles: float, taken_as: str) -> Match:
        if miles <= FARTHEST_MILES:
            return Match(station, taken_as, miles)
        if self.is_rail:
            return Match(taken_as=taken_as, miles_away=miles, reason=NO_TRACK)
        far = f'{miles:,.0f} miles from the nearest station, "{self.names.iloc[station]}"'
        return Match(fault=lambda: f"{taken_as} is {far}; check it, or name a station")

    def _inexact(self, text: str) -> Match | Town:
        """A town is returned if it is no station, so that the nearest to all are found at once."""
        if not self.is_rail:
            return Match(fault=partial(self._not_a_station, text))
        if (station := self.spelt(text)) >= 0:
            return Match(station)
        if key_of(text).startswith("withheld") or (area := gazetteer.area_of(text)) == "BEA 000":
            return Match(reason=WITHHELD)
        if area:
            if towns := gazetteer.towns_named(text):
                warn(
                    f'"{text}" is taken as the waybill area of that name; if you mean a town, such '
                    f"as {towns[0].name}, add its state"
                )
            return self._area(area)
        if (town := gazetteer.town_of(text)) is None:
            return Match(fault=partial(gazetteer.why_no_town, text))
        if (key := key_of(town.name)) in self._by_key:
            return Match(self._by_key[key], town.name)
        return town

    def _not_a_station(self, text: str) -> str:
        hint = suggest(text, self.names)
        if text.startswith(("BEA ", "withheld", "FAF ")):
            what = "FAF zones" if text.startswith("FAF") else "waybill areas"
            hint = f'{what} are known on network.builtin = "{rail.NAME}"'
        return f'station "{text}" is not in {self.stations.source}; {hint}'

    def _area(self, code: str) -> Match | Town:
        if code not in self._areas.index:
            return Match(reason=f"is no known {'FAF zone' if 'FAF' in code else 'waybill area'}")
        area = self._areas.loc[code]
        if pd.isna(area["station"]):
            if (key := key_of(area_towns().get(code, ""))) in self._by_key:  # the user added it
                return Match(self._by_key[key], area["name"])
            return Match(taken_as=area["name"], miles_away=area["miles_away"], reason=NO_TRACK)
        if (key := key_of(area["station"])) in self._by_key:
            return Match(self._by_key[key], area["name"], area["miles_away"])
        return Town(area["name"], area["latitude"], area["longitude"])  # its station was edited out

    @cached_property
    def _all_names(self) -> set[str]:
        return set(self.names.tolist())

    @cached_property
    def _by_key(self) -> dict[str, int]:
        linked = np.flatnonzero(self.is_linked).tolist()
        return dict(zip(map(key_of, self.names.iloc[linked]), linked, strict=True))

    @cached_property
    def _areas(self) -> pd.DataFrame:
        areas = pd.concat([rail.areas(), zones()], join="inner")
        return areas.join(rail.points(), on="station").set_index("area")


def place_columns(table: Table) -> list[str]:
    """The markets' further columns that placing reads: coordinates, states and via."""
    found = [column_like(table, "via")]
    for end in _PREFIXES:
        found += [*coordinate_columns(table, end), state_column(table, end)]
    return [column for column in table.frame.columns if column in found]


def coordinate_columns(table: Table, end: str) -> list[str]:
    """The columns such as `origin_latitude` and `Origin Lon`, if there are both."""
    found = axis_columns(table, end)
    return found if len(found) == len(AXES) else []


def axis_columns(table: Table, end: str) -> list[str]:
    found = (_column_of(table, end, names + _IN_DEGREES) for names in _AXIS_NAMES)
    return [column for column in found if column]


def state_column(table: Table, end: str) -> str | None:
    """The column such as `origin_state`, `Dest ST` or `Province of origin`, beside one of names."""
    return _column_of(table, end, _STATE_NAMES) if end in table else None


def _column_of(table: Table, end: str, what: str) -> str | None:
    prefix, gap = _PREFIXES[end], r"[\W_]*"
    return column_like(table, rf"{prefix}{gap}{what}\)?|{what}{gap}(?:of{gap})?{prefix}\)?")


def column_like(table: Table, pattern: str) -> str | None:
    named = (name for name in table.frame.columns if re.fullmatch(pattern, str(name).strip(), re.I))
    return next(named, None)

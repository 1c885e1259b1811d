"""From a place as it was typed to the station that stands for it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from tendopt.arrays import Bools, Floats, Ints
from tendopt.assumptions.names import find
from tendopt.assumptions.table import Faults, Table
from tendopt.datasets import rail
from tendopt.errors import suggest
from tendopt.files.waybill_areas import area_towns
from tendopt.network import gazetteer
from tendopt.network.gazetteer import Town
from tendopt.network.geography import nearest

FARTHEST_MILES = 100  # a place with no station this near has no track
WITHHELD = "is withheld"
NO_TRACK = "has no track nearby"
_IN_DEGREES = r"(?:[\W_]*(?:deg|degrees|dd|°)\W*)?"
_COORDINATES = {"latitude": ("lat", 90), "longitude": ("lon|lng|long", 180)}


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
        frame = self.stations.frame.reindex(columns=list(_COORDINATES))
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
        points = np.array([(town.latitude, town.longitude) for town in towns])
        near = iter(self.nearest_to(points, [town.name for town in towns]))
        return [next(near) if isinstance(match, Town) else match for match in found]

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
        key = gazetteer.key_of(text)
        if key in self._by_key:
            return Match(self._by_key[key])
        if key.startswith("withheld") or (area := gazetteer.area_of(text)) == "BEA 000":
            return Match(reason=WITHHELD)
        if area:
            return self._area(area)
        if (town := gazetteer.town_of(text)) is None:
            return Match(fault=partial(gazetteer.why_no_town, text))
        if (key := gazetteer.key_of(town.name)) in self._by_key:
            return Match(self._by_key[key], town.name)
        return town

    def _not_a_station(self, text: str) -> str:
        hint = suggest(text, self.names)
        if text.startswith(("BEA ", "withheld")):
            hint = f'waybill areas are known on network.builtin = "{rail.NAME}"'
        return f'station "{text}" is not in {self.stations.source}; {hint}'

    def _area(self, code: str) -> Match | Town:
        if code not in self._areas.index:
            return Match(reason="is no known waybill area")
        area = self._areas.loc[code]
        if pd.isna(area["station"]):
            if (key := gazetteer.key_of(area_towns()[code])) in self._by_key:  # the user added it
                return Match(self._by_key[key], area["name"])
            return Match(taken_as=area["name"], miles_away=area["miles_away"], reason=NO_TRACK)
        if (key := gazetteer.key_of(area["station"])) in self._by_key:
            return Match(self._by_key[key], area["name"], area["miles_away"])
        return Town(area["name"], area["latitude"], area["longitude"])  # its station was edited out

    @cached_property
    def _by_key(self) -> dict[str, int]:
        linked = np.flatnonzero(self.is_linked).tolist()
        return dict(zip(map(gazetteer.key_of, self.names.iloc[linked]), linked, strict=True))

    @cached_property
    def _areas(self) -> pd.DataFrame:
        return rail.areas().join(rail.points(), on="station").set_index("area")


@dataclass(frozen=True)
class Ends:
    """One end of every market: the different places, their matches, and which is each row's."""

    typed: list[str]
    matches: list[Match]
    of_row: Ints

    @cached_property
    def station(self) -> Ints:
        return np.array([match.station for match in self.matches], dtype=np.int64)[self.of_row]

    @property
    def reason(self) -> pd.Series:
        return pd.Series([match.reason for match in self.matches], dtype="str").take(self.of_row)


def ends_of(faults: Faults, end: str, places: Places) -> Ends:
    """Match each market's origin or destination: by a station's name, or else by its coordinates,
    or else as a town or an area."""
    table = faults.table
    written = table.text(end) if end in table else pd.Series([None] * len(table), dtype="str")
    of_row, typed = pd.factorize(written)
    by_point = np.zeros(len(table), dtype=bool)
    columns = coordinate_columns(table, end)
    is_station = np.append(find(typed, places.names) >= 0, False)[of_row]
    if columns and len(places.candidates) and not is_station.all():
        points = _points(faults, columns, ~is_station, places.is_rail)
        by_point = ~is_station & np.isfinite(points).all(axis=1)

    of_row, typed = pd.factorize(written.mask(by_point))
    typed, of_row = typed.tolist(), of_row.astype(np.int64)
    matches = places.named(typed)
    if by_point.any():
        distinct, which = np.unique(points[by_point], axis=0, return_inverse=True)
        labels = [f"({latitude:g}, {longitude:g})" for latitude, longitude in distinct.tolist()]
        of_row[by_point] = len(matches) + which.ravel()
        matches += places.nearest_to(distinct, labels)
        typed += labels

    column = end if end in table else columns[0]
    cure = "name a station" if end in table else "give both coordinates"
    faults.add(of_row < 0, column, f"is empty; {cure}")
    has_fault = np.array([bool(match.fault) for match in matches] + [False])[of_row]
    faults.add(has_fault, column, lambda row: matches[of_row[row]].explained())
    return Ends([*typed, ""], [*matches, Match()], of_row)


def coordinate_columns(table: Table, end: str) -> list[str]:
    """The columns such as `origin_latitude` and `Origin Lon`, if there are both."""
    start = "dest(?:ination)?" if end == "destination" else "orig(?:in)?"
    found = [
        column_like(table, rf"{start}\W*_*(?:{name}|{short}){_IN_DEGREES}")
        for name, (short, _) in _COORDINATES.items()
    ]
    return [column for column in found if column] if all(found) else []


def column_like(table: Table, pattern: str) -> str | None:
    named = (name for name in table.frame.columns if re.fullmatch(pattern, str(name).strip(), re.I))
    return next(named, None)


def _points(faults: Faults, columns: list[str], needed: Bools, is_rail: bool) -> Floats:
    """NaN where a row gives no point."""
    found = []
    for column, (name, (_, most)) in zip(columns, _COORDINATES.items(), strict=True):
        cells = faults.table.frame[column]
        text = cells
        if not pd.api.types.is_numeric_dtype(cells):
            text = cells.astype("str").str.replace(",", ".").str.replace("−", "-").str.strip("° ")
        degrees = pd.to_numeric(text, errors="coerce").to_numpy(np.float64, na_value=np.nan)
        is_wrong = cells.notna().to_numpy() & ~(np.abs(degrees) <= most)
        faults.add(
            needed & is_wrong, column, f"is no {name}; give decimal degrees from -{most} to {most}"
        )
        found.append(np.where(is_wrong, np.nan, degrees))
    points = np.column_stack(found)
    for column, missing, other in zip(columns, np.isnan(points.T), points.T[::-1], strict=True):
        faults.add(needed & missing & ~np.isnan(other), column, "is empty; give both coordinates")
    if is_rail:
        advice = "is east of Greenwich; longitudes in North America are negative"
        faults.add(needed & (points[:, 1] > 0), columns[1], advice)
    return points

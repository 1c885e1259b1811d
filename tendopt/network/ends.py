"""One end of every market, from its name, its state and its coordinates, which should agree."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from tendopt.arrays import Bools, Floats, Ints
from tendopt.checking.names import find
from tendopt.checking.table import Faults, Table
from tendopt.errors import counted, warn
from tendopt.files.numerals import says_nothing
from tendopt.network import gazetteer
from tendopt.network.geography import AXES, ELSEWHERE_MILES, in_north_america, straight_miles
from tendopt.network.namesakes import namesakes, warn_of_namesake
from tendopt.network.places import Match, Places, axis_columns, coordinate_columns, state_column
from tendopt.network.spelling import means_the_station, readings, states_meant

NO_SUCH_POINT = "has coordinates that are not in North America"


@dataclass(frozen=True)
class Ends:
    """The different places, their matches, and which is each row's."""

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
    written = written.reset_index(drop=True)
    if states := state_column(table, end):
        written = _with_states(faults, written, states, places)
    by_point = np.zeros(len(table), dtype=bool)
    columns = coordinate_columns(table, end)
    if columns and len(places.candidates):
        points, by_point = _deciding_points(faults, written, columns, places)
    elif len(places.candidates) and (alone := axis_columns(table, end)):
        warn(f'{table.source}: column "{alone[0]}" is not used; give both coordinates')

    of_row, typed = pd.factorize(written.mask(by_point))
    typed, of_row = typed.tolist(), of_row.astype(np.int64)
    matches = places.named(typed)
    warn_of_shared_names(table, end, Ends(typed, matches, of_row), np.arange(len(table)), places)
    if by_point.any():
        distinct, which = np.unique(points[by_point], axis=0, return_inverse=True)
        labels = list(map(_label, distinct))
        of_row[by_point] = len(matches) + which.ravel()
        is_astray = places.is_rail & ~in_north_america(distinct)
        for match, astray in zip(places.nearest_to(distinct, labels), is_astray, strict=True):
            matches.append(replace(match, reason=NO_SUCH_POINT) if astray else match)
        typed += labels

    column = end if end in table else columns[0]
    cure = "name a station" if end in table else "give both coordinates"
    faults.add(of_row < 0, column, f"is empty; {cure}")
    has_fault = np.array([bool(match.fault) for match in matches] + [False])[of_row]
    faults.add(has_fault, column, lambda row: matches[of_row[row]].explained())
    return Ends([*typed, ""], [*matches, Match()], of_row)


def warn_of_shared_names(table: Table, column: str, ends: Ends, rows: Ints, places: Places) -> None:
    """Of each name that is a station's and another town's too. `rows` are those of `ends.of_row`."""
    if not places.is_rail:
        return
    names = places.names.tolist()
    for which, (text, match) in enumerate(zip(ends.typed, ends.matches, strict=True)):
        if match.station >= 0 and not match.miles_away and names[match.station] in namesakes():
            place = table.place(int(rows[(ends.of_row == which).argmax()]), column)
            is_end = column in ("origin", "destination")
            warn_of_namesake(place, text, names[match.station], takes_coordinates=is_end)


def _with_states(faults: Faults, written: pd.Series, column: str, places: Places) -> pd.Series:
    """The names, with the state of this column after each that needs one."""
    states = faults.table.text(column).reset_index(drop=True).str.strip()
    given = (written.notna() & states.notna() & ~says_nothing(states) & (states != "")).to_numpy()
    of_given, pairs = pd.factorize(pd.MultiIndex.from_arrays([written[given], states[given]]))
    outcomes = [("", "", ""), *(_in_state(name, state, places) for name, state in pairs)]
    of_row = np.zeros(len(written), dtype=np.int64)
    of_row[given] = of_given + 1
    names, errors, doubts = np.array(outcomes, dtype=object)[of_row].T
    faults.add(errors != "", column, errors.__getitem__)
    _warn_of(faults.table, doubts != "", column, doubts.__getitem__)
    return written.mask(given, names)


def _in_state(name: str, state: str, places: Places) -> tuple[str, str, str]:
    """The full name, a fault and a warning; the last two may be empty."""
    joined = f"{name}, {state}"
    if not places.is_rail:
        return joined if places.has(joined) and not places.has(name) else name, "", ""
    own, codes = places.state_of(name), states_meant(state)
    if own is not None and (not own or own in codes):
        return name, "", ""
    if not codes:
        unknown = f'"{state}" is no state or province that is known, and is not used'
        return joined if own is None else name, "", f'{unknown}; write a code such as "IL"'
    bare = [name, *(one.name for one in readings(name) if not one.state)]
    full = [f"{text}, {code}" for text in bare for code in codes]
    if known := next(filter(places.state_of, full), None):
        return known, "", ""
    if own:
        return name, f'"{state}" contradicts "{name}", which is in {own}; correct one of them', ""
    return full[0], "", ""


def _deciding_points(
    faults: Faults, written: pd.Series, columns: list[str], places: Places
) -> tuple[Floats, Bools]:
    """Each row's point, and whether it decides the row's place. Warns where the name disagrees."""
    of_row, typed = pd.factorize(written)
    typed = typed.tolist()

    def by_row(of_names: object) -> Bools:
        return np.append(np.asarray(of_names, dtype=bool), False)[of_row]

    stations = find(typed, places.names)
    is_station = by_row(stations >= 0)
    is_station |= places.is_rail & by_row([means_the_station(text) for text in typed])
    points = _points(faults, columns, ~is_station, places.is_rail)
    has_point = np.isfinite(points).all(axis=1)
    # A zero stands for no value in many exports, and a lost sign leads to another continent.
    is_astray = has_point & places.is_rail & ~in_north_america(points)
    is_known = by_row([match.fault is None for match in places.named(typed)])
    is_shared = by_row([places.is_rail and text in namesakes() for text in typed])
    by_point = has_point & np.where(is_astray, ~is_known, ~is_station | is_shared)

    miles = np.zeros(len(points))
    for which, rows in pd.Series(of_row).groupby(np.where(has_point, of_row, -1)).indices.items():
        if which >= 0 and len(named := _points_named(typed[which], stations[which], places)):
            miles[rows] = np.min([straight_miles(points[rows], one[None]) for one in named], axis=0)

    def astray(row: int) -> str:
        fate = "the flow is left out" if by_point[row] else f'"{written[row]}" is used instead'
        return (
            f"the coordinates {_label(points[row])} are not in North America, so {fate}; check "
            "their order and signs, or leave them empty"
        )

    def apart(row: int) -> str:
        used = "coordinates are" if by_point[row] else "station's name is"
        return (
            f'the coordinates {_label(points[row])} are {miles[row]:,.0f} miles from "{written[row]}"'
            f", and the {used} used; correct one of them"
        )

    if not faults.found:  # otherwise nothing is used
        _warn_of(faults.table, is_astray, columns[0], astray)
        _warn_of(faults.table, ~is_astray & (miles > ELSEWHERE_MILES), columns[0], apart)
    return points, by_point


def _points_named(text: str, station: int, places: Places) -> Floats:
    """Everywhere that a name may stand for. An area is too large to be a point."""
    found = [town.point for town in gazetteer.towns_named(text)] if places.is_rail else []
    station = station if station >= 0 or not places.is_rail else places.spelt(text)
    if station >= 0 and np.isfinite(places.points[station]).all():
        found.append(places.points[station])
    return np.array(found)


def _points(faults: Faults, columns: list[str], needed: Bools, is_rail: bool) -> Floats:
    """NaN where a row gives no point."""
    given, degrees = (
        np.column_stack(parts)
        for parts in zip(*(_degrees(faults.table.frame[column]) for column in columns), strict=True)
    )
    if is_rail:
        is_swapped = in_north_america(degrees[:, ::-1])
        swapped = f'looks like a longitude; swap it with column "{columns[1]}"'
        faults.add(needed & is_swapped, columns[0], swapped)
        needed = needed & ~is_swapped
        advice = "is east of Greenwich; longitudes in North America are negative"
        faults.add(needed & (degrees[:, 1] > 0) & (degrees[:, 1] <= 180), columns[1], advice)
    is_wrong = given & ~(np.abs(degrees) <= list(AXES.values()))
    for axis, (name, most) in enumerate(AXES.items()):
        advice = f"is no {name}; give decimal degrees from -{most} to {most}"
        faults.add(needed & is_wrong[:, axis], columns[axis], advice)
        is_missing = needed & ~given[:, axis] & given[:, 1 - axis]
        faults.add(is_missing, columns[axis], "is empty; give both coordinates")
    return np.where(is_wrong, np.nan, degrees)


def _degrees(cells: pd.Series) -> tuple[Bools, Floats]:
    """Whether each cell holds anything, and its number."""
    if not pd.api.types.is_numeric_dtype(cells):
        cells = cells.astype("str").str.replace(",", ".").str.replace("−", "-").str.strip("° ")
        cells = cells.str.replace(r"^\((.*)\)$", r"-\1", regex=True)  # an accountant's negative
        for letters, sign in (("NE", ""), ("SW", "-")):  # as in 104.99° W
            cells = cells.str.replace(rf"^([\d.]+)[° ]*[{letters}]$", rf"{sign}\1", regex=True)
        cells = cells.mask(says_nothing(cells) | (cells == ""))
    numbers = pd.to_numeric(cells, errors="coerce").to_numpy(np.float64, na_value=np.nan)
    return cells.notna().to_numpy(), np.where(np.isinf(numbers), np.nan, numbers)


def _label(point: Floats) -> str:
    return f"({point[0]:g}, {point[1]:g})"


def _warn_of(table: Table, where: Bools, column: str, explain: Callable[[int], str]) -> None:
    """One warning for all such rows, which explains the first."""
    if len(rows := np.flatnonzero(where)):
        more = f". The like holds in {counted(len(rows) - 1, 'more row')}" if len(rows) > 1 else ""
        warn(f"{table.place(rows[0], column)}: {explain(rows[0])}{more}")

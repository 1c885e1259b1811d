"""Stations that share their name with another town of the same state, far away."""

from collections import defaultdict
from functools import cache

import numpy as np

from tendopt.arrays import Bools
from tendopt.checking.table import Table
from tendopt.datasets import rail
from tendopt.errors import MAX_FAULTS, warn
from tendopt.network.gazetteer import SAME_TOWN_MILES, Town
from tendopt.network.geography import nearest, straight_miles
from tendopt.network.spelling import key_of, means_the_station


@cache
def namesakes() -> dict[str, Town]:
    """For each such station of the shipped network, the largest town that it is not."""
    points, towns, found = rail.points(), _towns_that_end_alike(), {}
    for name, point in zip(points.index.tolist(), points.to_numpy(), strict=True):
        if len(alike := towns.get(key_of(name), [])) > 1:
            miles = straight_miles(np.array([town.point for town in alike]), point[None])
            if (is_other := miles > miles.min() + SAME_TOWN_MILES).any():
                found[name] = alike[int(is_other.argmax())]
    return found


def _towns_that_end_alike() -> dict[str, list[Town]]:
    """By key, the largest first. To find the key of every town would slow each run."""
    towns = rail.towns().sort_values("population", ascending=False, kind="stable")
    towns["name"] = towns["town"] + ", " + towns["state"]
    ending = towns["name"].str.lower().str.replace(r"\W", "", regex=True).str[-6:]
    found = defaultdict(list)
    for row in towns.loc[ending.duplicated(keep=False), list(Town._fields)].to_numpy().tolist():
        found[key_of(row[0])].append(Town(*row))
    return found


def warn_of_namesake(place: str, typed: str, station: str, takes_coordinates: bool = False) -> None:
    """Say which of the two was taken, unless the text says which is meant."""
    if station not in namesakes() or means_the_station(typed):
        return
    points, other = rail.points(), np.array([namesakes()[station].point])
    here = points.loc[[station]].to_numpy()
    position, miles_away = nearest(other, points.to_numpy())
    warn(
        f'{place}: "{typed}" is taken as the station at ({here[0, 0]:.2f}, {here[0, 1]:.2f}), but '
        f"another town of that name is {straight_miles(here, other).item():,.0f} miles away, at "
        f"({other[0, 0]:.2f}, {other[0, 1]:.2f}). For that town, "
        f"{'give its coordinates or ' if takes_coordinates else ''}"
        f'write "{points.index[position.item()]}", the station {miles_away.item():,.0f} miles from '
        f'it. To keep this one, write "{station} (station)"'
    )


def warn_of_namesakes(typed: Table, spelt: Table, column: str, is_open: Bools) -> None:
    """For a column of stations, in the rows where nothing else says which place is meant."""
    if not is_open.any():
        return
    written, names = typed.text(column), spelt.text(column)
    rows = np.flatnonzero(is_open & names.isin(list(namesakes())).to_numpy())
    for row in rows[~written.iloc[rows].duplicated().to_numpy()][:MAX_FAULTS].tolist():
        warn_of_namesake(typed.place(row, column), written.iloc[row], names.iloc[row])

"""The stations' coordinates: the shipped ones where there are none, and a word on wrong ones."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tendopt.arrays import Bools, Floats
from tendopt.checking.table import Table
from tendopt.datasets import rail
from tendopt.errors import listing, warn
from tendopt.network.geography import AXES, ELSEWHERE_MILES, in_north_america, straight_miles
from tendopt.network.graph import Graph

ALONE_MILES = 1_000  # a station at 0, 0 with no other this near is not really there


def points_of(stations: Table) -> Floats:
    """NaN where a station has no number for one."""
    cells = stations.frame.reindex(columns=list(AXES))
    return cells.apply(pd.to_numeric, errors="coerce").to_numpy(np.float64, copy=True)


def shipped_points(names: pd.Series) -> Floats:
    return rail.points().reindex(names).to_numpy()


def with_checked_points(stations: Table, is_rail: bool) -> Table:
    """Coordinates that cannot be meant give way to the shipped ones, or to none."""
    if not any(axis in stations for axis in AXES):
        if not is_rail:
            return stations
        return replace(stations, frame=stations.frame.join(rail.points(), on="station"))
    points, names = points_of(stations), stations.text("station")

    def note(which: Bools, what: str) -> None:
        if which.any():
            rows = np.flatnonzero(which)
            named = [f'"{names.iloc[i]}" ({points[i, 0]:g}, {points[i, 1]:g})' for i in rows]
            listed = listing([name.replace("nan", "empty") for name in named], 3)
            warn(f"{stations.source}: the coordinates of {listed} {what}")

    known = np.isfinite(points).sum(axis=1)
    note(known == 1, "are not used; give both the latitude and the longitude")
    if is_rail:
        shipped = shipped_points(names)
        is_wrong = (known == 2) & ~in_north_america(points)
        note(is_wrong, "are not in North America, and are not used; check their order and signs")
        note(
            ~is_wrong & (straight_miles(points, shipped) > ELSEWHERE_MILES),
            f"are over {ELSEWHERE_MILES} miles from the shipped station of that name, and its "
            "links stay as they are; if you mean another place, give it another name",
        )
        is_wrong |= known == 1
    else:
        shipped = np.full_like(points, np.nan)
        is_wrong = (points == 0).all(axis=1)
        from_zero = straight_miles(points[~is_wrong], np.zeros((1, 2)))
        is_wrong &= not (from_zero < ALONE_MILES).any()  # a made-up grid may start there
        note(is_wrong, "are taken as empty; give the real ones, or leave the cells empty")
    if not is_wrong.any():
        return stations
    points[is_wrong] = shipped[is_wrong]
    return replace(stations, frame=stations.frame.assign(**dict(zip(AXES, points.T, strict=True))))


def warn_of_short_links(stations: Table, graph: Graph) -> None:
    """No track is shorter than the straight line, so a link that is has an end in the wrong place."""
    points, (starts, ends) = points_of(stations), graph.ends.T
    straight = straight_miles(points[starts], points[ends])
    excess = np.nan_to_num(straight - 2 * graph.miles - ELSEWHERE_MILES)
    if (excess > 0).any():
        worst = int(excess.argmax())
        one, other = stations.text("station").iloc[graph.ends[worst]]
        warn(
            f'{stations.source}: the coordinates put "{one}" {straight[worst]:,.0f} miles from '
            f'"{other}", but their link is {graph.miles[worst]:,.0f} miles long; check the order '
            "and the signs of their latitudes and longitudes, and the link"
        )

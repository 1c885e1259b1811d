"""What every map shares: the part of the globe, the land, the links' places and the names."""

from __future__ import annotations

import json
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from tendopt.arrays import Floats
from tendopt.datasets import rail
from tendopt.report.charts import style
from tendopt.report.charts.style import NothingToShow
from tendopt.studies.study import Study

WIDTH = 1080
MOST_MARKS = 4_500  # of each kind, the busiest first; Altair embeds no more than 5,000 rows
MOST_LABELS = 24
_SIDE = 0.33  # of the width, from the middle
DENSE = 300  # stations; beyond this, marks are small and idle stations are not drawn
AT = {"longitude": alt.Longitude("longitude:Q"), "latitude": alt.Latitude("latitude:Q")}
ENDS = AT | {
    "longitude2": alt.Longitude2("longitude_to:Q"),
    "latitude2": alt.Latitude2("latitude_to:Q"),
}
END_COLUMNS = [*AT, "longitude_to", "latitude_to"]


def placed_stations(study: Study, case: str | None) -> pd.DataFrame:
    """The stations that have coordinates."""
    stations = style.table_of(study, "stations", case)
    if not set(AT) <= set(stations) or stations.dropna(subset=list(AT)).empty:
        raise NothingToShow("this chart needs stations with a latitude and a longitude")
    return stations.dropna(subset=list(AT))


def placed_links(study: Study, case: str | None, stations: pd.DataFrame) -> pd.DataFrame:
    """The links between these stations, with the coordinates of both ends, the busiest last."""
    links = pd.DataFrame({"from": [], "to": []}, dtype="str")
    if case in style.cases_with(study, "links"):
        links = study.table("links", case)
    columns = ["from", "to", "tons", "electrified_tons", "corridor_rank"]
    points = stations.set_index("station")[list(AT)].round(3)
    links = links.reindex(columns=columns, fill_value=0.0)
    links = links.join(points, on="from").join(points.add_suffix("_to"), on="to")
    return links.dropna(subset=END_COLUMNS).sort_values("tons", kind="stable")


def thin_lines(links: pd.DataFrame) -> list[Any]:
    """Track that is only there for the reader's bearings."""
    if links.empty:
        return []
    lines = alt.Chart(links[END_COLUMNS].tail(MOST_MARKS))
    return [
        lines.mark_rule(color=style.TRACK, strokeWidth=0.7, clip=True, aria=False).encode(**ENDS)
    ]


@dataclass(frozen=True)
class View:
    """The part of the globe that is shown: its middle, and the stations that must be in it."""

    longitude: float
    latitude: float
    shown: pd.DataFrame

    @classmethod
    def around(cls, stations: pd.DataFrame, links: pd.DataFrame) -> View:
        """All of a small network, and of a large one the part that has traffic."""
        used = links[links["tons"] > 0]
        is_used = stations["station"].isin([*used["from"], *used["to"]])
        if "use" in stations:
            is_used |= stations["use"] > 0
        shown = stations[is_used] if len(stations) > DENSE and is_used.any() else stations
        # A mean of directions is right across the 180th meridian too.
        middle = np.degrees(np.angle(np.exp(1j * np.radians(shown["longitude"])).mean()))
        latitude = float(shown["latitude"].min() + shown["latitude"].max()) / 2
        return cls(float(middle), latitude, shown)

    def offsets_of(self, points: pd.DataFrame) -> pd.DataFrame:
        """Degrees east and north of the middle."""
        east = (points["longitude"] - self.longitude + 180) % 360 - 180
        return pd.DataFrame({"east": east, "north": points["latitude"] - self.latitude})

    @property
    def size(self) -> tuple[float, float]:
        """The width and the height, both in degrees of latitude."""
        width, height = np.ptp(self.offsets_of(self.shown).to_numpy(), axis=0)
        return max(width * np.cos(np.radians(self.latitude)), 0.2), max(height, 0.2)

    @property
    def height(self) -> int:
        return int(np.clip(WIDTH * self.size[1] / self.size[0], 300, 700))

    @property
    def projection(self) -> dict[str, Any]:
        margin = 0.03 * max(self.size) + 0.05
        points = self.offsets_of(self.shown).to_numpy() + np.array([self.longitude, self.latitude])
        extremes = {
            *points.argmin(axis=0),
            *points.argmax(axis=0),
            *range(0, len(points), 1 + len(points) // 40),
        }
        around = [
            points[row] + step
            for row in sorted(extremes)
            for step in margin * np.array([[1.5, 1], [-1.5, -1]])
        ]
        shape = {"type": "MultiPoint", "coordinates": np.round(around, 2).tolist()}
        return {
            "type": "azimuthalEqualArea",
            "rotate": [-self.longitude, -self.latitude, 0],
            "fit": {"type": "Feature", "properties": {}, "geometry": shape},
        }


def finish_map(layers: list[Any], view: View, study: Study, title: str, subtitle: str) -> Any:
    """The layers over the land. The shipped outlines are of North America; elsewhere there is none."""
    has_land = -170 < view.longitude < -50 and 12 < view.latitude < 72
    if has_land:
        land = alt.Chart(alt.NamedData("land", format=alt.DataFormat(type="json")))
        look = {"fill": "#F2F0EA", "stroke": "white", "strokeWidth": 1.4}
        layers = [land.mark_geoshape(**look, clip=True, aria=False), *layers]
    chart = alt.layer(*layers).resolve_scale(size="independent").project(**view.projection)
    chart = style.finish(chart, study, title, subtitle, view.height, WIDTH)
    if has_land:  # as text, since Altair would copy every coordinate at each step
        chart.datasets = {"land": json.dumps(rail.outlines(), separators=(",", ":"))}
    return chart


def in_pixels(points: pd.DataFrame, view: View) -> Floats:
    """About where each point lies on a map of full width, from its middle."""
    degrees = max(view.size[0] / WIDTH, view.size[1] / view.height)  # to a pixel
    return view.offsets_of(points).to_numpy() * [np.cos(np.radians(view.latitude)), 1] / degrees


def labels(stations: pd.DataFrame, view: View, always: Collection[str] = ()) -> list[Any]:
    """The first stations whose names will not collide. On the rail network, cities come first.

    Those that are `always` named go before them, and a name that would collide moves below its mark.
    """
    is_city = stations["station"].isin(rail.areas()["station"])
    is_fixed = stations["station"].isin(list(always))
    others = stations[~is_fixed & (is_city | (is_city.sum() < 4))]
    stations, below = pd.concat([stations[is_fixed], others.head(400)]), set()
    places = in_pixels(stations, view)
    widths = 7 * stations["station"].astype("str").str.len().to_numpy() + 16
    room: dict[int, float] = {}  # how many times a name fits; charts.js thins a small map by it
    for row in range(len(stations)):
        kept = list(room)
        across, up = np.abs(places[kept] - places[row]).T
        apart = np.maximum(2 * across / (widths[kept] + widths[row]), up / 22)
        fits = apart.min(initial=10)
        if row < is_fixed.sum():
            room[row] = 10
            if fits < 1.6 and kept[apart.argmin()] not in below:
                below.add(row)
        elif fits >= 1.6 and len(room) < MOST_LABELS:
            room[row] = round(fits, 1)
    named = stations.iloc[list(room)][["station", *AT]].assign(room=list(room.values()))
    named["dy"] = [17 if row in below else -15 for row in room]
    # On a narrow page a name at the side of the map runs inwards, so that it is not cut off.
    across = places[list(room), 0] / WIDTH
    named["align"] = np.select([across < -_SIDE, across > _SIDE], ["left", "right"], "center")
    text = alt.Chart(named).encode(text=alt.Text("station:N"), **AT)
    look = {"dy": alt.ExprRef("datum.dy"), "fontSize": 11, "fontWeight": "bold"}
    return [
        text.mark_text(**look, stroke="white", strokeWidth=3, strokeJoin="round"),
        text.mark_text(**look, color=style.INK).properties(name="names"),
    ]

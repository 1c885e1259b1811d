"""The map of a plan: its links by traffic, and its stations by use."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from tendopt.datasets import rail
from tendopt.errors import counted
from tendopt.report.charts import style
from tendopt.report.charts.fleet import limit_at_stations
from tendopt.report.charts.style import MONEY, NothingToShow
from tendopt.studies.study import Study

WIDTH = 1080
MOST_MARKS = 4_500  # of each kind, the busiest first; Altair embeds no more than 5,000 rows
MOST_LABELS = 18
DENSE = 300  # stations; beyond this, marks are small and idle stations are not drawn
_AT = {"longitude": "longitude:Q", "latitude": "latitude:Q"}
_BELOW = {"orient": "bottom", "direction": "horizontal", "padding": 8, "titleLimit": 300}
_DIESEL_TO_ELECTRIC = ["#7D848B", "#5BB0E5", "#00468C"]
_EMPTY_TO_FULL = ["#FFF3C4", style.ORANGE, "#A32C00"]


def station_map(study: Study, case: str | None = None, limit: str | None = None) -> Any:
    """A map of the plan, for any network whose stations have a latitude and a longitude.

    A link's width is its traffic, and its colour the share that runs on tenders. A station's size
    is the energy drawn there, and its colour how full it is, if it has a limit.

    Parameters
    ----------
    study : Study
        Of a scenario with `network.builtin`, or with stations and a `[fleet]` or `[queues]`.
    case : str, optional
        The name of a case. By default, the first that has the data.
    limit : str, optional
        The limit that colours the stations, such as "chargers". By default, the one whose use is
        worth most at its shadow prices.

    Returns
    -------
    Altair chart

    Raises
    ------
    InputError
        If the limit is not set by station, or no station has a latitude and a longitude.

    Examples
    --------
    >>> import tendopt
    >>> study = tendopt.Scenario({"synthetic": 20}, network={"builtin": "north_america"}).run()
    >>> tendopt.charts.station_map(study).title.text
    'Traffic and charging'
    """
    case = case or next(iter(style.cases_with(study, "stations")), None)
    stations, limit = _stations(study, case, limit)
    links = _links(study, case, stations)
    view = _View.around(stations, links)

    layers = [*_outlines(view), *_link_layers(links), *_station_layers(stations, limit)]
    layers += _labels(stations[stations["use"] > 0], view)
    chart = alt.layer(*layers).resolve_scale(size="independent").project(**view.projection)
    subtitle = "Links are drawn straight between their stations." if len(links) else ""
    if unseen := len(style.table_of(study, "stations", case)) - len(stations):
        subtitle += f" Not drawn, for want of coordinates: {counted(unseen, 'station')}."
    chart = style.finish(chart, study, "Traffic and charging", subtitle, view.height)
    return chart.properties(width=WIDTH)


def _stations(study: Study, case: str | None, limit: str | None) -> tuple[pd.DataFrame, str | None]:
    """Those that have a place, the busiest first, with their `use`; and the limit that is shown."""
    stations = style.table_of(study, "stations", case).dropna(subset=list(_AT))
    if stations.empty:
        raise NothingToShow("this chart needs stations with a latitude and a longitude")
    try:
        rows = limit_at_stations(study, case, limit)
    except NothingToShow:
        if limit is not None:
            raise
        stations = stations.assign(used=0.0, full=np.nan)
    else:
        limit, room = rows["limit"].iloc[0], rows["supply"] + rows["bought"]
        full = (100 * rows["used"] / room.where(room > 0)).fillna(100 * (rows["used"] > 0))
        rows = rows[["station", "used", "supply", "bought", "price"]].assign(full=full.clip(0, 100))
        stations = stations.merge(rows, on="station", how="left")
    # A result that an early release stored has no energy, only the use of its limits.
    use = stations["energy_mwh"] if "energy_mwh" in stations else stations["used"].fillna(0)
    return stations.assign(use=use).sort_values("use", ascending=False, kind="stable"), limit


def _links(study: Study, case: str | None, stations: pd.DataFrame) -> pd.DataFrame:
    links = pd.DataFrame({"from": [], "to": []}, dtype="str")
    if case in style.cases_with(study, "links"):
        links = study.table("links", case)
    links = links.reindex(columns=["from", "to", "tons", "electrified_tons"], fill_value=0.0)
    points = stations.set_index("station")[list(_AT)]
    links = links.join(points, on="from").join(points.add_suffix("_to"), on="to").dropna()
    share = 100 * links["electrified_tons"] / links["tons"].where(links["tons"] > 0)
    links = links.drop(columns="electrified_tons").assign(electrified=share.round(1))
    return links.nlargest(MOST_MARKS, "tons").iloc[::-1]


@dataclass(frozen=True)
class _View:
    """The part of the globe that is shown: its middle, and the stations that must be in it."""

    longitude: float
    latitude: float
    shown: pd.DataFrame

    @classmethod
    def around(cls, stations: pd.DataFrame, links: pd.DataFrame) -> _View:
        """All of a small network, and of a large one the part that has traffic."""
        used = links[links["tons"] > 0]
        is_used = stations["station"].isin([*used["from"], *used["to"]]) | (stations["use"] > 0)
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


def _outlines(view: _View) -> list[Any]:
    """The shipped outlines are of North America. Elsewhere the network stands alone."""
    if not (-170 < view.longitude < -50 and 12 < view.latitude < 72):
        return []
    land = alt.Chart(alt.InlineData(values=rail.outlines()))
    return [
        land.mark_geoshape(fill="#EFECE4", stroke="white", strokeWidth=1.4, clip=True, aria=False)
    ]


def _link_layers(links: pd.DataFrame) -> list[Any]:
    ends = _AT | {"longitude2": "longitude_to:Q", "latitude2": "latitude_to:Q"}
    idle, used = (
        links.loc[links["tons"] <= 0, [*_AT, "longitude_to", "latitude_to"]],
        links[links["tons"] > 0],
    )
    layers = []
    if len(idle):
        layers.append(
            alt.Chart(idle)
            .mark_rule(color="#C3C9CF", strokeWidth=0.7, clip=True, aria=False)
            .encode(**ends)
        )
    if len(used):
        width = alt.StrokeWidth(
            "tons:Q",
            scale=alt.Scale(type="sqrt", range=[0.6, 8], zero=True),
            legend=alt.Legend(
                title="Tons a year on a link",
                symbolType="stroke",
                symbolStrokeColor=style.GREY,
                **_ticks(used["tons"]),
                **_BELOW,
            ),
        )
        colour = alt.Stroke(
            "electrified:Q",
            scale=alt.Scale(domain=[0, 50, 100], range=_DIESEL_TO_ELECTRIC),
            legend=alt.Legend(title="Tons on tenders, %", gradientLength=130, **_BELOW),
        )
        names = {"from": "From", "to": "To"}
        tips = style.tips(
            **names, tons=("Tons a year", ",.0f"), electrified=("On tenders, %", ".0f")
        )
        lines = alt.Chart(used.round({"tons": 0})).mark_rule(
            strokeCap="round", clip=True, aria=False
        )
        layers.append(lines.encode(width, colour, tooltip=tips, **ends))
    return layers


def _station_layers(stations: pd.DataFrame, limit: str | None) -> list[Any]:
    shown = stations[(stations["use"] > 0) | (len(stations) <= DENSE)].head(MOST_MARKS)
    if shown.empty:
        return []
    limited, has_energy = shown.dropna(subset="full"), "energy_mwh" in stations
    use = "MWh a year at a station" if has_energy else f"Use of {limit}"
    tips: dict[str, Any] = {"station": "Station", "use": (use, ",.1f" if has_energy else ",.3~f")}
    areas, outline = (
        ([0, 70], 0.25) if len(shown) > DENSE else ([14, 12_000 / max(len(shown), 30)], 0.8)
    )
    colour = "white" if len(limited) else style.ORANGE
    symbol = {"symbolFillColor": style.GREY if len(limited) else colour}
    size = alt.Size(
        "use:Q",
        scale=alt.Scale(range=areas, domain=[0, shown["use"].max() or 1]),
        legend=alt.Legend(title=use, **symbol, **_ticks(shown["use"]), **_BELOW),
    )
    look = {"stroke": style.INK, "strokeWidth": outline, "opacity": 0.95, "aria": False}
    points = alt.Chart(shown[["station", "use", *_AT]].round(3)).mark_circle(fill=colour, **look)
    layer = points.encode(size, tooltip=style.tips(**tips), **_AT)
    if limited.empty:
        return [layer]

    tips |= {
        "used": (f"Use of {limit}", ",.3~f"),
        "supply": ("Capacity", ",.3~f"),
        "bought": ("Bought", ",d"),
        "price": ("Shadow price, dollars a year", MONEY),
    }
    fill = alt.Fill(
        "full:Q",
        # Vega-Lite would merge two legends whose domains are the same.
        scale=alt.Scale(domain=[0, 60, 100], range=_EMPTY_TO_FULL),
        legend=alt.Legend(
            title=f"{limit} in use, % (white: no limit)".capitalize(),
            gradientLength=130,
            **_BELOW,
        ),
    )
    filled = alt.Chart(limited[[*tips, "full", *_AT]].round(3)).mark_circle(**look)
    return [layer, filled.encode(size.legend(None), fill, tooltip=style.tips(**tips), **_AT)]


def _ticks(values: pd.Series) -> dict[str, Any]:
    """Three round figures for a legend, up to about the largest value."""
    top = float(f"{values.max():.1g}")
    label = f"datum.value < 1000 ? format(datum.value, '~g') : {style.SHORT}"
    return {"values": [top / 10, top / 2, top], "labelExpr": label}


def _labels(stations: pd.DataFrame, view: _View) -> list[Any]:
    """The busiest stations whose names will not collide. On the rail network, cities come first."""
    degrees = max(view.size[0] / WIDTH, view.size[1] / view.height)  # to a pixel
    offsets = (
        view.offsets_of(stations).to_numpy() * [np.cos(np.radians(view.latitude)), 1] / degrees
    )
    is_city = stations["station"].isin(rail.areas()["station"]).to_numpy()
    candidates = np.flatnonzero(is_city) if is_city.sum() >= 4 else np.arange(len(stations))
    kept: list[int] = []
    for row in candidates[:400].tolist():
        if (
            len(kept) < MOST_LABELS
            and (np.abs(offsets[kept] - offsets[row]) > [150, 45]).any(axis=1).all()
        ):
            kept.append(row)
    text = alt.Chart(stations.iloc[kept][["station", *_AT]]).encode(text="station:N", **_AT)
    look = {"dy": -16, "fontSize": 11, "fontWeight": "bold"}
    return [
        text.mark_text(**look, stroke="white", strokeWidth=3, strokeJoin="round"),
        text.mark_text(**look, color=style.INK),
    ]

"""A train's charge over its route's hills, in both directions, with the reserve marked."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from tendopt.checking.names import as_text
from tendopt.errors import counted
from tendopt.report.charts import style
from tendopt.report.words import percent, tenders_per, with_area_names
from tendopt.results.result import Result

LAND = "#E4DED2"
_WAYS = {"Outbound": style.BATTERY, "Return": style.BATTERY_LIGHT}
_NAME_PIXELS = 13  # that an upright name takes along the route


def described(result: Result, market: dict[str, Any]) -> tuple[str, str]:
    """A row of the markets in words: its ends, and its train."""
    ends = " to ".join(map(with_area_names, (market["origin"], market["destination"])))
    text = (
        f"{counted(market['tenders'], 'tender')} per {tenders_per(result)}; "
        f"{counted(market['stops'], 'stop')} on the way, adding {market['added_hours']:.1f} hours. "
        f"The lowest charge is {market['lowest_charge']:.0%}."
    )
    if market.get("gallons_burnt", 0) > 0:
        text += f" It runs {percent(market['electric_share'])} of its miles on the battery."
    return ends, text


def route_of(result: Result, name: str) -> pd.DataFrame:
    """The market's rows of the table `profiles`; none if its route was not kept."""
    profiles = result.tables["profiles"]
    return profiles[as_text(profiles["market"]) == name]


def _corners(route: pd.DataFrame) -> pd.DataFrame:
    """Each direction's line. At a charging point it rises from the charge on arrival to full."""
    parts = []
    for way, rows in (("Outbound", route), ("Return", route.iloc[::-1])):
        arriving = rows[["station", "milepost"]].assign(charge=100 * rows[f"charge_{way.lower()}"])
        filled = arriving[rows["charges_here"]].assign(charge=100.0)
        line = pd.concat([arriving, filled]).loc[rows.index]
        parts.append(line.assign(way=way, step=np.arange(len(line))))
    return pd.concat(parts)


def _least_widths(route: pd.DataFrame) -> Any:
    """The width of chart from which each name has room; NaN for a station that is not named."""
    is_named = route["charges_here"] | route.index.isin(route.index[[0, -1]])
    place = route.loc[is_named, "milepost"] / route["milepost"].iloc[-1]
    room = place.diff().fillna(1)
    room.iloc[-2:] = [min(room.iloc[-2:]) if len(room) > 2 else 1, 1]
    return np.ceil(_NAME_PIXELS / room).reindex(route.index)


def profile_layers(routes: list[pd.DataFrame], reserve: float) -> Any:
    """With several routes, the page draws one `choice` at a time."""
    lines = pd.concat([_corners(one).assign(choice=at) for at, one in enumerate(routes)])
    land = pd.concat(
        [
            one[["station", "milepost", "elevation_ft"]].assign(
                choice=at, least_width=_least_widths(one)
            )
            for at, one in enumerate(routes)
        ]
    )
    x = alt.X("milepost:Q", **style.amounts("Miles from the origin")).scale(nice=False, zero=True)
    y = alt.Y("charge:Q", **style.amounts("Charge, %")).scale(domainMax=100, nice=False, zero=True)
    feet = alt.Y("elevation_ft:Q", title="Height, feet", axis=alt.Axis(orient="right", grid=False))
    colour = alt.Color("way:N", scale=alt.Scale(domain=list(_WAYS), range=list(_WAYS.values())))
    tips = style.tips(station="Station", way="Direction", charge=("Charge, %", ".0f"))
    ground = alt.Chart(land.round(2)).encode(x)
    floor = alt.Chart(pd.DataFrame({"charge": 100 * reserve, "choice": range(len(routes))})).encode(
        y
    )
    charge = alt.layer(
        floor.mark_rule(color=style.WORSE, strokeDash=[5, 3]),
        floor.mark_text(align="left", x=4, dy=-6, color=style.WORSE, fontSize=11, text="Reserve"),
        alt.Chart(lines.round(2))
        .mark_line(strokeWidth=2)
        .encode(
            x,
            y,
            colour.legend(orient="bottom", title=None),
            order=alt.Order("step:Q"),
            tooltip=tips,
        ),
    )
    names = ground.transform_filter("isValid(datum.least_width) && datum.least_width <= width")
    return alt.layer(
        ground.mark_area(color=LAND).encode(
            feet, tooltip=style.tips(station="Station", elevation_ft=("Feet", ",.0f"))
        ),
        charge,
        names.mark_text(angle=270, align="left", dx=6, fontSize=11, limit=130).encode(
            y=alt.value(0), text=alt.Text("station:N")
        ),
    ).resolve_scale(y="independent")

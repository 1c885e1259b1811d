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
_WAYS = {"Outbound": style.BATTERY, "Return": "#5FB0DF"}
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


def _least_widths(route: pd.DataFrame) -> pd.Series:
    """The width of chart from which each name has room beside its neighbours'. The ends always have."""
    is_end = route.index.isin(route.index[[0, -1]])
    place = route.loc[route["charges_here"] | is_end, "milepost"] / route["milepost"].iloc[-1]
    room = np.minimum(place.diff(), -place.diff(-1))
    return np.ceil(_NAME_PIXELS / room).reindex(route.index).mask(is_end, 0)


def profile_layers(routes: list[pd.DataFrame], reserve: float) -> Any:
    """With several routes, the page draws one `choice` at a time, so all layers share one table."""
    parts = []
    for choice, route in enumerate(routes):
        land = route[["station", "milepost", "elevation_ft"]].assign(
            least_width=_least_widths(route)
        )
        floor = pd.DataFrame({"reserve": [100 * reserve]})
        parts += [part.assign(choice=choice) for part in (_corners(route), land, floor)]

    def rows_with(column: str) -> Any:
        return alt.Chart().transform_filter(f"isValid(datum.{column})")

    x = alt.X("milepost:Q", **style.amounts("Miles from the origin")).scale(nice=False, zero=True)
    y = alt.Y("charge:Q", **style.amounts("Charge, %")).scale(domainMax=100, nice=False, zero=True)
    feet = alt.Y("elevation_ft:Q", title="Height, feet", stack=None).axis(
        orient="right", grid=False
    )
    colour = alt.Color("way:N", scale=alt.Scale(domain=list(_WAYS), range=list(_WAYS.values())))
    floor = rows_with("reserve").transform_calculate(charge="datum.reserve").encode(y)
    charge = alt.layer(
        floor.mark_rule(color=style.WORSE, strokeDash=[5, 3]),
        floor.mark_text(align="left", x=4, dy=-6, color=style.WORSE, fontSize=11, text="Reserve"),
        rows_with("way")
        .mark_line(strokeWidth=2)
        .encode(
            *(x, y, colour.legend(orient="bottom", title=None)),
            order=alt.Order("step:Q"),
            tooltip=style.tips(station="Station", way="Direction", charge=("Charge, %", ".0f")),
        ),
    )
    land_tips = style.tips(station="Station", elevation_ft=("Feet", ",.0f"))
    names = rows_with("least_width").transform_filter("datum.least_width <= width")
    return alt.layer(
        rows_with("elevation_ft").mark_area(color=LAND).encode(x, feet, tooltip=land_tips),
        charge,
        names.mark_text(angle=270, align="left", dx=6, fontSize=11, limit=130).encode(
            x, y=alt.value(0), text=alt.Text("station:N")
        ),
        data=pd.concat(parts, ignore_index=True).round(2),
    ).resolve_scale(y="independent")

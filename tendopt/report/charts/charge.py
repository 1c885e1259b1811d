"""A train's state of charge along its route."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import altair as alt
import numpy as np
import pandas as pd

from tendopt.checking.names import as_text, find
from tendopt.errors import InputError, counted, suggest
from tendopt.report.charts import profile, style
from tendopt.report.charts.style import Results
from tendopt.report.words import (
    EARLIER,
    EXISTING,
    NEW,
    kinds_in_period,
    percent,
    tenders_per,
    with_area_names,
)
from tendopt.studies.study import Study, result_of

TITLE = "State of charge"
_NO_SITE = "No charging"
_ON_DIESEL = "On diesel"
_POINTS = {NEW: style.CHARGING, EARLIER: style.EARLIER, EXISTING: style.EXISTING, _NO_SITE: "white"}
_NAME_PIXELS = 13  # that an upright name takes along the route
_WIDTHS = (240, 400, 650, 950)  # at each of these, more names have room


class Corner(NamedTuple):
    """A corner of the line. The one at which a train arrives to charge has no station."""

    milepost: float
    charge: float  # percent
    station: str | None = None
    kind: str | None = None
    diesel_until: float | None = None  # the milepost up to which a hybrid runs on diesel from here


@dataclass(frozen=True)
class Trip:
    market: str
    ends: str
    description: str
    corners: list[Corner]
    burns_diesel: bool


def state_of_charge(study: Results, market: str, case: str | None = None) -> Any:
    """A train's state of charge along one market's route, with the stations where it charges.

    The train is full at each charging point, and its charge falls with the miles over its range.
    Equipment runs both ways, so a train leaves an origin with no site having already run from its
    first charging point to that origin. A grey band marks the miles that a hybrid runs on diesel.
    With `[operations]` it is drawn both ways over the route's heights, with the reserve marked.

    Parameters
    ----------
    study : Study, Plan, RolloutPlan or DataFrame
        Of a scenario with `[siting]`.
    market : str
        The name of a market that runs on tenders.
    case : str, optional
        The name of a case. By default, the first that has the data.

    Returns
    -------
    Altair chart

    Raises
    ------
    InputError
        If the plan has no sites, there is no such market, or it charges nowhere.

    Examples
    --------
    >>> import tendopt
    >>> _ = tendopt.init("study")
    >>> study = tendopt.Scenario.load("study/scenarios/sites.toml").run()
    >>> tendopt.charts.state_of_charge(study, "through").title.text
    'State of charge: through'
    """
    study = style.single_year(study)
    case = case or next(iter(style.cases_with(study, "stops")), None)
    if "stops" not in result_of(study, case).tables:
        raise style.NothingToShow("this chart needs a plan with [siting], which places the stops")
    markets = study.table("markets", case or study.cases["case"].iloc[0])
    names = as_text(markets["market"])
    row = find([market], names)[0]
    if row < 0:
        raise InputError(f'there is no market "{market}"; {suggest(str(market), names[:1000])}')
    result, name = result_of(study, case), names.iloc[row]
    if "profiles" in result.tables and markets["tenders"].iloc[row] > 0:
        if profile.route_of(result, name).empty:
            raise InputError(
                f'the route of market "{name}" was not kept, since only those that draw the most energy '
                'are; see its rows of the table "timetable"'
            )
        text = profile.described(result, markets.iloc[row].to_dict())[1]
        return profile_chart(study, case, [name], f"{TITLE}: {name}", text)
    found = trips(study, case, markets.iloc[[row]])
    if not found:
        raise InputError(f'market "{market}" charges nowhere in this plan; choose one with tenders')
    return trip_chart(study, found, f"{TITLE}: {found[0].market}")


def profile_chart(
    study: Study, case: str | None, names: list[str], title: str, subtitle: str
) -> Any:
    """These markets' charge over their routes' heights."""
    result = result_of(study, case)
    settings = result.provenance.settings
    reserve = settings["operations"]["reserve"]
    for year, changes in ((settings.get("rollout") or {}).get("periods") or {}).items():
        if result.span and int(year) <= result.span.year:
            reserve = changes.get("operations", {}).get("reserve", reserve)
    routes = [profile.route_of(result, name) for name in names]
    return style.finish(profile.profile_layers(routes, reserve), study, title, subtitle, height=220)


def trips(study: Study, case: str | None, markets: pd.DataFrame) -> list[Trip]:
    """The trips of these rows of the case's markets, as far as they charge anywhere."""
    result = result_of(study, case)
    stops, sites = result.tables["stops"], result.tables["sites"]
    names = as_text(markets["market"])
    stops = stops[as_text(stops["market"]).isin(names)]
    kinds = dict(zip(sites["station"], kinds_in_period(sites, result), strict=True))
    points: dict[str, list[Corner]] = {}
    for name, station, milepost in zip(
        as_text(stops["market"]), stops["station"], stops["milepost"], strict=True
    ):
        full = Corner(milepost, 100, str(station), kinds.get(station, NEW))
        points.setdefault(name, []).append(full)
    return [
        _trip(name, market, points[name], tenders_per(result))
        for name, market in zip(names, markets.to_dict("records"), strict=True)
        if name in points
    ]


def _trip(name: str, market: dict[str, Any], points: list[Corner], per: str) -> Trip:
    reach, miles = market["range_miles"], market["miles"]
    origin, destination = map(with_area_names, (market["origin"], market["destination"]))

    def after(miles_run: float) -> float:
        return round(100 * (1 - miles_run / reach), 2) + 0.0

    first, last = points[0].milepost, points[-1].milepost
    corners = [Corner(0, after(first), origin, _NO_SITE)] if first > 0 else []
    full_at = -first  # the train came from its first point, on the way back
    for point in points:
        if point.milepost > 0:
            corners.append(Corner(point.milepost, after(point.milepost - full_at)))
        corners.append(point)
        full_at = point.milepost
    if not np.isclose(last, miles):
        corners.append(Corner(miles, after(miles - last), destination, _NO_SITE))

    lowest = min(corner.charge for corner in corners)
    margin = "It runs flat." if lowest < 0 else f"The lowest charge is {lowest:.0f}%."
    if burns_diesel := market.get("gallons_burnt", 0) > 0 and "technology" in market:
        corners = _on_diesel_when_empty(corners, reach)
        margin = (
            f"It runs {percent(market['electric_share'])} of its miles on the battery, and the rest "
            "on diesel."
        )
    description = (
        f"{counted(market['tenders'], 'tender')} per {per}, with a range of {reach:,.0f} miles; "
        f"{counted(market['stops'], 'stop')} on the way. {margin}"
    )
    return Trip(name, f"{origin} to {destination}", description, corners, burns_diesel)


def _on_diesel_when_empty(corners: list[Corner], reach: float) -> list[Corner]:
    """The line held at empty, with a further corner wherever it gets there."""
    held = [corners[0]._replace(charge=max(corners[0].charge, 0))]
    for corner in corners[1:]:
        if corner.charge < 0:
            if (last := held[-1]).charge > 0:
                held.append(Corner(last.milepost + last.charge / 100 * reach, 0))
            held[-1] = held[-1]._replace(diesel_until=corner.milepost)
        held.append(corner._replace(charge=max(corner.charge, 0)))
    return held


def _least_widths(corners: list[Corner]) -> dict[int, int]:
    """The width of chart from which each name has room beside the others; the ends come first."""
    place = [corner.milepost / corners[-1].milepost for corner in corners]
    *named, last = (step for step, corner in enumerate(corners) if corner.station is not None)
    least: dict[int, int] = {}
    for width in _WIDTHS:
        for step in [last, *named]:
            if all(abs(place[step] - place[other]) * width >= _NAME_PIXELS for other in least):
                least[step] = 0 if width == _WIDTHS[0] else width
    return least


def trip_chart(study: Study, shown: list[Trip], title: str) -> Any:
    """With several trips, the page draws one `choice` at a time."""
    rows = []
    for choice, trip in enumerate(shown):
        widths = _least_widths(trip.corners)
        for step, corner in enumerate(trip.corners):
            rows.append((*corner, choice, step, widths.get(step, np.nan)))
    frame = pd.DataFrame(rows, columns=[*Corner._fields, "choice", "step", "least_width"])
    frame["diesel_until"] = frame["diesel_until"].astype(float)
    x = alt.X("milepost:Q", **style.amounts("Miles from the origin")).scale(nice=False, zero=True)
    y = alt.Y("charge:Q", **style.amounts("Charge, % of the range"))
    y = y.scale(domainMax=100, nice=False, zero=True)
    kinds = [kind for kind in _POINTS if kind in set(frame["kind"])]
    fill = alt.Fill("kind:N", scale=alt.Scale(domain=kinds, range=[_POINTS[k] for k in kinds]))
    fill = fill.legend(orient="bottom", title=None)
    tips = style.tips(station="Station", milepost=("Mile", ",.0f"), charge=("Charge, %", ".0f"))

    base = alt.Chart().encode(x)
    stations = base.transform_filter("isValid(datum.station)")
    names = base.transform_filter("isValid(datum.least_width) && datum.least_width <= width")
    bands = []
    if any(trip.burns_diesel for trip in shown):
        on_diesel = base.transform_filter("isValid(datum.diesel_until)")
        colours = alt.Scale(domain=[_ON_DIESEL], range=[style.DIESEL])
        bands.append(
            on_diesel.transform_calculate(power=repr(_ON_DIESEL))
            .mark_rect(opacity=0.3)
            .encode(
                x2="diesel_until:Q",
                fill=alt.Fill("power:N", scale=colours).legend(orient="bottom", title=None),
                tooltip=style.tips(
                    milepost=("On diesel from mile", ",.0f"), diesel_until=("To mile", ",.0f")
                ),
            )
        )
    chart = alt.layer(
        *bands,
        base.mark_line(color=style.BATTERY, strokeWidth=2).encode(y, order=alt.Order("step:Q")),
        stations.mark_circle(size=80, stroke=style.INK, strokeWidth=0.8, opacity=1).encode(
            y, fill, tooltip=tips
        ),
        names.mark_text(angle=270, align="left", dx=10, fontSize=11, limit=130).encode(
            y=alt.value(0), text=alt.Text("station:N")
        ),
        data=frame.round({"milepost": 2, "diesel_until": 2}),
    )
    if bands:
        chart = chart.resolve_scale(fill="independent")
    return style.finish(chart, study, title, shown[0].description, height=200)

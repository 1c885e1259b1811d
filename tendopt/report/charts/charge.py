"""A train's state of charge along its route."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from tendopt.assumptions.names import as_text, find
from tendopt.errors import InputError, counted, suggest
from tendopt.report.charts import style
from tendopt.report.charts.style import Results
from tendopt.report.words import EXISTING, NEW, kinds_of_site, tenders_per, with_area_names
from tendopt.studies.as_study import as_study
from tendopt.studies.study import Study, result_of

TITLE = "State of charge"
_NO_SITE = "No charging"
_POINTS = {NEW: style.CHARGING, EXISTING: style.EXISTING, _NO_SITE: "white"}
_NAME_PIXELS = 13  # that an upright name takes along the route
_WIDTHS = (240, 420, 700, 1000)  # at each of these, more names have room


@dataclass(frozen=True)
class Trip:
    """One market's trip. `corners` has the `milepost` and `charge` of each corner of its line."""

    market: str
    ends: str
    description: str
    corners: pd.DataFrame


def state_of_charge(study: Results, market: str, case: str | None = None) -> Any:
    """A train's state of charge along one market's route, with the stations where it charges.

    The train is full at each charging point, and its charge falls with the miles over its range.
    Equipment runs both ways, so a train leaves an origin with no site having already run from its
    first charging point to that origin.

    Parameters
    ----------
    study : Study, Plan or DataFrame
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
    study = as_study(study)
    case = case or next(iter(style.cases_with(study, "stops")), None)
    if "stops" not in result_of(study, case).tables:
        raise style.NothingToShow("this chart needs a plan with [siting], which places the stops")
    markets = study.table("markets", case or study.cases["case"].iloc[0])
    names = as_text(markets["market"])
    row = find([market], names)[0]
    if row < 0:
        raise InputError(f'there is no market "{market}"; {suggest(str(market), names[:1000])}')
    found = trips(study, case, markets.iloc[[row]])
    if not found:
        raise InputError(f'market "{market}" charges nowhere in this plan; choose one with tenders')
    return trip_chart(study, found, f"{TITLE}: {found[0].market}")


def trips(study: Study, case: str | None, markets: pd.DataFrame) -> list[Trip]:
    """The trips of these rows of the case's markets, as far as they charge anywhere."""
    result = result_of(study, case)
    stops, sites = result.tables["stops"], result.tables["sites"]
    names = as_text(markets["market"])
    stops = stops[as_text(stops["market"]).isin(names)]
    kinds = dict(zip(sites["station"], kinds_of_site(sites), strict=True))
    points = dict(iter(stops.groupby(as_text(stops["market"]))))
    per = tenders_per(result)
    return [
        _trip(name, market, points[name], kinds, per)
        for name, market in zip(names, markets.to_dict("records"), strict=True)
        if name in points
    ]


def _trip(
    name: str, market: dict[str, Any], points: pd.DataFrame, kinds: dict[str, str], per: str
) -> Trip:
    reach = market["range_miles"]
    miles = market["miles"] if pd.notna(market.get("miles")) else market["route_miles"]
    origin, destination = (
        with_area_names(market.get(end, end)) for end in ("origin", "destination")
    )
    first, last = points["milepost"].iloc[[0, -1]]

    rows: list[tuple[float, float, str | None, str | None]] = []
    if first > 0:
        rows.append((0, 1 - first / reach, origin, _NO_SITE))
    full_at = -first  # the train came from its first point, on the way back
    for station, milepost in zip(points["station"], points["milepost"], strict=True):
        if milepost > 0:
            rows.append((milepost, 1 - (milepost - full_at) / reach, None, None))
        rows.append((milepost, 1, str(station), kinds.get(station, NEW)))
        full_at = milepost
    if not np.isclose(last, miles):
        rows.append((miles, 1 - (miles - last) / reach, destination, _NO_SITE))

    corners = pd.DataFrame(rows, columns=["milepost", "charge", "station", "kind"])
    corners["charge"] = (100 * corners["charge"]).round(2) + 0.0
    description = (
        f"{counted(market['tenders'], 'tender')} per {per}, with a range of {reach:,.0f} miles; "
        f"{counted(market['stops'], 'stop')} on the way. "
        f"The charge is never below {corners['charge'].min():.0f}%.".replace("-0%", "0%")
    )
    corners = corners.assign(step=corners.index, least_width=_least_widths(corners, miles))
    return Trip(name, f"{origin} to {destination}", description, corners.round({"milepost": 2}))


def _least_widths(corners: pd.DataFrame, miles: float) -> list[float]:
    """The width of chart from which each name has room beside the others; the ends come first."""
    place = (corners["milepost"] / miles).tolist()
    *named, last = np.flatnonzero(corners["station"].notna()).tolist()
    least: dict[int, float] = {}
    for width in _WIDTHS:
        for row in [last, *named]:
            if all(abs(place[row] - place[other]) * width >= _NAME_PIXELS for other in least):
                least[row] = 0 if width == _WIDTHS[0] else width
    return [least.get(row, np.nan) for row in range(len(corners))]


def trip_chart(study: Study, shown: list[Trip], title: str) -> Any:
    """With several trips, the page draws one `choice` at a time."""
    frame = pd.concat(trip.corners.assign(choice=choice) for choice, trip in enumerate(shown))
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
    chart = alt.layer(
        base.mark_line(color=style.BATTERY, strokeWidth=2).encode(y, order="step:Q"),
        stations.mark_circle(size=80, stroke=style.INK, strokeWidth=0.8, opacity=1).encode(
            y, fill, tooltip=tips
        ),
        names.mark_text(angle=270, align="left", dx=10, fontSize=11, limit=130).encode(
            y=alt.value(0), text="station:N"
        ),
        data=frame.reset_index(drop=True),
    )
    return style.finish(chart, study, title, shown[0].description, height=200)

"""Charts of a fleet's limits."""

from __future__ import annotations

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from tendopt.errors import suggest
from tendopt.report.charts import style
from tendopt.report.charts.style import MONEY, NothingToShow
from tendopt.studies.study import Study

MOST_BARS = 12
MOST_LINKS = 3_000
MOST_STATIONS = 2_000


def _at_stations(study: Study, case: str | None, limit: str | None) -> pd.DataFrame:
    """The rows of one limit that is set by station: by default, the one with most money at stake."""
    limits = style.table_of(study, "limits", case)
    limits = limits[limits["station"] != ""]
    if limits.empty:
        raise NothingToShow("this chart needs a limit that is set by station")
    if limit is not None:
        names = limits["limit"].unique().tolist()
        if limit not in names:
            raise NothingToShow(f'no limit "{limit}" is set by station; {suggest(limit, names)}')
        limits = limits[limits["limit"] == limit]
    stake = (limits["price"].fillna(0) * limits["used"]).groupby(limits["limit"], sort=False).sum()
    return limits[limits["limit"] == stake.idxmax()]


def limit_prices(study: Study, case: str | None = None, limit: str | None = None) -> Any:
    """The stations with the highest shadow prices, where more capacity is worth most.

    Parameters
    ----------
    study : Study
        Of a scenario with a `[fleet]` and stations.
    case : str, optional
        The name of a case. By default, the first that has the data.
    limit : str, optional
        A limit that is set by station, such as "chargers". By default, the one whose use is worth
        most at its shadow prices.

    Returns
    -------
    Altair chart

    Raises
    ------
    InputError
        If the limit is not set by station, or binds at none.

    Examples
    --------
    >>> import pandas as pd, tendopt
    >>> market = tendopt.example().head(1).assign(station="A", annual_cars=20_000)
    >>> stations = pd.DataFrame({"station": ["A"], "chargers": 0})
    >>> fleet = {"penalties": {"chargers": 1e5}}
    >>> study = tendopt.Scenario(market, network={"stations": stations}, fleet=fleet).run()
    >>> tendopt.charts.limit_prices(study).title.text
    'Where more chargers are worth most'
    """
    rows = _at_stations(study, case, limit)
    name, rows = rows["limit"].iloc[0], rows[rows["price"] > 0].nlargest(MOST_BARS, "price")
    if rows.empty:
        raise NothingToShow("this chart needs a station whose limit binds")
    tips = style.tips(
        station="Station",
        price=("Shadow price, dollars a year", MONEY),
        supply=("Capacity", ",.3~f"),
        used=("Used", ",.3~f"),
    )
    x = alt.X("price:Q", **style.amounts("Shadow price, dollars a year for one more", short=True))
    chart = style.bars(rows, "station", x, tips)
    title = f"Where more {name} are worth most"
    subtitle = "Shadow prices are marginal rates; a whole extra unit may save less."
    return style.finish(chart, study, title, subtitle, style.ROW_HEIGHT * len(rows))


def station_map(study: Study, case: str | None = None, limit: str | None = None) -> Any:
    """A map of the stations, sized by their use and coloured by how full they are.

    Parameters
    ----------
    study : Study
        Of a scenario with a `[fleet]` and stations.
    case : str, optional
        The name of a case. By default, the first that has the data.
    limit : str, optional
        A limit that is set by station, such as "chargers". By default, the one whose use is worth
        most at its shadow prices.

    Returns
    -------
    Altair chart

    Raises
    ------
    InputError
        If the limit is not set by station, or no station has a latitude and a longitude.

    Examples
    --------
    >>> import pandas as pd, tendopt
    >>> market = tendopt.example().head(1).assign(station="A", annual_cars=20_000)
    >>> stations = pd.DataFrame({"station": ["A"], "chargers": 99})
    >>> stations = stations.assign(latitude=41.9, longitude=-87.6)
    >>> study = tendopt.Scenario(market, network={"stations": stations}, fleet={}).run()
    >>> tendopt.charts.station_map(study).title.text
    'Stations by use of chargers'
    """
    case = case or next(iter(style.cases_with(study, "stations")), None)
    rows = _at_stations(study, case, limit)
    places = style.table_of(study, "stations", case).dropna()
    spots = rows.merge(places, on="station").nlargest(MOST_STATIONS, "used")
    if spots.empty:
        raise NothingToShow("this chart needs stations with a latitude and a longitude")
    room = spots["supply"] + spots["bought"]
    spots["full"] = (100 * spots["used"] / room.where(room > 0)).fillna(100).clip(0, 100)
    name = rows["limit"].iloc[0]

    where = {"longitude": "longitude:Q", "latitude": "latitude:Q"}
    layers = [
        alt.Chart(places.head(MOST_STATIONS))
        .mark_circle(size=10, color=style.GREY)
        .encode(**where, tooltip=style.tips(station="Station"))
    ]
    if case in style.cases_with(study, "links"):
        ends = places.set_index("station")
        links = (
            study.table("links", case)
            .head(MOST_LINKS)
            .join(ends, on="from")
            .join(ends.add_suffix("_to"), on="to")
        )
        lines = alt.Chart(links.drop(columns=["from", "to"]).dropna()).mark_rule(
            color="#C9D0D6", strokeWidth=1.2 if len(links) < 300 else 0.3
        )
        layers.insert(
            0, lines.encode(**where, longitude2="longitude_to:Q", latitude2="latitude_to:Q")
        )
    largest = 500 if len(spots) < 100 else 200
    tips = style.tips(
        station="Station",
        used=("Used", ",.3~f"),
        supply=("Supply", ",.3~f"),
        bought=("Bought", ",d"),
        price=("Price, dollars a year", MONEY),
    )
    layers.append(
        alt.Chart(spots)
        .mark_circle(opacity=0.9, stroke=style.INK, strokeWidth=0.5)
        .encode(
            **where,
            size=alt.Size(
                "used:Q",
                scale=alt.Scale(range=[8, largest]),
                legend=alt.Legend(
                    title=f"Use of {name}", orient="bottom", tickCount=3, symbolFillColor=style.GREY
                ),
            ),
            color=alt.Color(
                "full:Q",
                scale=alt.Scale(scheme="cividis", reverse=True, domain=[0, 100]),
                legend=alt.Legend(title="Supply in use, %", orient="bottom", gradientLength=100),
            ),
            tooltip=tips,
        )
    )
    middle = places["longitude"].mean()
    named = _spaced(spots, places)
    for side, part in named.groupby(np.where(named["longitude"] > middle, "right", "left")):
        text = alt.Chart(part[["station", "latitude", "longitude"]]).encode(
            **where, text="station:N"
        )
        place = {"align": side, "dy": -16, "fontSize": 11}
        layers += [
            text.mark_text(**place, stroke="white", strokeWidth=3),
            text.mark_text(**place, color=style.INK),
        ]
    return style.finish(
        alt.layer(*layers).project("mercator"), study, f"Stations by use of {name}", height=300
    )


def _spaced(spots: pd.DataFrame, places: pd.DataFrame) -> pd.DataFrame:
    """The busiest stations whose labels will not collide."""
    room = np.ptp(places["longitude"]) * np.array([0.06, 0.45])
    points, kept = spots[["latitude", "longitude"]].to_numpy(), [0]
    for row in range(1, min(len(points), 30)):
        if len(kept) < 6 and (np.abs(points[kept] - points[row]) > room).any(axis=1).all():
            kept.append(row)
    return spots.iloc[kept]

"""The map of a plan: its links by traffic, and its stations by use."""

from __future__ import annotations

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from tendopt.errors import counted
from tendopt.report.charts import geography, style
from tendopt.report.charts.fleet import limit_at_stations
from tendopt.report.charts.geography import AT, DENSE, END_COLUMNS, ENDS, MOST_MARKS, View
from tendopt.report.charts.style import MONEY, NothingToShow, Results
from tendopt.report.keys import key_name
from tendopt.report.words import EXISTING, NEW, capitalised, kinds_of_site, percent
from tendopt.studies.as_study import as_study
from tendopt.studies.study import Study, result_of

_BELOW = {"orient": "bottom", "direction": "horizontal", "padding": 10, "titleLimit": 300}
_EMPTY_TO_FULL = ["#FFF3C4", style.CHARGING, "#A32C00"]
_TRAFFIC = {"Without tenders": style.DIESEL_LINE, "With tenders": style.BATTERY}
_SITES = {NEW: style.CHARGING, EXISTING: style.EXISTING}


def station_map(study: Results, case: str | None = None, limit: str | None = None) -> Any:
    """A map of the plan, for any network whose stations have a latitude and a longitude.

    A link's width is its traffic, in grey, with the part that runs on tenders over it in blue. A
    station's size is the energy drawn there, and its colour how full it is, if it has a limit. With
    siting, the open sites are drawn instead, the new ones in orange and the existing ones in green.

    Parameters
    ----------
    study : Study, Plan or DataFrame
        Of a scenario with `network.builtin`, or with stations and a `[fleet]` or `[queues]`.
    case : str, optional
        The name of a case. By default, the first that has the data.
    limit : str, optional
        The limit that colours the stations, such as "chargers". By default, the one whose use is
        worth most at its shadow prices; with siting, none.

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
    study = as_study(study)
    case = case or next(iter(style.cases_with(study, "stations")), None)
    stations = geography.placed_stations(study, case)
    links = geography.placed_links(study, case, stations)
    is_sited = "sites" in result_of(study, case).tables
    if is_sited and limit is None:
        sites = study.table("sites", case).drop(columns=list(AT), errors="ignore")
        sites = sites.merge(stations[["station", *AT]], on="station")
        named = sites.sort_values("energy_mwh", ascending=False, kind="stable")
        marks = _site_layers(named, stations)
        if len(stations) <= geography.MOST_LABELS:
            named = pd.concat([named, stations]).drop_duplicates("station")
    else:
        stations, limit = _with_use(study, case, stations, limit)
        marks, named = _station_layers(stations, limit), stations[stations["use"] > 0]

    view = View.around(stations, links)
    layers = [*_link_layers(links), *marks, *geography.labels(named, view)]
    title, subtitle = _heading(study, case, len(stations), len(links))
    return geography.finish_map(layers, view, study, title, subtitle)


def _heading(
    study: Study, case: str | None, station_count: int, link_count: int
) -> tuple[str, str]:
    figures, title, notes = result_of(study, case).figures, "Traffic and charging", []
    if figures.siting:
        title = f"Where trains charge: {counted(figures.siting.site_count, 'site')}"
        totals = figures.totals
        if totals and totals.co2_tonnes < totals.diesel_co2_tonnes:
            cut = 1 - totals.co2_tonnes / totals.diesel_co2_tonnes
            notes.append(f"The plan emits {percent(cut)} less CO2 than diesel.")
    if link_count:
        notes.append("Links are drawn straight between their stations.")
    if max(station_count, link_count) > MOST_MARKS:
        notes.append(f"At most the {MOST_MARKS:,} busiest links and stations are drawn.")
    if unseen := len(style.table_of(study, "stations", case)) - station_count:
        notes.append(f"Not drawn, for want of coordinates: {counted(unseen, 'station')}.")
    return title, " ".join(notes)


def _with_use(
    study: Study, case: str | None, stations: pd.DataFrame, limit: str | None
) -> tuple[pd.DataFrame, str | None]:
    """The stations with their `use`, the busiest first; and the limit that is shown."""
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


def _link_layers(links: pd.DataFrame) -> list[Any]:
    used = links[links["tons"] > 0].tail(MOST_MARKS)
    layers = geography.thin_lines(links[links["tons"] <= 0])
    if used.empty:
        return layers
    used = used[["from", "to", *END_COLUMNS]].assign(
        tons=used["tons"].round(), share=(used["electrified_tons"] / used["tons"]).round(3)
    )
    without, with_tenders = _TRAFFIC
    traffic = [
        used[used["share"] < 1].assign(width=used["tons"], traffic=without),
        used.assign(width=(used["tons"] * used["share"]).round(), traffic=with_tenders).query(
            "share > 0"
        ),
    ]
    stroke = {"symbolType": "stroke", **_BELOW}
    colour = alt.Stroke(
        "traffic:N",
        scale=alt.Scale(domain=list(_TRAFFIC), range=list(_TRAFFIC.values())),
        legend=alt.Legend(title="Traffic", symbolStrokeWidth=4, **stroke),
    )
    width = alt.StrokeWidth(
        "width:Q",
        scale=alt.Scale(range=[0.7, 10], domain=[0, used["tons"].max()]),
        legend=alt.Legend(
            title="Tons a year", symbolStrokeColor=style.INK, **_ticks(used["tons"]), **stroke
        ),
    )
    names = {"from": "From", "to": "To"}
    tips = style.tips(**names, tons=("Tons a year", ",.0f"), share=("With tenders", ".0%"))
    for part in traffic:
        if len(part):
            lines = alt.Chart(part).mark_rule(strokeCap="round", clip=True, aria=False)
            layers.append(lines.encode(width, colour, tooltip=tips, **ENDS))
    return layers


def _site_layers(sites: pd.DataFrame, stations: pd.DataFrame) -> list[Any]:
    """The open sites, and on a small network the stations that stay without chargers too."""
    layers = []
    others = stations[~stations["station"].isin(sites["station"])]
    if len(others) and len(stations) <= DENSE:
        dots = alt.Chart(others[["station", *AT]]).mark_circle(
            size=28, fill="white", stroke=style.INK, strokeWidth=0.8, opacity=1, aria=False
        )
        layers.append(dots.encode(tooltip=style.tips(station="No site"), **AT))
    if sites.empty:
        return layers
    shown = sites[["station", "energy_mwh", "chargers", *AT]].round(3)
    shown = shown.assign(kind=kinds_of_site(sites)).head(MOST_MARKS)
    kinds = [kind for kind in _SITES if kind in set(shown["kind"])]
    fill = alt.Fill(
        "kind:N",
        scale=alt.Scale(domain=kinds, range=[_SITES[kind] for kind in kinds]),
        legend=alt.Legend(title="Charging", symbolSize=110, **_BELOW),
    )
    largest = float(np.clip(70_000 / len(shown), 90, 380))
    size = alt.Size(
        "energy_mwh:Q",
        scale=alt.Scale(range=[largest / 7, largest], domain=[0, shown["energy_mwh"].max() or 1]),
        legend=alt.Legend(
            title="MWh a year", symbolFillColor="white", **_ticks(shown["energy_mwh"]), **_BELOW
        ),
    )
    tips = style.tips(
        station="Station",
        kind="Site",
        energy_mwh=("MWh a year", ",.0f"),
        chargers=("Chargers", ",.2~f"),
    )
    points = alt.Chart(shown).mark_circle(stroke=style.INK, strokeWidth=0.7, opacity=1, aria=False)
    return [*layers, points.encode(size, fill, tooltip=tips, **AT)]


def _station_layers(stations: pd.DataFrame, limit: str | None) -> list[Any]:
    shown = stations[(stations["use"] > 0) | (len(stations) <= DENSE)].head(MOST_MARKS)
    if shown.empty:
        return []
    limited, has_energy = shown.dropna(subset="full"), "energy_mwh" in stations
    use = "MWh a year" if has_energy else f"Use of {limit}"
    tips: dict[str, Any] = {"station": "Station", "use": (use, ",.1f" if has_energy else ",.3~f")}
    areas, outline = (
        ([0, 70], 0.25) if len(shown) > DENSE else ([14, 12_000 / max(len(shown), 30)], 0.8)
    )
    colour = "white" if len(limited) else style.CHARGING
    size = alt.Size(
        "use:Q",
        scale=alt.Scale(range=areas, domain=[0, shown["use"].max() or 1]),
        legend=alt.Legend(title=use, symbolFillColor=colour, **_ticks(shown["use"]), **_BELOW),
    )
    look = {"stroke": style.INK, "strokeWidth": outline, "opacity": 0.95, "aria": False}
    points = alt.Chart(shown[["station", "use", *AT]].round(3)).mark_circle(fill=colour, **look)
    layer = points.encode(size, tooltip=style.tips(**tips), **AT)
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
            title=capitalised(f"{key_name(limit or '')} in use, % (white: no limit)"),
            gradientLength=130,
            titleOrient="top",
            **_BELOW,
        ),
    )
    filled = alt.Chart(limited[[*tips, "full", *AT]].round(3)).mark_circle(**look)
    return [layer, filled.encode(size.legend(None), fill, tooltip=style.tips(**tips), **AT)]


def _ticks(values: pd.Series) -> dict[str, Any]:
    """Three round figures for a legend, up to about the largest value."""
    top = float(f"{values.max():.1g}")
    label = f"datum.value < 1000 ? format(datum.value, '~g') : {style.SHORT}"
    return {"values": [top / 10, top / 2, top], "labelExpr": label}

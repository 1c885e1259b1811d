"""The map of a plan: its links by traffic, and its stations by use."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from tendopt.errors import InputError, counted
from tendopt.report.charts import geography, style
from tendopt.report.charts.fleet import limit_at_stations
from tendopt.report.charts.geography import AT, DENSE, END_COLUMNS, ENDS, MOST_MARKS, View
from tendopt.report.charts.style import MONEY, NothingToShow, Results
from tendopt.report.keys import key_name
from tendopt.report.sections.action import sites_to_name
from tendopt.report.words import (
    EARLIER,
    EXISTING,
    NEW,
    capitalised,
    kinds_in_period,
    percent,
    period_name,
)
from tendopt.studies.as_study import as_study
from tendopt.studies.study import Study, in_one_period, result_of

_BELOW = {"orient": "bottom", "direction": "horizontal", "padding": 10, "titleLimit": 300}
_EMPTY_TO_FULL = ["#FFF3C4", style.CHARGING, "#A32C00"]
_TRAFFIC = {"Without tenders": style.DIESEL_LINE, "With tenders": style.BATTERY}
_SITES = {NEW: style.CHARGING, EARLIER: style.EARLIER, EXISTING: style.EXISTING}


def station_map(
    study: Results, case: str | None = None, limit: str | None = None, year: int | None = None
) -> Any:
    """A map of the plan, for any network whose stations have a latitude and a longitude.

    A link's width is its traffic, in grey, with the part that runs on tenders over it in blue. A
    station's size is the energy drawn there, and its colour how full it is, if it has a limit. With
    siting, the open sites are drawn instead, the new ones in orange and the existing ones in green.
    With operations, a site's size is its peak power.
    A roll-out's map is of one period, on scales that fit them all, and sites built earlier are pale.

    Parameters
    ----------
    study : Study, Plan, RolloutPlan or DataFrame
        Of a scenario with `network.builtin`, or with stations and a `[fleet]` or `[queues]`.
    case : str, optional
        The name of a case. By default, the first that has the data.
    limit : str, optional
        The limit that colours the stations, such as "chargers". By default, the one whose use is
        worth most at its shadow prices; with siting, none.
    year : int, optional
        For a roll-out, any year of the period to show. By default, the last period.

    Returns
    -------
    Altair chart

    Raises
    ------
    InputError
        If the limit is not set by station, no station has a latitude and a longitude, or the case is
        not a roll-out that covers `year`.

    Examples
    --------
    >>> import tendopt
    >>> study = tendopt.Scenario({"synthetic": 20}, network={"builtin": "north_america"}).run()
    >>> tendopt.charts.station_map(study).title.text
    'Traffic and charging'
    """
    study = as_study(study)
    case = case or next(iter(style.cases_with(study, "stations")), None)
    years = result_of(study, case).years
    if not years:
        if year is not None:
            raise InputError("year is for a roll-out, and this case is none; leave it out")
        content = _content(study, case, limit)
        return _drawn(study, content, _Scales.of([content]))
    span = result_of(study, case).period(year).span
    assert span is not None
    contents = _contents_by_year(study, case, years, limit)
    return _drawn(study, contents[span[0]], _Scales.of(list(contents.values())))


def maps_by_year(study: Study, case: str, years: Sequence[int]) -> dict[int, Any]:
    """A roll-out's map for each period that starts in one of these years, all on the same scales."""
    contents = _contents_by_year(study, case, years, None)
    scales = _Scales.of(list(contents.values()))
    return {year: _drawn(study, content, scales) for year, content in contents.items()}


@dataclass(frozen=True)
class _Content:
    """What one map shows. It has `sites` if those are drawn, and else its stations have a `use`."""

    stations: pd.DataFrame
    links: pd.DataFrame
    sites: pd.DataFrame | None
    limit: str | None
    heading: tuple[str, str]


@dataclass(frozen=True)
class _Scales:
    """What the maps of several years share, so that a mark means the same in each."""

    view: View
    tons: float  # on the busiest link
    use: float  # at the busiest site or station
    mark_count: int  # of sites or stations, which are smaller when they are many
    kinds: list[str]  # of site

    @classmethod
    def of(cls, contents: Sequence[_Content]) -> _Scales:
        links = pd.concat([one.links for one in contents])
        stations = pd.concat([one.stations for one in contents])
        if "use" in stations and len(contents) > 1:  # a station that any year uses is in view
            stations = stations.sort_values("use", ascending=False, kind="stable")
        view = View.around(stations.drop_duplicates("station"), links)
        sites = [one.sites.head(MOST_MARKS) for one in contents if one.sites is not None]
        kinds = [kind for kind in _SITES if any(kind in set(some["kind"]) for some in sites)]
        uses = [some[_size_of(some)[0]].round(3) for some in sites]
        uses = uses or [_stations_shown(one.stations)["use"] for one in contents]
        return cls(
            view, round(links["tons"].max(), 0), pd.concat(uses).max(), max(map(len, uses)), kinds
        )


def _contents_by_year(
    study: Study, case: str | None, years: Sequence[int], limit: str | None
) -> dict[int, _Content]:
    """The last period chooses the limit that colours the stations in every year."""
    case = case or study.cases["case"].iloc[0]
    last = _content(in_one_period(study, years[-1]), case, limit)
    contents = {}
    for year in years[:-1]:
        period = in_one_period(study, year)
        try:
            contents[year] = _content(period, case, last.limit)
        except NothingToShow:  # a later period brought the limit in
            contents[year] = _content(period, case, last.limit, is_coloured=False)
    return contents | {years[-1]: last}


def _content(
    study: Study, case: str | None, limit: str | None, is_coloured: bool = True
) -> _Content:
    result = result_of(study, case)
    stations = geography.placed_stations(study, case)
    links = geography.placed_links(study, case, stations)
    heading = _heading(study, case, len(stations), len(links))
    if "sites" in result.tables and limit is None:
        sites = study.table("sites", case).drop(columns=list(AT), errors="ignore")
        sites = sites.merge(stations[["station", *AT]], on="station")
        sites = sites.sort_values("energy_mwh", ascending=False, kind="stable")
        return _Content(
            stations, links, sites.assign(kind=kinds_in_period(sites, result)), None, heading
        )
    if not is_coloured:
        stations = stations.assign(use=stations["energy_mwh"], full=np.nan)
        return _Content(stations.sort_values("use", ascending=False), links, None, None, heading)
    stations, limit = _with_use(study, case, stations, limit)
    return _Content(stations, links, None, limit, heading)


def _drawn(study: Study, content: _Content, scales: _Scales) -> Any:
    stations, in_headline = content.stations, []
    if content.sites is None:
        marks = _station_layers(stations, content.limit, scales)
        named = stations[stations["use"] > 0]
    else:
        marks, named = _site_layers(content.sites, stations, scales), content.sites
        in_headline = sites_to_name(named[named["kind"] == NEW])
        if len(stations) <= geography.MOST_LABELS:
            named = pd.concat([named, stations]).drop_duplicates("station")
    names = geography.labels(named, scales.view, always=in_headline)
    layers = [*_link_layers(content.links, scales), *marks, *names]
    return geography.finish_map(layers, scales.view, study, *content.heading)


def _heading(
    study: Study, case: str | None, station_count: int, link_count: int
) -> tuple[str, str]:
    result = result_of(study, case)
    figures, span, notes = result.figures, result.span, []
    when = f" in {period_name(*span)}" if span else ""
    title = f"Traffic and charging{when}"
    if figures.siting:
        title = f"Where trains charge{when}: {counted(figures.siting.site_count, 'site')}"
        if span and figures.siting.site_count:
            new = (kinds_in_period(result.tables["sites"], result) == NEW).sum()
            title += f", {new or 'none'} new"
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


def _link_layers(links: pd.DataFrame, scales: _Scales) -> list[Any]:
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
        scale=alt.Scale(range=[0.7, 10], domain=[0, scales.tons]),
        legend=alt.Legend(
            title="Tons a year", symbolStrokeColor=style.INK, **_ticks(scales.tons), **stroke
        ),
    )
    names = {"from": "From", "to": "To"}
    tips = style.tips(**names, tons=("Tons a year", ",.0f"), share=("With tenders", ".0%"))
    for part in traffic:
        if len(part):
            lines = alt.Chart(part).mark_rule(strokeCap="round", clip=True, aria=False)
            layers.append(lines.encode(width, colour, tooltip=tips, **ENDS))
    return layers


def _size_of(sites: pd.DataFrame) -> tuple[str, str]:
    """The column by which the sites are sized, and its unit."""
    return ("peak_mw", "Peak, MW") if "peak_mw" in sites else ("energy_mwh", "MWh a year")


def _site_layers(sites: pd.DataFrame, stations: pd.DataFrame, scales: _Scales) -> list[Any]:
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
    sized_by, unit = _size_of(sites)
    shown = sites[list(dict.fromkeys(["station", "energy_mwh", "chargers", sized_by, *AT]))].round(
        3
    )
    shown, kinds = shown.assign(kind=sites["kind"]).head(MOST_MARKS), scales.kinds
    if EARLIER in kinds:  # the new ones are drawn last, so that none is hidden
        shown = shown.sort_values("kind", key=lambda kind: kind == NEW, kind="stable")
    fill = alt.Fill(
        "kind:N",
        scale=alt.Scale(domain=kinds, range=[_SITES[kind] for kind in kinds]),
        legend=alt.Legend(title="Charging", symbolSize=110, **_BELOW),
    )
    largest = float(np.clip(70_000 / scales.mark_count, 90, 380))
    size = alt.Size(
        f"{sized_by}:Q",
        scale=alt.Scale(range=[largest / 7, largest], domain=[0, scales.use or 1]),
        legend=alt.Legend(title=unit, symbolFillColor="white", **_ticks(scales.use), **_BELOW),
    )
    tips = style.tips(
        station="Station",
        kind="Site",
        energy_mwh=("MWh a year", ",.0f"),
        chargers=("Chargers", ",.2~f"),
        **({"peak_mw": (unit, ",.1~f")} if sized_by == "peak_mw" else {}),
    )
    points = alt.Chart(shown).mark_circle(stroke=style.INK, strokeWidth=0.7, opacity=1, aria=False)
    return [*layers, points.encode(size, fill, tooltip=tips, **AT)]


def _stations_shown(stations: pd.DataFrame) -> pd.DataFrame:
    return stations[(stations["use"] > 0) | (len(stations) <= DENSE)].head(MOST_MARKS)


def _station_layers(stations: pd.DataFrame, limit: str | None, scales: _Scales) -> list[Any]:
    shown, count = _stations_shown(stations), scales.mark_count
    if shown.empty:
        return []
    limited, has_energy = shown.dropna(subset="full"), "energy_mwh" in stations
    use = "MWh a year" if has_energy else f"Use of {limit}"
    tips: dict[str, Any] = {"station": "Station", "use": (use, ",.1f" if has_energy else ",.3~f")}
    areas, outline = ([0, 70], 0.25) if count > DENSE else ([14, 12_000 / max(count, 30)], 0.8)
    colour = "white" if len(limited) else style.CHARGING
    size = alt.Size(
        "use:Q",
        scale=alt.Scale(range=areas, domain=[0, scales.use or 1]),
        legend=alt.Legend(title=use, symbolFillColor=colour, **_ticks(scales.use), **_BELOW),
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


def _ticks(largest: float) -> dict[str, Any]:
    """Three round figures for a legend, up to about the largest value."""
    top = float(f"{largest:.1g}")
    label = f"datum.value < 1000 ? format(datum.value, '~g') : {style.SHORT}"
    return {"values": [top / 10, top / 2, top], "labelExpr": label}

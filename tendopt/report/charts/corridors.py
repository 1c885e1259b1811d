"""The map of the corridors that avoid the most CO2 on each mile."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from tendopt.report.charts import geography, style
from tendopt.report.charts.geography import AT, END_COLUMNS, ENDS, View
from tendopt.studies.study import Study

FIRST, NEXT = 10, 50  # the last rank of each of the two colours
_START, _CHEAPEST = "Start here", "Cheapest tonnes"
_NUMBER_PIXELS = 55  # between two numbers, where there is room; a phone has a third of that


def corridor_map(study: Study, case: str, advised: int) -> Any:
    """`advised` is the rank of the corridor to start with, which is drawn and numbered in any case."""
    label = _CHEAPEST if "pilots_ranked" in study.cases else _START  # pilots say where to start
    corridors = style.table_of(study, "corridors", case)
    is_shown = (corridors["rank"] <= NEXT) | (corridors["rank"] == advised)
    corridors = corridors[(corridors["co2_avoided_tonnes"] > 0) & is_shown]
    stations = geography.placed_stations(study, case)
    links = geography.placed_links(study, case, stations)
    shown = ["rank", "corridor", "co2_avoided_per_mile", "cost_per_tonne_avoided"]
    ranked = links.merge(corridors[shown].round(1), left_on="corridor_rank", right_on="rank")
    if ranked.empty:
        raise style.NothingToShow("this chart needs a corridor that avoids CO2")
    ranked = ranked.sort_values("rank", kind="stable").head(geography.MOST_MARKS)

    last = min(int(ranked["rank"].max()), NEXT)
    tiers = [f"1 to {min(FIRST, last)}", f"{FIRST + 1} to {last}"][: 1 + (last > FIRST)]
    tier = np.where(ranked["rank"] <= FIRST, tiers[0], tiers[-1])
    lines = ranked[[*shown, *END_COLUMNS]].assign(
        tier=np.where(ranked["rank"] == advised, label, tier)
    )
    palette = [style.INK, style.BATTERY, style.BATTERY_LIGHT]
    colour = alt.Stroke(
        "tier:N",
        scale=alt.Scale(domain=[label, *tiers], range=palette),
        legend=alt.Legend(title="Rank", orient="bottom", symbolType="stroke", symbolStrokeWidth=5),
    )
    tips = style.tips(
        rank=("Rank", "d"),
        corridor="Corridor",
        co2_avoided_per_mile=("Tonnes avoided a mile", ",.1f"),
        cost_per_tonne_avoided=("Cost of a tonne", style.MONEY),
    )
    rules = alt.Chart(lines.iloc[::-1]).mark_rule(strokeWidth=5, strokeCap="round", aria=False)

    view = View.around(stations, links)
    layers = [
        *geography.thin_lines(links[links["tons"] > 0]),
        rules.encode(colour, tooltip=tips, **ENDS),
    ]
    if len(stations) <= geography.MOST_LABELS:
        layers += geography.labels(stations, view)
    layers += _numbers(ranked[(ranked["rank"] <= FIRST) | (ranked["rank"] == advised)], view)
    subtitle = "Ranked by the CO2 avoided on each mile."
    return geography.finish_map(layers, view, study, "The first corridors", subtitle)


def _numbers(links: pd.DataFrame, view: View) -> list[Any]:
    """Each corridor's rank, on the link nearest to its middle that is clear of the other numbers."""
    points = pd.DataFrame({name: (links[name] + links[f"{name}_to"]) / 2 for name in AT})
    away = (points - points.groupby(links["rank"]).transform("mean")).abs().sum(axis=1)
    points = points.assign(rank=links["rank"], away=away).sort_values(["rank", "away"])
    places = geography.in_pixels(points, view)
    kept: list[int] = []
    for rows in points.groupby("rank").indices.values():
        apart = np.abs(places[rows, None] - places[kept]).max(axis=2)
        clear = apart.min(axis=1, initial=_NUMBER_PIXELS)
        kept.append(rows[clear.argmax()])
    base = alt.Chart(points.iloc[kept[::-1]][["rank", *AT]]).encode(**AT)
    disc = {"size": 230, "fill": "white", "stroke": style.BATTERY, "strokeWidth": 1.5, "opacity": 1}
    number = base.mark_text(fontSize=11, fontWeight="bold", color=style.INK, dy=0.5)
    return [base.mark_circle(**disc), number.encode(text=alt.Text("rank:Q"))]

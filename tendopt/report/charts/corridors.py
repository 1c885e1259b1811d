"""The map of the corridors that avoid the most CO2 on each mile."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from tendopt.report.charts import geography, style
from tendopt.report.charts.geography import AT, END_COLUMNS, ENDS, View
from tendopt.studies.study import Study

FIRST, NEXT = 10, 50  # the last rank of each of the two colours
_NUMBER_PIXELS = 24


def corridor_map(study: Study, case: str) -> Any:
    corridors = style.table_of(study, "corridors", case)
    corridors = corridors[(corridors["co2_avoided_tonnes"] > 0) & (corridors["rank"] <= NEXT)]
    stations = geography.placed_stations(study, case)
    links = geography.placed_links(study, case, stations)
    shown = ["rank", "corridor", "co2_avoided_per_mile", "cost_per_tonne_avoided"]
    ranked = links.merge(corridors[shown].round(1), left_on="corridor_rank", right_on="rank")
    if ranked.empty:
        raise style.NothingToShow("this chart needs a corridor that avoids CO2")
    ranked = ranked.sort_values("rank", kind="stable").head(geography.MOST_MARKS)

    last = int(ranked["rank"].max())
    tiers = [f"1 to {min(FIRST, last)}", f"{FIRST + 1} to {last}"][: 1 + (last > FIRST)]
    lines = ranked[[*shown, *END_COLUMNS]].assign(
        tier=np.where(ranked["rank"] <= FIRST, tiers[0], tiers[-1])
    )
    colour = alt.Stroke(
        "tier:N",
        scale=alt.Scale(domain=tiers, range=[style.BATTERY, style.BATTERY_LIGHT]),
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
        *geography.outlines(view),
        *geography.thin_lines(links[links["tons"] > 0]),
        rules.encode(colour, tooltip=tips, **ENDS),
    ]
    if len(stations) <= geography.MOST_LABELS:
        layers += geography.labels(stations, view)
    layers += _numbers(ranked[ranked["rank"] <= FIRST], view)
    chart = alt.layer(*layers).project(**view.projection)
    subtitle = "Ranked by the CO2 avoided on each mile. A number with no room is left out."
    chart = style.finish(chart, study, "The first corridors", subtitle, view.height)
    return chart.properties(width=geography.WIDTH)


def _numbers(links: pd.DataFrame, view: View) -> list[Any]:
    """Each corridor's rank, on the link that is nearest to its middle."""
    middles = pd.DataFrame({name: (links[name] + links[f"{name}_to"]) / 2 for name in AT})
    away = (middles - middles.groupby(links["rank"]).transform("mean")).abs().sum(axis=1)
    points = middles.assign(rank=links["rank"]).loc[away.groupby(links["rank"]).idxmin()]
    points = geography.spaced(points, view, (_NUMBER_PIXELS, _NUMBER_PIXELS))
    base = alt.Chart(points).encode(text="rank:Q", **AT)
    look = {"dy": 13, "fontSize": 13, "fontWeight": "bold"}
    return [
        base.mark_text(**look, stroke="white", strokeWidth=4, strokeJoin="round"),
        base.mark_text(**look, color=style.INK).properties(name="numbers"),
    ]

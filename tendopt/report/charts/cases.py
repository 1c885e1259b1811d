"""Cases side by side."""

import re
from typing import Any

import altair as alt
import pandas as pd

from tendopt.assumptions.parameters import ABOUT
from tendopt.report.charts import style
from tendopt.report.charts.style import NothingToShow
from tendopt.studies.study import Study

MOST_BARS = 16
MOST_POINTS = 200
MEASURES = style.TOTALS | {"mean_tenders": ("Mean count", "Tenders per train")}


def cases(study: Study, measure: str = "total_cost") -> Any:
    """Each case's "total_cost", "co2_tonnes" or "mean_tenders": bars for a few, lines for a sweep."""
    name, axis = style.titles(measure, MEASURES)
    if measure not in study.cases or study.cases[measure].count() < 2:
        raise NothingToShow("this chart needs two cases with a plan")
    frame = study.cases.dropna(subset=measure)
    numeric = [
        key
        for key in frame
        if "." in key and frame[key].dtype.kind in "fi" and not frame[key].hasnans
    ]
    if len(frame) > MOST_BARS and numeric:
        chart, subtitle = _lines(frame, max(numeric, key=lambda key: frame[key].nunique()), measure)
        return style.finish(chart, study, f"{name} by case", subtitle)

    shown = frame.head(3 * MOST_BARS)
    bars = pd.DataFrame(
        {
            "case": shown["case"],
            "label": shown["case"].map(style.wrapped),
            "value": shown[measure],
        }
    )
    bars["label"] += (bars.groupby("label").cumcount()).map(
        " ".__mul__
    )  # shortened names must stay apart
    chart = (
        alt.Chart(bars)
        .mark_bar(color=style.BLUE)
        .encode(
            alt.X("value:Q", **style.amounts(axis, measure != "mean_tenders")),
            style.rows("label"),
            tooltip=style.tips(case="Case", value=(axis, ",.2~f")),
        )
    )
    subtitle = f"The first {len(shown)} of {len(frame):,} cases." * (len(shown) < len(frame))
    step = 16 + 12 * (bars["label"].str.count("\n").max() + 1)
    return style.finish(chart, study, f"{name} by case", subtitle, int(step) * len(bars))


def _lines(frame: pd.DataFrame, key: str, measure: str) -> tuple[Any, str]:
    """A line for each setting of the other keys, or, if those are many, the span of them all."""
    short, axis = key.rsplit(".", 1)[-1], MEASURES[measure][1]
    title = f"{short}, {ABOUT[short].unit}" if short in ABOUT else short
    series = (
        frame["case"]
        .str.replace(rf"(, )?(\w+\.)*{re.escape(short)}=[^,]*", "", regex=True)
        .str.strip(", ")
    )
    points = pd.DataFrame({"x": frame[key], "value": frame[measure], "series": series})
    x = alt.X(
        "x:Q",
        scale=alt.Scale(zero=False),
        **style.amounts(title, short=bool(points["x"].max() >= 1e5)),
    )
    y = style.amounts(axis, measure != "mean_tenders")
    if series.nunique() <= len(style.PALETTE) and points["x"].nunique() <= MOST_POINTS:
        tips = style.tips(series="Case", x=(title, ",.6~g"), value=(axis, ",.2~f"))
        colour = style.colours("series", list(series.unique()))
        return alt.Chart(points).mark_line(point=True).encode(
            x, alt.Y("value:Q", **y), colour, tooltip=tips
        ), ""
    bins = points["x"].rank(method="dense", pct=True).mul(MOST_POINTS).round()
    span = points.groupby(bins.rename("bin")).agg(
        x=("x", "mean"), low=("value", "min"), value=("value", "median"), high=("value", "max")
    )
    tips = style.tips(
        x=(title, ",.6~g"),
        low=("Least", ",.2~f"),
        value=("Median", ",.2~f"),
        high=("Most", ",.2~f"),
    )
    base = alt.Chart(span).encode(x, tooltip=tips)
    band = base.mark_area(color=style.SKY, opacity=0.4).encode(alt.Y("low:Q", **y), y2="high:Q")
    return band + base.mark_line(color=style.BLUE).encode(
        y="value:Q"
    ), "The median case, and the span of all."

"""Cases side by side."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import altair as alt
import pandas as pd

from tendopt.inputs.parameters import ABOUT
from tendopt.report.charts import style
from tendopt.report.charts.style import NothingToShow, Results
from tendopt.report.keys import case_name, key_name
from tendopt.report.sections.comparing import ALL_DIESEL, diesel_rows, swept_key
from tendopt.report.words import capitalised, dollars, large
from tendopt.studies.as_study import as_study

MOST_BARS = 16
MOST_POINTS = 200
_UNITS = {
    "total_cost": "dollars a year",
    "co2_tonnes": "tonnes a year",
    "mean_tenders": "tenders",
    "present_cost": "dollars",
}
_FIGURES: dict[str, Callable[[float], str]] = {
    "total_cost": dollars,
    "co2_tonnes": large,
    "mean_tenders": "{:.1f}".format,
    "present_cost": dollars,
}
_WITH_DIESEL = style.TOTALS | {
    "present_cost": ("Present cost", "Dollars, at the start of the roll-out")
}
MEASURES = _WITH_DIESEL | {"mean_tenders": ("Mean number of tenders", "Tenders")}


def cases(study: Results, measure: str = "total_cost") -> Any:
    """A total for each case: bars for a few cases, and lines for a long sweep.

    Parameters
    ----------
    study : Study, Plan or DataFrame
        Of a scenario with variants or a sweep.
    measure : {"total_cost", "co2_tonnes", "mean_tenders", "present_cost"}, default "total_cost"
        Dollars a year, tonnes of CO2 a year, the mean number of tenders, or the present cost of
        each roll-out. A roll-out's cost and CO2 a year are averages over its periods.

    Returns
    -------
    Altair chart

    Raises
    ------
    InputError
        If `measure` is unknown, or fewer than two cases have a plan.

    Examples
    --------
    >>> import tendopt
    >>> sweep = {"parameters.delay_cost_factor": [1, 2]}
    >>> study = tendopt.Scenario(tendopt.example(), sweep=sweep).run()
    >>> tendopt.charts.cases(study).title.text
    'Cost by case'
    """
    study = as_study(study)
    name, axis = style.titles(measure, MEASURES)
    if measure not in study.cases or study.cases[measure].count() < 2:
        raise NothingToShow("this chart needs two cases with a plan")
    frame = study.cases.dropna(subset=measure)
    if key := swept_key(frame):
        frame = frame.sort_values(key)
    if measure == "mean_tenders":
        axis = style.tenders_title(study)
    value_axis = style.amounts(axis, short=measure in _WITH_DIESEL)
    note = style.averages_note(study) if measure in style.TOTALS else ""
    settings = frame.filter(like=".").select_dtypes(["float", "integer"]).dropna(axis="columns")
    if len(frame) > MOST_BARS and not settings.empty:
        chart, subtitle = _lines(frame, str(settings.nunique().idxmax()), measure, value_axis)
        return style.finish(chart, study, f"{name} by case", subtitle + note)

    shown = frame.head(3 * MOST_BARS)[["case", measure]].assign(fuel="Plans")
    subtitle = style.first_of(len(shown), len(frame), "cases") + note
    are_alike = style.are_alike(frame[measure])
    if measure in _WITH_DIESEL:
        shown = pd.concat([shown, diesel_rows(frame)[["case", measure]].assign(fuel=ALL_DIESEL)])
    shown = shown.assign(case=shown["case"].map(case_name)).reset_index(drop=True)
    shown["figure"] = shown[measure].map(_FIGURES[measure])
    tips = style.tips(case="Case", **{measure: (axis, ",.2~f")})
    colour = style.colours("fuel", ["Plans", ALL_DIESEL], [style.BATTERY, style.DIESEL])
    chart = style.bars(shown, "case", alt.X(f"{measure}:Q", **value_axis), tips)
    chart = alt.layer(chart.encode(colour.legend(None)), _figures(chart, shown, measure))
    if are_alike:
        sentence = f"{name} is much the same in every case: {large(frame[measure].max())} {_UNITS[measure]}."
        chart = style.better_in_words(chart, sentence)
    further_lines = max(style.wrapped(case).count("\n") for case in shown["case"])
    height = (style.ROW_HEIGHT + 12 * further_lines) * len(shown)
    return style.finish(chart, study, f"{name} by case", subtitle, height)


def _figures(bars: Any, shown: pd.DataFrame, measure: str) -> Any:
    """Each bar's figure: inside a long bar, and beyond the end of a short one."""
    is_long = f"datum.{measure} > {0.55 * shown[measure].max()}"
    return bars.mark_text(
        align=alt.ExprRef(f"{is_long} ? 'right' : 'left'"),
        dx=alt.ExprRef(f"{is_long} ? -4 : 4"),
        color=alt.ExprRef(f"{is_long} ? 'white' : '{style.INK}'"),
        fontSize=11,
        fontWeight="bold",
    ).encode(text=alt.Text("figure:N"))


def _lines(frame: pd.DataFrame, key: str, measure: str, y: dict[str, Any]) -> tuple[Any, str]:
    """A line for each setting of the other keys, or, if those are many, the span of them all."""
    name = key.rsplit(".", 1)[-1]
    title = capitalised(key_name(name)) + (f", {ABOUT[name].unit}" if name in ABOUT else "")
    this_setting = rf"(, )?(\w+\.)*{re.escape(name)}=[^,]*"
    series = frame["case"].str.replace(this_setting, "", regex=True).str.strip(", ")
    series = series.map(case_name)
    points = pd.DataFrame({"x": frame[key], "value": frame[measure], "series": series})
    x_axis = style.amounts(title, short=bool(points["x"].max() >= 1e5))
    x = alt.X("x:Q", scale=alt.Scale(zero=False), **x_axis)
    if series.nunique() <= style.MOST_SHADES and points["x"].nunique() <= MOST_POINTS:
        tips = style.tips(series="Case", x=(title, ",.6~g"), value=(y["title"], ",.2~f"))
        colour = style.colours("series", list(series.unique()))
        lines = alt.Chart(points).mark_line(point=True)
        return lines.encode(x, alt.Y("value:Q", **y), colour, tooltip=tips), ""
    bins = points["x"].rank(method="dense", pct=True).mul(MOST_POINTS).round()
    span = points.groupby(bins.rename("bin")).agg(
        x=("x", "mean"), low=("value", "min"), median=("value", "median"), high=("value", "max")
    )
    tips = style.tips(
        x=(title, ",.6~g"),
        low=("Least", ",.2~f"),
        median=("Median", ",.2~f"),
        high=("Most", ",.2~f"),
    )
    chart = style.banded_line(alt.Chart(span).encode(x, tooltip=tips), y)
    return chart, "The median case, and the span of all."

"""What every chart shares: colours, sizes, axes, the common shapes, and a study's tables.

Channels are written as `alt.X("cost:Q")`, since Altair takes far longer over a bare "cost:Q".
"""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import altair as alt
import numpy as np
import pandas as pd

from tendopt.errors import InputError, suggest
from tendopt.fleet.plan import Plan
from tendopt.report.words import period_name, tenders_per
from tendopt.rollout.plan import RolloutPlan
from tendopt.studies.as_study import as_study
from tendopt.studies.study import Study, detailed_cases, has_rollout, in_one_period, result_of

Results: TypeAlias = Study | Plan | RolloutPlan | pd.DataFrame  # what `as_study` takes

# Each colour has one meaning in every chart. Most are Okabe and Ito's, which readers with any common
# colour blindness can tell apart.
BATTERY = "#0072B2"  # running on tenders, and so the plan
BATTERY_LIGHT = "#9CCBEA"  # the same, under a line that shows its spread
DIESEL, DIESEL_LINE = "#8A949E", "#A9B0B7"
CHARGING = "#E69F00"  # a station or a new site
EARLIER = "#F8E0A8"  # a site that an earlier period of a roll-out built
CHARGERS, OTHER_CAPACITY = "#8C2D4F", "#55663A"  # what a roll-out buys, beside tenders and sites
EXISTING = "#009E73"  # a site that is there already
WORSE = "#D55E00"  # more CO2 than diesel
DIFFERENCE = "#D9BE9B"  # the plan's cost less diesel's
INK, TRACK = "#22292F", "#CDD1D4"
COST_COLOURS = {
    "Locomotives": "#7A5230",
    "Tenders": "#6A51A3",
    "Energy": "#B5B82E",
    "Delay": "#CC79A7",
    "Dispatch": "#40C4C4",
}
MOST_SHADES = 8
_SHADES = np.array([[10, 56, 112], [0, 114, 178], [166, 216, 245]])  # of BATTERY, dark to light
WIDTH = 520
MONEY = "$,.0f"
DOLLARS = "Dollars a year"
ROW_HEIGHT = 28
SHORT = "replace(format(datum.value, '~s'), 'G', 'B')"  # 2.5B, not 2.5G

COSTS = {
    "locomotive_cost": "Locomotives",
    "tender_cost": "Tenders",
    "energy_cost": "Energy",
    "delay_cost": "Delay",
    "dispatch_cost": "Dispatch",
}

_TEXT = {"labelFontSize": 11, "titleFontWeight": "normal", "titleFontSize": 12}
_LOOK = {
    "font": "Helvetica Neue, Arial, sans-serif",
    "background": "white",
    "padding": 8,
    "view": {"stroke": None},
    "axis": {"gridColor": "#E8ECEF", "domainColor": TRACK, "tickColor": TRACK, **_TEXT},
    "legend": _TEXT,
}
TOTALS = {"total_cost": ("Cost", DOLLARS), "co2_tonnes": ("CO2", "Tonnes of CO2 a year")}


def titles(measure: str, known: Mapping[str, tuple[str, str]] = TOTALS) -> tuple[str, str]:
    """A measure's name and the title of its axis."""
    if measure not in known:
        raise InputError(f'unknown measure "{measure}"; {suggest(measure, known)}')
    return known[measure]


class NothingToShow(InputError):
    """The study lacks what this chart needs. The report then leaves the chart out."""


def single_year(results: Results) -> Study:
    """The study that a chart of one year draws on. It has each roll-out in its last period."""
    return in_one_period(as_study(results))


def period_note(study: Study) -> str:
    """What must be said of a study from `single_year`; nothing if it had no roll-out."""
    results = [result_of(study, case) for case in detailed_cases(study)]
    spans = {result.span for result in results if result.figures.totals}
    if not any(spans):
        return ""
    if len(spans) == 1 and (span := spans.pop()):
        return f"For the last period, {period_name(*span)}."
    return "Each roll-out is shown in its last period."


def averages_note(study: Study) -> str:
    """What a chart of the cases' yearly totals must say of any roll-outs among them."""
    return " A roll-out's figures are averages over its periods." if has_rollout(study) else ""


def table_of(study: Study, name: str, case: str | None) -> pd.DataFrame:
    """A table of one case: by default, the first that has it."""
    for label in cases_with(study, name) if case is None else [case]:
        if name in result_of(study, label).tables and len(table := study.table(name, label)):
            return table
    raise NothingToShow(
        f'this chart needs the table "{name}", which the study does not have; run a Scenario that '
        "asks for the analysis, or has the network, that makes it"
    )


def cases_with(study: Study, name: str) -> list[str]:
    """The cases that can be charted and have this table."""
    return [case for case in detailed_cases(study) if name in result_of(study, case).tables]


def tenders_title(study: Study, case: str | None = None) -> str:
    """The unit of a number of tenders, in this case or in the first that has a plan."""
    cases = [case] if case else detailed_cases(study)
    results = [result_of(study, name) for name in cases]
    planned = next((result for result in results if result.figures.totals), results[0])
    return f"Tenders per {tenders_per(planned)}"


def wrapped(label: Any, width: int = 22) -> str:
    """A label on up to three lines, so that a narrow page cuts nothing off."""
    return "\n".join(textwrap.wrap(str(label), width, max_lines=3, placeholder="…")) or " "


def labelled(frame: pd.DataFrame, names: str) -> pd.DataFrame:
    """The frame with the column `label`, for `rows`: these names, wrapped."""
    return frame.assign(label=frame[names].map(wrapped))


def rows() -> alt.Y:
    """The column `label` down the side, in the order of the data."""
    axis = alt.Axis(
        labelExpr="split(datum.label, '\\n')",
        labelLimit=0,
        ticks=False,
        domain=False,
        labelBaseline="middle",
    )
    return alt.Y("label:N", title=None, sort=None, axis=axis)


def amounts(title: str, short: bool = False) -> dict[str, Any]:
    """The settings of an axis of numbers. `short` writes 2,500,000 as 2.5M."""
    labels = SHORT if short else alt.Undefined
    return {"title": title, "axis": alt.Axis(tickCount=5, labelFlush=False, labelExpr=labels)}


def shades(count: int) -> list[str]:
    """Blues for cases or regions, since each of them is a plan with tenders."""
    if count == 1:
        return [BATTERY]
    steps = np.linspace(0, 2, count)
    channels = [np.interp(steps, range(3), channel).astype(int) for channel in _SHADES.T]
    return ["#{:02X}{:02X}{:02X}".format(*colour) for colour in zip(*channels, strict=True)]


def colours(field: str, names: Sequence[str], palette: Sequence[str] = ()) -> alt.Color:
    """A colour for each name, by default its shade, with a legend if there are several."""
    palette = palette or shades(len(names))
    longest = max(map(len, names))
    legend = alt.Legend(
        orient="top", title=None, labelLimit=0, columns=max(1, min(5, 64 // (longest + 4)))
    )
    scale = alt.Scale(domain=list(names), range=list(palette[: len(names)]))
    return alt.Color(f"{field}:N", scale=scale, legend=legend if len(names) > 1 else None)


def tips(**fields: tuple[str, str] | str) -> list[alt.Tooltip]:
    """Tooltips from field=title for text, and field=(title, format) for numbers."""
    return [
        alt.Tooltip(f"{field}:N", title=how)
        if isinstance(how, str)
        else alt.Tooltip(f"{field}:Q", title=how[0], format=how[1])
        for field, how in fields.items()
    ]


def bars(frame: pd.DataFrame, names: str, x: alt.X, tooltip: list[alt.Tooltip]) -> Any:
    """A horizontal bar for each row of the frame."""
    frame = labelled(frame, names)
    # Long names can be cut to the same label. Trailing spaces keep their bars apart.
    frame["label"] += [" " * repeat for repeat in frame.groupby("label").cumcount()]
    y = rows().scale(domain=list(frame["label"]))
    return alt.Chart(frame).mark_bar(color=BATTERY).encode(x, y, tooltip=tooltip)


def with_spans(chart: Any) -> Any:
    """The chart of `bars`, with a line across each from the column `low` to `high`."""
    spans = chart.mark_rule(color=INK).encode(x=alt.X("low:Q"), x2=alt.X2("high:Q"))
    return chart.mark_bar(color=BATTERY_LIGHT) + spans


def banded_line(base: Any, y_axis: dict[str, Any], points: bool = False) -> Any:
    """A line through the column `median`, in a band from `low` to `high`."""
    band = base.mark_area(color=BATTERY_LIGHT, opacity=0.5).encode(
        alt.Y("low:Q", **y_axis), y2=alt.Y2("high:Q")
    )
    line = base.mark_line(color=BATTERY, point={"color": BATTERY} if points else False)
    return band + line.encode(y=alt.Y("median:Q"))


def are_alike(values: pd.Series) -> bool:
    """Whether bars of these values would show nothing: there is one, or many of one length."""
    is_longest = np.isclose(values, values.max(), rtol=0.005)
    return len(values) == 1 or (len(values) > 3 and bool(is_longest.all()))


def better_in_words(chart: Any, sentence: str) -> Any:
    """The chart, marked so that the report gives this sentence in its place."""
    return chart.properties(usermeta={"in_words": sentence})


def first_of(shown: int, count: int, noun: str) -> str:
    """What a subtitle says of a list that is cut."""
    return f" The first {shown:,} of {count:,} {noun}." if shown < count else ""


def finish(
    chart: Any, study: Study, title: str, subtitle: str = "", height: int = 260, width: int = WIDTH
) -> Any:
    """Give the chart itself its title and style.

    A saved chart travels alone, so it says itself which period it is for, and when its data are
    synthetic.
    """
    if note := period_note(study):
        subtitle += f" {note}"
    if "synthetic" in result_of(study).provenance.note:
        subtitle += " Synthetic data."
    lines = textwrap.wrap(subtitle.strip(), 100 * width // WIDTH)
    heading = alt.Title(
        title, subtitle=lines or alt.Undefined, anchor="start", subtitleColor="#56616B"
    )
    # `properties` and `configure` would validate each value, and copy every layer.
    chart.title, chart.width, chart.height = heading, width, height
    chart.config = alt.Config(**_LOOK)
    return chart

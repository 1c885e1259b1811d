"""What every chart shares: colours, sizes, and the way to say that it has nothing to show."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import pandas as pd

from tendopt.errors import InputError, suggest
from tendopt.studies.study import Study

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, PINK, SKY, RED, YELLOW, INK = PALETTE = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#22292F",
)  # fmt: skip
GREY = "#8A949E"
WIDTH = 520
MONEY = "$,.0f"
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
    "axis": {"gridColor": "#E8ECEF", "domainColor": GREY, "tickColor": GREY, **_TEXT},
    "legend": _TEXT,
}
TOTALS = {"total_cost": ("Cost", "Dollars a year"), "co2_tonnes": ("CO2", "Tonnes of CO2 a year")}


def titles(measure: str, known: Mapping[str, tuple[str, str]] = TOTALS) -> tuple[str, str]:
    """A measure's name and the title of its axis."""
    if measure not in known:
        raise InputError(f'unknown measure "{measure}"; {suggest(measure, known)}')
    return known[measure]


class NothingToShow(InputError):
    """The study lacks what this chart needs. The report then leaves the chart out."""


def table_of(study: Study, name: str, case: str | None) -> pd.DataFrame:
    """A table of one case: by default, the first that has it."""
    for label in cases_with(study, name) if case is None else [case]:
        if name in study._result(label).tables and len(table := study.table(name, label)):
            return table
    raise NothingToShow(f'this chart needs the table "{name}", which the study does not have')


def cases_with(study: Study, name: str) -> list[str]:
    return [case for case in study._detailed if name in study._result(case).tables]


def wrapped(label: Any, width: int = 22) -> str:
    """A label on up to three lines, so that a narrow page cuts nothing off."""
    return "\n".join(textwrap.wrap(str(label), width, max_lines=3, placeholder="…")) or " "


def rows(field: str) -> alt.Y:
    """Names down the side, in the order of the data."""
    axis = alt.Axis(
        labelExpr="split(datum.label, '\\n')",
        labelLimit=0,
        ticks=False,
        domain=False,
        labelBaseline="middle",
    )
    return alt.Y(f"{field}:N", title=None, sort=None, axis=axis)


def amounts(title: str, short: bool = True) -> dict[str, Any]:
    return {
        "title": title,
        "axis": alt.Axis(tickCount=5, labelFlush=False, **({"labelExpr": SHORT} if short else {})),
    }


def colours(field: str, names: Sequence[str], palette: Sequence[str] = PALETTE) -> alt.Color:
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


def finish(chart: Any, study: Study, title: str, subtitle: str = "", height: int = 260) -> Any:
    """Title and style. A saved chart travels alone, so it says itself when its data are synthetic."""
    notes = [subtitle, "Synthetic data." * ("synthetic" in study.summary()["note"])]
    lines = textwrap.wrap(" ".join(filter(None, notes)), 100)
    heading = alt.Title(
        title, subtitle=lines or alt.Undefined, anchor="start", subtitleColor="#56616B"
    )
    return chart.properties(title=heading, width=WIDTH, height=height).configure(**_LOOK)

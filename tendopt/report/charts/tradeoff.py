"""Charts of what a plan costs beyond diesel, and of what that money buys."""

import textwrap
from typing import Any

import altair as alt
import pandas as pd

from tendopt.errors import counted
from tendopt.report.charts import style
from tendopt.report.charts.style import DOLLARS, MONEY, NothingToShow
from tendopt.report.keys import case_name
from tendopt.report.sections.comparing import ALL_DIESEL, comparison, swept_key
from tendopt.report.words import dollars, percent
from tendopt.studies.study import Study, result_of

MOST_LABELS = 8
MOST_POINTS = 200
_FUELS = {"Plans": style.BATTERY, ALL_DIESEL: style.DIESEL}


def cost_over_diesel(study: Study, case: str) -> Any:
    """The difference from diesel's cost, as cash, delay and carbon."""
    if (needs := result_of(study, case).figures.needs) is None:
        raise NothingToShow("this chart needs a plan")
    parts = {
        "Cash": needs.extra_cash_cost,
        "Delay": needs.extra_delay_cost,
        "Carbon": needs.extra_carbon_cost,
    }
    if not any(parts.values()):
        raise NothingToShow("this chart needs a cost that differs from diesel's")
    parts["In all"] = sum(parts.values())
    labels = [f"{part}: {dollars(cost)}" for part, cost in parts.items()]
    frame = pd.DataFrame({"part": labels, "cost": list(parts.values())})
    x = alt.X("cost:Q", **style.amounts("Dollars a year more than diesel", short=True))
    bars = style.bars(frame, "part", x, style.tips(part="Part", cost=(DOLLARS, MONEY)))
    chart = bars.mark_bar(color=style.DIFFERENCE)
    return style.finish(chart, study, "The cost over diesel's", height=4 * style.ROW_HEIGHT)


def cost_against_cut(study: Study) -> Any:
    """Each case's cost against its cut in CO2, where the cases differ in their CO2 target."""
    if not {"fleet.min_co2_cut", "fleet.max_co2_tonnes"} & set(study.cases):
        raise NothingToShow("this chart needs cases that differ in their CO2 target")
    frame = _points(study)
    frame["x"] = 100 * frame["co2_cut"]
    if "site_count" in frame:
        frame["text"] = frame["site_count"].map(lambda count: counted(count, "site"))
    else:
        frame["text"] = frame["total_cost"].map(dollars)
    return _curve(study, frame, "Cut in CO2 against diesel, %", "Cost against the cut in CO2")


def cost_against_sites(study: Study) -> Any:
    if "site_count" not in study.cases or study.cases["site_count"].nunique() < 2:
        raise NothingToShow("this chart needs cases that differ in their number of sites")
    frame = _points(study)
    frame["x"] = frame["site_count"]
    frame["text"] = [
        f"CO2 {'+' if cut < 0 else '−'}{percent(abs(cut))}" for cut in frame["co2_cut"]
    ]
    return _curve(study, frame, "Open sites", "Cost against the number of sites")


def _points(study: Study) -> pd.DataFrame:
    table = comparison(study).dropna(subset="total_cost")
    table = table[table["status"] != "infeasible"]
    if not 2 < len(table) <= MOST_POINTS:
        raise NothingToShow("this chart needs a few cases with a plan")
    fuel = (table["status"] == "").map({False: "Plans", True: ALL_DIESEL})
    table = table.fillna({"co2_cut": 0, "site_count": 0})
    return table.assign(fuel=fuel, case=table["case"].map(case_name))


def _labels(frame: pd.DataFrame, x: alt.X, y: alt.Y) -> list[Any]:
    """Each plan's name and figure. They run towards the middle, so that no edge cuts them off."""
    frame = frame[frame["fuel"] == "Plans"].sort_values("total_cost")
    names = frame["case"].map(lambda case: textwrap.shorten(case, 30, placeholder="…"))
    frame = frame.assign(text=names + ": " + frame["text"])
    is_right = frame["x"] > frame["x"].max() / 2
    text = alt.Text("text:N")
    return [
        alt.Chart(some).mark_text(dx=dx, dy=-9, align=align, fontSize=11).encode(x, y, text=text)
        for some, dx, align in ((frame[is_right], -6, "right"), (frame[~is_right], 6, "left"))
        if len(some)
    ]


def _curve(study: Study, frame: pd.DataFrame, x_title: str, title: str) -> Any:
    frame = frame[["case", "fuel", "x", "total_cost", "text"]]
    x = alt.X("x:Q", **style.amounts(x_title)).scale(padding=24, nice=False)
    y = alt.Y("total_cost:Q", **style.amounts(DOLLARS, short=True))
    plans = alt.Chart(frame[frame["fuel"] == "Plans"]).encode(x, y)
    colour = style.colours("fuel", list(_FUELS), list(_FUELS.values()))
    tips = style.tips(case="Case", x=(x_title, ",.3~f"), total_cost=(DOLLARS, MONEY))
    layers = [alt.Chart(frame).mark_circle(size=90, opacity=1).encode(x, y, colour, tooltip=tips)]
    if swept_key(study.cases):  # otherwise the cases lie on no one curve
        layers.insert(0, plans.mark_line(color=style.BATTERY))
    if len(frame) <= MOST_LABELS:
        layers += _labels(frame, x, y)
    return style.finish(alt.layer(*layers), study, title, style.averages_note(study))

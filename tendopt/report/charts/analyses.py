"""Charts of uncertainty, other fuels and queues."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from tendopt.report.charts import style
from tendopt.report.charts.style import MONEY, NothingToShow
from tendopt.studies.study import Study

MOST_BARS = 15


def total_cost_spread(study: Study, case: str | None = None) -> Any:
    """The total cost over the sampled futures, with tenders and on diesel."""
    samples = style.table_of(study, "samples", case)
    shares = np.linspace(0, 1, 101)
    fuels = {"total_cost": "With tenders", "diesel_total_cost": "All diesel"}
    frame = pd.concat(
        pd.DataFrame(
            {"cost": samples[c].quantile(shares).to_numpy(), "share": 100 * shares, "fuel": f}
        )
        for c, f in fuels.items()
    )
    chart = (
        alt.Chart(frame)
        .mark_line()
        .encode(
            alt.X("cost:Q", **style.amounts("Dollars a year")),
            alt.Y("share:Q", **style.amounts("Futures that cost no more, %", False)),
            style.colours("fuel", list(fuels.values()), [style.BLUE, style.GREY]),
            order="share:Q",
            tooltip=style.tips(
                fuel="Fuel", cost=("Dollars a year", MONEY), share=("Futures, %", ".0f")
            ),
        )
    )
    return style.finish(chart, study, "The total cost, over the futures", height=220)


def count_chances(study: Study, case: str | None = None) -> Any:
    """The chance that each count is best, averaged over each commodity's markets."""
    chances = style.table_of(study, "chances", case)
    frame = (
        chances.groupby(["commodity", chances["tenders"].clip(upper=30)])["chance"]
        .sum()
        .reset_index()
    )
    frame["chance"] /= frame.groupby("commodity")["chance"].transform("sum") / 100
    chart = (
        alt.Chart(frame.assign(label=frame["commodity"].map(style.wrapped)))
        .mark_rect(stroke="white")
        .encode(
            alt.X(
                "tenders:O",
                title="Tenders per train",
                axis=alt.Axis(labelAngle=0, labelOverlap=True),
            ),
            style.rows("label"),
            alt.Color(
                "chance:Q",
                scale=alt.Scale(scheme="blues", domain=[0, 100]),
                legend=alt.Legend(title="Chance, %", orient="top", gradientLength=120),
            ),
            tooltip=style.tips(
                commodity="Commodity", tenders=("Tenders", "d"), chance=("Chance, %", ".1f")
            ),
        )
    )
    return style.finish(
        chart, study, "The chance that each count is best", height=28 * frame["commodity"].nunique()
    )


def sensitivity(study: Study, case: str | None = None) -> Any:
    """The uncertain parameters, ranked by their share of the variance of the total cost."""
    frame = style.table_of(study, "sensitivity", case)
    if not frame["total_order"].any():
        raise NothingToShow("this chart needs a total cost that varies")
    error = 2 * frame["total_order_error"]
    frame = frame.assign(
        low=(frame["total_order"] - error).clip(lower=0), high=frame["total_order"] + error
    )
    tips = style.tips(
        parameter="Parameter",
        total_order=("Total index", ".3f"),
        first_order=("First-order index", ".3f"),
    )
    base = alt.Chart(frame).encode(
        y=style.rows("parameter").scale(domain=list(frame["parameter"])), tooltip=tips
    )
    bars = base.mark_bar(color=style.SKY).encode(
        alt.X("total_order:Q", **style.amounts("Share of the variance", False))
    )
    subtitle = "Total Sobol' indices; lines span two sampling errors either way."
    return style.finish(
        bars + base.mark_rule(color=style.INK).encode(x="low:Q", x2="high:Q"),
        study,
        "Which parameter matters most",
        subtitle,
        28 * len(frame),
    )


def technologies(study: Study, case: str | None = None, measure: str = "total_cost") -> Any:
    """The "total_cost" or "co2_tonnes" of putting every market on one technology."""
    name, axis = style.titles(measure)
    table = style.table_of(study, "technologies", case)
    shared = table.groupby("market")[measure].transform("count") == table["technology"].nunique()
    if not shared.any():
        raise NothingToShow("this chart needs a market that every technology can serve")
    frame = (
        table[shared]
        .groupby("technology", sort=False)
        .agg(value=(measure, "sum"), best=("best", "sum"))
        .reset_index()
    )
    chart = (
        alt.Chart(frame)
        .mark_bar(color=style.BLUE)
        .encode(
            alt.X("value:Q", **style.amounts(axis)),
            style.rows("technology"),
            tooltip=style.tips(
                technology="Technology",
                value=(axis, ",.0f"),
                best=("Markets where it is cheapest", ",d"),
            ),
        )
    )
    notes = ["With no shared limits."]
    if not shared.all():
        notes.append("Over the markets that all can serve.")
    if "placeholders" in study.summary(case)["note"]:
        notes.append("Some figures are placeholders.")
    return style.finish(
        chart,
        study,
        f"{name}, with every market on one technology",
        " ".join(notes),
        28 * len(frame),
    )


def waits(study: Study, case: str | None = None) -> Any:
    """The stations with the longest waits."""
    table = style.table_of(study, "queues", case)
    frame = table[(table["wait_hours"] > 0) & ~table["overloaded"]].nlargest(
        MOST_BARS, "wait_hours"
    )
    if frame.empty:
        raise NothingToShow("this chart needs a station with a finite wait")
    chart = (
        alt.Chart(frame.assign(label=frame["station"].map(style.wrapped)))
        .mark_bar(color=style.BLUE)
        .encode(
            alt.X("wait_hours:Q", **style.amounts("Mean wait a stop, hours", False)),
            style.rows("label"),
            tooltip=style.tips(
                station="Station",
                wait_hours=("Wait, hours", ".2f"),
                berths=("Berths", "d"),
                utilization=("Berths in use", ".0%"),
                waiting_cost=("Dollars a year", MONEY),
            ),
        )
    )
    subtitle = ""
    if table["overloaded"].any():
        subtitle = "Overloaded stations have no finite wait, and are not drawn."
    return style.finish(chart, study, "Waits by station", subtitle, 26 * len(frame))

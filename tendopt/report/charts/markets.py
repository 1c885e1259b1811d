"""Charts of sized markets: the paper's figures."""

from typing import Any

import altair as alt
import pandas as pd

from tendopt.analysis.summaries import ALL, EVERY
from tendopt.assumptions.names import as_text, find
from tendopt.errors import InputError, suggest
from tendopt.report.charts import style
from tendopt.report.charts.style import COSTS, MONEY, NothingToShow
from tendopt.studies.study import Study

MEASURES = {
    "tenders": ("Tenders", "Tenders per train"),
    "range_miles": ("Range", "Range, miles"),
    "stops_per_1000_miles": ("Stops", "Stops per 1,000 miles"),
}


def cost_curve(study: Study, market: str | None = None, case: str | None = None) -> Any:
    """One market's costs against the count, with the optimum marked: Figures 2 to 5."""
    counts = style.table_of(study, "counts", case)
    names = as_text(counts["market"])
    row = 0 if market is None else find([market], names)[0]
    if row < 0:
        hint = suggest(str(market), names.unique())
        raise InputError(f'no costs by count were kept for market "{market}"; {hint}')
    market = names.iloc[row]
    counts = counts[names == market]
    kind = counts["commodity"].iloc[0]
    label = market if kind in (market, EVERY) else f"{market}, {kind}"
    diesel, best = counts[counts["tenders"] == 0], counts[counts["best"]]
    # The cost soars as the payload vanishes, which would flatten the part that matters.
    counts = counts[
        (counts["tenders"] > 0)
        & (
            (counts["total_cost"] <= 3 * best["total_cost"].max())
            | (counts["tenders"] <= best["tenders"].max() + 1)
        )
    ]
    parts = {"total_cost": "Total"} | {
        name: label for name, label in COSTS.items() if counts[name].any()
    }
    lines = counts.melt(["tenders", "range_miles", "stops"], list(parts), "part", "cost").replace(
        {"part": parts}
    )

    span = alt.Scale(
        domain=[counts["tenders"].min() - 0.4, counts["tenders"].max() + 0.4], nice=False
    )
    x = alt.X(
        "tenders:Q",
        title="Tenders per train",
        scale=span,
        axis=alt.Axis(values=counts["tenders"].tolist(), format="d", grid=False),
    )
    y = alt.Y("cost:Q", **style.amounts("Dollars a year"))
    labels = [*parts.values(), "Diesel total"]
    colour = style.colours(
        "part", labels, [style.INK, *style.PALETTE[: len(parts) - 1], style.GREY]
    )
    tips = style.tips(
        part="Cost",
        tenders=("Tenders", "d"),
        cost=("Dollars a year", MONEY),
        range_miles=("Range, miles", ",.0f"),
        stops=("Stops", ".1f"),
    )
    level = alt.Chart(pd.DataFrame({"cost": diesel["total_cost"], "part": labels[-1]}))
    optimum = alt.Chart(best[["tenders"]].assign(cost=best["total_cost"], label="best")).encode(
        x, y
    )
    chart = alt.layer(
        level.mark_rule(strokeDash=[5, 4], strokeWidth=2).encode(
            y, colour, tooltip=style.tips(part="Cost", cost=("Dollars a year", MONEY))
        ),
        alt.Chart(lines).mark_line(point=True).encode(x, y, colour, tooltip=tips),
        optimum.mark_point(size=220, color=style.INK, strokeWidth=2),
        optimum.mark_text(dy=-18, fontWeight="bold").encode(text="label:N"),
    )
    return style.finish(
        chart, study, f"Cost by count: {label}", "The ring marks the market's own optimum."
    )


def by_commodity(study: Study, measure: str = "tenders", by: str = "case") -> Any:
    """The median "tenders", "range_miles" or "stops_per_1000_miles" of each commodity.

    `by` sets "case" beside case, as in Figures 10 to 18, or "region" beside region, as in 6 to 8.
    """
    if measure not in MEASURES or by not in ("case", "region"):
        raise InputError(f'measure must be one of {", ".join(MEASURES)}, and by "case" or "region"')
    if by == "case":
        cases = style.cases_with(study, "statistics")[: len(style.PALETTE)] or study._detailed
        frame = pd.concat(style.table_of(study, "statistics", c).assign(series=c) for c in cases)
    else:
        frame = style.table_of(study, "statistics", None).eval("series = region")
    frame = frame[(frame["measure"] == measure) & ((frame["region"] == ALL) == (by == "case"))]
    series = list(frame["series"].unique())
    if len(series) < (1 if by == "case" else 2):
        raise NothingToShow("this chart needs markets in two regions or more")
    frame = frame.assign(
        label=frame["commodity"].map(style.wrapped),
        place=frame["series"].map(series.index),
    )

    name, axis = MEASURES[measure]
    numbers = {
        "median": "Median",
        "p25": "25th percentile",
        "p75": "75th percentile",
        "mean": "Mean",
        "std": "Standard deviation",
    }
    tips = style.tips(
        commodity="Commodity",
        series=by.capitalize(),
        **{k: (v, ",.2~f") for k, v in numbers.items()},
        market_count=("Markets", ",d"),
    )
    base = alt.Chart(frame).encode(
        y=style.rows("label").scale(domain=list(frame["label"].unique())),
        yOffset=alt.YOffset("place:O").scale(domain=list(range(len(series)))),
        tooltip=tips,
    )
    chart = alt.layer(
        base.mark_bar().encode(
            alt.X("median:Q", **style.amounts(axis, short=False)), style.colours("series", series)
        ),
        base.mark_rule(color=style.INK).encode(x="p25:Q", x2="p75:Q"),
    )
    height = frame["commodity"].nunique() * max(28, 9 * len(series) + 10)
    subtitle = "Bars are medians over the markets with tenders; lines span the middle half."
    return style.finish(
        chart, study, f"{name} by commodity" + " and region" * (by == "region"), subtitle, height
    )


def cost_shares(study: Study, case: str | None = None) -> Any:
    """The mean share of each cost, by commodity: Figures 9 and 19."""
    frame = style.table_of(study, "statistics", case)
    parts = {name.replace("_cost", "_percent"): label for name, label in COSTS.items()}
    frame = frame[
        (frame["region"] == ALL) & frame["measure"].isin(list(parts)) & (frame["mean"] > 0)
    ]
    if frame.empty:
        raise NothingToShow("this chart needs a market with a cost")
    labels = list(parts.values())
    frame = frame.assign(
        part=frame["measure"].map(parts),
        label=frame["commodity"].map(style.wrapped),
    )
    present = [label for label in labels if label in set(frame["part"])]
    chart = (
        alt.Chart(frame.assign(place=frame["part"].map(labels.index)))
        .mark_bar(stroke="white", strokeWidth=0.7)
        .encode(
            alt.X(
                "mean:Q",
                scale=alt.Scale(domain=[0, 100], clamp=True),
                **style.amounts("Mean share of total cost, %", short=False),
            ),
            style.rows("label"),
            style.colours(
                "part", present, [style.PALETTE[labels.index(label)] for label in present]
            ),
            order="place:O",
            tooltip=style.tips(commodity="Commodity", part="Cost", mean=("Mean share, %", ".1f")),
        )
    )
    return style.finish(
        chart,
        study,
        "Where the money goes",
        "Over the markets with tenders.",
        28 * frame["commodity"].nunique(),
    )


def against_diesel(study: Study, case: str | None = None, measure: str = "total_cost") -> Any:
    """Each commodity's "total_cost" or "co2_tonnes", beside the same traffic on diesel."""
    name, axis = style.titles(measure)
    frame = style.table_of(study, "commodities", case).sort_values("total_cost", ascending=False)
    fuels = {
        measure: "This plan" if frame["diesel_market_count"].any() else "With tenders",
        f"diesel_{measure}": "All diesel",
    }
    frame = frame.assign(label=frame["commodity"].map(style.wrapped))
    bars = frame.melt(["commodity", "label"], list(fuels), "fuel", "value")
    bars = bars.assign(place=bars["fuel"] != measure).replace({"fuel": fuels})
    chart = (
        alt.Chart(bars)
        .mark_bar()
        .encode(
            alt.X("value:Q", **style.amounts(axis)),
            style.rows("label"),
            style.colours("fuel", list(fuels.values()), [style.BLUE, style.GREY]),
            yOffset="place:O",
            tooltip=style.tips(commodity="Commodity", fuel="Fuel", value=(axis, ",.0f")),
        )
    )
    return style.finish(chart, study, f"{name} against diesel", height=30 * len(frame))

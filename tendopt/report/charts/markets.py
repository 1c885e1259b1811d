"""Charts of sized markets by commodity: the paper's figures."""

from __future__ import annotations

from typing import Any

import altair as alt
import pandas as pd

from tendopt.errors import InputError
from tendopt.report.charts import style
from tendopt.report.charts.style import COSTS, ROW_HEIGHT, NothingToShow, Results
from tendopt.report.keys import case_name
from tendopt.results.summaries import ALL
from tendopt.studies.study import detailed_cases, result_of

MEASURES = {
    "tenders": ("Tenders", "Tenders"),
    "range_miles": ("Range", "Range, miles"),
    "stops_per_1000_miles": ("Stops", "Stops per 1,000 miles"),
}


def by_commodity(study: Results, measure: str = "tenders", by: str = "case") -> Any:
    """The median number of tenders, range or stops of each commodity's markets.

    Parameters
    ----------
    study : Study, Plan, RolloutPlan or DataFrame
        From `Scenario.run`, `Study.load`, `Fleet.solve` or `size`.
    measure : {"tenders", "range_miles", "stops_per_1000_miles"}, default "tenders"
        What the bars show.
    by : {"case", "region"}, default "case"
        Set cases side by side, as in the paper's Figures 10 to 18, or the regions of one case, as
        in its Figures 6 to 8.

    Returns
    -------
    Altair chart

    Raises
    ------
    InputError
        If `measure` or `by` is unknown, or there are not two regions to compare.

    Examples
    --------
    >>> import tendopt
    >>> study = tendopt.Scenario(tendopt.example()).run()
    >>> tendopt.charts.by_commodity(study, "range_miles").title.text
    'Range by commodity'
    """
    study = style.single_year(study)
    if measure not in MEASURES or by not in ("case", "region"):
        raise InputError(f'measure must be one of {", ".join(MEASURES)}, and by "case" or "region"')
    cut = ""
    if by == "case":
        cases = style.cases_with(study, "statistics")[: style.MOST_SHADES] or detailed_cases(study)
        tables = {case_name(case): style.table_of(study, "statistics", case) for case in cases}
        frame = pd.concat(table.assign(series=label) for label, table in tables.items())
        if len(study.cases) > len(cases):
            cut = f" It shows {len(cases)} of the {len(study.cases):,} cases."
    else:
        frame = style.table_of(study, "statistics", None).eval("series = region")
    frame = frame[(frame["measure"] == measure) & ((frame["region"] == ALL) == (by == "case"))]
    series = list(frame["series"].unique())
    if len(series) < (1 if by == "case" else 2):
        raise NothingToShow("this chart needs markets in two regions or more")
    frame = style.labelled(frame, "commodity").assign(place=frame["series"].map(series.index))

    name, axis = MEASURES[measure]
    if measure == "tenders":
        axis = style.tenders_title(study)
    tips = style.tips(
        commodity="Commodity",
        series=by.capitalize(),
        median=("Median", ",.2~f"),
        p25=("25th percentile", ",.2~f"),
        p75=("75th percentile", ",.2~f"),
        mean=("Mean", ",.2~f"),
        std=("Standard deviation", ",.2~f"),
        market_count=("Markets", ",d"),
    )
    base = alt.Chart().encode(
        y=style.rows().scale(domain=list(frame["label"].unique())),
        yOffset=alt.YOffset("place:O").scale(domain=list(range(len(series)))),
        tooltip=tips,
    )
    spans = base.encode(x=alt.X("p25:Q"), x2=alt.X2("p75:Q"))
    chart = alt.layer(
        base.mark_bar().encode(
            alt.X("median:Q", **style.amounts(axis)), style.colours("series", series)
        ),
        spans.mark_rule(color="white", strokeWidth=2.6),  # so that the line shows on a dark bar
        spans.mark_rule(color=style.INK),
        data=frame,  # Altair would print and hash each layer's own
    )
    height = frame["commodity"].nunique() * max(ROW_HEIGHT, 9 * len(series) + 10)
    subtitle = "Bars are medians over the markets with tenders; lines span the middle half." + cut
    title = f"{name} by commodity and region" if by == "region" else f"{name} by commodity"
    if style.are_alike(frame["median"]) and frame["p25"].min() == frame["p75"].max():
        sentence = f"{axis}: {frame['median'].max():,.4g} in the typical market with tenders."
        chart = style.better_in_words(chart, sentence)
    return style.finish(chart, study, title, subtitle, height)


def cost_shares(study: Results, case: str | None = None) -> Any:
    """The mean share of each cost in the total, by commodity: the paper's Figures 9 and 19.

    Parameters
    ----------
    study : Study, Plan, RolloutPlan or DataFrame
        From `Scenario.run`, `Study.load`, `Fleet.solve` or `size`.
    case : str, optional
        The name of a case. By default, the first that has the data.

    Returns
    -------
    Altair chart

    Raises
    ------
    InputError
        If no market with tenders has a cost.

    Examples
    --------
    >>> import tendopt
    >>> study = tendopt.Scenario(tendopt.example()).run()
    >>> tendopt.charts.cost_shares(study).title.text
    'Where the money goes'
    """
    study = style.single_year(study)
    frame = style.table_of(study, "statistics", case)
    parts = {name.replace("_cost", "_percent"): label for name, label in COSTS.items()}
    frame = frame[
        (frame["region"] == ALL) & frame["measure"].isin(list(parts)) & (frame["mean"] > 0)
    ]
    if frame.empty:
        raise NothingToShow("this chart needs a market with a cost")
    labels = list(parts.values())
    frame = style.labelled(frame, "commodity").assign(part=frame["measure"].map(parts))
    present = [label for label in labels if label in set(frame["part"])]
    palette = [style.COST_COLOURS[label] for label in present]
    percent = alt.Scale(domain=[0, 100], clamp=True)
    chart = (
        alt.Chart(frame.assign(place=frame["part"].map(labels.index)))
        .mark_bar(stroke="white", strokeWidth=0.7)
        .encode(
            alt.X("mean:Q", scale=percent, **style.amounts("Mean share of total cost, %")),
            style.rows(),
            style.colours("part", present, palette),
            order=alt.Order("place:O"),
            tooltip=style.tips(commodity="Commodity", part="Cost", mean=("Mean share, %", ".1f")),
        )
    )
    height = ROW_HEIGHT * frame["commodity"].nunique()
    subtitle = "Over the markets with tenders."
    if result_of(study, case or style.cases_with(study, "statistics")[0]).span:
        subtitle += " Owning the tenders is left out, since no one market pays for that."
    if len(present) == 1:
        sentence = f"The markets with tenders have one kind of cost: {present[0].lower()}."
        chart = style.better_in_words(chart, sentence)
    return style.finish(chart, study, "Where the money goes", subtitle, height)


def against_diesel(study: Results, case: str | None = None, measure: str = "total_cost") -> Any:
    """Each commodity's cost or CO2, beside that of the same traffic on diesel.

    Parameters
    ----------
    study : Study, Plan, RolloutPlan or DataFrame
        From `Scenario.run`, `Study.load`, `Fleet.solve` or `size`.
    case : str, optional
        The name of a case. By default, the first that has the data.
    measure : {"total_cost", "co2_tonnes"}, default "total_cost"
        Dollars a year, or tonnes of CO2 a year.

    Returns
    -------
    Altair chart

    Raises
    ------
    InputError
        If `measure` is unknown, or the case has no plan.

    Examples
    --------
    >>> import tendopt
    >>> study = tendopt.Scenario(tendopt.example()).run()
    >>> tendopt.charts.against_diesel(study, measure="co2_tonnes").title.text
    'CO2 against diesel'
    """
    study = style.single_year(study)
    name, axis = style.titles(measure)
    frame = style.table_of(study, "commodities", case).sort_values("total_cost", ascending=False)
    fuels = {
        measure: "This plan" if frame["diesel_market_count"].any() else "With tenders",
        f"diesel_{measure}": "All diesel",
    }
    bars = style.labelled(frame, "commodity").melt(
        ["commodity", "label"], list(fuels), "fuel", "value"
    )
    bars = bars.assign(place=bars["fuel"] != measure).replace({"fuel": fuels})
    chart = (
        alt.Chart(bars)
        .mark_bar()
        .encode(
            alt.X("value:Q", **style.amounts(axis, short=True)),
            style.rows(),
            style.colours("fuel", list(fuels.values()), [style.BATTERY, style.DIESEL]),
            yOffset=alt.YOffset("place:O"),
            tooltip=style.tips(commodity="Commodity", fuel="Fuel", value=(axis, ",.0f")),
        )
    )
    figures = result_of(study, case).figures
    has_shared_costs = figures.siting or (figures.fleet and figures.fleet.purchase_cost)
    is_partial = has_shared_costs and measure == "total_cost"
    subtitle = "The markets' own costs, without sites and bought capacity." if is_partial else ""
    if measure == "total_cost" and result_of(study, case).span:
        subtitle = "The markets' own costs, without the tenders, sites and capacity that are owned."
    return style.finish(chart, study, f"{name} against diesel", subtitle, 30 * len(frame))

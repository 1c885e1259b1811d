"""Charts of a roll-out: its investment, its yearly cost and its CO2, period by period."""

from __future__ import annotations

from typing import Any

import altair as alt
import pandas as pd

from tendopt.report.charts import style
from tendopt.report.charts.style import MONEY, NothingToShow, Results
from tendopt.report.words import period_names
from tendopt.results.result import Result
from tendopt.rollout.catalogue import CHARGERS, SITE, TENDERS
from tendopt.studies.as_study import as_study
from tendopt.studies.study import detailed_cases, result_of

MEASURES = {"investment": ("Investment", "Dollars")} | style.TOTALS
MOST_TICKS = 8  # years on an axis
_NAMES = {TENDERS: "Tenders", SITE: "Sites", CHARGERS: "Chargers"}
_OTHER, _ALL, _BUDGET = "Other capacity", "All purchases", "Budget"
_COLOURS = {
    "Tenders": style.COST_COLOURS["Tenders"],
    "Sites": style.CHARGING,
    "Chargers": style.CHARGERS,
    _OTHER: style.OTHER_CAPACITY,
    _ALL: style.BATTERY,
    _BUDGET: style.INK,
}


def programme(study: Results, case: str | None = None, measure: str = "investment") -> Any:
    """A roll-out by period: its investment against the budget, or its cost or CO2 against diesel.

    The investment is the price of the tenders, sites and chargers that a period buys, and leaves
    out locomotives. For cost and CO2, each period's bar is as wide as the period is long.

    Parameters
    ----------
    study : Study or RolloutPlan
        Of a scenario with a `[rollout]` table, or from `Rollout.solve`.
    case : str, optional
        The name of a case. By default, the first roll-out that has a plan.
    measure : {"investment", "total_cost", "co2_tonnes"}, default "investment"
        Dollars by item, dollars a year, or tonnes of CO2 a year.

    Returns
    -------
    Altair chart

    Raises
    ------
    InputError
        If `measure` is unknown, or the case is not a roll-out with a plan.

    Examples
    --------
    >>> import tendopt
    >>> periods = {2030: {}, 2035: {"parameters.traffic_factor": 1.5}}
    >>> plan = tendopt.Rollout(tendopt.Fleet(tendopt.example()), periods, end_year=2040).solve()
    >>> tendopt.charts.programme(plan).title.text
    'Investment by period'
    >>> tendopt.charts.programme(plan, measure="co2_tonnes").title.text
    'CO2 by period, against diesel'
    """
    study = as_study(study)
    name, axis = style.titles(measure, MEASURES)
    results = (result_of(study, one) for one in ([case] if case else detailed_cases(study)))
    result = next((one for one in results if one.figures.rollout), None)
    if result is None:
        raise NothingToShow(
            "this chart needs a roll-out with a plan; add [rollout] to the scenario"
        )
    periods = result.accounts()
    periods["period"] = period_names(periods)
    if measure != "investment":
        chart, subtitle = (
            _path(periods, measure, axis),
            "Each bar is as wide as its period is long.",
        )
        return style.finish(chart, study, f"{name} by period, against diesel", subtitle, 220)
    chart, subtitle = _investment(result, periods, axis), "Without locomotives."
    if not periods["investment"].any():
        chart = style.better_in_words(chart, "Nothing is invested in any period.")
    return style.finish(chart, study, "Investment by period", subtitle, 220)


def _by_item(result: Result, periods: pd.DataFrame) -> pd.DataFrame:
    """Each `year` and `item` with its `investment`. A run that kept no tables has only the sums."""
    if (purchases := result.tables.get("purchases")) is None or purchases.empty:
        return periods[["year", "investment"]].assign(item=_ALL)
    items = purchases["item"].map(_NAMES).fillna(_OTHER)
    return purchases.groupby(["year", items])["investment"].sum().reset_index()


def _investment(result: Result, periods: pd.DataFrame, axis: str) -> Any:
    spent, budgets = _by_item(result, periods), periods[["year", "budget"]].dropna()
    names = [name for name in _COLOURS if name in set(spent["item"])]
    if len(budgets):
        names.append(_BUDGET)
    colour = style.colours("item", names, [_COLOURS[name] for name in names])
    x = alt.X(
        "year:O",
        title="Year of purchase",
        scale=alt.Scale(domain=periods["year"].tolist(), paddingInner=0.35, paddingOuter=0.2),
        axis=alt.Axis(labelAngle=0, labelOverlap=True, labelSeparation=6, ticks=False),
    )
    y_axis = style.amounts(axis, short=True)
    bars = alt.Chart(spent.assign(place=spent["item"].map(names.index))).mark_bar()
    tips = style.tips(year="Year", item="Item", investment=("Investment", MONEY))
    y = alt.Y("investment:Q", **y_axis)
    layers = [bars.encode(x, y, colour, order=alt.Order("place:O"), tooltip=tips)]
    if len(budgets):
        ticks = alt.Chart(budgets.assign(item=_BUDGET)).mark_tick(thickness=3, opacity=1)
        tips = style.tips(year="Year", budget=(_BUDGET, MONEY))
        layers.append(ticks.encode(x, alt.Y("budget:Q", **y_axis), colour, tooltip=tips))
    if len(names) == 1 and names != [_ALL]:  # there is no legend to say what the bars are
        layers[0] = layers[0].encode(y=y.title(f"{axis}, all for {names[0].lower()}"))
    return alt.layer(*layers)


def _path(periods: pd.DataFrame, measure: str, axis: str) -> Any:
    fuels = {"This plan": style.BATTERY, "All diesel": style.DIESEL}
    frame = periods[["period", "year", "end_year"]].assign(
        plan=periods[measure], diesel=periods[f"diesel_{measure}"]
    )
    edges = [*periods["year"].tolist(), int(periods["end_year"].iloc[-1])]
    ticks = alt.Axis(values=edges[:: 1 + len(edges) // MOST_TICKS], format="d", grid=False)
    span = alt.Scale(domain=[edges[0], edges[-1]], nice=False)
    x, x2 = alt.X("year:Q", title="Year", scale=span, axis=ticks), alt.X2("end_year:Q")
    colour = style.colours("fuel", list(fuels), list(fuels.values()))
    tips = style.tips(period="Period", plan=("This plan", ",.0f"), diesel=("All diesel", ",.0f"))
    y_axis = style.amounts(axis, short=True)
    bars = alt.Chart(frame.assign(fuel="This plan")).mark_rect(stroke="white", strokeWidth=1)
    levels = alt.Chart(frame.assign(fuel="All diesel"))
    on_diesel = alt.Y("diesel:Q", **y_axis)
    return alt.layer(
        bars.encode(x, x2, alt.Y("plan:Q", **y_axis), colour, y2=alt.Y2Datum(0), tooltip=tips),
        # The white edge lets the grey line show on a bar.
        levels.mark_rule(color="white", strokeWidth=6).encode(x, x2, on_diesel),
        levels.mark_rule(strokeWidth=3.5).encode(x, x2, on_diesel, colour, tooltip=tips),
    )

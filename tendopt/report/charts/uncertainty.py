"""Charts of uncertain parameters."""

from __future__ import annotations

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from tendopt.report.charts import style
from tendopt.report.charts.style import DOLLARS, MONEY, ROW_HEIGHT, NothingToShow, Results
from tendopt.report.keys import key_name
from tendopt.report.words import capitalised
from tendopt.studies.as_study import as_study

MOST_TENDERS = 30  # higher numbers are counted as this
_OUTPUTS = {"": "Cost with tenders", "_saving": "Saving against diesel"}  # by their columns' ends


def total_cost_spread(study: Results, case: str | None = None) -> Any:
    """The distribution of the total cost over the samples, with tenders and on diesel.

    Parameters
    ----------
    study : Study, Plan or DataFrame
        Of a scenario with an `[uncertainty]` table.
    case : str, optional
        The name of a case. By default, the first that has the data.

    Returns
    -------
    Altair chart

    Raises
    ------
    InputError
        If the study has no such results.

    Examples
    --------
    >>> import tendopt
    >>> factor = {"distribution": "uniform", "low": 1, "high": 2}
    >>> uncertainty = {"samples": 64, "parameters": {"delay_cost_factor": factor}}
    >>> study = tendopt.Scenario(tendopt.example(), uncertainty=uncertainty).run()
    >>> tendopt.charts.total_cost_spread(study).title.text
    'The total cost, over the samples'
    """
    study = as_study(study)
    samples = style.table_of(study, "samples", case)
    fuels = {"total_cost": "With tenders", "diesel_total_cost": "All diesel"}
    quantiles = samples[list(fuels)].quantile(np.linspace(0, 1, 101)).rename(columns=fuels)
    frame = quantiles.assign(share=range(101)).melt("share", var_name="fuel", value_name="cost")
    chart = (
        alt.Chart(frame)
        .mark_line()
        .encode(
            alt.X("cost:Q", **style.amounts(DOLLARS, short=True)),
            alt.Y("share:Q", **style.amounts("Samples that cost no more, %")),
            style.colours("fuel", list(fuels.values()), [style.BATTERY, style.DIESEL]),
            order=alt.Order("share:Q"),
            tooltip=style.tips(fuel="Fuel", cost=(DOLLARS, MONEY), share=("Samples, %", ".0f")),
        )
    )
    return style.finish(chart, study, "The total cost, over the samples", height=220)


def count_chances(study: Results, case: str | None = None) -> Any:
    """The chance that each number of tenders is best, as a mean over each commodity's markets.

    Parameters
    ----------
    study : Study, Plan or DataFrame
        Of a scenario with an `[uncertainty]` table.
    case : str, optional
        The name of a case. By default, the first that has the data.

    Returns
    -------
    Altair chart

    Raises
    ------
    InputError
        If the study has no such results.

    Examples
    --------
    >>> import tendopt
    >>> factor = {"distribution": "uniform", "low": 1, "high": 2}
    >>> uncertainty = {"samples": 64, "parameters": {"delay_cost_factor": factor}}
    >>> study = tendopt.Scenario(tendopt.example(), uncertainty=uncertainty).run()
    >>> tendopt.charts.count_chances(study).title.text
    'The chance that each number of tenders is best'
    """
    study = as_study(study)
    chances = style.table_of(study, "chances", case)
    tenders = chances["tenders"].clip(upper=MOST_TENDERS)
    frame = chances.groupby(["commodity", tenders])["chance"].sum().reset_index()
    frame["chance"] /= frame.groupby("commodity")["chance"].transform("sum") / 100
    upright = alt.Axis(labelAngle=0, labelOverlap=True)
    chart = (
        alt.Chart(style.labelled(frame, "commodity"))
        .mark_rect(stroke="white")
        .encode(
            alt.X("tenders:O", title=style.tenders_title(study, case), axis=upright),
            style.rows(),
            alt.Color(
                "chance:Q",
                scale=alt.Scale(
                    range=["#F4F9FC", style.BATTERY], interpolate="rgb", domain=[0, 100]
                ),
                legend=alt.Legend(title="Chance, %", orient="top", gradientLength=120),
            ),
            tooltip=style.tips(
                commodity="Commodity", tenders=("Tenders", "d"), chance=("Chance, %", ".1f")
            ),
        )
    )
    title = "The chance that each number of tenders is best"
    if frame["tenders"].nunique() == 1 and chances["tenders"].max() <= MOST_TENDERS:
        best = f"{style.tenders_title(study, case)}: {frame['tenders'].iloc[0]:g}"
        chart = style.better_in_words(chart, f"{best} is best in every market and every sample.")
    is_clipped = chances["tenders"].max() > MOST_TENDERS
    subtitle = f"More than {MOST_TENDERS} are counted as {MOST_TENDERS}." if is_clipped else ""
    return style.finish(chart, study, title, subtitle, ROW_HEIGHT * frame["commodity"].nunique())


def sensitivity(study: Results, case: str | None = None) -> Any:
    """The uncertain parameters, by their shares of the variance of the cost and of the saving.

    The saving is against diesel, so the price of diesel matters to it and not to the cost.

    Parameters
    ----------
    study : Study, Plan or DataFrame
        Of a scenario with an `[uncertainty]` table.
    case : str, optional
        The name of a case. By default, the first that has the data.

    Returns
    -------
    Altair chart

    Raises
    ------
    InputError
        If the study has no such results, or neither the cost nor the saving varies.

    Examples
    --------
    >>> import tendopt
    >>> factor = {"distribution": "uniform", "low": 1, "high": 2}
    >>> uncertainty = {"samples": 64, "parameters": {"delay_cost_factor": factor}}
    >>> study = tendopt.Scenario(tendopt.example(), uncertainty=uncertainty).run()
    >>> tendopt.charts.sensitivity(study).title.text
    'Which parameter matters most'
    """
    study = as_study(study)
    table = style.table_of(study, "sensitivity", case)
    # An early stored result has no indices for the saving.
    outputs = {end: name for end, name in _OUTPUTS.items() if f"total_order{end}" in table}
    frame = pd.concat(_indices(table, end).assign(output=name) for end, name in outputs.items())
    if not frame["total"].any():
        raise NothingToShow("this chart needs a total cost that varies")
    frame = style.labelled(frame.sort_values("total", ascending=False), "parameter")
    tips = style.tips(
        parameter="Parameter",
        output="Of",
        total=("Total index", ".3f"),
        first=("First-order index", ".3f"),
    )
    names = list(outputs.values())
    base = alt.Chart(frame).encode(
        y=style.rows().scale(domain=list(frame["label"].unique())),
        yOffset=alt.YOffset("output:N").scale(domain=names),
        tooltip=tips,
    )
    bars = base.mark_bar().encode(
        alt.X("total:Q", **style.amounts("Share of the variance")),
        style.colours("output", names, [style.BATTERY_LIGHT, style.DIFFERENCE]),
    )
    chart = bars + base.mark_rule(color=style.INK).encode(x=alt.X("low:Q"), x2=alt.X2("high:Q"))
    if len(table) == 1:
        sentence = f"{frame['parameter'].iloc[0]} is the only uncertain parameter."
        chart = style.better_in_words(chart, sentence)
    title = "Which parameter matters most"
    subtitle = "Total Sobol' indices; lines span two sampling errors either way."
    return style.finish(chart, study, title, subtitle, (ROW_HEIGHT + 8) * len(table))


def _indices(table: pd.DataFrame, end: str) -> pd.DataFrame:
    total, error = table[f"total_order{end}"], 2 * table[f"total_order_error{end}"]
    columns = {
        "parameter": table["parameter"].map(key_name).map(capitalised),
        "total": total,
        "first": table[f"first_order{end}"],
        "low": (total - error).clip(lower=0),
        "high": total + error,
    }
    return pd.DataFrame(columns)

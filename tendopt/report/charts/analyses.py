"""Charts of other fuels and queues."""

from __future__ import annotations

from typing import Any

import altair as alt

from tendopt.inputs.technologies import DIESEL
from tendopt.report.charts import style
from tendopt.report.charts.style import DOLLARS, MONEY, ROW_HEIGHT, NothingToShow, Results
from tendopt.report.words import and_list
from tendopt.studies.study import result_of

MOST_BARS = 15


def technologies(study: Results, case: str | None = None, measure: str = "total_cost") -> Any:
    """The cost or CO2 of putting every market on one technology, for each technology.

    Parameters
    ----------
    study : Study, Plan, RolloutPlan or DataFrame
        Of a scenario with `[technologies]`.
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
        If the study has no such results, `measure` is unknown, or no market suits every technology.

    Examples
    --------
    >>> import tendopt
    >>> fuels = {"battery": {}, "swapping": {}}
    >>> study = tendopt.Scenario(tendopt.example(), technologies=fuels).run()
    >>> tendopt.charts.technologies(study).title.text
    'Cost, with every market on one technology'
    """
    study = style.single_year(study)
    name, axis = style.titles(measure)
    table = style.table_of(study, "technologies", case)
    shared = table.groupby("market")[measure].transform("count") == table["technology"].nunique()
    if not shared.any():
        raise NothingToShow("this chart needs a market that every technology can serve")
    by_technology = table[shared].groupby("technology", sort=False)
    frame = by_technology.agg(value=(measure, "sum"), best=("best", "sum")).reset_index()
    tips = style.tips(
        technology="Technology", value=(axis, ",.0f"), best=("Markets where it is cheapest", ",d")
    )
    chart = style.bars(
        frame, "technology", alt.X("value:Q", **style.amounts(axis, short=True)), tips
    )
    is_diesel = alt.datum.technology == DIESEL
    chart = chart.encode(
        color=alt.condition(is_diesel, alt.value(style.DIESEL), alt.value(style.BATTERY))
    )
    notes = ["With no shared limits."]
    if not shared.all():
        notes.append("Over the markets that all can serve.")
    if "placeholders" in result_of(study, case).provenance.note:
        notes.append("Some figures are placeholders.")
    title = f"{name}, with every market on one technology"
    return style.finish(chart, study, title, " ".join(notes), ROW_HEIGHT * len(frame))


def waits(study: Results, case: str | None = None) -> Any:
    """The stations with the longest waits.

    Parameters
    ----------
    study : Study, Plan or DataFrame
        Of a scenario with a `[queues]` table.
    case : str, optional
        The name of a case. By default, the first that has the data.

    Returns
    -------
    Altair chart

    Raises
    ------
    InputError
        If the study has no such results, or no station has a wait that is finite and above zero.

    Examples
    --------
    >>> import pandas as pd, tendopt
    >>> market = tendopt.example().head(1).assign(station="A", annual_cars=20_000)
    >>> stations = pd.DataFrame({"station": ["A"], "berths": 2})
    >>> study = tendopt.Scenario(market, network={"stations": stations}, queues={}).run()
    >>> tendopt.charts.waits(study).title.text
    'Waits by station'
    """
    study = style.single_year(study)
    table = style.table_of(study, "queues", case)
    finite = table[(table["wait_hours"] > 0) & ~table["overloaded"]]
    frame = finite.nlargest(MOST_BARS, "wait_hours")
    if frame.empty:
        raise NothingToShow("this chart needs a station with a finite wait")
    tips = style.tips(
        station="Station",
        wait_hours=("Wait, hours", ".2f"),
        berths=("Berths", "d"),
        utilization=("Berths in use", ".0%"),
        waiting_cost=(DOLLARS, MONEY),
    )
    x = alt.X("wait_hours:Q", **style.amounts("Mean wait a stop, hours"))
    chart = style.bars(frame, "station", x, tips)
    chart = chart.mark_bar(color=style.COST_COLOURS["Delay"])
    if style.are_alike(frame["wait_hours"]):
        longest = frame["wait_hours"].max()
        sentence = f"The wait at {and_list(frame['station'], 4)} is {longest:,.2f} hours a stop."
        chart = style.better_in_words(chart, sentence)
    subtitle = style.first_of(len(frame), len(finite), "stations with a wait")
    if table["overloaded"].any():
        subtitle += " Overloaded stations have no finite wait, and are not drawn."
    return style.finish(chart, study, "Waits by station", subtitle, ROW_HEIGHT * len(frame))

"""Charts of what it takes for batteries to match diesel."""

from __future__ import annotations

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from tendopt.inputs.parameters import ABOUT
from tendopt.report.charts import style
from tendopt.report.charts.style import ROW_HEIGHT, NothingToShow, Results
from tendopt.report.keys import key_name
from tendopt.report.words import capitalised, dollars, large
from tendopt.studies.as_study import as_study
from tendopt.studies.study import Study, result_of

MOST_STEPS = 300
AVOIDS, EMITS = "Batteries avoid CO2", "Batteries emit more"


def _axis(study: Study, case: str | None, key: str) -> tuple[str, str]:
    """The parameter that this key of `[breakeven]` names, and the title of its axis."""
    case = case or style.cases_with(study, "breakeven")[0]
    name = result_of(study, case).provenance.settings["breakeven"][key]
    return name, f"{capitalised(key_name(name))}, {ABOUT[name].unit}"


def _quartiles(table: pd.DataFrame, by: str) -> pd.DataFrame:
    """The quartiles of the break-even values in each group, and how many markets have none."""
    values = table.groupby(by)["breakeven"]
    found = values.describe().rename(columns={"25%": "low", "50%": "median", "75%": "high"})
    found = found.assign(none=values.size() - found["count"]).query("count > 0").reset_index()
    if found.empty:
        raise NothingToShow("this chart needs a market that breaks even")
    return found[[by, "count", "none", "low", "median", "high"]]


def _tips(**first: Any) -> Any:
    return style.tips(
        **first,
        median=("Median", ",.4~r"),
        low=("25th percentile", ",.4~r"),
        high=("75th percentile", ",.4~r"),
        count=("Markets that break even", ",d"),
        none=("Markets that never do", ",d"),
    )


def breakeven(study: Results, case: str | None = None) -> Any:
    """The value of a parameter at which batteries match diesel, by commodity.

    Parameters
    ----------
    study : Study, Plan or DataFrame
        Of a scenario with a `[breakeven]` table.
    case : str, optional
        The name of a case. By default, the first that has the data.

    Returns
    -------
    Altair chart

    Raises
    ------
    InputError
        If the study has no such results, or no market breaks even.

    Examples
    --------
    >>> import tendopt
    >>> breakeven = {"parameter": "diesel_price"}
    >>> study = tendopt.Scenario(tendopt.example(), breakeven=breakeven).run()
    >>> tendopt.charts.breakeven(study).title.text
    'Break-even diesel price'
    """
    study = as_study(study)
    frame = _quartiles(style.table_of(study, "breakeven", case), "commodity").sort_values("median")
    name, title = _axis(study, case, "parameter")
    x = alt.X("median:Q", **style.amounts(title, short=bool(frame["high"].max() > 1e5)))
    chart = style.with_spans(style.bars(frame, "commodity", x, _tips(commodity="Commodity")))
    subtitle = "Medians over the markets that break even; lines span the middle half."
    heading = f"Break-even {key_name(name)}"
    return style.finish(chart, study, heading, subtitle, ROW_HEIGHT * len(frame))


def frontier(study: Results, case: str | None = None) -> Any:
    """The break-even value of one parameter against the value of another.

    Parameters
    ----------
    study : Study, Plan or DataFrame
        Of a scenario with `against` and `values` in its `[breakeven]` table.
    case : str, optional
        The name of a case. By default, the first that has the data.

    Returns
    -------
    Altair chart

    Raises
    ------
    InputError
        If the study has no such results, or no market breaks even.

    Examples
    --------
    >>> import tendopt
    >>> breakeven = {"parameter": "diesel_price", "against": "delay_cost_factor", "values": [1, 2]}
    >>> study = tendopt.Scenario(tendopt.example(), breakeven=breakeven).run()
    >>> tendopt.charts.frontier(study).title.text
    'Break-even diesel price against delay cost factor'
    """
    study = as_study(study)
    table = style.table_of(study, "frontier", case)
    against, x_title = _axis(study, case, "against")
    name, y_title = _axis(study, case, "parameter")
    frame = _quartiles(table.rename(columns={against: "x"}), "x")
    base = alt.Chart(frame).encode(
        alt.X("x:Q", **style.amounts(x_title)), tooltip=_tips(x=(x_title, ",.4~r"))
    )
    chart = style.banded_line(base, style.amounts(y_title), points=True)
    subtitle = "The median market that breaks even, and the middle half."
    heading = f"Break-even {key_name(name)} against {key_name(against)}"
    return style.finish(chart, study, heading, subtitle)


def abatement(study: Results, case: str | None = None) -> Any:
    """The abatement curve: dollars a tonne against tonnes of CO2 avoided a year.

    Markets in which batteries emit more than diesel lie to the left of zero.

    Parameters
    ----------
    study : Study, Plan or DataFrame
        Of a scenario with a `[breakeven]` table.
    case : str, optional
        The name of a case. By default, the first that has the data.

    Returns
    -------
    Altair chart

    Raises
    ------
    InputError
        If the study has no such results, or tenders change no market's CO2.

    Examples
    --------
    >>> import tendopt
    >>> breakeven = {"parameter": "diesel_price"}
    >>> study = tendopt.Scenario(tendopt.example(), breakeven=breakeven).run()
    >>> tendopt.charts.abatement(study).title.text
    'The abatement curve'
    """
    study = as_study(study)
    table = style.table_of(study, "abatement", case)
    steps, worse = _steps(table.dropna(subset="abatement_price")), table[table["emits_more"]]
    if steps.empty and worse.empty:
        raise NothingToShow("this chart needs a market where tenders change the CO2")
    subtitle = "The carbon price is left out of both costs."
    # The last few tonnes can cost without limit, which would flatten all the rest.
    top = 2 * steps["price"][steps["end"] >= 0.9 * steps["end"].max()].min()
    if not top > 0:
        top = steps["price"].abs().max()
    steps["shown"] = steps["price"].clip(upper=top)
    if (steps["price"] > top).any():
        subtitle += f" Cut off at ${top:,.0f} a tonne."
    kinds = [AVOIDS]
    if len(worse):
        added = worse["co2_avoided_tonnes"].sum()
        kinds.append(EMITS)
        block = {
            "start": added,
            "end": 0.0,
            "tonnes": added,
            "markets": len(worse),
            "shown": steps["shown"].abs().max() if len(steps) else 1.0,
            "kind": EMITS,
        }
        steps = pd.concat([steps, pd.DataFrame([block])])
        subtitle += (
            f" In {len(worse):,} markets batteries add {large(-added)} tonnes; those have no price."
        )
    chart = (
        alt.Chart(steps)
        .mark_rect(x2Offset=0.8)  # overlaps, so that no seams show
        .encode(
            alt.X("start:Q", **style.amounts("Tonnes of CO2 avoided a year", short=True)),
            alt.Y("shown:Q", **style.amounts("Dollars a tonne")),
            style.colours("kind", kinds, [style.BATTERY, style.WORSE]).legend(
                orient="top", title=None, columns=2
            ),
            x2=alt.X2("end:Q"),
            y2=alt.datum(0),
            tooltip=style.tips(
                kind="Effect",
                price=("Dollars a tonne", "$,.0f"),
                tonnes=("Tonnes avoided", ",.0f"),
                markets=("Markets", ",d"),
            ),
        )
    )
    if len(steps) == 1:
        chart = style.better_in_words(chart, _one_step(steps.iloc[0]))
    return style.finish(chart, study, "The abatement curve", subtitle)


def _one_step(step: pd.Series) -> str:
    tonnes = f"{large(abs(step['tonnes']))} tonnes of CO2 a year"
    if step["kind"] == EMITS:
        return f"Batteries avoid CO2 in no market, and add {tonnes}."
    return f"Batteries avoid {tonnes}, at {dollars(step['price'])} a tonne."


def _steps(curve: pd.DataFrame) -> pd.DataFrame:
    """The markets that avoid CO2, merged into steps of about the same width."""
    bins = np.ceil(curve["cumulative_tonnes"] / curve["cumulative_tonnes"].max() * MOST_STEPS)
    steps = curve.groupby(bins).agg(
        tonnes=("co2_avoided_tonnes", "sum"),
        cost=("abatement_cost", "sum"),
        markets=("market", "size"),
    )
    end, price = steps["tonnes"].cumsum(), steps["cost"] / steps["tonnes"]
    return steps.assign(price=price, start=end - steps["tonnes"], end=end, kind=AVOIDS)

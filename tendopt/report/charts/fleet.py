"""Charts of a fleet's limits."""

from __future__ import annotations

from typing import Any

import altair as alt
import pandas as pd

from tendopt.errors import suggest
from tendopt.report.charts import style
from tendopt.report.charts.style import MONEY, NothingToShow, Results
from tendopt.report.keys import key_name
from tendopt.report.words import and_list, dollars_a_year
from tendopt.studies.study import Study

MOST_BARS = 12


def limit_at_stations(study: Study, case: str | None, limit: str | None) -> pd.DataFrame:
    """The rows of one limit that is set by station: by default, the one with most money at stake."""
    limits = style.table_of(study, "limits", case)
    limits = limits[limits["station"] != ""]
    if limits.empty:
        raise NothingToShow("this chart needs a limit that is set by station")
    if limit is not None:
        names = limits["limit"].unique().tolist()
        if limit not in names:
            raise NothingToShow(f'no limit "{limit}" is set by station; {suggest(limit, names)}')
        limits = limits[limits["limit"] == limit]
    stake = (limits["price"].fillna(0) * limits["used"]).groupby(limits["limit"], sort=False).sum()
    return limits[limits["limit"] == stake.idxmax()]


def limit_prices(study: Results, case: str | None = None, limit: str | None = None) -> Any:
    """The stations with the highest shadow prices, where more capacity is worth most.

    Parameters
    ----------
    study : Study, Plan, RolloutPlan or DataFrame
        Of a scenario with a `[fleet]` and stations.
    case : str, optional
        The name of a case. By default, the first that has the data.
    limit : str, optional
        A limit that is set by station, such as "chargers". By default, the one whose use is worth
        most at its shadow prices.

    Returns
    -------
    Altair chart

    Raises
    ------
    InputError
        If the limit is not set by station, or binds at none.

    Examples
    --------
    >>> import pandas as pd, tendopt
    >>> market = tendopt.example().head(1).assign(station="A", annual_cars=20_000)
    >>> stations = pd.DataFrame({"station": ["A"], "chargers": 0})
    >>> fleet = {"penalties": {"chargers": 1e5}}
    >>> study = tendopt.Scenario(market, network={"stations": stations}, fleet=fleet).run()
    >>> tendopt.charts.limit_prices(study).title.text
    'Where more chargers are worth most'
    """
    study = style.single_year(study)
    rows = limit_at_stations(study, case, limit)
    name, priced = key_name(rows["limit"].iloc[0]), rows[rows["price"] > 0]
    rows = priced.nlargest(MOST_BARS, "price")
    if rows.empty:
        raise NothingToShow("this chart needs a station whose limit binds")
    tips = style.tips(
        station="Station",
        price=("Shadow price, dollars a year", MONEY),
        supply=("Capacity", ",.3~f"),
        used=("Used", ",.3~f"),
    )
    x = alt.X("price:Q", **style.amounts("Shadow price, dollars a year for one more", short=True))
    chart = style.bars(rows, "station", x, tips).mark_bar(color=style.CHARGING)
    title = f"Where more {name} are worth most"
    subtitle = "Shadow prices are marginal rates; a whole extra unit may save less."
    subtitle += style.first_of(len(rows), len(priced), "stations with a price")
    if style.are_alike(rows["price"]):
        top = rows["price"].max()
        tied = priced.loc[priced["price"] >= 0.995 * top, "station"]
        sentence = f"More {name} are worth most at {and_list(tied, 4)}: {dollars_a_year(top)} each."
        chart = style.better_in_words(chart, sentence)
    return style.finish(chart, study, title, subtitle, style.ROW_HEIGHT * len(rows))

"""The chart of one market's costs against its number of tenders."""

from __future__ import annotations

from typing import Any

import altair as alt
import pandas as pd

from tendopt.checking.names import as_text, find
from tendopt.errors import InputError, suggest
from tendopt.report.charts import style
from tendopt.report.charts.style import COSTS, DOLLARS, MONEY, Results
from tendopt.results.summaries import EVERY


def cost_curve(study: Results, market: str | None = None, case: str | None = None) -> Any:
    """One market's costs against its number of tenders, with the optimum and diesel marked.

    These are the paper's Figures 2 to 5.

    Parameters
    ----------
    study : Study, Plan or DataFrame
        From `Scenario.run`, `Study.load`, `Fleet.solve` or `size`.
    market : str, optional
        One of the few markets in the study's table "counts". By default, the first.
    case : str, optional
        The name of a case. By default, the first that has the data.

    Returns
    -------
    Altair chart

    Raises
    ------
    InputError
        If the study kept no costs for this market.

    Examples
    --------
    >>> import tendopt
    >>> study = tendopt.Scenario(tendopt.example()).run()
    >>> tendopt.charts.cost_curve(study).title.text
    'Cost by number of tenders: ...'
    """
    study = style.single_year(study)
    counts, label = _one_market(style.table_of(study, "counts", case), market)
    diesel, best = counts[counts["tenders"] == 0], counts[counts["best"]]
    # The cost soars as the payload vanishes, which would flatten the part that matters.
    modest = counts["total_cost"] <= 3 * best["total_cost"].max()
    near = counts["tenders"] <= best["tenders"].max() + 1
    counts = counts[(counts["tenders"] > 0) & (modest | near)]
    parts = {"total_cost": "Total"} | {name: COSTS[name] for name in COSTS if counts[name].any()}
    lines = counts.melt(["tenders", "range_miles", "stops"], list(parts), "part", "cost")
    lines["part"] = lines["part"].map(parts)

    tenders = counts["tenders"]
    span = alt.Scale(domain=[tenders.min() - 0.4, tenders.max() + 0.4], nice=False)
    ticks = alt.Axis(values=tenders.tolist(), format="d", grid=False)
    x = alt.X("tenders:Q", title=style.tenders_title(study, case), scale=span, axis=ticks)
    y = alt.Y("cost:Q", **style.amounts(DOLLARS, short=True))
    labels = [*parts.values(), "Diesel total"]
    palette = [style.BATTERY, *(style.COST_COLOURS[part] for part in labels[1:-1]), style.DIESEL]
    colour = style.colours("part", labels, palette)
    tips = style.tips(
        part="Cost",
        tenders=(style.tenders_title(study, case), "d"),
        cost=(DOLLARS, MONEY),
        range_miles=("Range, miles", ",.0f"),
        stops=("Stops", ".1f"),
    )
    level = alt.Chart(pd.DataFrame({"cost": diesel["total_cost"], "part": labels[-1]}))
    ring = best[["tenders"]].assign(cost=best["total_cost"], label="best")
    optimum = alt.Chart(ring).encode(x, y)
    chart = alt.layer(
        level.mark_rule(strokeDash=[5, 4], strokeWidth=2).encode(
            y, colour, tooltip=style.tips(part="Cost", cost=(DOLLARS, MONEY))
        ),
        alt.Chart(lines).mark_line(point=True).encode(x, y, colour, tooltip=tips),
        optimum.mark_point(size=220, color=style.INK, strokeWidth=2),
        optimum.mark_text(dy=-18, fontWeight="bold").encode(text=alt.Text("label:N")),
    )
    title = f"Cost by number of tenders: {label}"
    return style.finish(chart, study, title, "The ring marks the market's own optimum.")


def _one_market(counts: pd.DataFrame, market: str | None) -> tuple[pd.DataFrame, str]:
    """The rows of this market, or of the first, and its name for a title."""
    names = as_text(counts["market"])
    row = 0 if market is None else find([market], names)[0]
    if row < 0:
        hint = suggest(str(market), names.unique())
        raise InputError(f'no costs by number of tenders were kept for market "{market}"; {hint}')
    name, commodity = names.iloc[row], counts["commodity"].iloc[row]
    return counts[names == name], name if commodity in (name, EVERY) else f"{name}, {commodity}"

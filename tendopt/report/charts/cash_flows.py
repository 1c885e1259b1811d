"""The chart of the business case: each year's cash against diesel, and its running total."""

from typing import Any

import altair as alt
import pandas as pd

from tendopt.analysis.finance.assets import RESIDUAL
from tendopt.analysis.finance.cash_flows import PURCHASES, RUNNING_CASH
from tendopt.report.charts import style
from tendopt.report.charts.style import MONEY
from tendopt.studies.study import Study

_TOTAL = "Running total, discounted"
_PARTS = {
    "Purchases": (PURCHASES, style.COST_COLOURS["Tenders"]),
    "Running, against diesel": (RUNNING_CASH, style.DIFFERENCE),
    "Value left": ((RESIDUAL,), style.BATTERY_LIGHT),
}


def cash_flows(study: Study, case: str) -> Any:
    table = style.table_of(study, "cash_flows", case)
    sums = {name: table[list(columns)].sum(axis=1) for name, (columns, _) in _PARTS.items()}
    names = [name for name, dollars in sums.items() if dollars.any()]
    parts = pd.DataFrame({"year": table["year"], **sums}).melt("year", names, "part", "dollars")
    colour = style.colours(
        "part", [*names, _TOTAL], [*(_PARTS[n][1] for n in names), style.BATTERY]
    )
    ticks = table["year"].tolist()[:: 5 * (1 + len(table) // 50) if len(table) > 10 else 1]
    x = alt.X("year:O", title="Year", axis=alt.Axis(values=ticks, labelAngle=0))
    y_axis = style.amounts("Dollars gained against diesel", short=True)
    tips = style.tips(year="Year", part="Part", dollars=("Dollars", MONEY))
    total = pd.DataFrame(
        {"year": table["year"], "part": _TOTAL, "dollars": table["cumulative_present_value"]}
    )
    y = alt.Y("dollars:Q", **y_axis)
    chart = alt.layer(
        alt.Chart(parts[parts["dollars"] != 0]).mark_bar().encode(x, y, colour, tooltip=tips),
        alt.Chart(total).mark_line(point=len(table) == 1).encode(x, y, colour, tooltip=tips),
    )
    subtitle = "Cash alone, without delay or carbon. The line ends at the net present value."
    return style.finish(chart, study, "Cash flows by year", subtitle)

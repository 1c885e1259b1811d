"""The report's charts. Each takes a `Study` and returns an Altair chart, which shows in a notebook
and saves with `.save("name.png")`, or .svg or .pdf."""

from tendopt.report.breakeven_charts import abatement, breakeven, frontier
from tendopt.report.case_charts import cases
from tendopt.report.fleet_charts import limit_prices, station_map
from tendopt.report.market_charts import against_diesel, by_commodity, cost_curve, cost_shares
from tendopt.report.question_charts import (
    count_chances,
    sensitivity,
    technologies,
    total_cost_spread,
    waits,
)

__all__ = [
    "abatement",
    "against_diesel",
    "breakeven",
    "by_commodity",
    "cases",
    "cost_curve",
    "cost_shares",
    "count_chances",
    "frontier",
    "limit_prices",
    "sensitivity",
    "station_map",
    "technologies",
    "total_cost_spread",
    "waits",
]

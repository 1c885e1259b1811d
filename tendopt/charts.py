"""The report's charts. Each takes a `Study` and returns an Altair chart, which shows in a notebook
and saves with `.save("name.png")`, or .svg or .pdf."""

from tendopt.report.case_charts import cases
from tendopt.report.fleet_charts import limit_prices, station_map
from tendopt.report.market_charts import against_diesel, by_commodity, cost_curve, cost_shares

__all__ = [
    "against_diesel",
    "by_commodity",
    "cases",
    "cost_curve",
    "cost_shares",
    "limit_prices",
    "station_map",
]

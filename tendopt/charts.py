"""The report's charts. Each takes a `Study` and returns an Altair chart, which shows in a notebook
and saves with `.save("name.png")`, or .svg or .pdf."""

from tendopt.assumptions.arguments import checked
from tendopt.report import (
    breakeven_charts,
    case_charts,
    fleet_charts,
    market_charts,
    question_charts,
)

abatement = checked(breakeven_charts.abatement, __name__)
against_diesel = checked(market_charts.against_diesel, __name__)
breakeven = checked(breakeven_charts.breakeven, __name__)
by_commodity = checked(market_charts.by_commodity, __name__)
cases = checked(case_charts.cases, __name__)
cost_curve = checked(market_charts.cost_curve, __name__)
cost_shares = checked(market_charts.cost_shares, __name__)
count_chances = checked(question_charts.count_chances, __name__)
frontier = checked(breakeven_charts.frontier, __name__)
limit_prices = checked(fleet_charts.limit_prices, __name__)
sensitivity = checked(question_charts.sensitivity, __name__)
station_map = checked(fleet_charts.station_map, __name__)
technologies = checked(question_charts.technologies, __name__)
total_cost_spread = checked(question_charts.total_cost_spread, __name__)
waits = checked(question_charts.waits, __name__)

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

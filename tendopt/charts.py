"""The report's charts.

Each takes a `Study`, a `Plan`, a `RolloutPlan` or the result of `size`. It returns an Altair chart,
which shows in a notebook and saves with `.save("name.png")`, or as .svg or .pdf. `programme` shows
all the periods of a roll-out, and the charts of a single year show its last.

Examples
--------
>>> import tendopt
>>> study = tendopt.Scenario(tendopt.example()).run()
>>> chart = tendopt.charts.cost_curve(study, "coal")
>>> chart.title.text
'Cost by number of tenders: coal'
"""

from tendopt.inputs.arguments import checked
from tendopt.report.charts import analyses as analysis_charts
from tendopt.report.charts import breakeven as breakeven_charts
from tendopt.report.charts import cases as case_charts
from tendopt.report.charts import charge as charge_chart
from tendopt.report.charts import cost_curve as curve_chart
from tendopt.report.charts import fleet as fleet_charts
from tendopt.report.charts import map as map_chart
from tendopt.report.charts import markets as market_charts
from tendopt.report.charts import programme as programme_chart
from tendopt.report.charts import uncertainty as uncertainty_charts

abatement = checked(breakeven_charts.abatement, __name__)
against_diesel = checked(market_charts.against_diesel, __name__)
breakeven = checked(breakeven_charts.breakeven, __name__)
by_commodity = checked(market_charts.by_commodity, __name__)
cases = checked(case_charts.cases, __name__)
cost_curve = checked(curve_chart.cost_curve, __name__)
cost_shares = checked(market_charts.cost_shares, __name__)
count_chances = checked(uncertainty_charts.count_chances, __name__)
frontier = checked(breakeven_charts.frontier, __name__)
limit_prices = checked(fleet_charts.limit_prices, __name__)
programme = checked(programme_chart.programme, __name__)
sensitivity = checked(uncertainty_charts.sensitivity, __name__)
state_of_charge = checked(charge_chart.state_of_charge, __name__)
station_map = checked(map_chart.station_map, __name__)
technologies = checked(analysis_charts.technologies, __name__)
total_cost_spread = checked(uncertainty_charts.total_cost_spread, __name__)
waits = checked(analysis_charts.waits, __name__)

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
    "programme",
    "sensitivity",
    "state_of_charge",
    "station_map",
    "technologies",
    "total_cost_spread",
    "waits",
]

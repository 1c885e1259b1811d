"""One market with room for one tender, whose figures can be worked out by hand.

It needs 219 trains a year, each for 20 hours with its two stops. That is 4,380 tender-hours, or two
tenders. Its other costs are $219,000 for energy and $876,000 for the freight's time at stops.
"""

import tendopt
from tests.oracle import market

MARKET = market(
    miles=200,
    base_hours=16,
    train_cars=100,
    tender_weight_ratio=50,
    annual_cars=10_950,
    refill_price=500,
    locomotive_rate=0,
).drop(columns="tender_rate")
RUNNING = 219_000 + 876_000
TENDER = 50 * 2190  # dollars a year


def lane(periods, end_year=2040, parameters=None, **settings):
    parameters = {"tender_rate": 50, "discount_rate": 0} | (parameters or {})
    fleet = tendopt.Fleet(MARKET, parameters, gap=0, **settings)
    return tendopt.Rollout(fleet, periods, end_year=end_year)

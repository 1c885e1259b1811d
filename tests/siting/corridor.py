"""A synthetic line of five stations, 150 miles apart, whose plans can be worked by hand.

With n tenders the range is 100n miles, and there are Q/(50 − 10n) trains. Energy costs $20 a mile
for each train. A stop costs 20 · 2 · Q: $480,000 for "through", and $48,000 for "local".

    sites open               through                      local
    all five                 n = 2, 3 stops: 6,240,000    n = 2, 1 stop: 288,000
    West, Junction, East     n = 3, 1 stop:  7,680,000    n = 3, none:   360,000
    Mesa, Ridge              n = 3, 2 stops: 8,160,000    n = 3, 1 stop: 408,000
    stopping anywhere        n = 2, 2 stops: 5,760,000    n = 1, 2 stops: 276,000
"""

import pandas as pd

import tendopt
from tests.oracle import ROOT

SCENARIO = ROOT / "scenarios" / "sites.toml"
MARKETS, STATIONS, LINKS = (
    pd.read_csv(ROOT / "scenarios" / f"sites_{name}.csv")
    for name in ("markets", "stations", "links")
)
PARAMETERS = {"refill_price": 2_000, "stop_hours": 2, "capital_costs": False}
ON_FIVE, ON_THREE, ON_TWO, ANYWHERE = 6_528_000, 8_040_000, 8_568_000, 6_036_000


def fleet(site_cost=500_000, max_sites=None, markets=MARKETS, parameters=PARAMETERS, **keywords):
    siting = {"site_cost": site_cost, "max_sites": max_sites}
    usual = {"stations": STATIONS, "links": LINKS, "gap": 0, "siting": siting}
    return tendopt.Fleet(markets, parameters, **usual | keywords)

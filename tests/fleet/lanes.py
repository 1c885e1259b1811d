"""Three synthetic markets whose costs can be worked by hand.

With n tenders there are Q/(50 − 10n) trains, energy costs trains · 2,000 · D/100, and delay costs
h · Q · 2 · D/(100n). The fast and slow lanes have 300 trains at n = 1 and 400 at n = 2.
"""

import pandas as pd

import tendopt

LANES = pd.DataFrame(
    {
        "market": ["fast", "slow", "local"],
        "miles": [600, 300, 300],
        "base_hours": [20, 15, 15],
        "annual_cars": [12_000, 12_000, 1_200],
        "holding_rate": [50, 20, 1],
    }
).assign(
    train_cars=50,
    miles_per_tender=100,
    tender_weight_ratio=10,
    stop_hours=2,
    refill_price=2_000,
    locomotive_rate=0,
    tender_rate=0,
)
FREE = 8_400_000 + 3_120_000 + 187_200  # 2, 2 and 1 tenders: 830 trains
CAPPED = 8_400_000 + 3_240_000 + 187_200  # 2, 1 and 1: 730 trains
FEWEST = 10_800_000 + 3_240_000 + 187_200  # 1, 1 and 1: 630 trains
TRAINS = ("trains", "")


def fleet_with(trains, **keywords):
    limit = tendopt.Limit("trains", "trains", trains, **keywords)
    return tendopt.Fleet(LANES, gap=0, limits=[limit])

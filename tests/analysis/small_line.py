"""A 600-mile line with round numbers, for figures that are worked out by hand."""

import pandas as pd

import tendopt
from tendopt.studies.as_study import as_study

SERVICE_HOURS = 8760 * 0.25
BUSY_HOURS = 8760 * 0.9
PARAMETERS = {"stop_hours": 2, "electricity_price": 0.1}
LINKS = pd.DataFrame({"from": [*"ABC"], "to": [*"BCD"], "miles": [150, 150, 300]})


def markets(*trips):
    """With 2 tenders a market runs 4,000 / (50 − 10) = 100 trains, and with 3 it runs 4,000 / 35."""
    return pd.DataFrame(
        {
            "market": trips,
            "origin": [trip[0] for trip in trips],
            "destination": [trip[1] for trip in trips],
            "base_hours": 20,
            "train_cars": 50,
            "miles_per_tender": 100,
            "annual_cars": 4000,
            "tender_weight_ratio": 5,
            "holding_rate": 1,
        }
    )


def fleet(*trips, parameters=None, links=LINKS, **keys):
    return tendopt.Fleet(markets(*trips), PARAMETERS | (parameters or {}), links=links, **keys)


def table(plan, name):
    return as_study(plan).table(name, "base")

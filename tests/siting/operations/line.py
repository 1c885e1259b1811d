"""The line that the guide to operations works by hand: 1,000 feet cost 50 miles of range."""

import pandas as pd

import tendopt

MARKET = {"market": "m", "origin": "A", "destination": "C", "miles": 300, "base_hours": 12}
MARKET |= {"train_cars": 50, "miles_per_tender": 100, "gross_tons": 7_065, "stop_hours": 2}
MARKET |= {"annual_cars": 4_400, "tender_weight_ratio": 2, "holding_rate": 20}
MARKET |= {"max_tenders_per_train": 3}
STATIONS = {"station": list("ABC"), "elevation_ft": [0, 2_000, 500], "chargers": [1, 3, 1]}
STATIONS |= {"latitude": [35, 35.5, 35], "longitude": [-110, -107.5, -105]}
LINKS = pd.DataFrame({"from": ["A", "B"], "to": ["B", "C"], "miles": 150})
PARAMETERS = {"electricity_price": 0.12}


def table(usual, changes):
    """A change to None leaves a column out."""
    columns = {name: x for name, x in (usual | (changes or {})).items() if x is not None}
    return pd.DataFrame(columns if "station" in usual else [columns])


def fleet(market=None, stations=None, **arguments):
    usual = {"siting": {"site_cost": 1}, "operations": {}, "gap": 0, "links": LINKS}
    return tendopt.Fleet(
        table(MARKET, market), PARAMETERS, stations=table(STATIONS, stations), **usual | arguments
    )

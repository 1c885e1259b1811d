"""The North American Class I network that ships with the package. data/rail/NOTICE.md credits it."""

from __future__ import annotations

import json
from functools import cache
from typing import Any

import pandas as pd

from tendopt.datasets.examples import DATA
from tendopt.inputs.arguments import checked

NAME = "north_america"


@cache
def _table(file: str) -> pd.DataFrame:
    return pd.read_csv(DATA / "rail" / file, keep_default_na=False, na_values=[""])


def stations() -> pd.DataFrame:
    return _table("stations.csv").copy()


def points() -> pd.DataFrame:
    """The `latitude` and `longitude` of each station, by name."""
    return stations().set_index("station")[["latitude", "longitude"]]


def links() -> pd.DataFrame:
    return _table("links.csv").copy()


def areas() -> pd.DataFrame:
    """Each waybill `area`, its `name`, and its `station`, which is empty if it has no track."""
    return _table("areas.csv").copy()


def towns() -> pd.DataFrame:
    """Each `town` with its `state`, `latitude`, `longitude` and `population`."""
    return _table("towns.csv.gz").copy()


def outlines() -> list[dict[str, Any]]:
    """The outlines of states and countries, as GeoJSON features."""
    return json.loads((DATA / "rail" / "outlines.json").read_bytes())["features"]


def notice() -> str:
    """The sources and their licences, in Markdown."""
    return (DATA / "rail" / "NOTICE.md").read_text(encoding="utf-8")


@checked
def rail_network() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The Class I rail network of North America, reduced to stations at most 50 miles apart.

    On it, and on your edits of it, an origin or destination may be a station, a waybill area such
    as "BEA 160", a town with its state, or a latitude and longitude. It comes from the North
    American Rail Network of USDOT's FRA and BTS, with town names from GeoNames (CC BY 4.0);
    docs/network.md gives its errors.

    Returns
    -------
    stations : DataFrame
        `station`, `state`, `latitude`, `longitude` and `elevation_ft`.
    links : DataFrame
        `from`, `to`, `miles`, and `source`, which is "tendopt" where we have bridged a gap.

    Examples
    --------
    >>> import pandas as pd
    >>> import tendopt
    >>> stations, links = tendopt.rail_network()
    >>> flow = {"origin": "BEA 160", "destination": "kansas city, mo", "commodity": "Intermodal"}
    >>> flows = pd.DataFrame([flow]).assign(tons=1e6, railroad="BNSF")
    >>> plan = tendopt.Fleet(flows, stations=stations, links=links).solve()
    >>> plan.markets[["origin_station", "destination_station"]]
        origin_station destination_station
    0  Los Angeles, CA     Kansas City, MO
    """
    return stations(), links()

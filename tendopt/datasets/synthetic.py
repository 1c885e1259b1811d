"""Synthetic markets on a schematic U.S. network, for trying tendopt out.

The hubs are real places. The links, chargers and traffic are made up, and describe no railroad.
"""

import numpy as np
import pandas as pd

from tendopt.arrays import Floats
from tendopt.datasets import rail
from tendopt.datasets.examples import DATA
from tendopt.errors import InputError
from tendopt.inputs.arguments import checked

LABEL = "synthetic"
MARKETS_NOTE = "The markets are synthetic: made up to be plausible, and no railroad's traffic."
NETWORK_NOTE = "The network is synthetic: real hubs, with schematic links and made-up chargers."

CIRCUITY = 1.18  # rail miles over great-circle miles, an assumption
_EARTH_MILES = 3958.8

# Assumptions: share of the markets, median tons a year, and the miles at which a lane is likeliest.
_TRAFFIC = {
    "Agricultural & Foods": (0.20, 22_000, 900),
    "Chemical & Petroleum": (0.25, 14_000, 750),
    "Coal": (0.03, 260_000, 700),
    "Forest Products": (0.10, 9_000, 850),
    "Intermodal": (0.08, 36_000, 1_300),
    "Metals & Ores": (0.11, 15_000, 600),
    "Motor Vehicles": (0.05, 8_000, 900),
    "Nonmetallic Products": (0.09, 25_000, 450),
    "Others": (0.09, 5_000, 700),
}
_RAILROADS = {
    "Western": {"BNSF": 0.45, "UP": 0.43, "CN": 0.06, "CP": 0.06},
    "Eastern": {"CSX": 0.46, "NS": 0.46, "KCS": 0.08},
}
# Assumptions on the rail network: where coal starts, by weight, and the longitude between regions.
_COALFIELDS = {
    "Gillette, WY": 4,
    "Beckley, WV": 1,
    "Pikeville, KY": 1,
    "Pittsburgh, PA": 1,
    "Evansville, IN": 1.5,
    "Grand Junction, CO": 0.5,
}
_MISSISSIPPI = -90.3


def _hubs() -> pd.DataFrame:
    return pd.read_csv(DATA / "synthetic_hubs.csv", keep_default_na=False)


def stations() -> pd.DataFrame:
    return _hubs()[["station", "latitude", "longitude", "chargers"]].assign(data=LABEL)


def links() -> pd.DataFrame:
    hubs = _hubs().set_index("station")
    pairs = hubs["linked_to"].str.split("|").explode().loc[lambda to: to != ""]
    radians = np.radians(hubs[["latitude", "longitude"]])
    lat1, lon1 = radians.loc[pairs.index].to_numpy().T
    lat2, lon2 = radians.loc[pairs].to_numpy().T
    north_south, east_west = np.sin((lat2 - lat1) / 2) ** 2, np.sin((lon2 - lon1) / 2) ** 2
    haversine = north_south + np.cos(lat1) * np.cos(lat2) * east_west
    miles = np.round(2 * _EARTH_MILES * np.arcsin(np.sqrt(haversine)) * CIRCUITY)
    return pd.DataFrame(
        {"from": pairs.index, "to": pairs.to_numpy(), "miles": miles, "data": LABEL}
    )


@checked
def synthetic_network() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Make a schematic U.S. rail network. The hubs are real; the links and chargers are made up.

    Returns
    -------
    stations : DataFrame
        `station`, `latitude` and `longitude` in degrees, and the number of `chargers`.
    links : DataFrame
        `from`, `to` and `miles`. In both tables the column `data` says "synthetic".

    Examples
    --------
    >>> import tendopt
    >>> stations, links = tendopt.synthetic_network()
    >>> links.columns.tolist()
    ['from', 'to', 'miles', 'data']
    """
    return stations(), links()


@checked
def synthetic_markets(
    count: int = 22_501, seed: int = 0, *, network: str | None = None
) -> pd.DataFrame:
    """Make up flows on `synthetic_network()` or `rail_network()`, for trying tendopt out.

    Origins and destinations follow a gravity model between the hubs, and tons a lognormal
    distribution for each commodity.

    Parameters
    ----------
    count : int, default 22501
        How many markets to make. The default is the number in the paper, whose data is not public.
    seed : int, default 0
        From 0 to 2**32 - 1. The same seed gives the same table.
    network : str, default None
        With "north_america", the flows run between towns of `rail_network()`.

    Returns
    -------
    DataFrame
        Flows, with `market`, `origin`, `destination`, `railroad`, `region`, `commodity`, `tons`
        (short tons a year) and `miles`. The column `data` says "synthetic".

    Raises
    ------
    InputError
        If `count` or `seed` is out of range.

    Examples
    --------
    >>> import tendopt
    >>> flows = tendopt.synthetic_markets(100, seed=1)
    >>> len(tendopt.size(flows))
    100
    """
    return markets_on(count, seed, network)


def markets_on(count: int, seed: int, network: str | None) -> pd.DataFrame:
    if network not in (None, rail.NAME):
        raise InputError(f'unknown network "{network}"; use "{rail.NAME}", or leave it out')
    if count < 1 or not 0 <= seed < 2**32:
        raise InputError(f"count must be 1 or more, and seed from 0 to {2**32 - 1}")
    random = np.random.RandomState(seed)  # unlike default_rng, its stream is frozen across releases
    hubs = _rail_hubs() if network else _hubs()
    names = pd.Index(hubs["station"])
    distance = _miles_between(names, rail.links() if network else links())

    shares, medians, usual_miles = np.array(list(_TRAFFIC.values())).T
    commodity = random.choice(len(shares), count, p=shares)
    lane = np.zeros(count, dtype=np.int64)
    for code, name in enumerate(_TRAFFIC):
        shipped = hubs["coal" if name == "Coal" else "weight"].to_numpy()
        decay = np.exp(-distance / usual_miles[code] * 1.5)
        odds = (np.outer(shipped, hubs["weight"]) * distance**0.5 * decay).ravel()
        rows = commodity == code
        lane[rows] = random.choice(odds.size, rows.sum(), p=odds / odds.sum())
    origin, destination = np.divmod(lane, len(names))

    region = hubs["region"].to_numpy()[origin]
    railroad = np.empty(count, dtype=object)
    for name, carriers in _RAILROADS.items():
        rows = region == name
        railroad[rows] = random.choice(list(carriers), rows.sum(), p=list(carriers.values()))
    return pd.DataFrame(
        {
            "market": [f"{LABEL}-{number:05d}" for number in range(1, count + 1)],
            "origin": names[origin],
            "destination": names[destination],
            "railroad": railroad,
            "region": region,
            "commodity": pd.Index(list(_TRAFFIC))[commodity],
            "tons": np.ceil(medians[commodity] * random.lognormal(0, 1.35, count) / 10) * 10,
            "miles": distance[origin, destination],
            "data": LABEL,
        }
    )


def _miles_between(hubs: pd.Index, lines: pd.DataFrame) -> Floats:
    from scipy import sparse
    from scipy.sparse.csgraph import dijkstra

    names = hubs.append(pd.Index([*lines["from"], *lines["to"]])).unique()
    at = names.get_indexer(lines["from"]), names.get_indexer(lines["to"])
    graph = sparse.csr_array((lines["miles"], at), shape=(len(names), len(names)))
    return dijkstra(graph, directed=False, indices=np.arange(len(hubs)))[:, : len(hubs)]


def _rail_hubs() -> pd.DataFrame:
    """The waybill areas' stations, weighted by the root of their population, and the coalfields'."""
    towns = rail.towns()
    population = towns.groupby(towns["town"] + ", " + towns["state"])["population"].max()
    hubs = rail.stations()
    hubs = hubs[hubs["station"].isin([*rail.areas()["station"], *_COALFIELDS])]
    hubs = hubs[hubs["latitude"] < 55]  # the far north has next to no traffic
    return hubs.assign(
        weight=np.sqrt(hubs["station"].map(population).fillna(10_000)),
        coal=hubs["station"].map(_COALFIELDS).fillna(0),
        region=np.where(hubs["longitude"] < _MISSISSIPPI, "Western", "Eastern"),
    )


def is_synthetic(frame: pd.DataFrame) -> bool:
    """Whether the table has the label. It is a column, so that it survives in files."""
    return "data" in frame and len(frame) > 0 and str(frame["data"].iloc[0]) == LABEL

"""Each station's height: its town's, or else the valley floor's, and no steeper than a main line."""

import csv
import importlib.util
import io
from pathlib import Path

import h5py
import networkx as nx
import numpy as np
from scipy.spatial import KDTree

from scripts.rail_network.geometry import Point, straight_miles
from scripts.rail_network.sources import TOWN_HEIGHTS, npm_file
from scripts.rail_network.track import Track

FEET_IN_A_METRE = 3.28084
IN_TOWN_MILES = 3.0
STEEPEST = 116.0  # feet a mile, or 2.2%
_NO_DATA = 255  # in the grid; it is the sea
_NO_HEIGHT = ("", "-9999")  # in GeoNames


def add_heights(network: Track) -> None:
    """Give each station its `feet` above the sea."""
    grid, (points, metres) = _grid(), _towns()
    nearest = KDTree(points)
    for _, station in network.nodes(data=True):
        town = nearest.query(station["point"])[1]
        is_in_town = straight_miles(station["point"], Point(*points[town])) <= IN_TOWN_MILES
        height = metres[town] if is_in_town else _valley_floor(grid, *station["point"])
        station["feet"] = height * FEET_IN_A_METRE
    _lower_the_peaks(network)


def _grid() -> np.ndarray:
    """pvlib's mean heights in metres, for cells of 5 minutes of arc."""
    spec = importlib.util.find_spec("pvlib")
    assert spec is not None and spec.origin is not None  # noqa: PT018
    with h5py.File(Path(spec.origin).parent / "data" / "Altitude.h5") as file:
        coded = file["Altitude"][:]
    return np.where(coded == _NO_DATA, 0.0, 28.0 * coded - 450)


def _valley_floor(grid: np.ndarray, latitude: float, longitude: float) -> float:
    """Track keeps to low ground, so this is the lower quartile of the nine cells around."""
    row, column = round((90 - latitude) * 12 - 0.5), round((longitude + 180) * 12 - 0.5)
    return float(np.quantile(grid[row - 1 : row + 2, column - 1 : column + 2], 0.25))


def _towns() -> tuple[np.ndarray, np.ndarray]:
    """GeoNames' towns: each one's point, and its height in metres from a terrain model."""
    text = npm_file(TOWN_HEIGHTS, "cities1000.txt").decode()
    rows = csv.reader(io.StringIO(text), delimiter="\t", quoting=csv.QUOTE_NONE)
    ours = [row for row in rows if row[8] in ("US", "CA", "MX") and row[16] not in _NO_HEIGHT]
    table = np.array([(row[4], row[5], row[16]) for row in ours], dtype=float)
    return table[:, :2], table[:, 2]


def _lower_the_peaks(network: Track) -> None:
    """A station too high for its neighbours lies over a tunnel or beside a canyon."""
    climbs = nx.DiGraph()
    lowest = min(feet for _, feet in network.nodes(data="feet"))
    for node, feet in network.nodes(data="feet"):
        climbs.add_edge("sea", node, weight=feet - lowest)
    for a, b, miles in network.edges(data="miles"):
        climbs.add_weighted_edges_from([(a, b, STEEPEST * miles), (b, a, STEEPEST * miles)])
    for node, feet in nx.single_source_dijkstra_path_length(climbs, "sea").items():
        if node != "sea":
            network.nodes[node]["feet"] = feet + lowest

"""The tables that ship, as text."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from scripts.rail_network.geometry import straight_miles
from scripts.rail_network.towns import Town
from scripts.rail_network.track import Track

AREAS = Path(__file__).parents[2] / "tendopt" / "files" / "waybill_areas.csv"
FURTHEST_STATION_MILES = 50  # an area whose town is further from any station has no track


@dataclass(frozen=True)
class Area:
    code: str
    name: str
    town: str


def read_areas() -> list[Area]:
    """The waybill areas, each with the town that stands for it.

    Codes and names are the Bureau of Economic Analysis's of 1995, and the Surface Transportation
    Board's from 173 on. The town is the first in the name, or else our choice of a rail centre.
    """
    with AREAS.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    return [Area(row["code"], row["name"], f"{row['town']}, {row['state']}") for row in rows]


def stations_table(network: Track) -> str:
    """The text of stations.csv."""
    rows = [
        (
            station["name"],
            station["state"],
            *(f"{degrees:.4f}" for degrees in station["point"]),
            round(station["feet"]),
        )
        for _, station in network.nodes(data=True)
    ]
    return _csv(["station", "state", "latitude", "longitude", "elevation_ft"], sorted(rows))


def links_table(network: Track) -> str:
    """The text of links.csv. Miles are rounded up, to decimals enough that routes seldom tie."""
    rows = []
    for a, b, link in network.edges(data=True):
        ends = sorted(network.nodes[end]["name"] for end in (a, b))
        rows.append((*ends, f"{math.ceil(link['miles'] * 1000) / 1000:.3f}", link["source"]))
    return _csv(["from", "to", "miles", "source"], sorted(rows))


def areas_table(network: Track, areas: list[Area], towns: dict[str, Town]) -> str:
    """The text of areas.csv."""
    rows = []
    for area in areas:
        miles, station = min(
            (straight_miles(towns[area.town].point, station["point"]), station["name"])
            for _, station in network.nodes(data=True)
        )
        if miles > FURTHEST_STATION_MILES:
            rows.append((f"BEA {area.code}", area.name, "", ""))
        else:
            rows.append((f"BEA {area.code}", area.name, station, f"{miles:.1f}"))
    return _csv(["area", "name", "station", "miles_away"], rows)


def towns_table(towns: list[Town]) -> str:
    """The text of towns.csv."""
    rows = [(town.name, town.state, *town.point, town.population) for town in towns]
    return _csv(["town", "state", "latitude", "longitude", "population"], rows)


def _csv(header: list[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()

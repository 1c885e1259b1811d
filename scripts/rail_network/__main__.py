"""Build the files of tendopt/datasets/data/rail. Needs the `data` extra, and npm."""

import argparse
import gzip
import json
import sys
from pathlib import Path

import networkx as nx

from scripts.rail_network import tables
from scripts.rail_network.bridges import BRIDGES
from scripts.rail_network.heights import add_heights
from scripts.rail_network.naming import name_stations
from scripts.rail_network.outlines import outlines, read_regions
from scripts.rail_network.rail_towns import JUNCTIONS, RAIL_TOWNS
from scripts.rail_network.reduction import reduce
from scripts.rail_network.sources import require_pinned_versions
from scripts.rail_network.towns import Town, by_label, read_towns
from scripts.rail_network.track import (
    FURTHEST_BEND_MILES,
    OUTSKIRTS_MILES,
    Track,
    add_bridge,
    place_town,
    read_track,
    subdivide,
)

FOLDER = Path(__file__).parents[2] / "tendopt" / "datasets" / "data" / "rail"


def build_track(towns: dict[str, Town], areas: list[tables.Area]) -> Track:
    """The Class I lines and our bridges, with a node in each town that must be a station."""
    track = read_track()
    for label in RAIL_TOWNS:
        if place_town(track, towns[label], FURTHEST_BEND_MILES) is None:
            sys.exit(f"No line can run through {label}; take it out of RAIL_TOWNS, or bridge to it")
    bridged = {label for bridge in BRIDGES for label in bridge.towns}
    for area in areas:
        if area.town not in RAIL_TOWNS and area.town not in bridged:
            place_town(track, towns[area.town], OUTSKIRTS_MILES)
    for bridge in BRIDGES:
        add_bridge(track, [towns[label] for label in bridge.towns])
    if not nx.is_connected(track):
        sys.exit("A bridge meets no line; add the town where it should to RAIL_TOWNS")
    subdivide(track, longest=2)
    return track


def build() -> dict[str, bytes]:
    """The content of each file, by its name."""
    gazetteer = read_towns()
    towns = by_label([*JUNCTIONS, *gazetteer])
    areas = tables.read_areas()
    network = reduce(build_track(towns, areas), gazetteer)
    name_stations(network, list(towns.values()), read_regions())
    add_heights(network)
    return {
        "stations.csv": tables.stations_table(network).encode(),
        "links.csv": tables.links_table(network).encode(),
        "areas.csv": tables.areas_table(network, areas, towns).encode(),
        "towns.csv.gz": gzip.compress(tables.towns_table(gazetteer).encode(), mtime=0),
        "outlines.json": json.dumps(outlines(), separators=(",", ":")).encode() + b"\n",
    }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.rail_network", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=FOLDER, help="where to write")
    folder = parser.parse_args().folder
    require_pinned_versions()
    files = build()
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
        print(f"{name:<15}{len(content):>9,} bytes")


if __name__ == "__main__":
    main()

"""Outlines of the lower 48 states, Canada and Mexico, from TopoJSON to GeoJSON."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely.geometry import MultiPolygon, Polygon, mapping

from scripts.rail_network.sources import US_ATLAS, WORLD_ATLAS, npm_json

LAST_STATE_CODE = 56  # FIPS codes above it are territories
FRAME = shapely.box(-141, 14, -52, 62)  # the Arctic would fill half of a map
TOLERANCE_DEGREES = 0.03
GRID_DEGREES = 0.01
SMALLEST_ISLAND = 0.03  # square degrees


@dataclass(frozen=True)
class Region:
    name: str
    country: str
    shape: MultiPolygon


def read_regions(tolerance: float = 0) -> list[Region]:
    """The states and the two neighbours, simplified by `tolerance` degrees."""
    regions = []
    states = npm_json(US_ATLAS, "states-10m.json")
    arcs = _arcs(states, tolerance)
    for state in states["objects"]["states"]["geometries"]:
        name = state["properties"]["name"]
        if int(state["id"]) <= LAST_STATE_CODE and name not in ("Alaska", "Hawaii"):
            regions.append(Region(name, "US", _shape(state, arcs)))
    world = npm_json(WORLD_ATLAS, "countries-50m.json")
    arcs = _arcs(world, tolerance)
    neighbours = {"Canada": "CA", "Mexico": "MX"}
    for country in world["objects"]["countries"]["geometries"]:
        name = country["properties"]["name"]
        if name in neighbours:
            regions.append(Region(name, neighbours[name], _shape(country, arcs)))
    return sorted(regions, key=lambda region: (region.country, region.name))


def outlines() -> dict[str, Any]:
    """A GeoJSON feature for each region, small enough to embed in a report."""
    features = []
    for region in read_regions(TOLERANCE_DEGREES):
        # Vega joins points by great circles, which would bow a long border along a parallel.
        shape = shapely.segmentize(region.shape.intersection(FRAME), 1)
        parts = _polygons(shapely.set_precision(shape, GRID_DEGREES))
        smallest = min(SMALLEST_ISLAND, max(part.area for part in parts))
        shape = MultiPolygon([part for part in parts if part.area >= smallest])
        # Vega takes clockwise rings, against the GeoJSON standard; others mean "all but this".
        shape = shapely.orient_polygons(shape, exterior_cw=True)
        features.append(
            {
                "type": "Feature",
                "properties": {"name": region.name, "country": region.country},
                "geometry": mapping(shapely.transform(shape, lambda points: points.round(2))),
            }
        )
    return {"type": "FeatureCollection", "features": features}


def _arcs(topology: Any, tolerance: float) -> list[list[Any]]:
    """Neighbours share arcs, so simplifying the arcs leaves no slivers between them."""
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    lines = [shapely.LineString(np.cumsum(arc, axis=0) * scale + shift) for arc in topology["arcs"]]
    return [list(line.simplify(tolerance).coords) for line in lines]


def _shape(geometry: Any, arcs: list[list[Any]]) -> MultiPolygon:
    listed = geometry["arcs"] if geometry["type"] == "MultiPolygon" else [geometry["arcs"]]
    parts = []
    for rings in listed:
        shell, *holes = (_ring(ring, arcs) for ring in rings)
        if len(shell) >= 4:
            parts += _polygons(shapely.make_valid(Polygon(shell, holes), method="structure"))
    return MultiPolygon(_polygons(shapely.union_all(parts)))


def _ring(numbers: list[int], arcs: list[list[Any]]) -> list[Any]:
    points = []
    for number in numbers:
        # A negative number is the complement of an arc to be read backwards.
        points += arcs[number] if number >= 0 else arcs[~number][::-1]
    return points


def _polygons(shape: shapely.Geometry) -> list[Polygon]:
    return [part for part in shapely.get_parts(shape) if isinstance(part, Polygon) and part.area]

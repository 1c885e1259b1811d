"""Distances and directions on the globe."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

EARTH_RADIUS_MILES = 3958.8
MILES_PER_DEGREE = math.radians(EARTH_RADIUS_MILES)


class Point(NamedTuple):
    latitude: float
    longitude: float


def straight_miles(one: Point, other: Point) -> float:
    """The great-circle distance."""
    north = math.radians(other.latitude - one.latitude)
    east = math.radians(other.longitude - one.longitude)
    narrowing = math.cos(math.radians(one.latitude)) * math.cos(math.radians(other.latitude))
    haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_MILES * math.asin(math.sqrt(haversine))


def between(start: Point, end: Point, share: float) -> Point:
    """The point `share` of the way from `start` to `end`."""
    return Point(
        start.latitude + share * (end.latitude - start.latitude),
        start.longitude + share * (end.longitude - start.longitude),
    )


def offsets(origin: Point, points: NDArray[np.float64]) -> NDArray[np.float64]:
    """Miles north and east of `origin`, on a flat map that is true close to it."""
    scale = MILES_PER_DEGREE * np.array([1, math.cos(math.radians(origin.latitude))])
    return (points - np.array(origin)) * scale


def compass(origin: Point, point: Point) -> str:
    """Which of the eight compass points leads from `origin` to `point`."""
    north, east = offsets(origin, np.array(point))
    eighths = round(math.degrees(math.atan2(east, north)) / 45)
    return ["N", "NE", "E", "SE", "S", "SW", "W", "NW"][eighths % 8]

"""Distances on the globe. Points are rows of latitude and longitude, in degrees."""

import numpy as np

from tendopt.arrays import Bools, Floats, Ints

EARTH_MILES = 3958.8
AXES = {"latitude": 90, "longitude": 180}  # with the most degrees of each
ELSEWHERE_MILES = 50  # a point this far from a place is not meant for it


def straight_miles(these: Floats, those: Floats) -> Floats:
    """The great-circle distance between each pair of points."""
    chord = np.linalg.norm(_on_sphere(these) - _on_sphere(those), axis=1)
    return 2 * EARTH_MILES * np.arcsin(np.minimum(chord / 2, 1))


def nearest(points: Floats, among: Floats) -> tuple[Ints, Floats]:
    """For each point, the position of the nearest of the others, and the miles to it."""
    from scipy.spatial import KDTree

    position = KDTree(_on_sphere(among)).query(_on_sphere(points))[1]
    return position, straight_miles(points, among[position])


def in_north_america(points: Floats) -> Bools:
    """Within a box that takes in Alaska, Hawaii, Mexico and Newfoundland."""
    latitude, longitude = points.T
    return (latitude >= 14) & (latitude <= 84) & (longitude >= -180) & (longitude <= -50)


def _on_sphere(points: Floats) -> Floats:
    latitude, longitude = np.radians(points).T
    across = np.cos(latitude)
    return np.column_stack(
        [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    )

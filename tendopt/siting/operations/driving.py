"""Driving each train out and back, station by station, for the audit."""

from dataclasses import dataclass

import numpy as np

from tendopt.arrays import Bools, Floats, Ints
from tendopt.network.routes import Routes
from tendopt.siting.operations.definition import Trains

OUT, BACK = 0, 1
DIRECTIONS = ("outbound", "return")


@dataclass(frozen=True)
class Drive:
    """What each train finds as it reaches each entry of its route. Arrays are (directions, entries).

    Attributes
    ----------
    missing
        The miles of range that the tenders lack. It has no limit unless the train is a hybrid.
    on_diesel
        The miles of range that a hybrid took from its engine since the entry before.
    last_full : (directions, entries, 2)
        The entry at which the tenders were last full, and the direction in which the train went then.
    """

    missing: Floats
    on_diesel: Floats
    last_full: Ints


def drive(routes: Routes, height: Floats, trains: Trains, is_hybrid: Bools, points: Ints) -> Drive:
    """Drive every market's train.

    Parameters
    ----------
    height : (stations,)
        In feet.
    trains, is_hybrid : (markets,)
        Each market's train.
    points
        The entries at which a train fills up. One that has none is simply driven on from full.
    """
    feet, miles = height[routes.station], routes.milepost
    fills = np.zeros(len(miles), dtype=bool)
    fills[points] = True
    shape = 2, len(miles)
    found = Drive(np.zeros(shape), np.zeros(shape), np.zeros((*shape, 2), dtype=np.int64))
    origin, destination = routes.start[:-1], routes.start[1:] - 1
    most = np.where(is_hybrid, trains.usable, np.inf)
    missing, last_full = np.zeros(len(routes)), np.column_stack([origin, np.full(len(routes), OUT)])
    # The first lap only brings the train to a charging point, after which its past no longer counts.
    for direction in (OUT, BACK, OUT):
        start, stride = (origin, 1) if direction == OUT else (destination, -1)
        found.missing[direction, start], found.last_full[direction, start] = missing, last_full
        for step in range(1, int((destination - origin).max()) + 1):
            moving = np.flatnonzero(destination - origin >= step)
            here = start[moving] + stride * step
            before = here - stride
            taken = abs(miles[here] - miles[before]) + trains.climb[moving] * (
                feet[here] - feet[before]
            )
            lacking = np.maximum(missing[moving] + taken, 0)
            arriving = np.minimum(lacking, most[moving])
            found.missing[direction, here] = arriving
            found.on_diesel[direction, here] = lacking - arriving
            found.last_full[direction, here] = last_full[moving]
            missing[moving] = np.where(fills[here], 0, arriving)
            is_full = missing[moving] == 0
            last_full[moving[is_full], 0], last_full[moving[is_full], 1] = here[is_full], direction
    return found


def miles_on_battery(routes: Routes, driven: Drive, begin: Ints, end: Ints) -> Floats:
    """Between these entries: the miles, less half of what the engine gave in both directions."""
    outbound = np.cumsum(driven.on_diesel[OUT])
    returning = np.cumsum(driven.on_diesel[BACK]) - driven.on_diesel[BACK]
    by_engine = outbound[end] - outbound[begin] + returning[end] - returning[begin]
    return np.maximum(routes.milepost[end] - routes.milepost[begin] - by_engine / 2, 0)

"""One option's cheapest charging points under the rules of operation: a shortest path with levels.

A node is a place on the route with a *level*, the number of free chargers that the train counts on
there. A stop's hours are half of those in each direction. The outbound half depends on the leg behind
the point and the return half on the leg ahead, so each leg has a part for either end. The best level
at the earlier end is taken first, and the work grows with the levels and not with their square.

References
----------
Jüttner, Szviatovszki, Mécs and Rajkó (2001), "Lagrange relaxation based method for the QoS routing
problem", for the path within a limit on its hours.
"""

from typing import NamedTuple

import numpy as np

from tendopt.arrays import Floats, Ints
from tendopt.siting.search.compiling import index, inlined, signed

OUT, BACK = 0, 1
TRIAL, IN_TIME, BEST = 0, 1, 2  # the paths that are kept: the last, the option's and the market's
PLACE, LEVEL, HOURS, MILES = 0, 1, 2, 3  # what is kept of each point
MOST_TRIALS = 8  # prices of an hour, for a path within `max_trip_hours`


class TimedRoute(NamedTuple):
    """Room for one route's work. A place is a position among its usable entries.

    Attributes
    ----------
    offset, milepost, is_stop : (places,)
        Each one's position among all the route's entries, its milepost, and 0 at either end.
    takes : (directions, entries)
        The miles of range that the link into each entry takes; negative if it gives some back.
    arriving : (directions, places, places)
        For the leg to a place from an earlier one, the miles missing at its end in each direction.
    drawn, leaving : (places, places)
        The miles of energy that each end draws for it, and the least cost of all before its later end.
    nearest : (places,)
        The first place from which each can be reached, and left again for.
    outer_missing, outer_drawn : (2, places)
        The same for the round trips to the origin and to the destination; infinite if out of range.
    point_price, mile_price, hour_price, overhead : (places,)
        Dollars for charging, for a mile of energy and for an hour in one direction; and the hours
        that a stop takes before any charging.
    lowest, end : (places,)
        Its levels run from `lowest` up to `end`, counted from 0.
    fee, hours_a_mile, least : (places, levels)
        Dollars for the chargers, the hours that a missing mile takes, and the least cost of a path
        that arrives there.
    paths : (3, places, 4)
        See the constants above.
    """

    offset: Ints
    milepost: Floats
    is_stop: Floats
    takes: Floats
    arriving: Floats
    drawn: Floats
    leaving: Floats
    nearest: Ints
    outer_missing: Floats
    outer_drawn: Floats
    point_price: Floats
    mile_price: Floats
    hour_price: Floats
    overhead: Floats
    lowest: Ints
    end: Ints
    fee: Floats
    hours_a_mile: Floats
    least: Floats
    paths: Floats


def new_route(size: int, levels: int) -> TimedRoute:
    """Room for a route of up to `size` entries, with so many `levels`."""
    shapes = {
        "takes": (2, size),
        "arriving": (2, size, size),
        "drawn": (size, size),
        "leaving": (size, size),
        "outer_missing": (2, size),
        "outer_drawn": (2, size),
        "fee": (size, levels),
        "hours_a_mile": (size, levels),
        "least": (size, levels),
        "paths": (3, size, 4),
    }
    whole = ("offset", "nearest", "lowest", "end")
    return TimedRoute._make(
        np.zeros(shapes.get(name, size), np.int64 if name in whole else np.float64)
        for name in TimedRoute._fields
    )


@inlined
def _driven(
    route: TimedRoute, begin: int, end: int, missing: float, burnt: float, reach: float
) -> tuple[float, float]:
    """Drive from one entry to another. What would pass the range is `burnt`, as a hybrid's diesel."""
    direction, stride = (OUT, 1) if end > begin else (BACK, -1)
    while begin != end:
        begin += stride
        missing = max(missing + route.takes[index(direction), index(begin)], 0.0)
        if missing > reach:
            missing, burnt = reach, burnt + missing - reach
    return missing, burnt


@inlined
def measure_legs(
    route: TimedRoute, places: int, entries: int, miles: float, reach: float, is_hybrid: bool
) -> None:
    """Drive every leg that is in range, both ways, and fill in the tables of legs.

    Parameters
    ----------
    places, entries
        The route's usable entries, and all of them.
    miles, reach
        Its length, and the range above the reserve.
    """
    offset, milepost, one = route.offset, route.milepost, index(1)
    most_burnt = np.inf if is_hybrid else 0.0
    for place in range(index(places)):
        # Back from each place, until the range gives out.
        missing, burnt, other, entry = 0.0, 0.0, place, index(offset[place])
        while other > 0:
            entry -= one
            lacking = max(missing + route.takes[BACK, entry], 0.0)
            missing, burnt = min(lacking, reach), burnt + max(lacking - reach, 0.0)
            if burnt > most_burnt:
                break
            route.arriving[BACK, place, other - one], route.drawn[place, other - one] = (
                missing,
                burnt,
            )
            other -= index(signed(entry) == offset[other - one])
        route.nearest[place] = other
        for side in range(2):
            turn, length = (
                (0, milepost[place]) if side == OUT else (entries - 1, miles - milepost[place])
            )
            missing, burnt = np.inf, 0.0
            if is_hybrid or 2 * length <= reach:
                missing, burnt = _driven(route, offset[place], turn, 0.0, 0.0, reach)
                missing, burnt = _driven(route, turn, offset[place], missing, burnt, reach)
            route.outer_missing[side, place] = missing if burnt <= most_burnt else np.inf
            route.outer_drawn[side, place] = max(length - burnt / 2, 0.0)
    for other in range(index(places)):
        # On from each place, to those from which it could be reached.
        missing, burnt, entry = 0.0, 0.0, index(offset[other])
        for place in range(other + one, index(places)):
            if route.nearest[place] > signed(other):
                break
            while signed(entry) < offset[place]:
                entry += one
                lacking = max(missing + route.takes[OUT, entry], 0.0)
                missing, burnt = min(lacking, reach), burnt + max(lacking - reach, 0.0)
            route.nearest[place] += burnt > most_burnt
            by_engine = (burnt + route.drawn[place, other]) / 2
            route.arriving[OUT, place, other] = missing
            route.drawn[place, other] = max(milepost[place] - milepost[other] - by_engine, 0.0) / 2


@inlined
def _hours(route: TimedRoute, place: int, level: int, missing: float) -> float:
    """Of a stop in one direction."""
    at = index(place)
    return max(route.overhead[at] + missing * route.hours_a_mile[at, index(level)], 0.0)


@inlined
def _best_level(route: TimedRoute, place: int, missing: float, toll: float) -> tuple[float, int]:
    """The least cost of leaving a place, for a leg from which the train returns `missing` so much."""
    at, best, best_level = index(place), np.inf, 0
    price = route.hour_price[at] + toll * route.is_stop[at]
    for level in range(route.lowest[at], route.end[at]):
        cost = route.least[at, index(level)] + price * _hours(route, place, level, missing)
        best, best_level = (cost, level) if cost < best else (best, best_level)
    return best, best_level


@inlined
def _shortest(route: TimedRoute, places: int, toll: float) -> tuple[float, int, int]:
    """The least cost with a further `toll` on each hour in one direction; its last place and level."""
    best, last, last_level = np.inf, -1, 0
    least, hours_a_mile = route.least, route.hours_a_mile
    for place in range(index(places)):
        nearest, lowest, end = index(route.nearest[place]), route.lowest[place], route.end[place]
        for other in range(nearest, place):
            price = route.hour_price[other] + toll * route.is_stop[other]
            missing, overhead, cost = (
                route.arriving[BACK, place, other],
                route.overhead[other],
                np.inf,
            )
            for level in range(index(route.lowest[other]), index(route.end[other])):
                hours = max(overhead + missing * hours_a_mile[other, level], 0.0)
                cost = min(cost, least[other, level] + price * hours)
            for_energy = route.drawn[place, other] * (
                route.mile_price[other] + route.mile_price[place]
            )
            route.leaving[place, other] = cost + for_energy
        price, overhead = (
            route.hour_price[place] + toll * route.is_stop[place],
            route.overhead[place],
        )
        for level in range(index(lowest), index(end)):
            cost, rate, missing = (
                np.inf,
                hours_a_mile[place, level],
                route.outer_missing[OUT, place],
            )
            if missing < np.inf:
                cost = route.outer_drawn[OUT, place] * route.mile_price[place]
                cost += price * max(overhead + missing * rate, 0.0)
            for other in range(nearest, place):
                hours = max(overhead + route.arriving[OUT, place, other] * rate, 0.0)
                cost = min(cost, route.leaving[place, other] + price * hours)
            least[place, level] = cost + route.point_price[place] + route.fee[place, level]
        if route.outer_missing[BACK, place] < np.inf:
            cost, its_level = _best_level(
                route, signed(place), route.outer_missing[BACK, place], toll
            )
            cost += route.outer_drawn[BACK, place] * route.mile_price[place]
            if cost < best:
                best, last, last_level = cost, signed(place), its_level
    return best, last, last_level


@inlined
def _trace(route: TimedRoute, place: int, level: int, toll: float) -> tuple[int, float]:
    """Keep the path that ends here as the trial, last point first. Returns its points and hours."""
    count, total = 0, 0.0
    ahead, drawn_ahead = route.outer_missing[BACK, place], route.outer_drawn[BACK, place]
    while place >= 0:
        price = route.hour_price[place] + toll * route.is_stop[place]
        behind, drawn, previous = route.outer_missing[OUT, place], route.outer_drawn[OUT, place], -1
        least = np.inf
        if behind < np.inf:
            least = drawn * route.mile_price[place] + price * _hours(route, place, level, behind)
        for other in range(route.nearest[place], place):
            missing = route.arriving[OUT, place, other]
            cost = route.leaving[place, other] + price * _hours(route, place, level, missing)
            if cost < least:
                least, behind, drawn, previous = cost, missing, route.drawn[place, other], other
        hours = _hours(route, place, level, behind) + _hours(route, place, level, ahead)
        hours *= route.is_stop[place] / 2
        route.paths[TRIAL, count, PLACE], route.paths[TRIAL, count, LEVEL] = place, level
        route.paths[TRIAL, count, HOURS], route.paths[TRIAL, count, MILES] = (
            hours,
            drawn + drawn_ahead,
        )
        count, total = count + 1, total + hours
        if previous >= 0:
            ahead, drawn_ahead = route.arriving[BACK, place, previous], drawn
            level = _best_level(route, previous, ahead, toll)[1]
        place = previous
    return count, total


@inlined
def keep_path(route: TimedRoute, source: int, target: int, count: int) -> None:
    """Copy the first `count` points of one of the kept paths to another."""
    for point in range(count):
        for part in range(4):
            route.paths[target, point, part] = route.paths[source, point, part]


@inlined
def cheapest_in_time(
    route: TimedRoute, places: int, most_hours: float, to_beat: float
) -> tuple[float, float, int]:
    """Find a cheap path whose stops take at most `most_hours`, and keep it as `IN_TIME`.

    If the cheapest takes longer, hours are priced until one fits. That path need not be the cheapest
    that does. A path that costs `to_beat` or more is not traced.

    Returns
    -------
    cost, bound : float
        The path's cost, and one that no path in time is under, in dollars. Both are infinite if there
        is none.
    count : int
        Its points.
    """
    cost, bound, count, toll = np.inf, -np.inf, 0, 0.0
    hours = late_cost = late_hours = 0.0
    for trial in range(MOST_TRIALS):
        tolled, place, level = _shortest(route, places, toll / 2)
        if trial == 0 and tolled >= to_beat:
            return tolled, tolled, 0
        points, taken = _trace(route, place, level, toll / 2)
        bound = max(bound, tolled - toll * most_hours) if trial else tolled
        if trial > 1 and tolled >= (late_cost + toll * late_hours) - 1e-9 * abs(tolled):
            break  # no path lies under the line through the two best
        if taken <= most_hours * (1 + 1e-9) + 1e-9:
            cost, hours, count = tolled - toll * taken, taken, points
            keep_path(route, TRIAL, IN_TIME, points)
            if trial == 0:
                break
        elif trial == 1:  # even the quickest is late
            return np.inf, np.inf, 0
        else:
            late_cost, late_hours = tolled - toll * taken, taken
        if trial == 0:
            toll = 1e7 * (abs(tolled) + 1) / taken
        else:
            toll = max((cost - late_cost) / (late_hours - hours), 0.0)
    return cost, min(bound, cost), count

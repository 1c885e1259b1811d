"""One option's cheapest charging points: a shortest path along its route, in three strengths.

Each function returns the least cost and the number of points, and leaves them in `Route.path`,
from the destination back.
"""

from typing import NamedTuple

import numpy as np

from tendopt.arrays import Floats, Ints
from tendopt.siting.search.compiling import index, inlined, signed

UNCOUNTED = -1  # in place of a limit on the stops


class Route(NamedTuple):
    """Room for one route's work. A place is a position among its usable entries.

    Attributes
    ----------
    point_price, mile_price
        At each place: what charging there costs, and what each mile of energy drawn there does.
    most_miles
        The most energy that each place has room for.
    least, previous
        By state and number of stops: the cheapest way to be there, and where it comes from.
    """

    milepost: Floats
    is_stop: Ints
    point_price: Floats
    mile_price: Floats
    most_miles: Floats
    least: Floats
    previous: Ints
    path: Ints


@inlined
def by_sliding_window(route: Route, places: int, miles: float, reach: float) -> tuple[float, int]:
    """Where legs cost nothing, the point before each is the cheapest one within reach."""
    milepost, least = route.milepost, route.least
    cheapest, before = 0, np.inf  # the cheapest place within reach, and its cost
    best, last = np.inf, -1
    for place in range(places):
        here = milepost[place]
        if here - milepost[index(cheapest)] > reach:
            first, cheapest, before = cheapest + 1, place, np.inf
            for other in range(index(first), index(place)):
                is_better = (here - milepost[other] <= reach) & (least[other, 0] <= before)
                cheapest, before = (
                    (signed(other), least[other, 0]) if is_better else (cheapest, before)
                )
        is_first = (here <= reach / 2) & (before >= 0)
        cost = (0.0 if is_first else before) + route.point_price[place]
        least[place, 0], route.previous[place, 0] = cost, -1 if is_first else cheapest
        cheapest, before = (place, cost) if cost <= before else (cheapest, before)
        is_best = (miles - here <= reach / 2) & (cost < best)
        best, last = (cost, place) if is_best else (best, last)
    return best, _trace(route, last, 0, False, places)


@inlined
def by_legs(
    route: Route, places: int, miles: float, reach: float, most_stops: int
) -> tuple[float, int]:
    """With a price for the energy at each point, and perhaps a limit on the stops."""
    milepost, least, price = route.milepost, route.least, route.mile_price
    is_counted = most_stops != UNCOUNTED
    nearest, best, last, last_stops = 0, np.inf, -1, 0
    for place in range(places):
        while milepost[place] - milepost[nearest] > reach:
            nearest += 1
        for stops in range(max(most_stops, 0) + 1):
            earlier = stops - route.is_stop[place] if is_counted else 0
            cost, previous = np.inf, -1
            if earlier == 0 and milepost[place] <= reach / 2:
                cost = milepost[place] * price[place]
            for other in range(nearest, place if earlier >= 0 else 0):
                half = (milepost[place] - milepost[other]) / 2
                by_other = least[other, earlier] + half * (price[other] + price[place])
                if by_other < cost:
                    cost, previous = by_other, other
            cost += route.point_price[place]
            least[place, stops], route.previous[place, stops] = cost, previous
            left = miles - milepost[place]
            if left <= reach / 2 and cost + left * price[place] < best:
                best, last, last_stops = cost + left * price[place], place, stops
    return best, _trace(route, last, last_stops, is_counted, places)


@inlined
def by_pairs_of_legs(
    route: Route, places: int, miles: float, reach: float, most_stops: int
) -> tuple[float, int]:
    """Within each point's room too. Its energy depends on both of its legs, so a state is a point
    with the one before it: place + places · other, where other = place after the outer leg."""
    milepost, least, price = route.milepost, route.least, route.mile_price
    is_counted = most_stops != UNCOUNTED
    nearest, best, last, last_stops = 0, np.inf, -1, 0
    for place in range(places):
        while milepost[place] - milepost[nearest] > reach:
            nearest += 1
        left = miles - milepost[place]
        for stops in range(max(most_stops, 0) + 1):
            earlier = stops - route.is_stop[place] if is_counted else 0
            for other in range(nearest, place + 1):
                behind, cost, previous = _behind(route, place, other), np.inf, -1
                if other < place and earlier >= 0:
                    cost, previous = _best_before(route, places, reach, other, earlier, behind)
                    cost += behind * price[other]
                elif earlier == 0 and behind <= reach / 2:
                    cost = 0.0
                cost += behind * price[place] + route.point_price[place]
                state = place + places * other
                least[state, stops], route.previous[state, stops] = cost, previous
                can_end = left <= reach / 2 and behind + left <= route.most_miles[place]
                if can_end and cost + left * price[place] < best:
                    best, last, last_stops = cost + left * price[place], state, stops
    return best, _trace(route, last, last_stops, is_counted, places)


@inlined
def _behind(route: Route, place: int, other: int) -> float:
    """The miles that a point draws for the leg that comes from `other`."""
    milepost = route.milepost
    return milepost[place] if other == place else (milepost[place] - milepost[other]) / 2


@inlined
def _best_before(
    route: Route, places: int, reach: float, place: int, stops: int, ahead: float
) -> tuple[float, int]:
    """The cheapest state at a place that has room left for the miles `ahead`."""
    cost, best = np.inf, -1
    for other in range(place, -1, -1):
        if route.milepost[place] - route.milepost[other] > reach:
            break
        state = place + places * other
        fits = _behind(route, place, other) + ahead <= route.most_miles[place]
        if fits and route.least[state, stops] < cost:
            cost, best = route.least[state, stops], state
    return cost, best


@inlined
def _trace(route: Route, state: int, stops: int, is_counted: bool, places: int) -> int:
    count = 0
    while state >= 0:
        place = state if state < places else state % places
        route.path[count] = place
        count += 1
        state = route.previous[state, stops]
        if is_counted:
            stops -= route.is_stop[place]
    return count


@inlined
def has_room(route: Route, count: int, miles: float) -> bool:
    """Whether each point of the path has room for the energy that is drawn there."""
    up_to = miles
    for i in range(count):
        here = route.milepost[route.path[i]]
        since = 0.0 if i == count - 1 else (here + route.milepost[route.path[i + 1]]) / 2
        if up_to - since > route.most_miles[route.path[i]]:
            return False
        up_to = since
    return True

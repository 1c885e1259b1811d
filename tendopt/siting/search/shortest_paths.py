"""One option's cheapest charging points: a shortest path along its route, in three strengths.

Each function returns the least cost and the number of points, and leaves them in `Route.path`.
A leg may be `longest` miles long, and energy is drawn for `reach` miles of it at most. The two differ
only for a hybrid.

References
----------
Bellman (1958), "On a routing problem". A route has no cycles, so one pass in its order is enough.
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
    far_cost, far_place
        By number of stops: the cheapest way to leave a place that is out of reach, and that place.
    """

    milepost: Floats
    is_stop: Ints
    point_price: Floats
    mile_price: Floats
    most_miles: Floats
    least: Floats
    previous: Ints
    far_cost: Floats
    far_place: Ints
    path: Ints


@inlined
def by_sliding_window(route: Route, places: int, miles: float, reach: float) -> tuple[float, int]:
    """Where legs cost nothing, the point before each is the cheapest one within reach.

    Parameters
    ----------
    route
        Its first `places` entries describe the usable places, in order.
    miles, reach
        The route's length and the option's range, in miles.
    """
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
    route: Route, places: int, miles: float, reach: float, longest: float, most_stops: int
) -> tuple[float, int]:
    """With a price for the energy at each point, and perhaps a limit on the stops.

    Parameters
    ----------
    route
        Its first `places` entries describe the usable places, in order.
    miles, reach
        The route's length and the option's range, in miles.
    longest, most_stops
        The longest leg in miles, and the most stops, or UNCOUNTED.
    """
    milepost, least, price = route.milepost, route.least, route.mile_price
    is_counted, counts = most_stops != UNCOUNTED, max(most_stops, 0) + 1
    nearest, best, last, last_stops = 0, np.inf, -1, 0
    for stops in range(counts):
        route.far_cost[stops] = np.inf
    for place in range(places):
        while milepost[place] - milepost[nearest] > reach:
            for stops in range(counts if longest > reach else 0):
                leaving = least[nearest, stops] + reach / 2 * price[nearest]
                if leaving < route.far_cost[stops]:
                    route.far_cost[stops], route.far_place[stops] = leaving, nearest
            nearest += 1
        for stops in range(counts):
            earlier = stops - route.is_stop[place] if is_counted else 0
            cost, previous = np.inf, -1
            if earlier == 0 and milepost[place] <= longest / 2:
                cost = min(milepost[place], reach / 2) * price[place]
            if earlier >= 0 and route.far_cost[earlier] + reach / 2 * price[place] < cost:
                cost = route.far_cost[earlier] + reach / 2 * price[place]
                previous = route.far_place[earlier]
            for other in range(nearest, place if earlier >= 0 else 0):
                half = (milepost[place] - milepost[other]) / 2
                by_other = least[other, earlier] + half * (price[other] + price[place])
                if by_other < cost:
                    cost, previous = by_other, other
            cost += route.point_price[place]
            least[place, stops], route.previous[place, stops] = cost, previous
            left = miles - milepost[place]
            in_all = cost + min(left, reach / 2) * price[place]
            if left <= longest / 2 and in_all < best:
                best, last, last_stops = in_all, place, stops
    return best, _trace(route, last, last_stops, is_counted, places)


@inlined
def by_pairs_of_legs(
    route: Route, places: int, miles: float, reach: float, longest: float, most_stops: int
) -> tuple[float, int]:
    """Within each point's room too. The arguments are those of `by_legs`.

    A point's energy depends on both of its legs, so a state is a point with the one before it: place
    + places · other, where other = place after the outer leg.
    """
    milepost, least, price = route.milepost, route.least, route.mile_price
    is_counted = most_stops != UNCOUNTED
    nearest, best, last, last_stops = 0, np.inf, -1, 0
    for place in range(places):
        while milepost[place] - milepost[nearest] > longest:
            nearest += 1
        may_end = miles - milepost[place] <= longest / 2
        left = min(miles - milepost[place], reach / 2)
        for stops in range(max(most_stops, 0) + 1):
            earlier = stops - route.is_stop[place] if is_counted else 0
            for other in range(nearest, place + 1):
                behind, cost, previous = _behind(route, place, other, reach), np.inf, -1
                if other < place and earlier >= 0:
                    cost, previous = _best_before(
                        route, places, reach, longest, other, earlier, behind
                    )
                    cost += behind * price[other]
                elif earlier == 0 and milepost[place] <= longest / 2:
                    cost = 0.0
                cost += behind * price[place] + route.point_price[place]
                state = place + places * other
                least[state, stops], route.previous[state, stops] = cost, previous
                can_end = may_end and behind + left <= route.most_miles[place]
                if can_end and cost + left * price[place] < best:
                    best, last, last_stops = cost + left * price[place], state, stops
    return best, _trace(route, last, last_stops, is_counted, places)


@inlined
def _behind(route: Route, place: int, other: int, reach: float) -> float:
    """The miles that a point draws for the leg that comes from `other`."""
    milepost = route.milepost
    half = milepost[place] if other == place else (milepost[place] - milepost[other]) / 2
    return min(half, reach / 2)


@inlined
def _best_before(
    route: Route, places: int, reach: float, longest: float, place: int, stops: int, ahead: float
) -> tuple[float, int]:
    """The cheapest state at a place that has room left for the miles `ahead`."""
    cost, best = np.inf, -1
    for other in range(place, -1, -1):
        if route.milepost[place] - route.milepost[other] > longest:
            break
        state = place + places * other
        fits = _behind(route, place, other, reach) + ahead <= route.most_miles[place]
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
    for i in range(count // 2):  # it was traced from the destination back
        route.path[i], route.path[count - 1 - i] = route.path[count - 1 - i], route.path[i]
    return count


@inlined
def drawn_at(route: Route, path: Ints, i: int, count: int, miles: float, reach: float) -> float:
    """The miles of energy at point i: half of a leg between two points, and all of an outer leg.

    Parameters
    ----------
    path, count
        The charging points are at the first `count` places in `path`.
    miles, reach
        The route's length and the option's range, in miles.
    """
    here = route.milepost[path[i]]
    behind = here if i == 0 else (here - route.milepost[path[i - 1]]) / 2
    ahead = miles - here if i == count - 1 else (route.milepost[path[i + 1]] - here) / 2
    return min(behind, reach / 2) + min(ahead, reach / 2)


@inlined
def has_room(route: Route, count: int, miles: float, reach: float) -> bool:
    """Whether each of the `count` points in `route.path` has room for the energy drawn there.

    Parameters
    ----------
    miles, reach
        The route's length and the option's range, in miles.
    """
    for i in range(count):
        if drawn_at(route, route.path, i, count, miles, reach) > route.most_miles[route.path[i]]:
            return False
    return True

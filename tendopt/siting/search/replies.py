"""The Lagrangian subproblem: each market's cheapest option and charging points, at given prices."""

from typing import NamedTuple

import numpy as np

from tendopt.arrays import Floats, Ints
from tendopt.siting.search.compiling import compiled, index, inlined, signed
from tendopt.siting.search.problem import Lines
from tendopt.siting.search.shortest_paths import (
    UNCOUNTED,
    Route,
    by_legs,
    by_pairs_of_legs,
    by_sliding_window,
    drawn_at,
    has_room,
)


class Priced(NamedTuple):
    """Each option's cost with its uses priced in, as `FleetTerms` and `StationTerms` hold them.

    Attributes
    ----------
    floor
        With the fewest stops that the option's range allows, and without the stations' terms.
    rate, room
        By term and station: the price of a unit, and the most units that one market may take.
    weight, toll
        Charging at entry e, at station s, also costs weight[e] · toll[s]. An infinite toll closes s.
    """

    once: Floats
    per_stop: Floats
    per_mile: Floats
    floor: Floats
    rate: Floats
    room: Floats
    local_per_stop: Floats
    local_per_mile: Floats
    weight: Floats
    toll: Floats


class Replies(NamedTuple):
    """Each market's least priced cost, and its option. The charging points of market m are the
    first point_count[m] of `points`, from its route's start on, and they draw `miles`."""

    value: Floats
    option: Ints
    point_count: Ints
    points: Ints
    miles: Floats


class Scratch(NamedTuple):
    """Room for one market's work. `extremes` has each term's least rate, most rate and least room."""

    route: Route
    entry: Ints
    toll: Floats
    extremes: Floats
    best_path: Ints


def new_replies(lines: Lines) -> Replies:
    markets, entries = len(lines.start) - 1, len(lines.station)
    counts, points = (np.zeros(size, dtype=np.int64) for size in (markets, entries))
    option = lines.first_option[:-1].copy()
    return Replies(np.zeros(markets), option, counts, points, np.zeros(entries))


def new_scratch(lines: Lines, terms: int, has_rooms: bool) -> Scratch:
    size = int(np.diff(lines.start).max()) + 1
    limited = lines.most_stops[lines.most_stops < size]
    states = (size**2 if has_rooms else size, int(limited.max(initial=0)) + 1)
    milepost, point_price, mile_price, most_miles, toll = np.zeros((5, size))
    is_stop, path, entry, best_path = np.zeros((4, size), dtype=np.int64)
    tables = np.zeros(states), np.zeros(states, dtype=np.int64)
    far = np.zeros(states[1]), np.zeros(states[1], dtype=np.int64)
    route = Route(milepost, is_stop, point_price, mile_price, most_miles, *tables, *far, path)
    return Scratch(route, entry, toll, np.zeros((terms, 3)), best_path)


@compiled
def reply_all(
    lines: Lines, priced: Priced, replies: Replies, work: Scratch, begin: int, end: int
) -> None:
    for market in range(begin, end):
        reply(lines, priced, replies, work, market, np.bool_(True))


@inlined
def reply(
    lines: Lines, priced: Priced, replies: Replies, work: Scratch, market: int, keep: np.bool_
) -> float:
    """A market's least priced cost, infinite if it cannot run. With `keep`, stores the reply."""
    places = _gather(lines, priced, work, market)
    miles = lines.milepost[lines.start[market + 1] - 1]
    first, end = lines.first_option[market], lines.first_option[market + 1]
    last_best, has_rates = replies.option[market], len(priced.rate) > 0
    best, best_option, best_count = np.inf, last_best, 0
    for turn in range(first, end):
        # The last best goes first, so that the others can be ruled out without a path.
        option = turn + last_best - first
        option = index(option if option < end else option + first - end)
        if not has_rates and priced.floor[option] >= best:
            continue
        value, count = priced.once[option], 0
        if lines.reach[option] > 0:
            has_own_floor = has_rates or lines.is_hybrid[option]
            if places == 0 or (
                has_own_floor and _floor(lines, priced, work, option, miles, places) >= best
            ):
                continue
            cost, count = _cheapest_points(lines, priced, work, option, miles, places, best - value)
            value += cost
        if value < best:
            best, best_option, best_count = value, signed(option), count
            for i in range(count):
                work.best_path[i] = work.route.path[i]
    if keep:
        replies.value[market], replies.option[market] = best, best_option
        replies.point_count[market] = best_count
        reach = lines.reach[best_option]
        _store_points(replies, work, lines.start[market], best_count, miles, reach)
    return best


@inlined
def _store_points(
    replies: Replies, work: Scratch, start: int, count: int, miles: float, reach: float
) -> None:
    for i in range(count):
        replies.points[start + i] = work.entry[work.best_path[i]]
        replies.miles[start + i] = drawn_at(work.route, work.best_path, i, count, miles, reach)


@inlined
def _gather(lines: Lines, priced: Priced, work: Scratch, market: int) -> int:
    """Copy the route's usable entries into the scratch, and return their number."""
    begin, end = lines.start[market], lines.start[market + 1]
    places = 0
    for entry in range(index(begin), index(end)):
        toll, place = priced.toll[index(lines.station[entry])], index(places)
        work.entry[place], work.toll[place] = entry, toll * priced.weight[entry]
        work.route.milepost[place], work.route.is_stop[place] = lines.milepost[entry], 1
        places += toll < np.inf
    if places:
        work.route.is_stop[0] &= work.entry[0] != begin
        work.route.is_stop[places - 1] &= work.entry[places - 1] != end - 1
    for term in range(len(priced.rate)):
        low, high, room = np.inf, -np.inf, np.inf
        for place in range(places):
            station = lines.station[work.entry[place]]
            low, high = min(low, priced.rate[term, station]), max(high, priced.rate[term, station])
            room = min(room, priced.room[term, station])
        work.extremes[term, 0], work.extremes[term, 1], work.extremes[term, 2] = low, high, room
    return places


@inlined
def _floor(
    lines: Lines, priced: Priced, work: Scratch, option: int, miles: float, places: int
) -> float:
    """A lower bound on the option's priced cost: the fewest stops, at the best of all rates."""
    per_stop, per_mile, reach = (
        priced.per_stop[option],
        priced.per_mile[option],
        lines.reach[option],
    )
    for term in range(len(priced.rate)):
        low, high = work.extremes[term, 0], work.extremes[term, 1]
        amount = priced.local_per_mile[term, option]
        per_mile += amount * (low if amount > 0 else high)
        amount = priced.local_per_stop[term, option]
        per_stop += amount * (low if amount > 0 else high)
    if not lines.is_hybrid[option]:
        stops = np.ceil(miles / reach) - 1 if per_stop >= 0 else float(places)
        return priced.once[option] + miles * per_mile + stops * per_stop
    # Its first range is free of stops. Any further mile takes at least its share of one.
    first, saving = min(miles, reach), min(per_mile, 0.0)
    further = min(saving + max(per_stop, 0.0) / reach, 0.0) * (miles - first)
    return priced.once[option] + saving * first + further + min(per_stop, 0.0) * places


@inlined
def _cheapest_points(
    lines: Lines,
    priced: Priced,
    work: Scratch,
    option: int,
    miles: float,
    places: int,
    to_beat: float,
) -> tuple[float, int]:
    """By the quickest method that will do. A cost of `to_beat` or more need not be the least."""
    route, reach = work.route, lines.reach[option]
    for place in range(places):
        route.point_price[place] = work.toll[place] + route.is_stop[place] * priced.per_stop[option]
    most_stops = lines.most_stops[option] if lines.most_stops[option] < places else UNCOUNTED
    has_rates = is_cramped = False
    for term in range(len(priced.rate)):
        per_stop, per_mile = (
            priced.local_per_stop[term, option],
            priced.local_per_mile[term, option],
        )
        has_rates |= work.extremes[term, 0] != 0 or work.extremes[term, 1] != 0
        is_cramped |= per_stop + per_mile * reach > work.extremes[term, 2]
    is_hybrid = lines.is_hybrid[option]
    if not has_rates and not is_cramped and not is_hybrid and most_stops == UNCOUNTED:
        return by_sliding_window(route, places, miles, reach)

    _price_places(lines, priced, work, option, places)
    longest = 2 * (miles + reach) if is_hybrid else reach
    cost, count = by_legs(route, places, miles, reach, longest, most_stops)
    if is_cramped and cost < to_beat and not has_room(route, count, miles, reach):
        return by_pairs_of_legs(route, places, miles, reach, longest, most_stops)
    return cost, count


@inlined
def _price_places(lines: Lines, priced: Priced, work: Scratch, option: int, places: int) -> None:
    route = work.route
    for place in range(places):
        station = lines.station[work.entry[place]]
        route.mile_price[place], route.most_miles[place] = priced.per_mile[option], np.inf
        for term in range(len(priced.rate)):
            per_mile = priced.local_per_mile[term, option]
            for_stop = priced.local_per_stop[term, option] * route.is_stop[place]
            route.mile_price[place] += per_mile * priced.rate[term, station]
            route.point_price[place] += for_stop * priced.rate[term, station]
            room = max(priced.room[term, station], 0.0) - for_stop
            if room < 0 or (room == 0 and per_mile > 0):
                route.point_price[place] = np.inf
            elif per_mile > 0:
                route.most_miles[place] = min(route.most_miles[place], room / per_mile)


@compiled
def list_points(lines: Lines, replies: Replies, trip: Ints, entry: Ints, miles: Floats) -> None:
    """Fill in the arrays of `Trips`."""
    at = 0
    for market in range(len(replies.point_count)):
        for i in range(lines.start[market], lines.start[market] + replies.point_count[market]):
            trip[at], entry[at], miles[at] = market, replies.points[i], replies.miles[i]
            at += 1


@compiled
def place_in_turn(
    lines: Lines, priced: Priced, replies: Replies, work: Scratch, markets: Ints
) -> None:
    """Each market gives back the room that it has, and takes its best trip in the room that is left.

    A site that it uses is then open, and has no toll for those that follow.
    """
    for market in markets:
        _add_room(lines, priced, replies, market, 1.0)
        reply(lines, priced, replies, work, market, np.bool_(True))
        _add_room(lines, priced, replies, market, -1.0)
        for i in range(lines.start[market], lines.start[market] + replies.point_count[market]):
            priced.toll[lines.station[replies.points[i]]] = 0


@inlined
def _add_room(lines: Lines, priced: Priced, replies: Replies, market: int, sign: float) -> None:
    begin, end, option = lines.start[market], lines.start[market + 1], replies.option[market]
    for i in range(begin, begin + replies.point_count[market]):
        entry = replies.points[i]
        for term in range(len(priced.rate)):
            use = priced.local_per_mile[term, option] * replies.miles[i]
            use += priced.local_per_stop[term, option] * (begin < entry < end - 1)
            priced.room[term, lines.station[entry]] += sign * use

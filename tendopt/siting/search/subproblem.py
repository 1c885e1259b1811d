"""The Lagrangian subproblem: each market's cheapest option and charging points, at given prices."""

from typing import NamedTuple

import numpy as np

from tendopt.arrays import Floats, Ints
from tendopt.siting.search.compiling import compiled, index, inlined, pasted, signed
from tendopt.siting.search.problem import RouteArrays
from tendopt.siting.search.reduced_costs import ReducedCosts, SubproblemSolutions
from tendopt.siting.search.shortest_paths import (
    UNCOUNTED,
    Route,
    by_legs,
    by_pairs_of_legs,
    by_sliding_window,
    drawn_at,
    has_room,
)
from tendopt.siting.search.timed_subproblem import Timed, solve_timed_market


class Scratch(NamedTuple):
    """Room for one market's work. A place is a position among its route's usable entries.

    Attributes
    ----------
    entry, multiplier : (places,)
        Each one's entry, and its share of the site's fixed charge, in dollars.
    extremes : (terms, 3)
        Each station term's least rate, most rate and least room along the route.
    best_path : (places,)
        The places at which the best option so far charges.
    """

    route: Route
    entry: Ints
    multiplier: Floats
    extremes: Floats
    best_path: Ints


def new_scratch(routes: RouteArrays, terms: int, has_rooms: bool) -> Scratch:
    """Room for one thread's work, with so many station `terms`, and if `has_rooms` for pairs of legs."""
    size = int(np.diff(routes.start).max()) + 1
    limited = routes.most_stops[routes.most_stops < size]
    states = (size**2 if has_rooms else size, int(limited.max(initial=0)) + 1)
    milepost, point_price, mile_price, most_miles, multiplier = np.zeros((5, size))
    is_stop, path, entry, best_path = np.zeros((4, size), dtype=np.int64)
    tables = np.zeros(states), np.zeros(states, dtype=np.int64)
    far = np.zeros(states[1]), np.zeros(states[1], dtype=np.int64)
    route = Route(milepost, is_stop, point_price, mile_price, most_miles, *tables, *far, path)
    return Scratch(route, entry, multiplier, np.zeros((terms, 3)), best_path)


@compiled
def solve_markets(
    routes: RouteArrays,
    costs: ReducedCosts,
    solutions: SubproblemSolutions,
    work: Scratch | None,
    timed: Timed | None,
    begin: int,
    end: int,
) -> None:
    """Solve the markets from `begin` up to `end`, and store their solutions."""
    for market in range(begin, end):
        solve_any_market(routes, costs, solutions, work, timed, market, np.bool_(True))


@pasted
def solve_any_market(
    routes: RouteArrays,
    costs: ReducedCosts,
    solutions: SubproblemSolutions,
    work: Scratch | None,
    timed: Timed | None,
    market: int,
    keep: np.bool_,
) -> float:
    """`solve_market`, or its twin for operations. numba skips the one whose room is None."""
    value = np.inf
    if work is not None:
        value = solve_market(routes, costs, solutions, work, market, keep)
    if timed is not None:
        value = solve_timed_market(routes, costs, solutions, timed, market, keep)
    return value


@inlined
def solve_market(
    routes: RouteArrays,
    costs: ReducedCosts,
    solutions: SubproblemSolutions,
    work: Scratch,
    market: int,
    keep: np.bool_,
) -> float:
    """Return a market's least reduced cost, in dollars; infinite if it cannot run.

    Parameters
    ----------
    routes, costs, solutions, work
        The problem, its reduced costs, where the solutions are stored, and one thread's scratch.
    market
        Its position.
    keep
        Whether to store its solution.
    """
    places = _gather(routes, costs, work, market)
    miles = routes.milepost[routes.start[market + 1] - 1]
    first, end = routes.first_option[market], routes.first_option[market + 1]
    last_best, has_rates = solutions.option[market], len(costs.rate) > 0
    best, best_option, best_count = np.inf, last_best, 0
    for turn in range(first, end):
        # The last best goes first, so that the others can be ruled out without a path.
        option = turn + last_best - first
        option = index(option if option < end else option + first - end)
        if not has_rates and costs.floor[option] >= best:
            continue
        value, count = costs.once[option], 0
        if routes.reach[option] > 0:
            has_own_floor = has_rates or routes.is_hybrid[option]
            if places == 0 or (
                has_own_floor and _floor(routes, costs, work, option, miles, places) >= best
            ):
                continue
            cost, count = _cheapest_points(routes, costs, work, option, miles, places, best - value)
            value += cost
        if value < best:
            best, best_option, best_count = value, signed(option), count
            for i in range(count):
                work.best_path[i] = work.route.path[i]
    if keep:
        solutions.value[market], solutions.option[market] = best, best_option
        solutions.point_count[market] = best_count
        reach = routes.reach[best_option]
        _store_points(solutions, work, routes.start[market], best_count, miles, reach)
    return best


@inlined
def _store_points(
    solutions: SubproblemSolutions,
    work: Scratch,
    start: int,
    count: int,
    miles: float,
    reach: float,
) -> None:
    for i in range(count):
        solutions.points[start + i] = work.entry[work.best_path[i]]
        solutions.miles[start + i] = drawn_at(work.route, work.best_path, i, count, miles, reach)


@inlined
def _gather(routes: RouteArrays, costs: ReducedCosts, work: Scratch, market: int) -> int:
    """Copy the route's usable entries into the scratch, and return their number."""
    begin, end = routes.start[market], routes.start[market + 1]
    places = 0
    for entry in range(index(begin), index(end)):
        fixed_charge, place = costs.fixed_charge[index(routes.station[entry])], index(places)
        work.entry[place], work.multiplier[place] = entry, fixed_charge * costs.weight[entry]
        work.route.milepost[place], work.route.is_stop[place] = routes.milepost[entry], 1
        places += fixed_charge < np.inf
    if places:
        work.route.is_stop[0] &= work.entry[0] != begin
        work.route.is_stop[places - 1] &= work.entry[places - 1] != end - 1
    for term in range(len(costs.rate)):
        low, high, room = np.inf, -np.inf, np.inf
        for place in range(places):
            station = routes.station[work.entry[place]]
            low, high = min(low, costs.rate[term, station]), max(high, costs.rate[term, station])
            room = min(room, costs.room[term, station])
        work.extremes[term, 0], work.extremes[term, 1], work.extremes[term, 2] = low, high, room
    return places


@inlined
def _floor(
    routes: RouteArrays, costs: ReducedCosts, work: Scratch, option: int, miles: float, places: int
) -> float:
    """A lower bound on the option's reduced cost: the fewest stops, at the best of all rates."""
    per_stop, per_mile, reach = (
        costs.per_stop[option],
        costs.per_mile[option],
        routes.reach[option],
    )
    for term in range(len(costs.rate)):
        low, high = work.extremes[term, 0], work.extremes[term, 1]
        amount = costs.local_per_mile[term, option]
        per_mile += amount * (low if amount > 0 else high)
        amount = costs.local_per_stop[term, option]
        per_stop += amount * (low if amount > 0 else high)
    if not routes.is_hybrid[option]:
        stops = np.ceil(miles / reach) - 1 if per_stop >= 0 else float(places)
        return costs.once[option] + miles * per_mile + stops * per_stop
    # Its first range is free of stops. Any further mile takes at least its share of one.
    first, saving = min(miles, reach), min(per_mile, 0.0)
    further = min(saving + max(per_stop, 0.0) / reach, 0.0) * (miles - first)
    return costs.once[option] + saving * first + further + min(per_stop, 0.0) * places


@inlined
def _cheapest_points(
    routes: RouteArrays,
    costs: ReducedCosts,
    work: Scratch,
    option: int,
    miles: float,
    places: int,
    to_beat: float,
) -> tuple[float, int]:
    """By the quickest method that will do. A cost of `to_beat` or more need not be the least."""
    route, reach = work.route, routes.reach[option]
    for place in range(places):
        route.point_price[place] = (
            work.multiplier[place] + route.is_stop[place] * costs.per_stop[option]
        )
    most_stops = routes.most_stops[option] if routes.most_stops[option] < places else UNCOUNTED
    has_rates = is_cramped = False
    for term in range(len(costs.rate)):
        per_stop, per_mile = (
            costs.local_per_stop[term, option],
            costs.local_per_mile[term, option],
        )
        has_rates |= work.extremes[term, 0] != 0 or work.extremes[term, 1] != 0
        is_cramped |= per_stop + per_mile * reach > work.extremes[term, 2]
    is_hybrid = routes.is_hybrid[option]
    if not has_rates and not is_cramped and not is_hybrid and most_stops == UNCOUNTED:
        return by_sliding_window(route, places, miles, reach)

    _price_places(routes, costs, work, option, places)
    longest = 2 * (miles + reach) if is_hybrid else reach
    cost, count = by_legs(route, places, miles, reach, longest, most_stops)
    if is_cramped and cost < to_beat and not has_room(route, count, miles, reach):
        return by_pairs_of_legs(route, places, miles, reach, longest, most_stops)
    return cost, count


@inlined
def _price_places(
    routes: RouteArrays, costs: ReducedCosts, work: Scratch, option: int, places: int
) -> None:
    route = work.route
    for place in range(places):
        station = routes.station[work.entry[place]]
        route.mile_price[place], route.most_miles[place] = costs.per_mile[option], np.inf
        for term in range(len(costs.rate)):
            per_mile = costs.local_per_mile[term, option]
            for_stop = costs.local_per_stop[term, option] * route.is_stop[place]
            route.mile_price[place] += per_mile * costs.rate[term, station]
            route.point_price[place] += for_stop * costs.rate[term, station]
            room = max(costs.room[term, station], 0.0) - for_stop
            if room < 0 or (room == 0 and per_mile > 0):
                route.point_price[place] = np.inf
            elif per_mile > 0:
                route.most_miles[place] = min(route.most_miles[place], room / per_mile)


@compiled
def list_points(
    routes: RouteArrays, solutions: SubproblemSolutions, path: Ints, stored_at: Ints
) -> None:
    """For each point of the solutions, fill in its `path` and where it is `stored_at` among them."""
    at = 0
    for market in range(len(solutions.point_count)):
        for i in range(routes.start[market], routes.start[market] + solutions.point_count[market]):
            path[at], stored_at[at] = market, i
            at += 1


@compiled
def place_in_turn(
    routes: RouteArrays,
    costs: ReducedCosts,
    solutions: SubproblemSolutions,
    work: Scratch,
    markets: Ints,
) -> None:
    """Each market gives back the room that it has, and takes its best path in the room that is left.

    A site that it uses is then open, and has no fixed charge for those that follow.

    Parameters
    ----------
    costs
        Their `room` and `fixed_charge` are changed in place.
    markets
        Their positions, in the order of their turns.
    """
    for market in markets:
        _add_room(routes, costs, solutions, market, 1.0)
        solve_market(routes, costs, solutions, work, market, np.bool_(True))
        _add_room(routes, costs, solutions, market, -1.0)
        for i in range(routes.start[market], routes.start[market] + solutions.point_count[market]):
            costs.fixed_charge[routes.station[solutions.points[i]]] = 0


@inlined
def _add_room(
    routes: RouteArrays,
    costs: ReducedCosts,
    solutions: SubproblemSolutions,
    market: int,
    sign: float,
) -> None:
    begin, end, option = routes.start[market], routes.start[market + 1], solutions.option[market]
    for i in range(begin, begin + solutions.point_count[market]):
        entry = solutions.points[i]
        for term in range(len(costs.rate)):
            use = costs.local_per_mile[term, option] * solutions.miles[i]
            use += costs.local_per_stop[term, option] * (begin < entry < end - 1)
            costs.room[term, routes.station[entry]] += sign * use

"""A market's Lagrangian subproblem under the rules of operation.

It has two modes. On given sites, each place has the one level that its free chargers give. In the
relaxation, the market chooses among levels, and pays its share of the fee for each up to its own.
"""

from typing import NamedTuple

import numpy as np

from tendopt.arrays import Floats
from tendopt.siting.search.compiling import index, inlined
from tendopt.siting.search.problem import RouteArrays, Timing
from tendopt.siting.search.reduced_costs import ReducedCosts, SubproblemSolutions
from tendopt.siting.search.timed_paths import (
    BACK,
    BEST,
    HOURS,
    IN_TIME,
    LEVEL,
    MILES,
    OUT,
    PLACE,
    TimedRoute,
    cheapest_in_time,
    keep_path,
    measure_legs,
    new_route,
)


class Timed(NamedTuple):
    """The rules of operation, with room for one thread's work.

    Attributes
    ----------
    extremes : (terms, 2)
        Each station term's least and most rate along the route.
    """

    timing: Timing
    route: TimedRoute
    extremes: Floats


def new_timed(routes: RouteArrays, timing: Timing, terms: int) -> Timed:
    """For a problem with so many station `terms`."""
    size, levels = int(np.diff(routes.start).max()), int(timing.level_count.max())
    return Timed(timing, new_route(size, levels), np.zeros((terms, 2)))


@inlined
def solve_timed_market(
    routes: RouteArrays,
    costs: ReducedCosts,
    solutions: SubproblemSolutions,
    timed: Timed,
    market: int,
    keep: np.bool_,
) -> float:
    """As `solve_market`. In the relaxation the value is a lower bound, if `max_trip_hours` binds."""
    timing, route = timed.timing, timed.route
    begin, entries = routes.start[market], routes.start[market + 1] - routes.start[market]
    places, most_free, dwell = _gather(routes, costs, timed, market)
    miles, climb = routes.milepost[begin + entries - 1], np.nan
    first, end, usual = (
        routes.first_option[market],
        routes.first_option[market + 1],
        solutions.usual[market],
    )
    best, best_option, best_count, best_usual = np.inf, solutions.option[market], 0, usual
    for turn in range(first, end):
        # The last best goes first, so that the others can be ruled out without a path.
        option = turn + usual - first
        option = option if option < end else option + first - end
        value, count = costs.once[option], 0
        if routes.reach[option] > 0:
            is_far = not costs.fewer <= option - usual <= costs.more
            if places == 0 or (is_far and best < np.inf):
                continue
            if _floor(routes, costs, timed, option, miles, places, most_free, dwell) >= best:
                continue
            if timing.climb[option] != climb:
                climb = timing.climb[option]
                _measure_links(routes, timing, route, begin, entries, climb)
            measure_legs(
                route, places, entries, miles, routes.reach[option], routes.is_hybrid[option]
            )
            _price_places(routes, costs, timed, market, option, places)
            cost, bound, count = cheapest_in_time(
                route, places, timing.most_hours[option], best - value
            )
            value += bound if costs.levels else cost
        if value < best:
            best, best_option, best_count = value, option, count
            best_usual = option if count else best_usual
            keep_path(route, IN_TIME, BEST, count)
    if keep:
        solutions.value[market], solutions.option[market] = best, best_option
        solutions.point_count[market], solutions.usual[market] = best_count, best_usual
        _store_points(routes, costs, solutions, timed, begin, best_option, best_count)
    return best


@inlined
def _gather(
    routes: RouteArrays, costs: ReducedCosts, timed: Timed, market: int
) -> tuple[int, int, float]:
    """List the usable places. Returns their number, their most free chargers and all their dwell."""
    route, timing = timed.route, timed.timing
    begin, end = routes.start[market], routes.start[market + 1]
    places, most_free, dwell = 0, 1, 0.0
    for term in range(len(costs.rate)):
        timed.extremes[term, 0], timed.extremes[term, 1] = np.inf, -np.inf
    for entry in range(begin, end):
        station = index(routes.station[index(entry)])
        if costs.free[station] == 0:
            continue
        route.offset[places], route.milepost[places] = entry - begin, routes.milepost[entry]
        route.is_stop[places] = begin < entry < end - 1
        most_free, dwell = max(most_free, costs.free[station]), dwell + timing.dwell[station]
        for term in range(len(costs.rate)):
            timed.extremes[term, 0] = min(timed.extremes[term, 0], costs.rate[term, station])
            timed.extremes[term, 1] = max(timed.extremes[term, 1], costs.rate[term, station])
        places += 1
    return places, most_free, dwell


@inlined
def _measure_links(
    routes: RouteArrays, timing: Timing, route: TimedRoute, begin: int, entries: int, climb: float
) -> None:
    before = timing.height[routes.station[begin]]
    for offset in range(1, entries):
        entry = index(begin + offset)
        height = timing.height[index(routes.station[entry])]
        miles, rise = routes.milepost[entry] - routes.milepost[begin + offset - 1], height - before
        route.takes[OUT, offset], route.takes[BACK, offset - 1] = (
            miles + climb * rise,
            miles - climb * rise,
        )
        before = height


@inlined
def _floor(
    routes: RouteArrays,
    costs: ReducedCosts,
    timed: Timed,
    option: int,
    miles: float,
    places: int,
    most_free: int,
    dwell: float,
) -> float:
    """A lower bound on the option's reduced cost: the fewest and quickest stops, at the best rates."""
    timing, reach = timed.timing, routes.reach[option]
    per_stop, per_mile, per_hour = (
        costs.per_stop[option],
        costs.per_mile[option],
        costs.per_hour[option],
    )
    for term in range(len(costs.rate)):
        low, high = timed.extremes[term, 0], timed.extremes[term, 1]
        amount = costs.local_per_mile[term, option]
        per_mile += amount * (low if amount > 0 else high)
        amount = costs.local_per_stop[term, option]
        per_stop += amount * (low if amount > 0 else high)
        per_hour += costs.local_per_hour[term, option] * low
    least = costs.once[option] + min(per_stop, 0.0) * places
    if routes.is_hybrid[option]:
        return least + min(per_mile, 0.0) * miles
    stops = np.ceil(miles / reach) - 1
    refills = stops  # all but the last range's worth must be charged on the way
    if not timing.swaps[option]:
        refills = max(miles - reach, 0.0) / timing.capacity[option]
        refills *= max(timing.wanted[option] / most_free, 1.0)
    hours = max(stops * timing.connect_hours + refills * timing.refill_hours[option] - dwell, 0.0)
    return least + miles * per_mile + stops * max(per_stop, 0.0) + hours * per_hour


@inlined
def _price_places(
    routes: RouteArrays, costs: ReducedCosts, timed: Timed, market: int, option: int, places: int
) -> None:
    route, timing, begin = timed.route, timed.timing, routes.start[market]
    wanted, swaps = timing.wanted[option], timing.swaps[option]
    whole, level_count = int(np.ceil(wanted - 1e-9)), timing.level_count[market]
    hours_a_mile = 0.0 if swaps else timing.refill_hours[option] / timing.capacity[option]
    overhead = timing.connect_hours + (timing.refill_hours[option] if swaps else 0.0)
    for place in range(places):
        entry, is_stop = begin + route.offset[place], route.is_stop[place]
        station = routes.station[entry]
        per_stop, per_mile, per_hour = (
            costs.per_stop[option],
            costs.per_mile[option],
            costs.per_hour[option],
        )
        for term in range(len(costs.rate)):
            per_stop += costs.local_per_stop[term, option] * costs.rate[term, station]
            per_mile += costs.local_per_mile[term, option] * costs.rate[term, station]
            per_hour += costs.local_per_hour[term, option] * costs.rate[term, station]
        route.point_price[place], route.mile_price[place] = per_stop * is_stop, per_mile
        route.hour_price[place] = per_hour * is_stop / 2
        route.overhead[place] = overhead - timing.dwell[station]

        useful = min(whole, costs.free[station]) if is_stop else 1
        count = min(useful, level_count) if costs.levels else 1
        fee = 0.0 if costs.levels else costs.weight[entry] * costs.fixed_charge[station]
        link = timing.first_link[market] + route.offset[place] * level_count
        for level in range(count):
            if costs.levels:
                facility, weight = (
                    index(station * costs.levels + level),
                    costs.weight[index(link + level)],
                )
                fee += weight * costs.fixed_charge[facility]
                if swaps and is_stop:
                    fee += weight * costs.spare_charge[facility]
            route.fee[place, level] = fee
            route.hours_a_mile[place, level] = hours_a_mile * wanted / (level + 1)
        # The last level stands for all above it, which have no multiplier. That keeps the bound true.
        route.hours_a_mile[place, count - 1] = hours_a_mile * max(wanted / useful, 1.0)
        route.lowest[place], route.end[place] = 0, count
        if swaps and is_stop:
            route.lowest[place] = count - 1 if useful == whole else count


@inlined
def _store_points(
    routes: RouteArrays,
    costs: ReducedCosts,
    solutions: SubproblemSolutions,
    timed: Timed,
    begin: int,
    option: int,
    count: int,
) -> None:
    route, whole = timed.route, int(np.ceil(timed.timing.wanted[option] - 1e-9))
    for point in range(count):
        kept, at = count - 1 - point, begin + point
        place, level = int(route.paths[BEST, kept, PLACE]), int(route.paths[BEST, kept, LEVEL]) + 1
        entry = begin + route.offset[place]
        if route.is_stop[place] and not costs.levels:
            level = min(whole, costs.free[routes.station[entry]])
        solutions.points[at], solutions.level[at] = entry, level
        solutions.miles[at], solutions.hours[at] = (
            route.paths[BEST, kept, MILES],
            route.paths[BEST, kept, HOURS],
        )

"""What the markets' subproblems take and give, as the compiled code needs them."""

from typing import NamedTuple

import numpy as np

from tendopt.arrays import Floats, Ints
from tendopt.siting.search.problem import RouteArrays, Timing

ANY = 10**9  # options away from the last best


class ReducedCosts(NamedTuple):
    """Each option's cost with its uses priced in, as `FleetTerms` and `StationTerms` hold them.

    Attributes
    ----------
    once, per_stop, per_mile : (options,)
        The dollars for taking it, for each stop, and for each mile of energy that is drawn.
    floor : (options,)
        Its cost with the fewest stops that its range allows, and without the stations' terms.
    rate, room : (terms, stations)
        The price of a unit, and the most units that one market may take.
    local_per_stop, local_per_mile : (terms, options)
        The units that a stop takes, and that a mile of energy does.
    weight : (entries,)
        The share of its station's fixed charge that charging there costs. Their product is the
        multiplier of "this market charges here only if the site is open".
    fixed_charge : (stations,)
        In dollars; infinite at a closed site.
    free : (stations,)
        Each site's free chargers, and 0 where it is closed. Without operations, an open one has 1.

    The rest are read only with operations.

    per_hour : (options,)
        The dollars for each hour at a stop.
    local_per_hour : (terms, options)
        The units that it takes.
    levels
        0 on given sites. In the relaxation, the levels that each station has. `free` is then the most
        that it could have, `fixed_charge` is by facility, and `weight` is by link.
    spare_charge : (facilities,)
        As `fixed_charge`, for the spare tender that a swap needs at each level.
    fewer, more
        Only the options from so many before a market's last best to so many after it are tried, and
        those with no tenders. Unless that is all of them, the result is no bound.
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
    fixed_charge: Floats
    free: Ints
    per_hour: Floats
    local_per_hour: Floats
    spare_charge: Floats
    levels: int = 0
    fewer: int = -ANY
    more: int = ANY


class SubproblemSolutions(NamedTuple):
    """Each market's best path at some reduced costs.

    Attributes
    ----------
    value, option, point_count : (markets,)
        Its reduced cost in dollars (infinite if it cannot run), its option, and its number of
        charging points.
    points, miles : (entries,)
        From where its route starts: the entry of each point, and the miles of energy drawn there.
    hours, level : (entries,)
        With operations, also its delay, and the free chargers that it counts on.
    usual : (markets,)
        With operations, the last option with tenders that was best.
    """

    value: Floats
    option: Ints
    point_count: Ints
    points: Ints
    miles: Floats
    hours: Floats
    level: Ints
    usual: Ints


def new_solutions(routes: RouteArrays, timing: Timing | None = None) -> SubproblemSolutions:
    """Room for every market's solution, with no charging points yet."""
    markets, entries = len(routes.start) - 1, len(routes.station)
    counts, points = (np.zeros(size, dtype=np.int64) for size in (markets, entries))
    option = routes.first_option[:-1].copy()
    timed = (np.zeros(0), counts[:0], counts[:0])
    if timing:
        timed = (np.zeros(entries), points.copy(), timing.usual.copy())
    return SubproblemSolutions(np.zeros(markets), option, counts, points, np.zeros(entries), *timed)

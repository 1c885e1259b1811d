"""Stretches of a route that are too long for a train's range, in words."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tendopt.arrays import Floats, Ints
from tendopt.checking.advice import offered
from tendopt.errors import counted, warn
from tendopt.fleet.options import Options
from tendopt.network.network import Network
from tendopt.siting.definition import ROUNDING, SitedFleet

LONG_LINK = "the range is shorter than a link on the route"
ANY_LENGTH = 1e300  # miles


@dataclass(frozen=True)
class Stretches:
    """For each market, the stretch between charging points that needs the most range.

    Attributes
    ----------
    begin, end
        Its entries in the routes.
    needed
        The range that it needs: twice its miles at an end of the route; infinite with no point.
    """

    sited: SitedFleet
    begin: Ints
    end: Ints
    needed: Floats

    def in_words(self, market: int, point: str) -> str:
        """`point` is what a charging point is called."""
        routes, entries = self.sited.routes, [self.begin[market], self.end[market]]
        first, last = self.sited.names[routes.station[entries]]
        miles, needed = np.diff(routes.milepost[entries])[0], self.needed[market]
        if needed == np.inf:
            return f"its route from {first} to {last} has no {point}"
        stretch = f"from {first} to {last} is {_miles(miles)} miles with no {point} between"
        if needed > 1.5 * miles:
            stretch += ", and the train must get to that end and back"
        return f"{stretch}, which needs a range of {offered(needed, 1, 0)} miles"


def _miles(miles: float) -> str:
    return f"{round(miles, 1):,.10g}" if miles >= 100 else f"{miles:.4g}"


def longest_stretches(sited: SitedFleet, points: Ints) -> Stretches:
    """Drive every route, charging at these entries, which are sorted."""
    routes = sited.routes
    origin, destination = routes.start[:-1], routes.start[1:] - 1
    market = sited.market_of_entry[points]
    is_first, is_last = np.diff(market, prepend=-1) != 0, np.diff(market, append=-1) != 0
    begin = np.append(np.where(is_first, origin[market], np.roll(points, 1)), points[is_last])
    end = np.append(points, destination[market[is_last]])
    is_outer = np.append(is_first, np.ones(is_last.sum(), dtype=bool))
    needed = (routes.milepost[end] - routes.milepost[begin]) * (1 + is_outer)

    market = np.append(market, market[is_last])
    order = np.lexsort((needed, market))
    worst = order[np.diff(market[order], append=-1) != 0]
    found = Stretches(sited, origin.copy(), destination.copy(), np.full(len(routes), np.inf))
    for whole, part in ((found.begin, begin), (found.end, end), (found.needed, needed)):
        whole[market[worst]] = part[worst]
    return found


def longest_legs(options: Options) -> Floats:
    """The longest stretch that each option can cross; infinite if it needs no charging point at all."""
    reach = np.where(options.tenders > 0, options.result("range_miles") * (1 + ROUNDING), np.inf)
    return np.where(options.is_hybrid, ANY_LENGTH, reach)


def range_in_words(options: Options, option: int) -> str:
    one = options.take(np.array([option]))
    return f"{_miles(one.result('range_miles')[0])} miles, with {counted(one.tenders[0], 'tender')}"


def warn_of_long_links(network: Network | None, markets: pd.DataFrame, miles: Floats) -> None:
    """Without siting a train may stop anywhere, even where the network has no station."""
    if network is None or network.routes is None:
        return
    routes = network.routes.scaled_to(miles)
    link = np.diff(routes.milepost, prepend=0)
    link[routes.start[:-1]] = 0
    longest = np.maximum.reduceat(link, routes.start[:-1])
    reach = markets["range_miles"].to_numpy() * (1 + ROUNDING)  # NaN with no tenders
    if "gallons_burnt" in markets:  # a hybrid that burns some diesel can burn a little more
        reach = np.where(markets["gallons_burnt"] > 0, np.inf, reach)
    if not len(short := np.flatnonzero(longest > reach)):
        return
    worst = short[np.argmax(longest[short] / reach[short])]
    end = routes.start[worst] + link[routes.start[worst] : routes.start[worst + 1]].argmax()
    first, last = network.names[routes.station[[end - 1, end]]]
    warn(
        f"in {counted(len(short), 'market')} {LONG_LINK}: market "
        f'"{markets["market"].iloc[worst]}" has {_miles(reach[worst])} miles, and from {first} to '
        f"{last} is {_miles(longest[worst])}. This plan lets trains stop anywhere; to place "
        "each stop at a station, add [siting] (siting= in Python)"
    )

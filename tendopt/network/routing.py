"""Each market's route: from its origin, through any `via` stations, to its destination."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tendopt.arrays import Bools, Ints
from tendopt.checking.table import Faults, Table, require_columns
from tendopt.errors import warn
from tendopt.files.numerals import says_nothing
from tendopt.network.ends import Ends, ends_of, warn_of_shared_names
from tendopt.network.graph import Graph
from tendopt.network.places import Places, column_like, coordinate_columns
from tendopt.network.routes import Routes

ENDS = ("origin", "destination")
ONE_STATION = "both ends are at one station"


@dataclass(frozen=True)
class Routing:
    """The outcome for a table of markets.

    Attributes
    ----------
    reason
        For each market, why it cannot be placed; "" if it can.
    routes
        Those of the markets that can.
    places
        Each place that is not a station's name: what it was taken as, and how far its station is.
    """

    reason: pd.Series
    routes: Routes
    places: pd.DataFrame

    @property
    def is_placed(self) -> Bools:
        return (self.reason == "").to_numpy()


def route(markets: Table, places: Places, graph: Graph, links_source: str) -> Routing:
    """Off the shipped network nothing is left out: a market that cannot be placed is a fault."""
    has_points = len(places.candidates) > 0
    needed = [end for end in ENDS if not (has_points and coordinate_columns(markets, end))]
    require_columns(markets, needed, "On a network, each market has two ends.")
    faults = Faults(markets)
    origin, destination = (ends_of(faults, end, places) for end in ENDS)
    via_market, via = _via(faults, places)

    def column_of(end: str) -> str:
        return end if end in markets else coordinate_columns(markets, end)[0]

    known = (origin.station >= 0) & (destination.station >= 0)
    same = known & (origin.station == destination.station)
    if not places.is_rail:
        faults.add(same, column_of("destination"), "is the origin; name another station")
    placed = np.flatnonzero(known & ~same)
    on_the_way = np.isin(via_market, placed) & (via.station >= 0)
    routes = graph.routes_through(
        route=np.concatenate([placed, via_market[on_the_way], placed]),
        station=np.concatenate(
            [origin.station[placed], via.station[on_the_way], destination.station[placed]]
        ),
    )

    def no_route(row: int) -> str:
        start, end = (one.typed[one.of_row[row]] for one in (origin, destination))
        through = " through its via" if row in via_market else ""
        return f'no route leads from "{start}" to "{end}"{through}; add a link to {links_source}'

    cut_off = np.isin(np.arange(len(markets)), placed[np.isinf(routes.miles)])
    faults.add(cut_off, column_of("destination"), no_route)
    faults.raise_any()
    return Routing(
        _reasons(origin, destination, same), routes, _inexact([origin, destination, via], places)
    )


def _via(faults: Faults, places: Places) -> tuple[Ints, Ends]:
    """Each place to pass through, in order, and its market."""
    none = np.zeros(0, dtype=np.int64)
    if (column := column_like(faults.table, "via")) is None:
        return none, Ends([], [], none)
    cells = faults.table.text(column).reset_index(drop=True).dropna()
    parts = cells.str.split(re.compile(r"[;|\n]")).explode().astype("str").str.strip()
    parts = parts[(parts != "") & (~says_nothing(parts) | parts.isin(places.names))]
    of_row, typed = pd.factorize(parts)
    market, via = (
        parts.index.to_numpy(np.int64),
        Ends(typed.tolist(), places.named(typed.tolist()), of_row),
    )

    unmatched = np.flatnonzero(via.station < 0)
    if len(unmatched) and not places.is_rail:  # on a network of one's own it may be a mere label
        place, first = faults.table.place(market[unmatched[0]], column), parts.iloc[unmatched[0]]
        warn(
            f'{place}: "{first}" is no station, so the column is kept as a label and steers no route'
        )
        return none, Ends([], [], none)
    if len(market) and not places.is_rail:
        warn(
            f'{faults.table.source}: column "{column}" steers the routes through its stations; '
            "if it is only a label, rename it"
        )
    warn_of_shared_names(faults.table, column, via, market, places)
    first_unmatched = dict(
        zip(market[unmatched[::-1]].tolist(), of_row[unmatched[::-1]], strict=True)
    )

    def fault(row: int) -> str:
        text, match = via.typed[first_unmatched[row]], via.matches[first_unmatched[row]]
        if match.reason:
            return f'"{text}" {match.reason}; name a station on the way'
        return match.explained() + (". Put ; between places" if text.count(",") > 1 else "")

    faults.add(np.isin(np.arange(len(faults.table)), market[unmatched]), column, fault)
    return market, via


def _reasons(origin: Ends, destination: Ends, same: Bools) -> pd.Series:
    reason = pd.Series(np.where(same, ONE_STATION, ""), dtype="str")
    for name, end in (("destination", destination), ("origin", origin)):
        why = end.reason.reset_index(drop=True)
        reason = reason.mask(why != "", f"the {name} " + why)
    return reason


def _inexact(all_ends: list[Ends], places: Places) -> pd.DataFrame:
    names = [*places.names.tolist(), None]
    rows = {
        text: (text, match.taken_as, names[match.station], round(match.miles_away, 1))
        for ends in all_ends
        for text, match in zip(ends.typed, ends.matches, strict=True)
        if match.taken_as
    }
    types = {"place": "str", "taken_as": "str", "station": "str", "miles_away": "float"}
    table = pd.DataFrame(list(rows.values()), columns=list(types)).astype(types)
    return table.sort_values(["miles_away", "place"], ascending=[False, True], ignore_index=True)

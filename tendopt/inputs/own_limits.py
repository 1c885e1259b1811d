"""A market's own limits: what to change if they leave it no option, and when tenders break them."""

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.checking.advice import offered
from tendopt.checking.table import LARGEST, Faults
from tendopt.errors import MAX_FAULTS, InfeasibleError, listing, warn
from tendopt.inputs.market_table import MarketTable
from tendopt.inputs.parameters import valid_range
from tendopt.model.markets import (
    Markets,
    ceil,
    floor,
    in_time_without_stops,
    integer_bounds,
    least_for_trip_time,
    room,
)
from tendopt.model.outcome import with_tenders

TIME, RANGE, COUNT = "max_trip_hours", "min_range_miles", "max_tenders_per_train"
ROUNDING = 1e-9  # of a tender
Cure = dict[int, str]  # what to do to one limit, by row


def _has_limits(m: Markets) -> bool:
    limits = (m.max_trip_hours < np.inf, m.min_range_miles > 0, m.max_tenders_per_train < np.inf)
    return any(limit.any() for limit in limits)


def require_an_option(market_table: MarketTable, allow_diesel: bool = False) -> None:
    """Raise `InfeasibleError` for the markets with no option, with values that give each one."""
    if not _has_limits(market_table.markets):
        return
    lower, upper = integer_bounds(market_table.markets)
    can_use_diesel = allow_diesel & in_time_without_stops(market_table.markets)
    rows = np.flatnonzero((lower > upper) & ~can_use_diesel)
    if not len(rows):
        return
    stuck = market_table.take(rows)
    m, least, most = stuck.markets, lower[rows], upper[rows]
    if allow_diesel:  # diesel is the quickest, and has to meet nothing else
        cures = {TIME: _cure(stuck, TIME, m.each(m.base_hours), np.ones(len(m), dtype=bool))}
    else:
        cures = _cures_with_tenders(stuck, least, most)
    # More tenders are the other way out, for the trains that have room for them.
    has_room = least <= floor(room(m))
    shared = np.isnan(stuck.given_or_nan(COUNT))
    longer = _cure(stuck, COUNT, least, has_room & (most >= 1) & (~shared | has_room[shared].all()))

    faults = Faults(stuck.table)
    for row in range(min(len(rows), MAX_FAULTS + 1)):
        needed = [name for name in cures if row in cures[name]]
        why = " and ".join(cures[name][row] for name in needed)
        if row in longer:
            why += f", or {longer[row]}"
        if most[row] >= 1 and not allow_diesel:
            per = " per locomotive" if stuck.flows else ""
            why = f"it may have {most[row]:.0f} tenders{per} at most; {why}"
        faults.found[row, needed[0]] = (
            f'no number of tenders fits market "{stuck.names[row]}": {why}'
        )
    faults.raise_any(InfeasibleError)


def _cures_with_tenders(stuck: MarketTable, least: Floats, most: Floats) -> dict[str, Cure]:
    m = stuck.markets
    count = np.where(most >= 1, most, np.minimum(least, floor(room(m))))
    best = with_tenders(m, count)
    return {
        COUNT: _cure(stuck, COUNT, count, most < 1),
        TIME: _cure(stuck, TIME, best.trip_hours, ceil(least_for_trip_time(m)) > count),
        RANGE: _cure(stuck, RANGE, best.range_miles, ceil(_least_for_range(m)) > count),
    }


def _least_for_range(m: Markets) -> Floats:
    return m.each(m.min_range_miles / m.miles_per_tender)


def _cure(stuck: MarketTable, name: str, needed: Floats, applies: Bools) -> Cure:
    """The value of one limit that the first few markets need, in the unit that was typed.

    Markets that take the limit from a parameter get one value, loose enough for them all.
    """
    m, shared = stuck.markets, np.isnan(stuck.given_or_nan(name))
    if (shared & applies).any():
        loosest = np.min if name == RANGE else np.max
        needed = np.where(shared, loosest(needed[shared & applies]), needed)
    factor = np.where(shared, 1.0, stuck.table.factors.get(name, 1.0))
    highest = np.where(shared, valid_range(name)[1], LARGEST)
    typed, needed = getattr(m, name) / factor, needed / factor
    cure = {}
    for row in np.flatnonzero(applies[: MAX_FAULTS + 1]).tolist():
        if not needed[row] <= highest[row]:
            cure[row] = f"remove {name}"
        elif name == COUNT:
            cure[row] = f"raise {COUNT} to {needed[row]:.0f}"
        elif name == TIME:
            cure[row] = f"raise {TIME} to {offered(needed[row], 1, typed[row])}"
        else:
            unit = "" if factor[row] == 1 else " km"
            cure[row] = f"lower {RANGE} to {offered(needed[row], -1, typed[row])}{unit}"
    return cure


def warn_of_broken_limits(market_table: MarketTable, tenders: Floats) -> None:
    """Name the markets where the user's numbers of tenders break their own limits. 0 is diesel."""
    m, electric = market_table.markets, tenders > 0
    if not _has_limits(m):
        return
    too_slow = np.where(
        electric, tenders + ROUNDING < least_for_trip_time(m), ~in_time_without_stops(m)
    )
    broken = {
        TIME: too_slow,
        RANGE: electric & (tenders + ROUNDING < _least_for_range(m)),
        COUNT: tenders - ROUNDING > m.max_tenders_per_train,
    }
    for name, where in broken.items():
        if where.any():
            warn(
                f"{market_table.table.source}: {name} is not enforced on tenders that you choose, and they "
                f"break it for {listing(market_table.names[where].tolist())}; size() keeps to it"
            )

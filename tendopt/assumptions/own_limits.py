"""Explains a market whose own limits leave it no option."""

import numpy as np

from tendopt.assumptions.market_table import MarketTable
from tendopt.assumptions.table import Faults
from tendopt.errors import MAX_FAULTS, InfeasibleError
from tendopt.model.markets import Markets, floor, in_time_without_stops, integer_bounds, room
from tendopt.model.outcome import with_tenders


def require_an_option(loaded: MarketTable, allow_diesel: bool = False) -> None:
    m = loaded.markets
    limits = (m.max_trip_hours < np.inf, m.min_range_miles > 0, m.max_tenders_per_train < np.inf)
    if not any(limit.any() for limit in limits):
        return
    lower, upper = integer_bounds(m)
    stuck = (lower > upper) & ~(allow_diesel & in_time_without_stops(m))
    faults = Faults(loaded.table)
    for row in np.flatnonzero(stuck)[: MAX_FAULTS + 1].tolist():
        column, why = _conflict(m.take(slice(row, row + 1)), lower[row], allow_diesel)
        faults.found[row, column] = f'no count fits market "{loaded.names[row]}": {why}'
    faults.raise_any(InfeasibleError)


def _conflict(one: Markets, least: float, allow_diesel: bool) -> tuple[str, str]:
    fits = floor(room(one)).item()
    most = min(fits, floor(one.max_tenders_per_train).item())
    if most < 1:
        return "max_tenders_per_train", "raise max_tenders_per_train to 1 or more"
    best = with_tenders(one, np.array([most]))
    hours = (one.base_hours if allow_diesel else best.trip_hours).item()
    remedies = {}
    if hours > one.max_trip_hours:
        remedies["max_trip_hours"] = f"raise max_trip_hours to {np.ceil(hours * 100) / 100:g}"
    if (best.range_miles < one.min_range_miles and not allow_diesel) or not remedies:
        miles = np.floor(best.range_miles.item() * 100) / 100
        remedies["min_range_miles"] = f"lower min_range_miles to {miles:g}"
    more = f", or raise max_tenders_per_train to {least:g}" if least <= fits else ""
    return next(
        iter(remedies)
    ), f"it may have {most:g} tenders at most; {' and '.join(remedies.values())}{more}"

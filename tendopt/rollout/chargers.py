"""A charger keeps the power that it came with. Each period counts chargers at its own power."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tendopt.arrays import Floats
from tendopt.fleet.definition import Given
from tendopt.fleet.limits.limit import Limit
from tendopt.fleet.limits.rows import Rows
from tendopt.rollout.period import Period


def counts(limit: Limit, use: str) -> bool:
    """Whether this is a cap on that use alone."""
    return set(limit.weights) == {use} and not limit.at_least


def powers(period: Period, name: str) -> dict[str, float]:
    """The MW of a charger, for each technology that this limit counts. Empty if it is on no chargers."""
    for limit in (rows.limit for rows in period.fleet.rows):
        if limit.name == name and counts(limit, "chargers"):
            named = [limit.technology] if isinstance(limit.technology, str) else limit.technology
            return {
                one.name: one.market_table.parameters.charger_mw
                for one in period.fleet.alternatives
                if one.has_tenders and (named is None or one.name in named)
            }
    return {}


def worth(name: str, bought_in: Period, used_in: Period) -> float:
    """What a unit of this limit from one period counts as in another. The least, among technologies."""
    then, now = powers(bought_in, name), powers(used_in, name)
    return min((then[one] / now[one] for one in then.keys() & now.keys()), default=1.0)


def with_old_chargers(periods: Sequence[Period]) -> tuple[Period, ...]:
    """The periods, with the chargers that they are given counted at the power that those have."""
    return tuple(_with_old_chargers(periods[: last + 1]) for last in range(len(periods)))


def _with_old_chargers(so_far: Sequence[Period]) -> Period:
    now, all_rows, given = so_far[-1], [], {}
    for rows in now.fleet.rows:
        name = rows.limit.name
        worths = np.array([worth(name, period, now) for period in so_far])
        if (worths == 1).all():
            all_rows.append(rows)
            continue
        all_rows.append(replace(rows, supply=worths @ _by_vintage(rows, so_far)))
        # A stations table holds for all periods, so a larger figure there adds the oldest kind.
        of_one_more = 1.0 if rows.at is None else worths[0]
        for station, figure in zip(rows.stations, rows.supply.tolist(), strict=True):
            given[name, station] = Given(figure, of_one_more)
    return now.with_fleet(replace(now.fleet, rows=tuple(all_rows), given=given)) if given else now


def _by_vintage(rows: Rows, so_far: Sequence[Period]) -> Floats:
    """By period and row: a charger dates from the first figure to include it, and the oldest go first."""
    figures = np.array([_figures(period, rows) for period in so_far])
    added = np.maximum(np.diff(figures, axis=0, prepend=0), 0)
    newer = added[::-1].cumsum(axis=0)[::-1] - added
    return np.clip(rows.supply - newer, 0, added)


def _figures(period: Period, like: Rows) -> list[float]:
    """The period's supply in each of these rows; 0 where it has no such row."""
    supply = {
        station: amount
        for rows in period.fleet.rows
        if rows.limit.name == like.limit.name
        for station, amount in zip(rows.stations, rows.supply, strict=True)
    }
    return [supply.get(station, 0.0) for station in like.stations]

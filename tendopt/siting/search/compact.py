"""Dropping the stations that no route passes. A few markets pass a twentieth of the rail network."""

from dataclasses import replace
from typing import Any

import numpy as np

from tendopt.arrays import Bools, Ints
from tendopt.search.conflict import Conflict
from tendopt.search.incumbent import SearchResult
from tendopt.siting.search.problem import Sites, SitingProblem


def passed_stations(problem: SitingProblem) -> Bools:
    """By station: whether it can matter to a plan."""
    passed = np.bincount(problem.routes.station, minlength=len(problem.sites.cost)) > 0
    return passed | problem.sites.is_built


def rows_at(problem: SitingProblem, stations: Bools) -> Bools:
    """By row: whether it is the limit of one of these stations, or could bind without any."""
    return (problem.at_rows(stations, True) > 0) | (problem.capacity.amount < 0)


def renumbered(kept: Bools, positions: Any) -> Ints:
    """The `positions` among those that are `kept`; -1 for any other, and for -1 itself."""
    return np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)[positions]


def on_stations(problem: SitingProblem, stations: Bools) -> SitingProblem:
    """The problem with only these stations and their `rows_at`. Its plans are the same `Paths`."""
    rows = rows_at(problem, stations)
    with_cost = np.append(rows, True)
    sites, fleet, local = problem.sites, problem.fleet_terms, problem.station_terms
    timing = problem.timing and problem.timing._replace(
        height=problem.timing.height[stations],
        dwell=problem.timing.dwell[stations],
        charger_row=renumbered(rows, problem.timing.charger_row[stations]),
    )
    # Where a term has no rate, its row is only a placeholder, and may be one that is dropped.
    local_row = np.maximum(renumbered(with_cost, local.row[:, stations]), 0, order="C")
    return SitingProblem(
        problem.routes._replace(station=renumbered(stations, problem.routes.station)),
        replace(fleet, row=renumbered(with_cost, fleet.row)),
        replace(local, row=local_row, rate=np.ascontiguousarray(local.rate[:, stations])),
        Sites(
            sites.cost[stations],
            int(renumbered(rows, sites.count_row)),
            renumbered(stations, sites.station_of_row[rows]),
            sites.least_bought[rows],
            sites.is_built[stations],
        ),
        problem.capacity.take(rows),
        timing,
    )


def spread(values: Any, kept: Bools, elsewhere: Any = 0.0) -> Any:
    """The `values` at the positions that were `kept`, along their first axis."""
    whole = np.full((len(kept), *values.shape[1:]), elsewhere, dtype=values.dtype)
    whole[kept] = values
    return whole


def with_all_rows(report: Any, rows: Bools) -> Any:
    """A search's report on the `rows` that were kept, as one on all of them."""
    if isinstance(report, SearchResult) and report.prices is not None:
        return replace(report, prices=spread(report.prices, rows))
    if isinstance(report, Conflict):
        is_known = np.isfinite(report.together).all()  # if not, all rows say the same
        return replace(
            report,
            involved=spread(report.involved, rows, False),
            together=spread(report.together, rows, 0.0 if is_known else report.together[0]),
            alone=spread(report.alone, rows, np.nan),
        )
    return report

"""Trains wait at crowded stations, which lengthens stops, which changes the best counts."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from tendopt.analysis.queues.plan import choose_counts
from tendopt.analysis.queues.settings import QueueSettings
from tendopt.analysis.queues.tables import market_results, overload_message, station_results
from tendopt.analysis.queues.traffic import queue_network
from tendopt.assumptions.overrides import warn_of_overrides
from tendopt.assumptions.own_limits import require_an_option
from tendopt.assumptions.parameters import ParametersLike, as_parameters
from tendopt.assumptions.settings import parse
from tendopt.errors import warn
from tendopt.files.read import Source
from tendopt.fleet.definition import routed_markets

__all__ = ["Equilibrium", "QueueSettings", "queues"]


@dataclass(frozen=True)
class Equilibrium:
    """Counts, and the waits that they cause.

    Attributes
    ----------
    markets : DataFrame
        The table of `size`, with `wait_hours` a stop and `waiting_cost`.
    stations : DataFrame
        Each one's `berths`, `arrivals_per_year`, `utilization`, `wait_hours`, `waiting_cost` and
        `overloaded`; with a berth cost, `best_berths` and `best_berths_cost`.
    settled : bool
        Whether every count is the best with these waits held fixed. A count changes the waits,
        so a market may still gain by changing alone, and another plan may cost far less.
    bound : float or None
        With `objective="total_cost"`, no plan costs less than this.
    proven : bool
        With `objective="total_cost"`, whether this plan is proven the cheapest.
    """

    markets: pd.DataFrame
    stations: pd.DataFrame
    settled: bool
    bound: float | None = None
    proven: bool = False


def queues(
    markets: Source,
    parameters: ParametersLike = None,
    *,
    stations: Source,
    links: Source | None = None,
    whole_stops: bool = False,
    **settings: Any,
) -> Equilibrium:
    """Size the markets with the waits that they cause at stations with whole `berths`.

    Parameters
    ----------
    markets, parameters, whole_stops
        As for `size`.
    stations, links
        The network, as for `Fleet`.
    **settings
        Keys of a scenario's `[queues]` table, such as `berth_cost`. By default each market takes
        the waits as fixed; `objective="total_cost"` minimises the cost of all, waits included.

    Returns
    -------
    Equilibrium
        A station is overloaded in it, with a warning, only if it is proven that no plan exists.

    Raises
    ------
    InfeasibleError
        If it is proven that no counts meet the markets' own limits with their waits.
    SolverError
        If no such counts were found, though some may exist.
    """
    checked = parse(QueueSettings, settings, under="queues")
    market_table, routes = routed_markets(
        markets, as_parameters(parameters), whole_stops, stations, links
    )
    warn_of_overrides(market_table, ["locomotives_per_train"])
    require_an_option(market_table)
    network = queue_network(market_table, routes, checked)
    counts = choose_counts(network, None)
    at_stations = station_results(network, counts.tenders)
    if at_stations["overloaded"].any():
        warn(overload_message(at_stations, counts.no_plan))
    by_market = market_results(network, counts.tenders)
    return Equilibrium(by_market, at_stations, counts.settled, counts.bound, counts.proven)

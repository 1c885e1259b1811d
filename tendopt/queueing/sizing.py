"""Sizing with queues: waits lengthen stops, which changes the best number of tenders."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from tendopt.checking.settings import parse
from tendopt.errors import warn
from tendopt.files.read import Source
from tendopt.fleet.definition import routed_markets
from tendopt.inputs.arguments import checked
from tendopt.inputs.own_limits import require_an_option
from tendopt.inputs.parameters import ParametersLike, as_parameters
from tendopt.inputs.unused import columns
from tendopt.inputs.unused.markets import warn_of_inputs
from tendopt.inputs.unused.verdicts import Reads, verdict, warn_of
from tendopt.network.places import place_columns
from tendopt.queueing.plan import choose_counts
from tendopt.queueing.settings import QueueSettings
from tendopt.queueing.tables import market_results, overload_message, station_results
from tendopt.queueing.traffic import queue_network


@dataclass(frozen=True)
class Equilibrium:
    """Each market's number of tenders, and the waits that they cause. `queues` returns one.

    Attributes
    ----------
    markets : DataFrame
        The table of `size`, with `wait_hours` a stop and `waiting_cost` in dollars a year.
    stations : DataFrame
        Each station's `berths`, `arrivals_per_year`, `utilization` (the share of its berths in
        use), `wait_hours`, `waiting_cost` and `overloaded`. With a `berth_cost`, it also has
        `best_berths` and `best_berths_cost`.
    settled : bool
        Whether every market has its best number of tenders with these waits held fixed. A change
        alters the waits, so a market may still gain alone, and another plan may cost far less.
    bound : float or None, default None
        With `objective="total_cost"`, no plan costs less than this, in dollars a year.
    proven : bool, default False
        With `objective="total_cost"`, whether this plan is proven the cheapest.

    Examples
    --------
    >>> import pandas as pd, tendopt
    >>> market = tendopt.example().head(1).assign(station="A", annual_cars=20_000)
    >>> found = tendopt.queues(market, stations=pd.DataFrame({"station": ["A"], "berths": [2]}))
    >>> found.settled, found.proven
    (True, False)
    >>> found.stations[["station", "berths", "overloaded"]]
      station  berths  overloaded
    0       A     2.0       False
    """

    markets: pd.DataFrame
    stations: pd.DataFrame
    settled: bool
    bound: float | None = None
    proven: bool = False


@checked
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

    Each station is a queue with the Allen–Cunneen wait, an Erlang C wait corrected for the
    variability of arrivals and stops. A wait adds to the paper's time for a stop.

    Parameters
    ----------
    markets : DataFrame or path
        As for `size`, with each market's `station`, or its `origin` and `destination`.
    parameters : Parameters or mapping, optional
        As for `size`. By default, the paper's.
    stations : DataFrame or path
        One row for each `station`, with its whole `berths`. A blank means no queue.
    links : DataFrame or path, optional
        The track between stations, as `from`, `to` and `miles`, for markets that have a route.
    whole_stops : bool, default False
        Count charging stops as whole numbers (the paper's footnote 2).
    **settings
        The keys of a scenario's `[queues]` table:

        objective : {"equilibrium", "total_cost"}, default "equilibrium"
            Each market takes the waits as fixed; or the cost of all is least, waits included.
        arrival_variability : float, default 1
            The squared coefficient of variation of the time between arrivals; 1 is at random.
        service_variability : float, default 0
            The same for one market's stops; 0 is a fixed time.
        berth_cost : float, optional
            Dollars a year for a berth. Asks for each station's best number of berths.
        max_rounds : int, default 200
            Rounds before giving up on an equilibrium.

    Returns
    -------
    Equilibrium
        A station is overloaded in it, with a warning, only if it is proven that no plan exists.

    Raises
    ------
    InputError
        If a table or a setting is wrong, such as berths that are not whole.
    InfeasibleError
        If it is proven that no plan meets the markets' own limits with its waits.
    SolverError
        If no such plan was found, though one may exist.

    Examples
    --------
    A fifth tender saves stops, and so shortens the queue by more than it costs.

    >>> import pandas as pd, tendopt
    >>> market = tendopt.example().head(1).assign(station="A", annual_cars=20_000)
    >>> stations = pd.DataFrame({"station": ["A"], "berths": [2]})
    >>> tendopt.queues(market, stations=stations).markets["tenders"].tolist()
    [4]
    >>> best = tendopt.queues(market, stations=stations, objective="total_cost")
    >>> best.markets["tenders"].tolist(), best.proven
    ([5], True)
    """
    queue_settings = parse(QueueSettings, settings, under="queues")
    market_table, routes = routed_markets(
        markets, as_parameters(parameters), whole_stops, stations, links
    )
    places = place_columns(market_table.table) if links is not None else []
    reads = Reads(frozenset({"locomotives_per_train"}), frozenset(places))
    warn_of_inputs(market_table, reads=reads)
    if routes:
        unenforced = (
            "is not enforced by queues(); use a Scenario with both fleet and queues, or remove it"
        )
        warn_of(columns.of_stations(routes.stations, {}, (), unenforced))
        warn_of(verdict(routes.stations, "chargers", unenforced))
        routes.warn_of_unplaced("Fleet(...).unplaced")
    require_an_option(market_table)
    network = queue_network(market_table, routes, queue_settings)
    counts = choose_counts(network, None)
    at_stations = station_results(network, counts.tenders)
    if at_stations["overloaded"].any():
        warn(overload_message(at_stations, counts.no_plan))
    by_market = market_results(network, counts.tenders)
    return Equilibrium(by_market, at_stations, counts.settled, counts.bound, counts.proven)

"""The result tables of a plan with queues."""

import numpy as np
import pandas as pd

from tendopt.arrays import Floats
from tendopt.errors import InfeasibleError, counted, listing
from tendopt.model.markets import HOURS_PER_YEAR
from tendopt.queueing.traffic import QueueNetwork
from tendopt.sizing.table import table_at

_INFINITE_IF_OVERLOADED = ["wait_hours", "waiting_cost", "trip_hours", "delay_cost", "total_cost"]


def market_results(network: QueueNetwork, tenders: Floats) -> pd.DataFrame:
    """The table of `size` with the waits, which are infinite through an overloaded station."""
    delayed = network.delayed(tenders)
    markets = table_at(delayed, tenders)
    stops = markets["stops"].to_numpy() > 0
    waits = np.asarray(delayed.wait_hours)
    markets = markets.assign(
        wait_hours=stops * waits,
        waiting_cost=network.cost_per_wait_hour(network.everyone, tenders) * waits,
    )
    overloaded = np.isinf(network.waits(tenders)) @ network.routes.shares > 0
    markets.loc[overloaded & stops, _INFINITE_IF_OVERLOADED] = np.inf
    return markets


def station_results(network: QueueNetwork, tenders: Floats) -> pd.DataFrame:
    """Each station's traffic and wait; with a berth cost, its best number of berths too."""
    traffic, waits, settings = network.traffic(tenders), network.waits(tenders), network.settings
    hourly = network.routes.shares @ network.cost_per_wait_hour(network.everyone, tenders)
    overloaded = np.isinf(waits)
    stations = pd.DataFrame(
        {
            "station": network.routes.names,
            "berths": network.berths,
            "arrivals_per_year": traffic.arrivals * HOURS_PER_YEAR,
            "utilization": pd.Series(traffic.load) / network.berths,
            "wait_hours": waits,
            "waiting_cost": np.where(overloaded, np.inf, hourly * np.nan_to_num(waits, posinf=0)),
            "overloaded": overloaded,
        }
    )
    if settings.berth_cost is None:
        return stations
    least = traffic.fewest_berths
    # Waits vanish within a few times √load of further berths, so the best lies among these.
    tries = least + np.arange(30.0 + int(10 * np.sqrt(traffic.load.max())))[:, None]
    costs = settings.berth_cost * tries + hourly * traffic.waits(tries, settings)
    return stations.assign(
        best_berths=(least + costs.argmin(axis=0)).astype(np.int64),
        best_berths_cost=costs.min(axis=0),
    )


def overload_message(stations: pd.DataFrame, advice: InfeasibleError | None) -> str:
    """Name the overloaded stations in a table of `station_results`, and say what to do."""
    over = stations[stations["overloaded"]]
    named = [f"{row.station} ({counted(row.berths, 'berth')})" for row in over.itertuples()]
    cure = advice or "Add berths there."
    return f"Overloaded, so that the queue grows without end: {listing(named)}. {cure}"

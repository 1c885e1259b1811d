"""The traffic that a plan brings to each station, and the waits that it causes."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tendopt.arrays import Floats, Ints
from tendopt.checking.table import Faults, require_columns
from tendopt.errors import InputError
from tendopt.fleet.limits import uses
from tendopt.inputs.market_table import MarketTable
from tendopt.model.markets import HOURS_PER_YEAR
from tendopt.model.outcome import outcome
from tendopt.network.network import Network
from tendopt.queueing import tuning
from tendopt.queueing.erlang import mean_wait
from tendopt.queueing.settings import QueueSettings


class Traffic(NamedTuple):
    """The moments of the stops at each station: sums over an hour's trains of hours⁰, ¹ and ²."""

    arrivals: Floats
    load: Floats  # the mean number of berths in use
    squares: Floats

    @property
    def service_hours(self) -> Floats:
        """The mean length of a stop."""
        busy = (self.load > 0) & (self.arrivals > 0)
        return np.divide(self.load, self.arrivals, out=np.zeros_like(self.load), where=busy)

    @property
    def fewest_berths(self) -> Floats:
        """The fewest whole berths that are not overloaded."""
        return np.where(self.load > 0, np.floor(self.load) + 1, 0)

    def waits(self, berths: Floats, settings: QueueSettings) -> Floats:
        """Hours before each stop: infinite where overloaded, and 0 where `berths` is NaN."""
        # Markets with stops of different lengths add to the variability of each one's own.
        hours, mixing = self.service_hours, np.ones_like(self.load)
        np.divide(self.squares * self.arrivals, self.load**2, out=mixing, where=hours > 0)
        spread = np.maximum(mixing * (1 + settings.service_variability) - 1, 0)
        variability = (settings.arrival_variability + spread) / 2
        waits = mean_wait(np.nan_to_num(berths), self.load, hours, variability)
        return np.where(np.isnan(berths), 0, waits)


@dataclass(frozen=True)
class QueueNetwork:
    """Markets, and the stations at which they queue."""

    market_table: MarketTable
    routes: Network
    berths: Floats  # NaN where there is no limit
    settings: QueueSettings

    @property
    def everyone(self) -> Ints:
        """The index of every market."""
        return np.arange(len(self.market_table.markets))

    def arrivals(self, market: Ints, tenders: Floats) -> Floats:
        """The stops an hour of each (market, number of tenders) pair."""
        yearly = uses.at_counts(
            uses.arrivals(self.market_table), self.market_table.markets, market, tenders
        )
        return yearly / HOURS_PER_YEAR

    def cost_per_wait_hour(self, market: Ints, tenders: Floats) -> Floats:
        """Dollars a year that each pair pays for an hour's wait before every stop."""
        hour_long = replace(self.market_table.markets.take(market), stop_hours=np.ones(()))
        return outcome(hour_long, tenders).delay_cost

    def traffic(self, tenders: Floats) -> Traffic:
        """The traffic at each station, with these tenders in each market."""
        hourly, hours = self.arrivals(self.everyone, tenders), self.market_table.markets.stop_hours
        return Traffic(*(self.routes.shares @ (hourly * hours**power) for power in range(3)))

    def waits(self, tenders: Floats) -> Floats:
        """The wait at each station."""
        return self.traffic(tenders).waits(self.berths, self.settings)

    def with_waits(self, waits: Floats) -> MarketTable:
        """The markets as they would plan for these waits at the stations."""
        finite = np.minimum(waits, tuning.LONGEST_WAIT)
        return replace(self.market_table, wait_hours=finite @ self.routes.shares)

    def delayed(self, tenders: Floats) -> MarketTable:
        """The markets with the waits that these tenders cause, leaving out infinite ones."""
        finite = np.nan_to_num(self.waits(tenders), posinf=0)
        return replace(self.market_table, wait_hours=finite @ self.routes.shares)


def queue_network(
    market_table: MarketTable, routes: Network | None, settings: QueueSettings
) -> QueueNetwork:
    """Check that there are stations, and that their berths are whole."""
    if routes is None:
        raise InputError("queues need stations with berths; give a stations table")
    require_columns(routes.stations, ["berths"])
    berths, faults = routes.stations.numbers("berths"), Faults(routes.stations)
    faults.add(
        berths % 1 > 0, "berths", "a queue needs whole berths; round it, or clear it for no limit"
    )
    faults.raise_any()
    return QueueNetwork(market_table, routes, berths, settings)

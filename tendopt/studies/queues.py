"""Trains wait at crowded stations, which lengthens stops, which changes the best counts."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt

from tendopt.assumptions.market_table import MarketTable
from tendopt.assumptions.overrides import warn_of_overrides
from tendopt.assumptions.own_limits import require_an_option
from tendopt.assumptions.parameters import ParametersLike, as_parameters
from tendopt.assumptions.settings import Settings, parse
from tendopt.assumptions.table import Faults, require_columns
from tendopt.errors import InputError, counted, listing, warn
from tendopt.files.read import Source
from tendopt.fleet import uses
from tendopt.fleet.definition import routed_markets
from tendopt.fleet.network import Network
from tendopt.formulations.results import table_at
from tendopt.model.closed_form import least_cost
from tendopt.model.markets import HOURS_PER_YEAR, Bools, Floats
from tendopt.model.outcome import outcome
from tendopt.studies.erlang import mean_wait

LONGEST_WAIT = 1_000.0  # hours; what markets are told of an overloaded station, at most

# The counts that the markets choose, given their waits; None if they can choose none.
Reply = Callable[[MarketTable], Floats | None]


class QueueSettings(Settings):
    arrival_variability: NonNegativeFloat = 1.0
    service_variability: NonNegativeFloat = 0.0
    berth_cost: PositiveFloat | None = None
    max_rounds: PositiveInt = 200


@dataclass(frozen=True)
class Equilibrium:
    """Counts and waits that agree. No market gains by changing alone, but this is no proven optimum.

    Attributes:
        markets: the table of `size`, with `wait_hours` a stop and `waiting_cost`.
        stations: each one's `berths`, `arrivals_per_year`, `utilization`, `wait_hours`,
            `waiting_cost` and `overloaded`; with a berth cost, `best_berths` and `best_berths_cost`.
        settled: whether every count is the best at these waits. If not, this is the nearest found.
    """

    markets: pd.DataFrame
    stations: pd.DataFrame
    settled: bool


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

    Any other keyword is a key of a scenario's `[queues]` table, such as `berth_cost`.
    """
    checked = parse(QueueSettings, settings, under="queues")
    loaded, routes = routed_markets(
        markets, as_parameters(parameters), whole_stops, stations, links
    )
    warn_of_overrides(loaded)
    require_an_option(loaded)
    return equilibrium(loaded, routes, checked, alone)[0]


def alone(loaded: MarketTable) -> Floats | None:
    tenders = least_cost(loaded.markets)[0]
    return None if np.isnan(tenders).any() else tenders


@dataclass(frozen=True)
class _Traffic:
    """What some counts do at each station."""

    arrivals: Floats  # an hour
    load: Floats
    service_hours: Floats
    variability: Floats

    def waits(self, berths: Floats) -> Floats:
        unlimited = np.isnan(berths)
        return np.where(
            unlimited,
            0,
            mean_wait(np.nan_to_num(berths), self.load, self.service_hours, self.variability),
        )


def _traffic(
    loaded: MarketTable, routes: Network, tenders: Floats, settings: QueueSettings
) -> _Traffic:
    m = loaded.markets
    hourly = uses.at_counts(uses.arrivals(loaded), m, np.arange(len(m)), tenders) / HOURS_PER_YEAR
    arrivals, load, second = (routes.shares @ (hourly * m.stop_hours**power) for power in range(3))
    busy = load > 0
    service = np.divide(load, arrivals, out=np.zeros(len(load)), where=busy)
    # Markets with stops of different lengths add to the variability of each one's own.
    mixing = np.divide(second * arrivals, load**2, out=np.ones(len(load)), where=busy)
    spread = np.maximum(mixing * (1 + settings.service_variability) - 1, 0)
    return _Traffic(arrivals, load, service, (settings.arrival_variability + spread) / 2)


def _berths(routes: Network | None) -> Floats:
    if routes is None:
        raise InputError("queues need stations with berths; give a stations table")
    require_columns(routes.stations, ["berths"])
    berths, faults = routes.stations.numbers("berths"), Faults(routes.stations)
    faults.add(
        berths % 1 > 0, "berths", "a queue needs whole berths; round it, or clear it for no limit"
    )
    faults.raise_any()
    return berths


def equilibrium(
    loaded: MarketTable, routes: Network | None, settings: QueueSettings, reply: Reply
) -> tuple[Equilibrium, MarketTable]:
    """Also returns the markets with their waits."""
    berths = _berths(routes)
    assert routes is not None

    def waiting(waits: Floats) -> MarketTable:
        return replace(loaded, wait_hours=np.minimum(waits, LONGEST_WAIT) @ routes.shares)

    # Markets answer a guess of the waits. The guess moves towards the waits that their answer
    # causes, in steps that shrink wherever it overshoots, since counts move in jumps.
    guess, step, last = np.zeros(len(berths)), np.ones(len(berths)), np.zeros(len(berths))
    nearest: tuple[tuple[int, int], Floats] | None = None
    tried = np.zeros(0)
    for _ in range(settings.max_rounds):
        if (tenders := reply(waiting(guess))) is None:
            break
        traffic = _traffic(loaded, routes, tenders, settings)
        waits = traffic.waits(berths)
        if not np.array_equal(tenders, tried):
            tried, again, jammed = tenders, reply(waiting(waits)), np.isinf(waits)
            free = (jammed @ routes.shares) == 0
            score = (
                int(jammed.sum()),
                len(tenders) if again is None else int(((again != tenders) & free).sum()),
            )
            if nearest is None or score < nearest[0]:
                nearest = (score, tenders)
            if score == (0, 0):
                break
        change = (
            np.minimum(waits, np.minimum(2 * guess + traffic.service_hours, LONGEST_WAIT)) - guess
        )
        step = np.where(change * last < 0, step / 2, np.minimum(step * 1.2, 1))
        guess, last = guess + step * change, change
        if (np.abs(step * change) <= 1e-6 * guess).all():
            break
    assert nearest is not None  # with no waits, the caller has made sure of a reply
    (overloaded, restless), tenders = nearest
    if restless:
        warn(
            f"counts and waits did not settle: at these waits, {counted(restless, 'market')} "
            "would choose again"
        )
    traffic = _traffic(loaded, routes, tenders, settings)
    waits = traffic.waits(berths)
    delayed = replace(loaded, wait_hours=np.where(np.isinf(waits), 0, waits) @ routes.shares)
    found = _described(delayed, routes, tenders, traffic, berths, settings)
    return Equilibrium(*found, settled=not overloaded and not restless), delayed


def _described(
    delayed: MarketTable,
    routes: Network,
    tenders: Floats,
    traffic: _Traffic,
    berths: Floats,
    settings: QueueSettings,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    waits = traffic.waits(berths)
    waited = np.where(np.isinf(waits), 0, waits) @ routes.shares
    hourly = outcome(replace(delayed.markets, stop_hours=np.ones(())), tenders).delay_cost
    markets = table_at(delayed, tenders)
    stops = markets["stops"].to_numpy() > 0
    markets = markets.assign(wait_hours=stops * waited, waiting_cost=hourly * waited)
    stuck: Bools = (np.isinf(waits) @ routes.shares > 0) & stops
    markets.loc[stuck, ["wait_hours", "waiting_cost", "trip_hours", "delay_cost", "total_cost"]] = (
        np.inf
    )

    at_station = routes.shares @ hourly
    stations = pd.DataFrame(
        {
            "station": routes.names,
            "berths": berths,
            "arrivals_per_year": traffic.arrivals * HOURS_PER_YEAR,
            "utilization": pd.Series(traffic.load) / berths,
            "wait_hours": waits,
            "waiting_cost": np.where(
                np.isinf(waits), np.inf, at_station * np.nan_to_num(waits, posinf=0)
            ),
            "overloaded": np.isinf(waits),
        }
    )
    if settings.berth_cost is not None:
        least = np.where(traffic.load > 0, np.floor(traffic.load) + 1, 0)
        tries = least + np.arange(30.0 + int(10 * np.sqrt(traffic.load.max())))[:, None]
        costs = settings.berth_cost * tries + at_station * traffic.waits(tries)
        stations = stations.assign(
            best_berths=(least + costs.argmin(axis=0)).astype(np.int64),
            best_berths_cost=costs.min(axis=0),
        )
    if np.isinf(waits).any():
        warn(overload_message(stations))
    return markets, stations


def overload_message(stations: pd.DataFrame) -> str:
    over = stations[stations["overloaded"]]
    named = [f"{row.station} ({counted(row.berths, 'berth')})" for row in over.itertuples()]
    return f"Overloaded, so that the queue grows without end: {listing(named)}. Add berths there."

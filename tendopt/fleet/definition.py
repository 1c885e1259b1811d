"""A fleet's checked inputs, from which every method starts."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from tendopt.arrays import Floats, Ints
from tendopt.files.read import Source, read
from tendopt.fleet.allowance import Allowance
from tendopt.fleet.limits.limit import Limit
from tendopt.fleet.limits.rows import Rows, rows_of
from tendopt.fleet.options import Options, list_options
from tendopt.fleet.settings import CUT, FleetSettings, diesel_tonnes, limits_of
from tendopt.inputs.columns import MARKETS, STATIONS, Kind
from tendopt.inputs.market_table import MarketTable, as_market_table
from tendopt.inputs.own_limits import require_an_option
from tendopt.inputs.parameters import Parameters
from tendopt.inputs.physics import warn_of_contradictions
from tendopt.inputs.technologies import (
    Alternatives,
    Technology,
    alternatives,
    warn_of_uneven_stops,
)
from tendopt.network.network import Network
from tendopt.network.network import network as network_of
from tendopt.search.blocks import FactoredBlock, Groups
from tendopt.search.capacity import Capacity
from tendopt.search.problem import Problem


class Given(NamedTuple):
    """A row's figure as the user gave it, and what each unit added to that would count as."""

    figure: float
    worth: float


@dataclass(frozen=True)
class Definition:
    """What can be derived from these is worked out when first needed, and kept."""

    market_table: MarketTable
    network: Network | None
    settings: FleetSettings
    rows: tuple[Rows, ...]
    alternatives: Alternatives
    has_technologies: bool  # if not, the alternatives are battery and diesel, and go unnamed
    is_sited: bool = False
    is_timed: bool = False  # each stop by itself, under the rules of operation
    # By limit and station, where the supply is not the user's figure, as for a roll-out's old chargers.
    given: Mapping[tuple[str, str], Given] = field(default_factory=dict)

    @cached_property
    def options(self) -> Options:
        return list_options(
            self.alternatives, self.settings.allow_diesel, self.is_sited, self.is_timed
        )

    @cached_property
    def costs(self) -> Floats:
        """Of each option."""
        return self.options.costs()

    def least(self, values: Floats) -> Floats:
        """Each market's least of these values, which are by option."""
        markets = np.arange(len(self.market_table.table))
        return np.minimum.reduceat(values, np.searchsorted(self.options.market, markets))

    @property
    def cheapest(self) -> Ints:
        """Each market's first option of least cost, give or take rounding."""
        least, market = self.least(self.costs), self.options.market
        best = np.flatnonzero(self.costs <= (least + 1e-13 * np.abs(least))[market])
        return best[np.unique(market[best], return_index=True)[1]]

    @cached_property
    def labels(self) -> pd.DataFrame:
        """The limit, station, unit and sign of each row."""
        labels = [(r.limit.name, at, r.limit.unit, r.sign) for r in self.rows for at in r.stations]
        frame = pd.DataFrame(labels, columns=["limit", "station", "unit", "sign"])
        return frame.astype({"limit": "str", "station": "str", "unit": "str", "sign": float})

    @property
    def signs(self) -> Floats:
        return self.labels["sign"].to_numpy()

    @cached_property
    def allowance(self) -> Allowance:
        entries = [
            (rows.sign * amount, rows.limit.penalty, rows.limit.unit_cost)
            for rows in self.rows
            for amount in rows.supply
        ]
        table = np.array(entries, dtype=np.float64).reshape(-1, 3)
        return Allowance(*np.nan_to_num(table, nan=np.inf).T)

    @property
    def amounts_as_given(self) -> Floats:
        amounts = self.allowance.amount.copy()
        for row, key in enumerate(self.row_keys if self.given else ()):
            if key in self.given:
                amounts[row] = self.given[key].figure
        return amounts

    @property
    def row_keys(self) -> list[tuple[str, str]]:
        """The limit and the station of each row."""
        return [(rows.limit.name, station) for rows in self.rows for station in rows.stations]

    @cached_property
    def capacity(self) -> Capacity:
        """The allowance, for the search."""
        return Capacity(self.allowance.amount, self.allowance.penalty, self.allowance.unit_cost)

    @cached_property
    def blocks(self) -> tuple[FactoredBlock, ...]:
        """What every option uses of each limit. The use of a ≥ limit is negated."""
        return tuple(
            FactoredBlock(rows.shares, rows.sign * rows.use(self.options)) for rows in self.rows
        )

    @cached_property
    def problem(self) -> Problem:
        """The problem over every option, none pruned. Each market is a group."""
        return Problem(Groups(self.options.market), self.costs, self.blocks, self.capacity)

    def with_amounts(self, amounts: Floats) -> "Definition":
        """The fleet with other amounts in its `capacity`."""
        if np.array_equal(amounts, self.allowance.amount):
            return self
        rows, settings = [], self.settings
        parts = np.split(amounts, np.cumsum([len(old.supply) for old in self.rows])[:-1])
        for old, part in zip(self.rows, parts, strict=True):
            rows.append(replace(old, supply=old.sign * part))
            is_new_cut = old.limit.name == CUT and part[0] != old.supply[0]
            if is_new_cut and settings.min_co2_cut is not None and self.diesel_tonnes:
                settings = settings.model_copy(update={CUT: 1 - part[0] / self.diesel_tonnes})
        kept = itertools.compress(self.row_keys, amounts == self.allowance.amount)
        given = {key: self.given[key] for key in kept if key in self.given}
        return replace(self, rows=tuple(rows), settings=settings, given=given)

    @property
    def diesel_tonnes(self) -> float:
        return diesel_tonnes(self.market_table)

    def used(self, chosen: Options) -> Floats:
        """What a plan takes of each row, from the model's equations. The use of a ≥ limit is negated."""
        parts = [r.sign * (r.shares @ r.use(chosen)) for r in self.rows]
        return np.concatenate([np.zeros(0), *parts])


def routed_markets(
    markets: Source,
    parameters: Parameters,
    whole_stops: bool,
    stations: Source | None,
    links: Source | None,
    station_kind: Kind = STATIONS,
    placed: bool = True,
) -> tuple[MarketTable, Network | None]:
    """Unless the markets must be `placed` at stations, the network only supplies missing miles."""
    table = read(markets, MARKETS)
    lacks_miles = links is not None and ("miles" not in table or table.frame["miles"].hasnans)
    network = network_of(table, stations, links, station_kind) if placed or lacks_miles else None
    if network is None or network.routes is None:
        return as_market_table(table, parameters, whole_stops), network
    market_table = as_market_table(network.markets, parameters, whole_stops, network.routes.miles)
    return replace(market_table, matched=network.matched), network


def define(
    market_table: MarketTable,
    network: Network | None,
    settings: FleetSettings,
    own: list[Limit],
    technologies: Mapping[str, Technology],
    is_sited: bool = False,
    is_timed: bool = False,
) -> Definition:
    warn_of_uneven_stops(market_table, technologies)
    choices = alternatives(market_table, technologies)
    limits = limits_of(settings, market_table, network, own, technologies)
    rows = tuple(rows_of(limit, choices, network) for limit in limits)
    warn_of_contradictions(market_table, technologies)
    definition = Definition(
        market_table, network, settings, rows, choices, bool(technologies), is_sited, is_timed
    )
    served = np.bincount(definition.options.market, minlength=len(market_table.table))
    if not served.all():
        require_an_option(
            choices[0].market_table.take(np.flatnonzero(served == 0)), settings.allow_diesel
        )
    return definition

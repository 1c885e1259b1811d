"""Everything that each market could do."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
import pandas as pd

from tendopt.arrays import Bools, Floats, Ints
from tendopt.errors import InputError
from tendopt.fleet.limits.market_values import demand_columns, market_values
from tendopt.inputs.columns import MARKET_OPTIONAL, MARKET_REQUIRED
from tendopt.inputs.market_table import MOST_LISTED_IN_ALL, MarketTable, listable_bounds
from tendopt.inputs.technologies import Alternative, Alternatives, OptionKind
from tendopt.model.hybrid import most_stops
from tendopt.model.markets import blocks, in_time_without_stops, list_counts
from tendopt.model.outcome import FUEL_COLUMNS, Outcome, fuel_columns, outcome
from tendopt.sizing.table import table_at


@dataclass(frozen=True)
class Options:
    """Options in the order of their markets. An option's id is its position here.

    Attributes
    ----------
    market, technology
        Positions in the market table and in `alternatives`.
    tenders
        The number on each train; 0 for a fuel that is burnt in a diesel locomotive.
    stops
        The stops on a trip, where sites decide them or a hybrid chooses them. With None or NaN,
        they follow from the range, and a hybrid's are its cheapest.
    share
        The share of a hybrid's miles on the battery, where sites decide it.
    hours
        What a trip's stops take in all, where they are timed one by one.
    """

    alternatives: Alternatives
    market: Ints
    technology: Ints
    tenders: Floats
    stops: Floats | None = None
    share: Floats | None = None
    hours: Floats | None = None

    def __len__(self) -> int:
        return len(self.market)

    @property
    def kind(self) -> Ints:
        """Each option's `OptionKind`."""
        return np.array([alternative.kind for alternative in self.alternatives])[self.technology]

    @property
    def technology_names(self) -> pd.api.extensions.ExtensionArray:
        return pd.array(self.alternatives.names, dtype="str").take(self.technology)

    @property
    def planned(self) -> tuple[Floats | None, Floats | None, Floats | None]:
        """What a plan has decided beyond the tenders, as `outcome` takes it."""
        return self.stops, self.share, self.hours

    def take(self, ids: Ints) -> Self:
        market, technology = self.market[ids], self.technology[ids]
        planned = (None if x is None else x[ids] for x in self.planned)
        return type(self)(self.alternatives, market, technology, self.tenders[ids], *planned)

    @property
    def is_hybrid(self) -> Bools:
        return self.kind == OptionKind.HYBRID

    def with_stops(self, stops: Floats | float, share: Floats | float = 1.0) -> Self:
        """With so many stops on each option that has tenders, and this share for each hybrid."""
        shares = np.broadcast_to(share, len(self)) if self.alternatives.has_hybrids else None
        return replace(self, stops=np.where(self.tenders > 0, stops, 0.0), share=shares)

    def with_hours(self, hours: Floats | float) -> Self:
        """With stops that take so many hours in all, on each option that has tenders."""
        return replace(self, hours=np.where(self.tenders > 0, hours, 0.0))

    def with_stops_held(self) -> Self:
        """With the hybrids' stops as they are now, whatever the prices become."""
        if not self.alternatives.has_hybrids:
            return self
        return replace(self, stops=np.where(self.is_hybrid, self.result("stops"), np.nan))

    def ids_of(self, chosen: Self) -> Ints:
        """The id of the option that is chosen for each market; -1 where it is not among these."""
        same = self.tenders == chosen.tenders[self.market]
        same &= self.technology == chosen.technology[self.market]
        if self.stops is not None:
            same &= np.isnan(self.stops) | (self.stops == chosen.result("stops")[self.market])
        ids = np.full(len(chosen), -1)
        ids[self.market[same]] = np.flatnonzero(same)
        return ids

    def evaluate(self, of_some: Callable[[int, Self], Floats]) -> Floats:
        """A number for each option, from `of_some(technology, some of its options)`."""
        values = np.empty(len(self))
        for technology in np.flatnonzero(np.bincount(self.technology)).tolist():
            ids = np.flatnonzero(self.technology == technology)
            for part in blocks(len(ids), 250_000):
                values[ids[part]] = of_some(technology, self.take(ids[part]))
        return values

    def result(self, column: str) -> Floats:
        """One of the fields of `Outcome`, or of the `FUEL_COLUMNS`."""

        def of_some(technology: int, some: Options) -> Floats:
            markets = self.alternatives[technology].market_table.markets.take(some.market)
            if column in FUEL_COLUMNS:
                return fuel_columns(markets, some.tenders, some.stops, some.share)[column]
            return getattr(outcome(markets, some.tenders, *some.planned), column)

        return self.evaluate(of_some)

    def costs(self) -> Floats:
        return self.result("total_cost")


def list_options(
    alternatives: Alternatives, allow_diesel: bool, is_sited: bool, is_timed: bool = False
) -> Options:
    """Each market's options, fewest tenders first and diesel last. A tie goes to the first.

    Unless sites decide them, a hybrid has an option for each number of stops too. If stops
    are timed one by one, `max_trip_hours` rules out no number of tenders by itself.
    """
    parts = []
    for index, alternative in enumerate(alternatives):
        if alternative.kind is OptionKind.DIESEL and not allow_diesel:
            continue
        if alternative.has_tenders:
            table = alternative.market_table
            market, tenders = list_counts(
                *listable_bounds(_never_stopped(table) if is_timed else table)
            )
        else:
            market = np.flatnonzero(in_time_without_stops(alternative.market_table.markets))
            tenders = np.zeros(len(market))
        parts.append((market, np.full(len(market), index), tenders))
    options = Options(alternatives, *map(np.concatenate, zip(*parts, strict=True)))
    options = options.take(np.argsort(options.market, kind="stable"))
    return _by_stops(options) if alternatives.has_hybrids and not is_sited else options


def _never_stopped(table: MarketTable) -> MarketTable:
    given = {name: values for name, values in table.given.items() if name != "stop_hours"}
    return replace(table.varied({"stop_hours": 0.0}), given=given)


def _by_stops(options: Options) -> Options:
    def most_of_some(technology: int, some: Options) -> Floats:
        markets = options.alternatives[technology].market_table.markets.take(some.market)
        return most_stops(markets, some.tenders) if markets.is_hybrid else np.zeros(len(some))

    most = options.evaluate(most_of_some)
    if (count := (most + 1).sum()) > MOST_LISTED_IN_ALL:
        raise InputError(
            f"{options.alternatives.as_given.table.source}: the hybrids have {count:,.0f} choices of "
            f"tenders and stops, and a fleet lists at most {MOST_LISTED_IN_ALL:,}; split the table, "
            "or set min_range_miles or max_trip_hours"
        )
    ids, stops = list_counts(np.zeros(len(most)), most)
    return replace(options.take(ids), stops=np.where(options.is_hybrid[ids], stops, np.nan))


def option_frame(alternative: Alternative, options: Options) -> pd.DataFrame:
    """What a user's function sees: the input row, the market's values and the option's results."""
    market_table, market, tenders = alternative.market_table, options.market, options.tenders
    m = market_table.markets.take(market)
    inputs = market_table.table.frame.iloc[market].reset_index(drop=True)
    modelled = {column.name for column in (*MARKET_REQUIRED, *MARKET_OPTIONAL)}
    modelled.update(demand_columns(market_table))
    values = {
        name: value[market]
        for name, value in market_values(market_table).items()
        if name in modelled or name not in inputs
    }
    names = {
        "market": market_table.names.array[market],
        "technology": alternative.name,
        "tenders": tenders.astype(int),
    }
    planned = (m, tenders, options.stops, options.share)
    fuels = {name: found for name, found in fuel_columns(*planned).items() if name not in inputs}
    return inputs.assign(**names, **values, **vars(outcome(*planned, options.hours)), **fuels)


def chosen_table(chosen: Options, named: bool) -> pd.DataFrame:
    """The table of `size`, with each market on its chosen option; if `named`, with `technology`."""
    alternatives, base = chosen.alternatives, chosen.alternatives.as_given
    is_changed = np.array([one.market_table is not base for one in alternatives])[chosen.technology]
    table = table_at(base, np.where(is_changed, 0, chosen.tenders), chosen.stops)
    for index in np.unique(chosen.technology[is_changed]).tolist():
        here = chosen.technology == index
        tenders = np.where(here, chosen.tenders, 0)
        theirs = table_at(alternatives[index].market_table, tenders, chosen.stops, chosen.share)
        for name in ("tenders", "tenders_continuous", *(field.name for field in fields(Outcome))):
            table[name] = np.where(here, theirs[name], table[name])
    if chosen.hours is not None:
        timed = ("trip_hours", "delay_cost", "total_cost")
        table = table.assign(**{name: chosen.result(name) for name in timed})
    if named:
        table.insert(table.columns.get_loc("tenders"), "technology", chosen.technology_names)
        table = table.assign(**{name: chosen.result(name) for name in FUEL_COLUMNS})
    return table

"""A roll-out that the user made, from tables with a `year` column."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tendopt.arrays import Floats, Ints
from tendopt.checking.names import find
from tendopt.checking.table import Faults, Table, require_columns
from tendopt.errors import InputError, listing, suggest
from tendopt.files.read import Source, read
from tendopt.fleet.allowance import NOISE
from tendopt.fleet.hand_plan import planned_options
from tendopt.inputs.columns import PLAN, PURCHASES, STOPS, YEAR, Kind
from tendopt.inputs.unused.columns import of_further_columns
from tendopt.inputs.unused.verdicts import warn_of
from tendopt.rollout.accounts import holdings_in
from tendopt.rollout.audit import PeriodOperation, audit, tenders_in_use
from tendopt.rollout.catalogue import NONE, TENDERS, Catalogue
from tendopt.rollout.definition import RolloutDefinition
from tendopt.rollout.outlived import warn_of_outlived
from tendopt.rollout.period import in_period
from tendopt.rollout.plan import RolloutPlan
from tendopt.siting.hand_plan import points_of


def with_year(kind: Kind) -> Kind:
    return replace(kind, columns=(YEAR, *kind.columns))


YEARLY_PLAN, YEARLY_STOPS = with_year(PLAN), with_year(STOPS)


def audit_by_hand(
    definition: RolloutDefinition, tenders: Source, stops: Source | None, purchases: Source | None
) -> RolloutPlan:
    """Unless the purchases are given, each thing is bought in the first period that needs it."""
    is_sited = definition.periods[0].sited is not None
    if is_sited != (stops is not None):
        raise InputError(
            "with siting, the audit of a roll-out needs its stops too; give stops= (--stops)"
            if is_sited
            else "stops are audited only with siting; add [siting] (siting=)"
        )
    plans = _by_period(definition, read(tenders, YEARLY_PLAN))
    points = plans if stops is None else _by_period(definition, read(stops, YEARLY_STOPS))
    runs = []
    for period, plan, its_stops in zip(definition.periods, plans, points, strict=True):
        if not len(plan):
            raise InputError(
                f"{plan.source}: no row has the year {period.year}; add one for each market"
            )
        try:
            options = planned_options(period.fleet, plan)
            entries = points_of(period.sited, its_stops) if period.sited else None
            runs.append(PeriodOperation(period, options, entries))
        except InputError as error:
            raise in_period(period.year, error) from None

    catalogue = definition.catalogue
    if purchases is None:
        bought, is_left_to_us = np.zeros(catalogue.price.shape), np.ones_like(catalogue.exists)
    else:
        bought, is_left_to_us = _purchases(definition, read(purchases, PURCHASES)), catalogue.exists
    for index, run in enumerate(runs):
        bought[:, index] += _lacking(definition, run, bought, index) * is_left_to_us
    audited = audit(definition, runs, bought)
    warn_of_outlived(definition, audited)
    return audited


def _lacking(
    definition: RolloutDefinition, run: PeriodOperation, bought: Floats, index: int
) -> Floats:
    """By asset: the least that this period must add to these purchases, of what is for sale."""
    catalogue, fleet, plan = definition.catalogue, run.period.fleet, run.audited()
    holdings, row = holdings_in(definition, bought, index), catalogue.row[:, index]
    lacking, kinds = np.zeros(len(row)), slice(len(catalogue.kinds))
    tenders = tenders_in_use(catalogue, plan)
    lacking[kinds] = np.where(
        holdings.held[kinds] < tenders * (1 - 1e-13), tenders - holdings.held[kinds], 0
    )
    if catalogue.whole_tenders:
        lacking[kinds] = np.maximum(np.ceil(lacking[kinds] - NOISE * tenders), 0)

    is_units, used = (
        catalogue.is_whole & (row != NONE),
        fleet.signs * plan.limits["used"].to_numpy(),
    )
    used[row[is_units]] -= holdings.capacity[is_units] * (1 + NOISE)
    lacking[is_units] = fleet.allowance.cheapest_units(used)[row[is_units]]
    if sited := run.period.sited:
        is_open = sited.names.isin(plan.sites["station"])
        is_needed = np.append(is_open, False)[catalogue.station]
        is_needed[catalogue.site[(catalogue.site != NONE) & (holdings.held > 0)]] = True
        is_needed[is_units] = sited.least_bought(is_open)[row[is_units]] > 0
        lacking = np.maximum(lacking, is_needed & (holdings.held == 0))
    return lacking * catalogue.for_sale[:, index]


def _periods(definition: RolloutDefinition, faults: Faults) -> Ints:
    """The position of each row's period."""
    if "year" not in faults.table:
        require_columns(faults.table, ["year"], "A roll-out's tables have a row for each period.")
    years = faults.check_numbers(YEAR, required=True)
    position = pd.Index(definition.years, dtype=float).get_indexer(years)
    faults.add(position < 0, "year", f"starts no period; use one of {listing(definition.years)}")
    return position


def _by_period(definition: RolloutDefinition, table: Table) -> list[Table]:
    position = _periods(definition, faults := Faults(table))
    faults.raise_any()
    labels = pd.Index(table.row_labels)
    return [
        replace(table, frame=table.frame[position == at], row_labels=labels[position == at])
        for at in range(len(definition.periods))
    ]


def _purchases(definition: RolloutDefinition, table: Table) -> Floats:
    assets = definition.catalogue
    bought = np.zeros(assets.price.shape)
    if not len(table):
        return bought
    require_columns(table, ["year", "item", "quantity"])
    warn_of(of_further_columns(table, PURCHASES, ["price", "investment", "yearly_cost"]))
    period = _periods(definition, faults := Faults(table))
    quantity = faults.check_numbers(PURCHASES.columns[-1], required=True)
    asset = _assets(definition.catalogue, faults)
    faults.raise_any()
    faults.add(
        ~assets.for_sale[asset, period], "year", "is a period in which this cannot be bought"
    )
    faults.add(assets.is_whole[asset] & (quantity % 1 != 0), "quantity", "must be a whole number")
    np.add.at(bought, (asset, period), quantity)
    is_twice = (assets.station != NONE) & (bought.sum(axis=1) > 1)
    faults.add(is_twice[asset], "quantity", "builds a site more than once; keep one row, with 1")
    faults.raise_any()
    return bought


def _assets(catalogue: Catalogue, faults: Faults) -> Ints:
    """The asset that each row names."""
    table, labels = faults.table, catalogue.labels

    def text(column: str) -> Any:
        return (
            table.text(column).fillna("") if column in table else pd.Series("", table.frame.index)
        )

    item, technology, station = map(text, ("item", "technology", "station"))
    items, asset = labels["item"].unique().tolist(), np.full(len(table), -1)
    item = item.str.lower().map({name.lower(): name for name in items}).fillna(item)
    faults.add(
        ~item.isin(items).to_numpy(),
        "item",
        lambda row: f'"{item.iloc[row]}" is not for sale; {suggest(item.iloc[row], items)}',
    )
    for name in items:
        is_it, among = (item == name).to_numpy(), np.flatnonzero(labels["item"] == name)
        column, typed = ("technology", technology) if name == TENDERS else ("station", station)
        known = pd.Index(labels[column].iloc[among])
        found = np.where((typed == "") & (len(among) == 1), 0, find(typed, known))
        faults.add(
            is_it & (found < 0),
            column,
            f"names none that can be bought; use one of {listing(known.tolist())}",
        )
        asset[is_it] = among[found[is_it]]
    return asset

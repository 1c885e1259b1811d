"""The result table that every method returns."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from tendopt.arrays import Floats
from tendopt.errors import warn
from tendopt.inputs.columns import FURTHER_RESULTS, PLANNED_TRAINS, RESULTS
from tendopt.inputs.market_table import MarketTable
from tendopt.inputs.train_plans import frequencies_of
from tendopt.model.closed_form import continuous_optimum, cost_curve, optimum
from tendopt.model.markets import Markets, blocks, integer_bounds
from tendopt.model.outcome import base_holding_cost, on_diesel, outcome

_NAMES = [column.name for column in RESULTS]
_FURTHER = [column.name for column in FURTHER_RESULTS]


def optimal_table(market_table: MarketTable) -> pd.DataFrame:
    """Each market at its own best number of tenders."""
    return _table(market_table, lambda markets, _: optimum(markets))


def table_at(
    market_table: MarketTable,
    tenders: Floats,
    stops: Floats | None = None,
    share: Floats | None = None,
) -> pd.DataFrame:
    """Each market with the given tenders, costed by the model's equations, not by a solver."""

    def choose(markets: Markets, rows: slice) -> tuple[Floats, Floats]:
        lower, upper = integer_bounds(markets)
        continuous = continuous_optimum(markets, cost_curve(markets))
        return tenders[rows], np.where((lower > upper) | markets.is_hybrid, np.nan, continuous)

    return _table(market_table, choose, stops, share)


def _table(
    market_table: MarketTable,
    choose: Callable[[Markets, slice], tuple[Floats, Floats]],
    *planned: Floats | None,
) -> pd.DataFrame:
    """What is `planned` are the stops and the electric share, as `outcome` takes them."""
    values = np.empty((len(_NAMES), len(market_table.table)))
    for rows in blocks(len(market_table.table)):
        markets = market_table.markets.take(rows)
        tenders, continuous = choose(markets, rows)
        found = outcome(markets, tenders, *(None if x is None else x[rows] for x in planned))
        counts = {"tenders": tenders, "tenders_continuous": continuous}
        columns = vars(found) | counts | fixed_columns(markets)
        for position, name in enumerate(_NAMES):
            values[position, rows] = columns[name]

    index = market_table.table.frame.index
    results = pd.DataFrame(values[1:].T, index=index, columns=_NAMES[1:], copy=False)
    whole = values[0].astype(np.int64)
    results.insert(0, "tenders", whole if np.array_equal(whole, values[0]) else values[0])
    return _beside_inputs(market_table, results)


def _beside_inputs(market_table: MarketTable, results: pd.DataFrame) -> pd.DataFrame:
    """The user's columns, then ours. Results that an earlier run left among them are dropped."""
    frame, is_plan = market_table.table.frame, market_table.table.is_train_plan
    if is_plan and any(c.name == "trains_per_year" for c in frequencies_of(market_table.table)):
        frame = frame.rename(columns={"trains_per_year": PLANNED_TRAINS.name})
    # `tenders_continuous` marks an earlier result. In any other table, names such as `best` are
    # the user's own and stay, except `technology`, which later steps would take for a result.
    stale = [*_NAMES, *(_FURTHER if "tenders_continuous" in frame else ["technology"])]
    inputs = frame.drop(columns=stale, errors="ignore")
    if "technology" in frame and "tenders_continuous" not in frame:
        warn(
            f'{market_table.table.source}: column "technology" is a result\'s name; rename it to keep it'
        )
    if "market" not in inputs:
        inputs.insert(0, "market", market_table.names.array)
    if market_table.matched is not None:
        inputs = inputs.assign(**market_table.matched.set_axis(inputs.index))
    elif "miles" not in inputs or inputs["miles"].hasnans:
        inputs["route_miles"] = market_table.given["miles"]
    if is_plan:
        inputs["net_tons_per_year"] = market_table.tons
    table = pd.concat([inputs, results], axis=1)
    # A workbook lists what its table was made with.
    p = market_table.parameters
    changed = p.model_dump(include=p.changed | (p.model_fields_set & {"locomotives"}))
    made_with = {"parameters": changed, "whole_stops": market_table.whole_stops}
    table.attrs = {"tendopt": made_with | {"tenders_per": market_table.tenders_per}}
    return table


def fixed_columns(markets: Markets) -> dict[str, Floats]:
    """The result columns that are the same at every number of tenders."""
    diesel = on_diesel(markets)
    return {
        "base_holding_cost": base_holding_cost(markets),
        "diesel_trains_per_year": diesel.trains_per_year,
        "diesel_locomotive_cost": diesel.locomotive_cost,
        "diesel_fuel_cost": diesel.energy_cost,
        "diesel_total_cost": diesel.total_cost,
        "diesel_gallons": markets.diesel_gallons,
        "diesel_co2_tonnes": diesel.co2_tonnes,
    }

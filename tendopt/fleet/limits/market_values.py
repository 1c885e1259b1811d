"""What a `Limit` asks of the markets: which of them count, and with what weight."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tendopt.arrays import Bools, Floats
from tendopt.checking.names import as_id, as_ids
from tendopt.errors import suggest, warn
from tendopt.fleet.limits.limit import Limit
from tendopt.inputs.columns import MARKET_LIMITS, MARKET_OPTIONAL, MARKET_REQUIRED
from tendopt.inputs.flows import DEFAULT_REGION
from tendopt.inputs.market_table import MarketTable
from tendopt.inputs.reference import commodity_group, name_key
from tendopt.sizing.table import fixed_columns


def market_values(market_table: MarketTable) -> dict[str, Floats]:
    """Each market's numbers that no option changes, given or derived, by column name."""
    m = market_table.markets
    inputs = (*MARKET_REQUIRED, *MARKET_OPTIONAL, *MARKET_LIMITS)
    values = {column.name: getattr(m, column.name) for column in inputs} | fixed_columns(m)
    values["route_miles"] = m.miles
    if flows := market_table.flows:
        values |= {
            "tons_per_car": flows.tons_per_car,
            "cars": market_table.tons / flows.tons_per_car,
        }
        values["tons"] = market_table.tons
    return {name: m.each(value) for name, value in values.items()}


def demand_columns(market_table: MarketTable) -> tuple[str, ...]:
    """Those that `traffic_factor` multiplies, so that a typed value is not the one that counts."""
    if market_table.parameters.traffic_factor == 1:
        return ()
    return ("annual_cars", "cars", "tons") if market_table.flows else ("annual_cars",)


def members_of(limit: Limit, market_table: MarketTable) -> Bools:
    """The markets that the limit's `where` keeps."""
    members = np.ones(len(market_table.table), dtype=bool)
    for name, wanted in limit.where.items():
        codes, present = pd.factorize(_column(limit, name, market_table))
        keys = _keys(name, pd.Series(present))
        values = list(wanted) if pd.api.types.is_list_like(wanted) else [wanted]
        if any(map(pd.api.types.is_list_like, values)):
            raise limit.fault(f"where.{name} is nested; give a value, or one list of values")
        wanted_keys = _keys(name, pd.Series(values, dtype=object))
        if name == "commodity":
            wanted_keys = _commodities_meant(limit, wanted_keys, keys, market_table)
        if (unknown := ~wanted_keys.isin(keys).to_numpy()).any():
            value = as_id(values[wanted_keys.index[unknown.argmax()]])
            hint = suggest(value, map(as_id, present[:10_000]))
            raise limit.fault(f'no market has {name} "{value}"; {hint}')
        members &= np.append(keys.isin(wanted_keys), False)[codes]  # an empty cell's code is -1
    if not members.any():
        raise limit.fault("no market meets all of its where; loosen that")
    return members


def _commodities_meant(
    limit: Limit, wanted: pd.Series, present: pd.Series, market_table: MarketTable
) -> pd.Series:
    """The table's commodities that each wanted one stands for, under the label of that one.

    Among flows, a group takes in its everyday names. An everyday name is its group only where no
    row bears it, so that a limit on "Wheat" leaves out "Corn".
    """
    known = market_table.parameters.commodities
    groups = present.map(lambda key: commodity_group(key, known), na_action="ignore")

    def meant(key: str) -> list[str]:
        group = commodity_group(key, known)
        if group is None or not (groups == group).any():
            return [key]
        is_group = key == name_key(group)
        if (present == key).any() and not (is_group and market_table.flows):
            return [key]
        if not is_group:
            warn(f'limit "{limit.name}": commodity "{key}" is taken as all of {group}')
        return present[groups == group].tolist()

    return wanted.astype(object).map(meant, na_action="ignore").explode()


def _keys(column: str, names: pd.Series) -> pd.Series:
    ids = as_ids(names)
    if column in ("commodity", "railroad", "region"):
        return ids.map(name_key, na_action="ignore")
    return ids


def weight_of(limit: Limit, given: Any, market_table: MarketTable) -> Floats:
    """A weight for each market, from a number, a value's name, or values by market."""
    if isinstance(given, str):
        if given in demand_columns(market_table):
            return market_values(market_table)[given]
        weight = pd.to_numeric(_column(limit, given, market_table), errors="coerce").to_numpy(
            np.float64
        )
        if not np.isfinite(weight).all():
            place = market_table.table.place(int(np.isfinite(weight).argmin()), given)
            raise limit.fault(f"{place}: a weight must be a number; fill one in")
        return weight
    in_order = market_table.in_order(given, f'limit "{limit.name}", a weight')
    wanted = "a weight must be a finite number for each market"
    if market_table.matched is not None:
        wanted += " that is placed on the network, so name a column or give a Series"
    return _finite(limit, in_order, len(market_table.table), wanted)


def _column(limit: Limit, name: str, market_table: MarketTable) -> pd.Series:
    """The table's own column, with the derived value wherever it is absent or empty."""
    frame = market_table.table.frame.reset_index(drop=True)
    if name in frame and not frame[name].hasnans:
        return frame[name]
    derived: dict[str, Any] = {"market": market_table.names, **market_values(market_table)}
    if market_table.flows and name == "region":
        derived["region"] = _regions(market_table)
    if name in derived:
        values = pd.Series(derived[name])
        return frame[name].astype(object).fillna(values) if name in frame else values
    if name not in frame:
        hint = suggest(str(name), [*map(str, frame), *derived])
        raise limit.fault(f'{market_table.table.source} has no column "{name}"; {hint}')
    return frame[name]


def _regions(market_table: MarketTable) -> Any:
    """The region of each flow's railroad, or else the default one."""
    if "railroad" not in market_table.table:
        return np.full(len(market_table.table), DEFAULT_REGION)
    homes = {
        name_key(name): entry.region for name, entry in market_table.parameters.railroads.items()
    }
    railroads = market_table.table.text("railroad").map(name_key, na_action="ignore")
    return railroads.map(homes).fillna(DEFAULT_REGION).to_numpy()


def function_values(limit: Limit, options: pd.DataFrame) -> Floats:
    """The limit's function of these options, in their order."""
    assert callable(limit.use)
    wanted = "its function must turn a DataFrame of options into a finite number for each row"
    try:
        values = limit.use(options.copy(deep=False))
    except Exception as error:
        raise limit.fault(f"{wanted}, and raised {error!r}") from error
    if isinstance(values, Mapping):
        raise limit.fault(wanted)
    if isinstance(values, pd.DataFrame) and values.shape[1] == 1:
        values = values.iloc[:, 0]
    if isinstance(values, pd.Series):
        values = _in_order_of(limit, values, options)
    return _finite(limit, values, len(options), wanted)


def _in_order_of(limit: Limit, values: pd.Series, options: pd.DataFrame) -> pd.Series:
    labels = values.index
    if labels.name is None and labels.is_unique and labels.sort_values().equals(options.index):
        return values.reindex(options.index)
    # A look-up such as rates.loc[options["commodity"]] is in order, under the labels looked up.
    levels = [labels.get_level_values(level).tolist() for level in range(labels.nlevels)]
    columns = [column.tolist() for _, column in options.items()]
    if all(level in columns for level in levels):
        return values
    raise limit.fault(
        "its function returned a Series whose labels are not the options' rows; keep the index "
        "of the DataFrame that it gets, or return an array in that order"
    )


def _finite(limit: Limit, values: Any, length: int, wanted: str) -> Floats:
    try:
        numbers = np.broadcast_to(np.array(values, dtype=np.float64), length)
    except (TypeError, ValueError, OverflowError):
        raise limit.fault(wanted) from None
    if not np.isfinite(numbers).all():
        raise limit.fault(wanted)
    return numbers

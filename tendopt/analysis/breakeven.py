"""What would have to change for batteries to cost the same as diesel."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from tendopt.arrays import Floats
from tendopt.checking.settings import Settings, parse
from tendopt.errors import InputError, require_known, warn
from tendopt.files.read import Source
from tendopt.inputs.arguments import checked
from tendopt.inputs.derived import column_defaults
from tendopt.inputs.market_table import MarketTable, refuse_carbon_change
from tendopt.inputs.parameters import (
    ABOUT,
    Parameters,
    ParametersLike,
    as_parameters,
    valid_range,
)
from tendopt.inputs.physics import warn_of_varying
from tendopt.inputs.unused.parameters import READ_BY_LIMITS, why_overridden
from tendopt.model.closed_form import least_cost
from tendopt.model.outcome import on_diesel
from tendopt.results.figures import Tables
from tendopt.sizing.closed_form import load
from tendopt.sizing.table import optimal_table

STEPS = 30  # values tried on each side of today's, to bracket a crossing
HALVINGS = 64


@checked
def breakeven(
    markets: Source, parameter: str, parameters: ParametersLike = None, *, whole_stops: bool = False
) -> pd.DataFrame:
    """Find the value of a parameter at which battery and diesel cost the same in each market.

    The number of tenders is optimised again at each value. Of several break-even values, the
    nearest to the parameter's present value is given.

    Parameters
    ----------
    markets : DataFrame or path
        One row for each market, as flows or as model inputs.
    parameter : str
        The numeric parameter to vary, such as ``"diesel_price"``.
    parameters : mapping, optional
        Changes to the defaults, by the names and in the units of `tendopt.parameters()`.
    whole_stops : bool, default False
        Count charging stops as whole numbers (the paper's footnote 2).

    Returns
    -------
    DataFrame
        The table of `size`, and: `breakeven`, in the parameter's unit; `battery_wins`, "above" or
        "below" it; `breakeven_tenders`, the best number there; and `breakeven_exact`, False where
        the cost jumps past diesel's. If the valid range holds no such value, `breakeven` is empty
        and `always_cheaper` names the fuel.

    Raises
    ------
    InputError
        If an input is not valid, or the parameter is not numeric or is overridden by a column.
    InfeasibleError
        If no number of tenders fits a market's own limits.

    Examples
    --------
    >>> import tendopt
    >>> found = tendopt.breakeven(tendopt.example(), "diesel_price")
    >>> found["breakeven"].round(2).tolist()  # $/gallon
    [11.55, 7.88, 6.75]
    """
    require_numeric(parameter)
    market_table = load(markets, parameters, whole_stops)
    table = optimal_table(market_table)
    return table.assign(
        **{name: column.array for name, column in crossings(market_table, parameter).items()}
    )


@checked
def frontier(
    markets: Source,
    parameter: str = "carbon_price",
    parameters: ParametersLike = None,
    *,
    against: str = "stop_hours",
    values: Iterable[float],
    whole_stops: bool = False,
) -> pd.DataFrame:
    """Find each market's break-even value of one parameter at several values of another.

    Parameters
    ----------
    markets : DataFrame or path
        One row for each market, as flows or as model inputs.
    parameter : str, default "carbon_price"
        The numeric parameter whose break-even value is sought.
    parameters : mapping, optional
        Changes to the defaults, by the names and in the units of `tendopt.parameters()`.
    against : str, default "stop_hours"
        The second numeric parameter.
    values : iterable of float
        The values of `against` to try, in its unit.
    whole_stops : bool, default False
        Count charging stops as whole numbers (the paper's footnote 2).

    Returns
    -------
    DataFrame
        A row for each market and value: `market`, the value under the name of `against`, and the
        columns that `breakeven` adds.

    Raises
    ------
    InputError
        If an input is not valid, the two parameters are the same, or there are no values.

    Examples
    --------
    >>> import tendopt
    >>> line = tendopt.frontier(tendopt.synthetic_markets(10), values=[0.5, 4])
    >>> line.groupby("stop_hours")["breakeven"].median().is_monotonic_increasing
    True
    """
    return frontier_of(load(markets, parameters, whole_stops), parameter, against, list(values))


@checked
def abatement(
    markets: Source, parameters: ParametersLike = None, *, whole_stops: bool = False
) -> pd.DataFrame:
    """Find what each market pays for a tonne of CO2 that tenders avoid, cheapest first.

    The numbers of tenders are those of `size`, and the carbon price is taken out of both costs.

    Parameters
    ----------
    markets : DataFrame or path
        One row for each market, as flows or as model inputs.
    parameters : mapping, optional
        Changes to the defaults, by the names and in the units of `tendopt.parameters()`.
    whole_stops : bool, default False
        Count charging stops as whole numbers (the paper's footnote 2).

    Returns
    -------
    DataFrame
        Each market's `tenders`, `co2_avoided_tonnes` and `abatement_cost` ($) for a year, its
        `abatement_price` ($/tonne), and the `cumulative_tonnes` down to its row. Markets that avoid
        nothing come last, with no price; `emits_more` marks those where tenders add CO2.

    Raises
    ------
    InputError
        If the table or a parameter is not valid.
    InfeasibleError
        If no number of tenders fits a market's own limits.

    Examples
    --------
    >>> import tendopt
    >>> curve = tendopt.abatement(tendopt.synthetic_markets(10))
    >>> curve["abatement_price"].dropna().is_monotonic_increasing
    True
    """
    return abatement_of(load(markets, parameters, whole_stops))


class BreakevenSettings(Settings):
    parameter: str
    against: str | None = None
    values: list[float] = Field(default_factory=list)

    @model_validator(mode="after")
    def _can_break_even(self) -> Self:
        for name in filter(None, (self.parameter, self.against)):
            require_numeric(name)
        if bool(self.against) != bool(self.values):
            raise ValueError("a frontier needs both against and values; give both, or neither")
        for value in self.values:
            parse(Parameters, {str(self.against): value})
        return self


@dataclass(frozen=True)
class BreakevenFigures:
    breakeven_count: int
    median_breakeven: float | None


def run(market_table: MarketTable, settings: BreakevenSettings) -> tuple[BreakevenFigures, Tables]:
    found = crossings(market_table, settings.parameter)
    found.insert(0, "market", market_table.names)
    tables = {"breakeven": found, "abatement": abatement_of(market_table)}
    if settings.against:
        tables["frontier"] = frontier_of(
            market_table, settings.parameter, settings.against, settings.values
        )
    values = found["breakeven"].dropna()
    return BreakevenFigures(len(values), float(values.median()) if len(values) else None), tables


def unused_keys(settings: BreakevenSettings, keeps_tables: bool) -> dict[str, str]:
    why = "" if keeps_tables else "the frontier is a table, and none is kept; run with tables"
    return {"against": why} if settings.against else {}


def require_numeric(name: str) -> None:
    require_known("parameter", name, ABOUT)
    if not ABOUT[name].unit:
        raise InputError(
            f'"{name}" is true or false, so it has no break-even value; name a numeric parameter'
        )


def _freed(market_table: MarketTable, name: str) -> tuple[MarketTable, Floats]:
    """The markets with nothing overriding the parameter, and each one's value of it today."""
    require_numeric(name)
    if name == "carbon_price":
        refuse_carbon_change(market_table)
    p, today = market_table.parameters, getattr(market_table.parameters, name)
    if today is None:
        unscaled = market_table.varied({"delay_cost_factor": 1.0}).markets
        today = column_defaults(p).get(name, unscaled.holding_rate)
    if name in market_table.given:
        warn(
            f"{name} is a column of {market_table.table.source}, so the column is varied in its place"
        )
        today = np.where(np.isnan(market_table.given[name]), today, market_table.given[name])
        market_table = replace(
            market_table, given={k: v for k, v in market_table.given.items() if k != name}
        )
    if why := why_overridden(market_table, name):
        raise InputError(f"{why}. Remove that, or find its break-even value instead")
    return market_table, np.clip(
        np.broadcast_to(today, len(market_table.table)), *valid_range(name)
    )


def _excess(market_table: MarketTable, name: str, values: Floats) -> tuple[Floats, Floats]:
    """Battery's cost over diesel's, as a share of both, and the best number of tenders."""
    m = market_table.varied({name: values}).markets
    tenders, battery = least_cost(m)
    diesel = on_diesel(m).total_cost
    both = battery + diesel
    share = np.where(both > 0, 1.0, 0.0)  # where tenders do not fit, and where nothing costs
    np.divide(battery - diesel, both, out=share, where=(both > 0) & (both < np.inf))
    return share, tenders


def _outwards(today: Floats, end: float) -> Iterable[Floats]:
    """Values from today's to an end of the range, closest together near both."""
    span = end - today
    usual = np.where(today > 0, today, 1e-6 * np.abs(span))
    nearest = np.minimum(0.05 * usual / np.maximum(np.abs(span), 1e-300), 0.05) + 1e-12
    low, high = np.log(nearest), 7.0
    for step in range(STEPS):
        yield today + span / (1 + np.exp(-(low + (high - low) * step / (STEPS - 1))))
    yield np.full(len(today), end)


def crossings(market_table: MarketTable, name: str) -> pd.DataFrame:
    market_table, today = _freed(market_table, name)
    warn_of_varying(market_table, name, float(today.max()))
    now = _excess(market_table, name, today)[0]
    low, high = valid_range(name)
    if name == "traffic_factor":  # with no traffic both cost nothing, which is no break-even
        low = 1e-6
    sides = [_crossing(market_table, name, today, now, end) for end in (low, high)]
    distance = np.nan_to_num([np.abs(side - today) for side in sides], nan=np.inf)
    above = distance[1] < distance[0]
    value = np.where(above, sides[1], sides[0])
    moves = np.isfinite(distance.min(axis=0))
    has_traffic = market_table.varied({name: today}).markets.annual_cars > 0
    value = np.where((now == 0) & has_traffic, today, value)
    value = np.where((now == 0) & ~has_traffic, np.nan, value)

    found = ~np.isnan(value)
    excess, tenders = _excess(market_table, name, np.where(found, value, today))
    wins = np.where(above == (now > 0), "above", "below")
    always = np.select([now > 0, now < 0], ["diesel", "battery"], "neither")
    return pd.DataFrame(
        {
            "breakeven": value,
            "battery_wins": pd.Series(wins, dtype="str").where(found & moves),
            "breakeven_tenders": np.where(found, tenders, np.nan),
            "breakeven_exact": found & (np.abs(excess) < 1e-7),
            "always_cheaper": pd.Series(always, dtype="str").where(~found),
        }
    )


def _crossing(
    market_table: MarketTable, name: str, today: Floats, now: Floats, end: float
) -> Floats:
    """The first value towards `end` at which the cheaper fuel changes; NaN if there is none."""
    inner, outer = today.copy(), np.full(len(today), np.nan)
    for values in _outwards(today, end):
        searching = np.isnan(outer) & (now != 0)
        if not searching.any():
            break
        crossed = _excess(market_table, name, values)[0] * np.sign(now) <= 0
        outer = np.where(searching & crossed, values, outer)
        inner = np.where(searching & ~crossed, values, inner)

    rows = np.flatnonzero(~np.isnan(outer))
    if len(rows):
        some, sign = market_table.take(rows), np.sign(now[rows])
        near, far = inner[rows], outer[rows]
        for _ in range(HALVINGS):
            if (np.abs(far - near) <= 1e-11 * np.abs(far)).all():
                break
            middle = (near + far) / 2
            crossed = _excess(some, name, middle)[0] * sign <= 0
            near, far = np.where(crossed, near, middle), np.where(crossed, middle, far)
        outer[rows] = np.where(sign > 0, far, near)  # at a jump, the side where batteries win
    return outer


def frontier_of(
    market_table: MarketTable, parameter: str, against: str, values: list[float]
) -> pd.DataFrame:
    if against == parameter or not values:
        raise InputError("a frontier needs two different parameters, and some values of the second")
    market_table, _ = _freed(market_table, against)
    warn_of_varying(market_table, against, max(values))
    if against in READ_BY_LIMITS:
        warn(f"{against} is in no market's cost, so the frontier is flat; vary another parameter")
    parts = []
    for value in values:
        as_parameters({against: value})
        found = crossings(market_table.varied({against: float(value)}), parameter)
        parts.append(
            pd.DataFrame({"market": market_table.names, against: float(value)}).join(found)
        )
    return pd.concat(parts, ignore_index=True)


def abatement_of(market_table: MarketTable) -> pd.DataFrame:
    sized = optimal_table(market_table)
    avoided = sized["diesel_co2_tonnes"] - sized["co2_tonnes"]
    carbon_saving = market_table.parameters.carbon_price * avoided
    extra = sized["total_cost"] - sized["diesel_total_cost"] + carbon_saving
    table = sized[[name for name in ("market", "commodity", "tenders") if name in sized]].assign(
        co2_avoided_tonnes=avoided,
        abatement_cost=extra,
        abatement_price=extra / avoided.where(avoided > 0),
        emits_more=avoided < 0,
    )
    table = table.sort_values("abatement_price", kind="stable")
    has_price = table["abatement_price"].notna().to_numpy()
    return table.assign(cumulative_tonnes=table["co2_avoided_tonnes"].cumsum().where(has_price))

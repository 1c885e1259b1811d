"""From a table of markets or flows to checked markets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from tendopt.arrays import Bools, Floats, Ints
from tendopt.checking.names import aligned
from tendopt.checking.table import Faults, Table, require_columns
from tendopt.errors import InputError
from tendopt.inputs import derived, train_plans
from tendopt.inputs.columns import (
    FLOW_NUMBERS,
    MARKET_LIMITS,
    MARKET_OPTIONAL,
    MARKET_REQUIRED,
    TRAIN_SIZE,
)
from tendopt.inputs.flows import Flows, look_up, market_columns
from tendopt.inputs.parameters import Parameters, defaults
from tendopt.model.markets import Markets, floor, integer_bounds, room

MOST_COUNTS = 1e13  # beyond this, floats no longer tell neighbouring whole numbers apart
MOST_WHOLE_STOPS = 1e7  # the search takes up to twice its square root in steps
MOST_LISTED = 5_000  # numbers of tenders for one market, in a method that lists each
MOST_LISTED_IN_ALL = 30_000_000
CAPITAL_RATES = ("locomotive_rate", "tender_rate", "dispatch_rate")

_SHAPES = (
    "A table of flows needs commodity, tons and miles. A table of markets needs "
    + ", ".join(column.name for column in MARKET_REQUIRED)
    + f". {train_plans.SHAPE}"
)


@dataclass(frozen=True)
class MarketTable:
    """The user's rows, and the markets that they give under these parameters."""

    table: Table
    parameters: Parameters
    whole_stops: bool
    given: dict[str, Floats]  # the table's own market columns; NaN takes the default
    flows: Flows | None
    wait_hours: Floats | None = None  # in a queue before each stop; part of the markets' stop_hours
    matched: pd.DataFrame | None = None  # result columns from placing the markets on a network
    is_hybrid: bool = False
    owned_rate: float = 0.0  # the part of `tender_rate` that is paid for owning tenders instead

    @cached_property
    def names(self) -> pd.Index:
        if "market" in self.table:
            return pd.Index(self.table.frame["market"])
        return pd.RangeIndex(1, len(self.table) + 1, name="market")

    @cached_property
    def markets(self) -> Markets:
        p, flows, miles = self.parameters, self.flows, self.given["miles"]
        columns = derived.column_defaults(p)
        if flows:
            outright = {} if p.holding_rate is None else {"holding_rate": p.holding_rate}
            columns |= market_columns(flows, self.given, p) | outright
        for name, values in self.given.items():
            fill = name in columns and np.isnan(values).any()
            columns[name] = np.where(np.isnan(values), columns[name], values) if fill else values
        columns.pop(TRAIN_SIZE.name, None)
        if np.any(p.delay_cost_factor != 1):
            columns["holding_rate"] = columns["holding_rate"] * p.delay_cost_factor
        if not np.all(p.capital_costs):
            columns |= {name: columns[name] * p.capital_costs for name in CAPITAL_RATES}
        if np.any(p.traffic_factor != 1):
            columns["annual_cars"] = columns["annual_cars"] * p.traffic_factor
        if self.owned_rate:
            columns["tender_rate"] = columns["tender_rate"] - self.owned_rate
        if self.wait_hours is not None:
            columns["stop_hours"] = columns["stop_hours"] + self.wait_hours

        if flows:
            btu = self.tons * miles * flows.btu_per_ton_mile
        else:
            trips = columns["annual_cars"] / np.maximum(columns["train_cars"], 1)
            btu = trips * miles / columns["miles_per_tender"] * derived.refill_diesel_btu(p)
        gallon_co2_tonnes = p.diesel_co2_kg_per_gallon / 1000
        columns |= {
            "refill_mwh": derived.refill_mwh(p),
            "refill_co2_tonnes": derived.refill_mwh(p) * p.grid_co2_kg_per_kwh,
            "diesel_gallons": btu / p.diesel_btu_per_gallon,
            "gallon_price": p.diesel_price + gallon_co2_tonnes * p.carbon_price,
            "gallon_co2_tonnes": gallon_co2_tonnes,
        }
        arrays = {name: np.asarray(values, dtype=np.float64) for name, values in columns.items()}
        return Markets(**arrays, whole_stops=self.whole_stops, is_hybrid=self.is_hybrid)

    @property
    def tons(self) -> Floats:
        """A year's demand. A market has no tons, but α is the tender's weight over a car's."""
        if self.flows:
            return self.flows.tons * self.parameters.traffic_factor
        m = self.markets
        return m.each(m.annual_cars * self.parameters.tender_tons / m.tender_weight_ratio)

    @property
    def tenders_per(self) -> str:
        """What tenders are counted for. A flow's "train" is one locomotive's share of a train,
        unless it is given more locomotives."""
        is_share = self.flows and not self.table.is_train_plan
        return "locomotive" if is_share and np.all(self.markets.locomotives == 1) else "train"

    @property
    def assumes_locomotives(self) -> Bools:
        """The whole trains among flows whose several locomotives were derived from their load."""
        if "train_cars" not in self.given or "locomotives" in self.parameters.model_fields_set:
            return np.zeros(len(self.table), dtype=bool)
        return np.isnan(self.given_or_nan("locomotives")) & (self.markets.locomotives > 1)

    @property
    def share_of_a_train(self) -> Floats:
        """The part of a real train that each market counts as one. For a flow, a locomotive's."""
        if self.flows is None or self.table.is_train_plan:
            return np.ones(())
        locomotives, size = (
            self.markets.locomotives,
            np.array(self.parameters.locomotives_per_train),
        )
        if (own := self.given.get(TRAIN_SIZE.name)) is not None:
            size = np.where(np.isnan(own), size, own)
        share = np.minimum(np.maximum(locomotives, 1) / size, 1)
        if (cars := self.given.get("train_cars")) is not None:
            share = np.where(~np.isnan(cars) & (locomotives > 1), 1.0, share)
        return share

    @property
    def service_hours(self) -> Floats:
        """The part of a stop that holds a berth."""
        return self.markets.stop_hours - (0.0 if self.wait_hours is None else self.wait_hours)

    def varied(self, changes: dict[str, Any]) -> Self:
        """The same rows with other numeric parameters, unchecked; each may be one per market."""
        return replace(self, parameters=self.parameters.model_copy(update=changes))

    def take(self, rows: Sequence[int] | Ints) -> Self:
        """Some of the rows, under the names and row numbers that they have here."""
        rows = np.asarray(rows)
        frame = self.table.frame.iloc[rows].assign(market=self.names.array[rows])
        labels = pd.Index(self.table.row_labels)[rows]
        table = Table(frame, self.table.source, labels, factors=self.table.factors)
        flows = self.flows and Flows(*(values[rows] for values in vars(self.flows).values()))
        given = {name: values[rows] for name, values in self.given.items()}
        waits = None if self.wait_hours is None else self.wait_hours[rows]
        matched = None if self.matched is None else self.matched.iloc[rows]
        return replace(
            self, table=table, given=given, flows=flows, wait_hours=waits, matched=matched
        )

    def in_order(self, values: Any, what: str) -> Any:
        """A dict or a Series in the order of the markets. Anything else is returned as it is."""
        if isinstance(values, Mapping):
            labels = pd.Index(list(values), dtype=object, name="market", tupleize_cols=False)
            values = pd.Series(list(values.values()), labels)
        if isinstance(values, pd.Series):
            return aligned(values, self.names, self.table.frame.index, what)
        return values

    def given_or_nan(self, name: str) -> Floats:
        """The table's own values of a market column; NaN where it takes the default."""
        return self.given.get(name, np.full(len(self.table), np.nan))

    def gives_refill_price(self) -> bool:
        in_column = not np.isnan(self.given_or_nan("refill_price")).all()
        return in_column or self.parameters.refill_price is not None


def tenders_are_per(result: pd.DataFrame) -> str:
    """As `MarketTable.tenders_per`, from a table of results."""
    if per := result.attrs.get("tendopt", {}).get("tenders_per"):
        return per
    locomotives = pd.to_numeric(result.get("locomotives", pd.Series([np.nan])), errors="coerce")
    has_one = (locomotives.fillna(1) == 1).all() and "train_cars" not in result
    return "locomotive" if "commodity" in result and "tons" in result and has_one else "train"


def as_market_table(
    table: Table, parameters: Parameters, whole_stops: bool, route_miles: Floats | None = None
) -> MarketTable:
    """Check every row, and report the faults together. `route_miles` stands in for absent miles."""
    if route_miles is not None:
        miles = table.numbers("miles") if "miles" in table else route_miles
        filled = table.frame.assign(miles=np.where(np.isnan(miles), route_miles, miles))
        routed = as_market_table(replace(table, frame=filled), parameters, whole_stops)
        return replace(routed, table=table)
    required = _required_columns(table, parameters)
    faults = Faults(table)
    if "market" in table:
        faults.check_names("market")
    own = [*MARKET_REQUIRED, *MARKET_OPTIONAL, *MARKET_LIMITS, TRAIN_SIZE]
    if table.is_train_plan:
        own = [column for column in own if column.name != "annual_cars"]
    has_tons = table.is_flows and not table.is_train_plan
    numbers = {
        column.name: faults.check_numbers(column, column.name in required)
        for column in (*own, *(FLOW_NUMBERS if has_tons else ()))
        if column.name in table
    }
    flows = None
    if table.is_flows:
        flows = (look_up if has_tons else train_plans.as_flows)(faults, numbers, parameters)
    given = {column.name: numbers[column.name] for column in own if column.name in numbers}
    if TRAIN_SIZE.name in given and "train_cars" in given:
        given["locomotives"] = _locomotives_of_trains(faults, given)
    market_table = MarketTable(table, parameters, whole_stops, given, flows)
    _check_room(faults, market_table)
    faults.raise_any()
    if parameters.carbon_price != defaults().carbon_price:
        refuse_carbon_change(market_table)
    return market_table


def _required_columns(table: Table, parameters: Parameters) -> list[str]:
    """The numbers that no row may lack. Refuses a table without one of its kind's columns."""
    if table.is_train_plan:
        train_plans.require_train_plan(table)
        return ["miles", "train_cars"]
    if table.is_flows or not ("train_cars" in table or "annual_cars" in table):
        require_columns(table, ["commodity", "tons", "miles"], _SHAPES)
        return ["miles", "tons"]
    required = [column.name for column in MARKET_REQUIRED]
    if parameters.holding_rate is not None:
        required.remove("holding_rate")
    require_columns(table, required, _SHAPES)
    return required


def _locomotives_of_trains(faults: Faults, given: Mapping[str, Floats]) -> Floats:
    """The column `locomotives`, filled from `locomotives_per_train` where a row is a whole train."""
    size = np.where(np.isnan(given["train_cars"]), np.nan, given[TRAIN_SIZE.name])
    own = given.get("locomotives", size)
    # One locomotive is a share of the train, and the size then counts for berths alone.
    faults.add(
        (own > 1) & (abs(own - size) > 0),
        TRAIN_SIZE.name,
        'is not the number in the column "locomotives"; remove one of the two',
    )
    return np.where(np.isnan(own), size, own)


def refuse_carbon_change(market_table: MarketTable) -> None:
    if market_table.gives_refill_price():
        raise InputError(
            f"{market_table.table.source}: carbon_price cannot change while refill_price is given "
            "outright. That price includes carbon, so only diesel would move. Remove refill_price "
            "and set electricity_price instead, or leave carbon_price alone"
        )


def _check_room(faults: Faults, market_table: MarketTable) -> None:
    m = market_table.markets
    fits = room(m)
    table, column = market_table.table, "train_cars"
    if table.is_flows and column not in table:  # blame the column that it is derived from
        column = next(name for name in ("tons_per_car", "cars", "commodity") if name in table)
    weight = "tender_tons" if table.is_flows else "tender_weight_ratio"
    remedy = f"raise train_cars or lower {weight}"
    if not fits.min() >= 1:
        faults.add(
            floor(fits) < 1,
            column,
            lambda row: (
                f"a train of {m.train_cars[row]:g} cars has no room for a tender that "
                f"weighs {m.tender_weight_ratio[row]:g} cars and one loaded car; {remedy}"
            ),
        )
    faults.add(
        fits > MOST_COUNTS,
        "tender_weight_ratio",
        f"leaves room for over {MOST_COUNTS:g} tenders; raise it",
    )
    if m.whole_stops:
        faults.add(
            m.refills > MOST_WHOLE_STOPS,
            "miles_per_tender",
            f"gives over {MOST_WHOLE_STOPS:g} stops a trip; raise it, or use fractional stops",
        )


def listable_bounds(market_table: MarketTable) -> tuple[Floats, Floats]:
    """The fewest and most tenders, for a method that lists each number. Too many are refused."""
    lower, upper = integer_bounds(market_table.markets)
    counts = np.maximum(upper - lower + 1, 0)
    faults = Faults(market_table.table)
    faults.add(
        counts > MOST_LISTED,
        "tender_weight_ratio",
        lambda row: (
            f"allows {counts[row]:,.0f} numbers of tenders, and this method lists at most "
            f"{MOST_LISTED:,}; raise it, or set max_tenders_per_train"
        ),
    )
    faults.raise_any()
    if counts.sum() > MOST_LISTED_IN_ALL:
        raise InputError(
            f"{market_table.table.source}: the markets allow {counts.sum():,.0f} numbers of tenders, "
            f"and this method lists at most {MOST_LISTED_IN_ALL:,}; split the table, or set "
            "max_tenders_per_train"
        )
    return lower, upper

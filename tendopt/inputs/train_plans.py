"""A train plan's services become flows of whole trains.

With T trains a year of L cars that carry w tons each, the flow is T · L · w tons. From a train's
trailing tons G, w = G / L − tare.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from tendopt.arrays import Bools, Floats
from tendopt.checking.table import Column, Faults, Table, require_columns
from tendopt.errors import InputError, listing, warn
from tendopt.inputs.columns import (
    FLOW_NUMBERS,
    FREQUENCIES,
    NET_TONS,
    PLANNED_TRAINS,
    TRAILING_TONS,
)
from tendopt.inputs.flows import Flows, look_up
from tendopt.inputs.parameters import Parameters
from tendopt.inputs.reference import EMPTIES

TIMES_A_YEAR = {"trains_per_day": 365.0, "trains_per_week": 365 / 7}
ALIKE = 0.05  # two frequencies or loads of one row may differ by this share, for rounding
NEAR_EMPTY = 0.1  # of the commodity's usual load
HEAVY = 2.0  # times the commodity's usual load
MOST_CARS, MOST_LOCOMOTIVES = 1_000, 50  # beyond any train that has run
SHAPE = (
    "A train plan needs commodity (the train type), train_cars, miles, and trains_per_day, "
    "trains_per_week or trains_per_year. On a network, origin and destination give the miles."
)


def frequencies_of(table: Table) -> list[Column]:
    """The table's columns that say how often a service runs.

    In a result, `trains_per_year` is the answer, and the user's own has another name.
    """
    is_result = PLANNED_TRAINS.name in table or "diesel_trains_per_year" in table
    names = {column.name for column in FREQUENCIES} - ({"trains_per_year"} if is_result else set())
    return [column for column in FREQUENCIES if column.name in names and column.name in table]


def require_train_plan(table: Table) -> None:
    """Refuse a train plan that lacks a column."""
    require_columns(table, ["commodity", "train_cars", "miles"], SHAPE)
    if not frequencies_of(table):
        raise InputError(
            f"{table.source}: no column says how often the trains run; add trains_per_day, "
            "trains_per_week or trains_per_year, with a number for each service"
        )


def as_flows(faults: Faults, numbers: Mapping[str, Floats], p: Parameters) -> Flows:
    """The flow of each service. A row with a fault gets NaN.

    Parameters
    ----------
    faults
        Those of the train plan, which are added to.
    numbers
        Its checked market columns, with `miles` and `train_cars` among them.
    p
        The parameters, for the commodities' loads and tares.
    """
    table, cars = faults.table, numbers["train_cars"]
    faults.add(cars == 0, "train_cars", "is 0; give the cars of one train")
    for name, most in (("train_cars", MOST_CARS), ("locomotives", MOST_LOCOMOTIVES)):
        if name in numbers:
            why = f"is over {most:,}; in a train plan, give the number in one train"
            faults.add(numbers[name] > most, name, why)
    cars = np.where(cars > 0, cars, np.nan)
    usual = look_up(faults, {"miles": numbers["miles"], "tons": np.zeros(len(table))}, p)
    load, tare, is_empty = _car_weights(faults, cars, usual)
    if is_empty.any():
        rows = [table.row_labels[int(row)] for row in np.flatnonzero(is_empty)]
        warn(
            f"{table.source}, row {listing(rows, 5)}: a train of empties counts as no traffic. The "
            "energy for a loaded ton-mile includes the empty return, which would count twice; "
            "remove the row, or correct its weight if it is loaded"
        )
    _warn_of_heavy_cars(table, load, usual.tons_per_car)
    tons = np.where(is_empty, 0.0, _trains_a_year(faults) * cars * load)
    return replace(usual, tons=tons, tons_per_car=load, tare_tons=tare)


def _warn_of_heavy_cars(table: Table, load: Floats, usual: Floats) -> None:
    if not len(heavy := np.flatnonzero(load > HEAVY * usual)):
        return
    row, rows = int(heavy[0]), [table.row_labels[int(one)] for one in heavy]
    warn(
        f"{table.source}, row {listing(rows, 5)}: a car carries {load[row]:.0f} tons, where "
        f"{usual[row]:g} is usual for its commodity. Energy follows the load, so it may be up to "
        f"{load[row] / usual[row]:.1f} times too high. For intermodal, count each well or platform "
        "as a car, or give net_tons_per_train without the containers"
    )


def _optional(faults: Faults, column: Column) -> Floats:
    if column.name not in faults.table:
        return np.full(len(faults.table), np.nan)
    return faults.check_numbers(column, required=False)


def _trains_a_year(faults: Faults) -> Floats:
    """Each row may use any of the frequencies. A 0 beside another figure is a cell left empty."""
    columns = frequencies_of(faults.table)
    each = np.array([_optional(faults, c) * TIMES_A_YEAR.get(c.name, 1.0) for c in columns])
    trains = np.full(len(faults.table), np.nan)
    for column, own in zip(columns, each, strict=True):
        faults.add(
            (own > 0) & (trains > 0) & (abs(own - trains) > ALIKE * trains),
            column.name,
            "is not the frequency that another column gives this service; clear one of the two",
        )
        trains = np.where((trains > 0) | np.isnan(own), trains, own)
    is_blank = np.all([np.isnan(faults.table.numbers(c.name)) for c in columns], axis=0)
    faults.add(is_blank, columns[0].name, "is empty; fill in how many trains run, or 0")
    return trains


def _car_weights(faults: Faults, cars: Floats, usual: Flows) -> tuple[Floats, Floats, Bools]:
    """Each car's load and tare in tons, and which trains are empties. Those keep the usual load.

    The load is `tons_per_car`, else from the net tons, else from the trailing tons, else the
    commodity's. Where a row gives both a load and trailing tons, the rest is its tare.
    """
    gross, net = (_optional(faults, column) / cars for column in (TRAILING_TONS, NET_TONS))
    stated = _optional(faults, FLOW_NUMBERS[-1])
    if clashes := np.count_nonzero(abs(stated - net) > ALIKE * stated):
        warn(
            f"{faults.table.source}: in {clashes:,} row(s) train_cars times tons_per_car is not "
            f"{NET_TONS.name}; tons_per_car wins"
        )
    own = np.where(np.isnan(stated), net, stated)
    tare = np.where(np.isnan(gross - own), usual.tare_tons, gross - own)
    load = np.where(np.isnan(own), gross - tare, own)

    codes, types = pd.factorize(faults.table.text("commodity"))
    is_called_empty = np.array([*(bool(EMPTIES.search(name)) for name in types), False])[codes]
    column = TRAILING_TONS.name
    faults.add(tare < 0, column, "is less than the train's load, which it includes; correct one")
    faults.add(
        np.isnan(load) & ~np.isnan(gross + usual.tons_per_car),
        column,
        f"gives no load, since this commodity has no tare_tons; set that, or give {NET_TONS.name}",
    )
    faults.add(
        (load < 0) & ~is_called_empty,
        column,
        lambda row: (
            f"{gross[row] * cars[row]:,.0f} is less than {cars[row]:g} empty cars weigh, at "
            f"{tare[row]:g} tons each; give the short tons of one train, cars included. If these "
            "are empties, remove the row: the energy for a loaded ton-mile includes the empty return"
        ),
    )
    is_light = np.isnan(stated) & (load >= 0) & (load < NEAR_EMPTY * usual.tons_per_car)
    is_empty = is_called_empty | is_light
    has_load = (load > 0) & ~is_empty
    tare = np.where(has_load, tare, usual.tare_tons)
    return np.where(has_load, load, usual.tons_per_car), tare, is_empty

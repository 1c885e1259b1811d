"""Appendix B: a flow of some commodity becomes one locomotive's share of a train."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from statistics import fmean

import numpy as np
import pandas as pd

from tendopt.arrays import Floats, Ints
from tendopt.checking.table import Faults
from tendopt.errors import suggest, warn
from tendopt.inputs.derived import refill_diesel_btu
from tendopt.inputs.parameters import Parameters
from tendopt.inputs.reference import (
    SYSTEM,
    TABLES,
    Railroad,
    Region,
    commodity_group,
    name_key,
)

DEFAULT_REGION = "Western"
EMPTY, UNKNOWN = -1, -2  # codes of a name that is in no table


@dataclass(frozen=True)
class Flows:
    """What the reference tables say about each flow.

    `reference_btu` is the paper's own figure for a ton-mile, and NaN for a commodity or a region
    that the user added.
    """

    tons: Floats
    tons_per_car: Floats
    cars_per_locomotive: Floats
    btu_per_ton_mile: Floats
    reference_btu: Floats
    mph: Floats
    delay_rate: Floats
    tare_tons: Floats


def locomotive_load(flows: Flows, p: Parameters) -> Floats:
    """The tons that one locomotive hauls."""
    return np.maximum(p.min_load_tons, flows.tons_per_car * flows.cars_per_locomotive)


def market_columns(flows: Flows, given: Mapping[str, Floats], p: Parameters) -> dict[str, Floats]:
    """The market columns that follow from a flow, and from the `given` columns beside it.

    A row with its own `train_cars` is a whole train, whose range and locomotives follow its load.
    """
    load, of_trains = locomotive_load(flows, p), {}
    if (cars := given.get("train_cars")) is not None:
        shares = np.where(cars > 0, cars * flows.tons_per_car / load, 1.0)
        load = load * shares
        if "locomotives" not in p.model_fields_set:
            of_trains["locomotives"] = np.maximum(np.rint(shares), 1)
    return of_trains | {
        "base_hours": given["miles"] / flows.mph + p.terminal_hours,
        "train_cars": load / flows.tons_per_car,
        "miles_per_tender": refill_diesel_btu(p) / (load * flows.btu_per_ton_mile),
        "annual_cars": flows.tons / flows.tons_per_car,
        "tender_weight_ratio": p.tender_tons / flows.tons_per_car,
        "holding_rate": flows.delay_rate * p.delay_rate_markup,
    }


def look_up(faults: Faults, numbers: dict[str, Floats], p: Parameters) -> Flows:
    """Match each row to the reference tables. A row with a fault gets NaN."""
    commodity = _codes(faults, "commodity", "commodities", p.commodities)
    faults.add(commodity == EMPTY, "commodity", "is empty; name a commodity, or use Others")
    carrier = _carriers(faults, p)

    # Tables by commodity and carrier. EMPTY and UNKNOWN index two last rows and columns of NaN.
    shape = (len(p.commodities) + 2, len(p.railroads) + len(p.regions) + 2)
    tons_per_car, cars, btu, reference, mph = (np.full(shape, np.nan) for _ in range(5))
    regions = [*(railroad.region for railroad in p.railroads.values()), *p.regions]
    carriers: list[Railroad | Region] = [*p.railroads.values(), *p.regions.values()]
    for i, (name, entry) in enumerate(p.commodities.items()):
        tons_per_car[i] = entry.tons_per_car
        cars[i, :-2] = [each.cars_per_locomotive for each in carriers]
        btu[i, :-2] = [entry.btu_per_ton_mile.get(region, np.nan) for region in regions]
        if shipped := TABLES["commodities"].get(name):
            reference[i, :-2] = [shipped["btu_per_ton_mile"].get(r, np.nan) for r in regions]
        mph[i, :-2] = _speeds(p, entry.speed_row)
    pair = (commodity % shape[0]) * shape[1] + carrier % shape[1]
    flows = Flows(
        tons=numbers["tons"],
        tons_per_car=_tons_per_car(faults, numbers, tons_per_car.take(pair)),
        cars_per_locomotive=cars.take(pair),
        btu_per_ton_mile=btu.take(pair),
        reference_btu=reference.take(pair),
        mph=mph.take(pair),
        tare_tons=np.array([*(c.tare_tons for c in p.commodities.values()), None, None], float)[
            commodity
        ],
        delay_rate=_delay_rates(commodity, numbers["miles"], p),
    )

    known = (commodity >= 0) & (carrier >= 0)
    names = list(p.commodities)
    faults.add(
        known & np.isnan(flows.btu_per_ton_mile),
        "commodity",
        lambda row: (
            "has no energy need in this region; set the parameter "
            f"commodities.{names[commodity[row]]}.btu_per_ton_mile.{regions[carrier[row]]}"
        ),
    )
    faults.add(known & np.isnan(flows.mph), "region", "has no speeds; add a railroad to the region")
    return flows


def _codes(faults: Faults, column: str, table: str, names: Iterable[str]) -> Ints:
    """Each row's position among `names`."""
    if column not in faults.table:
        return np.full(len(faults.table), EMPTY)
    positions = {name_key(name): position for position, name in enumerate(names)}
    rows, written = pd.factorize(faults.table.frame[column])
    meant = [str(name) for name in written.tolist()]
    if column == "commodity":
        meant = _as_groups(meant, names, faults.table.source)
    found = [positions.get(name_key(name), UNKNOWN) for name in meant]
    codes = np.array([*found, EMPTY])[rows]

    def explain(row: int) -> str:
        name = str(written[rows[row]])
        return (
            f'unknown {column} "{name}"; {suggest(name, names)} '
            f"(to add your own, extend the {table} table of the parameters)"
        )

    faults.add(codes == UNKNOWN, column, explain)
    return codes


def _as_groups(written: list[str], commodities: Iterable[str], source: str) -> list[str]:
    """The names, with each everyday one replaced by its group. Says what it took for what."""
    groups = [commodity_group(name, commodities) or name for name in written]
    taken = {
        name_key(name): f'"{name}" is taken as {group}'
        for name, group in zip(written, groups, strict=True)
        if name_key(name) != name_key(group)
    }
    if taken:
        warn(f"{source}: commodity {', '.join(taken.values())}")
    return groups


def _carriers(faults: Faults, p: Parameters) -> Ints:
    """Each row's position among the railroads followed by the regions. A railroad wins."""
    railroad = _codes(faults, "railroad", "railroads", p.railroads)
    region = _codes(faults, "region", "regions", p.regions)
    source, regions = faults.table.source, list(p.regions)

    homes = np.array([*(regions.index(r.region) for r in p.railroads.values()), EMPTY, EMPTY])
    if clashes := np.count_nonzero((railroad >= 0) & (region >= 0) & (homes[railroad] != region)):
        warn(f"{source}: in {clashes:,} row(s) the region is not the railroad's; the railroad wins")
    neither = (railroad == EMPTY) & (region == EMPTY)
    if DEFAULT_REGION not in regions:
        faults.add(neither, "region", "is empty; name a region or a railroad")
    elif neither.any():
        warn(
            f"{source}: {np.count_nonzero(neither):,} flow(s) name no railroad or region; "
            f"{DEFAULT_REGION} is assumed"
        )
        region = np.where(neither, regions.index(DEFAULT_REGION), region)
    return np.where((railroad == EMPTY) & (region >= 0), region + len(p.railroads), railroad)


def _speeds(p: Parameters, row: str) -> list[float]:
    """The speed on each railroad, then in each region: the mean of its railroads' entries."""
    speeds = [railroad.mph.get(row, railroad.mph[SYSTEM]) for railroad in p.railroads.values()]
    for region in p.regions:
        tables = [railroad.mph for railroad in p.railroads.values() if railroad.region == region]
        entries = [mph[row] for mph in tables if row in mph] or [mph[SYSTEM] for mph in tables]
        speeds.append(fmean(entries) if entries else np.nan)
    return speeds


def _delay_rates(commodity: Ints, miles: Floats, p: Parameters) -> Floats:
    delays = [p.delays[entry.delay_row] for entry in p.commodities.values()]
    rates = np.array([*(delay.rates[0] for delay in delays), np.nan, np.nan])[commodity]
    for code, delay in enumerate(delays):
        if delay.up_to_miles:
            rows = np.flatnonzero(commodity == code)
            rates[rows] = np.take(delay.rates, np.searchsorted(delay.up_to_miles, miles[rows]))
    return rates


def _tons_per_car(faults: Faults, numbers: dict[str, Floats], usual: Floats) -> Floats:
    """The row's own figure, else its tons over its cars, else the commodity's."""
    weight = usual
    if "annual_cars" in numbers:
        tons, cars = numbers["tons"], numbers["annual_cars"]
        weight = np.divide(tons, cars, out=usual, where=(cars > 0) & (tons > 0))
    if "cars" in numbers:
        tons, cars = numbers["tons"], numbers["cars"]
        faults.add(
            (cars == 0) & (tons > 0), "cars", "is 0, yet there are tons; correct or clear it"
        )
        weight = np.divide(tons, cars, out=usual, where=(cars > 0) & (tons > 0))
    if "tons_per_car" in numbers:
        given = numbers["tons_per_car"]
        if "cars" in numbers and (clashes := np.sum(abs(given * cars - tons) > 0.01 * tons)):
            warn(
                f"{faults.table.source}: in {clashes:,} row(s) cars times tons_per_car is not "
                "tons; tons_per_car wins"
            )
        weight = np.where(np.isnan(given), weight, given)
    return weight

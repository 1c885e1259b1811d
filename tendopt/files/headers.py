"""Recognising headers: any case or spacing, units in brackets, synonyms, and metric units."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Any

from tendopt.checking.table import Column
from tendopt.errors import InputError, first_faults, warn
from tendopt.files.units import as_customary, is_unit_of
from tendopt.inputs.columns import Kind, train_plan_of
from tendopt.inputs.unused.columns import near_name

MOST_TITLE_ROWS = 30

SYNONYMS = {
    "market": "market_name market_id lane name id",
    "commodity": "commodity_group commodity_name product cargo",
    "railroad": "railway carrier rr",
    "origin": "from origin_station",
    "destination": "to dest destination_station",
    "station": "station_name terminal",
    "from": "origin from_station",
    "to": "destination to_station",
    "miles": "mi distance distance_miles trip_miles length_miles mileage",
    "tons": "short_tons net_tons annual_tons tons_per_year tons_a_year tonnage",
    "cars": "carloads annual_carloads",
    "annual_cars": "cars_per_year demand",
    "train_cars": "cars_per_train",
    "locomotives_per_train": "locos_per_train engines_per_train units_per_train",
    "electricity_price": "price_per_kwh kwh_price electricity_rate power_price",
    "base_hours": "nominal_hours",
    "miles_per_tender": "range_per_tender",
    "tender_weight_ratio": "alpha weight_ratio",
    "stop_hours": "hours_per_stop stop_time",
    "open": "is_open built build candidate selected chosen active status",
    "closed": "is_closed excluded exclude",
    "elevation_ft": "elevation elevation_feet elev elev_ft altitude altitude_ft height height_ft",
    "dwell_hours": "dwell dwell_time dwell_hrs",
    "latitude": "lat",
    "longitude": "lon long lng",
}


def _frequencies(periods: str, adjectives: str) -> str:
    """Such as trains_a_week, frequency_per_week and weekly_trains."""
    nouns = [
        "trains",
        "frequency",
        "freq",
        "frequency_trains",
        "departures",
        "starts",
        "trips",
        "runs",
    ]
    each = product(nouns, ("", "per", "a", "each"), periods.split())
    return " ".join(map("_".join, (*each, *product(adjectives.split(), nouns))))


NO_PERIOD = ("frequency", "freq", "schedule")  # their cells must say per what
# A train plan has these too. They win over the others, and over the names of later columns.
TRAIN_PLAN_SYNONYMS = {
    "market": "train_id symbol train_symbol train_no train_number service_id train train_name "
    "service_name service job",
    "commodity": "train_type service_type type_of_train train_class traffic_type traffic type",
    "origin": "orig origin_yard from_yard origin_terminal origin_city",
    "destination": "destination_yard to_yard destination_terminal destination_city",
    "miles": "route_length one_way_miles",
    "trains_per_day": f"{_frequencies('day', 'daily')} tpd per_day",
    "trains_per_week": f"{_frequencies('week wk', 'weekly')} per_week days_per_week days_week "
    f"days_a_week days_wk {' '.join(NO_PERIOD)}",
    "trains_per_year": f"{_frequencies('year yr annum', 'annual yearly')} per_year",
    "train_cars": "cars cars_train car_count no_of_cars number_of_cars loaded_cars railcars wagons "
    "length_cars train_length_cars",
    "trailing_tons": "trailing_tonnage trailing_weight trailing trailing_tons_per_train "
    "trailing_tons_train gross_trailing_tons gross_tons gross_tonnage gross_weight "
    "gross_tons_per_train gross_tons_train train_weight",
    "net_tons_per_train": "net_tons net_tons_train net_tonnage net_weight lading_tons payload "
    "payload_tons revenue_tons",
    "locomotives": "locos loco_count locomotive_count no_of_locos no_of_locomotives "
    "number_of_locomotives locos_train locomotives_train engines units power_units power",
}
_AVERAGE = re.compile(r"^(avg|average|mean|typical)[\W_]+|[\W_]+(avg|average)\W*$")
_BRACKETS = re.compile(r"(.*?)\s*[(\[](.*)[)\]]$", re.DOTALL)


@dataclass(frozen=True)
class Match:
    column: str
    rank: int  # 0 for our own name; higher for a synonym or another unit
    factor: float = 1.0
    odd_unit: str = ""
    states_unit: bool = False


def _key(text: str) -> str:
    return re.sub(r"[\W_]+", "", text)


@lru_cache(4096)
def match(header: str, kind: Kind) -> Match | None:
    """Which of our columns a header stands for, if any."""
    text, factor, metric = as_customary(header)
    if kind.is_train_plan:
        text = _AVERAGE.sub("", text)
    name, unit = found.groups() if (found := _BRACKETS.match(text)) else (text, "")
    if kind.is_train_plan and _key(text) in _spellings(kind):  # "Frequency (trains/week)"
        name, unit = text, ""
    if (known := _spellings(kind).get(_key(name))) is None:
        return None
    column, rank = known
    odd = column.unit is not None and not is_unit_of(f"{unit} {metric}", column)
    stated = unit or metric
    return Match(column.name, rank + bool(metric), factor, stated if odd else "", bool(stated))


@lru_cache(64)
def _spellings(kind: Kind) -> dict[str, tuple[Column, int]]:
    """The column of each name or synonym, and its rank among that column's."""
    found: dict[str, tuple[Column, int]] = {}
    for column in kind.columns:
        further = TRAIN_PLAN_SYNONYMS.get(column.name, "") if kind.is_train_plan else ""
        synonyms = f"{SYNONYMS.get(column.name, '')} {further}".split()
        for rank, name in enumerate((column.name, *synonyms)):
            found.setdefault(_key(name.lower()), (column, rank))
    return found


def recognised(cells: Sequence[Any], kind: Kind) -> set[str]:
    """The columns that these cells may stand for. Markets may turn out to be a train plan."""
    kinds = (kind, train_plan_of(kind)) if kind.name == "markets" else (kind,)
    texts = [cell for cell in cells if isinstance(cell, str) and len(cell) < 100]
    return {found.column for text in texts for each in kinds if (found := match(text, each))}


def header_row(rows: Sequence[Sequence[Any]], kind: Kind) -> int:
    """The first row that names the most of our columns; failing that, the first that is not empty."""
    scores = [(len(recognised(row, kind)), any(str(cell).strip() for cell in row)) for row in rows]
    return scores.index(max(scores)) if scores else 0


def resolve(headers: Sequence[Any], kind: Kind, place: str) -> dict[int, Match]:
    """The match of each header that is one of ours, by position. Says what it took for what."""
    texts = [str(header).strip() for header in headers]
    faults = [
        f'column "{t}" is there {n} times; rename or remove all but one'
        for t, n in Counter(texts).items()
        if n > 1
    ]
    rivals: dict[str, list[tuple[int, Match]]] = {}
    for position, text in enumerate(texts):
        if found := match(text, kind):
            rivals.setdefault(found.column, []).append((position, found))

    chosen = {}
    for name, candidates in rivals.items():
        candidates.sort(key=lambda c: (bool(c[1].odd_unit), c[1].rank))
        (position, best), *others = candidates
        # Our own name beats a synonym. Two synonyms clash, except those that a table may well
        # have several of: a market's names, a train's type and product, its units and power.
        may_repeat = ("market", "commodity", "locomotives") if kind.is_train_plan else ("market",)
        synonyms_clash = best.rank > 0 and name not in may_repeat
        tied = [p for p, m in others if not m.odd_unit and (m.rank == 0 or synonyms_clash)]
        if tied and texts[tied[0]] != texts[position]:
            faults.append(
                f'columns "{texts[position]}" and "{texts[tied[0]]}" both stand for {name}; '
                "rename or remove one"
            )
        if best.odd_unit:
            unit = next(column.unit for column in kind.columns if column.name == name)
            faults.append(
                f'column "{texts[position]}" is in a unit that we cannot convert; give it in '
                f"{unit}, under the header {name}"
            )
        chosen[position] = best
    if faults:
        raise InputError(first_faults([f"{place}: {fault}" for fault in faults]))

    for position, best in chosen.items():
        if best.rank:
            how = f", multiplied by {best.factor:.6g}" if best.factor != 1 else ""
            warn(f'{place}: column "{texts[position]}" is taken as {best.column}{how}')
    absent = [column.name for column in kind.columns if column.name not in rivals]
    for position, text in enumerate(texts):
        if position not in chosen and (near := near_name(text, absent)):
            warn(f'{place}: column "{text}" is not used; if you meant {near}, rename it')
    return chosen

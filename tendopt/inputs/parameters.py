"""Every number of Appendix B, with its unit, valid range and source."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from tendopt.checking.settings import Settings, merged, nested, parse
from tendopt.errors import suggest
from tendopt.inputs.reference import (
    SYSTEM,
    TABLES,
    Commodity,
    Delay,
    Railroad,
    Region,
    name_key,
)

ASSUMPTION = "assumption"
DERIVED = "derived"
LIMIT = "your limit"


@dataclass(frozen=True)
class About:
    """What a parameter is. `feeds` names the market columns that are derived from it."""

    unit: str
    source: str
    meaning: str
    feeds: str = ""


def _b1(row: int) -> str:
    return f"Table B.1 #{row}"


def _range(low: float, high: float) -> Any:
    return Field(ge=low, le=high)


# "other" stands for the results that no column overrides: energy, CO2, diesel and the fleet's uses.
_REFILL = "miles_per_tender stop_hours refill_price other"


class Parameters(Settings):
    """The assumptions behind every market. A derived value is None until it is set outright."""

    # fmt: off
    tender_tons: Annotated[float, _range(1e-6, 10_000), About(
        "tons", _b1(1), "Weight of a tender", "tender_weight_ratio")] = 150.0
    battery_mwh: Annotated[float, _range(0.01, 10_000), About(
        "MWh", _b1(2), "Capacity of a tender", _REFILL)] = 14.0
    charger_mw: Annotated[float, _range(0.001, 10_000), About(
        "MW", _b1(3), "Power of the charger that each tender gets", "stop_hours")] = 3.0
    charging_depth: Annotated[float, _range(0.01, 1), About(
        "share", _b1(4), "Part of the capacity that is used", _REFILL)] = 0.8
    battery_efficiency: Annotated[float, _range(0.01, 1), About(
        "share", _b1(5), "Energy given back over energy drawn", "miles_per_tender other")] = 0.95
    efficiency_ratio: Annotated[float, _range(0.01, 100), About(
        "ratio", _b1(10), "Work for a unit of energy, against diesel",
        "miles_per_tender other")] = 2.44
    tender_price: Annotated[float, _range(0, 1e9), About(
        "$", _b1(6), "Battery, inverter and boxcar", "tender_rate")] = 1_271_816.0
    battery_replacement_price: Annotated[float, _range(0, 1e9), About(
        "$", _b1(7), "A new battery for a tender", "tender_rate")] = 452_908.0
    tender_maintenance_cost: Annotated[float, _range(0, 1e9), About(
        "$/year", _b1(8), "Upkeep of a tender, at $100 a day", "tender_rate")] = 36_500.0
    battery_life_years: Annotated[float, _range(0.1, 200), About(
        "years", _b1(9), "Time between battery replacements", "tender_rate")] = 13.0
    discount_rate: Annotated[float, _range(0, 1), About(
        "1/year", _b1(11), "Continuous discount rate", "tender_rate")] = 0.03
    horizon_years: Annotated[float, _range(0.1, 200), About(
        "years", _b1(12), "Time over which a tender is paid for", "tender_rate")] = 26.0
    electricity_price: Annotated[float, _range(0, 1000), About(
        "$/kWh", _b1(13), "Charging, without carbon", "refill_price")] = 0.15
    grid_co2_kg_per_kwh: Annotated[float, _range(0, 100), About(
        "kg/kWh", _b1(14), "CO2 of the energy drawn", "refill_price other")] = 0.387
    carbon_price: Annotated[float, _range(0, 1e6), About(
        "$/tonne", _b1(15), "Price of CO2, for every fuel", "refill_price other")] = 125.0
    equipment_utilization: Annotated[float, _range(0.001, 1), About(
        "share", _b1(16), "Part of the year that equipment is on trips",
        "locomotive_rate tender_rate")] = 0.25
    locomotive_annual_cost: Annotated[float, _range(0, 1e9), About(
        "$/year", _b1(20), "Capital and upkeep of a locomotive", "locomotive_rate")] = 516_000.0
    terminal_hours: Annotated[float, _range(0, 10_000), About(
        "hours", _b1(26), "Standing time of a trip, charging aside", "base_hours")] = 4.0
    min_load_tons: Annotated[float, _range(0, 1e6), About(
        "tons", _b1(27), "Least load for one locomotive", "train_cars miles_per_tender")] = 1700.0
    diesel_price: Annotated[float, _range(0, 10_000), About(
        "$/gallon", _b1(28), "Diesel, without carbon")] = 2.47
    diesel_btu_per_gallon: Annotated[float, _range(1000, 1e7), About(
        "BTU/gallon", _b1(29), "Lower heating value of diesel")] = 129_488.0
    diesel_co2_kg_per_gallon: Annotated[float, _range(0, 1000), About(
        "kg/gallon", _b1(30), "CO2 of diesel")] = 12.36
    delay_rate_markup: Annotated[float, _range(0, 1000), About(
        "ratio", ASSUMPTION, "Table 2's holding rates over Table B.4's", "holding_rate")] = 1.132
    delay_cost_factor: Annotated[float, _range(0, 1000), About(
        "ratio", "Section 4.2", "Multiplies every holding rate, given columns too")] = 1.0
    traffic_factor: Annotated[float, _range(0, 1000), About(
        "ratio", ASSUMPTION, "Multiplies every market's demand, given columns too")] = 1.0
    capital_costs: Annotated[bool, About(
        "", "Section 4.4", "False zeroes the locomotive, tender and dispatch rates")] = True
    locomotives: Annotated[float, _range(0, 1000), About(
        "per train", "Section 3", "With 1, tenders are per locomotive",
        "locomotives")] = 1.0
    dispatch_rate: Annotated[float, _range(0, 1e9), About(
        "$/train", "Appendix A", "Fixed price of running a train", "dispatch_rate")] = 0.0

    stop_hours: Annotated[float | None, _range(0, 10_000), About(
        "hours", DERIVED, "Length of a stop", "stop_hours")] = None
    refill_price: Annotated[float | None, _range(0, 1e9), About(
        "$", DERIVED, "Refilling one tender, carbon included", "refill_price")] = None
    locomotive_rate: Annotated[float | None, _range(0, 1e9), About(
        "$/hour", DERIVED, "A locomotive on a trip", "locomotive_rate")] = None
    tender_rate: Annotated[float | None, _range(0, 1e9), About(
        "$/hour", DERIVED, "A tender on a trip", "tender_rate")] = None
    holding_rate: Annotated[float | None, _range(0, 1e9), About(
        "$/car-hour", DERIVED, "Delay to freight; if unset, by commodity", "holding_rate")] = None

    max_trip_hours: Annotated[float | None, _range(0, 1e6), About(
        "hours", LIMIT, "Longest trip, stops included", "max_trip_hours")] = None
    min_range_miles: Annotated[float | None, _range(0, 1e6), About(
        "miles", LIMIT, "Least range", "min_range_miles")] = None
    max_tenders_per_train: Annotated[float | None, _range(0, 1e9), About(
        "per train", LIMIT, "Most tenders; per locomotive for flows",
        "max_tenders_per_train")] = None

    max_utilization: Annotated[float, _range(0.001, 1), About(
        "share", ASSUMPTION, "Part of the year that a charger or berth can be busy")] = 0.9
    locomotives_per_train: Annotated[float, _range(1, 100), About(
        "per train", ASSUMPTION, "Locomotives that share a berth, for flows")] = 3.0
    locomotive_price: Annotated[float, _range(0, 1e9), About(
        "$", _b1(17), "A new locomotive, for the capital needed")] = 2_560_000.0
    # fmt: on

    commodities: dict[str, Commodity]
    regions: dict[str, Region]
    railroads: dict[str, Railroad]
    delays: dict[str, Delay]
    replace_tables: list[Literal["commodities", "regions", "railroads", "delays"]] = []  # noqa: RUF012

    @property
    def changed(self) -> set[str]:
        """What the user set to something other than its default."""
        return {
            name
            for name in self.model_fields_set
            if getattr(self, name) != getattr(defaults(), name)
        }

    @model_validator(mode="before")
    @classmethod
    def _extend_tables(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        replaced = data.get("replace_tables")
        data = dict(data)
        for table, defaults in TABLES.items():
            given = data.get(table, {})
            if isinstance(given, dict) and not (isinstance(replaced, list) and table in replaced):
                spelling = {name_key(name): name for name in defaults}
                rows = {spelling.get(name_key(str(n)), str(n)): row for n, row in given.items()}
                data[table] = merged(defaults, rows)
        return data

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        speed_rows = {row for rows in TABLES["railroads"].values() for row in rows["mph"]}
        speed_rows |= {commodity.speed_row for commodity in self.commodities.values()}
        known_speeds = {row for railroad in self.railroads.values() for row in railroad.mph}
        known_speeds |= {row["speed_row"] for row in TABLES["commodities"].values()}
        for name, commodity in self.commodities.items():
            key = f"commodities.{name}"
            _known(f"{key}.delay_row", commodity.delay_row, self.delays)
            _known(f"{key}.speed_row", commodity.speed_row, known_speeds)
            if "regions" not in self.replace_tables:
                for region in commodity.btu_per_ton_mile:
                    _known(f"{key}.btu_per_ton_mile", region, self.regions)
        for name, railroad in self.railroads.items():
            _known(f"railroads.{name}.region", railroad.region, self.regions)
            for row in railroad.mph:
                _known(f"railroads.{name}.mph", row, speed_rows)
            if SYSTEM not in railroad.mph:
                raise ValueError(f"railroads.{name}.mph needs a {SYSTEM} speed; add it")
        return self


def _known(key: str, name: str, valid: Mapping[str, Any] | set[str]) -> None:
    if name not in valid:
        raise ValueError(f'{key} names "{name}", which is unknown; {suggest(name, sorted(valid))}')


ABOUT: dict[str, About] = {
    name: about
    for name, field in Parameters.model_fields.items()
    for about in field.metadata
    if isinstance(about, About)
}

ParametersLike = Mapping[str, Any] | Parameters | None


@cache
def defaults() -> Parameters:
    return Parameters.model_validate({})


def as_parameters(given: ParametersLike, source: str = "") -> Parameters:
    """The defaults with the user's changes, whose keys may be dotted: "regions.Western...."."""
    if isinstance(given, Parameters):
        return given
    return parse(Parameters, nested(given), source) if given else defaults()


def valid_range(name: str) -> tuple[float, float]:
    """The least and the most that a numeric parameter may be."""
    rules = Parameters.model_fields[name].metadata
    low = next(rule.ge for rule in rules if hasattr(rule, "ge"))
    return float(low), float(next(rule.le for rule in rules if hasattr(rule, "le")))

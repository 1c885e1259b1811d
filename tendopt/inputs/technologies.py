"""A technology is data: a set of changes to the parameters, through which the one model runs."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    model_validator,
)

from tendopt.checking.settings import Settings, merged, parse
from tendopt.errors import suggest, warn
from tendopt.inputs.derived import BTU_PER_KWH, refill_diesel_btu
from tendopt.inputs.market_table import MarketTable
from tendopt.inputs.parameters import ABOUT, Parameters

BATTERY, DIESEL = "battery", "diesel"
_LIKE_DIESEL = {"btu_per_unit": 129_488, "efficiency_ratio": 1}

# What is known of each; the user gives the rest. Hydrogen's figures are published with NUFRIEND.
KNOWN: dict[str, dict[str, Any]] = {
    BATTERY: {},
    "swapping": {"stop_hours": 0.5, "swaps": True},
    "hydrogen": {"btu_per_unit": 113_738, "efficiency_ratio": 1.5, "tender_capacity": 4_000},
    "biofuel": _LIKE_DIESEL,
    "efuel": _LIKE_DIESEL,
}

_FUEL = ("price", "co2_kg_per_unit", "btu_per_unit", "efficiency_ratio")
_TENDER = ("tender_tons", "tender_price", "stop_hours")
_OWN_COLUMNS = ("stop_hours", "refill_price", "tender_rate", "locomotive_rate")


class Technology(Settings):
    """With no fuel, a battery with changes. With a fuel, it is carried in tenders if they have a
    capacity, and otherwise burnt in a diesel locomotive. A `hybrid` has both batteries and diesel."""

    hybrid: bool = False
    swaps: bool = False  # with operations, its tenders are exchanged at a stop and not charged
    price: NonNegativeFloat | None = None
    co2_kg_per_unit: NonNegativeFloat | None = None
    btu_per_unit: PositiveFloat | None = None
    efficiency_ratio: PositiveFloat | None = None
    tender_capacity: PositiveFloat | None = None
    tender_tons: PositiveFloat | None = None
    tender_price: NonNegativeFloat | None = None
    stop_hours: NonNegativeFloat | None = None
    parameters: dict[str, Any] = Field(default_factory=dict)
    placeholders: list[str] = Field(default_factory=list)

    @property
    def is_battery(self) -> bool:
        return all(getattr(self, key) is None for key in (*_FUEL, "tender_capacity"))

    @property
    def has_tenders(self) -> bool:
        return self.is_battery or any(
            getattr(self, k) is not None for k in (*_TENDER, "tender_capacity")
        )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        keys = (*_FUEL, "tender_capacity", *_TENDER)
        given = [key for key in keys if getattr(self, key) is not None]
        missing = [key for key in (keys if self.has_tenders else _FUEL) if key not in given]
        if self.hybrid and not self.is_battery:
            raise ValueError(
                f"a hybrid carries batteries and burns diesel, so it takes no {given[0]}; for "
                "another fuel, set diesel_price and diesel_co2_kg_per_gallon among its parameters"
            )
        if missing and not self.is_battery:
            raise ValueError(f"the technology is incomplete; add {', '.join(missing)}")
        if unset := sorted(set(self.placeholders) - {*given, *self.parameters}):
            hint = suggest(unset[0], given)
            raise ValueError(f'placeholders names "{unset[0]}", which is not set; {hint}')
        if unknown := sorted(set(self.parameters) - set(ABOUT)):
            raise ValueError(f'parameters has no "{unknown[0]}"; {suggest(unknown[0], ABOUT)}')
        if "traffic_factor" in self.parameters:
            raise ValueError(
                "every technology carries the same traffic; set traffic_factor among the main "
                "parameters"
            )
        parse(Parameters, self.changes())
        return self

    def changes(self) -> dict[str, Any]:
        """The technology in the model's own terms."""
        t: Any = self
        changes = {key: getattr(t, key) for key in _TENDER if getattr(t, key) is not None}
        if not self.has_tenders:
            btu = t.btu_per_unit * t.efficiency_ratio
            changes = {
                "diesel_price": t.price,
                "diesel_co2_kg_per_gallon": t.co2_kg_per_unit,
                "diesel_btu_per_gallon": btu,
            }
        elif not self.is_battery:
            kwh = t.btu_per_unit / BTU_PER_KWH
            mwh = t.tender_capacity * kwh / 1000
            changes |= {
                "battery_mwh": mwh,
                "charging_depth": 1,
                "battery_efficiency": 1,
                "battery_replacement_price": 0,
                "efficiency_ratio": t.efficiency_ratio,
                "electricity_price": t.price / kwh,
                "grid_co2_kg_per_kwh": t.co2_kg_per_unit / kwh,
                "charger_mw": mwh / max(t.stop_hours, mwh / 10_000),  # one filling point a tender
            }
        return changes | self.parameters


def _with_known(given: Any) -> Any:
    if isinstance(given, list):
        given = {str(name): {} for name in given}
    if not isinstance(given, dict):
        return given
    if unknown := [str(name) for name, keys in given.items() if keys == {} and name not in KNOWN]:
        hint = "set hybrid = true" if "hybrid" in unknown[0] else suggest(unknown[0], KNOWN)
        raise ValueError(f'"{unknown[0]}" is not a known technology; give its figures, or {hint}')
    return {
        n: merged(KNOWN.get(n, {}), keys) if isinstance(keys, dict) else keys
        for n, keys in given.items()
    }


def _named_well(technologies: dict[str, Technology]) -> dict[str, Technology]:
    if bad := [name for name in technologies if name == DIESEL or not re.fullmatch(r"\w+", name)]:
        raise ValueError(
            f'"{bad[0]}" cannot name a technology; use letters, digits and _, and not "{DIESEL}"'
        )
    return technologies


Technologies = Annotated[
    dict[str, Technology], BeforeValidator(_with_known), AfterValidator(_named_well)
]
TechnologiesLike = Mapping[str, Mapping[str, Any]] | Iterable[str] | None


class _Holder(Settings):
    technologies: Technologies


def as_technologies(given: TechnologiesLike) -> dict[str, Technology]:
    return parse(_Holder, {"technologies": given or {}}).technologies


class OptionKind(IntEnum):
    """How a market's trains are powered."""

    TENDERS = 0  # from one or more tenders, of batteries or of a fuel
    FUEL = 1  # by another fuel in a diesel locomotive
    DIESEL = 2
    HYBRID = 3  # from battery tenders, and by diesel where they run out


@dataclass(frozen=True)
class Alternative:
    """The markets as they would be on one technology."""

    name: str
    market_table: MarketTable
    kind: OptionKind
    is_battery: bool = False  # its tenders hold batteries, and not a fuel

    @property
    def has_tenders(self) -> bool:
        return self.kind in (OptionKind.TENDERS, OptionKind.HYBRID)


class Alternatives(tuple[Alternative, ...]):
    """The technologies in the user's order, and diesel. A tie between them goes to the first."""

    @property
    def names(self) -> list[str]:
        return [alternative.name for alternative in self]

    @property
    def diesel(self) -> int:
        return self.names.index(DIESEL)

    @property
    def has_hybrids(self) -> bool:
        return any(alternative.kind is OptionKind.HYBRID for alternative in self)

    @property
    def as_given(self) -> MarketTable:
        """The markets with no technology's changes."""
        return self[self.diesel].market_table


@cache
def _only_batteries() -> Mapping[str, Technology]:
    return {BATTERY: Technology()}


def alternatives(market_table: MarketTable, technologies: Mapping[str, Technology]) -> Alternatives:
    found = []
    for name, technology in (technologies or _only_batteries()).items():
        kind = OptionKind.TENDERS if technology.has_tenders else OptionKind.FUEL
        markets = _on(market_table, technology.changes())
        if technology.hybrid:
            kind, markets = OptionKind.HYBRID, replace(markets, is_hybrid=True, whole_stops=True)
        found.append(Alternative(name, markets, kind, technology.is_battery))
    return Alternatives([*found, Alternative(DIESEL, market_table, OptionKind.DIESEL)])


def warn_of_uneven_stops(market_table: MarketTable, technologies: Mapping[str, Technology]) -> None:
    """With fractional stops a train also pays for its first charge, which a hybrid has for free."""
    hybrids = [name for name, one in technologies.items() if one.hybrid]
    others = [name for name, one in technologies.items() if one.has_tenders and not one.hybrid]
    if hybrids and others and not market_table.whole_stops:
        warn(
            f'the hybrid "{hybrids[0]}" makes whole stops and "{others[0]}" fractional ones, so the '
            "comparison is uneven and favours the hybrid; set whole_stops = true"
        )


def refreshed_columns(changes: Mapping[str, Any]) -> set[str]:
    """The rates that a technology with these changes derives afresh, whatever the markets give."""
    fed = {column for name in changes for column in ABOUT[name].feeds.split()}
    return fed & set(_OWN_COLUMNS)


def _on(market_table: MarketTable, changes: dict[str, Any]) -> MarketTable:
    """Columns and outright values describe the battery. Range and weight are scaled to the new
    tender; a rate that the technology bears on is derived afresh."""
    if not changes:
        return market_table
    fed = refreshed_columns(changes)
    old, new = market_table.parameters, market_table.varied(dict.fromkeys(fed) | changes)
    given = {name: values for name, values in market_table.given.items() if name not in fed}
    ratios = {
        "miles_per_tender": refill_diesel_btu(new.parameters) / refill_diesel_btu(old),
        "tender_weight_ratio": new.parameters.tender_tons / old.tender_tons,
    }
    return replace(
        new, given=given | {name: given[name] * ratios[name] for name in ratios if name in given}
    )

"""The `[fleet]` table, and the limits that its keys stand for."""

import itertools
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, PositiveFloat, model_validator

from tendopt.checking.settings import Settings
from tendopt.checking.table import LARGEST
from tendopt.errors import InputError, suggest, warn
from tendopt.fleet.limits.limit import Limit
from tendopt.fleet.limits.uses import SHARE
from tendopt.inputs.market_table import MarketTable
from tendopt.inputs.technologies import Technology
from tendopt.model.outcome import on_diesel
from tendopt.network.network import Network

Amount = Annotated[float, Field(ge=0, le=LARGEST)]
Share = Annotated[float, Field(ge=0, le=1)]

CUT = "min_co2_cut"  # typed as a share, and held as a limit on tonnes
CAPS = {  # key: use
    "max_tenders": "tenders",
    "max_locomotives": "locomotives",
    "max_energy_mwh": "energy_mwh",
    "max_co2_tonnes": "co2_tonnes",
    "max_capital": "capital",
}


class LimitSettings(Settings):
    """A `Limit`, as far as a file can hold one."""

    use: Any
    supply: Any
    where: dict[str, Any] = Field(default_factory=dict)
    technology: Any = None
    at_least: bool = False
    penalty: Amount | None = None
    unit_cost: Amount | None = None

    @model_validator(mode="after")
    def _is_a_limit(self) -> Self:
        try:
            Limit("", **vars(self))
        except InputError as error:
            raise ValueError(str(error).removeprefix('limit "": ')) from None
        return self


class FleetSettings(Settings):
    allow_diesel: bool = False
    chargers: Amount | None = None
    berths: Amount | None = None
    max_tenders: Amount | None = None
    max_locomotives: Amount | None = None
    max_energy_mwh: Amount | None = None
    max_co2_tonnes: Amount | None = None
    max_capital: Amount | None = None
    min_electrified_share: Share | None = None
    min_co2_cut: Share | None = None
    charger_cost: Amount | None = None
    penalties: dict[str, Amount] = Field(default_factory=dict)
    limits: dict[str, LimitSettings] = Field(default_factory=dict)
    gap: Annotated[float, Field(ge=0, lt=1)] = 0.001
    time_limit_seconds: PositiveFloat = 600.0


def limits_of(
    settings: FleetSettings,
    market_table: MarketTable,
    network: Network | None,
    own: list[Limit],
    technologies: Mapping[str, Technology],
) -> list[Limit]:
    """Every shared limit: the stations', the caps, then the user's own."""
    limits = _capacity("chargers", settings.chargers, settings.charger_cost, network)
    limits += _capacity("berths", settings.berths, None, network)
    limits += [
        Limit(key, use, supply)
        for key, use in CAPS.items()
        if (supply := getattr(settings, key)) is not None
    ]
    if technologies:  # only CO2 and capital are common to all; other fuels have their own equipment
        batteries = [name for name, technology in technologies.items() if technology.is_battery]
        limits = [
            x if x.use in ("co2_tonnes", "capital") else replace(x, technology=batteries)
            for x in limits
        ]
    for name, use in itertools.product(technologies, ("chargers", "berths")):
        if given := _at_stations(f"{name}_{use}", network):
            limits.append(Limit(f"{name}_{use}", use, given, technology=name))
    if settings.min_co2_cut is not None:
        limits.append(
            Limit(CUT, "co2_tonnes", diesel_tonnes(market_table) * (1 - settings.min_co2_cut))
        )
    if settings.min_electrified_share is not None:
        share = settings.min_electrified_share
        limits.append(Limit("min_electrified_share", SHARE, share, at_least=True))

    named = [Limit(name, **vars(limit)) for name, limit in settings.limits.items()]
    for limit in (*named, *own):
        if limit.name in (other.name for other in limits):
            raise limit.fault("another limit has that name; choose a new one")
        limits.append(limit)

    names = [limit.name for limit in limits]
    for name in settings.penalties:
        if name not in names:
            hint = suggest(name, names) if names else "set the limit too"
            raise InputError(f'key "fleet.penalties.{name}" names no limit that is set; {hint}')
    burns_fuel = settings.allow_diesel or any(
        t.hybrid or not t.has_tenders for t in technologies.values()
    )
    for limit in limits:
        _warn_if_unused(limit, settings, burns_fuel)
    return [
        replace(limit, penalty=settings.penalties.get(limit.name, limit.penalty))
        for limit in limits
        if limit.supplies
    ]


def diesel_tonnes(market_table: MarketTable) -> float:
    """The CO2 of a year with every market on diesel."""
    return float(on_diesel(market_table.markets).co2_tonnes.sum())


def _warn_if_unused(limit: Limit, settings: FleetSettings, burns_fuel: bool) -> None:
    if list(limit.weights) == ["gallons"] and not burns_fuel:
        warn(f'limit "{limit.name}" counts nothing: no market may burn fuel; set allow_diesel')
    if not limit.supplies:
        warn(f'limit "{limit.name}" changes nothing: no station has a supply; give one a figure')
    if limit.technology is not None and not len(limit.technology):
        warn(
            f'limit "{limit.name}" counts no technology. The keys of [fleet] count batteries '
            "alone; to limit a fuel, name its technology in a limit of your own"
        )
    if limit.penalty not in (None, settings.penalties.get(limit.name, limit.penalty)):
        warn(
            f'limit "{limit.name}": its penalty is overridden by penalties.{limit.name}; remove one'
        )


def _capacity(
    use: str, pool: float | None, unit_cost: float | None, network: Network | None
) -> list[Limit]:
    """A limit at each station that has a figure, and one on all together if there is a pool."""
    given = _at_stations(use, network)
    limits = [Limit(use, use, given, unit_cost=unit_cost)] if given else []
    if not limits and unit_cost is not None:  # there is none yet, so all that is used is bought
        if network and pool is None:
            return [Limit(use, use, dict.fromkeys(network.names, 0.0), unit_cost=unit_cost)]
        return [Limit(use, use, pool or 0.0, unit_cost=unit_cost)]
    return limits if pool is None else [*limits, Limit(use, use, pool)]


def _at_stations(column: str, network: Network | None) -> dict[str, float]:
    if not network or column not in network.stations:
        return {}
    supply = network.stations.numbers(column)
    return {at: n for at, n in zip(network.names, supply, strict=True) if not np.isnan(n)}

"""The `[rollout]` table, and the settings that each of its periods ends up with."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_serializer, model_validator

from tendopt.checking.settings import Settings, flat, merged, nested, parse
from tendopt.errors import InputError
from tendopt.fleet.settings import Amount, FleetSettings
from tendopt.inputs.parameters import Parameters, defaults
from tendopt.inputs.technologies import Technologies
from tendopt.siting.operations.settings import OperationsSettings
from tendopt.siting.settings import SitingSettings

LAST_YEAR = 9999
MOST_PERIODS = 50
_FIXED = {  # tables that hold for all periods, and what to do instead
    "markets": "the markets; to scale their demand, set parameters.traffic_factor",
    "network": "the network; to cap what is built in a period, set siting.max_sites or budget",
    "reading": "the markets and the network; set it once, in [reading]",
}
_TABLE_KEYS = {
    "parameters": Parameters.model_fields.keys(),
    "fleet": FleetSettings.model_fields.keys(),
    "siting": SitingSettings.model_fields.keys(),
    "operations": OperationsSettings.model_fields.keys(),
}
_OF_ALL_PERIODS = ("tenders_owned", "tenders_owned_years", "whole_tenders")
_OF_THE_SEARCH = ("gap", "time_limit_seconds")


class PeriodChanges(Settings):
    """What a period changes. Anything that it leaves out is as in the period before."""

    budget: Amount | None = None
    site_price: Amount | None = None
    charger_price: Amount | None = None
    parameters: dict[str, Any] = Field(default_factory=dict)
    fleet: dict[str, Any] = Field(default_factory=dict)
    siting: dict[str, Any] = Field(default_factory=dict)
    operations: dict[str, Any] = Field(default_factory=dict)
    technologies: dict[str, Any] = Field(default_factory=dict)

    @model_serializer(mode="wrap")
    def _as_given(self, dump: Any) -> dict[str, Any]:
        """A budget of None lifts the last one, so it must not look like one that was left out."""
        return {key: value for key, value in dump(self).items() if key in self.model_fields_set}

    @field_validator("technologies", mode="before")
    @classmethod
    def _names_alone(cls, given: Any) -> Any:
        return {str(name): {} for name in given} if isinstance(given, list) else given


class RolloutSettings(Settings):
    end_year: Annotated[int, Field(ge=0, le=LAST_YEAR)]
    periods: dict[str, PeriodChanges]
    budget: Amount | None = None
    tenders_owned: Annotated[float, Field(ge=0, le=1e9)] = 0.0
    tenders_owned_years: Annotated[float, Field(gt=0, le=LAST_YEAR)] | None = None
    whole_tenders: bool = False

    @field_validator("periods", mode="before")
    @classmethod
    def _by_year(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        periods: dict[str, Any] = {}
        for key, changes in given.items():
            if isinstance(changes, dict):  # in Python, 2030 and "2030" are the same period
                changes = merged(periods.get(str(key), {}), nested(changes))
                _refuse_misplaced(str(key), changes)
            periods[str(key)] = changes
        _check_years(list(periods))
        return periods

    @field_validator("periods")
    @classmethod
    def _not_too_many(cls, periods: dict[str, PeriodChanges]) -> dict[str, PeriodChanges]:
        if not 1 <= len(periods) <= MOST_PERIODS:
            raise ValueError(
                f"there are {len(periods)} periods; give 1 to {MOST_PERIODS}, each as a table such "
                "as [rollout.periods.2030]"
            )
        return periods

    @model_validator(mode="after")
    def _ends_last(self) -> Self:
        if self.end_year <= (last := self.years[-1]):
            raise ValueError(
                f"rollout.end_year is {self.end_year}, and the last period starts in {last}; give "
                f"{last + 1} or later, since the roll-out ends as that year begins"
            )
        return self

    @property
    def years(self) -> list[int]:
        return [int(year) for year in self.periods]


def _check_years(keys: list[str]) -> None:
    for key in keys:
        if not (key.isascii() and key.isdigit() and len(key) <= 4 and key == str(int(key))):
            raise ValueError(
                f"rollout.periods.{key} is no year; name a period by the year in which it starts, "
                "as in [rollout.periods.2030]"
            )
    for earlier, later in itertools.pairwise(keys):
        if int(later) < int(earlier):
            raise ValueError(
                f"rollout.periods.{later} comes after rollout.periods.{earlier}; list the periods in "
                "the order of their years, since each starts from the settings of the one before"
            )


def _refuse_misplaced(year: str, changes: Mapping[str, Any]) -> None:
    if fixed := flat({table: changes[table] or None for table in _FIXED if table in changes}):
        key = next(iter(fixed))
        raise ValueError(f"rollout.periods.{year}.{key} would alter {_FIXED[key.split('.')[0]]}")
    for table, keys in _TABLE_KEYS.items():
        if bare := sorted(keys & changes.keys()):
            raise ValueError(
                f'rollout.periods.{year}.{bare[0]} is unknown; did you mean "{table}.{bare[0]}"?'
            )
    for key in _OF_ALL_PERIODS:
        if key in changes:
            raise ValueError(
                f"rollout.periods.{year}.{key} cannot differ by period; set it as rollout.{key}"
            )
    fleet = changes.get("fleet")
    for key in _OF_THE_SEARCH:
        if isinstance(fleet, dict) and key in fleet:
            raise ValueError(
                f"rollout.periods.{year}.fleet.{key} cannot differ by period, since all are solved "
                "together; set it in [fleet]"
            )


class Changeable(Settings):
    """The tables of a scenario that a period may change."""

    parameters: Parameters = Field(default_factory=defaults)
    fleet: FleetSettings = FleetSettings()
    siting: SitingSettings | None = None
    operations: OperationsSettings | None = None
    technologies: Technologies = Field(default_factory=dict)


@dataclass(frozen=True)
class PeriodSettings:
    """All that holds from `year` until `end` begins. `changes` is what the period itself gave."""

    year: int
    end: int
    budget: float | None
    site_price: float | None
    charger_price: float | None
    tables: Changeable
    changes: PeriodChanges

    @property
    def key(self) -> str:
        return f"rollout.periods.{self.year}"


def periods_of(rollout: RolloutSettings, base: Changeable) -> list[PeriodSettings]:
    """Each period has the settings of the one before, with its own changes."""
    typed, tables = base.model_dump(exclude_unset=True), set(Changeable.model_fields)
    amounts: dict[str, Any] = dict.fromkeys(("budget", "site_price", "charger_price"))
    found = []
    ends = [*rollout.years[1:], rollout.end_year]
    for year, end, changes in zip(rollout.years, ends, rollout.periods.values(), strict=True):
        key = f"rollout.periods.{year}"
        _refuse_new_tables(key, changes, base)
        typed = merged(
            typed, {name: getattr(changes, name) for name in tables if getattr(changes, name)}
        )
        amounts |= changes.model_dump(include=set(amounts))
        checked = parse(Changeable, typed, under=key)
        found.append(PeriodSettings(year, end, **amounts, tables=checked, changes=changes))
    return found


def _refuse_new_tables(key: str, changes: PeriodChanges, base: Changeable) -> None:
    for table in ("siting", "operations"):
        if getattr(changes, table) and getattr(base, table) is None:
            raise InputError(
                f'key "{key}.{table}" is set, but {table} is for all periods or none; add [{table}] too'
            )
    if changes.technologies and not base.technologies:
        raise InputError(
            f'key "{key}.technologies" is set, but the scenario lists none to start from; name the '
            "first period's in [technologies], such as [technologies.battery]"
        )

"""The cases of a scenario: (base + variants) × sweep."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from tendopt.api.unused import warn_of_later_periods
from tendopt.checking.settings import flat, merged, nested, parse
from tendopt.errors import InputError, first_faults, warn
from tendopt.studies.folder_names import earlier_name, folder_name, plain_name
from tendopt.studies.settings import SOURCES, CaseSettings, ScenarioSettings

MOST_CASES = 100_000
MOST_DETAILED = 12  # with more cases than this, only the first gets the tables that charts need


@dataclass(frozen=True)
class Case:
    name: str
    variant: str
    folder: str
    settings: Mapping[str, Any]
    detailed: bool
    earlier_folder: str = ""  # where an early release would have stored it


@dataclass(frozen=True)
class Cases:
    base: Mapping[str, Any]
    variants: Mapping[str, Mapping[str, Any]]  # the base first, with no changes
    sweep: Mapping[str, list[Any]]
    files: frozenset[str]

    def __len__(self) -> int:
        return len(self.variants) * math.prod(map(len, self.sweep.values()))

    @cached_property
    def varied_keys(self) -> list[str]:
        keys = (key for changes in self.variants.values() for key in flat(changes))
        return list(dict.fromkeys([*self.sweep, *keys]))

    def origin(self, case: Case, key: str) -> str:
        """The variant that gives the case this dotted key; empty for the base and the sweep."""
        own = (typed for typed in flat(self.variants[case.variant]) if typed not in self.sweep)
        return case.variant if any(f"{typed}.".startswith(f"{key}.") for typed in own) else ""

    def __iter__(self) -> Iterator[Case]:
        few = len(self) <= MOST_DETAILED
        for number, (variant, values, swept) in enumerate(self._crossed()):
            named = [variant] if len(self.variants) > 1 or not swept else []
            settings = changed(self.base, self.variants[variant])
            settings = changed(settings, nested(dict(zip(self.sweep, values, strict=True))))
            yield Case(
                ", ".join(named + swept),
                variant,
                folder_name(variant, swept, self._shared_names),
                settings,
                few or number == 0,
                earlier_name(variant, swept),
            )

    def _crossed(self) -> Iterator[tuple[str, list[Any], list[str]]]:
        """Each case's variant, its swept values, and their labels."""
        short = [key.rsplit(".", 1)[-1] for key in self.sweep]
        labels = short if len(set(short)) == len(short) else list(self.sweep)
        for variant, *values in itertools.product(self.variants, *self.sweep.values()):
            swept = [f"{label}={_text(value)}" for label, value in zip(labels, values, strict=True)]
            yield variant, values, swept

    @cached_property
    def _shared_names(self) -> set[str]:
        """The folder names that several cases would have, on a system that ignores case."""
        names = Counter(plain_name(variant, swept).lower() for variant, _, swept in self._crossed())
        return {name for name, count in names.items() if count > 1}


def changed(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A change of the markets' source replaces the old source, and the note that described it."""
    markets = changes.get("markets")
    if isinstance(markets, Mapping) and any(source in markets for source in SOURCES):
        kept = {
            k: v for k, v in settings["markets"].items() if k not in (*SOURCES, "note", "sheet")
        }
        settings = {**settings, "markets": kept}
    return _with_periods_in_order(settings, changes)


def _with_periods_in_order(
    settings: Mapping[str, Any], changes: Mapping[str, Any]
) -> dict[str, Any]:
    """The two merged. A period that the changes add to a roll-out takes its place among the others."""
    result = merged(settings, changes)
    old, new = (periods_in(one) for one in (settings, result))
    is_in_order = list(old) == sorted(old, key=str)
    if old and is_in_order and len(new) > len(old):
        periods = {year: new[year] for year in sorted(new, key=str)}
        result["rollout"] = {**result["rollout"], "periods": periods}
    return result


def periods_in(settings: Mapping[str, Any]) -> Mapping[Any, Any]:
    """A roll-out's periods as they were typed; empty if there are none."""
    rollout = settings.get("rollout")
    periods = rollout.get("periods") if isinstance(rollout, Mapping) else None
    return periods if isinstance(periods, Mapping) else {}


def _text(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def list_cases(data: Mapping[str, Any], source: str) -> Cases:
    """Checks each variant, and each swept value on each variant, before any work."""
    scenario = parse(ScenarioSettings, data, source)
    base = {key: value for key, value in data.items() if key in CaseSettings.model_fields}
    variants: dict[str, dict[str, Any]] = {scenario.base_name: {}}
    variants |= {name: nested(changes) for name, changes in scenario.variants.items()}
    if len({name.casefold() for name in variants}) <= len(scenario.variants):
        raise InputError(
            f'{source}: key "variants": two names differ only in case, or one is '
            f'"{scenario.base_name}", the base\'s own; rename it'
        )
    sweep = _sweep(scenario.sweep, source)
    count = len(variants) * math.prod(map(len, sweep.values()))
    if count > MOST_CASES:
        raise InputError(
            f'{source}: key "sweep" gives {count:,} cases; keep to {MOST_CASES:,} or fewer'
        )

    faults: list[str] = []
    files = set(scenario.files.values())

    def check(settings: Mapping[str, Any], under: str) -> bool:
        try:
            files.update(parse(CaseSettings, settings, source, under).files.values())
        except InputError as error:
            faults.extend(str(error).splitlines())
            return False
        return True

    firsts = {key: values[0] for key, values in sweep.items()}
    for name, changes in variants.items():
        if not check(settings := changed(base, changes), f"variants.{name}"):
            continue
        if both := sorted(set(sweep) & set(flat(changes))):
            warn(f'{source}: the sweep overrides {", ".join(both)} of variant "{name}"')
        periods = periods_in(changed(settings, nested(firsts)))
        warn_of_later_periods(flat(changes), periods, f'variant "{name}"')
        if not changes or periods != periods_in(changed(base, nested(firsts))):
            warn_of_later_periods(sweep, periods, "the sweep")
        for key, values in sweep.items():
            for value in values:
                if not check(changed(settings, nested(firsts | {key: value})), "sweep"):
                    break
    if faults:
        raise InputError(first_faults(list(dict.fromkeys(faults))))
    _warn_of_swept_over(flat(nested(base)), sweep, source)
    return Cases(base, variants, sweep, frozenset(files))


def _warn_of_swept_over(
    base: Mapping[str, Any], sweep: Mapping[str, list[Any]], source: str
) -> None:
    for key, values in sweep.items():
        # The base may need the other keys, such as a limit's supply, to be valid by itself.
        is_optional = re.fullmatch(r"(parameters|fleet|siting|operations|queues)\.\w+", key)
        if is_optional and base.get(key) is not None and base[key] not in values:
            warn(
                f"{source}: no case has {key} = {_text(base[key])}, since the sweep sets that key; "
                "add the value to the sweep's list, or leave it out"
            )


def _sweep(table: dict[str, Any] | None, source: str) -> dict[str, list[Any]]:
    sweep = flat(table or {})
    if table is not None and not sweep:
        raise InputError(f'{source}: key "sweep" is empty; list some values under it, or remove it')
    for key, values in sweep.items():
        if not isinstance(values, list) or not values:
            wrong = "is empty" if values == [] else f"is {values!r}"
            raise InputError(f'{source}: key "sweep.{key}" {wrong}; list its values, as in [1, 2]')
        if len(set(map(repr, values))) < len(values):
            raise InputError(f'{source}: key "sweep.{key}" lists a value twice; remove one')
    return sweep

"""Changes to a scenario from the command line, as if they had been typed into its file."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tendopt.api.unused import warn_of_later_periods
from tendopt.checking.settings import Settings, flat, nested
from tendopt.errors import InputError, listing, warn
from tendopt.fleet.settings import FleetSettings
from tendopt.inputs.parameters import Parameters
from tendopt.siting.operations.settings import OperationsSettings
from tendopt.siting.settings import SitingSettings
from tendopt.studies.cases import changed, periods_in
from tendopt.studies.settings import MarketsSettings, ScenarioSettings

_FILES = ("markets.file", "network.stations", "network.links")
_TABLES: dict[str, type[Settings]] = {
    "fleet": FleetSettings,
    "siting": SitingSettings,
    "operations": OperationsSettings,
    "markets": MarketsSettings,
}


def assigned(data: Mapping[str, Any], assignments: Mapping[str, Any]) -> dict[str, Any]:
    """The scenario with these dotted keys set, and a note that says so.

    A bare name is a parameter, and a path is relative to the working folder. A variant that sets the
    same key keeps its own value, and a sweep over that key is cut down to the one value.
    """
    changes = flat(nested({_full_key(key): value for key, value in assignments.items()}))
    for key in _FILES:
        if isinstance(changes.get(key), str):
            changes[key] = str(Path(changes[key]).absolute())
    data = {"markets": {}, **data}
    if isinstance(names := data.get("technologies"), list):  # so that one's key drops no other
        data["technologies"] = {str(name): {} for name in names}
    if isinstance(data.get("sweep"), dict):
        # Kept flat, so that its keys stay in their order, which names the cases.
        swept = {key: changes.pop(key) for key in list(changes) if key.startswith("sweep.")}
        lists = {key.removeprefix("sweep."): values for key, values in swept.items()}
        data["sweep"] = _pinned(flat(data["sweep"]) | lists, changes)
    if isinstance(data.get("variants"), dict):
        _warn_of_variants(data["variants"], changes)
    data = changed(data, nested(changes))
    warn_of_later_periods(changes, periods_in(data), "--set")
    if isinstance(notes := data.get("notes", ""), str):
        typed = ", ".join(f"{k} = {json.dumps(v, default=str)}" for k, v in assignments.items())
        data["notes"] = f"{notes.strip()}\n\nChanged on the command line: {typed}."
    return data


def _full_key(key: str) -> str:
    head = key.partition(".")[0]
    if head in ScenarioSettings.model_fields:
        return key
    for table, settings in _TABLES.items():
        if head in settings.model_fields and head not in Parameters.model_fields:
            raise InputError(f"--set {key}: that is a key of [{table}]; write {table}.{key}")
    # A misspelt table is then reported as a table, and not as a parameter.
    return key if "." in key and head not in Parameters.model_fields else f"parameters.{key}"


def _pinned(sweep: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    pinned = {key: [value] for key, value in changes.items() if key in sweep}
    for key in pinned:
        warn(f"--set fixes {key}, so the sweep tries no other value; to sweep it, set sweep.{key}")
    return sweep | pinned


def _warn_of_variants(variants: Mapping[str, Any], changes: Mapping[str, Any]) -> None:
    own = {name: flat(nested(keys)) for name, keys in variants.items() if isinstance(keys, dict)}
    for key in changes:
        if keeping := [f'"{name}"' for name, keys in own.items() if key in keys]:
            warn(
                f"--set {key} does not reach the variants that set it themselves: "
                f"{listing(keeping)}; to change one, set variants.NAME.{key}"
            )

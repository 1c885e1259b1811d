"""Which entries of the commodity, speed and delay tables no flow takes.

An entry is put back to its default, and the flows are looked up again.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tendopt.checking.table import Faults, Table
from tendopt.errors import collecting_warnings
from tendopt.inputs.columns import FLOW_NUMBERS, NET_TONS, TRAILING_TONS
from tendopt.inputs.flows import Flows, look_up
from tendopt.inputs.parameters import Parameters, defaults
from tendopt.inputs.reference import TABLES
from tendopt.inputs.unused.parameters import Sources
from tendopt.inputs.unused.verdicts import Verdicts

_NAMES = ("commodity", "railroad", "region")
_DERIVED = {"mph": ["base_hours"], "delay_rate": ["holding_rate"]}
_DERIVED |= {"cars_per_locomotive": ["train_cars", "locomotives"]}
Path = tuple[str, ...]


def of_reference_tables(sources: Sources) -> Verdicts:
    """The verdict on each entry that the user changed or added."""
    table, p = sources.table, sources.parameters
    if not (changed := [name for name in TABLES if name in p.changed]):
        return {}
    if not table.is_flows:
        why = "changes nothing: the market columns override that table; leave it out"
        return {f"parameters.{name}": f"setting {name} {why}" for name in changed}
    kinds = _kinds_of_flow(table, p)
    if (taken := _looked_up(kinds, p.model_dump())) is None:  # the run will name the fault
        return {}
    found = {}
    for name in (name for name in changed if name not in p.replace_tables):
        for path in _changes((name,), p.model_dump()[name], defaults().model_dump()[name]):
            without = _looked_up(kinds, _reverted(p.model_dump(), defaults().model_dump(), path))
            why = "" if without is None else _why_alike(sources, taken, without, path)
            key = ".".join(path)
            found[f"parameters.{key}"] = why and f"setting {key} changes nothing: {why}"
    return found


def _why_alike(sources: Sources, taken: Flows, without: Flows, path: Path) -> str:
    moved = [
        name
        for name, values in vars(taken).items()
        if not np.array_equal(values, getattr(without, name), equal_nan=True)
    ]
    if not moved:
        wins = {
            "tons_per_car": ", or each has its own tons_per_car or cars",
            "cars_per_locomotive": ", and a flow's railroad wins over its region",
        }
        return f"no flow takes that entry{wins.get(path[-1], '')}; leave it out"
    if moved == ["tare_tons"]:  # only the hills and a train plan read it, and they may well
        return ""
    columns = [column for name in moved for column in _DERIVED.get(name, [""])]
    causes = [column and sources.overriding_column(column, path[0]) for column in columns]
    return f"it is overridden by {', '.join(causes)}; remove one or the other" * all(causes)


def _changes(path: Path, given: Any, usual: Any) -> Iterator[Path]:
    """Each value that differs from its default, and each entry that has none."""
    if isinstance(given, dict) and isinstance(usual, dict):
        for key, value in given.items():
            yield from _changes((*path, key), value, usual.get(key))
    elif given != usual:
        yield path


def _reverted(given: dict[str, Any], usual: dict[str, Any], path: Path) -> dict[str, Any]:
    key, *rest = path
    if rest:
        return given | {key: _reverted(given[key], usual[key], tuple(rest))}
    others = {name: value for name, value in given.items() if name != key}
    return given | {key: usual[key]} if key in usual else others


def _kinds_of_flow(table: Table, p: Parameters) -> Table:
    """One flow of each kind that the tables tell apart, at a length in each band of the delays."""
    frame = table.frame[[name for name in _NAMES if name in table]]
    loads = [name for name in ("cars", "tons_per_car", "annual_cars") if name in table]
    if table.is_train_plan:
        loads = [c.name for c in (TRAILING_TONS, NET_TONS, FLOW_NUMBERS[-1]) if c.name in table]
    has_load = (table.frame[loads] > 0).any(axis=1) & (table.frame.get("tons", 1) > 0)
    frame = frame.assign(tons=1.0, tons_per_car=np.where(has_load, 1.0, np.nan)).drop_duplicates()
    every = (*p.delays.values(), *defaults().delays.values())
    edges = {0.0, *(miles for delay in every for miles in delay.up_to_miles)}
    frame = frame.merge(pd.DataFrame({"miles": [edge + 0.5 for edge in edges]}), how="cross")
    return replace(table, frame=frame, row_labels=range(len(frame)), unreadable={})


def _looked_up(kinds: Table, parameters: dict[str, Any]) -> Flows | None:
    """None if these parameters are not valid, or leave a flow without its figures."""
    names = ["miles", *(column.name for column in FLOW_NUMBERS if column.name in kinds)]
    faults = Faults(kinds)
    try:
        p = Parameters.model_validate(parameters | {"replace_tables": list(TABLES)})
    except ValueError:
        return None
    with collecting_warnings():
        flows = look_up(faults, {name: kinds.numbers(name) for name in names}, p)
    return None if faults.found else flows

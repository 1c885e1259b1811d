"""The tables that a scenario's cases read. Each is read and hashed once."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from tendopt.assumptions.columns import KINDS, stations_for
from tendopt.assumptions.table import Table
from tendopt.errors import InputError, collecting_warnings
from tendopt.files import examples
from tendopt.files.read import read
from tendopt.studies import synthetic
from tendopt.studies.settings import CaseSettings


@dataclass(frozen=True)
class Input:
    table: Table
    name: str
    sha256: str
    warnings: tuple[str, ...]


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@dataclass
class Inputs:
    folder: Path  # what the scenario's paths are relative to
    frames: Mapping[str, pd.DataFrame]  # given in Python, under the names that stand for them
    _known: dict[Any, Input] = field(default_factory=dict)

    def path(self, file: str) -> Path:
        return self.folder / file.replace("\\", "/")  # as written on Windows

    def of(self, settings: CaseSettings) -> dict[str, Input]:
        markets, network = settings.markets, settings.network
        wanted: dict[str, tuple[Any, ...]] = {}
        if markets.example:
            wanted["markets"] = (f"{markets.example} line-hauls", examples.example, markets.example)
        if markets.synthetic:
            wanted["markets"] = (
                "synthetic markets",
                synthetic.synthetic_markets,
                markets.synthetic,
                markets.seed,
            )
        if network.synthetic:
            wanted["stations"] = ("synthetic stations", synthetic.stations)
            wanted["links"] = ("synthetic links", synthetic.links)
        kinds = KINDS | {"stations": stations_for(*settings.technologies)}
        sheets = {
            "markets": markets.sheet,
            "stations": network.stations_sheet,
            "links": network.links_sheet,
        }
        wanted |= {
            role: (file, None, kinds[role], settings.reading, sheets[role])
            for role, file in settings.files.items()
        }
        for key in wanted.items():
            if key not in self._known:
                self._known[key] = self._read(key[0], *key[1])
        return {role: self._known[role, how] for role, how in wanted.items()}

    def _read(self, role: str, name: str, make: Any, *arguments: Any) -> Input:
        with collecting_warnings() as warnings:
            if make or name in self.frames:
                frame = make(*arguments) if make else self.frames[name]
                table = (
                    read(frame, KINDS[role], name=f"the {name}")
                    if make
                    else read(frame, *arguments[:2])
                )
                digest = _frame_hash(frame)
            else:
                table = read(self.path(name), *arguments)
                digest = file_hash(self.path(name))
        return Input(table, name, digest, tuple(warnings))


def _frame_hash(frame: pd.DataFrame) -> str:
    try:
        rows = pd.util.hash_pandas_object(frame, index=False)
    except TypeError:
        raise InputError(
            "a table holds lists or dicts, which cannot be stored; drop that column"
        ) from None
    return hashlib.sha256(repr(list(frame)).encode() + rows.to_numpy().tobytes()).hexdigest()

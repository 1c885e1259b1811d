"""The tables that a scenario's cases read. Each is read once in a run, with its hash."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from tendopt.checking.table import Table
from tendopt.datasets import examples, rail, synthetic
from tendopt.errors import InputError, collecting_warnings, warn
from tendopt.files.options import Reading
from tendopt.files.paths import AnchoredPath
from tendopt.files.read import read
from tendopt.inputs.columns import KINDS, PURCHASES, SITES, SITES_WITH_CHARGERS, STOPS, Kind
from tendopt.results.stored.as_found import stamp_of
from tendopt.results.stored.hashes import file_hash, frame_hash
from tendopt.rollout.hand_plan import YEARLY_PLAN, YEARLY_STOPS
from tendopt.studies.given import SetAside
from tendopt.studies.settings import CaseSettings


@dataclass(frozen=True)
class Input:
    table: Table
    name: str
    sha256: str
    warnings: tuple[str, ...]
    file: Path | None = None  # None for a DataFrame, the example and synthetic tables


def anchored_in(folder: AnchoredPath, file: str) -> AnchoredPath:
    return folder / file.replace("\\", "/")  # as written on Windows


def hash_if_readable(path: Path) -> str | None:
    """None for a file that is missing or too large, which reading it will report."""
    with suppress(OSError, ValueError):
        if path.is_file() and path.stat().st_size <= Reading().max_unpacked_mb * 1e6:
            return file_hash(path)
    return None


@dataclass
class Inputs:
    folder: AnchoredPath  # what the scenario's paths are relative to
    aside: SetAside
    first_hashes: dict[Path, str]  # of each file when the scenario first saw it; outlives the run
    audited: Mapping[str, AnchoredPath] = field(default_factory=dict)  # as `Method` has them
    _known: dict[Any, Input] = field(default_factory=dict)
    _hashes: dict[Path, str] = field(default_factory=dict)  # of each file in this run

    def of(self, settings: CaseSettings) -> dict[str, Input]:
        markets, network = settings.markets, settings.network
        wanted: dict[str, tuple[Any, ...]] = {}  # each role's reader, and its arguments
        if markets.example:
            name = f"{markets.example} line-hauls"
            wanted["markets"] = (_made, "markets", name, examples.example, markets.example)
        if markets.synthetic:
            recipe = (synthetic.markets_on, markets.synthetic, markets.seed, network.builtin)
            wanted["markets"] = (_made, "markets", "synthetic markets", *recipe)
        if network.synthetic:
            wanted["stations"] = (_made, "stations", "synthetic stations", synthetic.stations)
            wanted["links"] = (_made, "links", "synthetic links", synthetic.links)
        if network.builtin:  # the user's stations and links are laid over these
            wanted["builtin_stations"] = (_made, "stations", f"{rail.NAME} stations", rail.stations)
            wanted["builtin_links"] = (_made, "links", f"{rail.NAME} links", rail.links)
        sites = SITES_WITH_CHARGERS if settings.operations else SITES
        kinds = KINDS | {"stations": settings.station_kind, "sites": sites, "stops": STOPS}
        kinds["purchases"] = PURCHASES
        if settings.rollout:
            kinds |= {"plan": YEARLY_PLAN, "stops": YEARLY_STOPS}
        for role, name in settings.files.items():
            how = (kinds[role], settings.reading)
            if name in self.aside.frames:
                wanted[role] = (self._frame, name, *how)
            else:
                anchored = anchored_in(self.folder, name)
                wanted[role] = (self._file, name, anchored, *how, settings.sheets[role])
        for role, file in self.audited.items():
            wanted[role] = (self._file, file.typed.name, file, kinds[role], settings.reading, None)
        return {role: self._once(*how) for role, how in wanted.items()}

    def _once(self, reader: Callable[..., Input], *arguments: Any) -> Input:
        if arguments not in self._known:
            self._known[arguments] = reader(*arguments)
        return self._known[arguments]

    def _frame(self, name: str, kind: Kind, options: Reading) -> Input:
        frame = self.aside.frames[name]
        with collecting_warnings() as warnings:
            table = read(frame, kind, options)
        return Input(table, name, frame_hash(frame), tuple(warnings))

    def _file(
        self, name: str, anchored: AnchoredPath, kind: Kind, options: Reading, sheet: str | None
    ) -> Input:
        before = self._hashes.get(anchored.path) or self.first_hashes.get(anchored.path)
        # The hash is that of the bytes read only if it is the same on both sides of the reading.
        for _ in range(2):
            with collecting_warnings() as warnings, anchored.opened() as path:
                stamp = stamp_of(path)
                table = read(path, kind, options, sheet)
            after = file_hash(path) if stamp and stamp_of(path) == stamp else None
            if after and after == before:
                break
            before = after or hash_if_readable(path)
        else:
            raise InputError(f"{anchored} changed while it was read; run again once it is saved")
        self._compare_with_earlier(anchored, after)
        table = replace(table, source=anchored.as_typed(table.source))
        return Input(table, name, after, tuple(map(anchored.as_typed, warnings)), anchored.path)

    def _compare_with_earlier(self, anchored: AnchoredPath, sha256: str) -> None:
        if self._hashes.get(anchored.path, sha256) != sha256:
            raise InputError(f"{anchored} changed during the run, between two cases; run again")
        first = self.first_hashes.setdefault(anchored.path, sha256)
        if first != sha256 and anchored.path not in self._hashes:
            warn(
                f"{anchored} has changed since this Scenario was made, and is read as it is now; "
                "to accept that, make the Scenario again"
            )
        self._hashes[anchored.path] = sha256


def _made(role: str, name: str, make: Callable[..., pd.DataFrame], *arguments: Any) -> Input:
    with collecting_warnings() as warnings:
        frame = make(*arguments)
        table = read(frame, KINDS[role], name=f"the {name}")
    return Input(table, name, frame_hash(frame), tuple(warnings))

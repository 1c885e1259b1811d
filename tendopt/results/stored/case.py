"""One case's result in its folder."""

import json
import math
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from tendopt.errors import InputError, warn
from tendopt.files.atomic import clear_write_errors, scratch_beside
from tendopt.files.paths import AnchoredPath
from tendopt.files.stored import column_types, read_stored
from tendopt.files.toml import check_format
from tendopt.files.write import write_csv
from tendopt.results.result import Result
from tendopt.results.stored.as_found import AsFound
from tendopt.results.stored.hashes import as_written, file_hash, summary_hash
from tendopt.results.stored.summary import result_from, summary_of

SUMMARY = "summary.json"
INDEX = "study.json"
CASES = "cases.csv"
REPORT = "report.html"
TABLES = (  # beside those of the analyses
    "markets",
    "limits",
    "sites",
    "stops",
    "timetable",
    "profiles",
    "periods",
    "purchases",
    "conflicts",
    "stations",
    "links",
    "corridors",
    "payoff",
    "cash_flows",
    "pilots",
    "unplaced",
    "matched_places",
    "counts",
    "statistics",
    "commodities",
)

EXIT_STATUS = {"optimal": 0, "feasible": 0, "error": 2, "infeasible": 3, "timeout": 4}


@dataclass(frozen=True)
class _StoredTables(Mapping[str, pd.DataFrame]):
    """Read when asked for, so that a study of many cases opens at once."""

    folder: AnchoredPath
    listed: Mapping[str, Any]
    stamp: str  # the hash of the summary that lists them
    found: AsFound | None

    def __getitem__(self, name: str) -> pd.DataFrame:
        try:
            return read_checked(self.folder / f"{name}.csv", self.listed[name], self.found)
        except InputError:
            if self._replaced():
                raise replaced(self.folder) from None
            raise

    def _replaced(self) -> bool:
        try:
            return summary_hash(read_json(self.folder.path / SUMMARY)) != self.stamp
        except InputError:
            return (self.folder.path / INDEX).exists()

    def __contains__(self, name: object) -> bool:
        return name in self.listed

    def __iter__(self) -> Iterator[str]:
        return iter(self.listed)

    def __len__(self) -> int:
        return len(self.listed)


def replaced(folder: AnchoredPath) -> InputError:
    return InputError(
        f"{folder}: a later run has replaced this study's files; open its results with Study.load, "
        "and give each run a folder of its own to keep both"
    )


def read_checked(
    file: AnchoredPath, entry: Mapping[str, Any], found: AsFound | None
) -> pd.DataFrame:
    """A stored table, if it has the `sha256` of its entry or is as `Study.load` found it.

    An early `study.json` has no hash.
    """
    try:
        content = file.path.read_bytes()
    except FileNotFoundError:
        raise gone(file) from None
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}; close the file elsewhere") from None
    written = as_written(content, entry["sha256"]) if "sha256" in entry else content
    if written is None and not (found and found.is_unchanged(file.path)):
        raise edited(file)
    try:
        table = read_stored(pa.BufferReader(written or content), entry["types"])
    except InputError:
        raise edited(file) from None
    if written is None:
        warn_of_edit(file)
    return table


def warn_of_edit(file: AnchoredPath) -> None:
    warn(
        f"{file} was edited after it was stored. It is read as it is, and may disagree with the "
        "study's other figures; run the scenario again to restore it"
    )


def gone(file: AnchoredPath) -> InputError:
    return InputError(
        f"{file} is missing: it was deleted or moved; put it back, or run the scenario again"
    )


def edited(file: AnchoredPath) -> InputError:
    return InputError(
        f"{file} was edited or damaged after it was stored; restore it, or run the scenario again"
    )


def as_json(data: Mapping[str, Any]) -> str:
    finite = {
        k: None if isinstance(v, float) and not math.isfinite(v) else v for k, v in data.items()
    }
    return json.dumps(finite, indent=1, allow_nan=False) + "\n"


def read_json(path: Path) -> dict[str, Any]:
    try:
        data = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: not a stored result ({error}); run the scenario again") from None
    check_format(data if isinstance(data, dict) else {}, path)
    return data


def store(result: Result, anchored: AnchoredPath) -> str:
    """Write everything aside first, so that a failure leaves an earlier result as it was.

    Returns the hash of the stored summary.
    """
    with anchored.opened() as folder, clear_write_errors(folder):
        stage = scratch_beside(folder / SUMMARY)
        stage.mkdir(parents=True)
        try:
            listed = {}
            for name, table in result.tables.items():
                write_csv(table, file := stage / f"{name}.csv")
                listed[name] = {"sha256": file_hash(file), "types": column_types(table)}
            text = as_json(summary_of(result) | {"tables": listed})
            (stage / SUMMARY).write_text(text)
            clear(folder)
            # The summary comes last, since it marks the result as complete.
            for name in (*(f"{table}.csv" for table in listed), SUMMARY):
                os.replace(stage / name, folder / name)
        finally:
            shutil.rmtree(stage, ignore_errors=True)
    return summary_hash(json.loads(text))


def clear(folder: Path) -> None:
    """Remove an earlier result's own files, and no others."""
    files = [INDEX, CASES, REPORT] if (folder / INDEX).exists() else []
    with suppress(InputError):
        listed = read_json(folder / SUMMARY).get("tables", {})
        ours = [name for name in listed if name in TABLES or _is_as_stored(folder, name, listed)]
        files += [SUMMARY, REPORT, *(f"{name}.csv" for name in ours)]
    for file in files:
        (folder / file).unlink(missing_ok=True)


def _is_as_stored(folder: Path, name: str, listed: Mapping[str, Any]) -> bool:
    with suppress(OSError, KeyError, TypeError):
        return name.isidentifier() and file_hash(folder / f"{name}.csv") == listed[name]["sha256"]
    return False


def load(folder: AnchoredPath, found: AsFound | None = None) -> tuple[Result, str]:
    """The stored result, and the hash of its summary."""
    with folder.opened() as path:
        summary = read_json(path / SUMMARY)
    tables = _StoredTables(folder, summary.get("tables", {}), summary_hash(summary), found)
    try:
        return result_from(summary, tables), tables.stamp
    except (KeyError, TypeError):
        raise edited(folder / SUMMARY) from None


def finished(folder: AnchoredPath, fingerprint: str) -> tuple[Result, str] | None:
    """As `load`, if the result is of these very inputs, is whole, and ran to its end."""
    with suppress(InputError):
        result, stamp = load(folder)
        listed = getattr(result.tables, "listed", {})
        ended = result.figures.status not in ("error", "timeout") and not result.figures.interrupted
        is_same = result.provenance.fingerprint == fingerprint
        if ended and is_same and all(_is_as_stored(folder.path, name, listed) for name in listed):
            return result, stamp
    return None

"""The folder of a study of several cases: its index, and the cases' folders that it lists."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import pandas as pd

from tendopt.errors import InputError, listing, warn
from tendopt.files.atomic import atomic, clear_write_errors
from tendopt.files.paths import AnchoredPath
from tendopt.files.stored import column_types
from tendopt.files.toml import FORMAT
from tendopt.files.write import write_csv
from tendopt.results.result import Result
from tendopt.results.stored import case as stored
from tendopt.results.stored.as_found import AsFound
from tendopt.results.stored.hashes import file_hash
from tendopt.results.stored.summary import summary_of


@dataclass(frozen=True)
class Folder:
    """A folder, with its `study.json` as it was when the study was stored or opened."""

    anchored: AnchoredPath
    index: Mapping[str, Any]
    found: AsFound | None = None

    @classmethod
    def open(cls, anchored: AnchoredPath, found: AsFound | None = None) -> Self:
        with anchored.opened() as path:
            return cls(anchored, stored.read_json(path / stored.INDEX), found)

    @classmethod
    def write(
        cls,
        anchored: AnchoredPath,
        cases: pd.DataFrame,
        heading: Mapping[str, str],
        summaries: Mapping[str, str],
    ) -> Self:
        """Store the cases table, and the index. `summaries` holds the hash of each case's."""
        with (
            anchored.opened() as path,
            atomic(path / stored.INDEX) as index_file,
            atomic(path / stored.CASES) as cases_file,
        ):
            write_csv(cases, cases_file)
            index = {
                "format": FORMAT,
                **heading,
                "types": column_types(cases),
                "sha256": file_hash(cases_file),
                "summaries": {case: summaries[case] for case in cases["case"]},
            }
            index_file.write_text(stored.as_json(index))
            with clear_write_errors(path):
                stored.clear(path)
        return cls(anchored, index)

    def cases(self) -> pd.DataFrame:
        return stored.read_checked(self.anchored / stored.CASES, self.index, self.found)

    def result(self, row: Mapping[str, Any]) -> Result:
        """The case in this row of the cases table, if its folder still holds that very result."""
        anchored = self.anchored / Path(row["folder"]).name
        if not (anchored.path / stored.SUMMARY).exists():
            raise stored.gone(anchored / stored.SUMMARY)
        result, stamp = stored.load(anchored, self.found)
        if self._is_ours(result, stamp, row):
            return result
        if self._replaced():
            raise stored.replaced(self.anchored)
        if result.provenance.fingerprint != row["fingerprint"]:
            raise InputError(
                f"{anchored} holds the result of a later run, which was cut short, is still going or "
                "was given this very folder; run the scenario again"
            )
        if self.found and self.found.is_unchanged(anchored.path / stored.SUMMARY):
            stored.warn_of_edit(anchored / stored.SUMMARY)
            return result
        raise InputError(
            f"{anchored / stored.SUMMARY} was edited after it was stored, or rewritten by a run that "
            "did not finish; run the scenario again"
        )

    def _is_ours(self, result: Result, stamp: str, row: Mapping[str, Any]) -> bool:
        if "summaries" in self.index:
            return stamp == self.index["summaries"].get(row["case"])
        # An early index has no hashes, but its cases table has each case's figures.
        known = [key for key in ("fingerprint", "status", "total_cost") if pd.notna(row[key])]
        return all(summary_of(result)[key] == row[key] for key in known)

    def _replaced(self) -> bool:
        with suppress(InputError):
            return self.open(self.anchored).index != self.index
        return (self.anchored.path / stored.SUMMARY).exists()


def note_leftovers(anchored: AnchoredPath, folders: Collection[str]) -> None:
    """Name the case folders that are no part of the run that has just written its `folders`."""
    spelling = {name.casefold(): name for name in folders}

    def is_left(folder: Path) -> bool:
        ours = spelling.get(folder.name.casefold())
        if ours and folder.samefile(anchored.path / ours):  # some systems ignore the case of names
            return False
        return not folder.name.startswith(".") and not (folder / stored.REPORT).exists()

    found = (summary.parent for summary in anchored.path.glob(f"*/{stored.SUMMARY}"))
    if left := sorted(f'"{folder.name}"' for folder in found if is_left(folder)):
        warn(
            f"{anchored} also holds case folders from an earlier run, which are no part of this study: "
            f"{listing(left)}. They are kept; delete them if you do not need them"
        )

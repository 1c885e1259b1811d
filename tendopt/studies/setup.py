"""A checked scenario that is ready to run. `Scenario` and `tendopt run` are its two front ends."""

import copy
import os
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import pandas as pd

from tendopt.checking.settings import parse
from tendopt.errors import counted, listing, warn
from tendopt.files.paths import AnchoredPath
from tendopt.files.toml import read_toml
from tendopt.studies.assignments import assigned
from tendopt.studies.cases import Cases, changed, list_cases
from tendopt.studies.given import SetAside
from tendopt.studies.inputs import Inputs, anchored_in, hash_if_readable
from tendopt.studies.job import Method
from tendopt.studies.runner import Run, run_many, run_one
from tendopt.studies.settings import CaseSettings
from tendopt.studies.study import Study


@dataclass(frozen=True)
class Setup:
    cases: Cases
    aside: SetAside
    file: AnchoredPath | None
    folder: AnchoredPath  # what the scenario's paths are relative to
    hashes: dict[Path, str]  # of each input file when it was first seen
    heading: dict[str, str]  # the title and the notes

    @classmethod
    def of(
        cls, data: Mapping[str, Any], aside: SetAside, file: Path | None = None, source: str = ""
    ) -> Self:
        cases = list_cases(data, source or str(file or "the scenario"))
        folder = AnchoredPath.of(file.parent if file else Path())
        paths = (anchored_in(folder, name).path for name in cases.files)
        hashes = {path: found for path in paths if (found := hash_if_readable(path))}
        title = data.get("title") or (file.stem if file else "Study")
        heading = {"title": title, "notes": data.get("notes", "").strip()}
        return cls(cases, aside, AnchoredPath.of(file) if file else None, folder, hashes, heading)

    @classmethod
    def load(
        cls,
        file: Path,
        markets: pd.DataFrame | str | os.PathLike[str] | None,
        assignments: Mapping[str, Any] | None = None,
    ) -> Self:
        data, aside = read_toml(file), SetAside()
        if markets is not None:
            source = markets if isinstance(markets, pd.DataFrame) else Path(markets).resolve()
            data = _swapped(data, aside.named(source))
        if assignments:
            return cls.of(assigned(data, assignments), aside, file, f"{file} with --set")
        return cls.of(data, aside, file)

    def with_reading(self, sheet: str | None, options: Mapping[str, Any]) -> Self:
        """With the command line's options for reading laid over the file's."""
        changes = {"reading": options, "markets": {"sheet": sheet} if sheet else {}}
        return replace(self, cases=replace(self.cases, base=changed(self.cases.base, changes)))

    def run(
        self,
        output: AnchoredPath | None,
        method: Method,
        executor: Executor | None,
        workers: int | None,
        resume: bool,
    ) -> Study:
        is_one = len(self.cases) == 1
        if executor and workers:
            warn("workers has no effect beside an executor or --scheduler; leave it out")
        elif is_one and (executor or (workers or 1) > 1):
            given = "the executor or --scheduler" if executor else "workers"
            warn(f"{given} has no effect: the one case runs in this process; leave it out")
        inputs = Inputs(self.folder, self.aside, self.hashes, method.audited)
        run = Run(self.cases, inputs, self.heading, method, output)
        run.protect_inputs(self.file, *method.audited.values())
        return run_one(run) if is_one else run_many(run, executor, workers, resume)

    def described(self) -> str:
        """The base case's markets, fleet and analyses, and the number of cases. No file is read."""
        base = parse(CaseSettings, self.cases.base)
        markets = base.markets
        if markets.synthetic:
            parts = [counted(markets.synthetic, "synthetic market")]
        elif markets.file in self.aside.frames:
            parts = [counted(len(self.aside.frames[markets.file]), "market")]
        else:
            parts = [f"markets from {markets.file or 'the example line-hauls'}"]
        if base.fleet:
            parts.append(
                f"a fleet with {listing(list(self.cases.base.get('fleet') or {})) or 'no keys'}"
            )
        if base.siting:
            parts.append("siting and operations" if base.operations else "siting")
        if base.rollout:
            parts.append(f"a roll-out in {counted(len(base.rollout.periods), 'period')}")
        if base.analyses:
            parts.append(f"analyses: {listing([analysis.key for analysis, _ in base.analyses])}")
        return "; ".join([*parts, counted(len(self.cases), "case")])


def _swapped(data: dict[str, Any], file: str) -> dict[str, Any]:
    """The scenario on other markets. Variants that only chose markets have nothing left to say."""
    swap = {"markets": {"file": file}}
    if not isinstance(data.setdefault("markets", {}), dict) or not isinstance(
        data.get("variants", {}), dict
    ):
        return data  # the check that follows names the fault
    data = changed(copy.deepcopy(data), swap)
    data["markets"].pop("seed", None)  # it belongs to the markets that were replaced
    for name, changes in list(data.get("variants", {}).items()):
        markets = changes.get("markets") if isinstance(changes, dict) else None
        if isinstance(markets, dict):
            changes["markets"] = {
                k: v for k, v in changed(changes, swap)["markets"].items() if k != "file"
            }
            if changes == {"markets": {}}:
                del data["variants"][name]
    return data

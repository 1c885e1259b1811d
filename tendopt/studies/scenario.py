"""A scenario, from a file or built in Python."""

import copy
import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import pandas as pd

from tendopt.assumptions.arguments import checked_methods
from tendopt.assumptions.settings import nested, plain, require_shallow
from tendopt.errors import warn
from tendopt.files.toml import read_toml
from tendopt.studies.case import Method
from tendopt.studies.cases import Cases, changed, list_cases
from tendopt.studies.extension import ModelFile
from tendopt.studies.given import SetAside
from tendopt.studies.inputs import Inputs, hash_if_readable, place_of
from tendopt.studies.places import Place
from tendopt.studies.runner import Run, run_many, run_one
from tendopt.studies.study import Study

PathLike = str | os.PathLike[str]


@checked_methods
class Scenario:
    """A base case, its variants and a sweep. The keywords are the tables of a scenario file.

    `markets` is a DataFrame, a path, or the `[markets]` table. A DataFrame may stand wherever a file
    does. Every key is checked here, before any work.

    What is passed in is copied, and paths are fixed against today's working folder. Files are read
    at each run, with a warning for one that has changed since the scenario was made.
    """

    _cases: Cases

    def __init__(
        self,
        markets: pd.DataFrame | PathLike | Mapping[str, Any],
        parameters: Mapping[str, Any] | None = None,
        *,
        variants: Mapping[str, Mapping[str, Any]] | None = None,
        sweep: Mapping[str, Sequence[Any]] | None = None,
        **tables: Any,
    ) -> None:
        for table in (markets, parameters, variants, sweep, tables):
            require_shallow(table, "the scenario")
        tables |= {"markets": markets if isinstance(markets, Mapping) else {"file": markets}}
        tables |= {
            "parameters": parameters and nested(parameters),
            "variants": variants,
            "sweep": sweep,
        }
        self._aside = SetAside()
        given = {key: value for key, value in tables.items() if value is not None}
        self._define(plain(self._aside.named(given)), "the scenario", None)

    @classmethod
    def load(cls, path: PathLike, *, markets: pd.DataFrame | PathLike | None = None) -> Self:
        """Read a scenario file. `markets` takes the place of its own markets, in every case."""
        scenario = cls.__new__(cls)
        scenario._aside = SetAside()
        data = read_toml(Path(path))
        if markets is not None:
            data = _swapped(
                data,
                scenario._aside.named(
                    markets if isinstance(markets, pd.DataFrame) else Path(markets).resolve()
                ),
            )
        scenario._define(data, str(path), Path(path))
        return scenario

    def run(
        self,
        output: PathLike | None = None,
        *,
        tables: bool = True,
        executor: Executor | None = None,
        workers: int | None = None,
        resume: bool = True,
        model: PathLike | Callable[[Any], None] | None = None,
    ) -> Study:
        """Run every case. Among several, one that fails is recorded as such and the others go on.

        Args:
            output: a folder for the results. With none, they stay in memory.
            tables: False keeps each case's summary alone.
            executor: any `concurrent.futures` executor, such as Dask's `client.get_executor()`.
            workers: cases to run at once with no executor. By default, one a core for fleets.
            resume: reuse the cases in `output` that finished with these very inputs.
            model: a function `extend(model)` that edits each case's Pyomo model, or its file.
        """
        place = None if output is None else Place.of(Path(output))
        extend = model if model is None or callable(model) else ModelFile.read(Path(model))
        return self._run(place, Method(tables, extend), executor, workers, resume)

    def __len__(self) -> int:
        return len(self._cases)

    @property
    def _has_fleet(self) -> bool:
        return "fleet" in self._cases.base

    def _reading(self, sheet: str | None, options: Mapping[str, Any]) -> None:
        """Lay the command line's options for reading over the file's."""
        changes = {"reading": options, "markets": {"sheet": sheet} if sheet else {}}
        self._cases = replace(self._cases, base=changed(self._cases.base, changes))

    def _run(
        self,
        output: Place | None,
        method: Method,
        executor: Executor | None,
        workers: int | None,
        resume: bool,
    ) -> Study:
        if executor and workers:
            warn("workers has no effect beside an executor or --scheduler; leave it out")
        elif len(self) == 1 and (executor or (workers or 1) > 1):
            given = "the executor or --scheduler" if executor else "workers"
            warn(f"{given} has no effect: the one case runs in this process; leave it out")
        inputs = Inputs(self._folder, self._aside, self._hashes, method.plan)
        run = Run(self._cases, inputs, self._heading, method, output)
        run.protect_inputs(self._file, method.plan)
        return run_one(run) if len(self) == 1 else run_many(run, executor, workers, resume)

    def _define(self, data: Mapping[str, Any], source: str, file: Path | None) -> None:
        self._cases = list_cases(data, source)
        self._file = Place.of(file) if file else None
        self._folder = Place.of(file.parent if file else Path())
        paths = (place_of(self._folder, name).path for name in self._cases.files)
        self._hashes = {path: found for path in paths if (found := hash_if_readable(path))}
        title = data.get("title") or (file.stem if file else "Study")
        self._heading = {"title": title, "notes": data.get("notes", "").strip()}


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

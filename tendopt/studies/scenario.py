"""A scenario, from a file or built in Python."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, Self

import pandas as pd

from tendopt.checking.settings import nested, plain, require_shallow
from tendopt.errors import warn
from tendopt.files.paths import AnchoredPath
from tendopt.inputs.arguments import checked_methods
from tendopt.results.placement import losses
from tendopt.studies.extension import ModelFile
from tendopt.studies.given import SetAside
from tendopt.studies.job import Method
from tendopt.studies.setup import Setup
from tendopt.studies.study import Study

PathLike = str | os.PathLike[str]


@checked_methods
class Scenario:
    """A base case, its variants and a sweep. The keywords are the tables of a scenario file.

    Every key is checked here, before any work. A DataFrame may stand wherever a file does. What is
    passed in is copied, and paths are fixed against the present working folder. Files are read at
    each run, with a warning for one that has changed since the scenario was made.

    Parameters
    ----------
    markets : DataFrame, path or mapping
        The markets, or the ``[markets]`` table: one of `file`, `example` and `synthetic`, and
        optionally `sheet`, `seed`, `note`, `whole_stops` and `cross_check`.
    parameters : mapping, optional
        Changes to the defaults, by the names and in the units of `tendopt.parameters()`.
    variants : mapping, optional
        For each name, changes to any table. Each adds a case.
    sweep : mapping, optional
        For each dotted key, the values to try. The cases are (base + variants) × sweep.
    **tables
        Any of those below.

    Other Parameters
    ----------------
    fleet : mapping, optional
        Shared limits, by the keywords of `Fleet`. Without it, each market is sized alone.
    siting : mapping, optional
        `site_cost` and `max_sites`: chooses charger sites and stops too. It implies `fleet`.
    operations : mapping, optional
        `reserve` and `connect_hours`, or empty: plans for hills, whole chargers and real stop times.
    rollout : mapping, optional
        `periods` and `end_year`, as for `Rollout`: plans all periods together. It implies `fleet`.
    network : mapping, optional
        `stations` and `links` (with `stations_sheet` and `links_sheet`); `synthetic`; or
        ``builtin="north_america"``, which is `rail_network()`.
    technologies : list of str or mapping, optional
        The technologies to choose among, as for `compare`.
    breakeven : mapping, optional
        `parameter`, and for a frontier `against` and `values`.
    uncertainty : mapping, optional
        `parameters` with their distributions, `samples`, `seed` and `cvar_level`.
    queues : mapping, optional
        `objective`, `arrival_variability`, `service_variability`, `berth_cost` and `max_rounds`.
    reading : mapping, optional
        Options for reading files, as for `read_table`.
    title, notes : str, optional
        Shown in the report.
    base_name : str, default "base"
        The name of the case with no variant.

    Raises
    ------
    InputError
        If a key is unknown or its value is not valid, in any case.

    Examples
    --------
    >>> import tendopt
    >>> tendopt.Scenario(
    ...     {"synthetic": 20},
    ...     fleet={"max_tenders": 500},
    ...     breakeven={"parameter": "diesel_price"},
    ...     sweep={"parameters.charger_mw": [1, 3]},
    ... )
    <Scenario 'Study': 20 synthetic markets; a fleet with max_tenders; analyses: breakeven; 2 cases>
    """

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
        aside = SetAside()
        given = {key: value for key, value in tables.items() if value is not None}
        self._setup = Setup.of(plain(aside.named(given)), aside)

    @classmethod
    def load(cls, path: PathLike, *, markets: pd.DataFrame | PathLike | None = None) -> Self:
        """Read a scenario file.

        Parameters
        ----------
        path : str or path
            The TOML file. Paths inside it are relative to it.
        markets : DataFrame or path, optional
            Takes the place of the file's own markets, in every case.

        Returns
        -------
        Scenario

        Raises
        ------
        InputError
            If the file cannot be read, or a key is unknown or not valid.

        Examples
        --------
        >>> import tendopt
        >>> _ = tendopt.init("examples")
        >>> tendopt.Scenario.load("examples/scenarios/corridor.toml")
        <Scenario ...; a fleet with ...; 1 case>
        """
        scenario: Self = cls.__new__(cls)
        scenario._setup = Setup.load(Path(path), markets)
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

        Parameters
        ----------
        output : str or path, optional
            A folder for the results. With none, they stay in memory.
        tables : bool, default True
            False keeps each case's summary alone.
        executor : concurrent.futures.Executor, optional
            Where to run the cases, such as Dask's ``client.get_executor()``.
        workers : int, optional
            Cases to run at once with no executor. By default one a core for fleets, otherwise one.
        resume : bool, default True
            Reuse the cases in `output` that finished with these very inputs.
        model : callable or path, optional
            A function ``extend(model)`` that edits each case's Pyomo model, or its file.

        Returns
        -------
        Study
            A case with no plan is in it too, with the status "infeasible" or "timeout".

        Raises
        ------
        InputError
            If an input of the first case is not valid, or the output cannot be written.

        Examples
        --------
        >>> import tendopt
        >>> tendopt.Scenario({"synthetic": 5}, sweep={"parameters.charger_mw": [1, 3]}).run()
        <Study 'Study': 2 optimal>
        """
        anchored = None if output is None else AnchoredPath.of(Path(output))
        extend = model if model is None or callable(model) else ModelFile.read(Path(model))
        study = self._setup.run(anchored, Method(tables, extend), executor, workers, resume)
        for loss in losses(study.cases):
            warn(f'{loss}; see study.table("unplaced")')
        return study

    def __len__(self) -> int:
        return len(self._setup.cases)

    def __repr__(self) -> str:
        return f"<Scenario {self._setup.heading['title']!r}: {self._setup.described()}>"

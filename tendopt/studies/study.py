"""The results of a scenario's cases."""

from __future__ import annotations

import copy
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from tendopt.errors import InputError, suggest
from tendopt.files import notebook
from tendopt.files.paths import AnchoredPath
from tendopt.inputs.arguments import checked_methods
from tendopt.results.figures import RolloutFigures
from tendopt.results.result import Result
from tendopt.results.stored import case as stored
from tendopt.results.stored.as_found import AsFound
from tendopt.results.stored.folder import Folder
from tendopt.results.stored.summary import summary_of
from tendopt.studies.cases import MOST_DETAILED

_CASE_HEADS = {  # what a notebook shows: each column's heading and number format
    "case": ("Case", ""),
    "status": ("Status", ""),
    "total_cost": ("Cost, $ a year", ",.0f"),
    "diesel_total_cost": ("On diesel, $ a year", ",.0f"),
    "co2_tonnes": ("CO2, tonnes a year", ",.0f"),
    "cost_per_tonne_avoided": ("$ a tonne avoided", ",.0f"),
    "tenders_needed": ("Tenders needed", ",.1f"),
    "chargers_needed": ("Chargers needed", ",.1f"),
    "capital": ("Capital, $", ",.0f"),
}


class _CopiedCases:
    """A field that hands out copies of the cases table, so that editing one changes no study."""

    def __get__(self, instance: Any, owner: type) -> pd.DataFrame:
        if instance is None:
            raise AttributeError("cases")  # tells `dataclass` that there is no default
        return vars(instance)["cases"].copy()

    def __set__(self, instance: Any, frame: pd.DataFrame) -> None:
        vars(instance)["cases"] = frame.copy()


class _WithCopiedCases:
    cases: pd.DataFrame = _CopiedCases()


@checked_methods
@dataclass(frozen=True, repr=False)
class Study(_WithCopiedCases):
    """The results of a scenario's cases, from `Scenario.run` or `Study.load`.

    Its figures never change. Each table or summary that it gives is a copy, and a stored file that
    has since been replaced, edited or deleted raises an `InputError` when it is needed.

    Attributes
    ----------
    cases : DataFrame
        A row for each case, with the settings that vary, its `status` and its yearly totals.
    title, notes : str
        The scenario's.

    Examples
    --------
    >>> import tendopt
    >>> study = tendopt.Scenario({"synthetic": 5}, sweep={"parameters.charger_mw": [1, 3]}).run()
    >>> study.cases[["case", "status"]]
               case   status
    0  charger_mw=1  optimal
    1  charger_mw=3  optimal
    """

    cases: pd.DataFrame
    title: str
    notes: str
    _folder: Folder | None = None
    _results: dict[str, Result] = field(default_factory=dict)

    @staticmethod
    def load(folder: str | os.PathLike[str]) -> Study:
        """Open the folder that a run wrote, in this release or any earlier one.

        A file that was edited before this call is read as it is, with a warning.

        Parameters
        ----------
        folder : str or path
            The `output` of the run, or the folder of one of its cases.

        Returns
        -------
        Study

        Raises
        ------
        InputError
            If the folder holds no result, or one of a later format.

        Examples
        --------
        >>> import tendopt
        >>> _ = tendopt.Scenario({"synthetic": 5}, title="Five").run("results")
        >>> tendopt.Study.load("results")
        <Study 'Five': 1 optimal>
        """
        anchored = AnchoredPath.of(Path(folder))
        found = AsFound.under(anchored.path)
        if (anchored.path / stored.INDEX).exists():
            opened = Folder.open(anchored, found)
            return Study(opened.cases(), opened.index["title"], opened.index["notes"], opened)
        return of_one(stored.load(anchored, found)[0])

    def summary(self, case: str | None = None) -> dict[str, Any]:
        """Give a case's `summary.json`.

        Parameters
        ----------
        case : str, optional
            A name from `cases`; the first by default.

        Returns
        -------
        dict
            Its `status`, yearly totals, `settings`, `inputs`, `checks` and `warnings`.

        Raises
        ------
        InputError
            If there is no such case, or its summary was not kept or has changed.

        Examples
        --------
        >>> import tendopt
        >>> tendopt.Scenario({"synthetic": 5}).run().summary()["market_count"]
        5
        """
        return copy.deepcopy(summary_of(self._result(case)))

    def table(self, name: str = "markets", case: str | None = None) -> pd.DataFrame:
        """Give one case's table, or every case's as one tidy table.

        Parameters
        ----------
        name : str, default "markets"
            The name of the table's CSV file, such as "limits" or "breakeven".
        case : str, optional
            A name from `cases`. By default, every case that has the table.

        Returns
        -------
        DataFrame
            With no `case`, it starts with `case`, `variant` and the settings that vary.

        Raises
        ------
        InputError
            If there is no such case or table, or its stored file has changed.

        Examples
        --------
        >>> import tendopt
        >>> study = tendopt.Scenario({"synthetic": 5}, sweep={"parameters.charger_mw": [1, 3]}).run()
        >>> len(study.table("markets")), len(study.table("markets", "charger_mw=3"))
        (10, 5)
        """
        if case is not None:
            tables = self._result(case).tables
            if name not in tables:
                hint = suggest(name, tables) if tables else "see its status, and run with tables"
                raise InputError(f'case "{case}" has no table "{name}"; {hint}')
            return tables[name].copy()
        cases = self._cases
        keys = cases[[c for c in cases if c in ("case", "variant") or "." in c]]
        parts = []
        for row, label in enumerate(cases["case"]):
            if name in (tables := self._result(label).tables):
                table = tables[name].drop(columns=list(keys), errors="ignore")
                labels = keys.iloc[[row] * len(table)].reset_index(drop=True)
                parts.append(pd.concat([labels, table.reset_index(drop=True)], axis=1))
        if not parts:
            return self.table(name, cases["case"].iloc[0])  # raises, and says why
        return pd.concat(parts, ignore_index=True)

    @property
    def _cases(self) -> pd.DataFrame:
        """The study's own table, without the cost of a copy."""
        return vars(self)["cases"]

    def _result(self, case: str | None) -> Result:
        names = self._cases["case"]
        case = names.iloc[0] if case is None else case
        if case in self._results:
            return self._results[case]
        row = self._cases[names == case]
        if row.empty:
            raise InputError(f'there is no case "{case}"; {suggest(case, names[:1000])}')
        if self._folder is None:
            raise InputError(
                "only the cases table was kept; run with tables=True, or give an output folder"
            )
        result = self._folder.result(row.iloc[0])
        # A reused case has the heading of its first run.
        result = replace(result, title=self.title, notes=self.notes)
        if case in detailed_cases(self):  # a report asks for these again and again
            self._results[case] = result
        return result

    def __repr__(self) -> str:
        statuses = ", ".join(f"{n:,} {s}" for s, n in self.cases["status"].value_counts().items())
        return f"<Study {self.title!r}: {statuses}>"

    def _repr_html_(self) -> str:
        cases = notebook.table(self._cases, _CASE_HEADS, "cases")
        return notebook.boxed(notebook.paragraphs([self.title]), cases)


def result_of(study: Study, case: str | None = None) -> Result:
    """A case's own result, the first by default. It is no copy, so readers must not change it."""
    return study._result(case)  # noqa: SLF001


@dataclass(frozen=True, repr=False, kw_only=True)
class _View(Study):
    """A study whose results are made from another's, each when it is first read."""

    _source: Callable[[str], Result]

    def _result(self, case: str | None) -> Result:
        case = self._cases["case"].iloc[0] if case is None else case
        if case not in self._results:
            self._results[case] = self._source(case)
        return self._results[case]


def has_rollout(study: Study) -> bool:
    """Whether any case is a roll-out with a plan."""
    return "present_cost" in study._cases  # noqa: SLF001


def in_one_period(study: Study, year: int | None = None) -> Study:
    """The study with each case in its last period, or that of `year`. Its `cases` keep their averages."""
    if not has_rollout(study):
        return study
    over_time = [field.name for field in fields(RolloutFigures)] + list(vars(RolloutFigures))
    cases = study.cases.drop(columns=over_time, errors="ignore")
    return _View(
        cases, study.title, study.notes, _source=lambda case: result_of(study, case).period(year)
    )


def detailed_cases(study: Study) -> list[str]:
    """The cases that have the tables for charts."""
    names = study._cases["case"]  # noqa: SLF001
    return names.tolist() if len(names) <= MOST_DETAILED else [names.iloc[0]]


def kept_cases(study: Study) -> list[str]:
    """The cases that have a result of their own. A run in memory with no tables keeps only a few."""
    names = study._cases["case"].tolist()  # noqa: SLF001
    return names if study._folder else [name for name in names if name in study._results]  # noqa: SLF001


_NOT_FIGURES = ("format", "case", "title", "notes", "note", "interrupted")


def cases_row(result: Result, variant: str, varied: Mapping[str, Any]) -> dict[str, Any]:
    """A case's row of `cases.csv`."""
    figures = {
        key: value
        for key, value in summary_of(result).items()
        if key not in _NOT_FIGURES and not isinstance(value, dict | list)
    }
    return {"case": result.case, "variant": variant, **varied, **figures}


def cases_table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    cases = pd.DataFrame(rows)
    for name, column in cases.items():
        if column.isna().all() and name != "message":
            cases[name] = column.astype(float)
        elif column.dtype == object:  # lists, or booleans with gaps
            cases[name] = column.map(str, na_action="ignore").astype("str")
    last = ["message", "folder", "fingerprint"]
    return cases.reindex(
        columns=[*(c for c in cases if c not in last), *(c for c in last if c in cases)]
    )


def of_one(result: Result) -> Study:
    cases = cases_table([cases_row(result, result.case, {})])
    return Study(cases, result.title, result.notes, None, {result.case: result})

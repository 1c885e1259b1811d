"""The result of one case, whichever planner made it. It is a list of periods."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple, Self

import pandas as pd

from tendopt.errors import InputError, listing
from tendopt.results.deferred import DeferredTables, Entries
from tendopt.results.figures import Figures

_OF_THE_WHOLE = ("periods", "purchases", "cash_flows", "pilots")
_OF_EVERY_YEAR = ("unplaced", "matched_places")  # a column `year` in these is the user's own


class Span(NamedTuple):
    """A period's years. It ends as `end_year` begins."""

    year: int
    end_year: int


@dataclass(frozen=True)
class Provenance:
    """How a result was made.

    Attributes
    ----------
    note
        What to know of the data, such as that it is synthetic.
    derived
        The values that followed from the parameters.
    settings
        The tables of the scenario, with their defaults.
    inputs
        By role, the `name` and `sha256` of each file or table.
    fingerprint
        The same for two runs of a scenario only if they would give the same result.
    """

    note: str = ""
    warnings: list[str] = field(default_factory=list)
    derived: Mapping[str, float] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    inputs: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    versions: Mapping[str, str] = field(default_factory=dict)
    fingerprint: str = ""

    @property
    def is_audit(self) -> bool:
        return bool({"plan", "sites", "stops"} & set(self.inputs))

    @property
    def has_own_model(self) -> bool:
        return "model" in self.inputs


@dataclass(frozen=True)
class Result:
    """What a case found. Each of its `periods` is a result too, and a single year is its own.

    Attributes
    ----------
    figures, tables
        Over all periods. With several, yearly figures are averages and each table has a `year`.
    by_period
        A roll-out's figures for each of its periods.
    span
        The years of a result that is one period of a roll-out.
    """

    figures: Figures
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    by_period: Mapping[Span, Figures] = field(default_factory=dict)
    span: Span | None = None
    provenance: Provenance = Provenance()
    case: str = "base"
    title: str = ""
    notes: str = ""

    @cached_property
    def periods(self) -> tuple[Self, ...]:
        return tuple(map(self._period, self.by_period)) or (self,)

    @property
    def years(self) -> list[int]:
        """The year in which each period starts. A single year has no date."""
        return [span.year for span in self.by_period]

    def period(self, year: int | None = None) -> Self:
        """The period that holds this year, by default the last."""
        if year is None or not self.by_period:
            return self.periods[-1]
        for span, period in zip(self.by_period, self.periods, strict=True):
            if span.year <= year < span.end_year:
                return period
        raise InputError(
            f"the roll-out does not cover the year {year}; its periods start in "
            f"{listing(list(map(str, self.years)))}, and it ends as {span.end_year} begins"
        )

    def accounts(self) -> pd.DataFrame:
        """A roll-out's table `periods`. It comes from the figures, so it is there with no tables too."""
        assert self.figures.rollout is not None
        table = pd.DataFrame(self.figures.rollout.periods)
        return table.astype({"budget": float, "budget_shadow_price": float})

    def columns(self, table: str) -> list[str]:
        """A table's columns, without reading its file. There are none if it was not kept."""
        if table in (listed := getattr(self.tables, "listed", {})):
            return list(listed[table]["types"])
        return list(self.tables.get(table, []))

    def extended(self, tables: Entries, **figures: Any) -> Self:
        """The result with further tables, and with these figures set."""
        own = self.tables.entries if isinstance(self.tables, DeferredTables) else self.tables
        joined = DeferredTables({**own, **tables})
        return replace(self, figures=replace(self.figures, **figures), tables=joined)

    def _period(self, span: Span) -> Self:
        whole = self.figures
        figures = replace(self.by_period[span], status=whole.status, unplaced=whole.unplaced)
        names = [name for name in self.tables if name not in _OF_THE_WHOLE]
        if figures.totals and figures.totals.mean_tenders is None:  # as in a single year
            names = [name for name in names if name != "statistics"]
        tables: Entries = {name: partial(self._rows_of, name, span.year) for name in names}
        return replace(
            self, figures=figures, tables=DeferredTables(tables), by_period={}, span=span
        )

    def _rows_of(self, name: str, year: int) -> pd.DataFrame:
        table = self.tables[name]
        if name in _OF_EVERY_YEAR:
            return table
        return table[table["year"] == year].drop(columns="year").reset_index(drop=True)

"""One period of a roll-out as a result or a study of its own, which reads like a single year's plan."""

from dataclasses import fields
from functools import partial

import pandas as pd

from tendopt.errors import InputError, listing
from tendopt.results.deferred import DeferredTables, Entries
from tendopt.results.figures import RolloutFigures
from tendopt.results.stored.case import Result
from tendopt.studies.study import Study, viewed

_SPAN = "period_span"  # the key that marks a summary as one period's
_ROLLOUT_KEYS = [field.name for field in fields(RolloutFigures)]
_ROLLOUT_KEYS += ["present_cost_over_diesel", "first_year", "end_year"]
_OF_THE_WHOLE = ("periods", "purchases")
_OF_EVERY_YEAR = ("unplaced", "matched_places")  # a column `year` in these is the user's own


def has_rollout(study: Study) -> bool:
    """Whether any case is a roll-out with a plan."""
    return "present_cost" in study.cases


def periods_of(result: Result) -> pd.DataFrame:
    """A roll-out's table of periods. It comes from the summary, so it is there with no tables too."""
    assert result.figures.rollout is not None
    return pd.DataFrame(result.figures.rollout.periods).astype(
        {"budget": float, "budget_shadow_price": float}
    )


def years_of(result: Result) -> list[int]:
    """The year in which each period starts. There are none unless the result is a roll-out's."""
    rollout = result.figures.rollout
    return [period["year"] for period in rollout.periods] if rollout else []


def span_of(result: Result) -> tuple[int, int] | None:
    """The `year` and `end_year` of a result from `one_period`; None for any other."""
    return result.summary.get(_SPAN)


def one_period(result: Result, year: int | None = None) -> Result:
    """The period that holds this year, by default the last. Any other result is given as it is."""
    if (rollout := result.figures.rollout) is None:
        return result
    spans = [(period["year"], period["end_year"]) for period in rollout.periods]
    holding = [span for span in spans if year is None or span[0] <= year < span[1]]
    if not holding:
        raise InputError(
            f"the roll-out does not cover the year {year}; its periods start in "
            f"{listing(list(map(str, years_of(result))))}, and it ends as {spans[-1][1]} begins"
        )
    start, end = holding[-1]
    own = rollout.period_figures[str(start)]
    summary = {key: value for key, value in result.summary.items() if key not in _ROLLOUT_KEYS}
    summary |= {**own, "status": result.figures.status, _SPAN: (start, end)}

    names = [name for name in result.tables if name not in _OF_THE_WHOLE]
    if own["mean_tenders"] is None:  # as for a single year in which no market has tenders
        names = [name for name in names if name != "statistics"]
    tables: Entries = {name: partial(_rows_of, result, name, start) for name in names}
    return Result(summary, DeferredTables(tables))


def _rows_of(result: Result, name: str, year: int) -> pd.DataFrame:
    table = result.tables[name]
    if name in _OF_EVERY_YEAR:
        return table
    return table[table["year"] == year].drop(columns="year").reset_index(drop=True)


def in_one_period(study: Study, year: int | None = None) -> Study:
    """The study with `one_period` in place of each roll-out. Its `cases` keep their averages."""
    if not has_rollout(study):
        return study
    cases = study.cases.drop(columns=_ROLLOUT_KEYS, errors="ignore")
    return viewed(study, cases, partial(one_period, year=year))

"""Which of a study's cases a section shows."""

from tendopt.report.charts.style import cases_with
from tendopt.report.keys import case_name
from tendopt.report.words import period_names
from tendopt.results.stored.case import Result
from tendopt.studies.period_view import has_rollout, one_period, periods_of, years_of
from tendopt.studies.study import Study, result_of

MOST_IN_FULL = 4  # cases whose own charts are shown


def label_of(study: Study, case: str) -> str:
    """What tells the case from the others; nothing if it is alone."""
    return case_name(case) if len(study.cases) > 1 else ""


def in_full(study: Study, table: str) -> list[tuple[str, str]]:
    """The cases to show, among those that have this table, each with its label."""
    cases = cases_with(study, table)
    if len(cases) > MOST_IN_FULL:
        cases = cases[:1]
    return [(case, label_of(study, case)) for case in cases]


def each_period(study: Study, case: str) -> dict[str, Result]:
    """By its label, each period of a roll-out, the last first; or else the case itself."""
    result, label = result_of(study, case), label_of(study, case)
    if not result.figures.rollout:
        return {label: result}
    names = period_names(periods_of(result))
    pairs = reversed(list(zip(names, years_of(result), strict=True)))
    return {
        titled(label, name) if label else name: one_period(result, year) for name, year in pairs
    }


def chooser_of(study: Study) -> str:
    """What the labels of `each_period` tell apart."""
    if not has_rollout(study):
        return "Case"
    return "Period" if len(study.cases) == 1 else "Case and period"


def titled(title: str, label: str) -> str:
    return f"{title}: {label}" if label else title

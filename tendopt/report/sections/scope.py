"""Which of a study's cases a section shows."""

from tendopt.report.charts.style import cases_with
from tendopt.report.keys import case_name
from tendopt.report.words import period_name
from tendopt.results.result import Result
from tendopt.studies.study import Study, has_rollout, result_of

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
    """By its label, each period of the case, the last first."""
    label, found = label_of(study, case), {}
    for period in reversed(result_of(study, case).periods):
        years = period_name(*period.span) if period.span else ""
        found[": ".join(filter(None, [label, years]))] = period
    return found


def chooser_of(study: Study) -> str:
    """What the labels of `each_period` tell apart."""
    if not has_rollout(study):
        return "Case"
    return "Period" if len(study.cases) == 1 else "Case and period"


def titled(title: str, label: str) -> str:
    return f"{title}: {label}" if label else title

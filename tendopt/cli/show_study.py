"""A study's results as text, for a terminal."""

import shutil
import sys
import textwrap
from collections.abc import Iterable
from typing import Any

import pandas as pd

from tendopt.analysis.placement import losses
from tendopt.analysis.summaries import binding
from tendopt.cli.show import MOST_ROWS, number, table
from tendopt.errors import MAX_FAULTS
from tendopt.fleet.explain import amount
from tendopt.fleet.settings import FleetSettings
from tendopt.report.keys import key_name
from tendopt.report.sections.decision import comparison, lead_and_rest
from tendopt.report.sections.verdict import what_would_make_it_pay
from tendopt.report.words import capitalised
from tendopt.siting.settings import DEFAULT_GAP
from tendopt.studies.stored.result import EXIT_STATUS, Result
from tendopt.studies.study import Study, result_of

MOST_LIMITS = 8
WIDEST = 100  # characters in a line of text

_COMPARED = {  # header and number format of each column of the comparison that is printed
    "total_cost": ("Total\n$/year", ",.0f"),
    "extra_cost": ("Over diesel\n$/year", ",.0f"),
    "co2_tonnes": ("CO2\ntonnes/year", ",.0f"),
    "cost_per_tonne_avoided": ("$ a tonne\navoided", ",.0f"),
    "tenders_needed": ("Tenders\nneeded", ",.1f"),
    "site_count": ("Sites", ",.0f"),
    "gap": ("Gap", ".3%"),
}


def study(results: Study) -> None:
    """The decision, as the report gives it, and then the figures behind it."""
    cases, first = results.cases, result_of(results)
    for loss in losses(cases):  # every figure below leaves these flows out
        print(f"{loss}; see unplaced.csv.", flush=True)
    lead, rest = lead_and_rest(results)
    _paragraphs(lead)
    if len(cases) > 1:
        _comparison(comparison(results), len(cases))
        _paragraphs(rest)
    elif first.figures.totals:
        is_said = "breakeven" in first.figures.analyses
        _paragraphs([*rest, "" if is_said else what_would_make_it_pay(first)])
        _comparison(comparison(results).replace({"case": {first.summary["case"]: "This plan"}}), 1)
        _binding_limits(first)
    sys.stdout.flush()
    if note := first.summary["note"]:
        print(f"Note: {note}", file=sys.stderr)
    if "message" in cases:
        for case in cases.dropna(subset="message").head(MAX_FAULTS).itertuples():
            print(
                f"{case.case}: {case.message}" if len(cases) > 1 else case.message, file=sys.stderr
            )
    if _disagree(cases):
        print("The methods DISAGREE on some markets; see tendopt check.", file=sys.stderr)


def _paragraphs(texts: Iterable[str]) -> None:
    """Only a terminal's lines are wrapped, so that a log can be searched for a whole sentence."""
    width = min(shutil.get_terminal_size().columns, WIDEST)
    for text in filter(None, texts):
        is_wrapped = sys.stdout.isatty()
        print(
            textwrap.fill(text, width, break_on_hyphens=False) if is_wrapped else text, end="\n\n"
        )


def note_unused_search(results: Study, flag: str) -> None:
    """An audit is run on the scenario that is solved too, so these keys are no mistake."""
    settings = results.summary()["settings"]
    fleet = settings.get("fleet") or {}
    usual = FleetSettings(gap=DEFAULT_GAP) if settings.get("siting") else FleetSettings()
    for key in ("gap", "time_limit_seconds"):
        if fleet.get(key, getattr(usual, key)) != getattr(usual, key):
            print(
                f"Note: --{flag} searches for nothing, so fleet.{key} has no effect.",
                file=sys.stderr,
            )


def _disagree(cases: pd.DataFrame) -> bool:
    return "methods_agree" in cases and bool((cases["methods_agree"].astype(str) == "False").any())


def exit_status(results: Study) -> int:
    return max(int(results.cases["status"].map(EXIT_STATUS).max()), int(_disagree(results.cases)))


def _comparison(rows: pd.DataFrame, case_count: int) -> None:
    """The first `case_count` rows are the cases, and the others are diesel's."""
    shown = pd.concat([rows[: min(case_count, MOST_ROWS)], rows[case_count:]])
    columns = {
        name: style for name, style in _COMPARED.items() if name in shown and shown[name].count()
    }
    cells = ([number(value, spec) for value in shown[name]] for name, (_, spec) in columns.items())
    headers = ["Case", "Status", *(header for header, _ in columns.values())]
    table(headers, zip(shown["case"], shown["status"], *cells, strict=True), left=(0, 1))
    if case_count > MOST_ROWS:
        print(f"These are the first {MOST_ROWS} cases; all {case_count:,} are in cases.csv.")


def _binding_limits(result: Result) -> None:
    if not result.figures.fleet or "limits" not in result.tables:
        return
    limits = binding(result.tables["limits"])
    rows = [
        (
            _limit_name(x),
            x.unit,
            amount(x.supply),
            f"{x.bought:,.0f}",
            amount(x.used),
            number(x.price, ",.2f"),
        )
        for x in limits.head(MOST_LIMITS).itertuples()
    ]
    if rows:
        headers = ["Binding limit", "Unit", "Capacity", "Bought", "Used"]
        table([*headers, "Shadow price\n$/year a unit"], rows, left=(0, 1))
    if len(limits) > MOST_LIMITS:
        print(f"These are the first {MOST_LIMITS} of {len(limits):,}; all are in limits.csv.")


def _limit_name(row: Any) -> str:
    name = capitalised(key_name(row.limit))
    return f"{name} at {row.station}" if row.station else name

"""A study's results as text, for a terminal."""

import shutil
import sys
import textwrap
from collections.abc import Iterable
from typing import Any

import pandas as pd

from tendopt.analysis.registry import found_by
from tendopt.cli.show import MOST_ROWS, number, table
from tendopt.errors import MAX_FAULTS
from tendopt.fleet.explain import amount
from tendopt.fleet.settings import FleetSettings
from tendopt.report.keys import case_name, key_name
from tendopt.report.sections.comparing import present_costs_compare
from tendopt.report.sections.decision import comparison, energy_cautions, lead_and_rest
from tendopt.report.sections.programme import co2_cuts
from tendopt.report.sections.verdict import BUDGET, binding_limits, what_would_make_it_pay
from tendopt.report.words import capitalised, period_names
from tendopt.results.placement import losses
from tendopt.results.result import Result
from tendopt.results.stored.case import EXIT_STATUS
from tendopt.siting.settings import default_gap
from tendopt.studies.study import Study, detailed_cases, result_of

MOST_LIMITS = 8
WIDEST = 100  # characters in a line of text

_COMPARED = {  # header and number format of each column of the comparison that is printed
    "years": ("Years", ""),
    "present_cost": ("Present cost\n$", ",.0f"),
    "extra_present_cost": ("Present cost\nover diesel, $", ",.0f"),
    "investment": ("Investment\n$", ",.0f"),
    "total_cost": ("Total\n$/year", ",.0f"),
    "extra_cost": ("Over diesel\n$/year", ",.0f"),
    "co2_tonnes": ("CO2\ntonnes/year", ",.0f"),
    "cost_per_tonne_avoided": ("$ a tonne\navoided", ",.0f"),
    "tenders_needed": ("Tenders\nneeded", ",.1f"),
    "site_count": ("Sites", ",.0f"),
    "charger_count": ("Chargers", ",.0f"),
    "gap": ("Gap", ".3%"),
}
_BY_PERIOD = {
    "sites_built": ("Sites\nbuilt", ",.0f"),
    "chargers_bought": ("Chargers\nbought", ",.0f"),
    "tenders_bought": ("Tenders\nbought", ",.2f"),
    "tenders_needed": ("Tenders\nin use", ",.2f"),
    "investment": ("Investment\n$", ",.0f"),
    "budget": ("Budget\n$", ",.0f"),
    "total_cost": ("Total\n$/year", ",.0f"),
    "extra_cost": ("Over diesel\n$/year", ",.0f"),
    "co2_cut": ("CO2\ncut", ".1%"),
}


def study(results: Study) -> None:
    """The decision, as the report gives it, and then the figures behind it."""
    cases, first = results.cases, result_of(results)
    for loss in losses(cases):  # every figure below leaves these flows out
        print(f"{loss}; see unplaced.csv.", flush=True)
    lead, rest = lead_and_rest(results)
    _paragraphs([*energy_cautions(results), *lead])
    if len(cases) > 1:
        _comparison(comparison(results), len(cases), by_present_cost=present_costs_compare(cases))
        _paragraphs(rest)
        rollouts = (
            case for case in detailed_cases(results) if result_of(results, case).figures.rollout
        )
        if case := next(rollouts, None):
            _paragraphs([f"The roll-out “{case_name(case)}”, by period:"])
            _rollout(result_of(results, case))
    elif first.figures.rollout:
        _paragraphs(rest)
        _rollout(first)
    elif first.figures.totals:
        is_said = found_by("breakeven", first)
        _paragraphs([*rest, "" if is_said else what_would_make_it_pay(first)])
        _comparison(comparison(results).replace({"case": {first.case: "This plan"}}), 1)
        _limits(binding_limits(first), MOST_LIMITS)
    sys.stdout.flush()
    if note := first.provenance.note:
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
    settings = result_of(results).provenance.settings
    fleet = settings.get("fleet") or {}
    usual = (
        FleetSettings(gap=default_gap(bool(settings.get("operations"))))
        if settings.get("siting")
        else FleetSettings()
    )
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


def _comparison(rows: pd.DataFrame, case_count: int, by_present_cost: bool = False) -> None:
    """The first `case_count` rows are the cases, and the others are diesel's."""
    shown = pd.concat([rows[: min(case_count, MOST_ROWS)], rows[case_count:]])
    columns = {
        name: style for name, style in _COMPARED.items() if name in shown and shown[name].count()
    }
    has_rollouts = "present_cost" in columns
    if by_present_cost:
        for name in ("years", "total_cost", "extra_cost"):  # the present costs say the same
            columns.pop(name, None)
    cells = ([number(value, spec) for value in shown[name]] for name, (_, spec) in columns.items())
    headers = ["Case", "Status", *(header for header, _ in columns.values())]
    table(headers, zip(shown["case"], shown["status"], *cells, strict=True), left=(0, 1))
    if has_rollouts:
        _paragraphs(
            [
                "A roll-out's yearly figures are averages; its tenders and sites are the last period's."
            ]
        )
    if case_count > MOST_ROWS:
        print(f"These are the first {MOST_ROWS} cases; all {case_count:,} are in cases.csv.")


def _rollout(result: Result) -> None:
    """A row for each period, and the limits that bind in each."""
    periods = result.accounts()
    periods["extra_cost"] = periods["total_cost"] - periods["diesel_total_cost"]
    periods["co2_cut"] = co2_cuts(periods)
    unused = [name for name in ("sites_built", "chargers_bought") if not periods[name].any()]
    columns = {
        name: how
        for name, how in _BY_PERIOD.items()
        if periods[name].count() and name not in unused
    }
    cells = (
        [number(value, spec) for value in periods[name]] for name, (_, spec) in columns.items()
    )
    headers = ["Period", *(header for header, _ in columns.values())]
    table(headers, zip(period_names(periods), *cells, strict=True))

    limits = binding_limits(result)
    _limits(limits, max(MOST_LIMITS, len(periods)))
    if limits.loc[limits["limit"] == BUDGET, "price"].count():
        _paragraphs(["A budget's shadow price is the present cost that one more dollar saves."])


def _limits(limits: pd.DataFrame, most: int) -> None:
    shown = limits.head(most)
    if "year" in shown:
        shown = shown.sort_values("year", kind="stable")
    rows = [
        (
            _limit_name(x),
            x.unit,
            amount(x.supply),
            f"{x.bought:,.0f}",
            amount(x.used),
            number(x.price, ",.2f"),
        )
        for x in shown.itertuples()
    ]
    if rows:
        headers = ["Binding limit", "Unit", "Capacity", "Bought", "Used"]
        table([*headers, "Shadow price\n$/year a unit"], rows, left=(0, 1))
    if len(limits) > most:
        print(f"These are the first {most} of {len(limits):,}; all are in limits.csv.")


def _limit_name(row: Any) -> str:
    name = capitalised(key_name(row.limit))
    if row.station:
        name += f" at {row.station}"
    return f"{name} in {row.year}" if hasattr(row, "year") else name

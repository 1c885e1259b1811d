"""A study's results as text, for a terminal."""

import sys
from typing import Any

import pandas as pd

from tendopt.analysis.placement import losses
from tendopt.analysis.summaries import binding
from tendopt.cli.show import MOST_ROWS, number, table
from tendopt.errors import MAX_FAULTS, counted
from tendopt.fleet.explain import amount, limit_name
from tendopt.fleet.settings import CUT, FleetSettings
from tendopt.report.sections.findings import findings
from tendopt.report.words import added_costs
from tendopt.siting.settings import DEFAULT_GAP
from tendopt.studies.stored.result import EXIT_STATUS, Result
from tendopt.studies.study import Study, result_of

MOST_LIMITS = 8


def study(results: Study) -> None:
    cases, first = results.cases, result_of(results)
    for loss in losses(cases):
        print(f"{loss}; see unplaced.csv.", flush=True)
    if note := first.summary["note"]:
        print(f"Note: {note}", file=sys.stderr)
    if len(cases) > 1:
        _cases(cases)
    else:
        _case(first)
    if "message" in cases:
        for case in cases.dropna(subset="message").head(MAX_FAULTS).itertuples():
            print(
                f"{case.case}: {case.message}" if len(cases) > 1 else case.message, file=sys.stderr
            )
    if _disagree(cases):
        print("The methods DISAGREE on some markets; see tendopt check.", file=sys.stderr)


def note_unused_search(results: Study) -> None:
    """An audit is run on the scenario that is solved too, so these keys are no mistake."""
    settings = results.summary()["settings"]
    fleet = settings.get("fleet") or {}
    usual = FleetSettings(gap=DEFAULT_GAP) if settings.get("siting") else FleetSettings()
    for key in ("gap", "time_limit_seconds"):
        if fleet.get(key, getattr(usual, key)) != getattr(usual, key):
            print(
                f"Note: --plan searches for nothing, so fleet.{key} has no effect.", file=sys.stderr
            )


def _disagree(cases: pd.DataFrame) -> bool:
    return "methods_agree" in cases and bool((cases["methods_agree"].astype(str) == "False").any())


def exit_status(results: Study) -> int:
    return max(int(results.cases["status"].map(EXIT_STATUS).max()), int(_disagree(results.cases)))


def _cases(cases: pd.DataFrame) -> None:
    columns = {
        "total_cost": ("Total\n$/year", ",.0f"),
        "gap": ("Gap", ".3%"),
        "co2_tonnes": ("CO2\ntonnes/year", ",.0f"),
        "mean_tenders": ("Mean\ntenders", ".2f"),
    }
    columns = {name: style for name, style in columns.items() if name in cases}
    rows = [
        (
            row["case"],
            row["status"],
            *(number(row[name], spec) for name, (_, spec) in columns.items()),
        )
        for row in cases.head(MOST_ROWS).to_dict("records")
    ]
    table(["Case", "Status", *(header for header, _ in columns.values())], rows, left=(0, 1))
    if len(cases) > MOST_ROWS:
        print(f"All {len(cases):,} cases are in cases.csv.")


def _row_name(row: Any) -> str:
    if row.limit == CUT:  # typed as a share, but priced by the tonne
        return f"the CO2 target, as {row.unit}"
    return limit_name(row.limit, row.station)


def _case(result: Result) -> None:
    figures = result.figures
    if figures.totals is None:
        return
    markets = counted(figures.totals.market_count, "market")
    print(f"{figures.status.capitalize()}: ${figures.total_cost:,.0f} a year for {markets}.")
    for sentence in findings(result):
        print(sentence)
    if figures.fleet is None:
        return
    print(f"No plan costs less than ${figures.bound:,.0f}: a gap of {figures.gap:.3%}.")
    for sentence in added_costs(result, "${:,.0f}".format):
        print(sentence)
    if "limits" in result.tables and len(limits := binding(result.tables["limits"])):
        rows = [
            (
                _row_name(x),
                amount(x.supply),
                f"{x.bought:,.0f}",
                amount(x.used),
                number(x.price, ",.2f"),
            )
            for x in limits.head(MOST_LIMITS).itertuples()
        ]
        print()
        table(["Binding limit", "Capacity", "Bought", "Used", "Shadow price, $/year a unit"], rows)

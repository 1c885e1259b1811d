"""A study as a workbook: its summary, each of its tables, their units and its assumptions."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from tendopt.files.workbook import Cell, Row, Sheet, number_format, sheets_of, write_sheets
from tendopt.files.write import as_arrow
from tendopt.inputs.columns import FURTHER_RESULTS, INPUTS, RESULTS
from tendopt.report.exports.units import unit_of
from tendopt.report.sections import answer, basis
from tendopt.report.sections.decision import lead_case
from tendopt.report.words import tenders_per
from tendopt.studies.study import Study, detailed_cases, kept_cases, result_of

_FIRST = ("cash_flows", "pilots", "periods", "purchases", "markets", "sites", "stops", "timetable")
_FIGURES = {
    "status": "Status",
    "investment": "Investment over all periods",
    "capital_without_locomotives": "Capital: tenders, sites and chargers",
    "npv": "Net present value, in cash",
    "hurdle_rate": "Rate for that value, a year",
    "cash_flow_years": "Years that it covers",
    "irr": "Internal rate of return",
    "payback_years": "Payback at that rate",
    "grant_needed": "Grant that would close the gap",
    "residual_value": "Value left at the end",
    "npv_with_delay_and_carbon": "Net present value with delay and carbon",
    "present_cost": "Present cost",
    "diesel_present_cost": "Present cost on diesel",
    "total_cost": "Total cost",
    "diesel_total_cost": "Total cost on diesel",
    "extra_cash_cost": "Over diesel, in cash",
    "extra_delay_cost": "Over diesel, in delay to freight",
    "extra_carbon_cost": "Over diesel, in carbon",
    "co2_avoided_tonnes": "CO2 avoided",
    "co2_cut": "CO2 cut",
    "cost_per_tonne_avoided": "Cost of a tonne avoided",
    "energy_mwh": "Energy drawn",
    "market_count": "Markets",
    "diesel_market_count": "Markets that stay on diesel",
    "whole_tenders_needed": "Tenders needed",
    "whole_locomotives_needed": "Locomotives with them",
    "site_count": "Charging sites",
    "whole_chargers_needed": "Chargers needed",
    "peak_mw": "Peak power",
    "gap": "Gap to the proven bound",
}
_NONE = {"payback_years": "never", "irr": "none"}
_MEANINGS = {column.name: column.meaning for column in (*INPUTS, *RESULTS, *FURTHER_RESULTS)}
_LABEL, _VALUE, _KEY = 40, 20, 30  # widths, in characters
_HEADING = {"bold": True, "bg_color": "#EEF5FA", "bottom": 1, "text_wrap": True}


def write_study(study: Study, scratch: Path, path: Path) -> None:
    write_sheets(_sheets(study, path), scratch, path)


def _sheets(study: Study, path: Path) -> Iterator[Sheet]:
    yield _summary(study)
    units: list[Row] = []
    per = f"per {tenders_per(result_of(study, lead_case(study)))}"
    for name, table in _tables(study):
        its_units = [unit_of(str(column), name) for column in table]
        yield from sheets_of(name, as_arrow(table), its_units, path)
        for column, unit in zip(map(str, table), its_units, strict=True):
            if unit:
                counts_tenders = unit == "per train" and "tenders" in column
                meaning = _MEANINGS.get(column) if name == "markets" else None
                units.append((name, column, per if counts_tenders else unit, meaning))
    yield Sheet("Units", ["sheet", "column", "unit", "meaning"], units, [16, 30, 18, 70])
    yield _assumptions(study)


def _tables(study: Study) -> Iterator[tuple[str, pd.DataFrame]]:
    """With several cases, each table has the rows of all, under a first column `case`."""
    results = [result_of(study, case) for case in kept_cases(study)]
    if is_several := len(study.cases) > 1:
        yield "cases", study.cases.drop(columns=["folder", "fingerprint"], errors="ignore")
    names = dict.fromkeys(name for result in results for name in result.tables)
    for name in dict.fromkeys([*(name for name in _FIRST if name in names), *names]):
        parts = {result.case: result.tables[name] for result in results if name in result.tables}
        if not is_several:
            yield name, parts[results[0].case]
            continue
        parts = {case: part for case, part in parts.items() if len(part)} or parts
        table = pd.concat(parts.values(), ignore_index=True).rename(columns={"case": "case_given"})
        table.insert(0, "case", pd.Index(parts).repeat([len(part) for part in parts.values()]))
        yield name, table


def _summary(study: Study) -> Sheet:
    """The report's first screen in words, and then the main figures, with a column for each case."""
    shown = study.cases.set_index("case").loc[detailed_cases(study)]
    widths = [_LABEL, *[_VALUE] * len(shown), 14, _KEY]
    opening = answer.opening(study)
    said = [*opening.cautions, *opening.lead, *opening.rest, *opening.notes]
    said += shown.get("message", pd.Series()).dropna().unique().tolist()
    if len(shown) < len(study.cases):
        said.append(f'All {len(study.cases):,} cases are on the sheet "cases".')
    across = min(len(widths), 5)
    rows: list[Row] = [(Cell(text, {"text_wrap": True, "valign": "top"}, across),) for text in said]
    names = shown.index if len(study.cases) > 1 else ["Value"]
    heads = [Cell(name, _HEADING | {"align": "right"}) for name in names]
    unit, key = (Cell(text, _HEADING | {"indent": 1}) for text in ("Unit", "In summary.json"))
    rows += [(), (Cell("Figure", _HEADING), *heads, unit, key)]
    for name, label in _FIGURES.items():
        if name not in shown or not (name in _NONE or shown[name].count()):
            continue
        values = shown[name].astype(object).where(shown[name].notna(), None)
        if name in _NONE:
            values = values.mask(values.isna() & shown["npv"].notna(), _NONE[name])
        is_count = name.startswith("whole_") or name.endswith("_count")
        style = {"num_format": "#,##0" if is_count else number_format(unit_of(name))}
        cells = [Cell(value, style | {"align": "right"}) for value in values.tolist()]
        notes = (
            Cell(text, {"indent": 1, "font_color": "#56616B"}) for text in (unit_of(name), name)
        )
        rows.append((label, *cells, *notes))
    title = Cell(study.title or "Study", {"bold": True, "font_size": 14})
    return Sheet("Summary", [], [(title,), *rows], widths)


def _assumptions(study: Study) -> Sheet:
    """Those of the case that the summary speaks of, with its inputs and its warnings."""
    lead = result_of(study, lead_case(study))
    made = lead.provenance
    rows: list[Row] = [("case", lead.case)] if len(study.cases) > 1 else []
    rows += basis.assumed(made)
    rows += [
        (role, Path(read["name"]).name, "", "input", f"SHA-256 {read['sha256']}")
        for role, read in made.inputs.items()
    ]
    rows += [("warning", None, None, None, text) for text in made.warnings]
    return Sheet(
        "Assumptions", ["name", "value", "unit", "source", "meaning"], rows, [46, 18, 12, 18, 70]
    )

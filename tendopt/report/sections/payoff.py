"""The section on what would make the plan pay."""

from typing import Any

import pandas as pd

from tendopt.analysis.payoff import NOT_CASH
from tendopt.report.blocks import Columns, Section
from tendopt.report.charts.tradeoff import cost_over_diesel
from tendopt.report.keys import key_name, key_value
from tendopt.report.sections import verdict
from tendopt.report.sections.scope import in_full
from tendopt.report.words import capitalised, dollars, dollars_a_year, labelled, more_or_less
from tendopt.studies.study import Study, result_of

_COLUMNS: Columns = {
    "lever": ("Changed alone", None),
    "today": ("Today", str),
    "breakeven": ("Break-even", str),
    "gap": ("Gap that remains", None),
    "cash": ("Break-even on cash alone", str),
    "note": ("Note", None),
}
_BASES = {
    "re-sized": "Each market's number of tenders is chosen again at each value.",
    "plan held": "The plan is held as it is; one made for the new value could do better.",
}


def payoff_section(study: Study) -> Section:
    section = Section("What would make it pay?")
    for case, label in in_full(study, "payoff"):
        result = result_of(study, case)
        totals, needs = result.figures.totals, result.figures.needs
        if not (totals and needs):
            continue
        table, is_first = result.tables["payoff"], not section
        if totals.diesel_market_count == totals.market_count:
            section.text.append(
                f"{labelled('The plan', label)} keeps every market on diesel. Its table is for all of "
                "them on tenders instead, each sized alone, with no sites or shared limits."
            )
        elif is_first:
            split = (
                f"{labelled('Against diesel, the plan', label)} costs "
                f"{more_or_less(needs.extra_cash_cost, dollars_a_year)} in cash, "
                f"{more_or_less(needs.extra_delay_cost)} in delay and "
                f"{more_or_less(needs.extra_carbon_cost)} in carbon."
            )
            section.text += [
                f"{split} {verdict.what_would_make_it_pay(result)}".strip(),
                "Delay is the value of the freight's time at stops, and carbon is the carbon price. "
                "Cash is all the rest. A tender at no price still needs upkeep and new batteries. "
                f"{_BASES.get(table['basis'].iloc[0], '')}",
            ]
            section.chart(cost_over_diesel, study, case, of=label)
        rows = pd.DataFrame(map(_row, table.itertuples())).dropna(axis="columns", how="all")
        caption = labelled("Break-even with diesel, over all markets together", label)
        section.grid(caption, rows, _COLUMNS, folded=not is_first)
    return section


def _row(lever: Any) -> dict[str, str | None]:
    def shown(value: float) -> str:
        return key_value(lever.parameter, value) if pd.notna(value) else "none"

    gap = None
    if lever.gap_remaining > 0:
        gap = f"{dollars(lever.gap_remaining)} a year"
        if pd.notna(lever.best_value):
            gap += f", even at {shown(lever.best_value)}"
    is_cash = lever.parameter not in NOT_CASH
    name = capitalised(key_name(lever.parameter))
    if pd.isna(lever.best_value):  # it does not act, so its value would only mislead
        return dict.fromkeys(_COLUMNS) | {"lever": name, "note": lever.note}
    return {
        "lever": name,
        "today": shown(lever.value),
        "breakeven": shown(lever.breakeven),
        "gap": gap,
        "cash": shown(lever.cash_breakeven) if is_cash else "not cash",
        "note": lever.note,
    }

"""The section on a fleet's limits: which of them matter, and what they change."""

import pandas as pd

from tendopt.fleet.explain import amount
from tendopt.report.blocks import Columns, Format, Section
from tendopt.report.charts.fleet import limit_prices
from tendopt.report.keys import key_name
from tendopt.report.sections import programme, verdict
from tendopt.report.sections.scope import in_full
from tendopt.report.words import (
    added_costs,
    capitalised,
    count_or_diesel,
    dollars_a_year,
    labelled,
    tenders_per,
)
from tendopt.results.stored.case import Result
from tendopt.results.summaries import binding
from tendopt.studies.period_view import one_period, years_of
from tendopt.studies.study import Study, result_of

MOST_ROWS = 10


def limits_section(study: Study) -> Section:
    section, has_prices, has_budgets = Section("The limits"), False, False
    for case, label in in_full(study, "limits"):
        result = result_of(study, case)
        if not result.figures.fleet:  # a plan with queues has no shadow prices
            continue
        every, is_first = result.tables["limits"], not section
        if result.figures.rollout:
            limits = programme.binding_by_year(result)
            has_prices |= len(limits) > 0
            has_budgets |= programme.BUDGET in set(limits["limit"])
            _add_rollout(section, study, case, label, limits)
            continue
        if every.empty and result.figures.siting:  # its own section says what the sites add
            continue
        said = [verdict.limits_that_matter(result), *added_costs(result, dollars_a_year)]
        text = " ".join(filter(None, said))
        section.text.append(f"{capitalised(label)}: {text}" if label else text)
        section.chart(limit_prices, study, case, of=label)

        limits = binding(every)
        has_prices |= len(limits) > 0
        named = limits.assign(limit=limits["limit"].map(key_name).map(capitalised))
        caption = labelled("Limits that bind", label)
        section.grid(caption, named, _limit_columns(limits), MOST_ROWS, folded=not is_first)
        _add_changed(section, result, "", label, is_first)
    if has_prices:
        section.text.append("A shadow price is what one more unit saves in a year, at the margin.")
    if has_budgets:
        section.text.append("For a budget, it is the present cost that one more dollar saves.")
    return section


def _add_rollout(
    section: Section, study: Study, case: str, label: str, limits: pd.DataFrame
) -> None:
    """`limits` are those that bind, in every period."""
    result, is_first = result_of(study, case), not section
    if limits.empty:
        return
    if text := programme.limits_that_matter(result):
        section.text.append(f"{capitalised(label)}: {text}" if label else text)
    section.chart(limit_prices, study, case, of=label)
    years = years_of(result)
    most = max(2 * MOST_ROWS, len(years))
    limits = pd.concat([limits[:most].sort_values("year", kind="stable"), limits[most:]])
    named = limits.assign(limit=limits["limit"].map(key_name).map(capitalised))
    columns: Columns = {"year": ("From", None), **_limit_columns(limits)}
    columns["price"] = ("Shadow price, $", ",.2f")
    section.grid(labelled("Limits that bind", label), named, columns, most, folded=not is_first)
    _add_changed(
        section, one_period(result), f" in the last period, from {years[-1]}", label, is_first
    )


def _add_changed(section: Section, result: Result, when: str, label: str, is_first: bool) -> None:
    columns = _market_columns(result.columns("markets"), tenders_per(result))
    caption = labelled(f"Markets that changed{when}, largest added cost first", label)
    changed = _changed(result.tables["markets"], list(columns))
    section.grid(caption, changed, columns, MOST_ROWS, folded=not is_first)


def _limit_columns(limits: pd.DataFrame) -> Columns:
    columns: Columns = {"limit": ("Limit", None)}
    if (limits["station"] != "").any():
        columns["station"] = ("Station", None)
    columns["supply"] = ("Capacity", amount)
    for name in ("bought", "excess"):
        if limits[name].any():
            columns[name] = (name.capitalize(), amount)
    return columns | {
        "used": ("Used", amount),
        "unit": ("Unit", None),
        "price": ("Shadow price, $/year", ",.0f" if limits["price"].min() > 100 else ",.2f"),
    }


def _market_columns(present: list[str], per: str) -> Columns:
    count: Format = "g" if "technology" in present else count_or_diesel
    names = ("market", "commodity", "origin", "destination")
    columns: Columns = {name: (name.capitalize(), None) for name in names}
    return columns | {
        "technology_alone": ("Alone", None),
        "tenders_alone": (f"Tenders per {per}, alone", count),
        "technology": ("In the plan", None),
        "tenders": (f"Tenders per {per}, in the plan", count),
        "added_cost": ("Added, $/year", ",.0f"),
    }


def _changed(markets: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    changed = markets.loc[markets["changed"], [name for name in columns if name in markets]]
    return changed.sort_values("added_cost", ascending=False)

"""The section on a fleet's limits: which of them matter, and what they change."""

import pandas as pd

from tendopt.fleet.explain import amount
from tendopt.report.blocks import Columns, Format, Section
from tendopt.report.charts.fleet import limit_prices
from tendopt.report.keys import key_name
from tendopt.report.sections import verdict
from tendopt.report.sections.scope import in_full
from tendopt.report.words import (
    added_costs,
    capitalised,
    count_or_diesel,
    dollars_a_year,
    labelled,
    tenders_per,
)
from tendopt.results.result import Result
from tendopt.studies.study import Study, result_of

MOST_ROWS = 10


def limits_section(study: Study) -> Section:
    section, has_prices, has_budgets = Section("The limits"), False, False
    for case, label in in_full(study, "limits"):
        result = result_of(study, case)
        if not result.figures.fleet:  # a plan with queues has no shadow prices
            continue
        limits = verdict.binding_limits(result)
        has_prices |= len(limits) > 0
        has_budgets |= bool(result.by_period) and verdict.BUDGET in set(limits["limit"])
        if _has_news(result, limits):
            _add_case(section, study, case, label, limits)
    if has_prices:
        section.text.append("A shadow price is what one more unit saves in a year, at the margin.")
    if has_budgets:
        section.text.append("For a budget, it is the present cost that one more dollar saves.")
    return section


def _has_news(result: Result, limits: pd.DataFrame) -> bool:
    """What the periods and the sites add is said in their own sections."""
    if result.by_period:
        return not limits.empty
    return not (result.figures.siting and result.tables["limits"].empty)


def _add_case(section: Section, study: Study, case: str, label: str, limits: pd.DataFrame) -> None:
    """`limits` are those that bind, in every period."""
    result, folded = result_of(study, case), bool(section)
    said, columns, most, when = (
        [verdict.limits_that_matter(result)],
        _limit_columns(limits),
        MOST_ROWS,
        "",
    )
    if years := result.years:
        most, when = max(2 * MOST_ROWS, len(years)), f" in the last period, from {years[-1]}"
        limits = pd.concat([limits[:most].sort_values("year", kind="stable"), limits[most:]])
        columns = {"year": ("From", None), **columns, "price": ("Shadow price, $", ",.2f")}
    else:
        said += added_costs(result, dollars_a_year)
    if text := " ".join(filter(None, said)):
        section.text.append(f"{capitalised(label)}: {text}" if label else text)
    section.chart(limit_prices, study, case, of=label)
    named = limits.assign(limit=limits["limit"].map(key_name).map(capitalised))
    section.grid(labelled("Limits that bind", label), named, columns, most, folded)

    last = result.period()
    columns = _market_columns(last.columns("markets"), tenders_per(last))
    caption = labelled(f"Markets that changed{when}, largest added cost first", label)
    section.grid(
        caption, _changed(last.tables["markets"], list(columns)), columns, MOST_ROWS, folded
    )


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

"""The section on a roll-out's periods and purchases."""

import pandas as pd

from tendopt.report.blocks import Columns, Section
from tendopt.report.charts import programme as programme_charts
from tendopt.report.keys import key_name
from tendopt.report.listings import Column, listing_of
from tendopt.report.sections.programme import co2_cuts, planning_ahead, tender_count
from tendopt.report.sections.scope import MOST_IN_FULL, label_of
from tendopt.report.words import capitalised, cut_in_words, dollars, labelled, percent, period_names
from tendopt.studies.study import Study, detailed_cases, result_of

MOST_BYTES = 250_000
_PERIODS: Columns = {
    "period": ("Period", None),
    "investment": ("Investment", dollars),
    "budget": ("Budget", dollars),
    "sites_built": ("Sites built", ",.0f"),
    "chargers_bought": ("Chargers bought", ",.0f"),
    "tenders_bought": ("Tenders bought", tender_count),
    "tenders_owned": ("Tenders owned", tender_count),
    "tenders_needed": ("Tenders in use", tender_count),
    "total_cost": ("Cost a year", dollars),
    "extra_cost": ("Over diesel", dollars),
    "co2_tonnes": ("CO2, tonnes a year", ",.0f"),
    "co2_cut": ("CO2 cut", cut_in_words),
    "electrified_share": ("Ton-miles on tenders", percent),
}
_PURCHASES = [
    Column("bought", "Purchase"),
    Column("year", "Year"),
    Column("quantity", "Quantity", 2),
    Column("investment", "Investment, $", 0),
    Column("price", "Price of one, $", 0),
    Column("yearly_cost", "Cost, $/year", 0),
]


def periods_section(study: Study) -> Section:
    section, purchases = Section("The programme, period by period"), {}
    cases = [case for case in detailed_cases(study) if result_of(study, case).figures.rollout]
    for case in cases if len(cases) <= MOST_IN_FULL else cases[:1]:
        result, label = result_of(study, case), label_of(study, case)
        if label and (said := planning_ahead(result)):
            section.text.append(f"{capitalised(label)}: {said}")
        table = _by_period(result.accounts())
        section.grid(labelled("By period", label), table, _PERIODS, len(table))
        for measure in programme_charts.MEASURES:
            section.chart(programme_charts.programme, study, case, measure, of=label)
        if len(bought := result.tables.get("purchases", pd.DataFrame())):
            purchases[label] = _named(bought)
    if not section:
        return section
    section.grids_first = True
    section.text.insert(
        0,
        "Each period buys at its start, and its investment is the price of the tenders, sites and "
        "chargers that it buys, without locomotives. The cost a year pays for these in instalments, "
        "so do not add the two. Tenders are counted in fractions. Those bought ahead of need stand "
        "idle, and are still paid for.",
    )
    if purchases:
        note = "In the order of their years. Choose a heading to sort by it."
        listing = listing_of("purchases", purchases, _PURCHASES, "investment", MOST_BYTES, note)
        listing.data["sortedBy"] = None
        section.listings.append(listing)
    return section


def _by_period(periods: pd.DataFrame) -> pd.DataFrame:
    table = periods.assign(
        period=period_names(periods),
        extra_cost=periods["total_cost"] - periods["diesel_total_cost"],
        co2_cut=co2_cuts(periods),
    )
    unused = [name for name in ("sites_built", "chargers_bought") if not table[name].any()]
    return table.drop(columns=unused).dropna(axis="columns", how="all")


def _named(purchases: pd.DataFrame) -> pd.DataFrame:
    """With the column `bought`, such as "Tenders (battery)" or "Site at Ridge"."""
    names = []
    for row in purchases.itertuples():
        name = labelled(capitalised(key_name(row.item)), row.technology)
        names.append(f"{name} at {row.station}" if row.station else name)
    return purchases.assign(bought=names)

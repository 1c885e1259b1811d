"""The report's sections on break-even, uncertainty, other fuels and queues."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tendopt.analysis.registry import ANALYSES
from tendopt.errors import counted
from tendopt.report.blocks import Section
from tendopt.report.charts import analyses as analysis_charts
from tendopt.report.charts import breakeven as breakeven_charts
from tendopt.report.charts import uncertainty as uncertainty_charts
from tendopt.report.charts.style import tenders_title
from tendopt.report.sections.action import hybrid_count, on_the_battery
from tendopt.report.sections.scope import titled
from tendopt.results.figures import Figures
from tendopt.studies.study import Study, result_of


def analysis_sections(study: Study, case: str, label: str) -> Iterator[Section]:
    """A section for each analysis that left a table in this case."""
    tables = result_of(study, case).tables
    done = {analysis.key for analysis in ANALYSES if analysis.tables[0] in tables}
    for key, (title, fill) in SECTIONS.items():
        if key in done:
            section = Section(titled(title, label))
            fill(section, study, case)
            yield section


def _breakeven(section: Section, study: Study, case: str) -> None:
    never = study.table("breakeven", case)["always_cheaper"].value_counts()
    section.text += [
        f"In {counted(count, 'market')}, {fuel} is cheaper at every valid value."
        for fuel, count in never.items()
    ]
    for draw in (breakeven_charts.breakeven, breakeven_charts.frontier, breakeven_charts.abatement):
        section.chart(draw, study, case)


def _uncertainty(section: Section, study: Study, case: str) -> None:
    for draw in (
        uncertainty_charts.total_cost_spread,
        uncertainty_charts.sensitivity,
        uncertainty_charts.count_chances,
    ):
        section.chart(draw, study, case)
    columns: Any = {
        "market": ("Market", None),
        "commodity": ("Commodity", None),
        "tenders_expected": ("By expected cost", "d"),
        "tenders_cvar": ("By CVaR", "d"),
        "tenders_regret": ("By worst regret", "d"),
        "chance_beats_diesel": ("Chance of beating diesel", ".0%"),
        "value_of_information": ("Value of information, $/year", ",.0f"),
    }
    table = study.table("uncertainty", case).sort_values("value_of_information", ascending=False)
    caption = f"{tenders_title(study, case)} to commit to, where information is worth most"
    section.grid(caption, table, columns, 10)


def _technologies(section: Section, study: Study, case: str) -> None:
    for measure in ("total_cost", "co2_tonnes"):
        section.chart(analysis_charts.technologies, study, case, measure)
    sums = {name: (name, "sum") for name in ("total_cost", "co2_tonnes")}
    markets = study.table("markets", case)
    chosen = markets.groupby("technology").agg(markets=("market", "size"), **sums)
    columns: Any = {
        "technology": ("Technology", None),
        "markets": ("Markets", ",d"),
        "total_cost": ("$/year", ",.0f"),
        "co2_tonnes": ("CO2, tonnes/year", ",.0f"),
    }
    if hybrid_count(result := result_of(study, case)) is not None:
        chosen["gallons"] = markets.groupby("technology")["gallons_burnt"].sum()
        columns["gallons"] = ("Fuel burnt, gallons/year", ",.0f")
        section.text.append(
            f"{on_the_battery(result) or 'No market takes a hybrid in this case.'} No saving from "
            "regenerative braking is counted."
        )
    if result.span:
        section.text.append(
            "The charts charge for tenders by the hour, at this period's prices. The table leaves "
            "out the tenders, which the roll-out owns."
        )
    section.grid("What the markets run on in this case", chosen.reset_index(), columns)


def _queue_method(figures: Figures) -> str:
    if figures.total_cost is None:
        return "These numbers of tenders overload a station, so they are no plan."
    if figures.status == "optimal":
        return "No other numbers of tenders have a lower total cost, waits included."
    if figures.gap is not None:
        return (
            "This plan has the least total cost, waits included, that a heuristic search "
            f"found. Others may cost up to {figures.gap:.2%} less."
        )
    state = (
        "Every market has"
        if figures.waiting and figures.waiting.settled
        else "Not every market has"
    )
    return (
        f"{state} its best number of tenders with the waits held fixed. But that number changes "
        "the waits, so a market may gain by changing alone, and another plan may cost far less. "
        "The scenario can ask for the least total cost instead, as its objective."
    )


def _queues(section: Section, study: Study, case: str) -> None:
    section.text.append(_queue_method(result_of(study, case).figures))
    if "best_berths" in study.table("queues", case):
        section.text.append(
            "Best berths minimise berth cost plus waiting cost, with the traffic held as it is."
        )
    section.chart(analysis_charts.waits, study, case)

    def finite(spec: str) -> Any:
        return lambda value: "overloaded" if np.isinf(value) else format(value, spec)

    columns: Any = {
        "station": ("Station", None),
        "berths": ("Berths", "g"),
        "utilization": ("In use", finite(".0%")),
        "wait_hours": ("Wait, hours", finite(",.2f")),
        "waiting_cost": ("Waiting, $/year", finite(",.0f")),
        "best_berths": ("Best berths", ",d"),
        "best_berths_cost": ("Berths and waiting then, $/year", ",.0f"),
    }
    section.grid(
        "Stations, most expensive wait first",
        study.table("queues", case).sort_values("waiting_cost", ascending=False),
        columns,
    )


# Each analysis's key, with its section's title and the function that fills the section.
SECTIONS = {
    "breakeven": ("What it takes to match diesel", _breakeven),
    "uncertainty": ("Uncertainty", _uncertainty),
    "technologies": ("Other fuels", _technologies),
    "queues": ("Queues", _queues),
}

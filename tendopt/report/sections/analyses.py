"""The report's sections on break-even, uncertainty, other fuels and queues."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tendopt.report.blocks import Section
from tendopt.report.charts import analyses as analysis_charts
from tendopt.report.charts import breakeven as breakeven_charts
from tendopt.studies.study import Study


def question_sections(study: Study, case: str, label: str) -> Iterator[Section]:
    parts = {
        "breakeven": ("What it takes to match diesel", _breakeven),
        "uncertainty": ("Uncertainty", _uncertainty),
        "technologies": ("Other fuels", _technologies),
        "queues": ("Queues", _queues),
    }
    for table, (title, fill) in parts.items():
        if table in study._result(case).tables:
            section = Section(f"{title}: {label}" if label else title)
            fill(section, study, case)
            yield section


def _breakeven(section: Section, study: Study, case: str) -> None:
    never = study.table("breakeven", case)["always_cheaper"].value_counts()
    section.text += [
        f"In {count:,} markets, {fuel} is cheaper at every valid value."
        for fuel, count in never.items()
    ]
    for draw in (breakeven_charts.breakeven, breakeven_charts.frontier, breakeven_charts.abatement):
        section.chart(draw, study, case)


def _uncertainty(section: Section, study: Study, case: str) -> None:
    for draw in (
        analysis_charts.total_cost_spread,
        analysis_charts.sensitivity,
        analysis_charts.count_chances,
    ):
        section.chart(draw, study, case)
    columns: Any = {
        "market": ("Market", None),
        "commodity": ("Commodity", None),
        "tenders_expected": ("By expected cost", "d"),
        "tenders_cvar": ("By CVaR", "d"),
        "tenders_regret": ("By worst regret", "d"),
        "chance_beats_diesel": ("Chance of beating diesel", ".0%"),
        "value_of_information": ("Worth of knowing, $/year", ",.0f"),
    }
    table = study.table("uncertainty", case).sort_values("value_of_information", ascending=False)
    section.grid("Tenders to commit to, where knowing the future is worth most", table, columns, 10)


def _technologies(section: Section, study: Study, case: str) -> None:
    for measure in ("total_cost", "co2_tonnes"):
        section.chart(analysis_charts.technologies, study, case, measure)
    sums = {name: (name, "sum") for name in ("total_cost", "co2_tonnes")}
    chosen = (
        study.table("markets", case).groupby("technology").agg(markets=("market", "size"), **sums)
    )
    columns: Any = {
        "technology": ("Technology", None),
        "markets": ("Markets", ",d"),
        "total_cost": ("$/year", ",.0f"),
        "co2_tonnes": ("CO2, tonnes/year", ",.0f"),
    }
    section.grid("What the markets run on in this case", chosen.reset_index(), columns)


def _queue_method(summary: dict[str, Any]) -> str:
    if summary["total_cost"] is None:
        return "These are the queues of counts that overload a station, so they are no plan."
    if summary["status"] == "optimal":
        return "No other counts have a lower total cost, waits included."
    if summary.get("gap") is not None:
        return (
            "These counts have the least total cost, waits included, that a heuristic search "
            f"found. Others may cost up to {summary['gap']:.2%} less."
        )
    state = "Every count is the best" if summary["settled"] else "Some counts are not the best"
    return (
        f"{state} with the waits held fixed. But a count changes the waits, so a market may gain "
        "by changing alone, and another plan may cost far less. To search for it, set "
        'objective = "total_cost" in [queues].'
    )


def _queues(section: Section, study: Study, case: str) -> None:
    section.text.append(_queue_method(study.summary(case)))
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
        "Stations, dearest wait first",
        study.table("queues", case).sort_values("waiting_cost", ascending=False),
        columns,
    )

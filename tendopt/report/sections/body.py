"""The body of the report: the charts and tables that fit the study."""

from collections.abc import Iterator

import pandas as pd

from tendopt.analysis.summaries import ALL, MOST_CURVES, binding
from tendopt.errors import counted
from tendopt.fleet.explain import amount
from tendopt.report.blocks import Format, Section
from tendopt.report.charts import cases as case_charts
from tendopt.report.charts import fleet as fleet_charts
from tendopt.report.charts import markets as market_charts
from tendopt.report.charts.style import COSTS, cases_with
from tendopt.report.sections.analyses import analysis_sections
from tendopt.report.sections.network import network_section
from tendopt.report.words import added_costs, count_or_diesel, dollars_a_year, labelled
from tendopt.studies.study import Study, result_of

MOST_IN_FULL = 4  # cases whose own charts are shown


def sections(study: Study) -> Iterator[Section]:
    yield _cases(study)
    on_network = in_full(study, "stations") or in_full(study, "unplaced")
    for position, (case, label) in enumerate(on_network):
        yield network_section(study, case, label, with_account=position == 0)
    for case, label in in_full(study, "commodities") or in_full(study, "queues"):
        yield from analysis_sections(study, case, label)
    for case in cases_with(study, "limits")[:MOST_IN_FULL]:
        if result_of(study, case).figures.fleet:  # a plan with queues has no shadow prices
            yield _fleet(study, case)
    yield _curves(study)
    yield _commodities(study)
    yield _costs(study)


def in_full(study: Study, table: str) -> list[tuple[str, str]]:
    """The cases to show, each with the label that tells it from the others."""
    cases = cases_with(study, table)
    if len(cases) > MOST_IN_FULL:
        cases = cases[:1]
    return [(case, case if len(study.cases) > 1 else "") for case in cases]


def _cases(study: Study) -> Section:
    cases = study.cases
    section = Section("Cases side by side" if len(cases) > 1 else "What went wrong")
    if "message" in cases:
        for row in cases.dropna(subset="message").head(5).itertuples():
            section.text.append(f"{row.case}: {row.message}" if len(cases) > 1 else row.message)
    if len(cases) > 1:
        for measure in ("total_cost", "co2_tonnes"):
            section.chart(case_charts.cases, study, measure)
        columns = {
            "case": ("Case", None),
            "status": ("Status", None),
            "total_cost": ("Total, $/year", ",.0f"),
            "diesel_total_cost": ("All diesel, $/year", ",.0f"),
            "co2_tonnes": ("CO2, tonnes/year", ",.0f"),
            "mean_tenders": ("Mean tenders", ".2f"),
            "gap": ("Gap", ".3%"),
        }
        section.grid("The cases", cases, columns, most=40)
    return section


def _curves(study: Study) -> Section:
    section = Section("Cost against the number of tenders")
    for case, label in in_full(study, "counts"):
        totals = result_of(study, case).figures.totals
        few = totals is not None and totals.market_count <= MOST_CURVES
        counts = study.table("counts", case)
        if not section:
            if not few:
                section.text.append("A few of the largest markets, each sized on its own.")
            for market in counts["market"].unique():
                section.chart(
                    market_charts.cost_curve, study, market, case, of=label if few else ""
                )
        if few:
            columns = {
                "market": ("Market", None),
                "tenders": ("Tenders", count_or_diesel),
                "best": ("", lambda best: "best" if best else ""),
                "trains_per_year": ("Trains a year", ",.0f"),
                "range_miles": ("Range, miles", ",.0f"),
                "stops": ("Stops", ",.1f"),
                "trip_hours": ("Trip, hours", ",.0f"),
                **{
                    name: (f"{title}, $/year", ",.0f")
                    for name, title in COSTS.items()
                    if counts[name].any()
                },
                "total_cost": ("Total, $/year", ",.0f"),
            }
            section.grid(
                labelled("Costs by number of tenders", label), counts, columns, 100, folded=True
            )
    return section


def _commodities(study: Study) -> Section:
    section = Section("Tenders, ranges and stops")
    by_region = len(study.cases) == 1
    for measure in market_charts.MEASURES:
        before = len(section.figures)
        if by_region:
            section.chart(market_charts.by_commodity, study, measure, "region")
        if len(section.figures) == before:
            section.chart(market_charts.by_commodity, study, measure)
    for case, label in in_full(study, "statistics"):
        table = study.table("statistics", case)
        table = table[(table["region"] == ALL) & (table["mean"] > 0)]
        numbers = {
            "mean": "Mean",
            "std": "Standard deviation",
            "p25": "25%",
            "median": "Median",
            "p75": "75%",
        }
        columns = {
            "measure": ("Measure", None),
            "commodity": ("Commodity", None),
            "market_count": ("Markets", ",d"),
        }
        columns |= {name: (title, ",.2f") for name, title in numbers.items()}
        order = {name: place for place, name in enumerate(table["measure"].unique())}
        table = table.sort_values("measure", key=lambda names: names.map(order), kind="stable")
        table["measure"] = (
            table["measure"].str.replace("_percent", " cost, %").str.replace("_", " ")
        )
        if table["market_count"].max() > 1:
            caption = labelled("Statistics, as in the paper's Table C.2", label)
            section.grid(caption, table, columns, 200, folded=True)
    return section


def _costs(study: Study) -> Section:
    section = Section("Costs, and diesel beside them")
    for case, label in in_full(study, "commodities"):
        section.chart(market_charts.cost_shares, study, case, of=label)
        section.chart(market_charts.against_diesel, study, case, of=label)
    return section


def _fleet(study: Study, case: str) -> Section:
    section = Section(f"The limits: {case}" if len(study.cases) > 1 else "The limits")
    every = study.table("limits", case)
    limits = binding(every)
    verb = "binds" if len(limits) == 1 else "bind"
    sentences = [
        f"Of {counted(len(every), 'limit')}, {len(limits):,} {verb}.",
        *added_costs(result_of(study, case), dollars_a_year),
        "A shadow price is what one more unit saves in a year, at the margin.",
    ]
    section.text.append(" ".join(sentences))
    section.chart(fleet_charts.limit_prices, study, case)
    columns: dict[str, tuple[str, Format]] = {
        "limit": ("Limit", None),
        "station": ("Station", None),
        "supply": ("Capacity", amount),
        **{
            name: (name.capitalize(), amount) for name in ("bought", "excess") if limits[name].any()
        },
        "used": ("Used", amount),
        "unit": ("Unit", None),
        "price": ("Shadow price, $/year", ",.0f" if limits["price"].min() > 100 else ",.2f"),
    }
    section.grid("Binding limits", limits, columns, most=10)
    _add_changed_markets(section, study.table("markets", case))
    return section


def _add_changed_markets(section: Section, markets: pd.DataFrame) -> None:
    count: Format = "g" if "technology" in markets else count_or_diesel
    columns: dict[str, tuple[str, Format]] = {
        **{
            name: (name.capitalize(), None)
            for name in ("market", "commodity", "origin", "destination")
        },
        "technology_alone": ("Alone", None),
        "tenders_alone": ("Tenders alone", count),
        "technology": ("In the plan", None),
        "tenders": ("Tenders in the plan", count),
        "added_cost": ("Added, $/year", ",.0f"),
    }
    changed = markets.loc[markets["changed"], [name for name in columns if name in markets]]
    section.grid(
        "Markets that changed, largest added cost first",
        changed.sort_values("added_cost", ascending=False),
        columns,
        most=10,
    )

"""The body of the report: the charts and tables that fit the study."""

from collections.abc import Iterator

from tendopt.report.blocks import Section
from tendopt.report.charts import markets as market_charts
from tendopt.report.charts.cost_curve import cost_curve
from tendopt.report.charts.style import COSTS, period_note, tenders_title
from tendopt.report.sections.analyses import analysis_sections
from tendopt.report.sections.business_case import business_case_section
from tendopt.report.sections.cases import cases_section, failures_section
from tendopt.report.sections.limits import limits_section
from tendopt.report.sections.markets import markets_section
from tendopt.report.sections.network import corridors_section, network_section
from tendopt.report.sections.payoff import payoff_section
from tendopt.report.sections.periods import periods_section
from tendopt.report.sections.pilots import pilots_section
from tendopt.report.sections.scope import in_full
from tendopt.report.sections.siting import charge_section, sites_section
from tendopt.report.sections.timetable import timetable_section
from tendopt.report.words import count_or_diesel, labelled
from tendopt.results.summaries import ALL, MOST_CURVES
from tendopt.studies.study import Study, in_one_period, result_of


def sections(study: Study) -> Iterator[Section]:
    """What the scenario asked about comes first. The page leaves out the sections that are empty."""
    last = in_one_period(study)

    def of_last(section: Section) -> Section:
        """The section, saying which period it is for. A chart says that itself."""
        if (section.text or section.grids or section.listings) and (note := period_note(last)):
            section.text.insert(0, note)
        return section

    yield failures_section(study)
    yield periods_section(study)
    yield sites_section(study)
    yield of_last(charge_section(last))
    yield timetable_section(study)
    yield cases_section(study)
    for case, label in in_full(last, "commodities") or in_full(last, "queues"):
        yield from map(of_last, analysis_sections(last, case, label))
    yield business_case_section(study)
    yield pilots_section(study)
    yield network_section(study)
    yield of_last(corridors_section(last))
    yield limits_section(study)
    yield payoff_section(study)
    yield _curves(study)
    yield of_last(_commodities(last))
    yield of_last(_costs(last))
    yield markets_section(study)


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
                section.chart(cost_curve, study, market, case, of=label if few else "")
        if few:
            columns = {
                "market": ("Market", None),
                "tenders": (tenders_title(study, case), count_or_diesel),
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
        table["measure"] = table["measure"].replace("tenders", tenders_title(study, case).lower())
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

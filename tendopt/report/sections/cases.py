"""The section on the cases side by side, and on those that found no plan."""

from tendopt.errors import MAX_FAULTS
from tendopt.report.blocks import Columns, Section
from tendopt.report.charts import cases as case_charts
from tendopt.report.charts import tradeoff
from tendopt.report.keys import case_name
from tendopt.report.sections.answer import MOST_COMPARED, comparison_columns, named_comparison
from tendopt.report.sections.comparing import present_costs_compare
from tendopt.report.sections.decision import lead_case
from tendopt.report.sections.scope import MOST_IN_FULL
from tendopt.studies.study import Study, has_rollout

MOST_ROWS = 40


def failures_section(study: Study) -> Section:
    cases, section = study.cases, Section("What went wrong")
    failed = cases.dropna(subset="message") if "message" in cases else cases.head(0)
    for row in failed.head(MAX_FAULTS).itertuples():
        section.text.append(
            f"{case_name(row.case)}: {row.message}" if len(cases) > 1 else row.message
        )
    if len(failed) > MAX_FAULTS:
        section.text.append(f"These are the first {MAX_FAULTS} of {len(failed):,}; see cases.csv.")
    return section


def cases_section(study: Study) -> Section:
    count, section = len(study.cases), Section("Cases side by side")
    if count == 1:
        return section
    if count > MOST_IN_FULL:
        section.text.append(
            f"With more than {MOST_IN_FULL} cases, the charts of a single case show only "
            f"“{case_name(lead_case(study))}”. Every case's figures are in cases.csv."
        )
    if has_rollout(study):
        section.text.append(
            "A roll-out's cost and CO2 a year are averages over its periods, discounted as the present "
            "cost is. Its sites and tenders are those of its last period."
        )
    section.chart(tradeoff.cost_against_cut, study)
    section.chart(tradeoff.cost_against_sites, study)
    if has_rollout(study) and present_costs_compare(study.cases.dropna(subset="present_cost")):
        section.chart(case_charts.cases, study, "present_cost")
    for measure in ("total_cost", "co2_tonnes"):
        section.chart(case_charts.cases, study, measure)
    exact: Columns = {
        "total_cost": ("Cost, $/year", ",.0f"),
        "extra_cost": ("Over diesel, $/year", ",.0f"),
        "co2_tonnes": ("CO2, tonnes/year", ",.0f"),
        "gap": ("Optimality gap", ".3%"),
    }
    columns, table = comparison_columns(study) | exact, named_comparison(study)
    section.grid("The cases in full", table, columns, MOST_ROWS, folded=count <= MOST_COMPARED)
    return section

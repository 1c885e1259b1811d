"""The section on the business case."""

from tendopt.report.blocks import Columns, Section
from tendopt.report.charts.cash_flows import cash_flows
from tendopt.report.sections.returns import business_case, yearly_rate
from tendopt.report.sections.scope import in_full
from tendopt.report.words import dollars, labelled
from tendopt.results.figures import BusinessCase
from tendopt.studies.study import Study, result_of

_HEADS = {
    "tender_purchases": "Tenders",
    "battery_replacements": "New batteries",
    "site_purchases": "Sites",
    "charger_purchases": "Chargers",
    "residual_value": "Value left",
    "diesel_saved": "Diesel saved",
    "energy": "Energy",
    "upkeep": "Upkeep",
    "locomotives": "Locomotives",
    "other": "Other",
    "net_cash_flow": "Net cash",
    "cumulative_present_value": "Running total, discounted",
    "delay_value": "Delay, not cash",
    "carbon_value": "Carbon, not cash",
}
_METHOD = (
    "Each purchase counts when it is made, and running costs flow evenly through the year. The rate "
    "compounds once a year. Locomotives are paid for by the hour. There is no tax or inflation."
)


def business_case_section(study: Study) -> Section:
    section = Section("The business case")
    for case, label in in_full(study, "cash_flows"):
        result = result_of(study, case)
        if not (result.figures.finance and (said := business_case(result))):
            continue
        said = f"{said} {_details(result.figures.finance)}"
        section.text.append(f"{labelled('The plan', label)}: {said}" if label else said)
        section.chart(cash_flows, study, case, of=label, wide=True)
        table = result.tables["cash_flows"]
        columns: Columns = {"year": ("Year", "d")}
        columns |= {name: (head, _thousands) for name, head in _HEADS.items() if table[name].any()}
        caption = labelled("Thousands of dollars gained against diesel, by year", label)
        section.grid(caption, table, columns, most=101, folded=True)
    if section:
        section.text.append(_METHOD)
    return section


def _thousands(value: float) -> str:
    return f"{value / 1000:z,.0f}"


def _details(case: BusinessCase) -> str:
    said = []
    if case.capital_spent:
        left = "nothing is taken to be left at the end"
        if round(case.residual_value):
            left = (
                f"{dollars(case.residual_value)} that is not yet written off is credited at the end"
            )
        said.append(f"Its purchases come to {dollars(case.capital_spent)}, and {left}.")
    if case.payback_years is None and case.irr is not None:
        said.append(f"Its internal rate of return is {yearly_rate(case.irr)}.")
    if case.capital_spent and case.simple_payback_years:
        said.append(f"Undiscounted, it pays back in {case.simple_payback_years:,.1f} years.")
    if round(case.delay_present_value) or round(case.carbon_present_value):
        said.append(
            f"Apart from cash, delay to freight is worth {dollars(case.delay_present_value)} today "
            f"and carbon {dollars(case.carbon_present_value)}; with both, the net present value is "
            f"{dollars(case.npv_with_delay_and_carbon)}."
        )
    if round(case.capital_beyond_plan):
        said.append(
            f"The prices of what it buys are {dollars(case.capital_beyond_plan)} more, in present "
            "value, than the plan's yearly costs repay. The cash flows count the prices."
        )
    return " ".join(said)

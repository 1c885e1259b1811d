"""The opening of the report: the answer in a few sentences and figures."""

from tendopt.analysis.figures import Totals
from tendopt.analysis.placement import losses
from tendopt.analysis.summaries import ALL, binding, tenders_are_per
from tendopt.errors import counted, listing
from tendopt.fleet.explain import limit_name
from tendopt.fleet.settings import CUT
from tendopt.report.sections.findings import findings
from tendopt.report.words import added_costs, dollars, dollars_a_year, large
from tendopt.studies.stored.result import Result
from tendopt.studies.study import Study, detailed_cases, result_of

FAILED = {"infeasible": "no feasible plan", "timeout": "no plan found", "error": "an error"}


def lead_case(study: Study) -> str:
    """The first case that has a plan and details; failing that, the first."""
    planned = (case for case in detailed_cases(study) if result_of(study, case).figures.totals)
    return next(planned, study.cases["case"].iloc[0])


def tiles(study: Study) -> list[tuple[str, str]]:
    result = result_of(study, lead_case(study))
    figures, totals = result.figures, result.figures.totals
    if figures.total_cost is None or totals is None:
        return []
    shown = [
        (dollars(figures.total_cost), "a year in all"),
        (dollars(totals.diesel_total_cost), "a year on diesel alone"),
    ]
    if totals.diesel_co2_tonnes:
        change = totals.co2_tonnes / totals.diesel_co2_tonnes - 1
        shown.append((f"{change:+.1%}".replace("-", "−"), "CO2 against diesel"))
    if figures.gap is not None:
        shown.append((f"{figures.gap:.2%}", "at most above the best plan"))
    elif totals.mean_tenders is not None:
        columns = result.columns("markets")
        unit = f"tenders per {tenders_are_per(columns)}" if columns else "tenders"
        shown.append((f"{totals.mean_tenders:.1f}", f"{unit}, on average"))
    return shown


def sentences(study: Study) -> list[str]:
    case, several = lead_case(study), len(study.cases) > 1
    result = result_of(study, case)
    total_cost, totals = result.figures.total_cost, result.figures.totals
    if total_cost is None or totals is None:
        said = [f"This study ended with {FAILED[result.figures.status]}."]
    else:
        opening = f"In the case “{case}”, the" if several else "The"
        said = [f"{opening} {_cost(result, total_cost, totals)}", _tenders(result), _limits(result)]
        said += findings(result)
    if several:
        said.append(_spread(study))
    return [sentence for sentence in said if sentence]


def _cost(result: Result, total_cost: float, totals: Totals) -> str:
    markets, cost = counted(totals.market_count, "market"), f"{dollars(total_cost)} a year"
    if not (result.figures.fleet or result.figures.waiting):
        verb = "costs" if totals.market_count == 1 else "cost"
        text = f"{markets} {verb} {cost}, each at its best option"
    elif result.figures.status == "infeasible":
        text = f"plan for {markets} breaks a limit, and costs {cost}"
    else:
        text = f"plan for {markets} costs {cost}"
    text += f", against {dollars(totals.diesel_total_cost)} on diesel. "
    if totals.diesel_market_count:
        text += f"It leaves {totals.diesel_market_count:,} on diesel. "
    cheaper = totals.cheaper_than_diesel_count
    text += f"Tenders beat diesel in {counted(cheaper, 'market') if cheaper else 'no market'}. "
    co2, diesel_co2 = large(totals.co2_tonnes), large(totals.diesel_co2_tonnes)
    return f"{text}CO2 is {co2} tonnes a year, against {diesel_co2}."


def _tenders(result: Result) -> str:
    if "statistics" not in result.tables:
        return ""
    table, unit = result.tables["statistics"], tenders_are_per(result.columns("markets"))
    table = table[(table["measure"] == "tenders") & (table["region"] == ALL)]
    medians = table.set_index("commodity")["median"]
    if medians.min() == medians.max():
        return f"The typical {unit} has {counted(medians.min(), 'tender')}."
    low, high = (f"{medians[name]:g} ({name})" for name in (medians.idxmin(), medians.idxmax()))
    return f"The typical number of tenders per {unit} runs from {low} to {high}."


def _limits(result: Result) -> str:
    if not result.figures.fleet or result.figures.status == "infeasible":
        return ""
    text = " ".join(added_costs(result, dollars_a_year))
    if "limits" in result.tables and len(limits := binding(result.tables["limits"])):
        first = limits.iloc[0]
        name = limit_name(first["limit"], first["station"])
        text += f" The limit with most at stake is {'the CO2 target' if name == CUT else name}."
    return text


def _spread(study: Study) -> str:
    cases, text = study.cases, ""
    if cases["total_cost"].count() > 1:
        low, high = (
            cases.loc[row] for row in (cases["total_cost"].idxmin(), cases["total_cost"].idxmax())
        )
        text = (
            f"Over {len(cases):,} cases, the cost runs from {dollars(low['total_cost'])} (“{low['case']}”) "
            f"to {dollars(high['total_cost'])} (“{high['case']}”)."
        )
    for status, meaning in FAILED.items():
        if count := (cases["status"] == status).sum():
            text += f" {counted(count, 'case')} ended with {meaning}."
    return text.strip()


def data_notes(study: Study) -> list[str]:
    """What the reader must know about the data. A note that is not every case's names its own."""
    lost = [f"{loss}; see unplaced.csv." for loss in losses(study.cases)]
    cases: dict[str, list[str]] = {}
    for case in detailed_cases(study):
        cases.setdefault(result_of(study, case).summary["note"], []).append(case)
    if len(cases) == 1:
        return lost + [note for note in cases if note]
    return lost + [f"{listing(names)}: {note}" for note, names in cases.items() if note]

"""The opening of the report: the answer in a few sentences and figures."""

from typing import Any

from tendopt.analysis.summaries import ALL, binding
from tendopt.errors import counted, listing
from tendopt.fleet.explain import limit_name
from tendopt.report.charts.style import cases_with
from tendopt.report.sections.findings import findings
from tendopt.report.words import added_costs, dollars, dollars_a_year, large
from tendopt.studies.study import Study

FAILED = {"infeasible": "no feasible plan", "timeout": "no plan found", "error": "an error"}


def lead_case(study: Study) -> str:
    """The first case that has a plan and details; failing that, the first."""
    planned = [case for case in study._detailed if study.summary(case)["total_cost"] is not None]
    return next(iter(planned), study.cases["case"].iloc[0])


def tiles(study: Study) -> list[tuple[str, str]]:
    s = study.summary(lead_case(study))
    if s["total_cost"] is None:
        return []
    figures = [
        (dollars(s["total_cost"]), "a year in all"),
        (dollars(s["diesel_total_cost"]), "a year on diesel alone"),
    ]
    if s["diesel_co2_tonnes"]:
        figures.append(
            (
                f"{s['co2_tonnes'] / s['diesel_co2_tonnes'] - 1:+.1%}".replace("-", "−"),
                "CO2 against diesel",
            )
        )
    if s.get("gap") is not None:
        figures.append((f"{s['gap']:.2%}", "at most above the best plan"))
    elif s["mean_tenders"] is not None:
        figures.append((f"{s['mean_tenders']:.1f}", "tenders a train, on average"))
    return figures


def sentences(study: Study) -> list[str]:
    case, several = lead_case(study), len(study.cases) > 1
    summary = study.summary(case)
    if summary["total_cost"] is None:
        said = [f"This study ended with {FAILED[summary['status']]}."]
    else:
        said = [
            _cost(summary, f"In the case “{case}”, the" if several else "The"),
            _counts(study, case),
            _limits(study, case),
            *findings(study, case),
        ]
    return [sentence for sentence in (*said, _spread(study) if several else "") if sentence]


def _cost(s: dict[str, Any], opening: str) -> str:
    markets = counted(s["market_count"], "market")
    if not (s["settings"].get("fleet") or s["settings"].get("queues")):
        verb = "costs" if s["market_count"] == 1 else "cost"
        text = (
            f"{opening} {markets} {verb} {dollars(s['total_cost'])} a year, each at its best option"
        )
    else:
        broken = " breaks a limit, and" * (s["status"] == "infeasible")
        text = f"{opening} plan for {markets}{broken} costs {dollars(s['total_cost'])} a year"
    text += f", against {dollars(s['diesel_total_cost'])} on diesel. "
    if stay := s["diesel_market_count"]:
        text += f"It leaves {stay:,} on diesel. "
    cheaper = s["cheaper_than_diesel_count"]
    text += f"Tenders beat diesel in {counted(cheaper, 'market') if cheaper else 'no market'}. "
    return (
        text
        + f"CO2 is {large(s['co2_tonnes'])} tonnes a year, against {large(s['diesel_co2_tonnes'])}."
    )


def _counts(study: Study, case: str) -> str:
    if case not in cases_with(study, "statistics"):
        return ""
    table = study.table("statistics", case)
    medians = table[(table["measure"] == "tenders") & (table["region"] == ALL)].set_index(
        "commodity"
    )["median"]
    if medians.min() == medians.max():
        return f"The typical train has {counted(medians.min(), 'tender')}."
    low, high = (f"{medians[name]:g} ({name})" for name in (medians.idxmin(), medians.idxmax()))
    return f"The typical count runs from {low} to {high}."


def _limits(study: Study, case: str) -> str:
    s = study.summary(case)
    if "unconstrained_cost" not in s or s["status"] == "infeasible":
        return ""
    text = " ".join(added_costs(s, dollars_a_year))
    if case in cases_with(study, "limits") and len(limits := binding(study.table("limits", case))):
        first = limits.iloc[0]
        text += f" The limit with most at stake is {limit_name(first['limit'], first['station'])}."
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
    cases: dict[str, list[str]] = {}
    for case in study._detailed:
        cases.setdefault(study.summary(case)["note"], []).append(case)
    return [
        f"{listing(names)}: " * (len(cases) > 1) + note for note, names in cases.items() if note
    ]

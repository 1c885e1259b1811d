"""The decision in plain words, which opens the report. The terminal prints the same sentences."""

from tendopt.analysis.registry import found_by
from tendopt.errors import counted
from tendopt.report.keys import case_name
from tendopt.report.sections import action, findings, operating, programme, returns, verdict
from tendopt.report.sections.comparing import (
    FAILED,
    comparison,
    costs_compared,
    hybrids_compared,
    plans_compared,
)
from tendopt.report.words import added_costs, dollars_a_year, percent, tenders_per
from tendopt.results.result import Result
from tendopt.studies.study import Study, detailed_cases, result_of

__all__ = ["comparison", "decision", "energy_cautions", "lead_and_rest", "lead_case"]


def decision(study: Study) -> list[str]:
    """What to do, what to buy and build, and how that stands against diesel, in short paragraphs.

    A study of a break-even or of uncertainty starts with that, and one of several cases with their
    comparison. The rest is about the case that `lead_case` gives.
    """
    lead, rest = lead_and_rest(study)
    return [*lead, *rest]


def energy_cautions(study: Study) -> list[str]:
    """What to know before any figure, if the energy for a ton-mile is far off in some case."""
    cases = study.cases
    if "energy_mismatch" not in cases or (off := cases.dropna(subset="energy_mismatch")).empty:
        return []
    first = off["energy_mismatch"].iloc[0]
    if len(off) == len(cases) and off["energy_mismatch"].nunique() == 1:
        return [first]
    others = f" and {counted(len(off) - 1, 'other')}" if len(off) > 1 else ""
    return [_after(f"In the case “{case_name(off['case'].iloc[0])}”{others}", first)]


def lead_case(study: Study) -> str:
    """The first case that has a plan and details; failing that, the first."""
    planned = (case for case in detailed_cases(study) if result_of(study, case).figures.totals)
    return next(planned, study.cases["case"].iloc[0])


def lead_and_rest(study: Study) -> tuple[list[str], list[str]]:
    """The paragraphs that stand above the report's first figures, and those below them."""
    case, several = lead_case(study), len(study.cases) > 1
    result = result_of(study, case)
    if result.figures.total_cost is None or result.figures.totals is None:
        ended = [f"This study ended with {FAILED[result.figures.status]}."]
        ended += filter(None, [programme.what_would_do(result)])
        return costs_compared(study) if several else ended, []
    if result.figures.rollout:
        return _of_rollout(study, case)

    asked, (headline, *details) = _answers_to_analyses(result), _plan(result)
    if not several and not asked:
        regions = "" if result.figures.fleet else action.by_region(result)
        return [headline, *filter(None, [regions])], details
    if not several:
        return asked, [
            _after("At today's figures, which the tables below are for", headline),
            *details,
        ]

    in_case, plans = f"In the case “{case_name(case)}”", plans_compared(study)
    asked[:1] = [_after(in_case, paragraph) for paragraph in asked[:1]]
    is_said = plans and not (result.provenance.is_audit or action.is_too_long_to_name(result))
    first, *more = details if is_said else [headline, *details]
    compared = [*filter(None, [plans, hybrids_compared(study)]), *costs_compared(study)]
    return [*asked, *compared], [_after(in_case, first), *more]


def _of_rollout(study: Study, case: str) -> tuple[list[str], list[str]]:
    lead, rest = programme.lead_and_rest(result_of(study, case))
    if len(study.cases) == 1:
        return lead, rest
    first, *more = *lead, *rest
    compared = [*costs_compared(study), *filter(None, [hybrids_compared(study)])]
    return compared, [_after(f"In the case “{case_name(case)}”", first), *more]


def _after(opening: str, sentence: str) -> str:
    """No sentence here starts with a name, so its capital can go."""
    return f"{opening}, {sentence[0].lower()}{sentence[1:]}"


def _plan(result: Result) -> list[str]:
    first, *more = filter(None, [action.what_to_build(result), *action.what_to_run(result)])
    paragraphs = [
        [action.as_audited(result, first)],
        [*more, action.what_to_buy(result)],
        [verdict.cost_and_co2(result)],
        [operating.margins(result), operating.left_out(result)],
        [findings.of_queues(result), _longest_wait(result)],
        _limits_and_proof(result),
        [returns.business_case(result)],
        [returns.best_pilot(result)],
    ]
    if found_by("uncertainty", result) and result.figures.fleet:
        alone = "The study of uncertainty sizes each market alone, with no sites or shared limits."
        paragraphs.append([alone, _spread(result)])
    return [text for sentences in paragraphs if (text := " ".join(filter(None, sentences)))]


def _limits_and_proof(result: Result) -> list[str]:
    figures = result.figures
    if not figures.fleet or figures.status == "infeasible":
        return []
    said = [verdict.cost_of_siting(result), verdict.limits_that_matter(result)]
    # Where markets stay on diesel, what the limits add is much the same as the cost over diesel.
    has_diesel = bool(figures.totals and figures.totals.diesel_market_count)
    is_news = round(figures.fleet.cost_of_limits) != 0 and not (has_diesel or figures.siting)
    if is_news or figures.fleet.extra_cost:
        said += added_costs(result, dollars_a_year)
    return [*said, verdict.proof(result)]


def _longest_wait(result: Result) -> str:
    if "queues" not in result.tables or not (queues := result.tables["queues"])["wait_hours"].any():
        return ""
    worst = queues.loc[queues["wait_hours"].idxmax()]
    return f"Trains wait longest at {worst['station']}: {worst['wait_hours']:,.2f} hours a stop."


def _answers_to_analyses(result: Result) -> list[str]:
    said = []
    if found_by("breakeven", result):
        parameter = result.provenance.settings["breakeven"]["parameter"]
        whole = verdict.breakeven_of(result, parameter)
        others = verdict.what_would_make_it_pay(result, besides=parameter if whole else "")
        said += [whole, f"{findings.of_breakeven(result)} {others}"]
    if found_by("uncertainty", result) and not result.figures.fleet:
        said += [_commitment(result), _spread(result)]
    return [paragraph.strip() for paragraph in said if paragraph]


def _commitment(result: Result) -> str:
    """The numbers of tenders with the least expected cost."""
    if "uncertainty" not in result.tables:
        return ""
    table, per = result.tables["uncertainty"], tenders_per(result)
    if len(table) <= action.MOST_NAMED:
        counts = action.tender_counts(table["tenders_expected"], per)
        return f"Commit to {counts} on {action.market_names(table)}."
    medians = table.groupby("commodity")["tenders_expected"].median()
    return f"Commit to {action.by_commodity(medians, per)}, as a rule."


def _spread(result: Result) -> str:
    return f"{findings.of_uncertainty(result)} {_chance(result)}".strip()


def _chance(result: Result) -> str:
    if "samples" not in result.tables:
        return ""
    samples = result.tables["samples"]
    share = (samples["total_cost"] < samples["diesel_total_cost"]).mean()
    return f"Tenders cost less than diesel in {percent(share) if share else 'none'} of the samples."

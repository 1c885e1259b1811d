"""What a case's analyses found, in a sentence or two each."""

from tendopt.analysis.breakeven import BreakevenFigures
from tendopt.analysis.registry import found_by
from tendopt.analysis.uncertainty.outlook import UncertaintyFigures
from tendopt.errors import counted
from tendopt.report.keys import key_name, key_value
from tendopt.report.words import dollars
from tendopt.results.result import Result


def of_breakeven(result: Result) -> str:
    found: BreakevenFigures | None = found_by("breakeven", result)
    if not (found and result.figures.totals):
        return ""
    name = result.provenance.settings["breakeven"]["parameter"]
    markets = counted(result.figures.totals.market_count, "market")
    text = f"By the {key_name(name)} alone, {found.breakeven_count:,} of {markets} can match diesel"
    if found.breakeven_count and found.median_breakeven is not None:
        text += f", at a median of {key_value(name, found.median_breakeven)}"
    return f"{text}."


def of_uncertainty(result: Result) -> str:
    found: UncertaintyFigures | None = found_by("uncertainty", result)
    if not found:
        return ""
    return (
        f"Over the samples the cost averages {dollars(found.mean_cost)} (give or take "
        f"{dollars(found.mean_cost_error)}), and nine in ten lie between {dollars(found.p05_cost)} "
        f"and {dollars(found.p95_cost)}. Knowing the parameters before choosing the numbers of "
        f"tenders would save {dollars(found.value_of_information)} a year."
    )


def of_queues(result: Result) -> str:
    figures, waiting = result.figures, result.figures.waiting
    if waiting is None or waiting.waiting_cost is None:
        return ""
    if figures.status == "optimal":
        state = "No plan costs less, waits included"
    elif figures.gap is not None:
        state = (
            f"This is the best plan that was found; another may cost up to {figures.gap:.2%} less"
        )
    elif waiting.settled:
        state = "Each market does its best with these waits, but this is not a proven optimum"
    else:
        state = "The numbers of tenders and the waits did not settle, and this is no proven optimum"
    return f"Waiting for berths costs {dollars(waiting.waiting_cost)} a year of the total. {state}."

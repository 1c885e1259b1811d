"""What the money returns, and where to start, in sentences for the terminal and the report's first screen."""

from tendopt.errors import counted
from tendopt.report.words import and_list, dollars, large, with_area_names
from tendopt.results.result import Result


def yearly_rate(rate: float) -> str:
    return f"{round(100 * rate, 2) + 0.0:,g}%".replace("-", "−")


def business_case(result: Result) -> str:
    """Nothing if no cash moves, as when every market stays on diesel."""
    case = result.figures.finance
    if case is None or not (round(case.npv) or round(case.capital_spent)):
        return ""
    terms = (
        f"In cash, at {yearly_rate(case.hurdle_rate)} a year over {case.cash_flow_years:g} years"
    )
    if case.capital_left_out:
        terms += f" and without the {dollars(case.capital_left_out)} that the tenders cost to buy"
    value = f"its net present value is {dollars(case.npv)}"
    if case.payback_years is None:
        grant = f"a grant of {dollars(case.grant_needed)} at the start would close the gap"
        irr = (
            "" if case.irr is None else f" Its internal rate of return is {yearly_rate(case.irr)}."
        )
        return f"{terms}, the plan never pays back: {value}, so {grant}.{irr}"
    when = f"in {case.payback_years:,.1f} years" if case.payback_years else "from the start"
    if case.irr is not None:
        value += f", and its internal rate of return {yearly_rate(case.irr)}"
    return f"{terms}, the plan pays back {when}: {value}."


def best_pilot(result: Result) -> str:
    if (best := result.figures.pilot) is None:
        return ""
    if best.pilot is None:
        return "No corridor was found that avoids CO2 as a pilot by itself; see pilots.csv."
    among = f"whose tonnes cost least of {best.pilots_ranked:,} corridors, each built alone at least cost"
    if best.pilots_ranked == 1:
        among = "the only corridor that is ranked"
    needs = {"site": best.pilot_site_count, "charger": best.pilot_charger_count}
    needs |= {"tender": best.pilot_tender_count}
    return (
        f"For a pilot, start with {with_area_names(best.pilot)}, {among}: "
        f"{and_list(counted(count, noun) for noun, count in needs.items() if count)}, for "
        f"{dollars(best.pilot_capital or 0)}, avoid {large(best.pilot_co2_avoided_tonnes or 0)} "
        f"tonnes of CO2 a year at {dollars(best.pilot_cost_per_tonne_avoided or 0)} a tonne, and add "
        f"{best.pilot_added_hours:,.1f} hours to a trip."
    )

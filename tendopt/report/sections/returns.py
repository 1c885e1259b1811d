"""What the money returns, in a sentence for the terminal and the report's first screen."""

from tendopt.report.words import dollars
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
        return f"{terms}, the plan never pays back: {value}, so {grant}."
    when = f"in {case.payback_years:,.1f} years" if case.payback_years else "from the start"
    if case.irr is not None:
        value += f", and its internal rate of return {yearly_rate(case.irr)}"
    return f"{terms}, the plan pays back {when}: {value}."

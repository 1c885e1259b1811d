"""Whether a plan can be run, in sentences."""

import pandas as pd

from tendopt.errors import counted
from tendopt.report.words import and_list, dollars_a_year, percent
from tendopt.results.result import Result

LEFT_OUT = (
    "This plan leaves out hills, a reserve of charge and waiting for chargers; add [operations] "
    "for one that can be run."
)
MUCH_WORSE = 1.5  # times the planned delay
LEAST_HOURS = 24.0  # a year more than planned, below which a site is not worth naming


def left_out(result: Result) -> str:
    """What a sited plan without operations does not know."""
    siting = result.period().figures.siting
    return LEFT_OUT if siting and siting.site_count and not result.figures.operating else ""


def chargers_and_power(result: Result) -> str:
    if not (found := result.figures.operating) or not found.charger_count:
        return ""
    needs, text = result.figures.needs, f"Its sites have {counted(found.charger_count, 'charger')}"
    if needs and needs.chargers_bought is not None and needs.chargers_bought < found.charger_count:
        bought = f"{needs.chargers_bought:,.0f}" if needs.chargers_bought else "none"
        text += f" ({bought} of them bought)"
    return f"{text}, which can draw {round(found.peak_mw, 1):,.10g} MW in all."


def margins(result: Result) -> str:
    """The lowest charge, and how the stops bore the simulation."""
    found = result.period().figures.operating
    if not found or found.lowest_charge is None or result.figures.status == "infeasible":
        return ""
    return f"No train falls below {percent(found.lowest_charge)} of its charge. {_trial(result.period())}"


def _trial(result: Result) -> str:
    found = result.figures.operating
    assert found is not None
    if found.simulated_delay_ratio is not None:
        ratio = found.simulated_delay_ratio
        text = f"With random arrivals, the stops cost {ratio:.2f} times what is planned."
    elif round(found.simulated_delay_cost):
        text = f"No delay is planned, but random arrivals cost {dollars_a_year(found.simulated_delay_cost)}."
    else:
        return "No train is delayed, even with random arrivals."
    if "sites" not in result.tables or (worse := much_worse(result.tables["sites"])).empty:
        return text
    sites = and_list(worse["station"], 4)
    return f"{text} They are much longer at {sites}; another charger there would help."


def much_worse(sites: pd.DataFrame) -> pd.DataFrame:
    """The sites whose simulated delay is far over the plan's, the worst first."""
    more = sites["simulated_delay_hours"] - sites["delay_hours"]
    is_worse = (more > (MUCH_WORSE - 1) * sites["delay_hours"]) & (more > LEAST_HOURS)
    return sites.loc[more[is_worse].sort_values(ascending=False).index]

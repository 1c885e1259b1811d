"""How one case stands against diesel, in sentences: its cost, its CO2 and what would make it pay."""

import math
from typing import Any

import pandas as pd

from tendopt.report.keys import key_name, key_value
from tendopt.report.words import (
    and_list,
    capitalised,
    carbon_price,
    dollars,
    dollars_a_year,
    large,
    more_or_less,
    percent,
)
from tendopt.results.result import Result
from tendopt.results.summaries import binding

BUDGET, WHOLE_BUDGET = "budget", "the budget for all periods"
_SPENT = 0.999  # the share of a budget from which it counts as used up
_AT_BEST = {
    "electricity_price": "free electricity",
    "tender_price": "tenders at no purchase price",
    "stop_hours": "instant stops",
}


def cost_and_co2(result: Result) -> str:
    total_cost, totals, needs = (
        result.figures.total_cost,
        result.figures.totals,
        result.figures.needs,
    )
    if total_cost is None or totals is None:
        return ""
    extra, cost = total_cost - totals.diesel_total_cost, dollars_a_year(total_cost)
    if round(extra):
        text = (
            f"The total cost is {cost}, which is {more_or_less(extra)} than diesel{_parts(result)}."
        )
    else:
        text = f"The total cost is {cost}, the same as diesel."
    is_chosen_freely = not result.figures.fleet and totals.market_count > 1
    if is_chosen_freely and round(extra) > 0 and not totals.cheaper_than_diesel_count:
        text += " Diesel is cheaper in every market."

    saved = totals.diesel_co2_tonnes - totals.co2_tonnes
    if not round(saved):
        return f"{text} The plan saves no CO2."
    tonnes = f"{large(abs(saved))} tonnes of CO2 a year"
    share = (
        f" ({percent(abs(saved) / totals.diesel_co2_tonnes)})" if totals.diesel_co2_tonnes else ""
    )
    if saved < 0:
        return f"{text} The plan adds {tonnes}{share}."
    text += f" The plan saves {tonnes}{share}"
    if needs is None or (price := needs.cost_per_tonne_avoided) is None:
        return f"{text}."
    if price < 0:
        return f"{text}, and gains {dollars(-price)} on each, before any carbon price."
    return f"{text}, at {dollars(price)} a tonne before any carbon price."


def _parts(result: Result) -> str:
    """What the cost over diesel is made of, since only the cash leaves a budget."""
    if (needs := result.figures.needs) is None:
        return f", counting {counts}" if (counts := besides_cash(result)) else ""
    parts = [f"{more_or_less(needs.extra_cash_cost)} in cash"]
    if round(needs.extra_delay_cost):
        parts.append(f"{dollars(needs.extra_delay_cost)} of delay to freight")
    if round(needs.extra_carbon_cost):
        at = f" at {price}" if (price := carbon_price(result)) else ""
        parts.append(f"{more_or_less(needs.extra_carbon_cost)} for carbon{at}")
    return f": {and_list(parts)}" if len(parts) > 1 else ", all in cash"


def besides_cash(result: Result) -> str:
    """What a total counts that is not cash, such as "delay to freight and carbon at $125 a tonne"."""
    needs, price = result.figures.needs, carbon_price(result)
    has_delay = needs is None or round(needs.extra_delay_cost) != 0
    return and_list(["delay to freight"] * has_delay + [f"carbon at {price}"] * bool(price))


def cost_of_siting(result: Result) -> str:
    siting = result.figures.siting
    if siting is None or not siting.site_count:
        return ""
    text = (
        f"The sites cost {dollars_a_year(siting.site_cost)}. With them, the total is "
        f"{more_or_less(siting.cost_of_siting)} than if trains could stop anywhere, with no site to pay for"
    )
    if result.figures.operating:
        return f"{text} and no charger to buy, on flat land and at the general price of energy."
    return f"{text}, at the general price of energy." if siting.cost_of_siting < 0 else f"{text}."


def binding_limits(result: Result) -> pd.DataFrame:
    """The limits that bind, those with most money at stake first.

    A period's budget comes before its limits, if it is used up or has a shadow price. The first of
    every period come before the second of any, so a list that is cut covers all years.
    """
    parts = [binding(result.tables["limits"])] if "limits" in result.tables else []
    if (
        result.figures.operating and "limits" in result.tables
    ):  # a closed site's price means nothing
        parts = [parts[0][(parts[0]["station"] == "") | (parts[0]["used"] > 0)]]
    if not result.by_period:
        return parts[0] if parts and result.figures.fleet else pd.DataFrame(columns=["limit"])
    periods = result.accounts()
    is_spent = (periods["investment"] >= _SPENT * periods["budget"]) & (periods["budget"] > 0)
    budgets = periods[is_spent | (periods["budget_shadow_price"] > 0)]
    names = {"budget": "supply", "investment": "used", "budget_shadow_price": "price"}
    rows = budgets[["year", *names]].rename(columns=names)
    rows = rows.assign(limit=BUDGET, station="", bought=0, excess=0.0, unit="dollars")
    rows = pd.concat([rows, *parts], ignore_index=True)
    rows["place"] = rows.groupby("year").cumcount()
    return rows.sort_values(["place", "year"]).drop(columns="place")


def limits_that_matter(result: Result) -> str:
    if not result.figures.fleet or "limits" not in result.tables:
        return ""
    if result.figures.status == "infeasible" or (result.by_period and result.provenance.is_audit):
        return ""
    every, limits, names = result.tables["limits"], binding_limits(result), []
    for limit, rows in limits.groupby("limit", sort=False):
        stations = rows.loc[rows["station"] != "", "station"].unique()
        name = f"the {key_name(limit)}"
        if len(stations):
            name += f" at {len(stations):,} stations" if len(stations) > 1 else f" at {stations[0]}"
        if "year" in rows:
            years = sorted(rows["year"].unique())
            is_always = len(years) == len(result.periods) > 1
            name += f" in {'every period' if is_always else and_list(years)}"
        elif len(stations) > 1:
            name += f" (above all {stations[0]})"
        names.append(name)
    budget = (result.provenance.settings.get("rollout") or {}).get("budget")
    if budget and result.figures.rollout and result.figures.rollout.investment >= _SPENT * budget:
        names.insert(0, WHOLE_BUDGET)
    said = [f"The plan is shaped by {and_list(names, 5)}."] if names else []
    at_stations = every[(every["station"] != "") & (every["supply"] > 0)]
    for limit in () if result.by_period else ("chargers", "berths"):
        rows = at_stations[at_stations["limit"] == limit]
        is_named = limit in set(limits["limit"]) or rows["bought"].any()
        if not is_named and 0 < (fullest := (rows["used"] / rows["supply"]).max()) < 1:
            said.append(f"The fullest station uses {percent(fullest)} of its {limit}.")
    return " ".join(said)


def proof(result: Result) -> str:
    figures = result.figures
    if not figures.fleet or figures.gap is None or figures.status == "infeasible":
        return ""
    if figures.gap < 1e-9:
        return "No other plan that is allowed costs less."
    most = f"{math.ceil(figures.gap * 1e4) / 100:g}%"  # rounded up, so that it stays true
    if figures.time_limit_reached:
        return f"The time limit ended the search, so another plan may be up to {most} cheaper."
    if figures.status == "optimal":
        return f"No other plan that is allowed is more than {most} cheaper."
    if result.provenance.is_audit:
        return "An audit does not search: solve the scenario to learn whether a plan is cheaper."
    if figures.operating and not figures.interrupted:
        return (
            f"The search could prove no more than that another plan is at most {most} cheaper, as is "
            "usual where few trains share each site."
        )
    return f"The search stopped early, so another plan may be up to {most} cheaper."


def levers(result: Result) -> list[Any]:
    """The rows of the table "payoff" whose price or time acts on the plan."""
    if "payoff" not in result.tables:
        return []
    return list(result.tables["payoff"].dropna(subset="best_value").itertuples())


def breakeven_of(result: Result, parameter: str) -> str:
    """The whole railroad's break-even for this parameter, if it was sought."""
    for lever in levers(result):
        if lever.parameter != parameter:
            continue
        name, today = key_name(parameter), key_value(parameter, lever.value)
        if pd.notna(lever.breakeven):
            return (
                f"Tenders match diesel, over all markets together, when the {name} is "
                f"{key_value(parameter, lever.breakeven)}. Today it is {today}."
            )
        if lever.gap_remaining > 0:
            return (
                f"No {name} alone makes tenders match diesel over all markets together: at "
                f"{key_value(parameter, lever.best_value)} they still cost "
                f"{dollars_a_year(lever.gap_remaining)} more."
            )
        return f"Tenders cost less than diesel, over all markets together, at any {name}."
    return ""


def what_would_make_it_pay(result: Result, besides: str = "") -> str:
    """The break-even of each lever, `besides` one that has been given already."""
    total_cost, totals = result.figures.total_cost, result.figures.totals
    if total_cost is None or totals is None or result.figures.status == "infeasible":
        return ""
    others = [lever for lever in levers(result) if lever.parameter != besides]
    found = [lever for lever in others if pd.notna(lever.breakeven)]
    each = [f"the {key_name(x.parameter)} at {key_value(x.parameter, x.breakeven)}" for x in found]
    values = " or ".join(each) if len(each) < 3 else f"{', '.join(each[:-1])}, or {each[-1]}"
    if totals.diesel_market_count == totals.market_count:
        return (
            f"All markets on tenders, with no sites or limits, would match diesel with {values}."
            if found
            else ""
        )
    if total_cost <= totals.diesel_total_cost:
        return f"The plan pays already, and would only break even with {values}." if found else ""
    verb = "would also match" if besides else "would match"
    said = [f"The plan {verb} diesel with {values}."] if found else []
    if any(lever.basis == "re-sized" for lever in found):
        said.append("At each such value, the numbers of tenders are chosen afresh.")
    in_vain = [
        _AT_BEST[lever.parameter]
        for lever in others
        if lever.gap_remaining > 0 and lever.parameter in _AT_BEST and lever.best_value == 0
    ]
    if in_vain:
        alone = ", each alone," if len(in_vain) > 1 else " alone"
        said.append(f"{capitalised(and_list(in_vain))}{alone} would not close the gap.")
    return " ".join(said)

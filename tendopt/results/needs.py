"""What a plan needs to be bought, and what it costs against diesel."""

from typing import Any

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.fleet.limits.rows import uses_of
from tendopt.fleet.limits.uses import ton_miles
from tendopt.fleet.options import Options
from tendopt.fleet.plan import Plan, basis_of
from tendopt.inputs.derived import price_of, service_hours
from tendopt.model.outcome import stops_of
from tendopt.results.choice import Choice
from tendopt.results.figures import Needs, rounded_up

ROUNDING = 1e-12  # the share of diesel's CO2 below which none counts as avoided


def needs_of(choice: Choice) -> Needs:
    ours, diesels = carbon_costs(choice)
    carbon_cost, diesel_carbon_cost = float(ours.sum()), float(diesels.sum())
    if choice.plan:
        carbon_cost += _co2_penalty(choice.plan)
    extra_carbon_cost = carbon_cost - diesel_carbon_cost
    without_carbon = choice.total_cost - choice.total("diesel_total_cost") - extra_carbon_cost
    delay_cost, diesel_tonnes = freight_delay(choice.options), choice.total("diesel_co2_tonnes")
    avoided = diesel_tonnes - choice.total("co2_tonnes")
    avoids_some = avoided > ROUNDING * diesel_tonnes
    used = uses_of(choice.options, "tenders", "locomotives", "capital", "chargers")
    return Needs(
        tenders_needed=float(used["tenders"].sum()),
        locomotives_needed=float(used["locomotives"].sum()),
        capital=float(used["capital"].sum()),
        chargers_needed=float(used["chargers"].sum()),
        chargers_bought=_chargers_bought(choice.plan) if choice.plan else None,
        cost_per_tonne_avoided=without_carbon / avoided if avoids_some else None,
        tenders_per=choice.market_table.tenders_per,
        carbon_cost=carbon_cost,
        diesel_carbon_cost=diesel_carbon_cost,
        extra_cash_cost=without_carbon - delay_cost,
        extra_delay_cost=delay_cost,
        extra_carbon_cost=extra_carbon_cost,
        whole_chargers_needed=_whole_chargers(choice, float(used["chargers"].sum())),
        tender_capital=float(used["tenders"] @ _tender_prices(choice.options)),
        charging_capital=_charging_capital(choice),
        diesel_locomotives_needed=_diesel_locomotives(choice),
        **_of_hybrids(choice),
    )


def _whole_chargers(choice: Choice, needed: float) -> int:
    if plan := choice.sited_plan:
        return int(plan.sites["whole_chargers_needed"].sum())
    return rounded_up(needed)


def _diesel_locomotives(choice: Choice) -> float:
    table = choice.market_table
    hours = choice.column("diesel_trains_per_year") * table.markets.base_hours
    needed = hours * table.markets.locomotives / service_hours(table.parameters)
    return float(needed[choice.options.tenders > 0].sum())


def _tender_prices(chosen: Options) -> Floats:
    prices = [one.market_table.parameters.tender_price for one in chosen.alternatives]
    return np.take(prices, chosen.technology)


def _charging_capital(choice: Choice) -> float:
    if (plan := choice.plan) is None:
        return 0.0
    for_sale = _chargers_for_sale(plan)
    chargers = basis_of(plan).unit_costs[for_sale] @ plan.limits["bought"].to_numpy()[for_sale]
    return float(price_of(plan.site_cost + chargers, choice.market_table.parameters))


def _of_hybrids(choice: Choice) -> dict[str, Any]:
    if not choice.options.alternatives.has_hybrids:
        return {}
    is_hybrid = choice.options.is_hybrid
    work = ton_miles(choice.market_table)[is_hybrid]
    on_battery = float(work @ choice.column("electric_share")[is_hybrid])
    return {
        "hybrid_market_count": int(is_hybrid.sum()),
        "hybrid_electric_share": on_battery / float(work.sum()) if work.any() else None,
        "hybrid_gallons": float(choice.column("gallons_burnt")[is_hybrid].sum()),
    }


def freight_delay(chosen: Options) -> float:
    """The part of `delay_cost` that is the freight's time. Equipment that stands at stops is cash."""
    total = 0.0
    for index, alternative in enumerate(chosen.alternatives):
        if alternative.has_tenders and (is_on_it := chosen.technology == index).any():
            m, some = alternative.market_table.markets, chosen
            if not is_on_it.all():  # another technology's tenders may not fit on these trains
                m, some = m.take(is_on_it), chosen.take(np.flatnonzero(is_on_it))
            stops = stops_of(m, np.maximum(some.tenders, 1), some.stops)
            hourly = m.holding_rate * m.annual_cars
            held = hourly * m.stop_hours * stops if some.hours is None else hourly * some.hours
            total += float(held.sum())
    return total


def carbon_costs(choice: Choice) -> tuple[Floats, Floats]:
    """The dollars of carbon price in each market's cost, and in its cost on diesel."""
    choices = choice.options.alternatives
    prices = np.array([one.market_table.parameters.carbon_price for one in choices])
    ours = prices[choice.options.technology] * choice.column("co2_tonnes")
    return ours, prices[choices.diesel] * choice.column("diesel_co2_tonnes")


def _co2_penalty(plan: Plan) -> float:
    """A penalty for each tonne over a CO2 limit is a price on carbon, which diesel is not charged."""
    paid = float(basis_of(plan).co2_penalties @ plan.limits["excess"].to_numpy())
    return min(paid, plan.penalty_cost)


def _chargers_bought(plan: Plan) -> float | None:
    for_sale = _chargers_for_sale(plan)
    return float(plan.limits["bought"][for_sale].sum()) if for_sale.any() else None


def _chargers_for_sale(plan: Plan) -> Bools:
    return np.isfinite(basis_of(plan).unit_costs) & (plan.limits["unit"] == "chargers").to_numpy()

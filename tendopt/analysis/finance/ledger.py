"""From a plan to what it buys, and to what it gains or loses in each year against diesel."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from tendopt.analysis.finance import assets
from tendopt.analysis.finance.assets import Lot
from tendopt.arrays import Floats
from tendopt.inputs.derived import discounted_years, service_hours
from tendopt.inputs.parameters import Parameters
from tendopt.inputs.technologies import OptionKind
from tendopt.model.outcome import on_diesel
from tendopt.results.choice import Choice
from tendopt.results.figures import Figures
from tendopt.results.needs import carbon_costs
from tendopt.rollout import catalogue
from tendopt.rollout.plan import RolloutPlan, basis_of


class Running(NamedTuple):
    """A year's gains against diesel, in dollars; a cost is negative. The first five are cash.

    `upkeep` still holds all that the plan charges for tenders, sites and bought capacity.
    """

    diesel_saved: float
    energy: float
    upkeep: float
    locomotives: float
    other: float
    delay_value: float
    carbon_value: float
    co2_avoided_tonnes: float


@dataclass(frozen=True)
class Ledger:
    """A plan's purchases and running costs.

    Attributes
    ----------
    edges, running
        The years from the start at which the periods begin and the last ends, and each one's gains.
    rate
        The scenario's continuous `discount_rate`.
    first_year
        A roll-out's. A single year's plan has no date.
    """

    lots: list[Lot]
    edges: Floats
    running: list[Running]
    rate: float
    first_year: int | None = None


def of_choice(choice: Choice, figures: Figures) -> Ledger:
    """A single year's plan: all is bought at the start, and runs alike over the horizon."""
    p = choice.market_table.parameters
    end, lots = p.horizon_years, list(_spares([choice], [0, p.horizon_years]))
    trips = choice.column("trains_per_year") * choice.column("trip_hours") * choice.options.tenders
    for index, alternative in enumerate(choice.options.alternatives):
        if (
            alternative.has_tenders
            and (hours := trips * (choice.options.technology == index)).any()
        ):
            table = alternative.market_table
            count = float(hours.sum() / service_hours(table.parameters))
            yearly = float((hours * table.markets.tender_rate).sum())
            lots.append(assets.tenders(table.parameters, count, yearly, 0, end))
    if choice.plan and (needs := figures.needs):
        years, sites = discounted_years(0, end, p.discount_rate), choice.plan.site_cost
        chargers = (needs.charging_capital or 0.0) / years - sites if needs.chargers_bought else 0.0
        for column, yearly in ((assets.SITES, sites), (assets.CHARGERS, chargers)):
            lots.append(Lot(column, 0, end, yearly * years, yearly, end))
    return Ledger(lots, np.array([0, end]), [_running(choice, figures)], p.discount_rate)


def of_rollout(plan: RolloutPlan, figures: Sequence[Figures]) -> Ledger:
    """`figures` are each period's. The user's own objective terms are spread evenly over the years."""
    basis = basis_of(plan)
    periods, choices = basis.periods, [Choice.of_plan(one) for one in basis.plans]
    first = int(periods["year"].iloc[0])
    edges = np.append(periods["year"], periods["end_year"].iloc[-1]).astype(np.float64) - first
    own_terms = plan.extra_cost / periods["weight"].sum()
    running = [_running(*pair, own_terms) for pair in zip(choices, figures, strict=True)]
    lots = [*_purchases(basis.purchases, choices, edges, first), *_spares(choices, edges.tolist())]
    return Ledger(lots, edges, running, basis.discount_rate, first)


def _purchases(
    purchases: pd.DataFrame, choices: Sequence[Choice], edges: Floats, first: int
) -> Iterator[Lot]:
    columns = {catalogue.SITE: assets.SITES, catalogue.CHARGERS: assets.CHARGERS}
    priced = purchases[purchases["investment"] > 0]
    sums = priced.groupby(["year", "item", "technology"])[["quantity", "investment", "yearly_cost"]]
    for (year, item, kind), count, price, yearly in sums.sum().itertuples():
        start = float(year - first)
        choice = choices[int(np.searchsorted(edges, start))]
        if item == catalogue.TENDERS:
            offered = choice.options.alternatives
            p = offered[offered.names.index(kind.split()[0])].market_table.parameters
            end = edges[np.searchsorted(edges[:-1], start + p.horizon_years)]
            yield assets.tenders(p, count, yearly, start, float(end))
        else:
            life = choice.market_table.parameters.horizon_years
            yield Lot(columns[item], start, float(edges[-1]), price, yearly, life)


def _spares(choices: Sequence[Choice], edges: Sequence[float]) -> Iterator[Lot]:
    """Spare tenders for swapping. They are bought as more are needed, and the newest go first."""
    held: list[tuple[Parameters, float, float]] = []  # each one's kind, yearly cost and start
    for index, start in enumerate(edges):
        plan = choices[index].plan if index < len(choices) else None
        count = round(plan.sites.get("spare_tenders", np.zeros(1)).sum()) if plan else 0
        if count > len(held):
            held += [(*_spare(choices[index]), start)] * (count - len(held))
        for p, yearly, since in held[count:]:
            yield assets.tenders(p, 1, yearly, since, start)
        del held[count:]


def _spare(choice: Choice) -> tuple[Parameters, float]:
    """A spare is of the technology whose markets pay most for spares, beyond their own tenders."""
    options = choice.options
    owned = np.array([one.market_table.markets.tender_rate.min() for one in options.alternatives])
    beyond = choice.column("tender_cost") - options.result("tender_cost")
    if choice.plan and "year_built" in choice.plan.sites:  # a roll-out's markets own their tenders
        markets = choice.market_table.markets
        hours = choice.column("trains_per_year") * options.tenders * markets.base_hours
        beyond = beyond + hours * owned[options.technology]
    technology = int(options.technology[np.where(options.tenders > 0, beyond, -np.inf).argmax()])
    p = options.alternatives[technology].market_table.parameters
    return p, float(owned[technology] * service_hours(p))


def _running(choice: Choice, figures: Figures, own_terms: float = 0.0) -> Running:
    """It starts from the figures' sums, since pandas is slow to hand out a column."""
    totals, needs = figures.totals, figures.needs
    assert totals is not None and needs is not None  # noqa: PT018
    trips = choice.column("trains_per_year") * choice.column("trip_hours")
    locomotives = burnt = 0.0
    for index, alternative in enumerate(choice.options.alternatives):
        if (is_on_it := choice.options.technology == index).any():
            table, m = alternative.market_table, alternative.market_table.markets
            locomotives += (trips * m.locomotives * m.locomotive_rate) @ is_on_it
            if alternative.kind is OptionKind.HYBRID:
                burnt += choice.column("gallons_burnt") @ is_on_it * table.parameters.diesel_price
            elif alternative.kind is OptionKind.DIESEL:
                burnt += m.each(m.diesel_gallons) @ is_on_it * table.parameters.diesel_price
    upkeep = totals.locomotive_cost + totals.tender_cost + totals.delay_cost
    upkeep -= locomotives + needs.extra_delay_cost
    if choice.plan:
        upkeep += choice.plan.site_cost + choice.plan.purchase_cost
    diesel = on_diesel(choice.market_table.markets)
    cash = [
        diesel.energy_cost.sum() - needs.diesel_carbon_cost - burnt,
        burnt + carbon_costs(choice)[0].sum() - totals.energy_cost,
        -upkeep,
        diesel.locomotive_cost.sum() - locomotives,
    ]
    cash.append(-needs.extra_cash_cost - own_terms - sum(cash))
    noise = 1e-12 * (abs(choice.total_cost) + totals.diesel_total_cost)
    dollars = (*cash, -needs.extra_delay_cost, -needs.extra_carbon_cost)
    gains = [float(one) if abs(one) > noise else 0.0 for one in dollars]
    return Running._make([*gains, totals.co2_avoided_tonnes])

"""Costing a roll-out and checking it, period by period. It shares no code with the search."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tendopt.arrays import Bools, Floats, Ints
from tendopt.checking.advice import as_typed, offered
from tendopt.fleet import plan as fleet_plan
from tendopt.fleet.allowance import LEEWAY
from tendopt.fleet.limits.rows import uses_of
from tendopt.fleet.options import Options
from tendopt.fleet.plan import Plan
from tendopt.rollout.accounts import Holdings, holdings_in, period_row, purchases_table
from tendopt.rollout.catalogue import NONE, Catalogue
from tendopt.rollout.definition import RolloutDefinition
from tendopt.rollout.period import Period
from tendopt.rollout.plan import RolloutBasis, RolloutPlan, by_year
from tendopt.siting import audit as siting
from tendopt.siting.charging import Charging
from tendopt.siting.definition import SitedFleet

_WITH_TENDERS = ("tender_cost", "delay_cost", "total_cost")  # the columns that hold their rate


@dataclass(frozen=True)
class PeriodOperation:
    """How a period's trains run. `penalty` takes the place of the period's own, if it is given."""

    period: Period
    options: Options
    points: Ints | None = None  # with siting, as `Charging` has them
    penalty: Floats | None = None

    def audited(self, is_open: Bools | None = None, bought: Floats | None = None) -> Plan:
        """As a single year, with these sites and units, or else with the least that it needs."""
        options = replace(self.options, alternatives=self.period.fleet.alternatives)
        if self.period.sited is None or self.points is None:
            return fleet_plan.audit(self.period.fleet, options, self.penalty, bought)
        charging = Charging(self.period.sited, options, self.points)
        return siting.audit(charging, is_open, self.penalty, bought)


def audit(
    definition: RolloutDefinition, runs: Sequence[PeriodOperation], bought: Floats
) -> RolloutPlan:
    """`bought` is by asset and period."""
    plans, rows, violations = [], [], []
    for index, run in enumerate(runs):
        holdings = holdings_in(definition, bought, index)
        plans.append(plan := _period_plan(run, holdings, index))
        rows.append(row := period_row(definition, index, plan, holdings, bought))
        faults = [
            *plan.violations,
            *_shortages(run, plan, holdings, index),
            *_without_sites(holdings, bought[:, index]),
            *_fractions(definition.catalogue, bought[:, index]),
            *_overspending(row),
        ]
        violations += [f"in {run.period.year}, {fault}" for fault in faults]
    periods, purchases = pd.DataFrame(rows), purchases_table(definition, bought)
    spent = {"investment": periods["investment"].sum(), "budget": definition.total_budget}
    violations += [f"over all periods, {fault}" for fault in _overspending(spent)]
    present, years = float(periods["weight"] @ periods["total_cost"]), definition.years
    tables = {
        name: by_year(years, [getattr(plan, name) for plan in plans])
        for name in ("markets", "limits", "sites", "stops", "timetable")
    }
    return RolloutPlan(
        status="infeasible" if violations else "feasible",
        present_cost=present,
        total_cost=present / definition.total_weight,
        bound=_bound_without_limits(definition),
        diesel_present_cost=float(periods["weight"] @ periods["diesel_total_cost"]),
        periods=periods,
        purchases=purchases,
        **tables,
        violations=tuple(violations),
        _basis=RolloutBasis(
            tuple(plans), periods.copy(), purchases.copy(), definition.discount_rate
        ),
    )


def tenders_in_use(catalogue: Catalogue, plan: Plan) -> Floats:
    """For each kind of tender."""
    chosen = fleet_plan.basis_of(plan).chosen
    used, names = uses_of(chosen, "tenders")["tenders"], np.array(chosen.alternatives.names)
    return np.array(
        [used[np.isin(names, kind)[chosen.technology]].sum() for kind in catalogue.kinds]
    )


def _bound_without_limits(definition: RolloutDefinition) -> float:
    """Each market on its cheapest option, as if tenders, sites and units were free."""
    least = [
        siting.bound_of_sizing(replace(period.sited, fleet=period.owning))
        if period.sited
        else period.owning.least(period.owning.costs).sum()
        for period in definition.periods
    ]
    return float(np.average(least, weights=definition.weights))


def _period_plan(run: PeriodOperation, holdings: Holdings, index: int) -> Plan:
    """The period's plan, which pays for what it owns and not for the hours of its tenders."""
    period, assets = run.period, holdings.catalogue
    row, is_site = assets.row[:, index], assets.station != NONE
    is_units = assets.is_whole & (row != NONE)
    units, is_open = np.zeros(len(period.fleet.labels)), None
    units[row[is_units]] = holdings.capacity[is_units]
    if period.sited:
        is_open = np.isin(
            np.arange(len(period.sited.names)), assets.station[is_site & (holdings.held > 0)]
        )
    plan = run.audited(is_open, units)

    basis = fleet_plan.basis_of(plan)
    owning = replace(basis.chosen, alternatives=period.owning.alternatives)
    changes = {name: owning.result(name) - basis.chosen.result(name) for name in _WITH_TENDERS}
    markets = plan.markets.assign(**{name: plan.markets[name] + changes[name] for name in changes})
    sites = plan.sites
    if period.sited:
        is_held = is_site & (holdings.held > 0)
        sites = sites.assign(
            site_cost=holdings.yearly_cost[is_held], year_built=holdings.since[is_held]
        )
        sites = sites.assign(**_chargers_counted(period.sited, sites, holdings, index))
    total = float(markets["total_cost"].to_numpy().sum() + holdings.yearly_cost.sum())
    return replace(
        plan,
        total_cost=total + plan.penalty_cost,
        purchase_cost=float(holdings.yearly_cost[is_units].sum()),
        site_cost=float(holdings.yearly_cost[is_site].sum()),
        markets=markets,
        sites=sites,
        _basis=replace(basis, markets=markets.copy()),
    )


def _units_held(holdings: Holdings, index: int, height: int) -> Floats:
    """By row of the period's limits: the units that were bought, whatever their power."""
    row, units = holdings.catalogue.row[:, index], np.zeros(height)
    is_units = holdings.catalogue.is_whole & (row != NONE)
    units[row[is_units]] = holdings.held[is_units]
    return units


def _chargers_counted(
    sited: SitedFleet, sites: pd.DataFrame, holdings: Holdings, index: int
) -> dict[str, Floats]:
    """The columns of the sites that count chargers one by one, and not by their power."""
    given, row = (
        sited.fleet.amounts_as_given,
        sited.charger_rows[sited.names.isin(sites["station"])],
    )
    bought = np.append(_units_held(holdings, index, len(given)), 0)[row]
    chargers = np.where(row >= 0, np.append(given, 0)[row] + bought, sites["chargers"])
    return {"chargers": chargers, "chargers_bought": bought}


def _without_sites(holdings: Holdings, new: Floats) -> list[str]:
    site, labels = holdings.catalogue.site, holdings.catalogue.labels
    too_soon = labels[(new > 0) & (site != NONE) & (holdings.held[site] == 0)]
    return [
        f'{item} are bought at "{station}", whose site is not built by then'
        for item, station in zip(too_soon["item"], too_soon["station"], strict=True)
    ]


def _shortages(run: PeriodOperation, plan: Plan, holdings: Holdings, index: int) -> list[str]:
    catalogue, faults = holdings.catalogue, []
    for kind, used in enumerate(tenders_in_use(catalogue, plan)):
        if used > (owned := holdings.held[kind]) * (1 + LEEWAY):
            name = catalogue.labels["technology"].iloc[kind]
            faults.append(
                f"the trains need {offered(used, 1, owned)} {name} tenders, and {as_typed(owned)} are owned"
            )
    if sited := run.period.sited:
        least = sited.least_bought(sited.names.isin(plan.sites["station"]))
        lacking = plan.limits["station"][_units_held(holdings, index, len(least)) < least]
        faults += [f'the open site "{name}" has no charger' for name in lacking]
    return faults


def _fractions(catalogue: Catalogue, new: Floats) -> list[str]:
    return [
        f"{as_typed(count)} tenders are bought, and whole_tenders asks for a whole number"
        for count in new[: len(catalogue.kinds)]
        if catalogue.whole_tenders and abs(count - round(count)) > LEEWAY
    ]


def _overspending(row: dict[str, float]) -> list[str]:
    spent, budget = row["investment"], row["budget"]
    if not spent > budget * (1 + LEEWAY + 1e-12):
        return []
    return [f"the investment is {offered(spent, 1, budget)}, and the budget is {as_typed(budget)}"]

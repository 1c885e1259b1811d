"""Costing a roll-out and checking it, period by period. It shares no code with the search."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tendopt.arrays import Floats
from tendopt.assumptions.advice import as_typed, offered
from tendopt.errors import SolverError, listing
from tendopt.fleet import plan as fleet_plan
from tendopt.fleet.limits.rows import uses_of
from tendopt.fleet.options import Options
from tendopt.fleet.plan import Plan
from tendopt.rollout.catalogue import CHARGERS, SITE, TENDERS, Catalogue
from tendopt.rollout.definition import RolloutDefinition
from tendopt.rollout.period import Period
from tendopt.rollout.plan import RolloutBasis, RolloutPlan, by_year
from tendopt.rollout.search.assets import NONE
from tendopt.search.incumbent import EXACT
from tendopt.search.supply import TOLERANCE, Supply
from tendopt.siting import audit as siting

_WITH_TENDERS = ("tender_cost", "delay_cost", "total_cost")


@dataclass(frozen=True)
class Running:
    """How a period's trains run. `supply` takes the place of the period's own, if it is given."""

    period: Period
    options: Options
    points: np.ndarray | None = None  # with siting, as `Charging` has them
    supply: Supply | None = None

    def audited(self, is_open: np.ndarray | None = None, bought: Floats | None = None) -> Plan:
        """As a single year, with these sites and units, or else with the least that it needs."""
        options = replace(self.options, alternatives=self.period.fleet.alternatives)
        if self.period.sited is None or self.points is None:
            return fleet_plan.audit(self.period.fleet, options, self.supply, bought)
        charging = siting.Charging(self.period.sited, options, self.points)
        return siting.audit(charging, is_open, self.supply, bought)


@dataclass(frozen=True)
class _Holdings:
    """For one period, by asset: how much is held, and what that costs a year."""

    catalogue: Catalogue
    held: Floats
    yearly_cost: Floats
    since: np.ndarray  # the year of the first purchase

    def total(self, values: Floats, item: str) -> float:
        return float(values[(self.catalogue.labels["item"] == item).to_numpy()].sum())


def _holdings(definition: RolloutDefinition, bought: Floats, period: int) -> _Holdings:
    assets = definition.catalogue.assets
    kept = bought * assets.lasts[:, :, period]
    yearly = (kept * np.where(kept > 0, assets.yearly_cost, 0)).sum(axis=1)
    since = np.array(definition.years)[(bought > 0).argmax(axis=1)]
    return _Holdings(definition.catalogue, kept.sum(axis=1), yearly, since)


def tenders_in_use(catalogue: Catalogue, plan: Plan) -> Floats:
    """For each kind of tender."""
    chosen = fleet_plan.basis_of(plan).chosen
    used, names = uses_of(chosen, "tenders")["tenders"], np.array(chosen.alternatives.names)
    return np.array(
        [used[np.isin(names, kind)[chosen.technology]].sum() for kind in catalogue.kinds]
    )


def needs_of(definition: RolloutDefinition, runs: Sequence[Running]) -> Floats:
    """By asset and period: the least that these runs need."""
    catalogue = definition.catalogue
    assets, labels = catalogue.assets, catalogue.labels
    needs = np.zeros(assets.price.shape)
    for period, run in enumerate(runs):
        plan, row = run.audited(), assets.row[:, period]
        is_units = assets.is_whole & (row != NONE)
        needs[: len(catalogue.kinds), period] = tenders_in_use(catalogue, plan)
        needs[is_units, period] = plan.limits["bought"].to_numpy()[row[is_units]]
        needs[(labels["item"] == SITE) & labels["station"].isin(plan.sites["station"]), period] = 1
    return needs


def audit(definition: RolloutDefinition, runs: Sequence[Running], bought: Floats) -> RolloutPlan:
    """`bought` is by asset and period."""
    plans, rows, violations = [], [], []
    for index, run in enumerate(runs):
        holdings = _holdings(definition, bought, index)
        plans.append(plan := _period_plan(run, holdings, index))
        rows.append(row := _period_row(definition, index, plan, holdings, bought))
        faults = [*plan.violations, *_shortages(run, plan, holdings, index), *_overspending(row)]
        violations += [f"in {run.period.year}, {fault}" for fault in faults]
    periods, purchases = pd.DataFrame(rows), _purchases(definition, bought)
    present, years = float(periods["weight"] @ periods["total_cost"]), definition.years
    tables = {
        name: by_year(years, [getattr(plan, name) for plan in plans])
        for name in ("markets", "limits", "sites", "stops")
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
        _basis=RolloutBasis(tuple(plans), periods.copy(), purchases.copy()),
    )


def _bound_without_limits(definition: RolloutDefinition) -> float:
    """Each market on its cheapest option, as if tenders, sites and units were free."""
    least = [
        siting.bound_of_sizing(replace(period.sited, fleet=period.owning))
        if period.sited
        else period.owning.problem.groups.least(period.owning.problem.cost).sum()
        for period in definition.periods
    ]
    return float(np.average(least, weights=definition.weights))


def _period_plan(run: Running, holdings: _Holdings, index: int) -> Plan:
    """The period's plan, which pays for what it owns and not for the hours of its tenders."""
    period, assets = run.period, holdings.catalogue.assets
    row, is_site = assets.row[:, index], assets.station != NONE
    is_units = assets.is_whole & (row != NONE)
    units, is_open = np.zeros(len(period.fleet.labels)), None
    units[row[is_units]] = holdings.held[is_units]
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


def _shortages(run: Running, plan: Plan, holdings: _Holdings, index: int) -> list[str]:
    catalogue, faults = holdings.catalogue, []
    for kind, used in enumerate(tenders_in_use(catalogue, plan)):
        if used > (owned := holdings.held[kind]) * (1 + TOLERANCE):
            name = catalogue.labels["technology"].iloc[kind]
            faults.append(
                f"the trains need {offered(used, 1, owned)} {name} tenders, and {as_typed(owned)} are owned"
            )
    if sited := run.period.sited:
        least = sited.least_bought(sited.names.isin(plan.sites["station"]))
        lacking = plan.limits["station"][plan.limits["bought"] < least]
        faults += [f'the open site "{name}" has no charger' for name in lacking]
    return faults


def _overspending(row: dict[str, float]) -> list[str]:
    spent, budget = row["investment"], row["budget"]
    if not spent > budget * (1 + TOLERANCE + 1e-12):
        return []
    return [f"the investment is {offered(spent, 1, budget)}, and the budget is {as_typed(budget)}"]


def _period_row(
    definition: RolloutDefinition, index: int, plan: Plan, holdings: _Holdings, bought: Floats
) -> dict[str, float]:
    period, assets, markets = definition.periods[index], definition.catalogue.assets, plan.markets
    new, budget = bought[:, index], definition.budgets[index]
    chosen = fleet_plan.basis_of(plan).chosen
    electric = uses_of(chosen, "electrified_ton_miles")["electrified_ton_miles"].sum()
    ton_miles = (table := period.fleet.market_table).tons @ table.markets.miles
    sums = (
        "tenders_needed",
        "locomotives_needed",
        "energy_mwh",
        "diesel_total_cost",
        "diesel_co2_tonnes",
    )
    return {
        "year": period.year,
        "weight": period.weight,
        "total_cost": plan.total_cost,
        "co2_tonnes": markets["co2_tonnes"].sum(),
        "tenders_bought": holdings.total(new, TENDERS),
        "tenders_owned": holdings.total(holdings.held, TENDERS),
        "investment": float(new @ assets.price[:, index]),
        "budget": budget if budget < np.inf else np.nan,
        "budget_shadow_price": np.nan,
        "end_year": period.settings.end,
        "sites_built": round(holdings.total(new * _is_paid_for(definition)[:, index], SITE)),
        "site_count": round(holdings.total(holdings.held, SITE)),
        "chargers_bought": round(holdings.total(new, CHARGERS)),
        "chargers_owned": round(holdings.total(holdings.held, CHARGERS)),
        "operating_cost": markets["total_cost"].sum(),
        "ownership_cost": holdings.total(holdings.yearly_cost, TENDERS),
        "site_cost": plan.site_cost,
        "purchase_cost": plan.purchase_cost,
        "penalty_cost": plan.penalty_cost,
        "electrified_share": electric / ton_miles if ton_miles else 0.0,
        **{name: markets[name].sum() for name in sums},
    }


def _is_paid_for(definition: RolloutDefinition) -> np.ndarray:
    """A site with no cost and no price exists already."""
    assets = definition.catalogue.assets
    return (assets.station == NONE)[:, None] | (assets.yearly_cost > 0) | (assets.price > 0)


def _purchases(definition: RolloutDefinition, bought: Floats) -> pd.DataFrame:
    assets = definition.catalogue.assets
    period, asset = np.nonzero((bought * _is_paid_for(definition)).T)
    quantity, price = bought[asset, period], assets.price[asset, period]
    table = definition.catalogue.labels.iloc[asset].reset_index(drop=True)
    table.insert(0, "year", np.array(definition.years)[period])
    yearly = quantity * assets.yearly_cost[asset, period]
    return table.assign(
        quantity=quantity, price=price, investment=quantity * price, yearly_cost=yearly
    )


def proven(plan: RolloutPlan, present_bound: float, gap: float) -> RolloutPlan:
    """A solver's roll-out with its bound, if it passed the audit."""
    if plan.violations:
        raise SolverError(f"the solver's roll-out failed the audit: {listing(plan.violations, 3)}")
    if present_bound > plan.present_cost + 1e-6 * abs(plan.present_cost) + 1e-9:
        raise SolverError(
            f"the bound {present_bound:,.0f} is above a plan's cost; check the model's scale"
        )
    plan = replace(
        plan, bound=min(float(present_bound / plan.periods["weight"].sum()), plan.total_cost)
    )
    return replace(plan, status="optimal" if plan.gap <= max(gap, EXACT) else "feasible")


def with_prices(plan: RolloutPlan, limits: Sequence[Floats], budgets: Floats) -> RolloutPlan:
    """With each period's shadow prices, and its budget's."""
    basis = plan._basis  # noqa: SLF001
    assert basis is not None
    plans = tuple(
        replace(one, limits=one.limits.assign(price=prices[: len(one.limits)]))
        for one, prices in zip(basis.plans, limits, strict=True)
    )
    periods = plan.periods.assign(
        budget_shadow_price=np.where(plan.periods["budget"].isna(), np.nan, budgets)
    )
    table = by_year(periods["year"].tolist(), [one.limits for one in plans])
    return replace(
        plan,
        periods=periods,
        limits=table,
        _basis=replace(basis, plans=plans, periods=periods.copy()),
    )

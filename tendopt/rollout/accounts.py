"""What each period holds and pays for, and the tables that say so."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tendopt.arrays import Floats, Ints
from tendopt.fleet import plan as fleet_plan
from tendopt.fleet.allowance import paid
from tendopt.fleet.limits.rows import uses_of
from tendopt.fleet.plan import Plan
from tendopt.rollout.catalogue import CHARGERS, SITE, TENDERS, Catalogue
from tendopt.rollout.definition import RolloutDefinition


@dataclass(frozen=True)
class Holdings:
    """For one period, by asset: the units held, what they add to their row, and their yearly cost."""

    catalogue: Catalogue
    held: Floats
    capacity: Floats
    yearly_cost: Floats
    since: Ints  # the year of the first purchase

    def total(self, values: Floats, item: str) -> float:
        return float(values[(self.catalogue.labels["item"] == item).to_numpy()].sum())


def kept_in(definition: RolloutDefinition, bought: Floats, period: int) -> Floats:
    """Those of the purchases that are there as this period starts."""
    years, year = np.array(definition.years), definition.years[period]
    return np.where((years <= year) & (year < years + definition.catalogue.life), bought, 0.0)


def holdings_in(definition: RolloutDefinition, bought: Floats, period: int) -> Holdings:
    catalogue, kept = definition.catalogue, kept_in(definition, bought, period)
    capacity = (kept * catalogue.size[:, :, period]).sum(axis=1)
    yearly = paid(catalogue.yearly_cost, kept).sum(axis=1) + catalogue.owned_cost[:, period]
    since = np.array(definition.years)[(bought > 0).argmax(axis=1)]
    owned = catalogue.owned[:, period]
    return Holdings(catalogue, kept.sum(axis=1) + owned, capacity + owned, yearly, since)


def period_row(
    definition: RolloutDefinition, index: int, plan: Plan, holdings: Holdings, bought: Floats
) -> dict[str, float]:
    period, assets, markets = definition.periods[index], definition.catalogue, plan.markets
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
        "sites_built": round(holdings.total(new * ~definition.catalogue.exists, SITE)),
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


def purchases_table(definition: RolloutDefinition, bought: Floats) -> pd.DataFrame:
    assets = definition.catalogue
    period, asset = np.nonzero(bought.T * ~definition.catalogue.exists)
    quantity, price = bought[asset, period], assets.price[asset, period]
    table = definition.catalogue.labels.iloc[asset].reset_index(drop=True)
    table.insert(0, "year", np.array(definition.years)[period])
    yearly = quantity * assets.yearly_cost[asset, period]
    return table.assign(
        quantity=quantity, price=price, investment=quantity * price, yearly_cost=yearly
    )

"""A roll-out's checked inputs, and the arrays that the search takes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from tendopt.arrays import Bools, Floats
from tendopt.errors import collecting_warnings, warn
from tendopt.fleet.definition import Definition
from tendopt.fleet.limits.limit import Limit
from tendopt.fleet.limits.rows import rows_of
from tendopt.fleet.settings import FleetSettings
from tendopt.inputs.derived import discounted_years
from tendopt.inputs.market_table import MarketTable
from tendopt.network.network import Network
from tendopt.rollout.catalogue import NONE, Catalogue, catalogue_of
from tendopt.rollout.chargers import with_old_chargers
from tendopt.rollout.free_gains import warn_of_free_gains
from tendopt.rollout.period import Period, define_period
from tendopt.rollout.search.assets import Assets
from tendopt.rollout.search.problem import RolloutProblem, with_site_costs
from tendopt.rollout.settings import Changeable, RolloutSettings, periods_of
from tendopt.search.capacity import Capacity
from tendopt.siting.arrays import problem_of
from tendopt.siting.definition import SitedFleet


@dataclass(frozen=True)
class RolloutDefinition:
    periods: tuple[Period, ...]
    catalogue: Catalogue
    budgets: Floats  # infinite where a period has none
    discount_rate: float  # of the periods' weights
    total_budget: float = np.inf  # for all periods together

    @property
    def settings(self) -> FleetSettings:
        """For the gap and the time limit, which all periods share."""
        return self.periods[0].fleet.settings

    @property
    def years(self) -> list[int]:
        return [period.year for period in self.periods]

    @property
    def weights(self) -> Floats:
        return np.array([period.weight for period in self.periods])

    @property
    def total_weight(self) -> float:
        return float(self.weights.sum())

    @property
    def option_count(self) -> int:
        return sum(len(period.fleet.options) for period in self.periods)

    @property
    def budget(self) -> Capacity:
        """A row for each period, and then one for all together if they have a budget."""
        amounts = np.append(self.budgets, [self.total_budget] * self.has_total_budget)
        return Capacity(amounts, *np.full((2, len(amounts)), np.inf))

    @property
    def has_total_budget(self) -> bool:
        return bool(self.total_budget < np.inf)

    @property
    def owned_present_cost(self) -> float:
        """Of the tenders that were there before. No plan changes it, so the search leaves it out."""
        return float(self.catalogue.owned_cost.sum(axis=0) @ self.weights)

    @cached_property
    def assets(self) -> Assets:
        """The catalogue, for the search and the Pyomo model."""
        catalogue, years = self.catalogue, np.array(self.years)
        age = years[None, :] - years[:, None]  # by period of purchase and period
        at_station = np.append(catalogue.station, NONE)[catalogue.site]
        return Assets(
            weights=self.weights,
            yearly_cost=catalogue.yearly_cost,
            price=catalogue.price,
            lasts=(age >= 0) & (age < catalogue.life[:, :, None]),
            size=catalogue.size,
            is_whole=catalogue.is_whole,
            row=catalogue.row,
            station=catalogue.station,
            stands_at=at_station,
            most=self._most_units(at_station != NONE),
            whole_tenders=catalogue.whole_tenders,
            has_total_budget=self.has_total_budget,
        )

    def _most_units(self, at_site: Bools) -> Floats:
        """By asset: enough of its smallest units for every market that passes its site to stop there."""
        catalogue, most = self.catalogue, np.zeros(len(at_site))
        for index, period in enumerate(self.periods):
            if period.sited and at_site.any():
                row = catalogue.row[:, index]
                most = np.maximum(
                    most, np.append(_most_used(period.sited), 0)[np.where(at_site, row, NONE)]
                )
        return np.floor(most / catalogue.size.min(axis=(1, 2), initial=1)) + 1

    @cached_property
    def problem(self) -> RolloutProblem[Any]:
        periods = tuple(map(self._problem_of, self.periods))
        return RolloutProblem(periods, self.assets, self.budget)

    @property
    def targets(self) -> list[Bools]:
        """For each row of each period's problem: whether it is a goal, on CO2 or a floor."""
        return [
            np.array(
                [
                    rows.limit.at_least or set(rows.limit.weights) == {"co2_tonnes"}
                    for rows in self._with_tender_rows(period).rows
                    for _ in rows.supply
                ],
                dtype=bool,
            )
            for period in self.periods
        ]

    def _with_tender_rows(self, period: Period) -> Definition:
        fleet, limits = period.owning, []
        owned = self.catalogue.owned[:, self.years.index(period.year)].tolist()
        for names, count in zip(self.catalogue.kinds, owned, strict=False):
            if present := [name for name in names if name in fleet.alternatives.names]:
                limits.append(Limit("tenders owned", "tenders", count, technology=present))
        more = (rows_of(limit, fleet.alternatives, None) for limit in limits)
        return replace(fleet, rows=(*fleet.rows, *more))

    def _problem_of(self, period: Period) -> Any:
        fleet = self._with_tender_rows(period)
        capacity = replace(fleet.capacity, unit_cost=np.full(len(fleet.labels), np.inf))
        if period.sited is None:
            return replace(fleet.problem, capacity=capacity)
        problem = replace(
            problem_of(replace(period.sited, fleet=fleet), fleet.options), capacity=capacity
        )
        return with_site_costs(problem, np.zeros(len(problem.sites.cost)))


def _most_used(sited: SitedFleet) -> Floats:
    """By row: no plan uses more of a station's chargers or berths, if they are for sale."""
    fleet, most = sited.fleet, np.zeros(len(sited.fleet.labels))
    one_stop, wanted = fleet.options.with_stops(1), np.zeros(len(fleet.options))
    if rules := sited.operations:  # at its slowest, with one charger
        trains = rules.trains(fleet.options)
        wanted = trains.whole_wanted
        one_stop = one_stop.with_hours(rules.settings.connect_hours + trains.refill_hours * wanted)
    for rows, at in sited.row_slices:
        if rows.at is not None and rows.limit.unit_cost is not None:
            by_market = -fleet.least(-np.abs(rows.use(one_stop)) - wanted)
            visits = by_market[sited.market_of_entry]
            most[at] = np.bincount(sited.routes.station, visits, len(sited.names))[rows.at]
    return most


def define_rollout(
    market_table: MarketTable,
    network: Network | None,
    base: Changeable,
    rollout: RolloutSettings,
) -> RolloutDefinition:
    first, rate = rollout.years[0], base.parameters.discount_rate
    with collecting_warnings() as warnings:
        periods = tuple(
            define_period(
                market_table,
                network,
                one,
                discounted_years(one.year - first, one.end - first, rate),
            )
            for one in periods_of(rollout, base)
        )
        warn_of_free_gains(periods)
        periods = with_old_chargers(periods)
        catalogue = catalogue_of(periods, rollout)
    for message in dict.fromkeys(warnings):  # most would come once for each period
        warn(message)
    budgets = np.array([period.settings.budget for period in periods], dtype=np.float64)
    total = np.inf if rollout.budget is None else rollout.budget
    return RolloutDefinition(periods, catalogue, np.nan_to_num(budgets, nan=np.inf), rate, total)

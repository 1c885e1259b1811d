"""The sited fleet as a Pyomo model: the fleet's own, with a binary for each leg and each site."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from scipy import sparse

from tendopt.arrays import Floats, Ints
from tendopt.errors import InputError
from tendopt.fleet.definition import Definition
from tendopt.fleet.edited import whole_values
from tendopt.fleet.limits.limit import Limit
from tendopt.fleet.limits.rows import rows_of
from tendopt.fleet.options import Options
from tendopt.fleet.plan import Plan
from tendopt.fleet.pyomo_model import Formulation
from tendopt.siting.arrays import problem_of
from tendopt.siting.audit import audit
from tendopt.siting.charging import Charging
from tendopt.siting.definition import SitedFleet
from tendopt.siting.operations.driving import DIRECTIONS
from tendopt.siting.search.legs import END, EQUALITIES, Legs, about_how_many_legs, limit_rows
from tendopt.siting.search.timed_legs import TimedLegs, legs_of
from tendopt.solvers.named import linear_sum

MOST_LEGS = 3_000_000  # Pyomo needs about a gigabyte for each million


@dataclass(frozen=True)
class SitedFormulation(Formulation):
    sited: SitedFleet
    binaries: ClassVar[tuple[str, ...]] = ("choose", "leg", "open")

    @cached_property
    def legs(self) -> Legs:
        problem = problem_of(self.sited, self.definition.options)
        if (count := about_how_many_legs(problem)) > MOST_LEGS:
            raise InputError(
                f"the Pyomo model with siting would have about {count:,.0f} variables, and at most "
                f"{MOST_LEGS:,} are built; keep fewer markets or candidate stations, set "
                "max_tenders_per_train, or solve with no model of your own"
            )
        return legs_of(problem)

    @cached_property
    def _rows_and_cost(self) -> tuple[Any, Floats]:
        return limit_rows(self.legs)

    @property
    def market(self) -> Ints:
        market = self.definition.options.market
        return np.append(
            market[self.legs.option_of_column], np.full(self.legs.site_columns.shape[1], -1)
        )

    @property
    def cost(self) -> Floats:
        return self._rows_and_cost[1]

    @property
    def matrix(self) -> Any:
        return self._rows_and_cost[0]

    def use_of(self, limit: Limit) -> Floats:
        return self._rows_of(limit).toarray()[0]

    def _rows_of(self, limit: Limit) -> Any:
        """What the options and the legs would use of this limit."""
        fleet = self.definition
        rows = rows_of(limit, fleet.alternatives, fleet.network)
        alone = replace(self.sited, fleet=replace(fleet, rows=(rows,)))
        return sparse.csr_array(self.legs.columns_in(problem_of(alone, fleet.options))[:-1])

    def own_arrays(self) -> list[Any]:
        routes, stations = self.sited.routes, self.sited.stations
        return [routes.station, routes.milepost, *vars(stations).values()]

    def add_binaries(self, model: Any) -> None:
        sited, legs = self.sited, self.legs
        frame = sited.network.stations.frame
        model.station_data = frame.drop(columns="station").set_axis(sited.names)
        model.stations = pyo.Set(initialize=sited.names.tolist())
        model.leg = pyo.Var(range(len(legs)), domain=pyo.Binary)
        model.open = pyo.Var(model.stations, domain=pyo.Binary, initialize=0)
        for name in sited.names[~sited.stations.candidate]:
            model.open[name].setub(0)

        def stations_at(entry: Ints) -> Any:
            at = np.where(entry == END, -1, sited.routes.station[entry])
            return pd.array(sited.names, dtype="str").take(at, allow_fill=True)

        columns = {
            "market": self.definition.market_table.names[
                self.definition.options.market[legs.option]
            ],
            "option": legs.option,
            "from": stations_at(legs.tail),
            "to": stations_at(legs.head),
            "is_stop": legs.ends_in_stop,
        }
        model.leg_table = pd.DataFrame(columns).rename_axis("leg")

    def add_rules(self, model: Any) -> Any:
        sited, binaries = self.sited, model.binaries
        for name, matrix in self.legs.rules().items():
            model.add_component(name, rules := pyo.ConstraintList())
            for total in _sums(matrix, binaries):
                rules.add(total == 0 if name in EQUALITIES else total <= 0)
        keys, least = self.definition.row_keys, sited.least_bought(sited.stations.candidate)
        model.needs_charger = pyo.ConstraintList()
        for key in (keys[row] for row in np.flatnonzero(least)):
            model.needs_charger.add(model.bought[key] >= model.open[key[1]])

        model.energy_mwh = pyo.Expression(model.stations)
        drawn = self._rows_of(Limit("energy", "energy_mwh", dict.fromkeys(sited.names, 0)))
        for name, total in zip(sited.names, _sums(drawn, binaries), strict=True):
            model.energy_mwh[name] = total
        sites, others = np.split(np.flatnonzero(self.market < 0), [len(sited.names)])
        model.site_count = pyo.Expression(expr=linear_sum(np.ones(len(sites)), sites, binaries))
        model.site_cost = pyo.Expression(expr=linear_sum(self.cost[sites], sites, binaries))
        return model.site_cost + linear_sum(self.cost[others], others, binaries)

    def points(self, model: Any) -> Ints:
        """The entries of the routes at which the model's solution charges."""
        head, legs = self.legs.head, list(model.leg.values())
        if (len(model.open), len(legs)) != (len(self.sited.names), len(head)):
            raise InputError(
                "model.open or model.leg has lost or gained variables; fix them instead"
            )
        return np.unique(head[(whole_values(legs, "leg") > 0) & (head != END)])

    def audit(
        self, definition: Definition, model: Any, chosen: Options, penalty: Floats, bought: Floats
    ) -> Plan:
        sited, points = replace(self.sited, fleet=definition), self.points(model)
        sites = list(model.open.values())
        # A solver may open a free site for nothing. That is a site only if the user asked for it.
        is_used = np.isin(np.arange(len(sites)), sited.routes.station[points])
        is_meant = is_used | (sited.stations.site_cost > 0) | [site.fixed for site in sites]
        is_open = (whole_values(sites, "open") > 0) & is_meant
        return audit(Charging(sited, chosen, points), is_open, penalty, bought)


@dataclass(frozen=True)
class OperatedFormulation(SitedFormulation):
    """With a binary for the level at each end of each leg, and for each level of each site."""

    binaries: ClassVar[tuple[str, ...]] = ("choose", "leg", "timing", "open", "free", "spare")

    def own_arrays(self) -> list[Any]:
        assert isinstance(self.legs, TimedLegs)
        return [*super().own_arrays(), self.legs.timings.hours, self.cost]

    def add_binaries(self, model: Any) -> None:
        super().add_binaries(model)
        legs, names = self.legs, self.sited.names
        assert isinstance(legs, TimedLegs)
        timings = legs.timings
        model.timing = pyo.Var(range(len(timings.leg)), domain=pyo.Binary)
        for name, (station, level) in (("free", legs.levels), ("spare", legs.spares)):
            keys = list(zip(names[station], level.tolist(), strict=True))
            model.add_component(name, pyo.Var(keys, domain=pyo.Binary, initialize=0))
        columns = {
            "leg": timings.leg,
            "market": self.definition.market_table.names[
                legs.problem.market_of_entry[timings.entry]
            ],
            "direction": np.array(DIRECTIONS)[timings.direction],
            "station": names[self.sited.routes.station[timings.entry]],
            "free": timings.level,
            "stop_hours": 2 * timings.hours,
        }
        model.timing_table = pd.DataFrame(columns).rename_axis("timing")

    def add_rules(self, model: Any) -> Any:
        legs = self.legs
        assert isinstance(legs, TimedLegs)
        market = legs.problem.market_of_entry[legs.timings.entry]
        shape = len(model.markets), len(market)
        hours = sparse.csr_array((legs.timings.hours, (market, np.arange(len(market)))), shape)
        model.added_hours = pyo.Expression(model.markets)
        for name, total in zip(
            model.markets, _sums(hours, list(model.timing.values())), strict=True
        ):
            model.added_hours[name] = total
        return super().add_rules(model)


def formulation_of(sited: SitedFleet, fleet: Definition | None = None) -> SitedFormulation:
    """`fleet` takes the place of the sited one's, as in a roll-out that owns its tenders."""
    sited = replace(sited, fleet=fleet) if fleet else sited
    return (OperatedFormulation if sited.operations else SitedFormulation)(sited.fleet, sited)


def _sums(matrix: Any, variables: list[Any]) -> list[Any]:
    """A Pyomo sum for each row of a sparse array."""
    edges = zip(matrix.indptr[:-1].tolist(), matrix.indptr[1:].tolist(), strict=True)
    return [linear_sum(matrix.data[a:b], matrix.indices[a:b], variables) for a, b in edges]

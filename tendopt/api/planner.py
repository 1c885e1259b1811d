"""What can be done with a fleet, by the method that suits it. `Fleet` and a scenario's cases use this."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from tendopt.errors import InputError
from tendopt.fleet import solve as unsited
from tendopt.fleet.bound import bound_at, checked_prices
from tendopt.fleet.definition import Definition, define
from tendopt.fleet.hand_plan import planned_options
from tendopt.fleet.limits.limit import Limit
from tendopt.fleet.plan import Plan, audit
from tendopt.fleet.settings import FleetSettings
from tendopt.inputs.market_table import MarketTable
from tendopt.inputs.technologies import Technology
from tendopt.network.network import Network
from tendopt.rollout.definition import RolloutDefinition
from tendopt.rollout.plan import RolloutPlan
from tendopt.siting import solve as siting
from tendopt.siting.definition import SitedFleet, define_siting
from tendopt.siting.hand_plan import audit_by_hand
from tendopt.siting.obstacles import require_a_way
from tendopt.siting.operations.settings import OperationsSettings
from tendopt.siting.settings import SitingSettings
from tendopt.siting.stretches import warn_of_long_links
from tendopt.solvers.clock import Clock

if TYPE_CHECKING:
    from tendopt.fleet.pyomo_model import Formulation


@dataclass(frozen=True)
class Planner:
    definition: Definition
    sited: SitedFleet | None = None

    def solve(self, clock: Clock, model: Any = None, solver: str = "highs") -> Plan:
        if self.sited:
            require_a_way(self.sited)
        if model is None and solver.lower() == "highs":
            plan = self._search(clock)
        else:
            from tendopt.fleet.edited import solve_model  # it imports Pyomo

            plan = solve_model(self._formulation(), clock, model, solver, self._search)
        return replace(plan, time_limit_reached=clock.ran_out)

    def _search(self, clock: Clock) -> Plan:
        return (
            siting.solve(self.sited, clock) if self.sited else unsited.solve(self.definition, clock)
        )

    def audit(self, tenders: Any, sites: Any = None, stops: Any = None) -> Plan:
        if self.sited:
            return audit_by_hand(self.sited, tenders, sites, stops)
        if sites is not None or stops is not None:
            raise InputError("sites and stops are audited only with siting; add [siting] (siting=)")
        if tenders is None:
            raise InputError("tenders is missing; give each market's number of tenders")
        return audit(self.definition, planned_options(self.definition, tenders))

    def bound(self, prices: Any) -> float:
        if prices is None and self.sited:
            return siting.bound(self.sited, None)
        values = np.minimum(
            checked_prices(self.definition, prices), self.definition.capacity.top_price
        )
        return siting.bound(self.sited, values) if self.sited else bound_at(self.definition, values)

    def model(self) -> Any:
        from tendopt.fleet.pyomo_model import build_model

        return build_model(self._formulation())

    def _formulation(self) -> "Formulation":
        # Pyomo takes a second to import, so only those who use it wait.
        from tendopt.fleet.pyomo_model import Formulation
        from tendopt.siting.pyomo_model import formulation_of

        if self.sited:
            return formulation_of(self.sited)
        return Formulation(self.definition)


def planner_for(
    market_table: MarketTable,
    network: Network | None,
    settings: FleetSettings,
    siting_settings: SitingSettings | None,
    own: list[Limit],
    technologies: Mapping[str, Technology],
    operations: OperationsSettings | None = None,
) -> Planner:
    if siting_settings is None:
        return Planner(define(market_table, network, settings, own, technologies))
    sited = define_siting(
        market_table, network, settings, siting_settings, own, technologies, operations
    )
    return Planner(sited.fleet, sited)


def plan_rollout(
    definition: RolloutDefinition, clock: Clock, model: Any = None, solver: str = "highs"
) -> RolloutPlan:
    if model is None and solver.lower() == "highs":
        from tendopt.rollout.solve import solve  # only a roll-out waits for its search to load

        plan = solve(definition, clock)
    else:
        from tendopt.rollout.edited import solve_model  # it imports Pyomo

        plan = solve_model(definition, clock, model, solver)
    if not (last := definition.periods[-1]).sited:
        miles = last.fleet.market_table.markets.miles
        warn_of_long_links(last.fleet.network, plan.markets[-len(miles) :], miles)
    return replace(plan, time_limit_reached=clock.ran_out)


def rollout_model(definition: RolloutDefinition) -> Any:
    from tendopt.rollout.pyomo_model import build_model

    return build_model(definition)

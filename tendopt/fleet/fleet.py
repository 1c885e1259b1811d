"""The fleet, as users meet it."""

import time
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from tendopt.assumptions.arguments import checked_methods
from tendopt.assumptions.idle_columns import of_misplaced
from tendopt.assumptions.parameters import ParametersLike, as_parameters
from tendopt.assumptions.settings import nested, parse
from tendopt.assumptions.technologies import TechnologiesLike, as_technologies
from tendopt.errors import warn
from tendopt.files.read import Source
from tendopt.fleet import idle
from tendopt.fleet.bound import bound_at, checked_prices
from tendopt.fleet.definition import define, routed_markets
from tendopt.fleet.hand_plan import planned_options
from tendopt.fleet.limits.limit import Limit
from tendopt.fleet.plan import Plan, audit
from tendopt.fleet.settings import FleetSettings
from tendopt.fleet.solve import solve
from tendopt.solvers.clock import Clock

if TYPE_CHECKING:
    from tendopt.fleet.relaxation import FleetRelaxation


@checked_methods
class Fleet:
    """Markets that share chargers, equipment, money or a carbon budget.

    `stations` and `links` are the network's tables. `limits` are your own, and `technologies`
    are as for `compare`. Any other keyword is a key of a scenario's `[fleet]` table,
    such as `max_tenders=6700` or `allow_diesel=True`.
    """

    def __init__(
        self,
        markets: Source,
        parameters: ParametersLike = None,
        *,
        stations: Source | None = None,
        links: Source | None = None,
        whole_stops: bool = False,
        limits: Iterable[Limit] = (),
        technologies: TechnologiesLike = None,
        **settings: Any,
    ) -> None:
        checked = parse(FleetSettings, nested(settings))
        fuels = as_technologies(technologies)
        own = list(limits) if isinstance(limits, Iterable) else [limits]
        market_table, routes = routed_markets(
            markets, as_parameters(parameters), whole_stops, stations, links, fuels
        )
        self._definition = define(market_table, routes, checked, own, fuels)
        chooses_by_station = any("station" in rows.limit.where for rows in self._definition.rows)
        verdicts = idle.of_station_column(
            market_table.table, links is not None and not chooses_by_station
        )
        if routes:
            verdicts |= of_misplaced(routes.stations, "stations")
            verdicts |= idle.of_technology_columns(routes.stations, fuels)
        for message in filter(None, verdicts.values()):
            warn(message)

    def solve(self, model: Any = None, *, solver: str = "highs") -> Plan:
        """The cheapest plan, to the fleet's `gap`, or the best one at its time limit or at Ctrl-C.

        Pass an edited `model()` to solve that instead. Raises `InfeasibleError` if no plan exists,
        and `SolverError` if none was found in time.
        """
        clock = Clock(time.time() + self._definition.settings.time_limit_seconds)
        return solve(self._definition, clock, model, solver)

    def audit(self, tenders: ArrayLike | Mapping[Any, int] | Source) -> Plan:
        """Cost a plan of your own and check it against every limit, with no solver.

        `tenders` is a table with `market` and `tenders`, a dict of them, or the counts in order.
        """
        return audit(self._definition, planned_options(self._definition, tenders))

    def bound(self, prices: ArrayLike | Mapping[Any, float]) -> float:
        """The closed-form lower bound at these prices, one for each row of a plan's `limits`.

        A list is taken in order. A Series or dict is matched by row, limit, or (limit, station).
        """
        values, top = checked_prices(self._definition, prices), self._definition.supply.top_price
        return bound_at(self._definition, np.minimum(values, top))

    def model(self) -> Any:
        """A new Pyomo `ConcreteModel` of the fleet, with every option in it."""
        from tendopt.fleet.pyomo_model import build_model

        return build_model(self._definition)

    def relaxation(self) -> "FleetRelaxation":
        """The CVXPY convex relaxation. Where the fleet is not convex, the error says why."""
        from tendopt.fleet.relaxation import FleetRelaxation

        return FleetRelaxation(self._definition)

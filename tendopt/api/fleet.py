"""The fleet, as users meet it."""

from __future__ import annotations

import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd
from numpy.typing import ArrayLike

from tendopt.api import unused
from tendopt.api.planner import planner_for
from tendopt.api.unused import Given
from tendopt.checking.settings import nested, parse
from tendopt.errors import InputError, counted, listing
from tendopt.files.read import Source, read
from tendopt.fleet.definition import Definition, routed_markets
from tendopt.fleet.limits.limit import Limit
from tendopt.fleet.plan import Plan, basis_of
from tendopt.fleet.settings import FleetSettings
from tendopt.inputs.arguments import checked_methods
from tendopt.inputs.columns import LINKS, stations_for
from tendopt.inputs.parameters import ParametersLike, as_parameters
from tendopt.inputs.technologies import DIESEL, TechnologiesLike, as_technologies
from tendopt.inputs.unused.verdicts import warn_of
from tendopt.rollout.settings import Changeable
from tendopt.siting.operations.settings import NEEDS_SITING, OperationsSettings
from tendopt.siting.settings import SitingSettings, default_gap
from tendopt.siting.stretches import warn_of_long_links
from tendopt.solvers.clock import Clock

if TYPE_CHECKING:
    from tendopt.fleet.relaxation import FleetRelaxation


class _NotGiven(float):
    """A default that can be told from the same number typed in."""


_USUAL_GAP = _NotGiven(FleetSettings().gap)


@checked_methods
class Fleet:
    """Markets that share chargers, equipment, money or a carbon budget.

    A plan gives each market one option, a number of tenders or diesel, at the least total cost
    within every limit. The keywords from `allow_diesel` to `time_limit_seconds` are the keys of a
    scenario's `[fleet]` table. A limit that is left at None does not apply.

    Parameters
    ----------
    markets : DataFrame or path
        One row for each market, as flows or as model inputs.
    parameters : dict, default None
        Changes to the defaults that `tendopt.parameters()` lists.
    stations : DataFrame or path, default None
        A row for each `station`, perhaps with its `chargers` and `berths`. With siting, it may
        also have `site_cost`, `candidate`, `electricity_price` and `grid_co2_kg_per_kwh`.
    links : DataFrame or path, default None
        `from`, `to` and `miles`. Each market takes its shortest route, and without siting charges
        evenly along it. `rail_network()` gives both tables for North America.
    whole_stops : bool, default False
        Count charging stops as whole numbers (the paper's footnote 2).
    limits : list of Limit, default ()
        Limits of your own.
    technologies : list or dict, default None
        The technologies to choose among, as for `compare`. With None, batteries.
    allow_diesel : bool, default False
        Lets a market stay on diesel.
    chargers, berths : float, default None
        One pool for all the markets, beside any stations' own.
    max_tenders, max_locomotives : float, default None
        The most that the fleet may have, for the markets with tenders.
    max_energy_mwh : float, default None
        MWh a year drawn to refill tenders.
    max_co2_tonnes : float, default None
        Tonnes of CO2 a year, diesel's included.
    max_capital : float, default None
        Dollars for the tenders and their locomotives.
    min_electrified_share : float, default None
        The least share of the ton-miles that runs on tenders, from 0 to 1.
    min_co2_cut : float, default None
        The CO2 target: the least share of the all-diesel CO2 that is saved, from 0 to 1.
    charger_cost : float, default None
        Lets whole chargers be bought, at this many dollars a year each.
    penalties : dict, default None
        Makes the named limits soft, at so many dollars a year for each unit beyond them.
    gap : float, default 0.001
        Stop when the plan is proven within this share of the best. With siting, 0.0075 by default.
    time_limit_seconds : float, default 600
        Stop then with the best plan so far.
    siting : dict, default None
        Chooses the charger sites and each train's stops too, with whole stops. The keys are those of
        `[siting]`: `site_cost`, in dollars a year for each open site, and perhaps `max_sites` and
        `candidate`, which is false if only the stations marked true may be sites.
        With `electricity_by_state`, each station has its state's price and CO2.
    operations : dict, default None
        With siting, plans for hills, whole chargers and stops that take as long as they would. It may
        be empty, or give the `reserve` (0.1 of the capacity) and the `connect_hours` (0.5). The
        stations may then have `elevation_ft` and `dwell_hours`, and the gap is 0.0125 by default.
    **settings
        The same keys in a scenario's dotted form, such as ``**{"penalties.max_tenders": 9e4}``.

    Raises
    ------
    InputError
        If a table, a setting or a limit is wrong.
    InfeasibleError
        If a market's own limits leave it no option.

    Examples
    --------
    >>> import tendopt
    >>> fleet = tendopt.Fleet(tendopt.example(), chargers=1, max_tenders=12, gap=0)
    >>> fleet
    <Fleet: 3 markets on battery; limits: chargers, max_tenders; gap 0%>
    >>> fleet.solve().markets["tenders"].tolist()
    [3, 2, 1]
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
        allow_diesel: bool = False,
        chargers: float | None = None,
        berths: float | None = None,
        max_tenders: float | None = None,
        max_locomotives: float | None = None,
        max_energy_mwh: float | None = None,
        max_co2_tonnes: float | None = None,
        max_capital: float | None = None,
        min_electrified_share: float | None = None,
        min_co2_cut: float | None = None,
        charger_cost: float | None = None,
        penalties: Mapping[str, float] | None = None,
        gap: float = _USUAL_GAP,
        time_limit_seconds: float = 600,
        siting: Mapping[str, Any] | None = None,
        operations: Mapping[str, Any] | None = None,
        **settings: Any,
    ) -> None:
        arguments = locals()
        keys = {key: arguments[key] for key in FleetSettings.model_fields if key != "limits"}
        keys["penalties"] = {} if penalties is None else penalties
        sites = None if siting is None else parse(SitingSettings, siting, under="siting")
        rules = None
        if operations is not None:
            rules = parse(OperationsSettings, operations, under="operations")
            if sites is None:
                raise InputError(NEEDS_SITING)
        if isinstance(gap, _NotGiven):
            keys["gap"] = default_gap(bool(rules)) if sites else float(gap)
        checked = parse(FleetSettings, nested(keys | settings))
        fuels = as_technologies(technologies)
        own = list(limits) if isinstance(limits, Iterable) else [limits]
        link_table = None if links is None else read(links, LINKS)
        market_table, routes = routed_markets(
            markets,
            as_parameters(parameters),
            whole_stops or bool(sites),
            stations,
            link_table,
            stations_for(*fuels, sited=bool(sites), operated=bool(rules)),
        )
        if routes:
            routes.warn_of_unplaced("fleet.unplaced")
        self._planner = planner_for(market_table, routes, checked, sites, own, fuels, rules)
        self._definition = self._planner.definition
        self._settings: dict[str, Any] = {
            "fleet": checked,
            "siting": sites,
            "operations": rules,
            "technologies": fuels,
        }
        tables = Changeable(parameters=market_table.parameters, **self._settings)
        own_stations = routes.stations if routes and stations is not None else None
        self._given = Given(market_table.table, own_stations, link_table, tables, own)
        warn_of(unused.verdicts(self._given))

    @property
    def unplaced(self) -> pd.DataFrame:
        """The flows that could not be placed on `rail_network()`, and are in no plan.

        Returns
        -------
        DataFrame
            Their rows, each with a `reason`. On any other network it is empty.

        Examples
        --------
        >>> import tendopt
        >>> len(tendopt.Fleet(tendopt.example()).unplaced)
        0
        """
        network = self._definition.network
        if network and network.unplaced:
            return network.unplaced.markets.copy()
        return self._definition.market_table.table.frame.iloc[:0].assign(reason="")

    def solve(self, model: Any = None, *, solver: str = "highs") -> Plan:
        """Find the cheapest plan to the fleet's `gap`, or the best one by its time limit or Ctrl-C.

        Parameters
        ----------
        model : pyomo ConcreteModel, default None
            An edited `model()` to solve instead. Its variables are left at the solution.
        solver : str, default "highs"
            Any other of Pyomo's solvers is given the whole model, which is slower.

        Returns
        -------
        Plan

        Raises
        ------
        InfeasibleError
            If no plan exists. It says which limits conflict, and what would do.
        SolverError
            If none was found in time.

        Examples
        --------
        >>> import tendopt
        >>> tendopt.Fleet(tendopt.example(), chargers=1, gap=0).solve()
        <Plan: optimal, $15,306,575 a year, gap 0.000%>
        """
        clock = Clock(time.time() + self._definition.settings.time_limit_seconds)
        plan = self._planner.solve(clock, model, solver)
        if not self._planner.sited:
            miles = self._definition.market_table.markets.miles
            warn_of_long_links(self._definition.network, plan.markets, miles)
        return self._recorded(plan, audited=False)

    def audit(
        self,
        tenders: ArrayLike | Mapping[Any, int] | Source | None = None,
        *,
        sites: Iterable[Any] | Source | None = None,
        stops: Source | None = None,
    ) -> Plan:
        """Cost a plan of your own and check it against every limit, with no solver.

        With siting, every train is driven along its route. Give `sites`, `stops` or both. What you
        leave out, each market chooses at least cost to itself, whatever the shared limits.

        Parameters
        ----------
        tenders : DataFrame, path, dict, Series or list, default None
            Each market's tenders per train, or per locomotive for flows; 0 is diesel. Give a table
            with `market` and `tenders` (and `technology`, where there are several), a dict or Series
            by market, or a list in the markets' order.
        sites : list, DataFrame or path, default None
            The open sites, as names or as a table with `station`. All are paid for, used or not. With
            operations, a column `chargers` gives their numbers; else each has its cheapest.
        stops : DataFrame or path, default None
            A row for each charging point, with `market` and `station`, as in `Plan.stops`.

        Returns
        -------
        Plan
            With the cheapest purchases that cover it. If it breaks a limit, its status is
            "infeasible" and its `violations` say how.

        Raises
        ------
        InputError
            If a market is missing or unknown, or its train has no room for the tenders.

        Examples
        --------
        >>> import tendopt
        >>> fleet = tendopt.Fleet(tendopt.example(), chargers=1)
        >>> fleet.audit({"intermodal": 4, "automotive": 3, "coal": 1}).status
        'infeasible'
        """
        return self._recorded(self._planner.audit(tenders, sites, stops), audited=True)

    def _recorded(self, plan: Plan, audited: bool) -> Plan:
        """The plan, with what a report says of how it was made."""
        basis = replace(basis_of(plan), settings=self._settings, audited=audited)
        return replace(plan, _basis=basis)

    def bound(self, prices: ArrayLike | Mapping[Any, float] | None = None) -> float:
        """The Lagrangian bound at some prices: no plan costs less. It needs no solver.

        Parameters
        ----------
        prices : list, Series or dict, default None
            Dollars a year for each unit, one for each row of a plan's `limits`. A list is taken in
            order. A Series or dict is matched by row, limit, or (limit, station). With siting they may
            be left out: the subgradient method then finds them, as it does the sites' multipliers.

        Returns
        -------
        float
            Dollars a year. It is highest at a plan's own shadow prices.

        Raises
        ------
        InputError
            If a price is missing or negative.

        Examples
        --------
        >>> import tendopt
        >>> fleet = tendopt.Fleet(tendopt.example(), chargers=1)
        >>> plan = fleet.solve()
        >>> fleet.bound([0]) < fleet.bound(plan.limits["price"]) <= plan.total_cost
        True
        """
        return self._planner.bound(prices)

    def model(self) -> Any:
        """Build the fleet's MILP, with every option in it, for you to edit and pass to `solve`.

        Returns
        -------
        pyomo ConcreteModel
            A new one at each call. Among its components are `markets`, `tenders[market]`,
            `use[name, market]` and `objective`; `choose_option[i]` is the binary of row i of
            `option_table`. With siting, `open[station]` is a site's. docs/formulations.md lists
            them all.

        Examples
        --------
        >>> import pyomo.environ as pyo
        >>> import tendopt
        >>> fleet = tendopt.Fleet(tendopt.example())
        >>> model = fleet.model()
        >>> model.spare = pyo.Constraint(expr=model.tenders["coal"] >= 2)
        >>> fleet.solve(model).markets["tenders"].tolist()
        [4, 3, 2]
        """
        return self._planner.model()

    def relaxation(self) -> FleetRelaxation:
        """Build the fleet's convex relaxation in CVXPY, in which tenders may be fractions.

        Returns
        -------
        Relaxation
            With `use(name)`, `prices()` and `total_cost` added.

        Raises
        ------
        InputError
            If the fleet is not convex. The message says why.

        Examples
        --------
        >>> import tendopt
        >>> fleet = tendopt.Fleet(tendopt.example(), chargers=1)
        >>> bool(fleet.relaxation().solve()["total_cost"].sum() < fleet.solve().total_cost)
        True
        """
        from tendopt.fleet.relaxation import FleetRelaxation

        if self._planner.sited:
            raise InputError(
                "siting cannot be combined with the convex relaxation, since sites are whole; "
                "use fleet.bound() or fleet.model()"
            )
        return FleetRelaxation(self._definition)

    def __repr__(self) -> str:
        fleet = self._definition
        names = [
            name
            for name in fleet.alternatives.names
            if name != DIESEL or fleet.settings.allow_diesel
        ]
        parts = [f"{counted(len(fleet.market_table.table), 'market')} on {' or '.join(names)}"]
        if fleet.network:
            parts.append(counted(len(fleet.network.stations), "station"))
        if self._planner.sited:
            parts.append("siting and operations" if fleet.is_timed else "siting")
        parts.append(f"limits: {listing(fleet.labels['limit'].unique().tolist()) or 'none'}")
        return f"<Fleet: {'; '.join(parts)}; gap {100 * fleet.settings.gap:g}%>"


def parts_of(fleet: Fleet) -> tuple[Definition, Given]:
    """A fleet's checked inputs, and what it was given."""
    return fleet._definition, fleet._given  # noqa: SLF001

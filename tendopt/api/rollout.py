"""The roll-out, as users meet it."""

from __future__ import annotations

import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from tendopt.api import unused
from tendopt.api.fleet import Fleet, parts_of
from tendopt.api.planner import plan_rollout, rollout_model
from tendopt.checking.settings import parse
from tendopt.errors import counted
from tendopt.files.read import Source
from tendopt.fleet.settings import FleetSettings, LimitSettings
from tendopt.inputs.arguments import checked_methods
from tendopt.inputs.unused.verdicts import warn_of
from tendopt.rollout.definition import define_rollout
from tendopt.rollout.hand_plan import audit_by_hand
from tendopt.rollout.plan import RolloutPlan, basis_of
from tendopt.rollout.settings import Changeable, RolloutSettings, periods_of
from tendopt.solvers.clock import Clock


@checked_methods
class Rollout:
    """A fleet over several periods, which buys tenders, sites and chargers and keeps them.

    All periods are planned together, at the least present cost. Each has the settings of the one
    before, its budget included, with its own changes.

    Parameters
    ----------
    fleet : Fleet
        The markets, the network, and the settings that the first period starts from. Its `gap` and
        `time_limit_seconds` hold for the whole roll-out, and its `discount_rate` weighs the periods.
    periods : dict
        For the year in which each period starts, its changes: `budget`, the most dollars that it may
        invest; `site_price` and `charger_price`; and keys of `parameters`, `fleet`, `siting`,
        `operations` and `technologies`, nested or dotted, such as ``{"fleet.min_co2_cut": 0.15}``.
    end_year : int
        The last period ends as this year begins.
    budget : float, optional
        The most dollars that all periods may invest together, not discounted.
    tenders_owned : float, default 0
        Tenders that are there from the first period. They have its yearly cost, and no investment.
    tenders_owned_years : float, optional
        The years that they have left. By default, `horizon_years`.
    whole_tenders : bool, default False
        Whether to buy only whole tenders.

    Raises
    ------
    InputError
        If the periods are out of order, or a change is not valid or would alter the markets.
    InfeasibleError
        If a market's own limits leave it no option in some period.

    Examples
    --------
    >>> import tendopt
    >>> fleet = tendopt.Fleet(tendopt.example(), allow_diesel=True)
    >>> periods = {2030: {"budget": 1e7}, 2035: {"fleet.min_electrified_share": 1}}
    >>> rollout = tendopt.Rollout(fleet, periods, end_year=2045)
    >>> rollout
    <Rollout: 3 markets; periods from 2030, 2035, until 2045; gap 0.1%>
    >>> bool((rollout.solve().periods["investment"] <= 1e7 + 1).all())
    True
    """

    def __init__(
        self,
        fleet: Fleet,
        periods: Mapping[Any, Mapping[str, Any]],
        *,
        end_year: int,
        budget: float | None = None,
        tenders_owned: float = 0,
        tenders_owned_years: float | None = None,
        whole_tenders: bool = False,
    ) -> None:
        typed = {"periods": periods, "end_year": end_year, "budget": budget}
        typed |= {"tenders_owned": tenders_owned, "tenders_owned_years": tenders_owned_years}
        typed |= {"whole_tenders": bool(whole_tenders)}
        rollout = parse(RolloutSettings, typed, under="rollout")
        definition, of_fleet = parts_of(fleet)
        own = of_fleet.own_limits
        settings = {
            name: getattr(of_fleet.tables, name)
            for name in ("fleet", "siting", "operations", "technologies")
        }
        markets = definition.market_table
        # As keys of [fleet], the user's own limits can be changed by a period like any other.
        keys = LimitSettings.model_fields
        limits = {
            one.name: LimitSettings.model_construct(**{key: getattr(one, key) for key in keys})
            for one in own
        }
        # A Fleet fills in every key, but only those that the user gave can be overridden in vain.
        usual = FleetSettings()
        given = {key: value for key, value in settings["fleet"] if value != getattr(usual, key)}
        with_limits = usual.model_copy(update=given | {"limits": settings["fleet"].limits | limits})
        tables: dict[str, Any] = settings | {"fleet": with_limits}
        base = Changeable(parameters=markets.parameters, **tables)
        self._definition = define_rollout(markets, definition.network, base, rollout)
        said = unused.verdicts(of_fleet)  # by the fleet, as for a single year
        found = unused.verdicts(replace(of_fleet, tables=base, periods=periods_of(rollout, base)))
        warn_of({key: why for key, why in found.items() if not said.get(key)})
        self._settings = {**settings, "parameters": markets.parameters, "rollout": rollout}

    def solve(self, model: Any = None, *, solver: str = "highs") -> RolloutPlan:
        """Find the cheapest roll-out to the fleet's `gap`, or the best one by its time limit or Ctrl-C.

        Parameters
        ----------
        model : pyomo ConcreteModel, default None
            An edited `model()` to solve instead. It must be linear, and is left at the solution.
        solver : str, default "highs"
            Any other of Pyomo's solvers is given the whole model, which is slower.

        Returns
        -------
        RolloutPlan

        Raises
        ------
        InfeasibleError
            If no roll-out exists. It names the period, and the budget or target that would do.
        SolverError
            If none was found in time.

        Examples
        --------
        >>> import tendopt
        >>> rollout = tendopt.Rollout(tendopt.Fleet(tendopt.example()), {2030: {}}, end_year=2040)
        >>> rollout.solve().markets["tenders"].tolist()
        [4, 3, 1]
        """
        clock = Clock(time.time() + self._definition.settings.time_limit_seconds)
        plan = plan_rollout(self._definition, clock, model, solver)
        return self._recorded(plan, audited=False)

    def audit(
        self, markets: Source, *, stops: Source | None = None, purchases: Source | None = None
    ) -> RolloutPlan:
        """Cost a roll-out of your own and check it against every limit and budget, with no solver.

        Parameters
        ----------
        markets : DataFrame or path
            A row for each `year` and `market`, with its `tenders`, as in `RolloutPlan.markets`.
        stops : DataFrame or path, default None
            With siting, a row for each `year`, `market` and `station` at which it charges.
        purchases : DataFrame or path, default None
            `year`, `item` and `quantity`, and where it matters `technology` or `station`. With None,
            each thing is bought in the first period that needs it.

        Returns
        -------
        RolloutPlan
            If it breaks anything, its status is "infeasible" and its `violations` say how.

        Raises
        ------
        InputError
            If a year, a market or an item is missing or unknown.

        Examples
        --------
        >>> import tendopt
        >>> fleet = tendopt.Fleet(tendopt.example())
        >>> plan = tendopt.Rollout(fleet, {2030: {}}, end_year=2040).solve()
        >>> tendopt.Rollout(fleet, {2030: {"budget": 1e6}}, end_year=2040).audit(plan.markets).status
        'infeasible'
        """
        plan = audit_by_hand(self._definition, markets, stops, purchases)
        return self._recorded(plan, audited=True)

    def model(self) -> Any:
        """Build the roll-out's MILP, for you to edit and pass to `solve`.

        Returns
        -------
        pyomo ConcreteModel
            A new one at each call. `period[year]` is that period's `Fleet.model()`. Among the other
            components are `buy_tenders[year, technology]`, `build[year, station]`,
            `investment[year]` and `objective`. docs/rollout.md lists them all.

        Examples
        --------
        >>> import pyomo.environ as pyo
        >>> import tendopt
        >>> fleet = tendopt.Fleet(tendopt.example())
        >>> rollout = tendopt.Rollout(fleet, {2030: {}, 2035: {}}, end_year=2040)
        >>> model = rollout.model()
        >>> model.spare = pyo.Constraint(expr=model.period[2035].tenders["coal"] >= 2)
        >>> rollout.solve(model).markets.query("market == 'coal'")["tenders"].tolist()[-1]
        2
        """
        return rollout_model(self._definition)

    def _recorded(self, plan: RolloutPlan, audited: bool) -> RolloutPlan:
        """The plan, with what a report says of how it was made."""
        basis = replace(basis_of(plan), settings=self._settings, audited=audited)
        return replace(plan, _basis=basis)

    def __repr__(self) -> str:
        definition, last = self._definition, self._definition.periods[-1]
        parts = [counted(len(last.fleet.market_table.table), "market")]
        if last.sited:
            parts.append("siting")
        parts.append(
            f"periods from {', '.join(map(str, definition.years))}, until {last.settings.end}"
        )
        return f"<Rollout: {'; '.join(parts)}; gap {100 * definition.settings.gap:g}%>"

"""A plan, and the audit that makes one. Nothing here calls a solver or the search."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tendopt.arrays import Floats
from tendopt.errors import InputError, SolverError, counted, listing
from tendopt.files import notebook
from tendopt.fleet.allowance import paid
from tendopt.fleet.definition import Definition
from tendopt.fleet.explain import violation
from tendopt.fleet.limits.rows import uses_of
from tendopt.fleet.options import Options, chosen_table
from tendopt.network.network import Network

EXACT = 1e-9  # a gap this small is rounding
SITE_COLUMNS = ["station", "site_cost", "energy_mwh", "chargers"]
STOP_COLUMNS = ["market", "station", "milepost", "energy_mwh"]
TIMETABLE_COLUMNS = ["market", "direction", "station", "milepost", "arrival_hour"]
TIMETABLE_COLUMNS += ["charge_on_arrival", "stop_hours"]


@dataclass(frozen=True)
class Basis:
    """What a plan was made from, so that it can be reported. It holds none of the user's functions.

    Attributes
    ----------
    markets
        The plan's table, out of reach of the user's edits.
    unit_costs, co2_penalties
        For each row of the plan's limits: the cost of buying a unit, infinite where none is for
        sale, and the penalty for a unit if the limit is on CO2.
    settings
        The tables of a scenario that would give this fleet.
    running
        With operations, how the trains meet the sites and the hills.
    """

    chosen: Options
    markets: pd.DataFrame
    network: Network | None
    unit_costs: Floats
    co2_penalties: Floats
    settings: Mapping[str, Any] = field(default_factory=dict)
    audited: bool = False
    running: Any = None


@dataclass(frozen=True, repr=False)
class Plan:
    """An option for every market, with its cost and feasibility recomputed outside any solver.

    `Fleet.solve` and `Fleet.audit` make plans. Costs are in dollars a year.

    Attributes
    ----------
    status : str
        "optimal" if it is proven within the gap asked for, or else "feasible"; from an audit,
        "feasible" or "infeasible".
    total_cost : float
        The markets' costs, `site_cost` and the next three.
    purchase_cost : float
        For the units of capacity that are bought.
    penalty_cost : float
        For going beyond soft limits.
    extra_cost : float
        The terms that you added to the Pyomo objective.
    bound : float
        No plan that meets the limits costs less.
    unconstrained_cost : float
        With each market on its cheapest allowed option, and no shared limit.
    markets : DataFrame
        The table of `size`, with `tenders_alone`, `changed`, `added_cost`, and the
        `tenders_needed` and `locomotives_needed` to run each market, as fractions.
    limits : DataFrame
        Each limit's `supply`, `used`, `bought` and `excess` in its own `unit`, and its shadow
        `price` in dollars a year for each unit.
    violations : tuple of str
        The limits that an audited plan breaks, in words.
    site_cost : float, default 0
        For the open sites; 0 without siting.
    sites : DataFrame, optional
        With siting, each open site's `station`, `site_cost`, `energy_mwh` and `chargers`, with
        `chargers_needed`, `chargers_bought`, `berths_needed` and `market_count`.
    stops : DataFrame, optional
        With siting, each charging point of each market, the ends included: `market`, `station`,
        `milepost`, `energy_mwh` and `is_stop`.
    sizing_cost : float, default None
        With siting, what the markets would cost if those with tenders could stop anywhere, each with
        its best number of tenders and whole stops. The rest of `total_cost` is what siting adds.
    time_limit_reached : bool, default False
        Whether the time limit ended the search. If not, the same input gives the same plan again.
    timetable : DataFrame, optional
        With operations, each `market`, `direction` and `station` at which it charges: `milepost`,
        `arrival_hour`, `charge_on_arrival` and `stop_hours`. `sites` then has whole `chargers`, with
        `chargers_free` and `peak_mw`, and `markets` has `lowest_charge`.

    Examples
    --------
    >>> import tendopt
    >>> plan = tendopt.Fleet(tendopt.example(), chargers=1, gap=0).solve()
    >>> plan
    <Plan: optimal, $15,306,575 a year, gap 0.000%>
    >>> plan.markets[["market", "tenders_alone", "tenders"]]
           market  tenders_alone  tenders
    0  intermodal              4        3
    1  automotive              3        2
    2        coal              1        1
    """

    status: str
    total_cost: float
    purchase_cost: float
    penalty_cost: float
    extra_cost: float
    bound: float
    unconstrained_cost: float
    markets: pd.DataFrame
    limits: pd.DataFrame
    violations: tuple[str, ...]
    site_cost: float = 0.0
    sites: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=SITE_COLUMNS))
    stops: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=STOP_COLUMNS))
    sizing_cost: float | None = None
    time_limit_reached: bool = False
    timetable: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=TIMETABLE_COLUMNS))
    _basis: Basis | None = field(default=None, compare=False)

    @property
    def gap(self) -> float:
        """The most by which another plan could be cheaper, as a share of this one's cost.

        Returns
        -------
        float
            (total_cost − bound) / total_cost.

        Examples
        --------
        >>> import tendopt
        >>> tendopt.Fleet(tendopt.example(), chargers=1, gap=0.01).solve().gap <= 0.01
        True
        """
        return max(self.total_cost - self.bound, 0) / (abs(self.total_cost) or 1.0)

    @property
    def cost_of_limits(self) -> float:
        """What the shared limits and the sites add to `unconstrained_cost`, without `extra_cost`.

        Returns
        -------
        float
            Dollars a year.

        Examples
        --------
        >>> import tendopt
        >>> tendopt.Fleet(tendopt.example(), chargers=100).solve().cost_of_limits
        0.0
        """
        return self.total_cost - self.extra_cost - self.unconstrained_cost

    def __repr__(self) -> str:
        return f"<Plan: {self.status}, ${self.total_cost:,.0f} a year, gap {self.gap:.3%}>"

    def _repr_html_(self) -> str | None:
        return _as_html(self, self._basis) if self._basis else None


def _as_html(plan: Plan, basis: Basis) -> str:
    used = uses_of(basis.chosen, "tenders", "locomotives", "chargers", "capital")
    tenders, locomotives, chargers, capital = (values.sum() for values in used.values())
    sites = "" if plan.sizing_cost is None else f" at {counted(len(plan.sites), 'site')}"
    said = [
        f"This plan needs {tenders:,.1f} tenders and {locomotives:,.1f} locomotives, which cost "
        f"${capital:,.0f} to buy. Its average load is that of {chargers:,.1f} chargers{sites}.",
        notebook.against_diesel(basis.markets, plan.total_cost),
    ]
    if plan.violations:
        said.insert(0, f"This plan does not fit: {listing(plan.violations, 5)}.")
    elif not basis.audited:
        said.append(f"No plan costs less than ${plan.bound:,.0f}, a gap of {plan.gap:.2%}.")
    unit = basis.chosen.alternatives.as_given.tenders_per
    return notebook.boxed(notebook.paragraphs(said), notebook.markets_table(basis.markets, unit))


def basis_of(plan: Plan) -> Basis:
    if (basis := plan._basis) is None:  # noqa: SLF001
        raise InputError("this Plan has no record of its fleet; make it with Fleet.solve or audit")
    return basis


def equipment_columns(chosen: Options) -> dict[str, Floats]:
    """What each market with tenders has in service, as fractions."""
    used = uses_of(chosen, "tenders", "locomotives")
    return {f"{name}_needed": values for name, values in used.items()}


def audit(
    definition: Definition,
    chosen: Options,
    penalty: Floats | None = None,
    bought: Floats | None = None,
) -> Plan:
    """Cost the chosen options and check them against every limit, from the model's equations.

    Unless `bought` says otherwise, the cheapest purchases that cover the plan are made. `penalty`
    takes the place of the rows' own.
    """
    markets = chosen_table(chosen, definition.has_technologies)
    return plan_of(definition, chosen, markets, definition.used(chosen), penalty, bought)


def plan_of(
    definition: Definition,
    chosen: Options,
    markets: pd.DataFrame,
    used: Floats,
    penalty: Floats | None,
    bought: Floats | None,
) -> Plan:
    """The plan with this table of markets and this use of each row, checked against the limits."""
    supply, costs, options = definition.allowance, definition.costs, definition.options
    if penalty is not None:
        supply = replace(supply, penalty=penalty)
    if bought is None:
        bought = supply.cheapest_units(used)
    excess = supply.excess(used, bought)
    soft = np.isfinite(supply.penalty)
    signs = definition.signs
    limits = definition.labels[["limit", "station"]].assign(
        supply=signs * supply.amount + 0.0,
        used=signs * used + 0.0,
        price=np.nan,
        bought=bought,
        excess=excess,
        unit=definition.labels["unit"],
    )

    alone = definition.cheapest
    ids = options.ids_of(chosen)
    if definition.has_technologies:
        markets["technology_alone"] = options.take(alone).technology_names
    markets["tenders_alone"] = options.tenders[alone].astype(np.int64)
    markets["changed"] = ids != alone
    markets["added_cost"] = markets["total_cost"].to_numpy() - costs[alone]
    markets = markets.assign(**equipment_columns(chosen))

    broken = np.flatnonzero(~soft & (excess > 0)).tolist()
    violations = [violation(definition, row, signs[row] * used[row]) for row in broken]
    violations += [
        _not_allowed(definition, row, chosen) for row in np.flatnonzero(ids < 0).tolist()
    ]
    purchases = float(paid(supply.unit_cost, bought).sum())
    penalties = float(paid(supply.penalty, excess * soft).sum())
    unconstrained = float(costs[alone].sum())
    is_co2 = [set(r.limit.weights) == {"co2_tonnes"} for r in definition.rows for _ in r.supply]
    co2_penalties = np.where(soft & np.array(is_co2, dtype=bool), supply.penalty, 0.0)
    return Plan(
        status="infeasible" if violations else "feasible",
        total_cost=float(markets["total_cost"].to_numpy().sum()) + purchases + penalties,
        purchase_cost=purchases,
        penalty_cost=penalties,
        extra_cost=0.0,
        bound=unconstrained,
        unconstrained_cost=unconstrained,
        markets=markets,
        limits=limits,
        violations=tuple(violations),
        _basis=Basis(chosen, markets.copy(), definition.network, supply.unit_cost, co2_penalties),
    )


def _not_allowed(definition: Definition, row: int, chosen: Options) -> str:
    per = " per locomotive" if definition.market_table.flows else ""

    def described(options: Options) -> list[str]:
        words = []
        has_own_stops = options.is_hybrid & (not definition.is_sited)
        stops = np.where(has_own_stops, options.result("stops"), np.nan)
        for name, n, count in zip(options.technology_names, options.tenders, stops, strict=True):
            noun = f"{name} tenders" if definition.has_technologies else "tenders"
            making = "" if np.isnan(count) else f" with {counted(count, 'stop')}"
            words.append(f"{n:g} {noun}{per}{making}" if n else name)
        return words

    allowed = described(definition.options.take(np.flatnonzero(definition.options.market == row)))
    name, given = definition.market_table.names[row], described(chosen.take(np.array([row])))[0]
    return f'market "{name}" may not have {given}; its options are {listing(allowed)}'


def proven(plan: Plan, bound: float, prices: Floats | None, gap: float) -> Plan:
    """A solver's plan with its bound and prices, if it passed the audit."""
    if plan.violations:
        raise SolverError(f"the solver's plan failed the audit: {listing(plan.violations, 3)}")
    if bound > plan.total_cost + 1e-6 * abs(plan.total_cost) + 1e-9:
        raise SolverError(f"the bound {bound:,.0f} is above a plan's cost; check the model's scale")
    limits = plan.limits if prices is None else plan.limits.assign(price=prices)
    plan = replace(plan, bound=min(bound, plan.total_cost), limits=limits)
    return replace(plan, status="optimal" if plan.gap <= max(gap, EXACT) else "feasible")

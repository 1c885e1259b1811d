"""A planned roll-out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tendopt.arrays import Floats
from tendopt.errors import InputError, SolverError, listing
from tendopt.files import notebook
from tendopt.fleet.plan import EXACT, Plan

_PERIOD_HEADS = {  # what a notebook shows: each column's heading and number format
    "year": ("From", "d"),
    "tenders_bought": ("Tenders bought", ",.1f"),
    "sites_built": ("Sites built", ",.0f"),
    "chargers_bought": ("Chargers bought", ",.0f"),
    "investment": ("Investment, $", ",.0f"),
    "total_cost": ("Cost, $ a year", ",.0f"),
    "diesel_total_cost": ("On diesel, $ a year", ",.0f"),
    "co2_tonnes": ("CO2, tonnes a year", ",.0f"),
}


@dataclass(frozen=True)
class RolloutBasis:
    """What a roll-out was made from, so that it can be reported.

    Attributes
    ----------
    plans
        Each period's. Its `total_cost` includes the tenders that it owns.
    periods, purchases
        The roll-out's tables, out of reach of the user's edits.
    discount_rate
        That of the periods' weights.
    settings
        The tables of a scenario that would give this roll-out.
    """

    plans: tuple[Plan, ...]
    periods: pd.DataFrame
    purchases: pd.DataFrame
    discount_rate: float
    settings: Mapping[str, Any] = field(default_factory=dict)
    audited: bool = False


@dataclass(frozen=True, repr=False)
class RolloutPlan:
    """What to buy and run in each period, with its cost and feasibility recomputed outside any solver.

    `Rollout.solve` and `Rollout.audit` make these. Present costs are in dollars at the start of the
    first period.

    Attributes
    ----------
    status : str
        "optimal" if it is proven within the gap asked for, or else "feasible"; from an audit,
        "feasible" or "infeasible".
    present_cost : float
        Each period's `weight` times its `total_cost`, summed, and `extra_cost`.
    total_cost : float
        The present cost over the sum of the weights, in dollars a year.
    bound : float
        No roll-out that meets the limits has a lower `total_cost`.
    diesel_present_cost : float
        With every market on diesel throughout.
    periods : DataFrame
        Each period's `year`, `weight`, `total_cost`, `co2_tonnes`, `tenders_bought`, `tenders_owned`
        and `investment`, and more.
    purchases : DataFrame
        Each `year` and `item` that is bought, with its `quantity`, `investment` and `yearly_cost`.
    markets, limits, sites, stops : DataFrame
        Those of each period's `Plan`, with its `year`.
    violations : tuple of str
        What an audited roll-out breaks, in words.
    stepwise_present_cost : float, default None
        If each period were planned alone, in turn. None if that finds no plan, or was not tried.
    stepwise_fails_in : int, default None
        The year whose period would have no plan then, if that is proven.
    extra_cost : float, default 0
        The terms that you added to the Pyomo objective, in present dollars.
    time_limit_reached : bool, default False
        Whether the time limit ended the search. If not, the same input gives the same plan again.
    timetable : DataFrame, optional
        With operations, that of each period's `Plan`, with its `year`.
    stepwise_gap : float, optional
        How closely the periods of the stepwise plan were solved, as a share of its cost.

    Examples
    --------
    >>> import tendopt
    >>> periods = {2030: {}, 2035: {"parameters.traffic_factor": 1.5}}
    >>> plan = tendopt.Rollout(tendopt.Fleet(tendopt.example()), periods, end_year=2040).solve()
    >>> plan.periods[["year", "tenders_bought", "tenders_owned"]].round(1)
       year  tenders_bought  tenders_owned
    0  2030            14.8           14.8
    1  2035             7.4           22.2
    """

    status: str
    present_cost: float
    total_cost: float
    bound: float
    diesel_present_cost: float
    periods: pd.DataFrame
    purchases: pd.DataFrame
    markets: pd.DataFrame
    limits: pd.DataFrame
    sites: pd.DataFrame
    stops: pd.DataFrame
    violations: tuple[str, ...]
    stepwise_present_cost: float | None = None
    stepwise_fails_in: int | None = None
    extra_cost: float = 0.0
    time_limit_reached: bool = False
    timetable: pd.DataFrame = field(default_factory=pd.DataFrame)
    stepwise_gap: float | None = None
    _basis: RolloutBasis | None = field(default=None, compare=False)

    @property
    def gap(self) -> float:
        """The most by which another roll-out could be cheaper, as a share of this one's cost.

        Returns
        -------
        float
            (total_cost − bound) / total_cost.

        Examples
        --------
        >>> import tendopt
        >>> fleet = tendopt.Fleet(tendopt.example(), gap=0.01)
        >>> tendopt.Rollout(fleet, {2030: {}}, end_year=2040).solve().gap <= 0.01
        True
        """
        return max(self.total_cost - self.bound, 0) / (abs(self.total_cost) or 1.0)

    def __repr__(self) -> str:
        return f"<RolloutPlan: {self.status}, present cost ${self.present_cost:,.0f}, gap {self.gap:.3%}>"

    def _repr_html_(self) -> str:
        said = [
            f"This roll-out has a present cost of ${self.present_cost:,.0f}, against "
            f"${self.diesel_present_cost:,.0f} on diesel. Its gap is {self.gap:.2%}."
        ]
        if self.violations:
            said.insert(0, f"This roll-out does not fit: {listing(self.violations, 5)}.")
        table = notebook.table(self.periods, _PERIOD_HEADS, "periods")
        return notebook.boxed(notebook.paragraphs(said), table)


def basis_of(plan: RolloutPlan) -> RolloutBasis:
    if (basis := plan._basis) is None:  # noqa: SLF001
        raise InputError(
            "this RolloutPlan has no record of its periods; make it with Rollout.solve"
        )
    return basis


def by_year(years: list[int], tables: list[pd.DataFrame]) -> pd.DataFrame:
    """One table from each period's, with `year` first. A user's own column of that name is kept."""
    parts = [table.rename(columns={"year": "year_given"}) for table in tables]
    joined = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
    joined.insert(0, "year", pd.Series(years).repeat([len(part) for part in parts]).to_numpy())
    return joined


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
    basis = basis_of(plan)
    plans = tuple(
        replace(one, limits=one.limits.assign(price=prices[: len(one.limits)]))
        for one, prices in zip(basis.plans, limits, strict=True)
    )
    periods = plan.periods.assign(
        budget_shadow_price=np.where(plan.periods["budget"].isna(), np.nan, budgets[: len(plans)])
    )
    table = by_year(periods["year"].tolist(), [one.limits for one in plans])
    return replace(
        plan,
        periods=periods,
        limits=table,
        _basis=replace(basis, plans=plans, periods=periods.copy()),
    )

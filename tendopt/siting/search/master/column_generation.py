"""Solving the master's LP over all paths, or proving that it has no solution.

The LP's duals swing widely from one round to the next, so paths are priced between them and the
best multipliers so far. Each pricing gives a Lagrangian bound.

References
----------
Dantzig and Wolfe (1960), "Decomposition principle for linear programs".
Wentges (1997), "Weighted Dantzig-Wolfe decomposition for linear mixed-integer programming".
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from tendopt.arrays import Floats
from tendopt.siting.search.ascent import Ascent
from tendopt.siting.search.master.restricted import Branch, RestrictedMaster
from tendopt.siting.search.paths import Paths
from tendopt.siting.search.pricing import Pricer
from tendopt.solvers.program import SolveResult

SHARES = (0.3, 0.6, 1.0)  # of the way to the LP's duals; the next is tried if one finds no path
MOST_ROUNDS = 300
UNUSED = 1e-6  # an artificial column's value that is only rounding
MOST_RAISES, RAISE = 8, 5  # of the artificial columns' cost, and by what factor


@dataclass(frozen=True)
class Multipliers:
    """In weighted dollars. A mixture of two sets is a third, whose bound holds where both of theirs do.

    Attributes
    ----------
    prices, links
        Of the limits and of the links, through all periods.
    rest
        What the bound has besides the markets' shortest paths.
    """

    prices: Floats
    links: Floats
    rest: float

    @classmethod
    def of(
        cls, ascents: Sequence[Ascent], prices: Sequence[Floats], weights: list[float], bound: float
    ) -> Self:
        """Those of each period's ascent, with its yearly `prices`. Together they give this `bound`."""
        links = [one.link_multipliers() for one in ascents]
        of_markets = np.dot(weights, [one.pricer.solutions.value.sum() for one in ascents])
        weighted = (np.concatenate(list(map(np.multiply, weights, x))) for x in (prices, links))
        return cls(next(weighted), next(weighted), bound - float(of_markets))

    def toward(self, other: Self, share: float) -> Self:
        """The mixture with this `share` of the other."""
        return type(self)(
            self.prices + share * (other.prices - self.prices),
            self.links + share * (other.links - self.links),
            self.rest + share * (other.rest - self.rest),
        )


@dataclass(frozen=True)
class Relaxed:
    """A branch's bound, and the multipliers that give it. `lp` is its LP's solution, if it got one."""

    bound: float
    centre: Multipliers
    lp: SolveResult | None = None


class ColumnGeneration:
    """Solves one branch after another, on one master."""

    def __init__(self, master: RestrictedMaster, centre: Multipliers, deadline: float) -> None:
        """`centre` is a first guess at the multipliers, and `deadline` as `time.time()` counts."""
        self.master, self.deadline, periods = master, deadline, master.outline.periods
        self._use_rows = np.concatenate([one.use_rows for one in periods])
        self._pricers = [Pricer(one.problem) for one in periods]
        self._free_pricers = [Pricer(one.problem.without_costs()) for one in periods]
        values = abs(self._price(centre)[0])
        typical = (values.mean() + abs(centre.rest) / len(values)) or 1.0
        self._penalty = np.full(len(master.artificial), 3 * typical * len(values))
        self._penalty[: len(values)] = 3 * values + typical
        master.set_costs(self._penalty)

    def solve(self, branch: Branch, centre: Multipliers, cutoff: float, gap: float) -> Relaxed:
        """Bound the plans of a branch. The bound is infinite if it has none.

        Parameters
        ----------
        centre
            Multipliers whose bound holds in the branch.
        cutoff
            A bound of so many dollars is enough.
        gap
            So is one within this share of the LP's value.
        """
        master = self.master
        master.restrict(branch)
        for _ in range(MOST_RAISES):
            found = self._generate(centre, cutoff, gap)
            if found.lp is None or not self._is_artificial(found.lp):
                return found
            if cutoff == np.inf and self._has_no_solution():
                return Relaxed(np.inf, centre)
            centre, self._penalty = found.centre, RAISE * self._penalty
            master.set_costs(self._penalty)
        return Relaxed(found.bound, centre)

    def _is_artificial(self, lp: SolveResult) -> bool:
        assert lp.x is not None
        return bool(lp.x[self.master.artificial].max() > UNUSED)

    def _has_no_solution(self) -> bool:
        """Farkas' lemma: with costs for the artificial columns alone, the bound is still above 0."""
        master = self.master
        penalty = self._penalty * (abs(master.pool.cost).mean() or 1) / self._penalty.mean()
        master.set_costs(penalty, has_costs=False)
        none = Multipliers(np.zeros(len(self._use_rows)), np.zeros(len(master.outline.level)), 0.0)
        enough = UNUSED * penalty.mean()
        bound = self._generate(none, enough, 0.0).bound
        master.set_costs(self._penalty)
        return bound >= enough

    def _generate(self, centre: Multipliers, cutoff: float, gap: float) -> Relaxed:
        master = self.master
        values, paths = self._price(centre)
        if (best := centre.rest + values.sum()) >= cutoff:
            return Relaxed(best, centre)
        master.add(paths)
        for _ in range(MOST_ROUNDS):
            lp = master.solve(self.deadline)
            if lp.duals is None:  # with artificial columns, only a branch's bounds can clash
                return Relaxed(np.inf if lp.status == "infeasible" else best, centre)
            if not (master.has_costs or self._is_artificial(lp)):
                break
            of_lp = Multipliers(
                np.maximum(-lp.duals[self._use_rows], 0),
                master.link_multipliers(lp.duals),
                lp.bound - lp.duals[master.outline.market_rows].sum(),
            )
            for share in SHARES if master.has_costs else SHARES[-1:]:
                values, paths = self._price(trial := centre.toward(of_lp, share))
                if (bound := trial.rest + values.sum()) > best:
                    best, centre = bound, trial
                if best >= cutoff:
                    return Relaxed(best, centre)
                if lp.bound - best <= gap * abs(best):
                    return Relaxed(best, centre, lp)
                if master.add(paths, lp.duals):
                    break
            else:
                break
        return Relaxed(best, centre, lp)

    def _price(self, at: Multipliers) -> tuple[Floats, list[Paths]]:
        """Each market's least reduced cost in the master's branch, and each period's paths that have it."""
        master, outline = self.master, self.master.outline
        values, paths = [], []
        for period, pricer, prices, links, barred in zip(
            outline.periods,
            self._pricers if master.has_costs else self._free_pricers,
            outline.yearly_prices(at.prices),
            np.split(at.links, outline.first_link[1:-1]),
            np.split(master.branch.barred, outline.first_option[1:-1]),
            strict=True,
        ):
            levels, may_open = period.links.levels, master.branch.upper[period.site_columns] > 0
            charge = np.repeat(np.where(may_open, 1 / period.weight, np.inf), levels)
            costs = pricer.reduced_costs(prices, charge, links)
            costs = costs._replace(once=np.where(barred, np.inf, costs.once))
            if period.problem.timing:  # spare tenders are left out, which keeps the bound true
                costs = costs._replace(levels=levels, spare_charge=np.zeros(len(charge)))
            pricer.solve(costs)
            values.append(period.weight * pricer.solutions.value)
            paths.append(period.links.as_run(pricer.paths()))
        return np.concatenate(values), paths

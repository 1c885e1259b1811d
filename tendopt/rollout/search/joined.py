"""One program from a program for each period, with the purchases and the budgets between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tendopt import sparse
from tendopt.arrays import Floats
from tendopt.rollout.search.assets import NONE
from tendopt.rollout.search.problem import RolloutProblem
from tendopt.siting.search.problem import SitingProblem
from tendopt.solvers.program import Program


@dataclass(frozen=True)
class Part:
    """A period's program, in dollars a year. Its first rows are the period's limits.

    With siting, it has a column for each station, from `first_site` on, which is 1 if that is open.
    """

    program: Program
    first_site: int = 0


@dataclass(frozen=True)
class Joined:
    """The columns are those of the parts, the purchases, and each budget's overspending.

    The rows are those of the parts, the budgets, and the rules for sites.
    """

    problem: RolloutProblem[Any]
    parts: Sequence[Part]
    program: Program

    def by_part(self, x: Floats) -> list[Floats]:
        """Each period's own columns of `x`, which has all of the program's."""
        return np.split(x, np.cumsum([len(part.program.cost) for part in self.parts]))[:-1]

    def bought(self, x: Floats) -> Floats:
        """The units that `x`, a solution of the program, buys by asset and period."""
        shape = self.problem.assets.price.shape
        first = sum(len(part.program.cost) for part in self.parts)
        return x[first : first + shape[0] * shape[1]].reshape(shape)

    def point(self, parts: Sequence[Floats], bought: Floats) -> Floats:
        """A start for a solver, of shape (columns,).

        Parameters
        ----------
        parts
            Each period's first columns. Those that are left out are 0.
        bought : (assets, periods)
            The units that are bought in each period.
        """
        padded = [
            np.pad(x, (0, len(p.program.cost) - len(x)))
            for x, p in zip(parts, self.parts, strict=True)
        ]
        return np.concatenate([*padded, bought.ravel(), np.zeros(len(self.problem.budget.amount))])

    def with_budgets_rounded(self) -> Program:
        """The program with a cut for each hard budget: it pays for only a whole number of sites.

        The budget's row is divided by the usual price of a site, and rounded down (Chvátal, 1973).
        """
        assets, budget = self.problem.assets, self.problem.budget
        is_site = np.repeat(assets.station != NONE, len(self.parts))
        is_whole = np.repeat(assets.is_bought_whole, len(self.parts))
        first, program = sum(len(part.program.cost) for part in self.parts), self.program
        for row in np.flatnonzero(self.problem.is_hard_budget):
            prices = assets.spending[[row]].toarray()[0]
            if len(of_sites := prices[is_site & (prices > 0)]):
                unit, cut = np.percentile(of_sites, 25, method="lower"), np.zeros(len(program.cost))
                cut[first : first + len(prices)] = np.floor(prices / unit) * is_whole
                program = program.with_rows([cut], np.floor(budget.usable[[row]] / unit + 1e-9))
        return program

    def prices(self, duals: Floats) -> tuple[list[Floats], Floats]:
        """Each period's shadow prices in dollars a year, and the budgets' in present dollars.

        Parameters
        ----------
        duals
            One for each of the program's rows, as the solver gives them.
        """
        problem = self.problem
        edges = np.cumsum([len(part.program.row_upper) for part in self.parts])
        *of_parts, rest = np.split(np.maximum(-duals, 0) + 0.0, edges)
        yearly = [
            np.minimum(some[: len(one.capacity.amount)] / weight, one.capacity.penalty)
            for some, one, weight in zip(of_parts, problem.periods, problem.weights, strict=True)
        ]
        return yearly, np.minimum(rest[: len(problem.budget.amount)], problem.budget.penalty)

    def all_prices(self, duals: Floats) -> Floats:
        """`prices` in one array, as an incumbent takes them."""
        of_limits, of_budgets = self.prices(duals)
        return np.concatenate([*of_limits, of_budgets])


def joined(problem: RolloutProblem[Any], parts: Sequence[Part], is_whole: bool) -> Joined:
    """Join the `parts`, one for each period. Unless it `is_whole`, any purchase may be a fraction."""
    assets, budget, periods = problem.assets, problem.budget, len(parts)
    programs = [part.program for part in parts]
    supplied = sparse.vstack(
        [_supplied(problem, p, len(one.row_upper)) for p, one in enumerate(programs)]
    )
    budgets = len(budget.amount)
    of_open, of_held, rule_lower, rule_upper = _site_rules(problem, parts)
    matrix = sparse.block_array(
        [
            [sparse.block_diag([one.matrix for one in programs]), -supplied, None],
            [None, assets.spending, -sparse.eye_array(budgets)],
            [of_open, -of_held, sparse.csr_array((len(rule_upper), budgets))],
        ],
        format="csc",
    )
    matrix.eliminate_zeros()

    def of_parts(name: str, *more: Any) -> Any:
        return np.concatenate([*(getattr(one, name) for one in programs), *map(np.ravel, more)])

    further = np.append(assets.cost, budget.penalty)
    most = np.append(
        np.repeat(np.where(assets.station == NONE, np.inf, 1), periods), [np.inf] * budgets
    )
    weighted = [weight * one.cost for weight, one in zip(problem.weights, programs, strict=True)]
    program = Program(
        cost=np.concatenate([*weighted, np.where(np.isfinite(further), further, 0)]),
        matrix=matrix,
        row_lower=of_parts("row_lower", np.full(budgets, -np.inf), rule_lower),
        row_upper=of_parts("row_upper", budget.amount, rule_upper),
        lower=of_parts("lower", np.zeros(len(further))),
        upper=of_parts("upper", np.where(np.isfinite(further), most, 0)),
        integer=of_parts(
            "integer", np.repeat(assets.is_bought_whole & is_whole, periods), [False] * budgets
        ),
        offset=float(problem.weights @ [one.offset for one in programs]),
    )
    return Joined(problem, parts, program)


def _held(problem: RolloutProblem[Any], period: int, asset: Any) -> Any:
    """A sparse row for each of these assets: the purchases of it that serve the period."""
    return problem.assets.holding[asset * len(problem.periods) + period]


def _picking(rows: Any, columns: Any, shape: tuple[int, int]) -> Any:
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)


def _supplied(problem: RolloutProblem[Any], period: int, height: int) -> Any:
    row = problem.assets.row[:, period]
    asset = np.flatnonzero(row != NONE)
    placed = _picking(row[asset], np.arange(len(asset)), (height, len(asset)))
    return placed @ _held(problem, period, asset)


def _site_rules(
    problem: RolloutProblem[Any], parts: Sequence[Part]
) -> tuple[Any, Any, Floats, Floats]:
    """A site is open once it is built, and then needs a charger where those are bought. Until
    then, nothing is bought for it.

    Returns the rows' parts for the periods' columns and for the purchases, and the rows' bounds.
    """
    assets, of_open, of_held, lower, upper = problem.assets, [], [], [], []
    for period, (one, part) in enumerate(zip(problem.periods, parts, strict=True)):
        asset = station = np.zeros(0, dtype=np.int64)
        times = np.zeros(0)
        if isinstance(one, SitingProblem):
            sites = np.flatnonzero(assets.station != NONE)
            chargers = np.flatnonzero(problem.of_rows(period, one.sites.least_bought))
            standing = np.flatnonzero(assets.stands_at != NONE)
            asset = np.concatenate([sites, chargers, standing])
            at_chargers = one.sites.station_of_row[assets.row[chargers, period]]
            station = np.concatenate(
                [assets.station[sites], at_chargers, assets.stands_at[standing]]
            )
            times = np.append(np.ones(len(sites) + len(chargers)), assets.most[standing])
            is_built = one.sites.is_built[assets.station[sites]]
            lower += [is_built, np.full(len(chargers), -np.inf), np.zeros(len(standing))]
            upper += [is_built, np.zeros(len(chargers)), np.full(len(standing), np.inf)]
        shape = len(asset), len(part.program.cost)
        entries = np.arange(len(asset)), part.first_site + station
        of_open.append(sparse.csr_array((times, entries), shape=shape))
        of_held.append(_held(problem, period, asset).sign())  # units, whatever their size
    bounds = (np.concatenate([np.zeros(0), *side]) for side in (lower, upper))
    return sparse.block_diag(of_open), sparse.vstack(of_held), next(bounds), next(bounds)

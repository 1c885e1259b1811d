"""The master program without its paths, and where each period lies in it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from tendopt.arrays import Bools, Floats, Ints
from tendopt.search.blocks import Groups
from tendopt.siting.search.legs import Legs, path_model
from tendopt.siting.search.links import Links
from tendopt.siting.search.paths import Paths
from tendopt.siting.search.problem import SitingProblem
from tendopt.solvers.program import Program

NONE = -1  # in place of a column


def outline(problem: SitingProblem, buys: bool = True, is_even: Bools | bool = True) -> Program:
    """One period's program with no paths.

    Its rows start with the limits and the markets, and its columns with the stations.

    Parameters
    ----------
    buys
        If not, the purchases are left to a larger program.
    is_even : (rows,)
        Whether all that could be bought for each limit comes in units of 1.
    """
    none = np.zeros(0, dtype=np.int64)
    whole = path_model(Legs(problem, none, none, none), buys).at_capacity()
    rows = problem.row_count + problem.market_count + np.count_nonzero(problem.sites.least_bought)
    program = whole.part(np.arange(rows), np.arange(len(problem.routes.reach), len(whole.cost)))
    program = _with_count(program, len(problem.candidate))
    return _with_chargers(problem, program, is_even) if problem.timing else program


def _with_count(program: Program, stations: int) -> Program:
    """With a column for the number of sites. Closing one site only opens its neighbour, so a branch
    on their number tells more."""
    is_site = np.arange(len(program.cost)) < stations
    matrix = [[program.matrix, None], [sparse.csr_array([is_site * 1.0]), -sparse.eye_array(1)]]
    return Program(
        cost=np.append(program.cost, 0),
        matrix=sparse.block_array(matrix, format="csc"),
        row_lower=np.append(program.row_lower, 0),
        row_upper=np.append(program.row_upper, 0),
        lower=np.append(program.lower, 0),
        upper=np.append(program.upper, stations),
        integer=np.append(program.integer, True),
    )


def _with_chargers(problem: SitingProblem, program: Program, is_even: Bools | bool) -> Program:
    """With operations, a station's chargers are its free ones and its busy ones.

    Those are two more columns for each station. One more row makes the busy ones cover the load,
    less the half of a charger that rounding spares an open site.
    """
    assert problem.timing is not None
    capacity, row = problem.capacity, problem.timing.charger_row
    stations, (height, width) = len(row), program.matrix.shape
    at = np.flatnonzero(row >= 0)
    taken = sparse.csc_array((np.ones(len(at)), (row[at], at)), shape=(height, stations))
    spared = -0.5 * sparse.eye_array(stations, width)
    matrix = [[program.matrix, taken, taken], [spared, None, -sparse.eye_array(stations)]]
    # Where chargers come whole, the half that is spared cannot make one of them free.
    is_whole = is_even & np.isinf(capacity.penalty) & (capacity.amount % 1 == 0)
    least_busy = np.where(problem.at_charger_rows(is_whole, True), 0, -0.5)
    nothing, no_limit = np.zeros(stations), np.full(stations, np.inf)
    return Program(
        cost=np.concatenate([program.cost, nothing, nothing]),
        matrix=sparse.block_array(matrix, format="csc"),
        row_lower=np.append(program.row_lower, -no_limit),
        row_upper=np.append(program.row_upper, nothing),
        lower=np.concatenate([program.lower, nothing, least_busy]),
        upper=np.concatenate([program.upper, no_limit, no_limit]),
        integer=np.pad(program.integer, (0, 2 * stations)),
    )


@dataclass(frozen=True)
class Period:
    """A period's `outline` takes these `rows` and `columns` of the master. Its costs have a `weight`."""

    problem: SitingProblem
    weight: float
    rows: range
    columns: range

    @cached_property
    def links(self) -> Links:
        return Links(self.problem)

    @cached_property
    def use_rows(self) -> Ints:
        """By limit, the master's row to which the paths add their use."""
        problem, rows = self.problem, np.array(self.rows)
        found = np.append(rows[: problem.row_count], 0)
        if problem.timing:
            found[problem.timing.charger_row] = rows[-len(problem.candidate) :]
        return found[:-1]

    @property
    def market_rows(self) -> Ints:
        return np.array(self.rows[self.problem.row_count :][: self.problem.market_count])

    @cached_property
    def site_columns(self) -> Ints:
        """By station, the column that is 1 if it is open."""
        return np.array(self.columns[: len(self.problem.candidate)])

    @property
    def count_column(self) -> int:
        """That of the number of sites."""
        return self.columns[-1 - 2 * len(self.problem.candidate) * bool(self.problem.timing)]

    @property
    def free_columns(self) -> Ints:
        """By station, the column of its free chargers; `NONE` where those are not counted."""
        stations = len(self.problem.candidate)
        if self.problem.timing is None:
            return np.full(stations, NONE)
        columns = np.array(self.columns[-2 * stations : -stations])
        return np.where(self.problem.timing.charger_row >= 0, columns, NONE)

    def entries_of(self, paths: Paths) -> tuple[Floats, Ints, Ints, Floats]:
        """The paths' weighted costs; and the row, path and value of what they add to the master."""
        problem, each = self.problem, np.arange(len(paths))
        row, path, value = problem.entries(paths)
        is_cost, is_use = row == problem.row_count, (row < problem.row_count) & (value != 0)
        markets = self.rows[problem.row_count] + problem.groups.of[paths.option]
        return (
            self.weight * np.bincount(path[is_cost], value[is_cost], len(paths)).astype(np.float64),
            np.append(self.use_rows[row[is_use]], markets),
            np.append(path[is_use], each),
            np.append(value[is_use], np.ones(len(paths))),
        )


class Outline:
    """The master's `program` with no paths, and its `periods`.

    Options, markets and links are counted through all periods, one period after another.

    Attributes
    ----------
    first_option, first_link : (periods + 1,)
        Where each period's start.
    groups, has_tenders
        By option: its market, and whether it takes tenders.
    market_rows
        By market, the row that gives it one path.
    level, site_column, free_column
        By link: its level from 0, and the columns of its site and of that site's free chargers.
    hard_rows
        Those of the limits and budgets that can be neither passed nor bought.
    station_of_column
        A number that the columns of one station share; `NONE` for any other column.
    keys
        A random number for each link and option, whose sum tells paths apart.
    """

    def __init__(
        self, program: Program, periods: list[Period], shared_rows: Any = (), hard_budgets: Any = ()
    ) -> None:
        """`shared_rows` add up the purchases of all stations, and `hard_budgets` are among them."""
        self.program, self.periods = program, periods
        self.height, self.width = program.matrix.shape
        problems = [one.problem for one in periods]
        self.first_link = _starts([len(one.links.facility) for one in periods])
        self.first_option = _starts([len(one.routes.reach) for one in problems])
        first_market = _starts([one.market_count for one in problems])
        markets = [one.groups.of + first_market[number] for number, one in enumerate(problems)]
        self.groups = Groups(np.concatenate(markets))
        self.has_tenders = np.concatenate([one.routes.reach > 0 for one in problems])
        self.market_rows = np.concatenate([one.market_rows for one in periods])
        self.level, self.site_column, self.free_column = np.hstack(list(map(_hosts, periods)))
        hard = [
            x.rows.start + np.flatnonzero(np.isinf(x.problem.capacity.top_price)) for x in periods
        ]
        self.hard_rows = np.concatenate([*hard, hard_budgets]).astype(np.int64)
        self.station_of_column = self._stations_of_columns(shared_rows)
        self.keys = np.random.default_rng(0).random(self.first_link[-1] + self.first_option[-1])

    def _stations_of_columns(self, shared_rows: Any) -> Ints:
        """Without the rows that add up many stations, the program falls into a part for each."""
        links = sparse.csr_array(self.program.matrix != 0)
        is_own = ~np.isin(np.arange(self.height), shared_rows)
        for period in self.periods:
            is_own &= links[:, period.site_columns].sum(axis=1) <= 1
        part = connected_components(links[is_own].T @ links[is_own], directed=False)[1]
        sites = np.concatenate([one.site_columns for one in self.periods])
        return np.where(np.isin(part, part[sites]), part, NONE)

    def is_budget(self, rows: Ints) -> Bools:
        """Which of these `hard_rows` are on the purchases, and belong to no period's outline."""
        return rows >= self.periods[-1].rows.stop

    def yearly_prices(self, prices: Floats) -> list[Floats]:
        """Each period's own, from weighted `prices` of the limits of all periods."""
        ends = np.cumsum([one.problem.row_count for one in self.periods])
        each = zip(np.split(prices, ends[:-1]), self.periods, strict=True)
        return [some / period.weight for some, period in each]

    def columns_of(self, paths: list[Paths]) -> tuple[Floats, Any, Any]:
        """For each period's paths in turn: their costs, and sparse columns of their rows and links."""
        first_path, entries, links, counts = _starts(list(map(len, paths))), [], [], []
        for number, (period, some) in enumerate(zip(self.periods, paths, strict=True)):
            cost, row, path, value = period.entries_of(some)
            entries.append((cost, row, first_path[number] + path, value))
            links.append(self.first_link[number] + period.links.used_by(some))
            counts.append(np.bincount(some.path, period.links.counts(some), len(some)))
        cost, row, path, value = map(np.concatenate, zip(*entries, strict=True))
        used = np.concatenate(links)
        of_links = np.ones(len(used)), used, _starts(np.concatenate(counts))
        return (
            cost,
            sparse.csc_array((value, (row, path)), shape=(self.height, len(cost))),
            sparse.csc_array(of_links, shape=(self.first_link[-1], len(cost))),
        )


def _starts(sizes: Any) -> Ints:
    return np.append(0, np.cumsum(sizes)).astype(np.int64)


def _hosts(period: Period) -> Ints:
    station, level = np.divmod(period.links.facility, period.links.levels)
    return np.array([level, period.site_columns[station], period.free_columns[station]])


def periods_in(
    problems: list[SitingProblem], weights: Any, outlines: list[Program]
) -> list[Period]:
    """For a master whose first rows and columns are those of the `outlines`, one after another."""
    shapes = np.cumsum([(0, 0), *(one.matrix.shape for one in outlines)], axis=0)
    return [
        Period(problem, float(weight), range(begin[0], end[0]), range(begin[1], end[1]))
        for problem, weight, begin, end in zip(
            problems, weights, shapes[:-1], shapes[1:], strict=True
        )
    ]

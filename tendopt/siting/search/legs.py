"""The plain path model: a binary for each leg that an option could run. Only small problems fit.

References
----------
MirHassani and Ebrazi (2013), "A flexible reformulation of the refueling station location problem".
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from tendopt.arrays import Bools, Floats, Ints
from tendopt.search.programs import EditedProblem
from tendopt.siting.search.paths import Paths, spans
from tendopt.siting.search.problem import SitingProblem
from tendopt.solvers.program import Program

EQUALITIES = ("starts", "goes_on", "is_timed")
END = -1  # in place of an entry: the origin before an outer leg, or the destination after one


@dataclass(frozen=True)
class Legs:
    """Leg i belongs to `option[i]`, and runs from the entry `tail[i]` to `head[i]`.

    A node is an option at one of its route's candidate entries. The legs are sorted.
    """

    problem: SitingProblem
    option: Ints
    tail: Ints
    head: Ints

    def __len__(self) -> int:
        return len(self.option)

    @cached_property
    def columns(self) -> Any:
        """What the options, and then the legs, add to each row and to the cost."""
        return self.columns_in(self.problem)

    def columns_in(self, problem: SitingProblem) -> Any:
        """As `columns`, for a `problem` with the same routes and options but other limits."""
        options, none = np.arange(len(problem.routes.reach)), np.zeros(0, dtype=np.int64)
        of_options = problem.columns(Paths(options, none, none, np.zeros(0)))

        has_tail, has_head, drawn = self.tail != END, self.head != END, self.drawn
        leg = np.append(np.flatnonzero(has_tail), np.flatnonzero(has_head))
        entry = np.append(self.tail[has_tail], self.head[has_head])
        stops = np.append(np.zeros(has_tail.sum(), dtype=bool), self.ends_in_stop[has_head])
        of_legs = problem.columns(Paths(self.option, leg, entry, drawn[leg]), once=0.0, stops=stops)
        return sparse.hstack([of_options, of_legs], format="csc")

    @cached_property
    def drawn(self) -> Floats:
        """By leg, the miles of energy that each of its charging points draws for it."""
        problem, routes = self.problem, self.problem.routes
        has_tail, has_head = self.tail != END, self.head != END
        ends = np.where(has_head, routes.milepost[self.head], problem.miles_of_option[self.option])
        drawn = (ends - has_tail * routes.milepost[self.tail]) / (1 + (has_tail & has_head))
        return np.minimum(drawn, routes.reach[self.option] / 2)

    @cached_property
    def site_columns(self) -> Any:
        """What the stations add to each row and to the cost. They follow `columns`."""
        problem = self.problem
        added = sparse.lil_array((problem.row_count + 1, len(problem.candidate)))
        added[-1] = np.where(problem.candidate, problem.sites.cost, 0)
        if problem.sites.count_row >= 0:
            added[problem.sites.count_row] = problem.candidate
        return added.tocsc()

    @property
    def option_of_column(self) -> Ints:
        """The option that each of `columns` belongs to."""
        return np.append(np.arange(len(self.problem.routes.reach)), self.option)

    @property
    def width(self) -> int:
        """The number of binaries."""
        return self.columns.shape[1] + self.site_columns.shape[1]

    @property
    def ends_in_stop(self) -> Bools:
        """By leg: whether it ends at a charging point other than the route's ends."""
        return (self.head != END) & self.problem.is_stop[self.head]

    def rules(self) -> dict[str, Any]:
        """Sparse rows over the options, the legs and the stations, in that order.

        Those named in `EQUALITIES` must be 0, and the others at most 0.
        """
        problem, routes = self.problem, self.problem.routes
        options, entries = len(routes.reach), len(routes.station)
        leg, rows = options + np.arange(len(self)), self._rows
        has_tail, has_head = self.tail != END, self.head != END

        charging = np.flatnonzero(routes.reach > 0)
        visited = np.unique(self.head[has_head])
        inner_entries = np.diff(routes.start)[problem.groups.of] - 2
        is_timed = (routes.reach > 0) & (routes.most_stops < inner_entries)
        timed, counted = np.flatnonzero(is_timed), is_timed[self.option] & self.ends_in_stop
        arriving, leaving = (self.option * entries + end for end in (self.head, self.tail))
        return {
            "starts": rows((self.option[~has_tail], leg[~has_tail], 1), (charging, charging, -1)),
            "goes_on": rows(
                (arriving[has_head], leg[has_head], 1), (leaving[has_tail], leg[has_tail], -1)
            ),
            "needs_site": rows(
                (self.head[has_head], leg[has_head], 1),
                (visited, self.columns.shape[1] + routes.station[visited], -1),
            ),
            "in_time": rows(
                (self.option[counted], leg[counted], 1), (timed, timed, -routes.most_stops[timed])
            ),
        }

    def _rows(self, *parts: tuple[Ints, Ints, Any]) -> Any:
        """A row for each different key, from (keys, columns, values)."""
        keys, columns, values = zip(*parts, strict=True)
        distinct, row = np.unique(np.concatenate(keys), return_inverse=True)
        data = np.concatenate(
            [np.broadcast_to(v, len(k)) for k, v in zip(keys, values, strict=True)]
        )
        shape = (len(distinct), self.width)
        return sparse.csr_array((data * 1.0, (row, np.concatenate(columns))), shape=shape)

    def paths_in(self, x: Floats) -> Paths:
        """The plan in a solution of the path model.

        Parameters
        ----------
        x : (columns,)
            It starts with a value for each option, and then for each leg.
        """
        problem, routes = self.problem, self.problem.routes
        options = np.flatnonzero(x[: len(routes.reach)] > 0.5)
        taken = x[len(routes.reach) :][: len(self)] > 0.5
        entry = np.sort(self.head[taken & (self.head != END)])
        path, milepost = problem.market_of_entry[entry], routes.milepost[entry]
        is_last = np.diff(path, append=-1) != 0
        to_next = (np.roll(milepost, -1) - milepost) / 2
        ahead = np.where(is_last, problem.miles_of_option[options[path]] - milepost, to_next)
        behind = np.where(np.roll(is_last, 1), milepost, np.roll(to_next, 1))
        most = routes.reach[options[path]] / 2
        return Paths(options, path, entry, np.minimum(behind, most) + np.minimum(ahead, most))

    def columns_of(self, paths: Paths, is_open: Bools) -> Floats:
        """A plan as the path model's columns: a 0 or 1 for each option, leg and station.

        Parameters
        ----------
        paths
            One for each market.
        is_open : (stations,)
            The sites that are open.
        """
        chosen = np.isin(np.arange(len(self.problem.routes.reach)), paths.option)
        return np.concatenate([chosen, self._taken_by(paths), is_open]).astype(np.float64)

    def _taken_by(self, paths: Paths) -> Bools:
        is_last = np.diff(paths.path, append=-1) != 0
        following = np.full(len(self.problem.routes.station), -2)
        following[paths.entry] = np.where(is_last, END, np.roll(paths.entry, -1))
        first = np.full(len(paths), -2)
        first[paths.path[np.roll(is_last, 1)]] = paths.entry[np.roll(is_last, 1)]
        market = self.problem.groups.of[self.option]
        next_point = np.where(self.tail == END, first[market], following[self.tail])
        return (paths.option[market] == self.option) & (self.head == next_point)


def _longest_legs(problem: SitingProblem) -> Floats:
    return np.where(problem.routes.is_hybrid, np.inf, problem.routes.reach)


def about_how_many_legs(problem: SitingProblem, is_useful: Bools | bool = True) -> float:
    """Estimate the size of the path model, as if each route's candidates were evenly spaced.

    Only the options that are useful count. With operations a leg counts once for each of its levels.
    """
    routes = problem.routes
    places = np.add.reduceat(problem.candidate[routes.station] * 1.0, routes.start[:-1])[
        problem.groups.of
    ]
    share = np.minimum(_longest_legs(problem) / problem.miles_of_option, 1)
    levels = 1.0
    if problem.timing:
        levels = 1 + np.minimum(np.ceil(problem.timing.wanted), problem.most_free.max())
    return float(
        ((places**2 * share * (1 - share / 2) + places * share) * levels * is_useful).sum()
    )


def list_legs(problem: SitingProblem, is_useful: Bools | bool = True) -> Legs:
    """Every leg that a useful option's range allows on the flat, between candidates and at the ends."""
    routes = problem.routes
    usable = np.flatnonzero(problem.candidate[routes.station])
    first = np.searchsorted(usable, routes.start)
    charging = np.flatnonzero((routes.reach > 0) & is_useful)
    market = problem.groups.of[charging]
    owner, place = spans(first[market], first[market + 1])
    option, entry = charging[owner], usable[place]
    milepost, reach = routes.milepost[entry], _longest_legs(problem)[option]

    starts = milepost <= reach / 2
    ends = problem.miles_of_option[option] - milepost <= reach / 2
    parts = [(option[starts], np.full(starts.sum(), END), entry[starts])]
    parts.append((option[ends], entry[ends], np.full(ends.sum(), END)))
    node, step = np.arange(len(option)), 1
    while len(node):
        node = node[node + step < len(option)]
        is_near = milepost[node + step] - milepost[node] <= reach[node]
        node = node[is_near & (option[node + step] == option[node])]
        parts.append((option[node], entry[node], entry[node + step]))
        step += 1
    option, tail, head = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort((head, tail, option))
    return Legs(problem, option[order], tail[order], head[order])


def limit_rows(legs: Legs) -> tuple[Any, Floats]:
    """What the options, the legs and the stations add to each limit, and to the cost.

    Returns
    -------
    used : sparse (rows, binaries)
        In each row's unit.
    cost : (binaries,)
        In dollars a year.
    """
    matrix = sparse.hstack([legs.columns, legs.site_columns], format="csr")
    return matrix[:-1], matrix[[-1]].toarray()[0]


def path_model(legs: Legs, buys: bool = True) -> EditedProblem:
    """The whole MIP. Its columns are the options, legs, stations, purchases and excesses.

    Its rows start with the limits, and then one for each market. Unless it `buys`, the purchases are
    left to a larger program.
    """
    problem, capacity, sites = legs.problem, legs.problem.capacity, legs.problem.sites
    (used, cost), rules = limit_rows(legs), legs.rules()
    binaries, options = len(cost), np.arange(len(problem.routes.reach))
    for_sale, soft = np.isfinite(capacity.unit_cost) & buys, np.isfinite(capacity.penalty)
    more = -sparse.eye_array(problem.row_count, format="csr")
    slacks = sparse.hstack([more[:, for_sale], more[:, soft]], format="csr")
    forced = np.flatnonzero(sites.least_bought)
    site = legs.columns.shape[1] + sites.station_of_row[forced]
    needs_unit = sparse.csr_array(
        (sites.least_bought[forced], (np.arange(len(forced)), site)), shape=(len(forced), binaries)
    )
    units = sparse.hstack([more[:, for_sale], 0 * more[:, soft]], format="csr")[forced]
    one_option = sparse.csr_array(
        (np.ones(len(options)), (problem.groups.of, options)),
        shape=(problem.market_count, binaries),
    )
    blocks: list[tuple[Any, ...]] = [  # the binaries' part, the slacks' part, and the row's bounds
        (used, slacks, -np.inf, capacity.amount),
        (one_option, None, 1, 1),
        (needs_unit, units, -np.inf, 0),
        *((rows, None, 0 if name in EQUALITIES else -np.inf, 0) for name, rows in rules.items()),
    ]
    matrix = sparse.block_array([block[:2] for block in blocks], format="csc")
    matrix.eliminate_zeros()
    lower, upper = (
        np.concatenate([np.broadcast_to(block[side], block[0].shape[0]) for block in blocks]) * 1.0
        for side in (2, 3)
    )
    column = np.arange(matrix.shape[1])
    least, most = np.zeros(len(column)), np.where(column < binaries, 1, np.inf)
    stations = legs.columns.shape[1] + np.arange(len(problem.candidate))
    least[stations], most[stations] = sites.is_built, problem.candidate
    most[np.flatnonzero(np.isinf(cost))] = 0  # options that are barred
    cost = np.where(np.isinf(cost), 0, cost)
    program = Program(
        cost=np.concatenate([cost, capacity.unit_cost[for_sale], capacity.penalty[soft]]),
        matrix=matrix,
        row_lower=lower,
        row_upper=upper,
        lower=least,
        upper=most,
        integer=column < binaries + for_sale.sum(),
    )
    return EditedProblem(program, np.arange(problem.row_count), ~soft, column[binaries:])

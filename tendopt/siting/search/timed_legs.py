"""The path model under the rules of operation. Each end of a leg also takes one of its levels."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from tendopt.arrays import Bools, Floats, Ints
from tendopt.siting.search.legs import END, Legs, list_legs
from tendopt.siting.search.paths import Paths, spans
from tendopt.siting.search.problem import SitingProblem, Timing

OUT, BACK = 0, 1


class Timings(NamedTuple):
    """The ways in which a train can arrive at the end of a leg.

    On `leg[i]`, going in `direction[i]`, it reaches `entry[i]` and finds `level[i]` chargers free. That
    adds `hours[i]` to the average trip, which is half of the stop.
    """

    leg: Ints
    direction: Ints
    entry: Ints
    level: Ints
    hours: Floats


@dataclass(frozen=True)
class TimedLegs(Legs):
    """The binaries are the options, legs and timings, and then the stations, levels and spares.

    Attributes
    ----------
    missing : (directions, legs)
        The miles of range that the train lacks at the leg's head going out, and at its tail going back.
    electric : (legs,)
        The miles that it runs on the battery.
    """

    missing: Floats
    electric: Floats

    @property
    def _timing(self) -> Timing:
        assert self.problem.timing is not None
        return self.problem.timing

    @cached_property
    def drawn(self) -> Floats:
        return self.electric / (1 + ((self.tail != END) & (self.head != END)))

    @cached_property
    def timings(self) -> Timings:
        problem, timing = self.problem, self._timing
        direction, leg = np.nonzero(np.array([self.head, self.tail]) != END)
        entry, option = np.where(direction == OUT, self.head[leg], self.tail[leg]), self.option[leg]
        station, is_stop = problem.routes.station[entry], problem.is_stop[entry]
        whole = np.where(is_stop, np.ceil(timing.wanted[option] - 1e-9), 1).astype(np.int64)
        has_no_choice = timing.swaps[option] | (timing.charger_row[station] < 0)
        highest = np.minimum(whole, problem.most_free[station])
        end, level = spans(np.where(has_no_choice, whole, 1), highest + 1)

        leg, direction, option = leg[end], direction[end], option[end]
        refills = self.missing[direction, leg] / timing.capacity[option]
        refills = np.where(
            timing.swaps[option], 1, refills * np.maximum(timing.wanted[option] / level, 1)
        )
        hours = (
            timing.connect_hours
            + timing.refill_hours[option] * refills
            - timing.dwell[station[end]]
        )
        hours = is_stop[end] * np.maximum(hours, 0) / 2
        gains = (np.diff(end, prepend=-1) != 0) | (np.diff(hours, prepend=0) != 0)
        return Timings(*(part[gains] for part in (leg, direction, entry[end], level, hours)))

    @property
    def _is_swap(self) -> Bools:
        """By timing."""
        timings = self.timings
        return self._timing.swaps[self.option[timings.leg]] & self.problem.is_stop[timings.entry]

    def _up_to_highest(self, among: Bools) -> tuple[Ints, Ints]:
        """Each station and level up to the highest that these timings have there."""
        highest = np.zeros(len(self.problem.candidate), dtype=np.int64)
        station = self.problem.routes.station[self.timings.entry[among]]
        np.maximum.at(highest, station, self.timings.level[among])
        return spans(np.ones_like(highest), highest + 1)

    @cached_property
    def levels(self) -> tuple[Ints, Ints]:
        """The station and level of each binary that says a site has so many chargers free."""
        return self._up_to_highest(np.ones(len(self.timings.leg), dtype=bool))

    @cached_property
    def spares(self) -> tuple[Ints, Ints]:
        """The same, for so many spare tenders."""
        return self._up_to_highest(self._is_swap)

    def columns_in(self, problem: SitingProblem) -> Any:
        timings, each = self.timings, np.arange(len(self.timings.leg))
        points = Paths(
            self.option[timings.leg], each, timings.entry, 0 * timings.hours, timings.hours
        )
        of_timings = problem.columns(points, once=0.0, stops=np.zeros(len(each), dtype=bool))
        return sparse.hstack([super().columns_in(problem), of_timings], format="csc")

    @property
    def option_of_column(self) -> Ints:
        return np.append(super().option_of_column, self.option[self.timings.leg])

    @cached_property
    def site_columns(self) -> Any:
        """Rounding spares half of a busy charger, which the first level takes off."""
        (station, level), height = self.levels, self.problem.row_count + 1
        row = self._timing.charger_row[station]
        at = np.flatnonzero(row >= 0)
        taken = sparse.csc_array(
            (np.where(level[at] > 1, 1, 0.5), (row[at], at)), (height, len(row))
        )
        spares = sparse.lil_array((height, len(self.spares[0])))
        spares[-1] = self._timing.spare_cost
        return sparse.hstack([super().site_columns, taken, spares], format="csc")

    def rules(self) -> dict[str, Any]:
        """Also: each end of a leg takes one timing, whose level the site must have."""
        problem, timings, most = self.problem, self.timings, self._timing.most_hours
        options = len(problem.routes.reach)
        timing = options + len(self) + np.arange(len(timings.leg))
        direction, leg = np.nonzero(np.array([self.head, self.tail]) != END)
        first_level = self.columns.shape[1] + len(problem.candidate)
        station, level = self.levels
        each = np.arange(len(level))
        below = np.where(level > 1, first_level + each - 1, self.columns.shape[1] + station)
        option = self.option[timings.leg]
        counted, limited = np.isfinite(most[option]), np.flatnonzero(np.isfinite(most))
        return super().rules() | {
            "in_time": self._rows(
                (option[counted], timing[counted], timings.hours[counted]),
                (limited, limited, -most[limited]),
            ),
            "is_timed": self._rows(
                (2 * timings.leg + timings.direction, timing, 1),
                (2 * leg + direction, options + leg, -1),
            ),
            "needs_free": self._needing(np.arange(len(timing)), station, first_level),
            "needs_spare": self._needing(
                np.flatnonzero(self._is_swap), self.spares[0], first_level + len(level)
            ),
            "levels_in_order": self._rows((each, first_level + each, 1), (each, below, -1)),
        }

    def _needing(self, which: Ints, stations: Ints, first_column: int) -> Any:
        """For each entry, direction and level: these timings at that level or above need its binary.

        The binaries start at `first_column`, and `stations` has the station of each.
        """
        timings, first_timing = self.timings, len(self.problem.routes.reach) + len(self)
        owner, below = spans(np.zeros(len(which), dtype=np.int64), timings.level[which])
        entry, timing = timings.entry[which[owner]], which[owner]
        keys = (2 * entry + timings.direction[timing]) * timings.level.max(initial=1) + below
        distinct, one = np.unique(keys, return_index=True)
        binary = np.searchsorted(stations, self.problem.routes.station[entry[one]]) + below[one]
        return self._rows((keys, first_timing + timing, 1), (distinct, first_column + binary, -1))

    def paths_in(self, x: Floats) -> Paths:
        paths, timings = super().paths_in(x), self.timings
        taken = x[len(self.problem.routes.reach) + len(self) :][: len(timings.leg)] > 0.5
        point = np.searchsorted(paths.entry, timings.entry[taken])
        level = np.zeros(len(paths.entry), dtype=np.int64)
        np.maximum.at(level, point, timings.level[taken])
        miles = np.bincount(point, self.drawn[timings.leg[taken]], len(level)).astype(np.float64)
        hours = np.bincount(point, timings.hours[taken], len(level)).astype(np.float64)
        return Paths(paths.option, paths.path, paths.entry, miles, hours, level)

    def columns_of(self, paths: Paths, is_open: Bools) -> Floats:
        assert paths.level is not None
        timings, station = self.timings, self.problem.routes.station
        counted_on = np.zeros(len(station), dtype=np.int64)
        counted_on[paths.entry] = paths.level
        fits = self._taken_by(paths)[timings.leg] & (timings.level <= counted_on[timings.entry])
        is_same_end = np.diff(2 * timings.leg + timings.direction, append=-1) == 0
        taken = fits & ~(is_same_end & np.roll(fits, -1))  # the highest that fits
        held = []
        for (at, level), among in ((self.levels, taken), (self.spares, taken & self._is_swap)):
            highest = np.zeros(len(is_open), dtype=np.int64)
            np.maximum.at(highest, station[timings.entry[among]], timings.level[among])
            held.append(level <= highest[at])
        others = super().columns_of(paths, is_open)[: -len(is_open)]
        return np.concatenate([others, taken, is_open, *held])


def legs_of(problem: SitingProblem, is_useful: Bools | bool = True) -> Legs:
    """Every leg that a useful option can run. With operations, each is driven over its hills."""
    flat = list_legs(problem, is_useful)
    if problem.timing is None:
        return flat
    routes, market = problem.routes, problem.groups.of[flat.option]
    has_tail, has_head = flat.tail != END, flat.head != END
    tail = np.where(has_tail, flat.tail, routes.start[market])
    head = np.where(has_head, flat.head, routes.start[market + 1] - 1)
    # An outer leg is driven twice running, first to the end of the route and then back from it.
    full = np.zeros(len(flat))
    back, burnt_back = _driven(problem, flat.option, head, tail, full)
    out, burnt_out = _driven(problem, flat.option, tail, head, np.where(has_tail, 0, back))
    back, burnt_back = _driven(problem, flat.option, head, tail, np.where(has_head, 0, out))
    burnt = burnt_out + burnt_back
    electric = np.maximum(routes.milepost[head] - routes.milepost[tail] - burnt / 2, 0)
    kept = (burnt == 0) | routes.is_hybrid[flat.option]
    legs = flat.option[kept], flat.tail[kept], flat.head[kept]
    return TimedLegs(problem, *legs, np.array([out, back])[:, kept], electric[kept])


def _driven(
    problem: SitingProblem, option: Ints, begin: Ints, end: Ints, missing: Floats
) -> tuple[Floats, Floats]:
    """The miles of range missing at the end of each drive, and those that its range did not cover."""
    assert problem.timing is not None
    routes, timing = problem.routes, problem.timing
    height, missing, burnt = timing.height[routes.station], missing.copy(), np.zeros(len(option))
    stride, length = np.sign(end - begin), abs(end - begin)
    for step in range(length.max(initial=0)):
        on = np.flatnonzero(length > step)
        here = begin[on] + step * stride[on]
        there = here + stride[on]
        taken = abs(routes.milepost[there] - routes.milepost[here])
        taken += timing.climb[option[on]] * (height[there] - height[here])
        lacking = np.maximum(missing[on] + taken, 0)
        missing[on] = np.minimum(lacking, routes.reach[option[on]])
        burnt[on] += lacking - missing[on]
    return missing, burnt

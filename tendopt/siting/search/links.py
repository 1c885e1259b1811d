"""The constraints that are relaxed: a market counts on a level at an entry only if the site has it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tendopt.arrays import Floats, Ints
from tendopt.siting.search.paths import Paths, spans
from tendopt.siting.search.problem import SitingProblem

UNLIKELY = 0.02  # the first weight of a level that a market's usual train cannot use, as a share


@dataclass(frozen=True)
class Links:
    """Facility s · `levels` + k is level k + 1 of station s. Without operations, a link is an entry."""

    problem: SitingProblem

    @property
    def levels(self) -> int:
        return int(self.problem.timing.level_count.max()) if self.problem.timing else 1

    @cached_property
    def _first(self) -> Ints:
        """By entry, and one more: its first link."""
        assert self.problem.timing is not None
        return np.append(0, self.problem.timing.level_count[self.problem.market_of_entry].cumsum())

    @cached_property
    def facility(self) -> Ints:
        """By link."""
        station = self.problem.routes.station
        if self.problem.timing is None:
            return station
        shift = np.repeat(station * self.levels - self._first[:-1], np.diff(self._first))
        return shift + np.arange(self._first[-1])

    def used_by(self, paths: Paths) -> Ints:
        """The links of each point's level, and of the levels under it."""
        if paths.level is None:
            return paths.entry
        first = self._first[paths.entry]
        return spans(first, first + self.counts(paths))[1]

    def counts(self, paths: Paths) -> Ints:
        """By point, the number of its links."""
        if paths.level is None:
            return np.ones(len(paths.entry), dtype=np.int64)
        return np.minimum(paths.level, self._first[paths.entry + 1] - self._first[paths.entry])

    def as_run(self, paths: Paths) -> Paths:
        """The relaxation's paths with their true levels. A market's last link stands for all above it."""
        problem, timing = self.problem, self.problem.timing
        if timing is None or paths.level is None:
            return paths
        wanted = np.ceil(timing.wanted[paths.option[paths.path]] - 1e-9).astype(np.int64)
        useful = np.minimum(wanted, problem.most_free[problem.routes.station[paths.entry]])
        is_last = paths.level == timing.level_count[problem.market_of_entry[paths.entry]]
        return replace(
            paths, level=np.where(is_last & problem.is_stop[paths.entry], useful, paths.level)
        )

    def first_weights(self, size: Floats) -> Floats:
        """By link, from each market's `size`."""
        problem, by_entry = self.problem, size[self.problem.market_of_entry]
        if (timing := problem.timing) is None:
            return by_entry
        wanted = timing.wanted[timing.usual][problem.market_of_entry] * problem.is_stop
        counts = np.diff(self._first)
        is_wanted = self.facility % self.levels < np.repeat(np.maximum(wanted, 1), counts)
        return np.repeat(by_entry, counts) * np.where(is_wanted, 1, UNLIKELY)

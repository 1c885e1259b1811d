"""The markets' ways to run: for each, an option and its charging points."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tendopt.arrays import Floats, Ints


@dataclass(frozen=True)
class Paths:
    """Ways to run markets, each an option with its charging points.

    Point i belongs to `path[i]`, is at `entry[i]` of the routes, and draws `miles[i]` of energy.
    The points are in the order of the paths, and of the route within each. With operations, point i
    also takes `hours[i]`, and counts on `level[i]` free chargers.
    """

    option: Ints
    path: Ints
    entry: Ints
    miles: Floats
    hours: Floats | None = None
    level: Ints | None = None

    def __len__(self) -> int:
        return len(self.option)

    def take(self, paths: Ints) -> "Paths":
        """The `paths` at these positions, in that order."""
        first = np.searchsorted(self.path, np.arange(len(self) + 1))
        owner, points = spans(first[paths], first[paths + 1])
        timed: list[Any] = [None if x is None else x[points] for x in (self.hours, self.level)]
        return Paths(self.option[paths], owner, self.entry[points], self.miles[points], *timed)

    def joined(self, other: "Paths") -> "Paths":
        """These paths, and then the other's."""
        if not len(self):
            return other
        pairs = ((self.hours, other.hours), (self.level, other.level))
        timed: list[Any] = [None if x is None or y is None else np.append(x, y) for x, y in pairs]
        return Paths(
            np.append(self.option, other.option),
            np.append(self.path, other.path + len(self)),
            np.append(self.entry, other.entry),
            np.append(self.miles, other.miles),
            *timed,
        )


def spans(begin: Ints, end: Ints) -> tuple[Ints, Ints]:
    """List the positions in some ranges.

    Parameters
    ----------
    begin, end : (ranges,)
        Each range runs from `begin` up to `end`, which is left out.

    Returns
    -------
    owner, position : (positions,)
        The range that each is in, and the position itself.
    """
    sizes = np.maximum(end - begin, 0)
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) + (begin - np.cumsum(sizes) + sizes)[owner]

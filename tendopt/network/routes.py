"""Routes as ordered stations with mileposts."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from tendopt import sparse
from tendopt.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Routes:
    """Many routes, end to end in flat arrays. Route i is the slice start[i]:start[i + 1].

    Attributes
    ----------
    start
        Where each route begins, and where the last one ends.
    station
        The stations, from the origin to the destination.
    milepost
        The miles along the links from the origin. Where there is no route, the one entry is infinite.
    """

    start: Ints
    station: Ints
    milepost: Floats

    def __len__(self) -> int:
        return len(self.start) - 1

    @property
    def miles(self) -> Floats:
        return self.milepost[self.start[1:] - 1]

    def repeated(self, values: Any) -> Any:
        """A value of each route, once for each of its stations."""
        return np.repeat(values, np.diff(self.start))

    def take(self, routes: Ints) -> Self:
        sizes = np.diff(self.start)[routes]
        start = np.append(0, np.cumsum(sizes))
        entries = np.arange(start[-1]) + np.repeat(self.start[routes] - start[:-1], sizes)
        return type(self)(start, self.station[entries], self.milepost[entries])

    def scaled_to(self, miles: Floats) -> Self:
        """With each route stretched or shrunk to these miles."""
        milepost = self.milepost * self.repeated(miles / self.miles)
        milepost[self.start[1:] - 1] = miles
        return type(self)(self.start, self.station, milepost)

    def joined(self, continues: Bools) -> Self:
        """With each route that `continues` the one before it added to that one's end."""
        if not continues.any():
            return self
        miles_before, miles = np.zeros(len(self)), self.miles
        for leg in np.flatnonzero(continues).tolist():
            miles_before[leg] = miles_before[leg - 1] + miles[leg - 1]
        keep = np.ones(len(self.station), dtype=bool)
        keep[self.start[:-1][continues]] = False  # the station at which two legs meet
        milepost = self.milepost + self.repeated(miles_before)
        start = np.append(0, np.cumsum(keep))[self.start[np.append(~continues, True)]]
        return type(self)(start, self.station[keep], milepost[keep])

    def shares(self, station_count: int) -> Any:
        """Each station's share of each route's miles: a link gives half of its miles to either end.

        The result is a sparse array of stations by routes.
        """
        arriving = np.diff(self.milepost, prepend=0)
        arriving[self.start[:-1]] = 0
        leaving = np.append(arriving[1:], 0)
        share = (arriving + leaving) / self.repeated(2 * self.miles)
        entries = (share, self.station, self.start)
        shares = sparse.csc_array(entries, shape=(station_count, len(self)), copy=True)
        shares.sum_duplicates()
        return shares

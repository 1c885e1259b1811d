"""Present value, rate of return and payback. Times are in years, and rates are continuous."""

import math
from dataclasses import dataclass

import numpy as np

from tendopt.arrays import Floats

_RATES = np.linspace(math.log(0.01), math.log(101), 186)  # from −99% to 10,000% a year
_REFINEMENTS, _STEPS = 2, np.linspace(0, 1, 129)
ROUNDING = 1e-9  # of all the dollars that move


def level_value(start: Floats, end: Floats, rate: Floats | float) -> Floats:
    """The value at time 0 of a dollar a year from each `start` to its `end`."""
    rate = np.where(rate == 0, 1e-300, rate)  # the formula's limit at zero, with no 0/0
    return np.exp(-rate * start) * -np.expm1(-rate * (end - start)) / rate


@dataclass(frozen=True)
class Stream:
    """Money in, less money out.

    Attributes
    ----------
    times, sums
        When each single sum falls due, and its dollars.
    edges, yearly
        The ends of the spans of time, from 0, and the dollars a year that flow evenly in each.
    """

    times: Floats
    sums: Floats
    edges: Floats
    yearly: Floats

    def present_value(self, rate: float) -> float:
        level = level_value(self.edges[:-1], self.edges[1:], rate)
        return float(self.sums @ np.exp(-rate * self.times) + self.yearly @ level)

    def rate_of_return(self) -> float | None:
        """The rate above which the present value is negative; None unless there is just one."""
        amounts = np.concatenate([self.sums, self.yearly])
        if amounts.min() >= 0 or amounts.max() <= 0:
            return None
        rates, values = _RATES, self._scaled_values(_RATES)
        rates, values = rates[values != 0], values[values != 0]
        if np.count_nonzero(np.diff(values > 0)) != 1 or values[0] < 0:
            return None
        for _ in range(_REFINEMENTS + 1):
            at = min(max(int(np.count_nonzero(values > 0)), 1), len(rates) - 1)
            (low, high), (above, below) = rates[at - 1 : at + 1], values[at - 1 : at + 1]
            rates = low + (high - low) * _STEPS
            values = self._scaled_values(rates)
        return float(low + (high - low) * above / (above - below))

    def payback(self, rate: float) -> float | None:
        """The time from which the discounted running total is never negative; None if it ends so."""
        noise = ROUNDING * (np.abs(self.sums).sum() + np.abs(self.yearly) @ np.diff(self.edges))
        if self.present_value(rate) < -noise:
            return None
        times = np.union1d(self.times, self.edges)
        sums = np.bincount(np.searchsorted(times, self.times), self.sums, len(times))
        yearly = self.yearly[np.searchsorted(self.edges, times[:-1], side="right") - 1]
        gains = yearly * level_value(times[:-1], times[1:], rate)
        opening = np.cumsum(sums * np.exp(-rate * times) + np.append(0, gains))[:-1]
        behind = np.flatnonzero(np.minimum(opening, opening + gains) < -noise)
        if not len(behind):
            return 0.0
        last = behind[-1]
        if opening[last] + gains[last] <= 0:  # a single sum closes the gap
            return float(times[last + 1])
        years = -opening[last] / yearly[last] * math.exp(rate * times[last])
        return float(times[last] + (-math.log1p(-rate * years) / rate if rate else years))

    def _scaled_values(self, rates: Floats) -> Floats:
        """The value at the start for a positive rate, and else at the end, so that none overflows."""
        rate, end = rates[:, None], self.edges[-1]
        size, starts, ends = np.abs(rate), self.edges[:-1], self.edges[1:]
        away = np.where(rate < 0, end - ends, starts)
        single = np.exp(-size * np.where(rate < 0, end - self.times, self.times))
        return single @ self.sums + level_value(away, away + ends - starts, size) @ self.yearly

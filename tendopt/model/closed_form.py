"""The best number of tenders for each market on its own, with no solver."""

from dataclasses import dataclass

import numpy as np

from tendopt.arrays import Floats
from tendopt.model.hybrid import best_tenders
from tendopt.model.markets import TIE, Markets, ceil, continuous_bounds, floor, integer_bounds
from tendopt.model.outcome import with_tenders


@dataclass(frozen=True)
class CostCurve:
    """P/(L − αn) + H/n + K: the shape of every cost and every use, with fractional stops."""

    payload: Floats  # P, which grows as tenders displace freight
    stopping: Floats  # H, which shrinks as they lengthen the range


def cost_curve(markets: Markets) -> CostCurve:
    """The total cost, by partial fractions of equation (A.5). The constant K is left out."""
    m = markets
    stopped = m.refills * m.stop_hours
    hourly = m.locomotives * m.locomotive_rate
    a = m.tender_rate * m.base_hours
    b = hourly * stopped
    c = hourly * m.base_hours + m.tender_rate * stopped + m.refill_price * m.refills
    e = m.holding_rate * stopped
    share = m.tender_weight_ratio / m.train_cars
    return CostCurve(
        payload=(a / share + b * share + c + m.dispatch_rate) * m.annual_cars,
        stopping=(e + b / m.train_cars) * m.annual_cars,
    )


def continuous_optimum(markets: Markets, curve: CostCurve) -> Floats:
    """Tenders per train that minimise the curve, before rounding: equations (6) and (A.12).

    n* = L/(α + √(αP/H)), which unlike (A.12) is never 0/0. H = 0 gives the lower bound.
    """
    alpha = markets.tender_weight_ratio
    with np.errstate(over="ignore"):
        ratio = np.divide(
            alpha * curve.payload,
            curve.stopping,
            out=np.full(len(markets), np.inf),
            where=curve.stopping > 0,
        )
    lower, upper = continuous_bounds(markets)
    return np.maximum(np.minimum(markets.train_cars / (alpha + np.sqrt(ratio)), upper), lower)


def cheaper_neighbour(markets: Markets, curve: CostCurve, continuous: Floats) -> Floats:
    """The cheaper whole number beside the continuous optimum, the smaller on a tie."""
    lower, upper = integer_bounds(markets)
    below = np.maximum(np.minimum(floor(continuous), upper), lower)
    above = np.minimum(below + 1, upper)
    length, alpha = markets.train_cars, markets.tender_weight_ratio
    # Compare what one more tender adds and saves. Subtracting two totals would lose precision.
    adds = alpha * curve.payload / ((length - alpha * below) * (length - alpha * above))
    saves = curve.stopping / (below * above)
    return np.where(adds < saves * (1 - TIE), above, below)


def whole_stop_optimum(markets: Markets) -> Floats:
    """The best number of tenders with whole stops, where the cost is not convex.

    A tender that saves no stop only adds cost, so the candidates are the fewest tenders for each
    number of stops: at most 2·√(D/r) of them, however many tenders would fit.
    """
    best, upper = integer_bounds(markets)
    best_cost = np.full(len(markets), np.inf)
    rows, tenders = np.arange(len(markets)), best.copy()
    while len(rows):
        tried = with_tenders(markets, tenders)
        better = tried.total_cost < best_cost[rows] * (1 - TIE)
        best[rows[better]] = tenders[better]
        best_cost[rows[better]] = tried.total_cost[better]

        tenders = np.maximum(ceil(markets.refills / np.maximum(tried.stops, 1)), tenders + 1)
        could_win = tried.total_cost - tried.delay_cost < best_cost[rows]
        go_on = could_win & (tried.stops > 0) & (tenders <= upper[rows])
        rows, tenders, markets = rows[go_on], tenders[go_on], markets.take(go_on)
    return best


def optimum(markets: Markets) -> tuple[Floats, Floats]:
    """The best whole number of tenders under the markets' stop rule, and the continuous optimum."""
    if markets.is_hybrid:  # fractional stops would never mix the two fuels
        return best_tenders(markets), np.full(len(markets), np.nan)
    curve = cost_curve(markets)
    continuous = continuous_optimum(markets, curve)
    if markets.whole_stops:
        return whole_stop_optimum(markets), continuous
    return cheaper_neighbour(markets, curve, continuous), continuous


def least_cost(markets: Markets) -> tuple[Floats, Floats]:
    """The best number of tenders and its cost; NaN and infinity where none is allowed."""
    lower, upper = integer_bounds(markets)
    fits = lower <= upper
    if fits.all():
        tenders = optimum(markets)[0]
        return tenders, with_tenders(markets, tenders).total_cost
    tenders, cost = np.full(len(markets), np.nan), np.full(len(markets), np.inf)
    tenders[fits], cost[fits] = least_cost(markets.take(fits))
    return tenders, cost

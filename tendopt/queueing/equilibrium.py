"""A plan in which each market has its best response to the waits that the plan causes.

No market counts its own effect on the waits, so one may still gain by changing alone.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tendopt.arrays import Floats
from tendopt.inputs.market_table import MarketTable
from tendopt.model.closed_form import least_cost
from tendopt.queueing import tuning
from tendopt.queueing.traffic import QueueNetwork

# The tenders that the markets choose with their waits held fixed; None if they can choose none.
BestResponse = Callable[[MarketTable], Floats | None]


class Disequilibrium(NamedTuple):
    """How far a plan is from an equilibrium. An overload is worse than any number of the others."""

    overloaded: int  # stations
    unsettled: int  # markets, clear of those stations, that would choose again


def alone(market_table: MarketTable) -> Floats | None:
    """The best response of markets that share no limit."""
    tenders = least_cost(market_table.markets)[0]
    return None if np.isnan(tenders).any() else tenders


def disequilibrium(network: QueueNetwork, tenders: Floats, respond: BestResponse) -> Disequilibrium:
    """Compare a plan with the best response to the waits that it causes."""
    waits = network.waits(tenders)
    response, overloaded = respond(network.with_waits(waits)), np.isinf(waits)
    if response is None:
        return Disequilibrium(int(overloaded.sum()), len(tenders))
    clear = (overloaded @ network.routes.shares) == 0
    return Disequilibrium(int(overloaded.sum()), int(((response != tenders) & clear).sum()))


def nearest_equilibrium(
    network: QueueNetwork,
    respond: BestResponse,
    give_up: Callable[[Floats], bool] = lambda _: False,
) -> tuple[Floats | None, int]:
    """The plan of least `disequilibrium` that was met, if any, and how many markets would choose again.

    This is a damped fixed-point iteration. Markets respond to a guess of the waits, and the guess
    moves towards the waits that their response causes. Tenders are whole, so waits jump, and the
    step is halved wherever it overshoots. It ends early if `give_up` says so of the nearest plan.
    """
    stations = len(network.berths)
    guess, step, last_change = np.zeros(stations), np.ones(stations), np.zeros(stations)
    nearest, least, previous = None, Disequilibrium(stations + 1, 0), np.zeros(0)
    for _ in range(network.settings.max_rounds):
        tenders = respond(network.with_waits(guess))
        if tenders is None:
            break
        if not np.array_equal(tenders, previous):
            previous, score = tenders, disequilibrium(network, tenders, respond)
            if score < least:
                nearest, least = tenders, score
        if nearest is not None and (least == (0, 0) or give_up(nearest)):
            break
        traffic = network.traffic(tenders)
        furthest = np.minimum(2 * guess + traffic.service_hours, tuning.LONGEST_WAIT)
        change = np.minimum(traffic.waits(network.berths, network.settings), furthest) - guess
        overshot = change * last_change < 0
        step = np.where(overshot, step / 2, np.minimum(step * tuning.STEP_GROWTH, 1))
        guess, last_change = guess + step * change, change
        if (np.abs(step * change) <= tuning.SMALLEST_STEP * guess).all():
            break
    return nearest, least.unsettled

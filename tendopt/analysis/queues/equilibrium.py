"""Counts that are each the best when the waits that they cause are held fixed.

No market counts its own effect on the waits, so one may still gain by changing alone.
"""

from collections.abc import Callable

import numpy as np

from tendopt.analysis.queues.traffic import LONGEST_WAIT, QueueNetwork
from tendopt.arrays import Floats
from tendopt.assumptions.market_table import MarketTable
from tendopt.model.closed_form import least_cost

# The counts that the markets choose, given their waits; None if they can choose none.
Reply = Callable[[MarketTable], Floats | None]


def alone(market_table: MarketTable) -> Floats | None:
    """The reply of markets that share no limit."""
    tenders = least_cost(market_table.markets)[0]
    return None if np.isnan(tenders).any() else tenders


def unrest(network: QueueNetwork, tenders: Floats, reply: Reply) -> tuple[int, int]:
    """How many stations are overloaded, and how many markets clear of them would choose again."""
    waits = network.waits(tenders)
    again, jammed = reply(network.told(waits)), np.isinf(waits)
    if again is None:
        return int(jammed.sum()), len(tenders)
    clear = (jammed @ network.routes.shares) == 0
    return int(jammed.sum()), int(((again != tenders) & clear).sum())


def nearest_equilibrium(
    network: QueueNetwork, reply: Reply, give_up: Callable[[Floats], bool] = lambda _: False
) -> tuple[Floats, int] | None:
    """The counts of least `unrest` that were met, and how many markets would choose again.

    Markets answer a guess of the waits. The guess moves towards the waits that their answer
    causes, in steps that shrink wherever it overshoots, since counts move in jumps. It ends
    early if `give_up` says so of the nearest counts so far.
    """
    stations = len(network.berths)
    guess, step, last = np.zeros(stations), np.ones(stations), np.zeros(stations)
    nearest: tuple[tuple[int, int], Floats] | None = None
    tried = np.zeros(0)
    for _ in range(network.settings.max_rounds):
        if (tenders := reply(network.told(guess))) is None:
            break
        if not np.array_equal(tenders, tried):
            tried, score = tenders, unrest(network, tenders, reply)
            if nearest is None or score < nearest[0]:
                nearest = (score, tenders)
        if nearest and (nearest[0] == (0, 0) or give_up(nearest[1])):
            break
        traffic = network.traffic(tenders)
        furthest = np.minimum(2 * guess + traffic.service_hours, LONGEST_WAIT)
        change = np.minimum(traffic.waits(network.berths, network.settings), furthest) - guess
        step = np.where(change * last < 0, step / 2, np.minimum(step * 1.2, 1))
        guess, last = guess + step * change, change
        if (np.abs(step * change) <= 1e-6 * guess).all():
            break
    if nearest is None:
        return None
    (_, restless), tenders = nearest
    return tenders, restless

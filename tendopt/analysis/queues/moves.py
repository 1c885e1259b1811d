"""Local search on the total cost. Prices suggest the moves, and exact costing accepts them."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from tendopt.analysis.queues.problem import ROUNDING, Incumbent, QueueProblem
from tendopt.analysis.queues.traffic import LONGEST_WAIT, Traffic
from tendopt.arrays import Floats, Ints

ROUND_WORK = 5e6  # in units of the problem's size: what one round of small moves may take
MOST_WORK = 1e9  # and all the batches of one descent
MOST_ROUNDS = 100


def marginal_prices(problem: QueueProblem, choice: Ints) -> tuple[Floats, Floats]:
    """Each market's wait, and its toll: what one more stop an hour adds to all the waiting cost."""
    traffic = problem.traffic(choice)
    waits = problem.finite_waits(traffic)
    hourly = problem.at_stations(problem.cost_per_wait_hour[choice])
    sums = [traffic.arrivals, traffic.load, traffic.squares]
    tolls = np.zeros(len(choice))
    for power, total in enumerate(sums):
        step = 1e-7 * total  # downwards, so that it overloads nothing
        less = Traffic(*(each - step * (at == power) for at, each in enumerate(sums)))
        saved = hourly * (waits - problem.finite_waits(less))
        slope = np.divide(saved, step, out=np.zeros_like(step), where=step > 0)
        tolls += problem.along_routes(slope) * problem.stop_hours**power
    return problem.along_routes(np.minimum(waits, LONGEST_WAIT)), tolls


def _priced(problem: QueueProblem, waits: Floats, tolls: Floats) -> Floats:
    """Each option's cost with its own waits and those that it causes."""
    market = problem.market
    own = problem.cost + problem.cost_per_wait_hour * waits[market]
    return own + problem.arrivals * tolls[market]


def quietest(problem: QueueProblem, waits: Floats) -> Ints:
    """The choice of least load that is on time, as the waits rise from these to its own."""
    for _ in range(MOST_ROUNDS):
        most_patient = -problem.least(-problem.longest_wait)
        on_time = problem.longest_wait >= np.minimum(waits, most_patient)[problem.market]
        choice = problem.cheapest(np.where(on_time, problem.arrivals, np.inf))
        caused = problem.along_routes(problem.finite_waits(problem.traffic(choice)))
        if (np.minimum(caused, most_patient) <= problem.longest_wait[choice]).all():
            break
        waits = np.maximum(waits, caused)
    return choice


def descend(best: Incumbent, stop: Callable[[], bool]) -> None:
    """Improve the incumbent until no move that is tried helps, or the work allowed is done."""
    problem = best.problem
    trials = int(min(MOST_WORK / problem.size, 2_000))
    for _ in range(MOST_ROUNDS):
        if stop():
            return
        before = best.choice
        waits, tolls = marginal_prices(problem, best.choice)
        values = _priced(problem, waits, tolls)
        if not best.misfit and trials > 0:
            on_time = problem.longest_wait >= waits[problem.market]
            moves = _saving_moves(problem, best.choice, np.where(on_time, values, np.inf))
            trials -= _try_in_batches(best, moves, min(trials, 100))
        if best.choice is before and not _try_ones_and_pairs(best, values):
            return


def _saving_moves(problem: QueueProblem, choice: Ints, values: Floats) -> Ints:
    """Options that would each save if taken alone, one to a market at most, the best first."""
    options = np.flatnonzero(values < values[choice][problem.market])
    options = options[np.argsort(values[options] - values[choice[problem.market[options]]])]
    options = options[: int(ROUND_WORK * len(choice) / problem.size / 2)]  # bounds the memory
    change = np.zeros(len(values))
    change[options] = _cost_changes(problem, choice, options)
    moves = problem.cheapest(change)
    moves = moves[change[moves] < -ROUNDING * problem.cost[choice].sum()]
    return moves[np.argsort(change[moves])]


def _cost_changes(problem: QueueProblem, choice: Ints, options: Ints) -> Floats:
    """What each option alone would add to the markets' costs, with the waits worked out again."""
    market = problem.market[options]
    old, traffic = choice[market], problem.traffic(choice)
    touched = sparse.coo_array(problem.shares[:, market])
    station, move, share = touched.row, touched.col, touched.data

    more = share * (problem.arrivals[options] - problem.arrivals[old])[move]
    hours = problem.stop_hours[market][move]
    sums = enumerate([traffic.arrivals, traffic.load, traffic.squares])
    after = Traffic(*(np.maximum(at[station] + more * hours**power, 0) for power, at in sums))
    waits = after.waits(problem.berths[station], problem.settings)

    rates = problem.cost_per_wait_hour
    hourly = problem.at_stations(rates[choice])
    new_hourly = hourly[station] + share * (rates[options] - rates[old])[move]
    added = new_hourly * np.nan_to_num(waits, posinf=0)
    added -= (hourly * problem.finite_waits(traffic))[station]
    added[np.isinf(waits)] = np.inf
    return problem.cost[options] - problem.cost[old] + np.bincount(move, added, len(options))


def _try_in_batches(best: Incumbent, moves: Ints, most_trials: int) -> int:
    """Make the moves together, and halve any batch that does not help. Returns the trials made."""
    batches, trials = [moves], 0
    while batches and trials < most_trials:
        batch = batches.pop(0)
        choice = best.choice.copy()
        choice[best.problem.market[batch]] = batch
        trials += 1
        if not best.offer(choice) and len(batch) > 1:
            batches += np.array_split(batch, 2)
    return trials


def _try_ones_and_pairs(best: Incumbent, values: Floats) -> bool:
    """Try the options of least regret at these values: alone, and failing that, two at a time."""
    problem = best.problem
    most = int(ROUND_WORK / problem.size)
    ranked = np.argsort(values - values[best.choice][problem.market], kind="stable")
    ranked = ranked[ranked != best.choice[problem.market[ranked]]]

    def offer(*moves: Ints) -> bool:
        choices = np.tile(best.choice, (len(moves[0]), 1))
        for options in moves:
            choices[np.arange(len(options)), problem.market[options]] = options
        return best.offer(choices)

    if offer(ranked[:most]):
        return True
    one, other = np.triu_indices(min(len(ranked), int(np.sqrt(2 * most))), 1)
    return offer(ranked[one], ranked[other])

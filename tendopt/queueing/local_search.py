"""Local search on the total cost. Tolls suggest the moves, and exact costing accepts them."""

from collections.abc import Callable

import numpy as np

from tendopt import sparse
from tendopt.arrays import Floats, Ints
from tendopt.queueing import tuning
from tendopt.queueing.problem import BestChoice, QueueProblem
from tendopt.queueing.traffic import Traffic
from tendopt.search.capacity import ROUNDING


def waits_and_tolls(problem: QueueProblem, choice: Ints) -> tuple[Floats, Floats]:
    """Each market's wait, and its toll: what one more stop an hour adds to all the waiting cost."""
    traffic = problem.traffic(choice)
    waits = problem.finite_waits(traffic)
    hourly = problem.at_stations(problem.cost_per_wait_hour[choice])
    tolls = np.zeros(len(choice))
    for power, name in enumerate(Traffic._fields):  # a finite difference in each moment
        step = 1e-7 * traffic[power]  # downwards, so that it overloads nothing
        less = traffic._replace(**{name: traffic[power] - step})
        saved = hourly * (waits - problem.finite_waits(less))
        slope = np.divide(saved, step, out=np.zeros_like(step), where=step > 0)
        tolls += problem.along_routes(slope) * problem.stop_hours**power
    return problem.along_routes(np.minimum(waits, tuning.LONGEST_WAIT)), tolls


def quietest(problem: QueueProblem, waits: Floats) -> Ints:
    """The choice of least load that is on time, as the waits rise from these to its own."""
    most_patient = problem.groups.most(problem.longest_wait)
    for _ in range(tuning.DESCENT_ROUNDS):
        on_time = problem.longest_wait >= np.minimum(waits, most_patient)[problem.market]
        choice = problem.groups.argmin(np.where(on_time, problem.arrivals, np.inf))
        caused = problem.along_routes(problem.finite_waits(problem.traffic(choice)))
        if (np.minimum(caused, most_patient) <= problem.longest_wait[choice]).all():
            break
        waits = np.maximum(waits, caused)
    return choice


def descend(best: BestChoice, stop: Callable[[], bool]) -> None:
    """Improve the choice until no move that is tried helps, or the work allowed is done."""
    problem = best.problem
    trials = int(min(tuning.BATCH_WORK / problem.size, tuning.BATCHES_PER_DESCENT))
    for _ in range(tuning.DESCENT_ROUNDS):
        if stop():
            return
        before = best.choice
        waits, tolls = waits_and_tolls(problem, best.choice)
        values = problem.cost_at(waits) + problem.arrivals * tolls[problem.market]
        if not best.violation and trials > 0:
            on_time = problem.longest_wait >= waits[problem.market]
            moves = _saving_moves(problem, best.choice, np.where(on_time, values, np.inf))
            trials -= _try_in_batches(best, moves, min(trials, tuning.BATCHES_PER_ROUND))
        if best.choice is before and not _try_ones_and_pairs(best, values):
            return


def _saving_moves(problem: QueueProblem, choice: Ints, values: Floats) -> Ints:
    """Options that would each save if taken alone, one to a market at most, the best first."""
    options = np.flatnonzero(values < values[choice][problem.market])
    options = options[np.argsort(values[options] - values[choice[problem.market[options]]])]
    options = options[: int(tuning.ROUND_WORK * len(choice) / problem.size / 2)]  # saves memory
    change = np.zeros(len(values))
    change[options] = _cost_changes(problem, choice, options)
    moves = problem.groups.argmin(change)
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
    moments = (moment[station] + more * hours**power for power, moment in enumerate(traffic))
    after = Traffic(*(np.maximum(moment, 0) for moment in moments))
    waits = after.waits(problem.berths[station], problem.settings)

    rates = problem.cost_per_wait_hour
    hourly = problem.at_stations(rates[choice])
    new_hourly = hourly[station] + share * (rates[options] - rates[old])[move]
    added = new_hourly * np.nan_to_num(waits, posinf=0)
    added -= (hourly * problem.finite_waits(traffic))[station]
    added[np.isinf(waits)] = np.inf
    return problem.cost[options] - problem.cost[old] + np.bincount(move, added, len(options))


def _try_in_batches(best: BestChoice, moves: Ints, most_trials: int) -> int:
    """Make the moves together, and halve any batch that does not help. Returns the trials made."""
    batches, trials = [moves], 0
    while batches and trials < most_trials:
        batch = batches.pop(0)
        choice = best.choice.copy()
        choice[best.problem.market[batch]] = batch
        trials += 1
        if not best.consider(choice) and len(batch) > 1:
            batches += np.array_split(batch, 2)
    return trials


def _try_ones_and_pairs(best: BestChoice, values: Floats) -> bool:
    """Try the options of least regret at these values: alone, and failing that, two at a time."""
    problem = best.problem
    most = int(tuning.ROUND_WORK / problem.size)
    ranked = np.argsort(values - values[best.choice][problem.market], kind="stable")
    ranked = ranked[ranked != best.choice[problem.market[ranked]]]

    def try_moves(*moves: Ints) -> bool:
        choices = np.tile(best.choice, (len(moves[0]), 1))
        for options in moves:
            choices[np.arange(len(options)), problem.market[options]] = options
        return best.consider(choices)

    if try_moves(ranked[:most]):
        return True
    one, other = np.triu_indices(min(len(ranked), int(np.sqrt(2 * most))), 1)
    return try_moves(ranked[one], ranked[other])

"""A station, simulated."""

import random

import numpy as np
import simpy
from scipy import stats


def simulated_wait(berths, utilization, fixed, trains, runs=10):
    """The mean wait in service times, and the half-width of its 99% confidence interval."""

    def run(seed):
        draw, world, waits = random.Random(seed).expovariate, simpy.Environment(), []
        station = simpy.Resource(world, berths)

        def train():
            arrived = world.now
            with station.request() as turn:
                yield turn
                waits.append(world.now - arrived)
                yield world.timeout(1 if fixed else draw(1))

        def arrivals():
            for _ in range(trains):
                yield world.timeout(draw(berths * utilization))
                world.process(train())

        world.process(arrivals())
        world.run()
        return np.mean(waits[trains // 20 :])

    means = [run(seed) for seed in range(runs)]
    return np.mean(means), stats.t.ppf(0.995, runs - 1) * stats.sem(means)

"""The mean wait at a station, as a queue with many servers."""

import numpy as np

from tendopt.arrays import Floats


def mean_wait(berths: Floats, load: Floats, service_hours: Floats, variability: Floats) -> Floats:
    """Erlang C with the Allen–Cunneen correction; infinite where the station is overloaded.

    `load` is arrivals an hour times `service_hours`. `variability` is the mean of the squared
    coefficients of variation of the arrivals and the service: 1 for M/M/c.
    """
    from scipy.special import gammaincc, gammaln, xlogy  # only a study with queues waits for it

    stable = load < berths
    c, a = np.where(stable, berths, 1), np.where(stable, load, 0)
    # Erlang B is a Poisson probability over its cumulative one, and needs no factorial.
    blocked = np.exp(xlogy(c, a) - a - gammaln(c + 1)) / gammaincc(c + 1, a)
    delayed = c * blocked / (c - a * (1 - blocked))
    return np.where(
        stable, delayed * service_hours / (c - a) * variability, np.where(load > 0, np.inf, 0)
    )

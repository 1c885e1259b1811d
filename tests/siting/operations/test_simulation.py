"""The simulation against queues whose answers are known."""

import math

import numpy as np
import pytest

from tendopt.siting.operations.simulation import served
from tendopt.studies.as_study import as_study
from tests.siting.operations import line

SHAPE = (3_000, 100)  # arrivals, and sites that are all alike


def mean_hours(rate, work, wanted, chargers):
    gaps = np.random.default_rng(0).exponential(1 / rate, SHAPE)
    work, wanted = np.broadcast_to(work, SHAPE), np.full(SHAPE, wanted)
    return served(gaps, work, wanted, np.zeros(SHAPE, bool), np.full(SHAPE[1], chargers)).mean()


@pytest.mark.parametrize("tenders", [1, 4])
def test_trains_that_take_every_charger_wait_as_pollaczek_and_khinchine_say(tenders):
    load, hours = 0.6, 2.0
    expected = hours + load * hours / (2 * (1 - load))
    found = mean_hours(load / hours, hours * tenders, tenders, tenders)
    assert found == pytest.approx(expected, rel=0.02)


def test_trains_that_take_one_of_three_chargers_wait_as_erlang_says():
    offered, count = 2.0, 3
    all_busy = offered**count / math.factorial(count) * count / (count - offered)
    waits = all_busy / (all_busy + sum(offered**k / math.factorial(k) for k in range(count)))
    work = np.random.default_rng(1).exponential(1, SHAPE)
    assert mean_hours(offered, work, 1, count) == pytest.approx(1 + waits / (count - offered), 0.02)


def test_a_study_sets_the_simulated_delay_beside_the_planned_one():
    # 1,500 trains hold all three chargers for 5/3 or 3/2 hours. Their energy keeps one busy on
    # average, so the plan counts on the other two.
    study = as_study(line.fleet({"annual_cars": 66_000}, {"chargers": [3, 3, 3]}).solve())
    site = study.table("sites").set_index("station").loc["B"]
    assert site["delay_hours"] == pytest.approx(1_500 * 2.875, rel=1e-4)
    rate, hours, squared = 1_500 / 8_760, (5 / 3 + 3 / 2) / 2, (25 / 9 + 9 / 4) / 2
    expected = 0.5 + hours + rate * squared / (2 * (1 - rate * hours))
    assert site["simulated_delay_hours"] == pytest.approx(1_500 * expected, rel=0.03)
    assert study.summary()["simulated_delay_ratio"] == pytest.approx(expected / 2.875, rel=0.03)

"""The model in plain Python, one market at a time, sharing no code with the package."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "tests" / "fixtures"

MARKET = {
    "miles": 1000.0,
    "base_hours": 40.0,
    "train_cars": 100.0,
    "miles_per_tender": 100.0,
    "annual_cars": 900.0,
    "tender_weight_ratio": 5.0,
    "holding_rate": 20.0,
    "stop_hours": 2.0,
    "refill_price": 1000.0,
    "locomotives": 1.0,
    "locomotive_rate": 200.0,
    "tender_rate": 50.0,
    "dispatch_rate": 0.0,
}


def market(**changes):
    return pd.DataFrame([MARKET | changes])


def random_markets(seed, count, most_tenders=40):
    rng = np.random.default_rng(seed)

    def spread(low, high, zeros=0.0):
        return np.exp(rng.uniform(np.log(low), np.log(high), count)) * (rng.random(count) >= zeros)

    alpha = spread(0.2, 12)
    return pd.DataFrame(
        {
            "market": [f"m{i}" for i in range(count)],
            "miles": spread(50, 3000),
            "base_hours": spread(5, 150),
            "train_cars": 1 + alpha * rng.uniform(1, most_tenders, count),
            "miles_per_tender": spread(30, 500),
            "annual_cars": spread(1, 1e5),
            "tender_weight_ratio": alpha,
            "holding_rate": spread(1, 200, 0.1),
            "stop_hours": spread(0.2, 30, 0.05),
            "refill_price": spread(100, 5000, 0.1),
            "locomotives": rng.integers(1, 4, count).astype(float),
            "locomotive_rate": spread(20, 500, 0.1),
            "tender_rate": spread(5, 200, 0.1),
            "dispatch_rate": spread(100, 20_000, 0.5),
        }
    )


def counts(m):
    return range(1, math.floor((m["train_cars"] - 1) / m["tender_weight_ratio"] + 1e-9) + 1)


def stops(m, n, whole=False):
    legs = m["miles"] / (m["miles_per_tender"] * n)
    return math.ceil(legs - 1e-9) - 1 if whole else legs


def trains(m, n):
    return m["annual_cars"] / (m["train_cars"] - m["tender_weight_ratio"] * n)


def cost(m, n, whole=False):
    """Equation (A.4), less h · t0 · Q."""
    stopped = stops(m, n, whole) * m["stop_hours"]
    k = (m["locomotives"] * m["locomotive_rate"] + n * m["tender_rate"]) * (
        m["base_hours"] + stopped
    )
    k += m["refill_price"] * m["miles"] / m["miles_per_tender"] + m["dispatch_rate"]
    return k * trains(m, n) + m["holding_rate"] * stopped * m["annual_cars"]


def best_count(m, whole=False):
    return min(counts(m), key=lambda n: cost(m, n, whole))

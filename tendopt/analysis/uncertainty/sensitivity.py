"""Which uncertain parameter matters most: Sobol' indices of the total cost and of the saving."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from tendopt.analysis.uncertainty.distributions import (
    REPLICATES,
    UncertaintySettings,
    sampling_error,
)
from tendopt.analysis.uncertainty.samples import in_samples, no_count
from tendopt.arrays import Floats, Ints
from tendopt.inputs.market_table import MarketTable
from tendopt.model.closed_form import least_cost
from tendopt.model.outcome import on_diesel

MOST_MARKETS = 200


def sobol_indices(
    market_table: MarketTable, settings: UncertaintySettings, mean_cost: Floats
) -> pd.DataFrame:
    size, count = len(settings.parameters), max(settings.samples, 256)
    a, b = np.hsplit(settings.points(count, 2 * size), 2)
    designs = [a, b, *(np.where(np.arange(size) == i, b, a) for i in range(size))]
    draws = settings.draws(np.vstack(designs))
    rows, weights = _stand_ins(mean_cost)
    total, diesel = np.zeros((2, count * len(designs)))
    for some, markets in in_samples(market_table, draws, rows):
        cost = least_cost(markets)[1].reshape(len(some), -1)
        if np.isinf(cost).any():
            raise no_count(market_table, some[np.isinf(cost).any(axis=1).argmax()])
        total += weights[some] @ cost
        diesel += weights[some] @ on_diesel(markets).total_cost.reshape(cost.shape)

    columns: dict[str, Any] = {"parameter": list(settings.parameters)}
    rounding = 1e-12 * total.max()
    for suffix, values in (("", total), ("_saving", diesel - total)):
        outputs = values.reshape(len(designs), count)
        parts = [_indices(part, rounding) for part in np.hsplit(outputs, REPLICATES)]
        found, errors = _indices(outputs, rounding), sampling_error(np.stack(parts, axis=-1))
        for row, name in enumerate(("first_order", "total_order")):
            columns |= {f"{name}{suffix}": found[row], f"{name}_error{suffix}": errors[row]}
    table = pd.DataFrame(columns)
    return table.sort_values("total_order", ascending=False, kind="stable", ignore_index=True)


def _indices(outputs: Floats, rounding: float) -> Floats:
    """The first-order and the total indices, from a row of outputs for each design."""
    size = len(outputs) - 2
    if np.ptp(outputs[:2]) <= rounding:
        return np.zeros((2, size))
    # SciPy fails on a single parameter, so an idle one is added and then dropped.
    f = {
        "f_A": outputs[:1].copy(),
        "f_B": outputs[1:2].copy(),
        "f_AB": np.vstack([outputs[2:], outputs[:1]])[:, None],
    }
    found = stats.sobol_indices(func=f, n=outputs.shape[1])
    return np.array([found.first_order, found.total_order])[:, :size]


def _stand_ins(cost: Floats) -> tuple[Ints, Floats]:
    """Markets drawn in proportion to their cost, and weighted to stand for all.

    The indices take several times the samples, which on every market would outweigh the study.
    """
    if len(cost) <= MOST_MARKETS or not cost.sum():
        return np.arange(min(len(cost), MOST_MARKETS)), np.ones(len(cost))
    order = np.argsort(cost)
    marks = (np.arange(MOST_MARKETS) + 0.5) / MOST_MARKETS * cost.sum()
    rows, times = np.unique(
        order[np.searchsorted(np.cumsum(cost[order]), marks)], return_counts=True
    )
    weights = np.zeros(len(cost))
    weights[rows] = times * cost.sum() / MOST_MARKETS / cost[rows]
    return rows, weights

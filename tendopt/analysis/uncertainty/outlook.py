"""Sizing when the parameters are not known: what may happen, and what to commit to."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tendopt._progress import progress
from tendopt.analysis.uncertainty.distributions import (
    REPLICATES,
    UncertaintySettings,
    sampling_error,
)
from tendopt.analysis.uncertainty.samples import in_samples, no_count
from tendopt.arrays import Floats, Ints
from tendopt.checking.settings import parse
from tendopt.errors import InputError, warn
from tendopt.files.read import Source
from tendopt.inputs.arguments import checked
from tendopt.inputs.market_table import MOST_LISTED, MarketTable, refuse_carbon_change
from tendopt.inputs.parameters import ParametersLike
from tendopt.inputs.physics import warn_of_varying
from tendopt.inputs.unused.parameters import READ_BY_LIMITS, why_overridden
from tendopt.model.closed_form import least_cost
from tendopt.model.markets import Markets, ceil, integer_bounds
from tendopt.model.outcome import on_diesel, with_tenders
from tendopt.results.figures import Tables
from tendopt.sizing.closed_form import load

CRITERIA = {"expected": "expected_cost", "cvar": "cvar_cost", "regret": "regret_cost"}


@dataclass(frozen=True)
class Uncertainty:
    """The outcome of `uncertainty`. A column that ends in `_error` is a standard error.

    Attributes
    ----------
    markets : DataFrame
        Each market's cost if its number of tenders is chosen in each sample (`mean_cost`,
        `p05_cost`, `median_cost`, `p95_cost`), and its `chance_beats_diesel`. The one number to
        commit to (`tenders_expected`, `tenders_cvar`, `tenders_regret`), with its measure
        (`expected_cost`, `cvar_cost`, `regret_cost`). The `value_of_information`. Costs are $/year.
    chances : DataFrame
        The `chance` that each number of tenders is a market's best.
    sensitivity : DataFrame
        The parameters, ranked by their Sobol' indices for the total cost. The columns that end in
        `_saving` give the same indices for the saving against diesel.
    samples : DataFrame
        Each sample's parameters, `total_cost` and `diesel_total_cost`.

    Examples
    --------
    >>> import tendopt
    >>> power = {"charger_mw": {"distribution": "uniform", "low": 1, "high": 8}}
    >>> found = tendopt.uncertainty(tendopt.synthetic_markets(5), power, samples=64)
    >>> list(found.samples)
    ['charger_mw', 'total_cost', 'diesel_total_cost']
    """

    markets: pd.DataFrame
    chances: pd.DataFrame
    sensitivity: pd.DataFrame
    samples: pd.DataFrame


@checked
def uncertainty(
    markets: Source,
    distributions: Mapping[str, Mapping[str, Any]],
    parameters: ParametersLike = None,
    *,
    samples: int = 1024,
    seed: int = 0,
    cvar_level: float = 0.95,
    whole_stops: bool = False,
) -> Uncertainty:
    """Size each market in many samples of uncertain parameters.

    Parameters
    ----------
    markets : DataFrame or path
        One row for each market, as flows or as model inputs.
    distributions : mapping
        For each uncertain parameter, its `distribution` with arguments in the parameter's unit:
        "uniform" (`low`, `high`), "triangular" (`low`, `mode`, `high`), "normal" (`mean`, `sd`),
        "lognormal" (`median`, and `sigma` of the logarithm) or "cases" (`values`, `weights`).
    parameters : mapping, optional
        Changes to the defaults, by the names and in the units of `tendopt.parameters()`.
    samples : int, default 1024
        The number of samples: a power of two, 16 or more.
    seed : int, default 0
        The seed of the scrambled Sobol' points.
    cvar_level : float, default 0.95
        CVaR is the mean cost in the worst ``1 - cvar_level`` of the samples.
    whole_stops : bool, default False
        Count charging stops as whole numbers (the paper's footnote 2).

    Returns
    -------
    Uncertainty
        The spread of costs, the numbers of tenders to commit to, and what matters most.

    Raises
    ------
    InputError
        If the table, a parameter or a distribution is not valid.
    InfeasibleError
        If no one number of tenders fits a market in every sample.

    Examples
    --------
    >>> import tendopt
    >>> power = {"charger_mw": {"distribution": "uniform", "low": 1, "high": 8}}
    >>> found = tendopt.uncertainty(tendopt.synthetic_markets(5), power, samples=64)
    >>> len(found.markets), len(found.samples)
    (5, 64)
    """
    given = {"samples": samples, "seed": seed, "cvar_level": cvar_level}
    settings = parse(
        UncertaintySettings, {"parameters": distributions, **given}, under="uncertainty"
    )
    return uncertainty_of(load(markets, parameters, whole_stops), settings)


@dataclass(frozen=True)
class UncertaintyFigures:
    mean_cost: float
    mean_cost_error: float
    p05_cost: float
    p95_cost: float
    value_of_information: float


def run(
    market_table: MarketTable, settings: UncertaintySettings
) -> tuple[UncertaintyFigures, Tables]:
    found = uncertainty_of(market_table, settings)
    total = found.samples["total_cost"].to_numpy()
    figures = UncertaintyFigures(
        float(total.mean()),
        float(sampling_error(total.reshape(REPLICATES, -1).mean(axis=1))),
        float(np.quantile(total, 0.05)),
        float(np.quantile(total, 0.95)),
        float(found.markets["value_of_information"].sum()),
    )
    tables = {"uncertainty": found.markets, "chances": found.chances}
    return figures, tables | {"sensitivity": found.sensitivity, "samples": found.samples}


def uncertainty_of(market_table: MarketTable, settings: UncertaintySettings) -> Uncertainty:
    from tendopt.analysis.uncertainty.sensitivity import sobol_indices

    draws = settings.draws(settings.points(settings.samples, len(settings.parameters)))
    _warn_of_unused_draws(market_table, draws)
    totals, rows, chances = np.zeros((2, settings.samples)), [], []
    with progress("Sampling", len(market_table.table)) as update:
        for some, markets in in_samples(market_table, draws, np.arange(len(market_table.table))):
            best, cost = (values.reshape(len(some), -1) for values in least_cost(markets))
            diesel = on_diesel(markets).total_cost.reshape(cost.shape)
            commitments = _commitments(markets, best, cost, settings.cvar_level, market_table, some)
            rows.append(_outlook(cost, diesel) | commitments)
            chances += _chances(best, some)
            totals += cost.sum(axis=0), diesel.sum(axis=0)
            update(advance=len(some))

    frame = market_table.table.frame
    table = pd.DataFrame(
        {name: np.concatenate([row[name] for row in rows]) for name in rows[0]}, frame.index
    )
    table["value_of_information"] = np.maximum(table["expected_cost"] - table["mean_cost"], 0)
    if "commodity" in frame:
        table.insert(0, "commodity", frame["commodity"].array)
    table.insert(0, "market", market_table.names.array)
    return Uncertainty(
        table,
        _chances_table(chances, market_table.names),
        sobol_indices(market_table, settings, table["mean_cost"].to_numpy()),
        pd.DataFrame(draws).assign(total_cost=totals[0], diesel_total_cost=totals[1]),
    )


def _warn_of_unused_draws(market_table: MarketTable, draws: dict[str, Floats]) -> None:
    typical = market_table.varied({name: values[0] for name, values in draws.items()})
    if (
        "carbon_price" in draws
        and (draws["carbon_price"] != market_table.parameters.carbon_price).any()
    ):
        refuse_carbon_change(typical)
    for name in draws:
        if why := why_overridden(typical, name):
            warn(f"the uncertain {why}; remove one or the other")
        warn_of_varying(market_table, name, float(draws[name].max()))
        if name in READ_BY_LIMITS:
            warn(f"the uncertain {name} changes nothing: it is in no market's cost; leave it out")


def _mean_and_error(values: Any) -> tuple[Floats, Floats]:
    by_replicate = values.reshape(len(values), REPLICATES, -1).mean(axis=2)
    return by_replicate.mean(axis=1), sampling_error(by_replicate)


def _outlook(cost: Floats, diesel: Floats) -> dict[str, Floats]:
    mean, error = _mean_and_error(cost)
    p05, median, p95 = np.quantile(cost, [0.05, 0.5, 0.95], axis=1)
    chance, chance_error = _mean_and_error(cost < diesel)
    return {
        "mean_cost": mean,
        "mean_cost_error": error,
        "p05_cost": p05,
        "median_cost": median,
        "p95_cost": p95,
        "chance_beats_diesel": chance,
        "chance_beats_diesel_error": chance_error,
    }


def _chances(best: Floats, rows: Ints) -> list[tuple[Any, ...]]:
    found = []
    count = best.min(axis=1)
    while (left := count < np.inf).any():
        found.append((rows[left], count[left], *_mean_and_error(best[left] == count[left, None])))
        count = np.where(best > count[:, None], best, np.inf).min(axis=1)
    return found


def _chances_table(chances: list[tuple[Any, ...]], names: pd.Index) -> pd.DataFrame:
    row, tenders, chance, error = map(np.concatenate, zip(*chances, strict=True))
    table = pd.DataFrame({"market": names[row], "tenders": tenders.astype(np.int64)})
    table = table.assign(chance=chance, chance_error=error)
    return table.iloc[np.lexsort((tenders, row))].reset_index(drop=True)


def cvar(cost: Floats, level: float) -> Floats:
    """The mean of each row's worst 1 − level, as Rockafellar and Uryasev define it."""
    at = int(level * cost.shape[1])
    tail = np.partition(cost, at, axis=1)[:, at:]
    return tail[:, 0] + (tail - tail[:, :1]).sum(axis=1) / ((1 - level) * cost.shape[1])


def _commitments(
    markets: Markets,
    best: Floats,
    least: Floats,
    level: float,
    market_table: MarketTable,
    rows: Ints,
) -> dict[str, Any]:
    """The one number of tenders that is best by each criterion, among those that fit in every sample."""
    lower, upper = (bound.reshape(best.shape) for bound in integer_bounds(markets))
    lower, upper = lower.max(axis=1), upper.min(axis=1)
    if (lower > upper).any():
        raise no_count(market_table, rows[(lower > upper).argmax()])
    if markets.whole_stops:  # once no sample has a stop left, another tender only costs
        no_stops = ceil(markets.each(markets.refills)).reshape(best.shape).max(axis=1)
        first, last = lower, np.clip(no_stops, lower, upper)
    else:  # every sample's cost is convex, so it only rises outside the span of their optima
        first, last = (np.clip(end, lower, upper) for end in (best.min(axis=1), best.max(axis=1)))
    if (last - first).max() > MOST_LISTED:
        place = market_table.table.place(rows[(last - first).argmax()], "tender_weight_ratio")
        raise InputError(
            f"{place}: over {MOST_LISTED:,} numbers of tenders could be best; set max_tenders_per_train"
        )

    scores, chosen = np.full((2, len(CRITERIA), len(rows)), np.inf)
    for step in range(int((last - first).max()) + 1):
        tenders = np.minimum(first + step, last)
        cost = with_tenders(markets, np.repeat(tenders, best.shape[1])).total_cost.reshape(
            best.shape
        )
        score = np.array([_mean_and_error(cost)[0], cvar(cost, level), (cost - least).max(axis=1)])
        better = score < scores * (1 - 1e-13)
        scores, chosen = np.where(better, score, scores), np.where(better, tenders, chosen)
    counts = {
        f"tenders_{name}": n.astype(np.int64) for name, n in zip(CRITERIA, chosen, strict=True)
    }
    return counts | dict(zip(CRITERIA.values(), scores, strict=True))

"""The lower bound that any prices give, with no solver."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tendopt.arrays import Floats
from tendopt.checking.names import aligned, as_ids, name_text
from tendopt.errors import InputError
from tendopt.fleet.definition import Definition
from tendopt.fleet.explain import limit_name
from tendopt.fleet.limits import uses
from tendopt.model.closed_form import CostCurve, cheaper_neighbour, continuous_optimum, cost_curve
from tendopt.model.markets import in_time_without_stops, integer_bounds
from tendopt.model.outcome import outcome


def checked_prices(definition: Definition, given: Any) -> Floats:
    """The user's prices in the order of the rows. A dict or a Series is matched by its labels."""
    count = len(definition.labels)
    fault = InputError(f"give {count} prices of 0 or more, one for each row of plan.limits")
    if isinstance(given, Mapping):
        given = pd.Series(list(given.values()), pd.Index(list(given), tupleize_cols=False))
    if isinstance(given, pd.Series) and len(given) == count:
        given = _in_order(given, definition.labels)
    try:
        prices = np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise fault from None
    if prices.shape != (count,) or not (np.isfinite(prices) & (prices >= 0)).all():
        raise fault
    return prices


def _in_order(prices: pd.Series, rows: pd.DataFrame) -> pd.Series:
    """The labels may be the rows of `plan.limits`, its limits, its stations, or pairs of the two."""
    labels = prices.index
    if labels.names == ["station", "limit"]:
        labels = labels.swaplevel()
    if any(isinstance(label, tuple) for label in labels):
        labels = pd.Index([_pair_name(label) for label in labels], name="limit")
    written = as_ids(pd.Series(labels))
    for column in ("limit", "station"):
        names = as_ids(rows[column])
        if labels.name == column and written.equals(names):  # in order, so names may repeat
            return prices
    by_station = labels.name != "limit" and written.isin(as_ids(rows["station"])).all()
    if by_station and rows["station"].is_unique:
        names = pd.Index(rows["station"])
    else:
        names = pd.Index(list(map(limit_name, rows["limit"], rows["station"])), name="limit")
    return aligned(prices.set_axis(labels), names, rows.index, "prices")


def _pair_name(label: Any) -> str:
    if isinstance(label, tuple) and len(label) == 2:
        return limit_name(name_text(label[0]), name_text(label[1]))
    return name_text(label)


def bound_at(definition: Definition, prices: Floats) -> float:
    """Σ over markets of min(cost + Σ price · use) − Σ price · supply.

    Cost plus priced uses has the cost's own shape, so each market's best reply is the closed form
    again. Where it has not (whole stops, a use that is a function, a floor that bends the curve the
    wrong way), and among several technologies, the options are compared.
    """
    m, problem = definition.market_table.markets, definition.problem
    if definition.has_technologies or any(rows.limit.technology for rows in definition.rows):
        return problem.lagrangian_bound(prices)
    by_limit = zip(definition.rows, problem.by_block(prices), strict=True)
    priced = [
        (rows.sign * (part @ rows.shares), rows.terms[0]) for rows, part in by_limit if part.any()
    ]
    named = [(weight, terms) for weight, terms in priced if terms is not None]
    terms = uses.weighted_sum(*named)
    cost, charge = cost_curve(m), uses.as_curve(terms, m)
    curve = CostCurve(cost.payload + charge.payload, cost.stopping + charge.stopping)
    convex = (curve.payload >= 0).all() and (curve.stopping >= 0).all()
    if m.whole_stops or len(named) < len(priced) or not convex:
        return problem.lagrangian_bound(prices)

    def reply(tenders: Floats) -> Floats:
        return outcome(m, tenders).total_cost + uses.at_counts(terms, m, np.arange(len(m)), tenders)

    lower, upper = integer_bounds(m)
    with np.errstate(invalid="ignore", divide="ignore"):  # a market that only diesel can serve
        best = cheaper_neighbour(m, curve, continuous_optimum(m, curve))
    least = np.where(lower <= upper, reply(np.where(lower <= upper, best, 0)), np.inf)
    if definition.settings.allow_diesel:
        least = np.minimum(
            least, np.where(in_time_without_stops(m), reply(np.zeros(len(m))), np.inf)
        )
    return float(least.sum() - problem.capacity.value(prices).sum())

"""The lower bound that any prices give, with no solver."""

import numpy as np

from tendopt.fleet import uses
from tendopt.fleet.definition import Definition
from tendopt.model.closed_form import CostCurve, cheaper_neighbour, continuous_optimum, cost_curve
from tendopt.model.markets import Floats, in_time_without_stops, integer_bounds
from tendopt.model.outcome import outcome


def bound_at(definition: Definition, prices: Floats) -> float:
    """Σ over markets of min(cost + Σ price · use) − Σ price · supply.

    Cost plus priced uses has the cost's own shape, so each market's best reply is the closed form
    again. Where it has not (whole stops, a use that is a function, a floor that bends the curve the
    wrong way), and among several technologies, the options are compared.
    """
    m, problem = definition.loaded.markets, definition.problem
    if definition.has_technologies or any(rows.limit.technology for rows in definition.rows):
        return problem.bound(prices)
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
        return problem.bound(prices)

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
    return float(least.sum() - prices @ problem.supply.amount)

"""A roll-out's figures for a year, from those of its periods.

Costs, energy and CO2 are averaged by the periods' weights, so each is its present value over the sum
of the weights. Counts and equipment are those of the last period.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tendopt.arrays import Floats
from tendopt.results.figures import CaseFigures
from tendopt.results.needs import ROUNDING

_FLOWS = ("_cost", "_tonnes", "_mwh", "cost_of_limits", "cost_of_siting")


def over_periods(periods: Sequence[CaseFigures], weights: Floats, extra_cost: float) -> CaseFigures:
    """`extra_cost` is that of the user's own objective terms, in dollars a year."""
    totals, needs, fleet, siting = (
        _averaged([getattr(one, name) for one in periods], weights)
        for name in ("totals", "needs", "fleet", "siting")
    )
    cash, avoided = needs.extra_cash_cost + extra_cost, totals.diesel_co2_tonnes - totals.co2_tonnes
    avoids_some = avoided > ROUNDING * totals.diesel_co2_tonnes
    per_tonne = (cash + needs.extra_delay_cost) / avoided if avoids_some else None
    return replace(
        periods[-1],
        totals=totals,
        needs=replace(needs, extra_cash_cost=cash, cost_per_tonne_avoided=per_tonne),
        fleet=replace(fleet, extra_cost=extra_cost),
        siting=siting,
    )


def _averaged(parts: list[Any], weights: Floats) -> Any:
    if parts[-1] is None:
        return None
    flows = [name for name in vars(parts[-1]) if name.endswith(_FLOWS)]
    means = {
        name: np.average([getattr(one, name) for one in parts], weights=weights) for name in flows
    }
    return replace(parts[-1], **{name: float(mean) for name, mean in means.items()})

"""What serves for longer than it lasts. Its yearly cost pays for a new one, but no budget does."""

import math

import numpy as np
import pandas as pd

from tendopt.errors import warn
from tendopt.rollout.catalogue import CHARGERS, SITE, TENDERS
from tendopt.rollout.definition import RolloutDefinition
from tendopt.rollout.plan import RolloutPlan

_NAMES = {TENDERS: "tenders", SITE: "sites", CHARGERS: "chargers"}


def warn_of_outlived(definition: RolloutDefinition, plan: RolloutPlan) -> None:
    """Name each item whose replacements the investment leaves out, with what they would cost."""
    purchases = plan.purchases[plan.purchases["investment"] > 0]
    spans = [
        _span(definition, row.year, row.item, row.technology) for row in purchases.itertuples()
    ]
    table = purchases.join(pd.DataFrame(spans, purchases.index, ["life", "until"], dtype=float))
    times = np.ceil((table["until"] - table["year"]) / table["life"] - 1e-9) - 1
    table = table.assign(left_out=times * table["investment"])[times > 0]
    for item, rows in table.groupby("item", sort=False):
        year, life, until = rows[["year", "life", "until"]].iloc[0]
        worn_out = math.ceil(year + life)
        cure = f"end the roll-out by {math.floor(year + life)}"
        if item == TENDERS:
            cure = f"start a period in {worn_out}, and wherever else tenders wear out"
        warn(
            f"the {_NAMES[item]} bought in {year:.0f} have a life of {life:g} years (horizon_years), "
            f"but serve until {until:.0f}. The yearly costs pay for replacing them, but the investment "
            f"and the budgets leave out ${rows['left_out'].sum():,.0f} for {_NAMES[item]} that are "
            f"outlived, at the prices paid; {cure}, or raise horizon_years"
        )


def _span(
    definition: RolloutDefinition, year: int, item: str, technology: str
) -> tuple[float, int]:
    """The life of what is bought in this year, and the year until which the roll-out keeps it."""
    index, periods = definition.years.index(year), definition.periods
    if item != TENDERS:
        return periods[index].fleet.market_table.parameters.horizon_years, periods[-1].settings.end
    kind = definition.catalogue.labels["technology"].tolist().index(technology)
    life = float(definition.catalogue.life[kind, index])
    return life, max(period.settings.end for period in periods if period.year < year + life)

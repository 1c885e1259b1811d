"""Why a roll-out has no plan: the period, and the budget or the limit that would do."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tendopt.checking.advice import offered
from tendopt.errors import InfeasibleError
from tendopt.fleet.explain import (
    NOT_THE_LEAST,
    conflict_error,
    conflict_lines,
    eased_limit,
    limit_name,
)
from tendopt.rollout.definition import RolloutDefinition
from tendopt.search.conflict import Conflict
from tendopt.search.supervision import Wording

COLUMNS = ["remedy", "year", "limit", "station", "unit", "supply", "needed_together"]
TOTAL_BUDGET = "rollout.budget"
Change = dict[str, Any]  # a row of the table of conflicts, with the `change` in words


def wording(definition: RolloutDefinition, row_counts: Sequence[int]) -> Wording:
    """How a roll-out's conflicts are worded. Each has a remedy that is enough by itself.

    Parameters
    ----------
    row_counts
        By period. A conflict has so many rows for each, and then one for each budget.
    """
    changes_in = partial(_changes, definition, row_counts)

    def what_would_do(conflicts: Sequence[Conflict], lead: str = "Or") -> str:
        lines: list[str] = []
        for conflict in conflicts:
            limits = list(map(_in_words, changes_in(conflict)))
            this = "this change" if len(limits) == 1 else "these changes together"
            lines.append(f"Or make {this}:" if lines else f" {lead} make {this}:")
            lines += conflict_lines(limits, len(limits))
            if not conflict.is_least:
                lines.append(f"  {NOT_THE_LEAST}")
        return "\n".join(lines)

    def no_rollout(conflicts: Sequence[Conflict]) -> InfeasibleError:
        if not conflicts:
            return InfeasibleError("No roll-out fits. Allow more time, to learn what would do.")
        rows = [{"remedy": n, **x} for n, one in enumerate(conflicts, 1) for x in changes_in(one)]
        table = pd.DataFrame(rows)[COLUMNS].replace([np.inf, -np.inf], np.nan)
        advice = what_would_do(conflicts, "To get one,")
        return conflict_error([f"No roll-out fits.{advice}"], table)

    return Wording(no_rollout, what_would_do, "No roll-out fits, whatever the budgets and limits")


def _in_words(one: Change) -> tuple[str, float, str]:
    name = limit_name(one["limit"], one["station"])
    when = "over all periods" if name == TOTAL_BUDGET else f"in {one['year']}"
    return f"{when}, {name}", one["supply"], f"{one['change']} would do"


def _changes(
    definition: RolloutDefinition, row_counts: Sequence[int], conflict: Conflict
) -> list[Change]:
    *of_limits, of_budgets = np.split(conflict.together, np.cumsum(row_counts))
    changes = []
    for period, budget, more, limits in zip(
        definition.periods, definition.budgets, of_budgets, of_limits, strict=False
    ):
        if more:
            changes.append(_larger("budget", period.year, budget, more))
        for row in np.flatnonzero(limits).tolist():
            changes.append({"year": period.year, **eased_limit(period.fleet, row, limits[row])})
    if definition.has_total_budget and (more := of_budgets[-1]):
        changes.append(_larger(TOTAL_BUDGET, definition.years[0], definition.total_budget, more))
    return changes


def _larger(name: str, year: int, budget: float, more: float) -> Change:
    words = f"{offered(budget + more, 1, budget)} ({offered(more, 1, 0)} more)"
    figures = {"supply": budget, "needed_together": budget + more, "change": words}
    return {"year": year, "limit": name, "station": "", "unit": "dollars", **figures}

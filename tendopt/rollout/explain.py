"""Why a roll-out has no plan: the period, and the budget or the limit that would do."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from tendopt.checking.advice import as_typed, offered
from tendopt.errors import MAX_FAULTS, InfeasibleError
from tendopt.fleet.explain import NOT_THE_LEAST, eased_limit, limit_name
from tendopt.rollout.definition import RolloutDefinition
from tendopt.rollout.search.diagnosis import Cure

COLUMNS = ["remedy", "year", "limit", "station", "unit", "supply", "needed_together"]


def no_rollout(definition: RolloutDefinition, cures: Sequence[Cure]) -> InfeasibleError:
    if not cures:
        return InfeasibleError("No roll-out fits. Allow more time, to learn what would do.")
    error = InfeasibleError(f"No roll-out fits.{what_would_do(definition, cures)}")
    rows = [
        {"remedy": n, **row}
        for n, cure in enumerate(cures, 1)
        for row in _changes(definition, cure)
    ]
    error.conflicts = pd.DataFrame(rows)[COLUMNS].replace([np.inf, -np.inf], np.nan)
    return error


def what_would_do(definition: RolloutDefinition, cures: Sequence[Cure]) -> str:
    """Each cure is enough by itself."""
    lines: list[str] = []
    for cure in cures:
        changes = _changes(definition, cure)
        this = "this change" if len(changes) == 1 else "these changes together"
        lines.append(f"\nOr make {this}:" if lines else f" To get one, make {this}:")
        for one in changes[:MAX_FAULTS]:
            name = limit_name(one["limit"], one["station"])
            lines.append(
                f"\n  in {one['year']}, {name} is {as_typed(one['supply'])}; {one['cure']} would do"
            )
        if hidden := len(changes[MAX_FAULTS:]):
            lines.append(
                f"\n  and {hidden:,} more, listed in conflicts.csv or the error's conflicts"
            )
        if not cure.is_least:
            lines.append(f"\n  {NOT_THE_LEAST}")
    return "".join(lines)


def _changes(definition: RolloutDefinition, cure: Cure) -> list[dict[str, Any]]:
    changes = []
    for period, budget, more, limits in zip(
        definition.periods, definition.budgets, cure.budget, cure.limits, strict=True
    ):
        if more:
            words = f"{offered(budget + more, 1, budget)} ({offered(more, 1, 0)} more)"
            figures = {"supply": budget, "needed_together": budget + more, "cure": words}
            changes.append(
                {
                    "year": period.year,
                    "limit": "budget",
                    "station": "",
                    "unit": "dollars",
                    **figures,
                }
            )
        for row in np.flatnonzero(limits).tolist():
            changes.append({"year": period.year, **eased_limit(period.fleet, row, limits[row])})
    return changes

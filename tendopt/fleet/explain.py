"""Limits and their conflicts, in words."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np
import pandas as pd

from tendopt.errors import MAX_FAULTS, InfeasibleError
from tendopt.fleet.conflict import Conflict
from tendopt.fleet.definition import Definition
from tendopt.fleet.uses import SHARE


def limit_name(limit: str, station: str) -> str:
    return f"{limit} at {station}" if station else limit


def amount(value: float, direction: float = 0) -> str:
    """A figure to five digits, rounded up or down if asked, so that what "would do" does."""
    rounding = {1: ROUND_CEILING, -1: ROUND_FLOOR}.get(int(direction))
    digits = max(5, len(f"{abs(value):.0f}"))
    return f"{float(Context(digits, rounding).create_decimal(f'{value:.12g}')):,.15g}"


def no_plan(definition: Definition, conflict: Conflict | None) -> InfeasibleError:
    if conflict is None or not conflict.involved.any():
        return InfeasibleError("No plan fits. Allow more time, to learn which limits conflict.")
    signs, supply = definition.signs, definition.supply.amount
    table = definition.labels.assign(
        supply=signs * supply,
        needed_together=signs * (supply + conflict.together),
        needed_alone=signs * (supply + conflict.alone),
    )[conflict.involved]
    lines = [
        "No plan fits. "
        + ("These limits conflict:" if len(table) > 1 else "This limit is too tight:")
    ]
    order = np.argsort(
        -conflict.together[conflict.involved] / (abs(table["supply"]) + 1e-12), kind="stable"
    )
    shown = table.iloc[order[:MAX_FAULTS]]
    lines += [f"  {_one(row)}" for row in shown.itertuples()]
    if len(table) > len(shown):
        lines.append(
            f"  and {len(table) - len(shown):,} more, listed in conflicts.csv or the error's conflicts"
        )
    if (shown["needed_together"] != shown["supply"]).any() and not np.isfinite(
        shown["needed_alone"]
    ).any():
        lines.append("All of those changes together would do.")
    for_diesel = ("co2_tonnes", SHARE)
    helped = {r.limit.name for r in definition.rows if r.limit.use not in for_diesel}
    if not definition.settings.allow_diesel and set(table["limit"]) <= helped:
        lines.append("Or try allow_diesel = true.")

    error = InfeasibleError("\n".join(lines))
    error.conflicts = (
        table.drop(columns="sign").replace([np.inf, -np.inf], np.nan).reset_index(drop=True)
    )
    return error


def _one(row: pd.Series) -> str:
    has = f"{limit_name(row.limit, row.station)} is {amount(row.supply)}"

    def change(needed: float) -> str:
        more = "more" if row.sign > 0 else "less"
        return f"{amount(needed, row.sign)} ({amount(abs(needed - row.supply), 1)} {more})"

    if np.isfinite(row.needed_alone):
        return f"{has}; {change(row.needed_alone)} would do, with no other change"
    if row.needed_together != row.supply:
        return f"{has}; with the other changes, {change(row.needed_together)} would do"
    return f"{has}; " + (
        "easing it alone is not enough" if np.isinf(row.needed_alone) else "it can stay"
    )

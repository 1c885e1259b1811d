"""Limits and their conflicts, in words, in the units that were typed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Context
from typing import Any

import numpy as np
import pandas as pd

from tendopt.arrays import Floats
from tendopt.checking.advice import NOISE, as_typed, offered
from tendopt.checking.table import LARGEST
from tendopt.errors import MAX_FAULTS, InfeasibleError, InputError, counted
from tendopt.fleet.definition import Definition
from tendopt.fleet.settings import CUT
from tendopt.model.markets import in_time_without_stops
from tendopt.search.conflict import Conflict
from tendopt.search.supervision import Wording

CUT_UNIT = "of diesel's CO2"
NOT_THE_LEAST = "That is only a change that works; a much smaller one may do too."


def limit_name(limit: str, station: str) -> str:
    return f"{limit} at {station}" if station else limit


def conflict_lines(limits: Sequence[tuple[str, float, str]], count: int) -> list[str]:
    """The lines in which every planner lists the limits of a conflict.

    Parameters
    ----------
    limits
        Each one's name, its figure as it was typed, and any advice. Only the first few are shown.
    count
        How many are in conflict in all.
    """
    lines = [
        f"  {name} is {as_typed(figure)}" + (f"; {advice}" if advice else "")
        for name, figure, advice in limits[:MAX_FAULTS]
    ]
    if hidden := count - len(lines):
        lines.append(f"  and {hidden:,} more, listed in conflicts.csv or the error's conflicts")
    return lines


def conflict_error(lines: Sequence[str], conflicts: pd.DataFrame) -> InfeasibleError:
    """The error with these lines and this table of conflicts."""
    error = InfeasibleError("\n".join(lines))
    error.conflicts = conflicts
    return error


def amount(value: float) -> str:
    """A figure for a table: five digits or all the whole ones, with commas."""
    digits = max(5, len(f"{abs(value):.0f}"))
    return f"{float(Context(digits).create_decimal(f'{value:.12g}')):,.15g}"


@dataclass(frozen=True)
class _Typed:
    """One row of the problem as the user wrote it. Most rows are in that unit already."""

    name: str
    unit: str
    value: float
    direction: float  # 1 if a higher figure is looser, and -1 if a lower one is
    diesel_tonnes: float | None = None  # of which the figure is the share that is cut
    counts_as: tuple[float, float] | None = None  # the figure, and each unit added to it
    is_whole: bool = False

    def of(self, used: float) -> float:
        """The figure that just admits this use."""
        return float(np.ceil(self._exactly(used) - 1e-7)) if self.is_whole else self._exactly(used)

    def _exactly(self, used: float) -> float:
        if self.counts_as:
            return self.value + (used - self.counts_as[0]) / self.counts_as[1]
        if self.diesel_tonnes is None or not np.isfinite(used):
            return used
        if not self.diesel_tonnes:
            return -np.inf
        cut = 1 - used / self.diesel_tonnes
        return 0.0 if abs(cut) < NOISE else cut

    def rounded(self, figure: float) -> str:
        # The noise of a share is that of the tonnes which it leaves.
        noise = None if self.diesel_tonnes is None or not figure else NOISE * abs(1 - figure)
        return offered(figure, self.direction, self.value, noise)

    def change(self, used: float) -> str:
        figure = self.of(used)
        if not 0 <= figure <= LARGEST:
            return "removing it"
        step = offered(abs(figure - self.value), 1, 0, NOISE * max(figure, self.value))
        return f"{self.rounded(figure)} ({step} {'more' if self.direction > 0 else 'less'})"


def _typed(definition: Definition, row: int) -> _Typed:
    limit, station, unit, sign = definition.labels.iloc[row]
    if limit == CUT and (cut := definition.settings.min_co2_cut) is not None:
        return _Typed(CUT, CUT_UNIT, cut, -1, definition.diesel_tonnes)
    name, amount = limit_name(limit, station), definition.allowance.amount[row]
    is_whole = definition.is_timed and limit == "chargers" and bool(station)
    if given := definition.given.get((limit, station)):
        return _Typed(
            name, unit, given.figure, sign, counts_as=(amount, given.worth), is_whole=is_whole
        )
    return _Typed(name, unit, sign * amount, sign, is_whole=is_whole)


def violation(definition: Definition, row: int, used: float) -> str:
    """A limit that a plan breaks. The plan's figure, if typed as the limit, lets it pass."""
    typed = _typed(definition, row)
    figure, limit = typed.of(used), as_typed(typed.value)
    if typed.diesel_tonnes is not None and figure < 0:
        return f"{typed.name}: the plan emits more than diesel, and the limit is {limit}"
    return f"{typed.name}: the plan has {typed.rounded(figure)}, and the limit is {limit}"


def wording(definition: Definition, edited: bool = False) -> Wording:
    """How a fleet's conflict is worded, with siting or without. `edited` is as for `no_plan`."""
    return Wording(
        lambda conflicts: no_plan(definition, next(iter(conflicts), None), edited),
        lambda conflicts: "".join(_nearest_plan(definition, one) for one in conflicts),
        "No plan fits, whatever the shared limits",
    )


def _nearest_plan(definition: Definition, conflict: Conflict) -> str:
    """A sentence to add when no plan was found, if one that nearly fits was."""
    if not (rows := np.flatnonzero(conflict.together > 0).tolist()):
        return ""
    used = _needed(definition, conflict.together)
    broken = [violation(definition, row, used[row]) for row in rows[:MAX_FAULTS]]
    return f" The nearest plan that was found breaks {counted(len(rows), 'limit')}. {'; '.join(broken)}."


def no_plan(
    definition: Definition, conflict: Conflict | None, edited: bool = False
) -> InfeasibleError:
    """The error for limits in conflict, with the changes that would do.

    Parameters
    ----------
    definition, conflict
        The fleet, and its diagnosis if there was time for one.
    edited
        Whether the user's own constraints hold too. They may forbid diesel, so it is not offered.
    """
    if conflict is None or not conflict.involved.any():
        return InfeasibleError("No plan fits. Allow more time, to learn which limits conflict.")
    rows = np.flatnonzero(conflict.involved)
    lines = _in_words(definition, conflict)
    if not edited and _diesel_would_do(definition):
        lines.append("Or try allow_diesel = true.")

    typed = [_typed(definition, row) for row in rows.tolist()]
    table = definition.labels.iloc[rows][["limit", "station"]].reset_index(drop=True)
    table["unit"] = pd.array([one.unit for one in typed], dtype="str")
    table["supply"] = [one.value + 0.0 for one in typed]
    eased = {"needed_together": conflict.together, "needed_alone": conflict.alone}
    for column, more in eased.items():
        needed = _needed(definition, more)
        table[column] = [
            one.of(needed[row]) if more[row] else one.value
            for one, row in zip(typed, rows, strict=True)
        ]
    return conflict_error(lines, table.replace([np.inf, -np.inf], np.nan))


def _needed(definition: Definition, more: Floats) -> Floats:
    """Each row's supply, in its use's unit, once it is eased by this much."""
    capacity = definition.capacity.amount
    eased = capacity + more
    # A floor far above what can be reached leaves the sum few true digits.
    error = 2 * np.spacing(np.abs(capacity))
    eased = np.where((eased != 0) & (error > 1e3 * NOISE * np.abs(eased)), eased + error, eased)
    return definition.signs * eased + 0.0


def eased_limit(definition: Definition, row: int, more: float) -> dict[str, Any]:
    """A limit as it was typed, and as it would be with this much more of it."""
    typed = _typed(definition, row)
    needed = _needed(definition, more * (np.arange(len(definition.labels)) == row))[row]
    figures = {
        "supply": typed.value + 0.0,
        "needed_together": typed.of(needed),
        "change": typed.change(needed),
    }
    return definition.labels.iloc[row][["limit", "station"]].to_dict() | {
        "unit": typed.unit,
        **figures,
    }


def _in_words(definition: Definition, conflict: Conflict) -> list[str]:
    rows = np.flatnonzero(conflict.involved)
    has_together = bool(np.isfinite(conflict.together).all() and conflict.together.any())
    together = conflict.together if has_together else np.zeros(len(conflict.together))
    alone = conflict.alone
    if np.count_nonzero(together) == 1:
        alone = np.where((together > 0) & ~np.isfinite(alone), together, alone)

    urgency = together[rows] / np.maximum(np.abs(definition.capacity.amount[rows]), 1e-100)
    singly = np.isfinite(alone) & (alone > 0)
    shown = rows[np.lexsort((-urgency, ~singly[rows]))][:MAX_FAULTS]
    # The changes that go together are of use only if all are stated, so the two kinds are not mixed.
    jointly = has_together and not singly[rows].any()
    needed = _needed(definition, together if jointly else alone)

    limits = []
    for row in shown:
        typed = _typed(definition, row)
        if singly[row]:
            advice = f"{typed.change(needed[row])} would do, with no other change"
        elif jointly and together[row]:
            advice = f"with the other changes, {typed.change(needed[row])} would do"
        elif np.isinf(alone[row]):
            advice = "easing it alone is not enough"
        elif has_together and not together[row]:
            advice = "it can stay"
        else:
            advice = ""
        limits.append((typed.name, typed.value, advice))
    what = "These limits conflict:" if len(rows) > 1 else "This limit is too tight:"
    lines = [f"No plan fits. {what}", *conflict_lines(limits, len(rows))]
    if jointly:
        lines.append("All of those changes together would do.")
    elif not singly[rows].any():
        lines.append("Allow more time, to learn how much would do.")
    if (jointly or singly[rows].any()) and not conflict.is_least:
        lines.append(NOT_THE_LEAST)
    return lines


def _diesel_would_do(definition: Definition) -> bool:
    """Whether every limit is met with diesel wherever it is in time, and few tenders elsewhere."""
    if definition.settings.allow_diesel:
        return False
    fewest = definition.options.take(definition.problem.groups.first)
    can = in_time_without_stops(definition.market_table.markets)
    technology = np.where(can, definition.alternatives.diesel, fewest.technology)
    plan = replace(fewest, technology=technology, tenders=np.where(can, 0, fewest.tenders))
    with suppress(InputError):  # a limit's function may have no value for diesel
        return bool(np.isfinite(definition.capacity.charges(definition.used(plan))).all())
    return False

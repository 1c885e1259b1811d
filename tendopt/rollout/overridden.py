"""Warnings for a value that is given for the whole roll-out, and that a period replaces."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from tendopt.assumptions.market_table import MarketTable
from tendopt.assumptions.overrides import why_overridden
from tendopt.assumptions.parameters import ABOUT, defaults
from tendopt.assumptions.settings import flat, nested
from tendopt.assumptions.technologies import KNOWN
from tendopt.errors import warn
from tendopt.rollout.period import Period
from tendopt.rollout.settings import Changeable

_WEIGHS_THE_PERIODS = "parameters.discount_rate"


def warn_of_base(base: Changeable, markets: MarketTable, first: Period) -> None:
    """What the first period replaces holds in no period, since the others start from that one."""
    given, key = _given(base), first.settings.key
    own = flat(first.settings.changes.model_dump())
    for name in (name for name in own if name in given and name != _WEIGHS_THE_PERIODS):
        if not np.array_equal(np.asarray(given[name], object), np.asarray(own[name], object)):
            warn(
                f'key "{name}" has no effect, whether it is set, swept or in a variant: the first '
                f'period, from {first.year}, replaces it; change "{key}.{name}" instead, or remove that'
            )
    # The roll-out reads these itself, and a technology may derive any rate afresh.
    names = base.parameters.changed & ABOUT.keys() - {"discount_rate", "horizon_years"}
    for name in (
        [] if base.technologies else sorted(names - first.settings.changes.parameters.keys())
    ):
        why = why_overridden(first.fleet.market_table, name)
        if why and not why_overridden(markets, name):
            left = ", so it changes only the investment" if name == "tender_price" else ""
            warn(f'from the first period, "{key}": {why}{left}; remove one or the other')


def _given(base: Changeable) -> dict[str, Any]:
    """By dotted key, less the tables that are filled in for a user who gave nothing."""
    tables = defaults().model_dump(exclude=set(ABOUT))
    filled = flat({"parameters": tables, "technologies": KNOWN})
    return {
        key: value
        for key, value in flat(base.model_dump(exclude_unset=True)).items()
        if value is not None and not (key in filled and filled[key] == value)
    }


def warn_of_later_periods(keys: Collection[str], periods: Mapping[Any, Any], given_by: str) -> None:
    """For values that a case varies: each holds only until a period sets its own.

    Parameters
    ----------
    keys
        Dotted keys of the scenario.
    periods
        The roll-out's, as they were typed.
    given_by
        What gave the values, such as "the sweep".
    """
    typed = {year: flat(nested(own)) for year, own in periods.items() if isinstance(own, Mapping)}
    for key in keys:
        setting = [year for year, own in typed.items() if key in own]
        # A period's value that was changed along with the base's is meant.
        left = [year for year in setting if f"rollout.periods.{year}.{key}" not in keys]
        if left and setting[0] != next(iter(typed)) and key != _WEIGHS_THE_PERIODS:
            warn(
                f"{key} from {given_by} does not reach the period from {left[0]}, which sets its "
                f'own, or those after it; to reach them, change "rollout.periods.{left[0]}.{key}" too'
            )

"""Warnings for a parameter that the user set in vain."""

from collections.abc import Collection

import numpy as np

from tendopt.assumptions.market_table import CAPITAL_RATES, MarketTable
from tendopt.assumptions.parameters import ABOUT, DERIVED
from tendopt.assumptions.reference import TABLES
from tendopt.errors import warn


def warn_of_overrides(loaded: MarketTable, used_elsewhere: Collection[str] = ()) -> None:
    """Warn of each parameter that was set, but whose every market column is overridden."""
    changed = loaded.parameters.changed
    for name in ABOUT:
        if name in changed and name not in used_elsewhere and (why := in_vain(loaded, name)):
            warn(f"setting {why}")
    if loaded.flows is None:
        for table in TABLES:
            if table in changed:
                warn(f"setting {table} changes nothing: the market columns override that table")


def in_vain(loaded: MarketTable, name: str) -> str:
    """Why the parameter moves no battery cost; empty if it does."""
    feeds = ABOUT[name].feeds.split()
    causes = [_overridden_by(loaded, column, name) for column in feeds if column != "other"]
    if not (causes and all(causes)):
        return ""
    effect = "only energy, CO2 and diesel figures" if "other" in feeds else "nothing"
    return f"{name} changes {effect}: it is overridden by {', '.join(causes)}"


def _overridden_by(loaded: MarketTable, column: str, parameter: str) -> str:
    p = loaded.parameters
    if column in loaded.given and not np.isnan(loaded.given[column]).any():
        return f'the column "{column}" of {loaded.table.source}'
    derived = column != parameter and column in ABOUT and ABOUT[column].source == DERIVED
    if derived and getattr(p, column) is not None:
        return f"the parameter {column}"
    return "capital_costs = false" if column in CAPITAL_RATES and not p.capital_costs else ""

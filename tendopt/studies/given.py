"""Settings given in Python, copied into the form that a scenario file could hold."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from tendopt.checking.table import Table
from tendopt.errors import InputError
from tendopt.inputs.market_table import MarketTable
from tendopt.studies.settings import CaseSettings

_SUPPLY = re.compile(r".*\blimits\..+\.supply")
_WEIGHT = re.compile(r".*\blimits\..+\.use\.\w+")


@dataclass
class SetAside:
    """Copies of what no file could hold, under the names that stand for them in the settings."""

    frames: dict[str, pd.DataFrame] = field(default_factory=dict)
    weights: dict[str, pd.Series] = field(default_factory=dict)

    def named(self, value: Any, key: str = "") -> Any:
        """The value under this dotted key, with a name in place of each table and labelled weight."""
        if isinstance(value, pd.DataFrame):
            self.frames[name := f"DataFrame {len(self.frames) + 1}"] = value.copy()
            return name
        if isinstance(value, Mapping):
            return {k: self.named(item, f"{key}.{k}") for k, item in value.items()}
        if isinstance(value, list | tuple):
            return [self.named(item, key.removeprefix(".sweep")) for item in value]
        if isinstance(value, pd.Series):
            return self._series(value, key)
        if isinstance(value, pd.Index):
            return value.tolist()
        if isinstance(value, set | frozenset):
            return sorted(value, key=str)
        if callable(value):
            raise InputError(
                f'the scenario: key "{key[1:]}" is a function, and a scenario holds only data; '
                "give it to a Fleet's Limit, or edit the model with run(model=...)"
            )
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    def _series(self, values: pd.Series, key: str) -> Any:
        if key.startswith(".sweep."):  # the values to try, whatever their labels
            return values.tolist()
        if _WEIGHT.fullmatch(key):
            self.weights[name := f"Series {len(self.weights) + 1}"] = values.copy()
            return name
        if _SUPPLY.fullmatch(key) and values.index.is_unique:
            return values.dropna().to_dict()
        return values.tolist()

    def with_weights(self, settings: CaseSettings, markets: Table) -> CaseSettings:
        """The settings with each labelled weight as a list, in the order of these markets."""
        if not (self.weights and settings.fleet):
            return settings
        rows = MarketTable(markets, settings.parameters, False, {}, None)

        def listed(weight: Any, limit: str) -> Any:
            if not (isinstance(weight, str) and weight in self.weights):
                return weight
            return rows.in_order(self.weights[weight], f'limit "{limit}", a weight').tolist()

        limits = dict(settings.fleet.limits)
        for name, limit in limits.items():
            if isinstance(limit.use, Mapping):
                use = {use: listed(weight, name) for use, weight in limit.use.items()}
                limits[name] = limit.model_copy(update={"use": use})
        fleet = settings.fleet.model_copy(update={"limits": limits})
        return settings.model_copy(update={"fleet": fleet})

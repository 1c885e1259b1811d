"""What each argument of the public functions may be. One name means one thing throughout.

A rule tells only the kind of value. Its contents are checked where they are used.
"""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from tendopt.checking.table import Table
from tendopt.inputs.parameters import Parameters


def _unchanged(value: Any) -> Any:
    return value


@dataclass(frozen=True)
class Rule:
    """The test of an argument, and the words for what passes it."""

    wanted: str
    accepts: Callable[[Any], bool]
    tidy: Callable[[Any], Any] = _unchanged  # comes first, so that a generator is read only once


def _is_a(value: Any, package: str, name: str) -> bool:
    """`isinstance`, for a class that is slow to import or belongs to a layer above this one."""
    return any(
        kind.__name__ == name and kind.__module__.partition(".")[0] == package
        for kind in type(value).__mro__
    )


def _is_path(value: Any) -> bool:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    return isinstance(text, str) and "\0" not in text


def _is_table(value: Any) -> bool:
    return isinstance(value, pd.DataFrame | Table) or _is_path(value)


def _is_dict(value: Any) -> bool:
    return isinstance(value, Mapping)


def _is_flag(value: Any) -> bool:
    return value is None or (isinstance(value, Real) and value in (0, 1))


def _is_number(value: Any) -> bool:
    try:
        float(value)
    except (TypeError, ValueError, OverflowError):
        return False
    return True


def _is_name(value: Any) -> bool:
    return isinstance(value, tuple) or pd.api.types.is_scalar(value)


def _is_list_of(value: Any, is_item: Callable[[Any], bool]) -> bool:
    return isinstance(value, list) and all(is_item(item) for item in value)


def _is_pyomo_model(value: Any) -> bool:
    return _is_a(value, "pyomo", "BlockData")


def _is_result(value: Any) -> bool:
    is_ours = any(_is_a(value, "tendopt", name) for name in ("Study", "Plan", "RolloutPlan"))
    return is_ours or isinstance(value, pd.DataFrame)


def _is_limit(value: Any) -> bool:
    return _is_a(value, "tendopt", "Limit")


def _is_constraint(value: Any) -> bool:
    return _is_a(value, "cvxpy", "Constraint") or isinstance(value, bool)


def _as_scalar(value: Any) -> Any:
    """A NumPy scalar as Python's own."""
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        return value.item()
    return value


def _as_int(value: Any) -> Any:
    value = _as_scalar(value)
    if isinstance(value, bool | float | Decimal) and float(value).is_integer():
        return int(value)
    return value


def _as_list(value: Any) -> Any:
    """Any collection of items as a list. Text, dicts and tables are no such collections."""
    value = _as_scalar(value)
    is_whole_thing = isinstance(value, str | bytes | Mapping | pd.DataFrame)
    if is_whole_thing or not isinstance(value, Iterable) or _is_a(value, "pyomo", "ComponentBase"):
        return value
    return list(value)


def _text(wanted: str) -> Rule:
    return Rule(wanted, lambda value: isinstance(value, str))


def _whole(least: int) -> Rule:
    return Rule(
        f"a whole number of {least} or more",
        lambda value: isinstance(value, int) and value >= least,
        _as_int,
    )


def _numbers(example: str) -> Rule:
    return Rule(
        f"a list of numbers such as {example}",
        lambda value: _is_list_of(value, _is_number),
        _as_list,
    )


_TABLE = Rule("a DataFrame or the path of a file", _is_table)
_FOLDER = Rule("the path of a folder", _is_path)
_FLAG = Rule("True or False", _is_flag, _as_scalar)
_SOLVER = _text('the name of a solver, such as "highs" or "CLARABEL"')
_PARAMETER = _text('the name of a parameter, such as "diesel_price"')
_PARAMETERS = Rule(
    'a dict such as {"charger_mw": 0.4}', lambda value: isinstance(value, Mapping | Parameters)
)

RULES: Mapping[str, Rule] = {
    "markets": _TABLE,
    "stations": _TABLE,
    "links": _TABLE,
    "stops": _TABLE,
    "purchases": _TABLE,
    "fleet": Rule("a tendopt.Fleet", lambda value: _is_a(value, "tendopt", "Fleet")),
    "periods": Rule('a dict such as {2030: {"budget": 2e9}, 2035: {}}', _is_dict),
    "end_year": _whole(0),
    "sites": Rule(
        "a list of stations, a DataFrame or the path of a file",
        lambda value: _is_table(value) or _is_list_of(value, _is_name),
        _as_list,
    ),
    "siting": Rule('a dict such as {"site_cost": 1_000_000}', _is_dict),
    "operations": Rule('a dict such as {"reserve": 0.1}, which may be empty', _is_dict),
    "frame": Rule("a DataFrame", lambda value: isinstance(value, pd.DataFrame)),
    "path": Rule("the path of a file", _is_path),
    "folder": _FOLDER,
    "output": _FOLDER,
    "files": Rule(
        "the path of a file, or a list of them",
        lambda value: _is_path(value) or (_is_list_of(value, _is_path) and len(value) > 0),
        _as_list,
    ),
    "parameters": _PARAMETERS,
    "changes": _PARAMETERS,
    "variants": Rule('a dict such as {"slow": {"parameters": {"charger_mw": 0.4}}}', _is_dict),
    "sweep": Rule('a dict such as {"parameters.charger_mw": [0.4, 3]}', _is_dict),
    "distributions": Rule(
        'a dict such as {"diesel_price": {"distribution": "uniform", "low": 2, "high": 4}}',
        _is_dict,
    ),
    "technologies": Rule(
        'a list of names such as ["swapping"], or a dict from names to figures',
        lambda value: (
            value is None or _is_dict(value) or _is_list_of(value, lambda x: isinstance(x, str))
        ),
        _as_list,
    ),
    "budget": Rule("a number of dollars", _is_number, _as_scalar),
    "tenders_owned": Rule("a number of tenders", _is_number, _as_scalar),
    "tenders_owned_years": Rule("a number of years", _is_number, _as_scalar),
    "whole_tenders": _FLAG,
    "whole_stops": _FLAG,
    "tables": _FLAG,
    "resume": _FLAG,
    "average": _FLAG,
    "skip_bad": _FLAG,
    "at_least": _FLAG,
    "parameter": _PARAMETER,
    "against": _PARAMETER,
    "solver": _SOLVER,
    "convex_solver": _SOLVER,
    "mip_solver": _SOLVER,
    "inputs": _text('"recovered" or "printed"'),
    "kind": _text('"markets", "stations", "links" or "plan"'),
    "network": _text('"north_america"'),
    "sheet": _text("the name of a sheet"),
    "name": _text("a name, as text"),
    "case": _text("the name of a case, as in study.cases"),
    "limit": _text('the name of a limit, such as "chargers"'),
    "measure": _text("the name of a measure, as text"),
    "by": _text('"case" or "region"'),
    "market": Rule("the name of one market", _is_name, _as_scalar),
    "count": _whole(1),
    "samples": _whole(1),
    "seed": _whole(0),
    "year": _whole(0),
    "intermodal_share": Rule("a share such as 0.4", _is_number),
    "forecast": Rule('"low" or "high"', lambda value: isinstance(value, str)),
    "workers": Rule("a number such as 4", lambda value: isinstance(value, Real), _as_scalar),
    "cvar_level": Rule("a share such as 0.95", _is_number),
    "values": _numbers("[0.5, 2, 4]"),
    "counts": _numbers("range(1, 6)"),
    "study": Rule(
        "a Study from Scenario.run() or Study.load(folder), a Plan, or the result of size()",
        _is_result,
    ),
    "executor": Rule(
        "a concurrent.futures executor, such as ThreadPoolExecutor()",
        lambda value: hasattr(value, "submit") and not isinstance(value, type),
    ),
    "model": Rule("a Pyomo model from fleet.model()", _is_pyomo_model),
    "limits": Rule(
        "a list of tendopt.Limit",
        lambda value: _is_limit(value) or _is_list_of(value, _is_limit),
        _as_list,
    ),
    "constraints": Rule(
        "a list of CVXPY constraints",
        lambda value: _is_a(value, "cvxpy", "Constraint") or _is_list_of(value, _is_constraint),
        _as_list,
    ),
    # Where one function differs from the rest.
    "read_table.path": Rule("the path of a file", _is_table),
    "export.study": Rule(
        "a Study, a Plan, the result of size(), or the folder of a run",
        lambda value: _is_result(value) or _is_path(value),
    ),
    "Limit.name": Rule("a name, as text", lambda value: value is not None and _is_name(value)),
    "Scenario.markets": Rule(
        'a DataFrame, the path of a file, or a dict such as {"synthetic": 500}',
        lambda value: _is_table(value) or _is_dict(value),
    ),
    "Scenario.run.model": Rule(
        "a function extend(model), or the path of a file that has one",
        lambda value: _is_path(value) or (callable(value) and not _is_pyomo_model(value)),
    ),
}

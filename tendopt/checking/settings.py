"""Nested settings, from TOML, `--set` or Python, checked with messages that name the key."""

import math
import re
import types
import typing
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic.fields import FieldInfo

from tendopt.errors import InputError, first_faults, suggest

MOST_DEPTH = 32  # tables and lists inside one another; the deepest key of ours needs under 10
_CONTAINERS = (Mapping, list, tuple, set, frozenset, np.ndarray)
_LIMIT_KEY = re.compile(r"(max|min)_\w+|chargers|berths")
_LIMITS_WITH_DEFAULTS = {
    *("time_limit_seconds", "max_rounds"),
    *("max_rows", "max_columns", "max_cell_length", "max_unpacked_mb"),
}
_NO_LIMIT_WORDS = {"", "inf", "infinite", "infinity", "none", "null", "unlimited", "no limit"}


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False)


S = TypeVar("S", bound=Settings)


def parse(schema: type[S], data: Mapping[str, Any], source: str = "", under: str = "") -> S:
    """Check `data`, and report all its faults together. `under` is the key that holds it."""
    require_shallow(data, source)
    try:
        return schema.model_validate(_plain(data))
    except ValidationError as error:
        prefix = f"{source}: " if source else ""
        faults = [prefix + _explain(schema, fault, under) for fault in error.errors()]
        raise InputError(first_faults(list(dict.fromkeys(faults)))) from None


def require_shallow(value: Any, source: str = "") -> None:
    """Refuse settings that are nested past `MOST_DEPTH`, or that contain themselves.

    Call it before anything that walks, copies or prints the user's settings by recursion.

    Parameters
    ----------
    value
        Dicts and lists inside one another. Any other value passes.
    source
        What the message calls them, such as a file's name.
    """
    level = [value]
    for _ in range(MOST_DEPTH + 1):
        containers = {id(item): item for item in level if isinstance(item, _CONTAINERS)}
        if not containers:
            return
        level = [item for container in containers.values() for item in _contents(container)]
    raise too_deep(source)


def _contents(container: Any) -> Any:
    if isinstance(container, np.ndarray):
        return container.flat if container.dtype == object else ()
    return container.values() if isinstance(container, Mapping) else container


def too_deep(place: str) -> InputError:
    """The refusal of settings that are nested past `MOST_DEPTH` at this place."""
    return InputError(
        f"{place or 'the settings'}: tables, lists or dotted keys are nested more than "
        f"{MOST_DEPTH} levels deep; no setting needs that, so remove the extra levels"
    )


def plain(value: Any) -> Any:
    """The same value in Python's own types, as TOML would have given it."""
    require_shallow(value)
    return _plain(value)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        return value.item()
    if isinstance(value, list | tuple | range | np.ndarray):
        return [_plain(item) for item in value]
    return value


def nested(flat: Mapping[str, Any]) -> dict[str, Any]:
    """Turn {"a.b": 1} into {"a": {"b": 1}}."""
    tree: dict[str, Any] = {}
    for key, value in flat.items():
        head, *rest = str(key).split(".", MOST_DEPTH)
        for part in reversed(rest):
            value = {part: value}
        require_shallow({head: value}, f'key "{head[:60]}"')
        tree = _merged(tree, {head: value})
    return tree


def flat(tree: Mapping[str, Any]) -> dict[str, Any]:
    """Turn {"a": {"b": 1}} into {"a.b": 1}."""
    require_shallow(tree)
    return _flat(tree, "")


def _flat(tree: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    leaves: dict[str, Any] = {}
    for key, value in tree.items():
        is_table = isinstance(value, Mapping)
        leaves |= _flat(value, f"{prefix}{key}.") if is_table else {f"{prefix}{key}": value}
    return leaves


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with `changes` laid over it, table by table."""
    require_shallow(changes)
    return _merged(base, changes)


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    result = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = _merged(result[key], value) if both_tables else value
    return result


def _explain(schema: type[Settings], fault: Mapping[str, Any], under: str) -> str:
    path = fault["loc"]
    key = ".".join(str(part) for part in (under, *path) if part != "")
    if fault["type"] == "extra_forbidden":
        here = _fields_at(schema, path[:-1])
        below = [f"{table}.{k}" for table in here for k in _fields_at(schema, [*path[:-1], table])]
        if len(path) == 2:  # or in the table next to its own
            below += [f"{t}.{k}" for t in _fields_at(schema, []) for k in _fields_at(schema, [t])]
        misplaced = [name for name in below if name.endswith(f".{path[-1]}")]
        hint = f'did you mean "{misplaced[0]}"?' if misplaced else suggest(str(path[-1]), here)
        return f'unknown key "{key}"; {hint}'
    if fault["type"] == "missing":
        return f'key "{key}" is missing; add it'
    if fault["type"] == "value_error":
        return (f'key "{key}": ' if key else "") + str(fault["ctx"]["error"])
    wanted = fault["msg"].replace("Input should be", "it must be").replace("a valid", "a")
    wanted = wanted.replace("a integer", "a whole number")
    if fault["type"] == "bool_type":
        wanted = "it must be true or false"
    elif fault["type"] in ("model_type", "dict_type"):
        wanted = "it must be a table of keys and values"
    advice = _no_limit_advice(schema, fault)
    return f'key "{key}" is {fault["input"]!r}; {wanted[0].lower()}{wanted[1:]}{advice}'


def _no_limit_advice(schema: type[Settings], fault: Mapping[str, Any]) -> str:
    """How to say "no limit", to someone who tried it with infinity, a huge number or a word."""
    if not fault["loc"]:
        return ""
    *tables, name = map(str, fault["loc"])
    given = fault["input"]
    is_word = isinstance(given, str) and given.strip().lower() in _NO_LIMIT_WORDS
    is_infinite = isinstance(given, float) and math.isinf(given)
    is_huge = fault["type"] == "less_than_equal"
    if name.startswith("min_"):
        means_no_limit = is_word or (is_infinite and given < 0)
    else:
        means_no_limit = is_word or is_huge or (is_infinite and given > 0)
    if not means_no_limit:
        return ""
    if name == "penalty" or tables[-1:] == ["penalties"]:
        return ", or leave it out for a limit that cannot be passed"
    field = _fields_at(schema, tables).get(name)
    if field is not None and field.default is None and _LIMIT_KEY.fullmatch(name):
        return ", or leave it out for no limit"
    if name in _LIMITS_WITH_DEFAULTS:
        return "; for no limit in practice, give a large one"
    return ""


def _fields_at(annotation: Any, path: Sequence[Any]) -> dict[str, FieldInfo]:
    if typing.get_origin(annotation) in (types.UnionType, typing.Union):
        return _fields_at(typing.get_args(annotation)[0], path)
    if typing.get_origin(annotation) in (dict, list):
        return _fields_at(typing.get_args(annotation)[-1], path[1:]) if path else {}
    fields = getattr(annotation, "model_fields", {})
    if not path:
        return fields
    return _fields_at(fields[path[0]].annotation, path[1:]) if path[0] in fields else {}

"""Nested settings, from TOML, `--set` or Python, checked with messages that name the key."""

import types
import typing
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError

from tendopt.errors import InputError, first_faults, suggest


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False)


S = TypeVar("S", bound=Settings)


def parse(schema: type[S], data: Mapping[str, Any], source: str = "", under: str = "") -> S:
    """Check `data`, and report all its faults together. `under` is the key that holds it."""
    try:
        return schema.model_validate(plain(data))
    except ValidationError as error:
        prefix = f"{source}: " if source else ""
        faults = [prefix + _explain(schema, fault, under) for fault in error.errors()]
        raise InputError(first_faults(list(dict.fromkeys(faults)))) from None


def plain(value: Any) -> Any:
    """The same value in Python's own types, as TOML would have given it."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range | np.ndarray):
        return [plain(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def nested(flat: Mapping[str, Any]) -> dict[str, Any]:
    """Turn {"a.b": 1} into {"a": {"b": 1}}."""
    tree: dict[str, Any] = {}
    for key, value in flat.items():
        head, *rest = str(key).split(".")
        for part in reversed(rest):
            value = {part: value}
        tree = merged(tree, {head: value})
    return tree


def flat(tree: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Turn {"a": {"b": 1}} into {"a.b": 1}."""
    leaves: dict[str, Any] = {}
    for key, value in tree.items():
        is_table = isinstance(value, Mapping)
        leaves |= flat(value, f"{prefix}{key}.") if is_table else {f"{prefix}{key}": value}
    return leaves


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with `changes` laid over it, table by table."""
    result = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = merged(result[key], value) if both_tables else value
    return result


def _explain(schema: type[Settings], fault: Mapping[str, Any], under: str) -> str:
    path = fault["loc"]
    key = ".".join(str(part) for part in (under, *path) if part != "")
    if fault["type"] == "extra_forbidden":
        here = _keys_at(schema, path[:-1])
        below = [f"{table}.{k}" for table in here for k in _keys_at(schema, [*path[:-1], table])]
        misplaced = [name for name in below if name.endswith(f".{path[-1]}")]
        hint = f'did you mean "{misplaced[0]}"?' if misplaced else suggest(str(path[-1]), here)
        return f'unknown key "{key}"; {hint}'
    if fault["type"] == "missing":
        return f'key "{key}" is missing; add it'
    if fault["type"] == "value_error":
        return (f'key "{key}": ' if key else "") + str(fault["ctx"]["error"])
    wanted = fault["msg"].replace("Input should be", "it must be").replace("a valid", "a")
    if fault["type"] == "bool_type":
        wanted = "it must be true or false"
    elif fault["type"] in ("model_type", "dict_type"):
        wanted = "it must be a table of keys and values"
    return f'key "{key}" is {fault["input"]!r}; {wanted[0].lower()}{wanted[1:]}'


def _keys_at(annotation: Any, path: Sequence[Any]) -> list[str]:
    if typing.get_origin(annotation) in (types.UnionType, typing.Union):
        return _keys_at(typing.get_args(annotation)[0], path)
    if typing.get_origin(annotation) in (dict, list):
        return _keys_at(typing.get_args(annotation)[-1], path[1:]) if path else []
    fields = getattr(annotation, "model_fields", {})
    return _keys_at(fields[path[0]].annotation, path[1:]) if path else list(fields)

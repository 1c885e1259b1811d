"""The check of a public call's arguments, each by the rule for its name."""

import functools
import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, ParamSpec, TypeVar

from tendopt.errors import InputError, listing, suggest
from tendopt.inputs.argument_rules import RULES, Rule
from tendopt.inputs.parameters import ABOUT

P = ParamSpec("P")
R = TypeVar("R")
C = TypeVar("C", bound=type)

MOST_SHOWN = 60  # characters of a wrong value


class SignatureError(InputError, TypeError):
    """An argument too many or too few. It is a TypeError too, as Python's own refusal is."""


def checked(function: Callable[P, R], module: str | None = None) -> Callable[P, R]:
    """The function, refusing a wrong call with an `InputError` that names the argument.

    Parameters
    ----------
    function
        Each of its arguments that has a rule in `RULES` is checked. None passes where it is the
        default.
    module
        Where the result is kept, if not in place of the function. Pickle looks for it there.
    """
    title = function.__qualname__.removesuffix(".__init__")
    signature = inspect.signature(function)
    rules = _rules_of(title, signature)

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        try:
            bound = signature.bind(*args, **kwargs)
        except TypeError as error:
            fault = _unknown_keyword(signature, kwargs) or f"{error}; {_usage(signature)}"
            raise SignatureError(f"{title}(): {fault}") from None
        given = bound.arguments
        for name, rule in rules.items():
            if name not in given:
                continue
            if given[name] is None and signature.parameters[name].default is None:
                continue
            given[name] = rule.tidy(given[name])
            if not rule.accepts(given[name]):
                raise InputError(f"{title}(): {_refusal(name, given[name], rules)}")
        return function(*bound.args, **bound.kwargs)

    call.__module__ = module or function.__module__
    return call


def checked_methods(cls: C) -> C:
    """Class decorator: apply `checked` to the constructor and to each public method."""
    for name, member in list(vars(cls).items()):
        if name.startswith("_") and name != "__init__":
            continue
        if isinstance(member, classmethod | staticmethod):
            setattr(cls, name, type(member)(checked(member.__func__)))
        elif inspect.isfunction(member):
            setattr(cls, name, checked(member))
    return cls


def _rules_of(title: str, signature: inspect.Signature) -> dict[str, Rule]:
    rules = {}
    for name, parameter in signature.parameters.items():
        rule = RULES.get(f"{title}.{name}") or RULES.get(name)
        if rule and parameter.kind is not parameter.VAR_KEYWORD:
            rules[name] = rule
    return rules


def _refusal(name: str, value: Any, rules: Mapping[str, Rule]) -> str:
    message = f"{name} must be {rules[name].wanted}, not {_described(value)}"
    suited = [other for other, rule in rules.items() if rule.accepts(value)]
    if value is not None and len(suited) == 1:  # most likely it is in the wrong place
        message += f". If it was meant for {suited[0]}, pass it as {suited[0]}=..."
    return message


def _described(value: Any) -> str:
    if isinstance(value, os.PathLike):
        return f"the path {os.fspath(value)!r}"
    is_plain = isinstance(value, str | int | float | list | tuple | dict | None)
    if is_plain and len(text := repr(value)) <= MOST_SHOWN and "\n" not in text:
        return text
    return f"a value of type {type(value).__name__}"


def _public(signature: inspect.Signature) -> dict[str, inspect.Parameter]:
    return {
        name: parameter
        for name, parameter in signature.parameters.items()
        if name not in ("self", "cls") and not name.startswith("_")
    }


def _unknown_keyword(signature: inspect.Signature, keywords: Iterable[str]) -> str:
    known = _public(signature)
    unknown = [keyword for keyword in keywords if keyword not in signature.parameters]
    if not unknown or any(p.kind is p.VAR_KEYWORD for p in known.values()):
        return ""
    keyword = unknown[0]
    if keyword in ABOUT and "parameters" in known:
        hint = f'pass parameters={{"{keyword}": ...}}'
    elif known:
        hint = suggest(keyword, known)
    else:
        hint = "it takes none"
    return f'there is no argument "{keyword}"; {hint}'


def _usage(signature: inspect.Signature) -> str:
    known = _public(signature)
    in_order = [name for name, p in known.items() if p.kind is p.POSITIONAL_OR_KEYWORD]
    by_name = [f"{name}=" for name, p in known.items() if p.kind is p.KEYWORD_ONLY]
    return f"it takes {listing([*in_order, *by_name]) or 'no arguments'}"

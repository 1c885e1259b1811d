"""help() is enough to use the package: each public name has a full NumPy-style docstring.

Run one name's tests with, for example, `pytest tests/test_docstrings.py -k Fleet.solve`.
"""

import doctest
import functools
import inspect
import re

import pandas as pd
import pytest
from numpydoc.docscrape import NumpyDocString

import tendopt
from tendopt.fleet.relaxation import FleetRelaxation

LONGEST_ANNOTATION = 80  # characters
DOCTEST_FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def members(kind):
    """The public methods and properties of a class, each as the function that is behind it."""
    for name in dir(kind):
        member = inspect.getattr_static(kind, name)
        if isinstance(member, property):
            member = member.fget
        elif isinstance(member, functools.cached_property):
            member = member.func
        elif isinstance(member, classmethod | staticmethod):
            member = member.__func__
        if not name.startswith("_") and inspect.isfunction(member):
            yield name, member


def public_names():
    found = {"tendopt": tendopt, "FleetRelaxation": FleetRelaxation}
    found |= {name: getattr(tendopt, name) for name in tendopt.__all__ if name != "__version__"}
    found |= {f"charts.{name}": getattr(tendopt.charts, name) for name in tendopt.charts.__all__}
    for name, kind in list(found.items()):
        if inspect.isclass(kind):
            found |= {f"{name}.{member}": function for member, function in members(kind)}
    return found


PUBLIC = public_names()
CALLABLE = [
    name
    for name, thing in PUBLIC.items()
    if inspect.isfunction(thing) or (inspect.isclass(thing) and not issubclass(thing, Exception))
]


def sections(thing):
    return NumpyDocString(inspect.cleandoc(thing.__doc__ or ""))


def arguments(thing):
    every = inspect.signature(thing).parameters
    return {
        name: argument
        for name, argument in every.items()
        if name not in ("self", "cls") and not name.startswith("_")
    }


def described(thing, *headings):
    """The text about each name under these headings. One entry may hold several names."""
    return {
        name.strip(" *\\"): " ".join([entry.type, *entry.desc]).strip()
        for heading in headings
        for entry in sections(thing)[heading]
        for name in entry.name.split(",")
    }


def is_property(name):
    owner, _, member = name.rpartition(".")
    found = inspect.getattr_static(PUBLIC[owner], member) if owner else None
    return isinstance(found, property | functools.cached_property)


@pytest.mark.parametrize("name", CALLABLE)
def test_arguments_and_defaults_are_documented(name):
    taken = arguments(PUBLIC[name])
    texts = described(PUBLIC[name], "Attributes", "Other Parameters", "Parameters")
    assert not [argument for argument in taken if not texts.get(argument)], "not described"

    with_default = [a.name for a in taken.values() if a.default is not a.empty]
    unstated = [a for a in with_default if not re.search("default|optional", texts[a], re.I)]
    assert not unstated, 'say "default ..." or "optional"'

    if not any(argument.kind is argument.VAR_KEYWORD for argument in taken.values()):
        assert not set(described(PUBLIC[name], "Parameters")) - set(taken), "no such argument"


@pytest.mark.parametrize("name", [n for n in CALLABLE if inspect.isfunction(PUBLIC[n])])
def test_what_is_returned_is_documented(name):
    """A property says in its summary what it is."""
    docstring = sections(PUBLIC[name])
    returns_nothing = inspect.signature(PUBLIC[name]).return_annotation in (None, "None")
    assert docstring["Summary"]
    assert returns_nothing or is_property(name) or docstring["Returns"] or docstring["Yields"]


@pytest.mark.parametrize("name", CALLABLE)
def test_the_signature_can_be_read(name):
    signature = inspect.signature(PUBLIC[name])
    annotations = [argument.annotation for argument in signature.parameters.values()]
    shown = [inspect.formatannotation(a) for a in [*annotations, signature.return_annotation]]
    too_long = [text for text in shown if len(text) > LONGEST_ANNOTATION]
    assert not too_long, "use an alias, and `from __future__ import annotations`"


@pytest.mark.parametrize("name", list(PUBLIC))
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = "\n".join(sections(PUBLIC[name])["Examples"])
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    assert example.examples, "no Examples section with code"

    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=DOCTEST_FLAGS)
    with pd.option_context("display.width", 100, "display.max_columns", 20):
        result = runner.run(example, out=report.append)
    assert not result.failed, "".join(report)

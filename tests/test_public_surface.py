"""What users may rely on. A line may be added to the pinned file, and none may ever leave it."""

import inspect

import typer

import tendopt
from tendopt.cli.app import app
from tests.oracle import FIXTURES, market


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name[0] != "_"]
    return str(inspect.Signature(bare))


def describe(name, thing):
    if inspect.isfunction(thing):
        yield name + signature(thing)
    elif inspect.isclass(thing) and not issubclass(thing, Exception):
        yield name + signature(thing)
        for member, value in vars(thing).items():
            if not member.startswith("_"):
                yield from describe(f"{name}.{member}", value)
    elif inspect.ismodule(thing):
        for member in thing.__all__:
            yield from describe(f"{name}.{member}", getattr(thing, member))
    else:
        yield name


def surface():
    yield from describe("tendopt", tendopt)
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"command {name} {flag}" for option in command.params for flag in option.opts)
    yield from (f"parameter {name}" for name in tendopt.parameters().index)
    yield from (f"column size {name}" for name in tendopt.size(market()))
    yield from (f"column check {name}" for name in tendopt.check(market()).markets)


def test_the_surface_is_the_pinned_one():
    assert sorted(surface()) == (FIXTURES / "public_surface.txt").read_text().splitlines()
